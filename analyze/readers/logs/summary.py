"""The one pass over a log's text, which finds its buses, its time span and the form of its addresses."""

import math

from ...errors import LedlintError
from ..sources.limits import MAX_SAMPLES
from .addresses import AddressWidth
from .entries import (
    UNNAMED_BUS,
    Entry,
    Item,
    NamedMark,
    Parser,
    SpifLevel,
    TimeMark,
    check_bus_count,
    line_error,
)
from .spool import Spool

_TOO_LONG = "the log lasts longer than the limit of 13 days; check its times"
_BACKWARDS = "time runs backwards at this message; restore the order of the rows, or save the log again"


class LogSummary:
    """Sees each item of a log once, verifies its times, and holds what was learned.

    `first` and `last` are its earliest and latest times. `of` also leaves all items in `kept`, so that
    the log need not be parsed again.
    """

    def __init__(self) -> None:
        self.buses: dict[str, int] = {}  # for each I2C bus, when its last message began
        self.spif_starts_high: bool | None = None
        self.first = self.last = 0
        self.divisor = 0  # the greatest common divisor of all times
        self.addresses = AddressWidth()
        self.marks: dict[str, int | None] = {}  # each mark's time, or None if its name is repeated
        self.kept: Spool[Item] = Spool()
        self._has_begun = False

    @classmethod
    def of(cls, parser: Parser) -> "LogSummary":
        """Read the whole log."""
        summary = cls()
        for item in parser.items():
            summary.see(item)
            summary.kept.append(item, item.size() if isinstance(item, Entry) else 1)
        summary.close(parser)
        return summary

    def see(self, item: Item) -> None:
        if isinstance(item, Entry):
            self._see_message(item)
        elif isinstance(item, SpifLevel | TimeMark):
            self._see_time(item)
        elif isinstance(item, NamedMark):
            self.marks[item.name] = None if item.name in self.marks else item.time

    def close(self, parser: Parser) -> None:
        """The log has ended. It must have a bus."""
        if "i2c" in parser.stated_buses:
            self.buses.setdefault(UNNAMED_BUS, 0)
        if "sempulse" in parser.stated_buses and self.spif_starts_high is None:
            self.spif_starts_high = True
        if not self.buses and self.spif_starts_high is None:
            raise LedlintError(parser.empty_message)

    def _see_time(self, item: SpifLevel | TimeMark) -> None:
        """Only a buslog has these items, and its times count from 0."""
        if isinstance(item, SpifLevel) and self.spif_starts_high is None:
            # SPIF idles high, so that is its level until the log first gives one.
            self.spif_starts_high = item.high or item.time > 0
        self._has_begun, self.last = True, item.time
        self.divisor = math.gcd(self.divisor, item.time)
        if item.time > MAX_SAMPLES:
            raise line_error(item.line, _TOO_LONG)

    def _see_message(self, entry: Entry) -> None:
        self.addresses.see(entry)
        times = [self.buses.get(entry.bus, entry.start), entry.start, *entry.firsts, entry.end]
        if times != sorted(times):
            raise line_error(entry.line, _BACKWARDS)
        self.buses[entry.bus] = entry.start
        check_bus_count(entry.line, len(self.buses))
        if not self._has_begun:
            self._has_begun, self.first, self.last = True, entry.start, entry.end
        self.first, self.last = min(self.first, entry.start), max(self.last, entry.end)
        self.divisor = math.gcd(self.divisor, *times, *entry.lasts)
        if self.last - self.first > MAX_SAMPLES:
            raise line_error(entry.line, _TOO_LONG)
