"""Opening a capture file for analysis, with one measure of progress for the opening and the analysis."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from ..errors import LedlintError
from ..readers import Capture, find_captures, open_capture, spooled
from ..settings import Settings
from .analysis import Analysis, analyse
from .blocks import Progress, keep_freed_memory
from .recorder import Recorder
from .runner import MakeRecorder


def open_with_progress(
    path: str, settings: Settings, progress: Progress | None = None, live: bool = False
) -> tuple[Capture, Progress | None]:
    """The capture, and the progress callback for analysing it.

    A text file is read through on opening, which counts as the first half of the work. `live` says that the
    caller can follow a capture that is still arriving.
    """
    if settings.refusal:
        raise LedlintError(settings.refusal)
    spent = 0.0

    def while_opening(share: float) -> None:
        nonlocal spent
        spent = max(spent, share / 2)
        if progress:
            progress(spent)

    keep_freed_memory()
    capture = open_capture(
        path,
        settings.samplerate,
        settings.unitsize,
        settings.vdd,
        settings.address_bits,
        while_opening,
        settings.time_unit,
        live,
    )
    return capture, (lambda share: progress(spent + share * (1 - spent))) if progress else None


@contextmanager
def analyse_file(
    path: str,
    settings: Settings,
    progress: Progress | None = None,
    make_recorder: MakeRecorder = Recorder,
    live: bool = False,
) -> Iterator[Analysis]:
    """Analyse one capture. Inside the `with` block even a stream can be rerun, and errors name the file.

    With `live`, a capture that is still arriving is left unread: it gives a `SoFar`, for a `Follower`.
    """
    try:
        # A Saleae binary export is a folder that holds one capture.
        only, *more = find_captures([path])
        if more:
            raise LedlintError(f"this folder holds {len(more) + 1} captures; name one of them")
        source, progress = open_with_progress(only, settings, progress, live)
        if live and source.is_live:
            from .live.following import SoFar

            yield SoFar(source, settings, [], 0, None)
            return
        with closing(spooled(source)) as capture:
            yield analyse(capture, settings, progress, make_recorder)
    except LedlintError as error:
        raise LedlintError(f"{path}: {error}") from None
