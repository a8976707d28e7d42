"""Reading ledlint's own board file."""

import pytest

from ledlint import LedlintError
from ledlint.boards import BoardChip, Channel, load_board

CHIP = 'version = 1\n[chips.U1]\npart = "is31fl3733"\naddress = 0x50\n'
LED = '[leds]\nPower = { channels = "SW1/CS1" }\n'
GRID = '[[grids]]\nrows = 2\ncolumns = 3\nchannels = "SW{row}/CS{column}"\n'


@pytest.fixture
def load(tmp_path):
    def call(text):
        (tmp_path / "pad.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_board(tmp_path / "pad.toml")

    return call


def outputs(led):
    return [channel.output for channel in led.channels]


def test_chips_and_leds(load):
    board = load(
        CHIP
        + """r-ext = "27k"
[chips.U2]
part = "CKLED2001"
address = "74h"
[leds]
"Caps Lock" = { chip = "U1", channels = ["sw1/cs2", "SW2/CS2", "U2:CB3/CA1"], x = 1, y = 2.5, width = 1.75 }
Power = { channels = "U2:CB1/CA1", matrix = [0, 3] }
"""
    )
    caps, power = board.leds
    assert board.name == "pad"
    assert board.chips == (BoardChip("is31fl3733", 0x50, 27000), BoardChip("snled27351", 0x74))
    assert caps.channels == (Channel(0, "SW1/CS2"), Channel(0, "SW2/CS2"), Channel(1, "CB3/CA1"))
    assert (caps.name, caps.x, caps.y, caps.width, caps.height) == ("Caps Lock", 1, 2.5, 1.75, 1)
    assert (power.index, power.x, power.matrix, power.source.line) == (1, None, (0, 3), 11)


def test_an_rgb_grid_needs_no_line_for_each_led(load):
    board = load(
        CHIP
        + """[[grids]]
rows = 4
columns = 16
channels = ["SW{3*row - 2}/CS{17-column}", "SW{3row-1}/CS{17-column}", "SW{3*row}/CS{17-column}"]
"""
        + LED
    )
    led = board.leds[17]
    assert (len(board.leds), board.leds[-1].name) == (65, "Power")
    assert (led.name, led.x, led.y, outputs(led)) == ("R2C2", 1, 1, ["SW4/CS15", "SW5/CS15", "SW6/CS15"])


def test_a_grid_with_its_own_names_place_and_wiring(load):
    board = load(CHIP + GRID + 'name = "D{index+10}"\nrow-order = [9, 6]\nx = 4\npitch = 0.5\n')
    assert [(led.name, led.x, led.y, *outputs(led)) for led in board.leds[2:4]] == [
        ("D13", 5, 0, "SW9/CS3"),
        ("D14", 4, 0.5, "SW6/CS1"),
    ]


def test_a_file_from_windows(load):
    assert load("\ufeff" + (CHIP + LED).replace("\n", "\r\n")).leds[0].source.line == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ": it has no valid format version; begin it with `version = 1`"),
        ("version = 2\nshiny = 1", ":1: its format version is newer than this ledlint reads; upgrade"),
        ("version = 1\nname = ", ": not valid TOML"),
        ("version = 1\n\n[chips\n", ":3: not valid TOML"),
        (b"\xff\xfe", ": it is not UTF-8"),
        ("version = 1\n" + LED, ": it has no chips; add [chips.U1]"),
        ("version = 1\n[[chips]]\n", ":2: chips is not a table with a name for each chip"),
        (CHIP, ": it has no LEDs"),
        (CHIP + "r_ext = 1\n", ":5: chip 'U1': unknown key 'r_ext'; did you mean 'r-ext'?"),
        (CHIP + "r-ext = 20\n", ":5: chip 'U1': r-ext: '20' is not a resistance"),
        (CHIP + 'r-ref = "20k"\n', ":5: chip 'U1': r-ref does not apply to IS31FL3733"),
        (CHIP.replace("0x50", "0xA0"), ":4: chip 'U1': address: '0xa0' is not an address of this chip"),
        (CHIP.replace("address = 0x50", ""), ":2: chip 'U1': it has no address"),
        (CHIP.replace("is31fl3733", "sc644"), ":4: chip 'U1': SC644 has no address"),
        (CHIP.replace("is31fl3733", "ws2812"), ":3: chip 'U1': part: unknown part 'ws2812'"),
        (CHIP + CHIP[12:].replace("U1", "U2"), ":7: chip 'U2': chip 'U1' has the same address"),
        (
            CHIP + CHIP[12:].replace("U1", "U2").replace("50", "53") + LED,
            ":9: LED 'Power': the board has several",
        ),
        (CHIP + '[leds]\n"a.b" = 1\n', ":6: LED 'a.b': it is not a table"),
        (CHIP + '[leds.A]\nchannels = ["SW1/CS1", "SW1/CS2"]\n', ":6: LED 'A': it has 2 channels"),
        (CHIP + LED.replace(" }", ", x = 1 }"), ":6: LED 'Power': it has only half of a place"),
        (CHIP + LED.replace(" }", ", x = nan, y = 0 }"), ":6: LED 'Power': x: nan is not a number"),
        (CHIP + LED.replace(" }", ", matrix = 3 }"), ":6: LED 'Power': matrix: 3 is not a row and a column"),
        (CHIP + GRID.replace("= 2", "= 9999"), ":6: grid 1: 9999 rows of 3 are more LEDs"),
        (CHIP + GRID.replace("= 2", "= 99999999999"), ":6: grid 1: rows: 99999999999 is not a whole number"),
        (CHIP + GRID.replace("= 2", "= 0"), ":6: grid 1: rows: 0 is not a whole number from 1"),
        (
            CHIP + GRID.replace("{row}", "{row**2}"),
            ":8: grid 1: channels: 'SW{row**2}/CS{column}' has braces",
        ),
        (CHIP + GRID + "row-order = [1]\n", ":9: grid 1: row-order has 1 numbers; give 2"),
        (CHIP + GRID + GRID, ":9: grid 2: there is already an LED 'R1C1'"),
    ],
)
def test_a_bad_file_gets_one_message_with_its_line(load, tmp_path, text, message):
    with pytest.raises(LedlintError) as caught:
        load(text)
    assert str(caught.value).startswith(f"{tmp_path / 'pad.toml'}{message}")
