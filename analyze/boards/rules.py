"""The rules of a board's map, which `ledlint board` checks without a capture."""

from ..models import rules

SHARED_CHANNEL = rules.Rule(
    "board.shared-channel",
    rules.ERROR,
    "Two LEDs, or two colours of one, are on the same channel",
    reason="The firmware writes both to one register. The later value wins, and an LED that is wired to "
    "another channel stays dark.",
    source=rules.OWN,
    cause="A row of the table that was copied and not changed, or the wrong index of a chip.",
    cure="Give each its own channel, from the schematic. If they are wired together, ignore this rule.",
)
NO_SUCH_CHANNEL = rules.Rule(
    "board.no-such-channel",
    rules.ERROR,
    "An LED is on a channel that its chip does not have",
    reason="That colour of the LED can never light.",
    source="each chip's datasheet, its table of PWM registers or its pins",
    cause="A table made for another part of the family, a count from 0, or rows and columns swapped.",
    cure="Correct the channel, or the chip's part.",
)
NO_SUCH_CHIP = rules.Rule(
    "board.no-such-chip",
    rules.ERROR,
    "An LED is on a chip that the board does not have",
    reason="The LED can never light. QMK's drivers write its colour beyond the end of their buffers.",
    source=rules.OWN,
    cause="A slip in the chip's name or index, or a chip whose address is not defined.",
    cure="Correct the LED's chip, or add that chip to the board.",
)
LAYOUT_LENGTH = rules.Rule(
    "board.layout-length",
    rules.ERROR,
    "The table of channels and the layout differ in length",
    reason="The firmware pairs them by index. From the first missing entry on, LEDs get the wrong place or "
    "none.",
    source=rules.OWN,
    cause="LEDs that were added to one list only, such as underglow or the keys of another layout.",
    cure="Give both lists the same LEDs, in the same order.",
)
REPEATED_POSITION = rules.Rule(
    "board.repeated-position",
    rules.WARNING,
    "Two LEDs are at one position of the switch matrix",
    reason="QMK keeps one LED for each position, so effects that follow key presses miss the other.",
    source=rules.OWN,
    cause="An entry of the layout that was copied and not changed, or several LEDs under one long key.",
    cure="Give each LED the position of its own key. Leave it out for the further LEDs of a long key.",
)
NO_SUCH_KEY = rules.Rule(
    "board.no-such-key",
    rules.WARNING,
    "An LED is at a position of the switch matrix that has no key",
    reason="No key press reaches that position, so effects that follow key presses miss the LED. It is a "
    "note if every key has an LED, since the position is then probably a spare one for an indicator.",
    source=rules.OWN,
    cause="A slip in the row or the column, or a layout copied from another variant of the keyboard.",
    cure="Give the LED the position of its key, or none if it is under no key.",
)

RULES = rules.rules_in(globals())
