"""Running an I2C bus of a waveform: from blocks of edges to its chip models."""

import numpy as np

from ...models import findings, i2c_line_faults, i2c_noise, rules, timebase
from ...readers import Edges
from ...readers.edges.capture import Samples
from ...settings import Settings
from ..recorder import Recorder
from ..wiring import Wiring
from .framer import BlockFramer
from .messages import MessageRun
from .segments import SCL, SDA, LineBits, previous_levels
from .spikes import BlockSpikeFilter

_BOTH = SCL | SDA
# In a block's levels, the side pins follow SCL and SDA.
_FIRST_PIN = 2
_STALL_RULES = (rules.STUCK_LOW, rules.POWER_LOSS)


class I2cRun(MessageRun):
    """Frames edges into messages, and passes on the changes of side pins."""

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
        self._clock = clock
        self.resume(0, levels)

    def feed(self, block: Edges) -> None:
        samples, levels = block.samples, block.levels.astype(np.uint8, copy=False)
        if self._pins and len(samples):
            samples, levels = self._split_off_pins(samples, levels)
        self._framer.feed(*self._spikes.filter(samples, levels, block.end))
        self.bus.catch_up(self._spikes.settled, self._framer.open_since())

    def pause(self, sample: int) -> None:
        self._drain(sample)
        self.lose_track(sample)

    def resume(self, sample: int, levels: int) -> None:
        self._levels = levels
        self._pass_on_pins(sample, ~0, levels)
        self.bus.noise.restart()
        self._spikes = BlockSpikeFilter(self.bus, levels & _BOTH)
        self._framer = BlockFramer(self.bus, sample, levels & _BOTH, self.deliver)

    def finish(self, end: int) -> None:
        self._drain(end)
        self.bus.finish(end)

    def pass_time(self, end: int) -> None:
        super().pass_time(self._framer.idle_until(self._spikes.settled))

    def open_findings(self) -> list[findings.Finding]:
        """Adds a line that is still stuck, or was so inside a message that has not ended."""
        stalls, until = Recorder(), self._spikes.settled
        self._framer.preview_stalls(i2c_line_faults.LineFaults(self._clock, stalls, lambda _: None), until)
        return [*super().open_findings(), *(each for each in stalls.findings() if each.rule in _STALL_RULES)]

    def unsettled_since(self) -> int | None:
        waiting = [self._framer.open_since(), super().unsettled_since()]
        return min([self._spikes.settled, *(sample for sample in waiting if sample is not None)])

    def _drain(self, end: int) -> None:
        """No more edges follow: pass on all that the filter and the framer still hold."""
        nothing = np.empty(0, np.int64), np.empty(0, np.uint8)
        self._framer.feed(*self._spikes.filter(*nothing, i2c_noise.NO_MORE_EDGES))
        self._framer.finish(end)
        self.bus.catch_up(end, None)

    def _split_off_pins(self, samples: Samples, levels: LineBits) -> tuple[Samples, LineBits]:
        """Pass on the changes of the side pins. Returns the rows in which SCL or SDA changes."""
        changed = levels ^ previous_levels(levels, self._levels)
        self._levels = int(levels[-1])
        rows = (changed > _BOTH).nonzero()[0]
        if not len(rows):
            return samples, levels & _BOTH
        for sample, flips, now in zip(
            *(column[rows].tolist() for column in (samples, changed, levels)), strict=True
        ):
            self._pass_on_pins(sample, flips, now)
        on_bus = changed & _BOTH != 0
        return samples[on_bus], levels[on_bus] & _BOTH

    def _pass_on_pins(self, sample: int, changed: int, levels: int) -> None:
        for bit, pin in enumerate(self._pins, _FIRST_PIN):
            if changed >> bit & 1:
                self.bus.pin(pin, sample, bool(levels >> bit & 1))
