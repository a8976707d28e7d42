"""Runs the buses of a stream while the search still changes its mind about them."""

from collections import deque
from copy import copy
from dataclasses import replace

import numpy as np

from ...readers import Capture, Edges
from ...readers.edges.rows import Selection
from ...settings import Settings
from ..run import Run
from ..runner import MakeRecorder, WaveformRunner
from ..wiring import Wiring

# So many recent rows are kept, for a bus that is found after its first traffic. They take 9 MB.
HISTORY_ROWS = 2**20


class ChangingRunner(WaveformRunner):
    """Takes up a bus at any time, by first giving it the recent edges. A bus that is let go is dropped later.

    `late_starts` has the sample at which a run began, if its lines had edges before the history.
    """

    def __init__(
        self, capture: Capture, settings: Settings, make_recorder: MakeRecorder, channels: list[int]
    ) -> None:
        super().__init__(capture, (), settings, make_recorder, channels)
        self.late_starts: dict[Run, int] = {}
        self._history: deque[Edges] = deque()
        self._history_rows = 0
        # The last row that has left the history, and the mask of the bits that changed in all such rows.
        self._before: Edges | None = None
        self._forgotten_bits = 0
        self._let_go_at: dict[Run, int] = {}

    def feed(self, block: Edges) -> None:
        super().feed(block)
        if not len(block.samples):
            return
        if self._before is None:
            self._before = Edges(block.samples[:1].copy(), block.levels[:1].copy(), 1)
        self._history.append(block)
        self._history_rows += len(block.samples)
        while self._history_rows - len(self._history[0].samples) >= HISTORY_ROWS:
            samples, levels, end = self._history.popleft()
            self._history_rows -= len(samples)
            self._forgotten_bits |= int(np.bitwise_or.reduce(levels ^ self._before.levels[0]))
            self._before = Edges(samples[-1:].copy(), levels[-1:].copy(), end)

    def keep_to(self, wirings: list[Wiring]) -> None:
        """These are the buses from now on.

        Another goes on running while the history reaches back to when it was wanted. So if the search returns
        to it, no traffic is run twice.
        """
        assert self._before
        for run in list(self.runs):
            if run.wiring in wirings:
                self._let_go_at.pop(run, None)
            elif self._let_go_at.setdefault(run, self.end) < self._before.end:
                del self._inputs[self.runs.index(run)], self._let_go_at[run]
                self.runs.remove(run)
                self.late_starts.pop(run, None)
        for wiring in wirings:
            if all(run.wiring != wiring for run in self.runs):
                self._take_up(wiring, self._before)

    def _take_up(self, wiring: Wiring, before: Edges) -> None:
        bits = [self._channels.index(channel) for channel in wiring.lines.values()]
        is_late = any(self._forgotten_bits >> bit & 1 for bit in bits)
        settings = self._settings
        if is_late:
            settings = replace(settings, setup=copy(settings.setup))
            settings.setup.from_reset = False
        self._start(wiring, before._replace(end=1), settings)
        if is_late:
            self.late_starts[self.runs[-1]] = before.end
            self.runs[-1].resume(before.end - 1, int(Selection(bits).of(before).levels[0]))
        own_lines, skipper = self._inputs[-1]
        for block in self._history:
            skipper.feed(own_lines.of(block))
        skipper.feed(Edges(before.samples[:0], np.empty(0, np.uint8), self.end))
