"""Running a SemPulse line that has an analog trace."""

import numpy as np

from ...models import Guess, timebase, wire
from ...readers.analog.line import Line
from ...settings import Settings
from ..recorder import Recorder
from ..sempulse import SemPulseRun
from ..wiring import Wiring
from .findings import (
    SampleMap,
    ShownLine,
    TraceExcerpt,
    input_levels,
    level_breach,
    level_guesses,
    violates_level,
)
from .meter import measure_edges
from .rules import SPIF_V_IH, SPIF_V_IL

# A shorter phase is already reported as noise or as too short a pulse, so its level is not checked.
_SHORTEST_NS = wire.SHORTEST_NS // 2


class AnalogSemPulseRun(SemPulseRun):
    """At the end of the capture, it also holds each low and high to the chip's input levels."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase,
        levels: int,
        lines: dict[str, Line],
        sample_map: SampleMap,
    ) -> None:
        super().__init__(wiring, recorder, settings, clock, levels)
        self._line = lines["SPIF"]
        self._sample_map = sample_map

    def guesses(self) -> list[Guess]:
        own = level_guesses(self._line, SPIF_V_IH, None)
        return own + [guess for guess in super().guesses() if guess.taken not in {each.taken for each in own}]

    def finish(self, end: int) -> None:
        super().finish(end)
        (chip,), line = self.candidates(), self._line
        v_il, v_ih = input_levels(chip, line)
        shown = {"SPIF": ShownLine(line, {"V_IL": v_il, "V_IH": v_ih})}
        kinds = ((False, SPIF_V_IL, "a low on SPIF", v_il), (True, SPIF_V_IH, "a high on SPIF", v_ih))
        for edges in measure_edges(line):
            edges = edges[edges["phase"] >= self._sample_map.clock.floor(_SHORTEST_NS)]
            for is_high, rule, what, limit in kinds:
                failing = np.flatnonzero(
                    (edges["rises"] == is_high) & violates_level(edges["level"], limit, is_high, line)
                )
                if len(failing):
                    start, length = (float(edges[key][failing[0]]) for key in ("sample", "phase"))
                    excerpt = TraceExcerpt(shown, (start, start + length), self._sample_map)
                    finding = level_breach(rule, excerpt, "SPIF", what, edges["level"][failing], limit)
                    chip.report(finding)
