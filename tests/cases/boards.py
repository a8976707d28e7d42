"""The rules of a board's map. Each case gives the text of a board file."""


def board(*leds, top=""):
    lines = "".join(f"{name} = {{ {keys} }}\n" for name, keys in zip("AB", leds, strict=False))
    return f'version = 1\n{top}\n[chips.U1]\npart = "is31fl3737"\naddress = 0x50\n[leds]\n{lines}'


FIRST, SECOND = 'channels = "SW1/CS1"', 'channels = "SW1/CS2"'
OF_BOARDS = {
    "board.shared-channel": lambda bad: board(FIRST, FIRST if bad else SECOND),
    "board.no-such-channel": lambda bad: board(f'channels = "SW12/CS{13 if bad else 12}"'),
    "board.no-such-chip": lambda bad: board(f'chip = "U{2 if bad else 1}", {FIRST}'),
    "board.layout-length": lambda bad: board(FIRST, SECOND, top=f"layout-length = {1 if bad else 2}"),
    "board.repeated-position": lambda bad: board(
        f"{FIRST}, matrix = [0, 0]", f"{SECOND}, matrix = [0, {0 if bad else 1}]"
    ),
    "board.no-such-key": lambda bad: board(
        f"{FIRST}, matrix = [{1 if bad else 0}, 0]", top="key-positions = [[0, 0], [0, 1]]"
    ),
}
