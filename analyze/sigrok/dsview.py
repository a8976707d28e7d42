"""Where DSView, the program of the DSLogic analyzers, keeps its decoders. It has no user folder."""

import os
import shutil
from pathlib import Path

_LIBRARY = "libsigrokdecode4DSL"
# From the folder of the program: on Windows and macOS, and on Linux.
_BESIDE = ("decoders", f"../share/{_LIBRARY}/decoders")
_USUAL_PROGRAMS = (
    "/usr/local/bin/DSView",
    "/Applications/DSView.app/Contents/MacOS/DSView",
    r"C:\Program Files\DSView\DSView.exe",
    r"C:\Program Files (x86)\DSView\DSView.exe",
)
WHERE = f"`decoders` beside the DSView program, or `../share/{_LIBRARY}/decoders` from it"


def find_folder() -> Path | None:
    programs = filter(None, map(shutil.which, ("DSView", "dsview", *_USUAL_PROGRAMS)))
    places = (Path(os.path.realpath(program)).parent / each for program in programs for each in _BESIDE)
    return next((place.resolve() for place in places if place.is_dir()), None)


def is_its_folder(folder: Path) -> bool:
    folder = folder.resolve()
    return folder.parent.name == _LIBRARY or any(
        folder.with_name(name).is_file() for name in ("DSView", "DSView.exe")
    )
