"""Finds the decoder folder of DSView, the program of the DSLogic analyzers. It has no folder per user."""

import os
import shutil
from pathlib import Path

_LIBRARY = "libsigrokdecode4DSL"
# These are relative to the program's folder. The first is for Windows and macOS, the second for Linux.
_DECODER_FOLDERS = ("decoders", f"../share/{_LIBRARY}/decoders")
_USUAL_PROGRAMS = (
    "/usr/local/bin/DSView",
    "/Applications/DSView.app/Contents/MacOS/DSView",
    r"C:\Program Files\DSView\DSView.exe",
    r"C:\Program Files (x86)\DSView\DSView.exe",
)
FOLDER_HINT = f"`decoders` beside the DSView program, or `../share/{_LIBRARY}/decoders` from it"


def find_folder() -> Path | None:
    programs = filter(None, map(shutil.which, ("DSView", "dsview", *_USUAL_PROGRAMS)))
    places = (
        Path(os.path.realpath(program)).parent / each for program in programs for each in _DECODER_FOLDERS
    )
    return next((place.resolve() for place in places if place.is_dir()), None)


def is_decoder_folder(folder: Path) -> bool:
    folder = folder.resolve()
    return folder.parent.name == _LIBRARY or any(
        folder.with_name(name).is_file() for name in ("DSView", "DSView.exe")
    )
