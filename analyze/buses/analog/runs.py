"""Starting the run of a bus whose lines have analog traces."""

from ...models import timebase
from ...readers import Capture
from ...readers.analog.capture import AnalogCapture
from ...settings import BUS_LINES, Settings
from ..recorder import Recorder
from ..run import Run
from ..wiring import Wiring
from .findings import SampleMap
from .i2c import AnalogI2cRun
from .sempulse import AnalogSemPulseRun

_RUNS: dict[str, type[AnalogI2cRun | AnalogSemPulseRun]] = {
    "i2c": AnalogI2cRun,
    "sempulse": AnalogSemPulseRun,
}


def analog_run(
    capture: Capture,
    wiring: Wiring,
    recorder: Recorder,
    settings: Settings,
    clock: timebase.Timebase | None,
    levels: int,
) -> Run | None:
    """A run that also measures volts, or None if the bus has no traces, or they have no sample rate."""
    if not (isinstance(capture, AnalogCapture) and clock):
        return None
    channels = {name.upper(): wiring.lines[name] for name in BUS_LINES[wiring.bus]}
    lines = {name: capture.lines[channel] for name, channel in channels.items() if channel in capture.lines}
    if not lines or not all(line.trace.samplerate for line in lines.values()):
        return None
    sample_map = SampleMap(capture, next(iter(lines.values())))
    return _RUNS[wiring.bus](wiring, recorder, settings, clock, levels, lines, sample_map)
