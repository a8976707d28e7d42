"""The rules about a program that `simulate` runs. Each case is the source of a Python program."""

OF_PROGRAMS = {
    "program.failed": lambda bad: f"print('W 1B 40 00 00'); exit({int(bad)})",
    "program.hidden-transfer": lambda bad: (
        f"print('W 1B 40 00 00'); print('testing... ', 'W 1B 00 00 00', sep={'' if bad else chr(10)!r})"
    ),
}
