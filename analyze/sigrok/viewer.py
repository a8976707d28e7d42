"""Opens a capture in PulseView with the decoders attached, without installing them."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..buses.analysis import Analysis
from ..errors import LedlintError
from ..models import DECODERS_FOLDER, units
from ..readers import Capture, Edges
from ..readers.analog.capture import AnalogCapture
from ..readers.sigrok.session import SigrokSession
from .session_file import write_session
from .setup_file import attachments, setup_lines

# PulseView keeps every sample in memory.
MAX_SAMPLES = 2 * 10**9
_MOST_CHANNELS = 16
# PulseView 0.4.2 aborts if it lays out its window between making a segment and filling it, so it is started
# again. On a busy machine a few starts in a hundred abort. Four in a row must have another cause.
_MOST_STARTS = 4
# That abort comes within the first second. After this time the window was in use, and is not reopened.
STARTING_S = 5
_USUAL_PLACES = (
    "/Applications/PulseView.app/Contents/MacOS/pulseview",
    r"C:\Program Files\sigrok\PulseView\pulseview.exe",
    r"C:\Program Files (x86)\sigrok\PulseView\pulseview.exe",
)


class SessionFiles(NamedTuple):
    """The files that PulseView is started with, and notices about how they differ from the capture."""

    capture: Path
    setup: Path
    notices: list[str]


def find_pulseview() -> str:
    chosen = os.environ.get("LEDLINT_PULSEVIEW")
    found = next(filter(None, map(shutil.which, [chosen] if chosen else ["pulseview", *_USUAL_PLACES])), None)
    if not found:
        package = "apt-get install pulseview, or " if shutil.which("apt-get") else ""
        raise LedlintError(
            f"PulseView was not found; install it ({package}from https://sigrok.org/wiki/Downloads), "
            "or set LEDLINT_PULSEVIEW to the program"
        )
    return found


@contextmanager
def prepared(analysis: Analysis, path: str) -> Iterator[SessionFiles]:
    """Gives the files for PulseView, which last as long as the `with` block.

    A sigrok session is used directly if PulseView can show it as ledlint read it. Anything else is converted
    to a temporary session.
    """
    names = dict(enumerate(analysis.capture.channels))
    opens_directly = (
        isinstance(_logic_of(analysis), SigrokSession)
        and os.path.isfile(path)
        and analysis.clock
        and not analysis.settings.samplerate
        and _safe_unique_names(names) == names
    )
    notices: list[str] = []
    with tempfile.TemporaryDirectory(prefix="ledlint-") as folder:
        capture, setup = Path(path).absolute(), Path(folder) / "session.pvs"
        try:
            if not opens_directly:
                capture = Path(folder) / f"{_safe_name(Path(path).stem)}.sr"
                names = _convert(analysis, capture, notices)
            setup.write_text("\n".join(setup_lines(attachments(analysis), names)) + "\n", "ascii")
        except OSError as error:
            raise LedlintError(f"cannot write a copy for PulseView: {error.strerror}; set TMPDIR") from None
        yield SessionFiles(capture, setup, notices)


def _logic_of(analysis: Analysis) -> Capture | None:
    """Returns the capture's logic channels, or None if a bus needs an analog channel."""
    capture = analysis.capture
    if not isinstance(capture, AnalogCapture):
        return capture
    used = {channel for wiring in analysis.wirings for channel in wiring.lines.values()}
    is_logic = capture.logic and max(used) < len(capture.logic.channels) and used.isdisjoint(capture.lines)
    return capture.logic if is_logic else None


def show(pulseview: str, session: SessionFiles) -> None:
    """Runs PulseView, and returns when it is closed."""
    command = [pulseview, "-c", "-D", "-i", str(session.capture), "-s", str(session.setup)]
    environment = os.environ | {"SIGROKDECODE_DIR": str(DECODERS_FOLDER)}
    for _ in range(_MOST_STARTS):
        started = time.monotonic()
        try:
            status = subprocess.run(command, env=environment).returncode
        except OSError as error:
            raise LedlintError(
                f"{pulseview} did not start: {error.strerror}; check its installation"
            ) from None
        aborted_on_starting = status == -signal.SIGABRT and time.monotonic() - started < STARTING_S
        if not aborted_on_starting:
            break
    if status:
        raise LedlintError(
            f"PulseView ended with status {status}; check that it runs by itself, and has a display"
        )


def _safe_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9 ./#+_-]", "_", name).strip() or "_"


def _safe_unique_names(names: dict[int, str]) -> dict[int, str]:
    """Makes channel names safe for the set-up file, and unique, because it refers to channels by name."""
    safe = [_safe_name(name) for name in names.values()]
    return {
        index: name + f" #{index}" * (safe.count(name) > 1) for index, name in zip(names, safe, strict=True)
    }


def _convert(analysis: Analysis, target: Path, notices: list[str]) -> dict[int, str]:
    """Writes the capture as a sigrok session and returns its channel names. It adds to `notices`."""
    capture = analysis.capture
    channels = list(range(len(capture.channels)))
    if len(channels) > _MOST_CHANNELS:
        channels = sorted({channel for wiring in analysis.wirings for channel in wiring.lines.values()})
        notices.append(f"only the buses' {len(channels)} channels are shown, of {len(capture.channels)}")
    step = -(-analysis.end // MAX_SAMPLES)
    rate = max(round(capture.samplerate / step), 1) if capture.samplerate else None
    if step > 1 and rate:
        notices.append(f"shown at {units.frequency(rate)} to fit in memory, so short pulses may be lost")
    if capture.origin_s:
        notices.append(f"PulseView's time 0 is {units.duration(capture.origin_s)} in ledlint's reports")
    names = _safe_unique_names({channel: capture.channels[channel] for channel in channels})
    blocks = (
        Edges(-(-samples // step), levels, -(-end // step))
        for samples, levels, end in capture.edges(channels)
    )
    write_session(target, list(names.values()), rate, blocks)
    return names
