"""With a board, `state`, `diff`, `check` and assertions speak of LEDs."""

import json
import re
from pathlib import Path

import pytest

import ledlint
from ledlint.buses.files import analyse_file
from ledlint.commands.leds.colours import colour_name
from ledlint.commands.state import state_at
from ledlint.output.leds.drawing import Terminal, draw_leds
from ledlint.settings import Settings, parse_options
from small_board import BOARD, KEYS, SET_UP, frame, page, saved

RED, GREEN, BLUE, OFF = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
LIT = SET_UP + frame(RED, (0, 128, 255), GREEN)
SHUT_DOWN = page(3) + "W 50 00 00\n"
# With GCC and PWM at FFh, the datasheet gives 840 V / 20 kOhm * (255 / 256)^2 / 12.75.
FULL_MA = 3.268
PHONE = 'version = 1\n[chips.U1]\npart = "ltc3209-1"\n[leds]\nLCD = { channels = "MAIN1" }\n'


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("values", "name"),
    [
        (RED, "red"),
        ((255, 128, 0), "orange"),
        ((255, 255, 0), "yellow"),
        ((0, 20, 0), "dim green"),
        ((0, 255, 255), "cyan"),
        ((150, 150, 255), "pale blue"),
        ((255, 0, 255), "magenta"),
        ((255, 0, 10), "red"),
        ((255, 250, 240), "white"),
        (OFF, "dark"),
    ],
)
def test_colours_have_their_everyday_names(values, name):
    assert colour_name(values) == name


def test_state_gives_the_leds_in_the_boards_order(cli):
    log = saved(LIT + "M lit\nW 50 30 FF\n")
    leds = json.loads(cli("state", log, "--board", "pad.toml", "--format", "json").stdout)["leds"]
    assert [(each["index"], each["name"]) for each in leds] == list(enumerate([*KEYS, "Lamp"]))
    assert (leds[0]["pwm"], leds[5]["pwm"]) == ([255, 0, 0], 255)
    assert leds[1]["current_ma"] == pytest.approx(FULL_MA * 383 / 255, rel=1e-3)
    table = ledlint.state(log, board="pad.toml", at="lit").leds
    assert list(table["pwm"]) == [[255, 0, 0], [0, 128, 255], [0, 255, 0], [0, 0, 0], [0, 0, 0], 0]
    assert ledlint.state(log).leds.empty


@pytest.mark.parametrize(
    ("log", "line"),
    [
        (LIT, "  Esc is red (255, 0, 0), 3.27 mA"),
        (LIT + SHUT_DOWN, "Set, but dark: Esc, F1, *; software shutdown (SSD 0)"),
        (page(1) + frame(RED), "  Esc is set to red (255, 0, 0), but whether it shines is unknown"),
        (LIT + "W 50 0F 01\n", "Lit on IS31FL3733 at 50h, but with no LED: SW1/CS16"),
    ],
)
def test_state_lists_the_leds_in_place_of_the_grid(cli, log, line):
    text = cli("state", saved(log), "--board", "pad.toml").stdout
    assert line in text.splitlines()
    assert "LED currents" not in text
    assert "\x1b" not in text


def drawn(board, columns=80):
    log = saved(LIT, board=board)
    with analyse_file(log, Settings.of(parse_options({"board": "pad.toml"}))) as analysis:
        lines = list(draw_leds(state_at(analysis, None).board.leds, Terminal(columns, True)))
    return lines, [re.sub(r"\x1b\[[\d;]*m", "", line) for line in lines]


def test_the_drawing_has_each_key_in_its_place_and_colour():
    lines, plain = drawn(BOARD)
    assert plain[0].split() == list(KEYS)
    assert re.search(r"48;2;255;0;0m +Esc", lines[0])
    assert abs(plain[-1].index("\N{MIDDLE DOT}") - plain[0].index("*")) <= 2


@pytest.mark.parametrize("pitch", [0.001, 1, 19.05])
@pytest.mark.parametrize("far", [0, 5000])
def test_the_drawing_fits_and_hides_no_led(pitch, far):
    grid = f'[[grids]]\nrows = 12\ncolumns = 16\nchannels = "SW{{row}}/CS{{column}}"\npitch = {pitch}\n'
    _, plain = drawn(
        BOARD.partition("[leds]")[0] + f'[leds]\nFar = {{ channels = "SW1/CS1", x = {far}, y = 0 }}\n{grid}'
    )
    assert max(map(len, plain)) <= 80
    assert len("".join("".join(plain).split())) == 193


def test_a_narrow_key_keeps_what_tells_it_from_its_neighbours():
    _, plain = drawn(BOARD.replace("Esc", "Left Ctrl").replace("F1", "Macro12"), columns=30)
    assert plain[0].split()[:2] == ["LCtr", "Ma12"]


def diff_text(cli, a, b):
    return cli("diff", saved(a), saved(b, "b.buslog"), "--board", "pad.toml").stdout


def test_diff_says_what_became_of_each_led(cli):
    text = diff_text(cli, SET_UP + frame(RED, BLUE, RED), SET_UP + frame(GREEN, (0, 0, 200), RED))
    assert "  Esc: red became green\n  F1: blue (0, 0, 255) became (0, 0, 200)\nThe captures" in text
    assert "PWM SW2/CS1 (Esc green)" in text
    assert "Esc: red became dark: software shutdown" in diff_text(cli, LIT, LIT + SHUT_DOWN)


