"""Opening a capture in PulseView, with the decoders attached and nothing installed."""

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
# PulseView 0.4.2 aborts if it lays out its window between making a segment and filling it. On a busy
# machine that is a few starts in a hundred, so four in a row mean another cause.
_MOST_STARTS = 4
# That comes within the first second. A window that was in use is not reopened unasked.
STARTING_S = 5
_USUAL_PLACES = (
    "/Applications/PulseView.app/Contents/MacOS/pulseview",
    r"C:\Program Files\sigrok\PulseView\pulseview.exe",
    r"C:\Program Files (x86)\sigrok\PulseView\pulseview.exe",
)


class Session(NamedTuple):
    capture: Path
    setup: Path
    notices: list[str]


def find_pulseview() -> str:
    chosen = os.environ.get("LEDLINT_PULSEVIEW")
    found = next(filter(None, map(shutil.which, [chosen] if chosen else ["pulseview", *_USUAL_PLACES])), None)
    if not found:
        raise LedlintError(
            "PulseView was not found; install it (apt-get install pulseview, or from "
            "https://sigrok.org/wiki/Downloads), or set LEDLINT_PULSEVIEW to the program"
        )
    return found


@contextmanager
def prepared(analysis: Analysis, path: str) -> Iterator[Session]:
    """A sigrok session is opened as it is, where PulseView can; anything else, as a temporary copy."""
    names = dict(enumerate(analysis.capture.channels))
    as_it_is = (
        isinstance(_logic_of(analysis), SigrokSession)
        and os.path.isfile(path)
        and analysis.clock
        and not analysis.settings.samplerate
        and _plain_names(names) == names
    )
    notices: list[str] = []
    with tempfile.TemporaryDirectory(prefix="ledlint-") as folder:
        capture, setup = Path(path).absolute(), Path(folder) / "session.pvs"
        try:
            if not as_it_is:
                capture = Path(folder) / f"{_plain(Path(path).stem)}.sr"
                names = _convert(analysis, capture, notices)
            setup.write_text("\n".join(setup_lines(attachments(analysis), names)) + "\n", "ascii")
        except OSError as error:
            raise LedlintError(f"cannot write a copy for PulseView: {error.strerror}; set TMPDIR") from None
        yield Session(capture, setup, notices)


def _logic_of(analysis: Analysis) -> Capture | None:
    """The capture's logic channels, if the buses need no others."""
    capture = analysis.capture
    if not isinstance(capture, AnalogCapture):
        return capture
    used = {channel for wiring in analysis.wirings for channel in wiring.lines.values()}
    is_logic = capture.logic and max(used) < len(capture.logic.channels) and used.isdisjoint(capture.lines)
    return capture.logic if is_logic else None


def show(pulseview: str, session: Session) -> None:
    """Returns when PulseView is closed."""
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


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9 ./#+_-]", "_", name).strip() or "_"


def _plain_names(names: dict[int, str]) -> dict[int, str]:
    """PulseView's set-up refers to channels by name, so each must be unique."""
    plain = [_plain(name) for name in names.values()]
    return {
        index: name + f" #{index}" * (plain.count(name) > 1) for index, name in zip(names, plain, strict=True)
    }


def _convert(analysis: Analysis, target: Path, notices: list[str]) -> dict[int, str]:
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
    names = _plain_names({channel: capture.channels[channel] for channel in channels})
    blocks = (
        Edges(-(-samples // step), levels, -(-end // step))
        for samples, levels, end in capture.edges(channels)
    )
    write_session(target, list(names.values()), rate, blocks)
    return names
