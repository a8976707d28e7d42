"""An I2C bus at work: from blocks of edges to its chip models."""

from collections import deque

import numpy as np

from ...models import i2c_message, timebase
from ...readers import Edges
from ...readers.edges.capture import Samples
from ...settings import Settings
from ..recorder import Recorder
from ..wiring import Wiring
from .framer import BlockFramer
from .messages import MessageRun
from .segments import SCL, SDA, Lines, before
from .spikes import SpikeFilter

_BOTH = SCL | SDA
_FIRST_PIN = 2


class I2cRun(MessageRun):
    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase | None,
        levels: int,
    ) -> None:
        super().__init__(wiring, recorder, settings, clock, timed=True)
        self._pins = list(wiring.lines)[_FIRST_PIN:]
        self._pin_changes: deque[tuple[int, str, bool]] = deque()
        self._levels = self._settled = 0
        self.resume(0, levels)

    def feed(self, block: Edges) -> None:
        samples, levels = block.samples, block.levels.astype(np.uint8, copy=False)
        if self._pins and len(samples):
            samples, levels = self._take_pins(samples, levels)
        self._framer.feed(*self._spikes.filter(samples, levels, block.end))
        self._settled = block.end - self.bus.glitch_samples - 1
        self._set_pins(self._settled)

    def pause(self, sample: int) -> None:
        self._drain(sample)
        self.lose_track(sample)

    def resume(self, sample: int, levels: int) -> None:
        self._levels = levels
        self._pin_changes.extend(
            (sample, pin, bool(levels >> bit & 1)) for bit, pin in enumerate(self._pins, _FIRST_PIN)
        )
        self._spikes = SpikeFilter(self.bus, levels & _BOTH)
        self._framer = BlockFramer(self.bus, levels & _BOTH, self._deliver)
        self._framer.last_edge = self._settled = sample

    def finish(self, end: int) -> None:
        self._drain(end)
        self.bus.finish(end, self._framer.levels, self._framer.last_edge)

    def unsettled_since(self) -> int | None:
        waiting = [self._framer.open_since(), super().unsettled_since()]
        return min([self._settled, *(sample for sample in waiting if sample is not None)])

    def _drain(self, end: int) -> None:
        self._framer.feed(*self._spikes.filter(np.empty(0, np.int64), np.empty(0, np.uint8), None))
        self._set_pins(end)
        self._framer.finish(end)

    def _take_pins(self, samples: Samples, levels: Lines) -> tuple[Samples, Lines]:
        changed = levels ^ before(levels, self._levels)
        self._levels = int(levels[-1])
        rows = (changed > _BOTH).nonzero()[0]
        if not len(rows):
            return samples, levels & _BOTH
        for sample, flips, now in zip(
            *(column[rows].tolist() for column in (samples, changed, levels)), strict=True
        ):
            self._pin_changes.extend(
                (sample, pin, bool(now >> bit & 1))
                for bit, pin in enumerate(self._pins, _FIRST_PIN)
                if flips >> bit & 1
            )
        on_bus = changed & _BOTH != 0
        return samples[on_bus], levels[on_bus] & _BOTH

    def _set_pins(self, until: int) -> None:
        while self._pin_changes and self._pin_changes[0][0] <= until:
            sample, pin, high = self._pin_changes.popleft()
            self.bus.pin(pin, sample, high)

    def _deliver(self, message: i2c_message.Message) -> None:
        if self._pin_changes:
            self._set_pins(message.end)
        self.bus.message(message)
        self.recorder.message(message)
