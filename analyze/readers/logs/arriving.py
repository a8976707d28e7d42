"""A buslog that is read while the program under test still prints it."""

from collections.abc import Iterator

from ..sources.copies import ArrivingText
from ..sources.pipe import Pipe
from .buslog import Buslog
from .entries import NANOSECONDS, UNNAMED_BUS, Item, numbered_lines
from .log import SPIF, Batch, Log
from .summary import LogSummary

# A longer log is not kept for a second reading, so that a live one can run for hours.
_MOST_KEPT_BYTES = 2**28


class ArrivingBuslog(Log):
    """A buslog in a pipe, whose blocks come as its lines do.

    What `Log` learns by reading a file through is here taken as open: the log has both of a buslog's buses,
    though one may stay silent, and it counts in nanoseconds.
    """

    is_live = True

    def __init__(self, pipe: Pipe) -> None:
        self._text = ArrivingText(pipe, _MOST_KEPT_BYTES)
        self._parser: Buslog = Buslog(self._text)
        self._summary = LogSummary()
        self.format, self.exact = self._parser.format, self._parser.exact
        self.channels, self.i2c_channels, self.spif_channel = [UNNAMED_BUS, SPIF], range(1), 1
        self.samplerate, self._origin, self._period = NANOSECONDS, 0, 1
        self._address_bits, self.has_open_address_bits = 7, False
        self.doubt = self.address_doubt = None
        self._unread: Iterator[Batch] | None = self._arriving_batches()
        # The first level of SPIF is known once the log gives it, or lets time pass.
        self._first: list[Item] = []
        for items, _ in self._unread:
            self._first += items
            if self._summary.last or self._summary.spif_starts_high is not None:
                break
        self.spif_starts_high = self._summary.spif_starts_high is not False

    def _batches(self) -> Iterator[Batch]:
        unread, self._unread = self._unread, None
        if unread:
            yield Batch(self._first, self._summary.last)
            yield from unread
        else:
            yield from super()._batches()

    def _items(self) -> Iterator[Item]:
        return self._parser.items()

    def _arriving_batches(self) -> Iterator[Batch]:
        parser, summary = self._parser, self._summary
        parser.restart()
        for line, data in self._text.arriving():
            items = list(parser.parse(numbered_lines(line, data)))
            for item in items:
                summary.see(item)
            self._choose_address_bits(summary.addresses, None)
            self.assumptions = [self._unchecked_timing_note(), *parser.assumptions()] if summary.buses else []
            self.states_its_chips, self.clock_is_assumed = bool(parser.stated_buses), parser.clock_is_assumed
            self.rereadable = self._text.is_kept
            yield Batch(items, summary.last)
        summary.close(parser)
