"""Joins the recognised chips of a capture to those of a board, and so their outputs to LEDs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...boards import COLOURS, Board, Led
from ...boards.channels import channels_of
from ...models import Chip, Guess


class LedColour(NamedTuple):
    """An LED, and which of its colours a channel drives. `colour` is None if the LED has only one."""

    led: Led
    colour: str | None


class Output(NamedTuple):
    """An output of a recognised chip, named as its view names it."""

    chip: Chip
    name: str


class BoardJoin:
    """Which LED each output drives, and the reverse.

    `chips` are those of `Analysis.chips()`. For the chips of a rerun, use `for_chips`. `indices` has the
    index in `board.chips` of each, or None for a chip that the board does not have. `guesses` say which bus
    was taken for which, and `doubt` is the first doubtful one: a finding about an LED rests on it.
    `runs` has, for each chip of the board whose bus is in the capture, that bus's index in `Analysis.runs`.
    """

    def __init__(
        self,
        board: Board,
        chips: Sequence[Chip],
        indices: Sequence[int | None],
        taken: Sequence[Guess],
        runs: Mapping[int, int],
    ) -> None:
        self.board = board
        self.runs = runs
        self.guesses = list(taken)
        self.doubt = next((guess for guess in taken if not guess.is_sure), None)
        self.indices = dict(zip(chips, indices, strict=True))
        self._chips = {index: chip for chip, index in self.indices.items() if index is not None}
        self._leds: dict[Output, list[LedColour]] = defaultdict(list)
        for led in board.leds:
            colours = COLOURS if len(led.channels) > 1 else (None,)
            for colour, output in zip(colours, self.outputs_of(led), strict=True):
                if output:
                    self._leds[output].append(LedColour(led, colour))

    def leds_on(self, chip: Chip, output: str) -> list[LedColour]:
        """The LEDs on an output. There are several on a group of pins, or where the map shares a channel."""
        return self._leds.get(Output(chip, output), [])

    def outputs_of(self, led: Led) -> list[Output | None]:
        """The output of each of an LED's channels. It is None if it does not exist or is not captured."""
        found = []
        for channel in led.channels:
            chip = None if channel.chip is None else self._chips.get(channel.chip)
            pins = channels_of(chip.name).get(channel.output) if chip else None
            found.append(Output(chip, pins.output) if chip and pins else None)
        return found

    def for_chips(self, chips: Sequence[Chip]) -> "BoardJoin":
        """The same join for the recognised chips of a rerun, such as those that `chips_at` gives."""
        return BoardJoin(self.board, chips, list(self.indices.values()), self.guesses, self.runs)

    def with_chips(self, more: Sequence[Chip]) -> "BoardJoin":
        """The same join, and chips that were never called. Each is the board's chip at its address."""
        free = {
            each.address: index for index, each in enumerate(self.board.chips) if index not in self._chips
        }
        indices = [*self.indices.values(), *(free.get(chip.address) for chip in more)]
        return BoardJoin(self.board, [*self.indices, *more], indices, self.guesses, self.runs)
