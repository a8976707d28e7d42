"""Starting the run of a bus whose lines have analog traces."""

from ...models import timebase
from ...readers import Capture
from ...readers.analog.capture import AnalogCapture
from ...settings import BUS_LINES, Settings
from ..recorder import Recorder
from ..run import Run
from ..wiring import Wiring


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
    # Most captures have no volts, and start sooner without these modules.
    from .findings import SampleMap
    from .i2c import AnalogI2cRun
    from .sempulse import AnalogSemPulseRun

    run_type = AnalogI2cRun if wiring.bus == "i2c" else AnalogSemPulseRun
    sample_map = SampleMap(capture, next(iter(lines.values())))
    return run_type(wiring, recorder, settings, clock, levels, lines, sample_map)
