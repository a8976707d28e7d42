"""An I2C bus at work: from blocks of edges to its chip models."""

import numpy as np

from ...models import i2c_noise, timebase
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
        super().__init__(wiring, recorder, settings, clock, timed=recorder.wants_timing)
        self._pins = list(wiring.lines)[_FIRST_PIN:]
        self.resume(0, levels)

    def feed(self, block: Edges) -> None:
        samples, levels = block.samples, block.levels.astype(np.uint8, copy=False)
        if self._pins and len(samples):
            samples, levels = self._take_pins(samples, levels)
        self._framer.feed(*self._spikes.filter(samples, levels, block.end))
        self.bus.catch_up(self._spikes.settled, self._framer.open_since())

    def pause(self, sample: int) -> None:
        self._drain(sample)
        self.lose_track(sample)

    def resume(self, sample: int, levels: int) -> None:
        self._levels = levels
        self._tell_pins(sample, ~0, levels)
        self.bus.noise.restart()
        self._spikes = SpikeFilter(self.bus, levels & _BOTH)
        self._framer = BlockFramer(self.bus, sample, levels & _BOTH, self.deliver)

    def finish(self, end: int) -> None:
        self._drain(end)
        self.bus.finish(end)

    def unsettled_since(self) -> int | None:
        waiting = [self._framer.open_since(), super().unsettled_since()]
        return min([self._spikes.settled, *(sample for sample in waiting if sample is not None)])

    def _drain(self, end: int) -> None:
        nothing = np.empty(0, np.int64), np.empty(0, np.uint8)
        self._framer.feed(*self._spikes.filter(*nothing, i2c_noise.NO_MORE_EDGES))
        self._framer.finish(end)
        self.bus.catch_up(end, None)

    def _take_pins(self, samples: Samples, levels: Lines) -> tuple[Samples, Lines]:
        changed = levels ^ before(levels, self._levels)
        self._levels = int(levels[-1])
        rows = (changed > _BOTH).nonzero()[0]
        if not len(rows):
            return samples, levels & _BOTH
        for sample, flips, now in zip(
            *(column[rows].tolist() for column in (samples, changed, levels)), strict=True
        ):
            self._tell_pins(sample, flips, now)
        on_bus = changed & _BOTH != 0
        return samples[on_bus], levels[on_bus] & _BOTH

    def _tell_pins(self, sample: int, changed: int, levels: int) -> None:
        for bit, pin in enumerate(self._pins, _FIRST_PIN):
            if changed >> bit & 1:
                self.bus.pin(pin, sample, bool(levels >> bit & 1))