@pytest.mark.parametrize(
    ("after", "order"),
    [
        ([GREEN, (2, 1, 3)], "red and green are swapped"),
        ([RED, (1, 3, 2)], None),
        ([GREEN, (3, 1, 2)], "red became green, green became blue, and blue became red"),
        ([GREEN, (2, 1, 4)], None),
    ],
)
def test_diff_says_once_that_the_colour_order_changed(cli, after, order):
    text = diff_text(cli, SET_UP + frame(RED, (1, 2, 3)), SET_UP + frame(*after))
    assert ledlint.diff("a.buslog", "b.buslog", board="pad.toml").colour_order == order
    assert (f"On every RGB LED, {order}." in text, "F1" in text) == (bool(order), not order)


def strays(log, board=BOARD):
    findings = ledlint.check(saved(log, board=board), board="pad.toml").findings.query(
        "rule == 'board.no-led'"
    )
    return list(zip(findings["severity"], findings["message"], strict=True))


def test_a_channel_without_an_led_is_reported_even_if_it_lit_only_briefly():
    assert strays(LIT + "W 50 0F 01\nW 50 0F 00\n") == [
        ("warning", "50h: the board has no LED on SW1/CS16, which the firmware lit.")
    ]
    assert "no LED on AUX" in strays("W 1B 40 00 01\n", PHONE)[0][1]
    assert strays(LIT) == strays("W 1B 40 00 00\n", PHONE) == []


def test_a_channel_that_is_switched_off_is_not_lit_and_one_that_may_be_is_a_note():
    assert strays(LIT + page(0) + "W 50 01 00\n" + page(1) + "W 50 0F 01\n") == []
    assert [severity for severity, _ in strays(page(1) + "W 50 0F 01\n")] == ["note"]


def test_a_finding_names_the_led():
    findings = ledlint.check(saved(LIT + page(2) + "W 50 10 04\n"), board="pad.toml").findings
    assert findings["message"].str.contains("Mode SW2/CS1 (Esc green)", regex=False).any()


def mismatch(entry, log=LIT, board='board = "pad.toml"'):
    Path("ledlint.toml").write_text(f"version = 1\n{board}\noutputs = [{{ {entry} }}]\n")
    return " ".join(ledlint.check(saved(log)).findings.query("rule == 'outputs.mismatch'")["message"])


@pytest.mark.parametrize(
    "entry",
    [
        'name = "esc", rgb = [255, 0, 0]',
        'name = "*", rgb = [0, 255, 0]',
        'name = "[", rgb = [0, 0, 0]',
        'name = "?", rgb = [0, 0, 0]',
        'name = "F?", rgb = [0, 128, 255], address = 0x50',
        'name = "F1", min = "4.9mA", max = "5mA"',
        'name = "SW1/CS1", min = "3mA"',
    ],
)
def test_assertions_that_hold(entry):
    assert mismatch(entry) == ""


@pytest.mark.parametrize(
    ("entry", "log", "found"),
    [
        ('name = "Esc", rgb = [0, 255, 0]', LIT, "green (0, 255, 0) at the end, but Esc is red (255, 0, 0)."),
        ('name = "Esc", rgb = [255, 0, 0]', LIT + SHUT_DOWN, "dark, though set to red (255, 0, 0): software"),
        ('name = "Esc", rgb = [255, 0, 0]', page(1) + frame(RED), "whether it shines is unknown"),
        (
            'name = "Esc", rgb = [255, 0, 0]',
            LIT + page(2) + "W 50 00 01\n" + page(3) + "W 50 00 03\nW 50 0E 00\n",
            "breathing",
        ),
        (
            'name = "F1", rgb = [0, 128, 255]',
            LIT + page(0) + "W 50 02 00\n",
            "blue (0, 0, 255), without its green",
        ),
        ('name = "**", rgb = [0, 255, 0]', LIT, "Esc is red (255, 0, 0); F1 is"),
        ('name = "Lamp", rgb = [0, 0, 0]', LIT, "Lamp has only one colour"),
        ('name = "Tab", rgb = [0, 0, 0]', LIT, "no RGB LED has such a name"),
        ('name = "Esc", rgb = [255, 0, 0], address = 0x51', LIT, "no RGB LED at that address"),
        ('name = "Lamp", min = "1mA"', LIT, "Lamp is dark"),
    ],
)
def test_assertions_that_fail(entry, log, found):
    assert found in mismatch(entry, log)


def test_a_colour_needs_a_board():
    assert "set `board`" in mismatch('name = "Esc", rgb = [255, 0, 0]', board="")


@pytest.mark.parametrize(
    "rgb", ['"red"', "[255, 0]", "[256, 0, 0]", "[true, 0, 0]", '[0, 0, 0], min = "1mA"']
)
def test_a_wrong_colour_is_refused(cli, rgb):
    Path("ledlint.toml").write_text(f'version = 1\noutputs = [{{ name = "Esc", rgb = {rgb} }}]\n')
    result = cli("check", saved(LIT))
    assert (result.returncode, "outputs: Esc: " in result.stdout + result.stderr) == (2, True)


def test_state_shows_a_board_of_which_only_one_chip_was_updated(cli):
    log = saved(LIT)
    second = '[chips.U9]\npart = "is31fl3733"\naddress = 0x53\n'
    leds = '[leds]\nA = { chip = "U1", channels = "SW1/CS1" }\nB = { chip = "U9", channels = "SW1/CS1" }\n'
    first = '[chips.U1]\npart = "is31fl3733"\naddress = 0x50\n'
    Path("two.toml").write_text(f"version = 1\n{first}{second}{leds}")
    result = cli("state", log, "--board", "two.toml", "--format", "json")
    assert [led["pwm"] for led in json.loads(result.stdout)["leds"]] == [255, None]
    assert "at 53h" in result.stderr
