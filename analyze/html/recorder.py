"""Records what the report shows of a bus besides its findings: outputs over time, and transactions."""

from collections.abc import Sequence

from ..figures.recorder import FigureRecorder
from ..models import Chip, ChipAccess, MatrixDevice, i2c_message, trains
from .matrix import MatrixWatcher
from .timeline import Timeline
from .transactions import TransactionLog, was_refused
from .wire_labels import WireLabels

# A state takes at least this much of the page.
_LEAST_POINT_BYTES = 20
# This bounds the memory of one chip's timeline to about 15 MB.
_MOST_POINTS = 12_000


class ReplayRecorder(FigureRecorder):
    """Collects one bus's transactions and the timeline of each chip, besides their figures.

    `chips` has the name and address of each chip that the check recognised, and `faults` the samples of its
    findings. It keeps no more than may fit in `room` bytes of the page.
    """

    def __init__(self, chips: set[tuple[str, int | None]], faults: Sequence[int], room: int) -> None:
        super().__init__()
        self.timelines: dict[Chip, Timeline] = {}
        self.transactions = TransactionLog(faults, room)
        self.labels = WireLabels(faults)
        self._chips = chips
        self._watchers: dict[Chip, MatrixWatcher] = {}
        self._most_points = min(room // _LEAST_POINT_BYTES, _MOST_POINTS)
        self._last_access_source: object = None

    def chip_made(self, chip: Chip) -> None:
        super().chip_made(chip)
        if (chip.name, chip.address) not in self._chips:
            return
        self.timelines[chip] = timeline = Timeline(self._most_points)
        if isinstance(chip.device, MatrixDevice):
            self._watchers[chip] = MatrixWatcher(chip.device, timeline)
        else:
            timeline.add(0, _levels(chip, 0))

    def outputs(self, chip: Chip, span: tuple[int, int]) -> None:
        if chip in self._watchers:
            self._watchers[chip].outputs_changed(span[1])
        elif chip in self.timelines:
            self.timelines[chip].add(span[1], _levels(chip, span[1]))

    def message(self, message: i2c_message.Message) -> None:
        super().message(message)
        if message.address is None:
            return
        self.labels.add(message)
        if message is self._last_access_source:
            return
        is_to_a_chip = any(chip.present and chip.address == message.address for chip in self.timelines)
        if was_refused(message) or not is_to_a_chip:
            self.transactions.add_message(message)

    def write(self, write: trains.Write) -> None:
        super().write(write)
        self.labels.add(write)

    def access(self, access: ChipAccess) -> None:
        if access.chip in self.timelines:
            self.transactions.add_access(access)
            if access.chip.present:
                self._last_access_source = access.source


def _levels(chip: Chip, sample: int) -> list[float | None]:
    return [output.get("current_ma", output.get("voltage_v")) for output in chip.view.outputs(sample)]
