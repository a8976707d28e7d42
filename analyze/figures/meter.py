"""Follows one chip through a capture: its current, its frames, and the writes that changed nothing."""

from ..buses.recorder import Recorder
from ..models import Access, Chip, timebase
from .frames import Frames
from .series import Series

# A log's power cycle passes through an unknown state for less than this, and no transfer is so short.
_INSTANT_NS = timebase.US


class Meter:
    """What is measured of every chip. A subclass connects to the signals of its kind of device.

    A capture seldom shows a chip's state from the start, so unknown outputs are excused during set-up. That
    lasts until current flows with every output known, or until the second frame begins. If no set-up
    comes, as when a running board is only switched off, nothing is excused.
    """

    def __init__(self, chip: Chip, bus: Recorder, frames: Frames) -> None:
        self.chip = chip
        self.frames = frames
        self.series = Series()
        self.has_currents = True
        self.bytes_written = self.redundant_bytes = 0
        self.known_from = 0  # the sample at which the last of the unknown outputs of set-up became known
        self._bus = bus
        self._now = 0
        self._level = (0.0, 0.0, 0.0)
        self._unknown = self._most_unknown = self._excused = 0
        self._unknown_since = 0  # the sample at which that count last changed
        self._instant = chip.timebase.ceil(_INSTANT_NS) if chip.timebase else 1
        self._is_set_up = False
        chip.device.was_reset.connect(lambda sample: frames.start_over())

    def unknown_outputs(self) -> int:
        """The most outputs whose current was unknown at one time after set-up, or at the end."""
        has_set_up = self._is_set_up or self._has_shown_set_up()
        return max(self._most_unknown, self._unknown, 0 if has_set_up else self._excused)

    def _record(
        self, sample: int, current_ma: float, unknown: int, slope: float = 0.0, swing_ma: float = 0.0
    ) -> None:
        """From this sample on, the known outputs draw this current, and so many others are unknown."""
        if sample > self._now:
            self._now = sample
        if slope or (current_ma, slope, swing_ma) != self._level:
            self._level = current_ma, slope, swing_ma
            self.series.add(self._now, current_ma, slope, swing_ma)
        if unknown != self._unknown:
            self._end_unknown_stretch(is_all_known=not unknown)
            self._unknown = unknown
        if not self._is_set_up:
            self._is_set_up = self._is_animating() or (current_ma > 0 and not unknown)

    def _end_unknown_stretch(self, is_all_known: bool) -> None:
        """Counts the outputs that have been unknown up to now."""
        if self._now - self._unknown_since >= self._instant:
            if self._is_set_up:
                self._most_unknown = max(self._most_unknown, self._unknown)
            else:
                self._excused = max(self._excused, self._unknown)
                self.known_from = self._now if is_all_known else self.known_from
        self._unknown_since = self._now

    def _has_shown_set_up(self) -> bool:
        """Whether the capture shows a whole set-up, even if no current follows."""
        return True

    def _is_animating(self) -> bool:
        return self.frames.count > 1

    def _add_to_frame(self, access: Access, position: int) -> None:
        span = access.source.start, access.source.end
        self.frames.write(access.page, position, access.data, span, self._bus.busy_samples)


class PinMeter(Meter):
    """Measures a chip that has a few outputs, and no matrix. A frame is one update of its registers."""

    def __init__(self, chip: Chip, bus: Recorder) -> None:
        super().__init__(chip, bus, Frames(chip.timebase))
        self.has_currents = any("current_ma" in output for output in chip.view.outputs(0))
        self._values: dict[int, int] = {}  # the known registers, before the write that is announced next
        self._written: set[int] = set()
        self._has_rewritten = False
        self._outputs_changed((0, 0))
        chip.device.accessed.connect(self._accessed)
        chip.device.outputs_changed.connect(self._outputs_changed)

    def _is_animating(self) -> bool:
        # Each register of its set-up may come after a pause, and look like a frame.
        return self._has_rewritten

    def _accessed(self, access: Access) -> None:
        if access.op != "write":
            return
        self.bytes_written += len(access.data)
        if access.ignored or access.register is None:
            self.redundant_bytes += len(access.data)
            return
        for register, value in enumerate(access.data, access.register):
            self.redundant_bytes += self._values.get(register) == value
        self._has_rewritten |= access.register in self._written
        self._written.add(access.register)
        self._add_to_frame(access, access.register)

    def _outputs_changed(self, span: tuple[int, int]) -> None:
        self._values = {register: value for _, register, value in self.chip.device.registers()}
        total_ma, unknown = 0.0, 0
        for output in self.chip.view.outputs(span[1]):
            current_ma, pins = output.get("current_ma", 0.0), output.get("pins", 1)
            if current_ma is not None:
                total_ma += current_ma * pins
            elif pins:
                unknown += 1
        self._record(span[1], total_ma, unknown)
