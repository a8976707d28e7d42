"""A small keyboard on an IS31FL3733, and buslogs that light it."""

from pathlib import Path

KEYS = ("Esc", "F1", "*", "[", "?")
# Key n has red, green and blue on SW1, SW2 and SW3 of CSn. The lamp has one colour.
BOARD = (
    'version = 1\nname = "Pad"\n[chips.U1]\npart = "is31fl3733"\naddress = 0x50\n[leds]\n'
    + "".join(
        f'"{name}" = {{ channels = ["SW1/CS{n}", "SW2/CS{n}", "SW3/CS{n}"], x = {n}, y = 0, width = 1 }}\n'
        for n, name in enumerate(KEYS, 1)
    )
    + 'Lamp = { channels = "SW4/CS1", x = 3, y = 1 }\n'
)


def page(number):
    return f"W 50 FE C5\nW 50 FD {number:02X}\n"


SET_UP = "C\n" + page(3) + "W 50 00 01 FF\n" + page(0) + "W 50 00" + " FF" * 24 + "\n" + page(1)


def frame(*colours):
    """Gives the first keys these colours, in one burst for each of red, green and blue."""
    colours = [*colours, *[(0, 0, 0)] * (len(KEYS) - len(colours))]
    return "".join(
        f"W 50 {16 * row:02X} {bytes(values).hex(' ')}\n"
        for row, values in enumerate(zip(*colours, strict=True))
    )


def saved(log, name="a.buslog", board=BOARD):
    """Writes the log and pad.toml into the current folder."""
    Path("pad.toml").write_text(board)
    Path(name).write_text(log)
    return name
