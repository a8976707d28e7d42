"""Works out which bus of a capture is which bus of a board.

Chips on one bus differ in address. But a board may have several buses with the same addresses, as a split
keyboard has. Each port of a multiplexer counts as a bus. The evidence is, in this order: --board-bus, the
channels' names, the chips that are there, and the channels that are lit. The last is doubtful, because the
map may be wrong.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...boards import Board
from ...boards.channels import channels_of
from ...errors import LedlintError
from ...models import PARTS, Chip, Guess, guesses
from ...settings import BUS_LINES, Settings
from ..run import Run
from ..wiring import Wiring
from .join import BoardJoin


class _Segment(NamedTuple):
    """A bus of the capture that has recognised chips, or one port of its multiplexer."""

    run: int  # an index into the runs
    port: int | None
    title: str
    words: list[str]  # those of its channels' names
    chips: list[Chip]


class _BoardBus(NamedTuple):
    """A bus of the board, with the index of its chip at each address."""

    kind: str
    name: str | None
    chips: dict[int | None, int]

    def title(self) -> str:
        return f"bus '{self.name}'" if self.name else "bus without a name"


_Pair = tuple[_Segment, _BoardBus]


class _Fit(NamedTuple):
    """How well a segment fits a bus of the board. Larger is better, and an earlier field decides."""

    by_name: bool
    shared_chips: int
    lit_without_led: int  # negative


class Pairing:
    """The bus of the board that each bus of a capture is. `channels` are the names of its channels."""

    def __init__(self, settings: Settings, runs: Sequence[Run], channels: Sequence[str], end: int) -> None:
        assert settings.board
        self._settings, self._board, self._runs = settings, settings.board, runs
        names = settings.board_buses
        self._buses = [bus for bus in _board_buses(self._board) if not names or bus.name in names]
        segments = [each for number, run in enumerate(runs) for each in _segments(number, run, channels)]
        self._guesses: list[Guess] = []
        if names:
            self._pairs = _pair_as_named(segments, self._buses, names)
        else:
            self._pairs, self._guesses = _pair(self._board, segments, self._buses, end)

    def settings(self) -> Settings:
        """The settings without the chips of buses that were not captured, which are then not missing.

        If a kind of bus was captured and has none of the board's chips, all of those stay named.
        """
        unpaired = {run.wiring.bus for run in self._runs} - {bus.kind for _, bus in self._pairs}
        paired = [bus for _, bus in self._pairs]
        kept = [bus for bus in self._buses if bus in paired or bus.kind in unpaired or not paired]
        return self._settings.with_board_chips((index, None) for bus in kept for index in bus.chips.values())

    def needs_second_run(self) -> bool:
        """Whether the buses differ in parts or resistors. The first run could not know which to use."""
        setups = self._settings.board_setups

        def contents(bus: _BoardBus) -> dict[int | None, object]:
            return {
                at: (self._board.chips[index].part, vars(setups[index])) for at, index in bus.chips.items()
            }

        return any(
            contents(bus) != contents(other)
            for _, bus in self._pairs
            for other in self._buses
            if other.kind == bus.kind
        )

    def wirings(self) -> list[Wiring]:
        """The wirings for that second run, each with the chips of its own bus."""
        places: dict[int, list[tuple[int, int | None]]] = defaultdict(list)
        for segment, bus in self._pairs:
            places[segment.run] += [(index, segment.port) for index in bus.chips.values()]
        return [
            replace(run.wiring, board_chips=tuple(places[number])) for number, run in enumerate(self._runs)
        ]

    def join(self, runs: Sequence[Run]) -> BoardJoin:
        """Joins the chips of the first run, or of the second."""
        indices: dict[Chip, int] = {}
        for segment, bus in self._pairs:
            there = [chip for chip in runs[segment.run].chips() if chip.port == segment.port]
            indices |= _shared_chips(self._board, there, bus)
        chips = [chip for run in runs for chip in run.chips()]
        run_of = {index: segment.run for segment, bus in self._pairs for index in bus.chips.values()}
        return BoardJoin(self._board, chips, [indices.get(chip) for chip in chips], self._guesses, run_of)


def _segments(number: int, run: Run, channels: Sequence[str]) -> list[_Segment]:
    kind = run.wiring.bus
    names = [channels[channel] for channel in run.wiring.lines.values()][: len(BUS_LINES[kind])]
    by_port: dict[int | None, list[Chip]] = defaultdict(list)
    for chip in sorted(run.chips(), key=lambda chip: chip.sort_key()[1]):
        by_port[chip.port].append(chip)
    title, words = f"the bus on {' and '.join(names)}", _words(" ".join(names))
    return [
        _Segment(number, port, title if port is None else f"port {port} of {title}", words, chips)
        for port, chips in by_port.items()
    ]


def _pair_as_named(segments: list[_Segment], buses: list[_BoardBus], names: Sequence[str]) -> list[_Pair]:
    if segments and len(names) != len(segments):
        raise LedlintError(
            f"--board-bus gives {','.join(names)}, but the capture has chips on "
            f"{', and on '.join(each.title for each in segments)}; give one name for each, in that order"
        )
    return [
        (segment, bus)
        for segment, name in zip(segments, names, strict=False)
        for bus in buses
        if bus.name == name and bus.kind == segment.chips[0].model.bus
    ]


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)]


def _board_buses(board: Board) -> list[_BoardBus]:
    buses: dict[tuple[str, str | None], dict[int | None, int]] = defaultdict(dict)
    for index, chip in enumerate(board.chips):
        buses[PARTS[chip.part].bus, chip.bus].setdefault(chip.address, index)
    return [_BoardBus(*key, chips) for key, chips in buses.items()]


def _shared_chips(board: Board, chips: list[Chip], bus: _BoardBus) -> dict[Chip, int]:
    return {
        chip: bus.chips[chip.address]
        for chip in chips
        if chip.address in bus.chips and PARTS[board.chips[bus.chips[chip.address]].part] is chip.model
    }


def _is_named_after(segment: _Segment, bus: _BoardBus) -> bool:
    """Whether the channels have names such as left_scl, or SDA_L, for the bus "left"."""
    words = _words(bus.name or "")
    initial = words[0][0] if words in (["left"], ["right"]) else None
    return any(map(str.isalpha, words)) and (set(words) <= set(segment.words) or initial in segment.words)


def _lit_without_led(board: Board, shared: dict[Chip, int], end: int) -> int:
    count = 0
    for chip, index in shared.items():
        known = channels_of(chip.name)
        named = (each.output for led in board.leds for each in led.channels if each.chip == index)
        used = {known[name].output for name in named if name in known}
        lit = (each["name"] for each in chip.view.outputs(end) if each.get("pwm") or each.get("current_ma"))
        count += sum(name not in used for name in lit)
    return count


def _pair(
    board: Board, segments: list[_Segment], buses: list[_BoardBus], end: int
) -> tuple[list[_Pair], list[Guess]]:
    """Takes the pairs that fit best first. Two pairs are rivals if they share a chip of either side."""
    shared = {
        (one, other): chips
        for one, segment in enumerate(segments)
        for other, bus in enumerate(buses)
        if (chips := _shared_chips(board, segment.chips, bus))
    }

    def rivals(pair: tuple[int, int]) -> list[tuple[int, int]]:
        chips = shared[pair]
        return [
            each
            for each, others in shared.items()
            if each != pair and (chips.keys() & others.keys() or {*chips.values()} & {*others.values()})
        ]

    contested = {pair for pair in shared if rivals(pair)}
    fits = {
        pair: _Fit(
            _is_named_after(segments[pair[0]], buses[pair[1]]),
            len(chips),
            -_lit_without_led(board, chips, end) if pair in contested else 0,
        )
        for pair, chips in shared.items()
    }
    pairs: list[_Pair] = []
    taken: list[Guess] = []
    while shared:
        best = max(shared, key=fits.__getitem__)
        beaten = rivals(best)
        if best in contested:
            claim = f"{segments[best[0]].title} is the board's {buses[best[1]].title()}"
            runner_up = max((fits[each] for each in beaten), default=None)
            is_named = any(bus.name for bus in buses)
            taken.append(_guess(claim, fits[best], runner_up, taken, is_named))
        pairs.append((segments[best[0]], buses[best[1]]))
        for each in (best, *beaten):
            del shared[each]
    return pairs, taken


def _guess(claim: str, fit: _Fit, runner_up: _Fit | None, earlier: list[Guess], has_names: bool) -> Guess:
    option = "--board-bus" if has_names else "--scl and --sda, or a `bus` for each chip of the board"
    if fit.by_name and not (runner_up and runner_up.by_name):
        return guesses.sure(guesses.BOARD_BUS, claim, "the names of its channels say so", option)
    if runner_up is None:
        make = guesses.sure if all(guess.is_sure for guess in earlier) else guesses.doubtful
        return make(guesses.BOARD_BUS, claim, "no other pairing is left", option)
    if fit.shared_chips > runner_up.shared_chips:
        return guesses.sure(guesses.BOARD_BUS, claim, "the chips' addresses fit that best", option)
    evidence = "another bus has the same addresses, and " + (
        "the lit channels fit this pairing better" if fit > runner_up else "nothing tells them apart"
    )
    return guesses.doubtful(guesses.BOARD_BUS, claim, evidence, option)
