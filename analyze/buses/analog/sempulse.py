"""A SemPulse line with a trace: its pulses are also held to the chip's input levels."""

import numpy as np

from ...models import timebase, wire
from ...readers.analog.line import Line
from ...settings import Settings
from ..recorder import Recorder
from ..sempulse import SemPulseRun
from ..wiring import Wiring
from .findings import Scale, Sight, beyond, input_levels, level_breach
from .probe import measure
from .rules import SPIF_V_IH, SPIF_V_IL

# A far shorter level is noise, or too short a pulse, and is reported as that.
_SHORTEST_NS = wire.SHORTEST_NS // 2


class AnalogSemPulseRun(SemPulseRun):
    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase,
        levels: int,
        lines: dict[str, Line],
        scale: Scale,
    ) -> None:
        super().__init__(wiring, recorder, settings, clock, levels)
        self._line = lines["SPIF"]
        self._scale = scale

    def finish(self, end: int) -> None:
        super().finish(end)
        (model,), line = self.models(), self._line
        v_il, v_ih = input_levels(model, line)
        shown = {"SPIF": (line, {"V_IL": v_il, "V_IH": v_ih})}
        kinds = ((False, SPIF_V_IL, "a low on SPIF", v_il), (True, SPIF_V_IH, "a high on SPIF", v_ih))
        for edges in measure(line):
            edges = edges[edges["phase"] >= self._scale.clock.floor(_SHORTEST_NS)]
            for is_high, rule, what, limit in kinds:
                failing = np.flatnonzero(
                    (edges["rises"] == is_high) & beyond(edges["level"], limit, is_high, line)
                )
                if len(failing):
                    start, length = (float(edges[key][failing[0]]) for key in ("sample", "phase"))
                    sight = Sight(shown, (start, start + length), self._scale)
                    finding = level_breach(rule, sight, "SPIF", what, edges["level"][failing], limit)
                    model.report(finding)
