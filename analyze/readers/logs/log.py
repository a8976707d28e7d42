"""Presents a log as a capture. Each bus is a channel, but only a SemPulse line has edges."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...errors import LedlintError
from ...models import Guess, guesses, i2c_message
from ..edges.capture import Capture, Edges, level_type
from .addresses import AddressWidth
from .entries import NANOSECONDS, Entry, Item, LostMessages, Parser, PinLevel, PowerCycle, SpifLevel
from .summary import LogSummary

SPIF = "SPIF"

_ITEMS_IN_A_BLOCK = 4096
# As for a simulator's VCD file, this is far below the narrowest pulse that any rule checks.
_COARSEST_EXACT_TICKS = 10


class Logged(NamedTuple):
    """One message on the bus `channel`. `message` is None where the logger lost messages."""

    channel: int
    sample: int
    message: i2c_message.Message | None


class LoggedPin(NamedTuple):
    """A side pin takes a level, for the chips of every I2C bus."""

    sample: int
    name: str
    high: bool


class LoggedPowerCycle(NamedTuple):
    """The supply of all chips goes off and on again, while SPIF is at this level."""

    sample: int
    spif_is_high: bool


Event = Logged | LoggedPin | LoggedPowerCycle


class Stretch(NamedTuple):
    """A block of a log: its I2C messages and other events in order, and the edges of its SemPulse line."""

    events: list[Event]
    spif: Edges


class Batch(NamedTuple):
    """The items of one block. No later item lies before the sample `complete_until`."""

    items: list[Item]
    complete_until: int = 0


class Log(Capture):
    """A log as a capture. `stretches` yields its messages.

    Opening reads the whole file, because any one address may show whether they all have 7 or 8 bits.
    """

    def __init__(self, parser: Parser, samplerate: Fraction | None, address_bits: int | None) -> None:
        self._parser = parser
        self.format, self.exact = parser.format, parser.exact
        self._summary = summary = LogSummary.of(parser)
        self.i2c_channels = range(len(summary.buses))
        self.spif_channel = None if summary.spif_starts_high is None else len(summary.buses)
        self.spif_starts_high = summary.spif_starts_high is not False
        self.channels = [*summary.buses] if self.spif_channel is None else [*summary.buses, SPIF]
        self.doubt = parser.doubt
        self.states_its_chips = bool(parser.stated_buses)
        self.clock_is_assumed = parser.clock_is_assumed
        self._origin, self._period = 0, 1
        self.samplerate = samplerate if parser.counts_samples else None
        if parser.tick_rate:
            self._origin, self._period = summary.first, self._resolution()
            self.samplerate = parser.tick_rate / self._period
            self.origin_s = 0.0 if parser.is_dated else float(summary.first / parser.tick_rate)
        self._notes = [self._unchecked_timing_note(), *parser.assumptions()] if summary.buses else []
        self.assumptions = self._notes
        self.guesses = [self.doubt] if self.doubt else []
        self.usual_address_bits = parser.usual_address_bits
        self.seldom_has_other_address_bits = parser.seldom_has_other_address_bits
        self.has_open_address_bits = False  # whether the addresses fit both widths, and nothing says which
        self.address_doubt: Guess | None = None  # the guess at their width, if the findings rest on it
        self._choose_address_bits(summary.addresses, address_bits)

    def take_address_bits(
        self, bits: int, evidence: str, is_sure: bool, may_hide: str | None = None, weakens: bool = False
    ) -> None:
        """Read the addresses with this width from now on. If the guess `weakens`, the findings rest on it."""
        self._address_bits = bits
        taken, option = f"the log's addresses have {bits} bits", "--address-bits 7 or --address-bits 8"
        guess = Guess(guesses.ADDRESS_BITS, taken, evidence, option, is_sure, may_hide)
        self.guesses = [guess, self.doubt] if self.doubt else [guess]
        self.address_doubt = guess if weakens else None
        sentence = (
            f"Addresses are taken to have {bits} bits: {evidence}. To correct this, use --address-bits."
        )
        self.assumptions = [*self._notes, sentence] if is_sure else self._notes

    @cached_property
    def marks(self) -> dict[str, int | None]:
        """The sample of each named mark, or None if several marks have that name."""
        return {name: time and self._sample(time) for name, time in self._summary.marks.items()}

    def stretches(self) -> Iterator[Stretch]:
        """Yield the whole log in blocks."""
        numbers = {self.channels[channel]: channel for channel in self.i2c_channels}
        events: list[Event] = []
        high = self.spif_starts_high
        samples, levels = [0], [high]
        edge = now = 0
        for items, complete_until in self._batches():
            for item in items:
                if isinstance(item, Entry):
                    message = self._message(item)
                    events.append(Logged(numbers[item.bus], message.start, message))
                    now = max(now, message.start)
                elif isinstance(item, PinLevel):
                    now = self._sample(item.time)
                    events.append(LoggedPin(now, item.name, item.high))
                elif isinstance(item, PowerCycle):
                    now = self._sample(item.time)
                    events.append(LoggedPowerCycle(now, high))
                elif isinstance(item, LostMessages):
                    events.append(Logged(numbers[item.bus], self._sample(item.time), None))
                elif isinstance(item, SpifLevel) and item.high != high:
                    # A pulse of no length is still a pulse.
                    edge, high = max(self._sample(item.time), edge + 1), item.high
                    samples.append(edge)
                    levels.append(high)
            self.progress = max(now, edge) / max(self._sample(self._summary.last), edge, 1)
            yield Stretch(events, _edges(samples, levels, max(now, edge + 1, complete_until)))
            events, samples, levels = [], [], []
        self.progress = 1.0
        yield Stretch(events, _edges(samples, levels, max(self._sample(self._summary.last), edge) + 1))

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        if any(channel != self.spif_channel for channel in channels):
            raise LedlintError("it is a log of messages and has no waveform; `ledlint decode` lists it")
        return (stretch.spif for stretch in self.stretches())

    def _batches(self) -> Iterator[Batch]:
        items = self._items()
        while batch := list(islice(items, _ITEMS_IN_A_BLOCK)):
            yield Batch(batch)

    def _items(self) -> Iterator[Item]:
        return iter(self._summary.kept)

    def _resolution(self) -> int:
        """Return the sample period in ticks: the largest power of ten that divides every time."""
        coarsest = _COARSEST_EXACT_TICKS if self.exact else int(NANOSECONDS)
        period = 1
        while period < coarsest and self._summary.divisor % (10 * period) == 0:
            period *= 10
        return period

    def _unchecked_timing_note(self) -> str:
        if self.samplerate:
            return "The file is a log of messages, so I2C bus timing was not checked."
        unchecked = "so I2C bus timing was not checked, nor any rule that needs time"
        if self._parser.counts_samples:
            return (
                f"The file is a log of messages with no sample rate, {unchecked}. "
                "--samplerate gives it times."
            )
        return (
            f"The file is a log of messages with no times, {unchecked}. "
            "A place such as #12 means line 12 of the log."
        )

    def _choose_address_bits(self, widths: AddressWidth, given: int | None) -> None:
        if fixed := self._parser.address_bits:
            widths.require(fixed, "print it shifted right by one, without the direction")
            self._address_bits = fixed
        elif given:
            widths.require(given, "check --address-bits")
            self._address_bits = given
            self.assumptions = [*self._notes, f"Addresses are taken to have {given} bits, as given."]
        else:
            listed = self._parser.address_bits_shown()
            shown = (listed, "the rows of bits show it") if listed else widths.shown()
            bits, clue = shown or (self.usual_address_bits, "the traffic does not tell")
            widths.require(bits, f"but {clue}, so check that the log has one form of address")
            self.has_open_address_bits = not shown
            self.take_address_bits(bits, clue, is_sure=bool(shown))

    def _sample(self, time: int) -> int:
        return (time - self._origin) // self._period

    def _samples(self, times: Sequence[int]) -> Sequence[int]:
        origin, period = self._origin, self._period
        return times if (origin, period) == (0, 1) else [(time - origin) // period for time in times]

    def _message(self, entry: Entry) -> i2c_message.Message:
        address = entry.address if entry.has_seven_bits or self._address_bits == 7 else entry.address >> 1
        message = i2c_message.Message(
            self._sample(entry.start),
            self._sample(entry.end),
            entry.ending,
            bytes([address << 1 | entry.read]) + entry.data,
            bytes(entry.nacks),
            self._samples(entry.firsts),
            self._samples(entry.lasts),
        )
        message.unrecorded = entry.missed
        return message


def _edges(samples: list[int], levels: list[bool], end: int) -> Edges:
    return Edges(np.array(samples, np.int64), np.array(levels, level_type(1)), end)
