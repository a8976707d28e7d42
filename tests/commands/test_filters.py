"""The filters of `decode`, and the LEDs that it names."""

import pytest

import ledlint
from small_board import SET_UP, frame, page, saved
from synth import MHZ, MS, I2c, SemPulse

FIRST, SECOND = frame((255, 0, 0), (1, 2, 3), (4, 5, 6)), frame((255, 0, 0), (1, 9, 3), (4, 5, 6))
LOG = f"{SET_UP}M first\n{FIRST}M second\n{page(1)}{SECOND}"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def found(log=LOG, **options):
    rows = ledlint.decode(saved(log), **options)
    return list(zip(rows["name"], rows["value"], strict=True))


@pytest.mark.parametrize("pattern", ["PWM SW2/CS2", "pwm sw2/cs2", "PWM SW2/CS[2]"])
def test_a_name_finds_its_byte_inside_a_burst(pattern):
    assert found(name=pattern) == [("PWM SW2/CS2", 2), ("PWM SW2/CS2", 9)]


def test_a_channel_finds_its_bit_too_and_no_longer_name():
    rows = found(LOG + "W 50 1A 07\n", name="SW2/CS1")
    assert [value for _, value in rows] == [0xFF, 0, 0]


@pytest.mark.parametrize("register", ["FEh", "0xfe", "FE", 0xFE])
def test_a_register_is_hexadecimal(register):
    assert found(register=register) == [("Write lock", 0xC5)] * 4


def test_an_led_is_found_by_its_own_name_and_by_its_colour():
    options = {"board": "pad.toml", "from_": "first", "to": "second"}
    assert [value for _, value in found(name="*", **options)] == [4, 5, 6]
    assert found(name="f? green", **options) == [("PWM SW2/CS2", 2)]
    rows = ledlint.decode("a.buslog", name="F1", **options)
    assert (set(rows["led"]), list(rows["colour"])) == ({"F1"}, ["red", "green", "blue"])


def test_marks_bound_the_lines_between_them():
    assert len(found(from_="first", to="second")) == 15
    messages = ledlint.decode(saved(LOG), bus=True, from_="first", to="second")
    assert [data[0] for data in messages["data"]] == [0x00, 0x10, 0x20]


def test_times_cut_a_burst_and_may_lie_outside_the_capture():
    every = ledlint.decode(saved(LOG))
    start, end = every["time_s"].iloc[[-4, -2]]
    assert found(from_=start, to=end) == found()[-4:-1]
    assert found(from_=-1, to="1000s") == found()


def test_changes_leave_out_what_the_chip_already_holds():
    assert found(changes=True, from_="second") == [("PWM SW2/CS2", 9)]
    assert found(f"{SET_UP}M go\n{page(3)}W 50 0E 00\nW 50 0E 00\n", changes=True, from_="go") == [
        ("Page select", 3),
        *[("Time update", 0)] * 2,
    ]


def test_a_write_after_a_reset_or_to_an_unknown_register_is_a_change():
    assert found(LOG + SET_UP + FIRST, changes=True, name="PWM SW1/CS1") == [("PWM SW1/CS1", 255)] * 2
    assert found(page(1) + "W 50 00 00\n" * 2, changes=True, name="PWM", chip="is31fl3733") == [
        ("PWM SW1/CS1", 0)
    ]


def test_changes_of_chips_without_pages(tmp_path):
    ltc, sc644 = I2c(), SemPulse()
    for main in (0x40, 0x40, 0x41):
        ltc.write(0x1B, main, 0, 0)
    for code in (0, 5, 5, 6):
        sc644.write(1, code)
    sc644.wait(12 * MS)
    for wave, values in ((ltc, [0x40, 0, 0, 0x41]), (sc644, [5, 6])):
        assert list(ledlint.decode(wave.save(tmp_path / "a.sr", 12 * MHZ), changes=True)["value"]) == values


def test_the_text_shows_just_the_bytes_that_match_and_names_their_leds(cli):
    lines = cli("decode", saved(LOG), "--board", "pad.toml", "--name", "PWM SW1/*", "--to", "second").stdout
    assert [line.rpartition("(")[2] for line in lines.splitlines()[1:]] == [
        f"{key} red)" for key in ("Esc", "F1", "*", "[", "?")
    ]
    assert (
        "5 bytes, 00h to 05h (F1 green, * green)" in cli("decode", "a.buslog", "--board", "pad.toml").stdout
    )


@pytest.mark.parametrize("form", ["text", "json", "jsonl", "csv"])
def test_a_filter_that_matches_nothing_says_so(cli, form):
    result = cli("decode", saved(LOG), "--name", "Esc", "--format", form)
    assert (result.returncode, "nothing matches" in result.stderr) == (0, True)
    assert "nothing matches" not in cli("decode", "a.buslog", "--name", "PWM", "--format", form).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"register": "100h"}, "is not a register"),
        ({"name": ""}, "is not a name"),
        ({"from_": "second", "to": "first"}, "swap them"),
        ({"to": "third"}, "no mark 'third'"),
        ({"bus": True, "changes": True}, "have no registers"),
    ],
)
def test_a_wrong_filter_is_refused(options, message):
    with pytest.raises(ledlint.LedlintError, match=message):
        found(**options)
