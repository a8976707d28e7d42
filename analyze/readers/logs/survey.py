"""What a first pass learns of a log: its buses, its span of time, and the form of its addresses."""

import math

from ...errors import LedlintError
from ..sources.limits import MAX_SAMPLES
from .addresses import AddressWidth
from .entries import Entry, Item, Level, Parser, Rest, check_bus_count, trouble

# A log with no more bytes and levels than this is parsed only once.
_MOST_KEPT = 200_000
_BYTES_OF_AN_ENTRY = 8  # what it costs beside its data
_TOO_LONG = "the log lasts longer than the limit of 13 days; check its times"
_BACKWARDS = "time runs backwards at this message; restore the order of the rows, or save the log again"


class Survey:
    def __init__(self, parser: Parser) -> None:
        self.buses: dict[str, int] = {}  # for each I2C bus, when its last message began
        self.spif_starts_high: bool | None = None
        self.first = self.last = 0
        self.divisor = 0  # the greatest common one of all times
        self.addresses = AddressWidth()
        self.kept: list[Item] = []
        self._has_begun = False
        size = 0
        for item in parser.items():
            size += 1
            if isinstance(item, Entry):
                self._see_message(item)
                size += len(item.data) + _BYTES_OF_AN_ENTRY
            elif isinstance(item, Level | Rest):
                self._see_time(item)
            self.kept.append(item)
            if size > _MOST_KEPT:
                self.kept.clear()
        if not self.buses and self.spif_starts_high is None:
            raise LedlintError(parser.if_empty)

    def _see_time(self, item: Level | Rest) -> None:
        """These are a buslog's, whose times count from 0."""
        if isinstance(item, Level) and self.spif_starts_high is None:
            # SPIF idles high, so that is its level until the log first gives one.
            self.spif_starts_high = item.high or item.time > 0
        self._has_begun, self.last = True, item.time
        self.divisor = math.gcd(self.divisor, item.time)
        if item.time > MAX_SAMPLES:
            raise trouble(item.line, _TOO_LONG)

    def _see_message(self, entry: Entry) -> None:
        self.addresses.see(entry)
        times = [self.buses.get(entry.bus, entry.start), entry.start, *entry.firsts, entry.end]
        if times != sorted(times):
            raise trouble(entry.line, _BACKWARDS)
        self.buses[entry.bus] = entry.start
        check_bus_count(entry.line, len(self.buses))
        if not self._has_begun:
            self._has_begun, self.first, self.last = True, entry.start, entry.end
        self.first, self.last = min(self.first, entry.start), max(self.last, entry.end)
        self.divisor = math.gcd(self.divisor, *times, *entry.lasts)
        if self.last - self.first > MAX_SAMPLES:
            raise trouble(entry.line, _TOO_LONG)
