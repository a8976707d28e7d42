"""The rules of a board's map, which `ledlint board` checks without a capture."""

from ..models import rules

SHARED_CHANNEL = rules.Rule(
    "board.shared-channel",
    rules.ERROR,
    "Two LEDs, or two colours of one LED, are on the same channel",
    reason="The firmware writes both to one register. The later value wins, and an LED that is wired to "
    "another channel stays dark.",
    source=rules.OWN,
    cause="A row of the LED table was copied and not changed, or it has the wrong chip index.",
    cure="Give each LED and colour its own channel, as in the schematic. If they really are wired together, "
    "ignore this rule.",
)
NO_SUCH_CHANNEL = rules.Rule(
    "board.no-such-channel",
    rules.ERROR,
    "An LED is on a channel that its chip does not have",
    reason="That colour of the LED can never light.",
    source="each chip's datasheet, its table of PWM registers or its pins",
    cause="The LED table was made for another part of the family, counts from 0, or swaps rows and columns.",
    cure="Correct the channel, or the chip's part number.",
)
NO_SUCH_CHIP = rules.Rule(
    "board.no-such-chip",
    rules.ERROR,
    "An LED is on a chip that the board does not have",
    reason="The LED can never light. QMK's drivers write its colour beyond the end of their buffers.",
    source=rules.OWN,
    cause="The chip's name or index is mistyped, or the chip's address is not defined.",
    cure="Correct the LED's chip, or add that chip to the board.",
)
LAYOUT_LENGTH = rules.Rule(
    "board.layout-length",
    rules.ERROR,
    "The LED table and the layout differ in length",
    reason="The firmware pairs each LED's channels with its place in the layout by index. From the first "
    "missing entry on, LEDs get the wrong place or none.",
    source=rules.OWN,
    cause="Some LEDs were added to only one of the lists, such as underglow or the keys of another layout.",
    cure="Give both lists the same LEDs, in the same order.",
)
REPEATED_POSITION = rules.Rule(
    "board.repeated-position",
    rules.WARNING,
    "Two LEDs are at one position of the switch matrix",
    reason="QMK keeps one LED for each position, so effects that follow key presses miss the other.",
    source=rules.OWN,
    cause="An entry of the layout was copied and not changed, or several LEDs lie under one long key.",
    cure="Give each LED the position of its own key. If a long key has several LEDs, give its position to "
    "only one of them.",
)
NO_SUCH_KEY = rules.Rule(
    "board.no-such-key",
    rules.WARNING,
    "An LED is at a position of the switch matrix that has no key",
    reason="No key press reaches that position, so effects that follow key presses miss the LED. The "
    "finding is a note if every key has an LED, since the position is then probably a spare one for an "
    "indicator.",
    source=rules.OWN,
    cause="The row or the column is mistyped, or the layout was copied from another variant of the keyboard.",
    cure="Give the LED the position of its key, or none if it is under no key.",
)

RULES = rules.rules_in(globals())
