"""`ledlint board`: the checks of a map, and the three formats."""

import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ledlint
from cases.boards import FIRST, OF_BOARDS, board
from ledlint.boards import Board, BoardChip, Channel, Led, load_board
from ledlint.boards.file.writer import board_lines
from support import CAPTURES, ROOT

WARNINGS = ("board.repeated-position", "board.no-such-key")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "pad.toml").write_text(text, "utf-8")
        return tmp_path / "pad.toml"

    return save


def messages(path):
    return list(ledlint.board(path).findings["message"])


@pytest.mark.parametrize("rule", OF_BOARDS)
@pytest.mark.parametrize("bad", [True, False])
def test_each_rule_and_its_exit_status(cli, saved, rule, bad):
    path = saved(OF_BOARDS[rule](bad))
    result = cli("board", path, "--format", "json")
    assert [each["rule"] for each in json.loads(result.stdout)["findings"]] == [rule] * bad
    assert result.returncode == (bad and rule not in WARNINGS)
    assert cli("board", path, "--fail-on", "warning").returncode == bad
    assert cli("board", path, "--fail-on", "warning", "--ignore", rule).returncode == 0


def test_the_text_lists_the_leds_and_ends_with_the_findings(cli, saved):
    path = saved(board(FIRST, FIRST))
    assert cli("board", path).stdout.splitlines() == [
        "Board pad: 2 LEDs on 1 chip",
        "  U1  IS31FL3737 at 50h",
        "",
        "  LED  name  chip  channel",
        "    0  A     U1    SW1/CS1",
        "    1  B     U1    SW1/CS1",
        "",
        f"{path}:8: error  board.shared-channel",
        "  A (LED 0) and B (LED 1) are both on SW1/CS1 of the IS31FL3737 at 50h.",
        "  Give each LED and colour its own channel, as in the schematic. If they really are wired together, "
        "ignore this rule.",
        "FAIL: 1 error",
    ]


def test_colours_on_one_channel(saved):
    assert messages(saved(board('channels = ["SW1/CS1", "SW1/CS2", "SW1/CS1"]'))) == [
        "A (LED 0) is on SW1/CS1 of the IS31FL3737 at 50h with both red and blue."
    ]
    assert messages(saved(board('channels = ["SW1/CS1", "SW1/CS1", "SW1/CS1"]'))) == []


def test_indicators_at_a_spare_position_are_only_a_note(saved):
    text = board(f"{FIRST}, matrix = [0, 0]", top="key-positions = [[0, 0]]")
    text += "".join(f'D{number} = {{ channels = "SW2/CS{number}", matrix = [0, 9] }}\n' for number in (1, 2))
    found = ledlint.board(saved(text)).findings
    assert found[["rule", "severity"]].values.tolist() == [["board.no-such-key", "note"]]
    (message,) = messages(saved(text.replace("[[0, 0]]", "[[0, 0], [0, 8]]")))
    assert message.endswith("There is a key, and no LED, at [0, 8].")


def test_no_command_writes_over_its_board(cli, saved):
    path = saved(board(FIRST))
    result = cli("state", CAPTURES / "is31fl3733_clean.sr", "--board", path, "-o", path)
    assert (result.returncode, path.read_text()) == (2, board(FIRST))


def test_a_wrong_grid_is_one_finding(saved):
    grid = '[[grids]]\nrows = 8\ncolumns = 12\nchannels = "SW{row}/CS{column-1}"\n'
    (message,) = messages(saved(board() + grid))
    assert "and 3 more are on SW1/CS0, " in message
    assert message.endswith("Its channels are SW1/CS1 to SW12/CS12.")


def test_the_pins_of_a_group_are_separate_channels(saved):
    def phone(*channels):
        leds = "".join(f'D{number} = {{ channels = "{each}" }}\n' for number, each in enumerate(channels))
        return saved('version = 1\n[chips.U1]\npart = "ltc3209-2"\n[leds]\n' + leds)

    assert messages(phone("MAIN1", "MAIN5", "CAM2", "AUX")) == []
    assert messages(phone("MAIN", "MAIN2")) == [
        "D0 (LED 0) and D1 (LED 1) are both on MAIN2 of the LTC3209-2 at 1Bh."
    ]
    assert messages(phone("MAIN6"))[0].endswith("are MAIN (MAIN1 to MAIN5), CAM (CAM1 to CAM2) and AUX.")


def test_a_board_that_cannot_be_read_has_status_2(cli, saved, tmp_path):
    path = saved(board(FIRST))
    for arguments in ([tmp_path / "none.toml"], [""], [CAPTURES / "sc644_clean.sr"], [path, "-o", path]):
        result = cli("board", *arguments)
        assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
        assert "itself failed" not in result.stderr
    assert path.read_text() == board(FIRST)


@pytest.mark.parametrize("rule", OF_BOARDS)
def test_toml_keeps_the_mistakes(cli, saved, tmp_path, rule):
    copy = tmp_path / "copy.toml"
    assert rule in cli("board", saved(OF_BOARDS[rule](True)), "-o", copy).stderr
    assert messages(copy) == messages(tmp_path / "pad.toml")


@given(
    st.lists(st.text(min_size=1).filter(str.strip), min_size=1, max_size=4, unique=True), st.floats(-99, 99)
)
def test_toml_gives_the_same_board_whatever_the_names(tmp_path_factory, names, x):
    path = tmp_path_factory.getbasetemp() / "names.toml"
    chips = BoardChip("is31fl3731", 0x74, 24300.5, bus=names[0]), BoardChip("sc644")
    channels = Channel(0, "C1-1"), Channel(1, "BL2"), Channel(None, "A:1")
    leds = tuple(Led(index, name, channels, x, 0.1, 1.25, 1, (index, 0)) for index, name in enumerate(names))
    leds = (replace(leds[0], channels=channels[1:2], width=None, height=None), *leds[1:])
    written = Board(names[-1], path, chips, leds, 7, frozenset({(0, 0), (1, 0), (0, 2)}))
    path.write_text("\n".join(board_lines(written)), "utf-8")
    assert load_board(path) == written


def test_the_api_gives_tables_and_its_result_can_be_the_board_option(saved):
    found = ledlint.board(saved(board('channels = ["SW1/CS1", "SW1/CS2", "SW1/CS3"], x = 1.5, y = 0')))
    assert (found.ok, len(found.findings), list(found.chips["chip"])) == (True, 0, ["is31fl3737"])
    assert found.leds[["index", "name", "x"]].values.tolist() == [[0, "A", 1.5]]
    assert found.channels[["colour", "address", "output"]].values.tolist()[1] == ["green", 0x50, "SW1/CS2"]
    assert str(found).endswith("PASS: no findings")
    assert set(ledlint.state(CAPTURES / "is31fl3733_clean.sr", board=found).outputs["chip"]) == {"is31fl3737"}


def test_the_boards_of_the_manual_pass(saved):
    examples = re.findall(r"```toml\n(version.*?)```", (ROOT / "docs" / "boards.md").read_text(), re.DOTALL)
    results = [ledlint.board(saved(text), fail_on="warning") for text in examples[:3]]
    assert [(each.ok, len(each.leds)) for each in results] == [(True, 3), (True, 64), (True, 6)]
