"""Finds where a trace lacks events. Each CPU has its own buffer, which may wrap or overflow by itself."""

import re
from bisect import bisect_left

from ...sources.limits import MAX_GAPS
from ..entries import line_error

# As the kernel's `trace_pipe`, trace-cmd and perf report a loss.
_LOST = re.compile(r"\[LOST [0-9 ]*EVENTS\]|EVENTS DROPPED\]|PERF_RECORD_LOST|\bLOST [0-9]+ events")
_BUFFER_STARTED = re.compile(r"# CPU [0-9]+ buffer started")
_ENTRIES = re.compile(r"entries-in-buffer/entries-written: ([0-9]{1,18})/([0-9]{1,18})")
_CPU = re.compile(r"CPU:([0-9]{1,4})|\[([0-9]{1,4})\]")


class Losses:
    """The stretches of lines between any two of which events may be missing.

    A CPU's loss is reported only when its buffer takes events again. Other CPUs' events since its last one
    are in the trace, but with holes between them.
    """

    def __init__(self) -> None:
        self.count = 0
        self._firsts: list[int] = []
        self._lasts: list[int] = []
        self._last_event_on: dict[int, int] = {}  # a line for each CPU

    def see_event(self, line: int, cpu: int) -> None:
        self._last_event_on[cpu] = line

    def see_remark(self, line: int, text: str) -> bool:
        """Take a line that is no I2C event, and return whether it reports a loss."""
        if _LOST.search(text):
            cpu = _CPU.search(text) if self._last_event_on else None
            since = self._last_event_on.get(int(cpu[1] or cpu[2]), 0) if cpu else line
        elif _BUFFER_STARTED.search(text):
            since = 0
        elif (entries := _ENTRIES.search(text)) and int(entries[1]) < int(entries[2]):
            since = line
        else:
            return False
        while self._lasts and self._lasts[-1] >= since:
            self._lasts.pop()
            since = min(since, self._firsts.pop())
        self._firsts.append(since)
        self._lasts.append(line)
        self.count += 1
        if len(self._lasts) > MAX_GAPS:
            raise line_error(line, f"events were lost more than {MAX_GAPS} times; raise buffer_size_kb")
        return True

    def lie_between(self, first: int, last: int) -> bool:
        """Whether events may be missing after the line `first` and before the line `last`."""
        index = bisect_left(self._lasts, first + 1)
        return index < len(self._firsts) and self._firsts[index] < last
