"""Lists a stream's traffic as it comes. What cannot be shown yet waits in a backlog of bounded size."""

import math
import time
from array import array
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from weakref import WeakKeyDictionary

from ..buses.analysis import Analysis
from ..buses.board.join import BoardJoin
from ..buses.board.pairing import Pairing
from ..buses.live.following import Follower, SoFar
from ..buses.recorder import Recorder
from ..buses.rerun import Settled
from ..buses.run import Run
from ..commands.decode import Event, Traffic
from ..commands.filters import Filter
from ..errors import LedlintError
from ..models import Chip, ChipAccess, i2c_message, units
from ..readers import Log
from ..settings import Settings

# For each chip that is not recognised yet. It is many times the set-up of any chip, and takes about 1 MB.
MOST_BACKLOG_BYTES = 2**14
_EVENT_OVERHEAD = 8  # what an event counts toward that, besides the bytes of its message
# An event waits this long for an earlier one that has not ended, which a hung bus never does.
_ORDER_WAIT_S = 0.3

_Entry = tuple[int, Event]


def can_be_live(settings: Settings, wanted: Filter) -> bool:
    """Only the whole stream shows where a mark is, and which of a board's buses it has."""
    board_buses = (
        settings.board_buses or {chip.bus for chip in settings.board.chips} if settings.board else ()
    )
    return len(board_buses) <= 1 and not (isinstance(wanted.start, str) or isinstance(wanted.end, str))


class _Backlog:
    """The latest events of a chip or a bus that may yet be recognised. `lost` counts the earlier ones."""

    def __init__(self) -> None:
        self.entries: deque[_Entry] = deque()
        self.lost = 0
        self._bytes = 0

    def add(self, entry: _Entry) -> None:
        message = _message_of(entry[1])
        if message and isinstance(message.clocks, memoryview):
            # The view would keep its whole block of edges alive.
            message.clocks = array("q", message.clocks.tobytes())
        self.entries.append(entry)
        self._bytes += _size_of(entry[1])
        while self._bytes > MOST_BACKLOG_BYTES:
            self._bytes -= _size_of(self.entries.popleft()[1])
            self.lost += 1


class LiveTraffic(Traffic):
    """The events of a stream that is still unread. `whole` is its analysis, once it has ended.

    `tell` prints a notice, and `flush` is called whenever all the events so far have been given out.
    """

    batch_rows = 1

    def __init__(
        self,
        unread: Analysis,
        bus_level: bool,
        wanted: Filter,
        tell: Callable[[str], None],
        flush: Callable[[], None],
    ) -> None:
        super().__init__(unread, bus_level, wanted)
        self.whole: Analysis | None = None
        self._tell, self._flush = tell, flush
        self._so_far = unread
        self._new_events: WeakKeyDictionary[Recorder, list[_Entry]] = WeakKeyDictionary()
        self._backlogs: dict[Run, dict[Chip | Run, _Backlog]] = {}
        self._shown: list[Chip | Run] = []

    def _blocks(self) -> Iterator[Settled]:
        follower = Follower(self.analysis.capture, self.analysis.settings, self._own_recorder)
        ends: deque[tuple[float, int]] = deque()  # how far the stream had come at recent times
        overdue = 0
        for so_far in follower.steps():
            self._take_step(so_far)
            now = time.monotonic()
            ends.append((now, so_far.end))
            while ends[0][0] < now - _ORDER_WAIT_S:
                overdue = ends.popleft()[1] + 1
            unsettled = [sample for run in so_far.runs if (sample := run.unsettled_since()) is not None]
            until = math.inf if so_far.has_ended else max(min([so_far.end, *unsettled]), overdue)
            yield Settled(until, so_far.chips())
            self._flush()
        self.whole = follower.conclude()
        if not isinstance(self.whole.capture, Log):
            for sentence in self.whole.capture.assumptions:
                self._tell(sentence)

    def _join_for(self, chips: list[Chip]) -> BoardJoin | None:
        so_far = self._so_far
        # The buses so far may not fit the board. If those of the whole stream do not, that is an error then.
        with suppress(LedlintError):
            if so_far.settings.board and chips:
                return Pairing(so_far.settings, so_far.runs, so_far.capture.channels, so_far.end).join(
                    so_far.runs
                )
        return None

    def _own_recorder(self) -> Recorder:
        """Each bus gets a list of its own, because it may turn out to be a copy, or no bus."""
        events: list[_Entry] = []
        recorder = self._recorder_into(events)
        self._new_events[recorder] = events
        return recorder

    def _take_step(self, so_far: SoFar) -> None:
        """Pass on the events of the chips or buses that are recognised by now, and hold back the others."""
        shown: list[Chip | Run] = [*so_far.runs] if self.bus_level else [*so_far.chips()]
        for source in self._shown:
            if source not in shown:
                self._tell(
                    f"the listing of {_title(so_far, source)} is withdrawn: later traffic speaks against it."
                )
        self._so_far, self._shown = so_far, shown
        self._backlogs = {run: self._backlogs.get(run, {}) for run in so_far.all_runs}
        for run, backlogs in self._backlogs.items():
            for source in (each for each in shown if each in backlogs):
                backlog = backlogs.pop(source)
                self._log += backlog.entries
                if backlog.lost:
                    lost = units.counted(backlog.lost, "transaction")
                    self._tell(
                        f"{_title(so_far, source)} was recognised late, so the list lacks its first {lost}."
                    )
            events = self._new_events[run.recorder]
            for entry in events:
                source = entry[1].chip if isinstance(entry[1], ChipAccess) else run
                if source in shown:
                    self._log.append(entry)
                else:
                    backlogs.setdefault(source, _Backlog()).add(entry)
            events.clear()


def _message_of(event: Event) -> i2c_message.Message | None:
    source = event.source if isinstance(event, ChipAccess) else event
    return source if isinstance(source, i2c_message.Message) else None


def _size_of(event: Event) -> int:
    message = _message_of(event)
    return _EVENT_OVERHEAD + (len(message.octets) if message else 0)


def _title(analysis: Analysis, source: Chip | Run) -> str:
    if isinstance(source, Chip):
        return f"the {source.label()}"
    return "the bus on " + " and ".join(analysis.channel_names(source.wiring).values())
