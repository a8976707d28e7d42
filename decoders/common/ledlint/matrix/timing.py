"""The I2C timing tables of Lumissil's matrix drivers, and the clock that lets their LEDs change in time."""

from ..i2c.speeds import TimingTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..timebase import Span
    from .device import MatrixDevice

# An endless movie in a long, quiet capture is shown only so far between two transfers.
_MOST_CHANGES_SHOWN = 10000


def lumissil_tables(title: "str") -> "dict[str, TimingTable]":
    """By I2C mode. The datasheets print the standard's limits, except for Fast-mode's high time."""
    return {
        "fast": TimingTable(title + " Fast-mode", 2500, 1300, 700, 1300, 600, 600, 600, 100, 300, 300),
        "fast-plus": TimingTable(title + " Fast-mode Plus", 1000, 500, 260, 500, 260, 260, 260, 50, 120, 120),
    }


class Animation:
    """Announces the changes that the LEDs make by themselves, such as a movie's next frame."""

    def __init__(self, device: "MatrixDevice") -> "None":
        self._device = device
        self._next_change = None  # type: int | None
        device.outputs_changed.connect(self._look_ahead)

    def deadline(self) -> "int | None":
        return self._next_change

    def advance(self, sample: "int") -> "None":
        for _ in range(_MOST_CHANGES_SHOWN):
            if self._next_change is None or sample < self._next_change:
                return
            self._device.outputs_changed.emit((self._next_change, self._next_change))
        self._device.outputs_changed.emit((sample, sample))

    def _look_ahead(self, span: "Span") -> "None":
        self._next_change = self._device.display.next_change(span[1])
