"""Gives the chips' registers and outputs at one moment of a capture."""

from typing import Any, NamedTuple

from ..buses.analysis import Analysis
from ..buses.board.join import BoardJoin
from ..buses.rerun import chips_at, uncalled_chips
from ..errors import LedlintError
from ..models import Chip
from .check import missing_chips
from .guessed import guessed_for_traffic
from .leds.labels import label_fields
from .leds.states import BoardState
from .moments import Moment, sample_at


def _require_chips(analysis: Analysis) -> None:
    """Raises if a named chip is missing or none was found. An empty state could be mistaken for a result."""
    for finding in missing_chips(analysis):
        raise LedlintError(" ".join([finding.message, *guessed_for_traffic(analysis).sentences()]))


class State(NamedTuple):
    """The chips at one moment, as `devices` of the JSON output, and their LEDs if there is a board."""

    time_s: float | None
    devices: list[dict[str, Any]]
    board: BoardState | None

    def document(self) -> dict[str, Any]:
        leds = {"leds": self.led_rows()} if self.board else {}
        return {"time_s": self.time_s, "devices": self.devices, **leds}

    def led_rows(self) -> list[dict[str, Any]]:
        return [led.row() for led in self.board.leds] if self.board else []


def state_at(analysis: Analysis, at: Moment | None) -> State:
    """Returns the state at a time or a mark, or at the end."""
    # Firmware updates only the chips whose LEDs changed. On a board, the others' LEDs are unknown.
    if not (analysis.capture.states_its_chips or (analysis.board_join and analysis.chips())):
        _require_chips(analysis)
    sample, chips = analysis.end, analysis.chips()
    if at is not None:
        sample = sample_at(analysis, at)
        chips = chips_at(analysis, sample)
    join = analysis.board_join and analysis.board_join.for_chips(chips)
    uncalled = uncalled_chips(analysis, sample)
    if join and uncalled:
        join = join.with_chips(uncalled)
    return State(
        analysis.seconds(sample) if at is None or isinstance(at, str) else at,
        [_device(each, sample, join) for each in chips + uncalled],
        BoardState.at(join, sample) if join else None,
    )


def snapshot(analysis: Analysis, at: Moment | None) -> dict[str, Any]:
    """Returns the state in the form of the JSON output."""
    return state_at(analysis, at).document()


def _device(chip: Chip, sample: int, join: BoardJoin | None) -> dict[str, Any]:
    registers = [
        dict(zip(("page", "register", "value"), row, strict=True)) for row in chip.device.registers()
    ]
    outputs = chip.view.outputs(sample)
    if join and join.indices.get(chip) is not None:
        outputs = [each | label_fields(join.leds_on(chip, each["name"])) for each in outputs]
    return {
        "chip": chip.name,
        "address": chip.address,
        **({} if chip.port is None else {"port": chip.port}),
        "summary": chip.view.summary(sample)[0],
        "settings": chip.view.settings(sample),
        "registers": registers,
        "outputs": outputs,
    }
