"""Copies the decoders to where sigrok looks for them, and removes them again."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import LedlintError
from ..models import CHIPS, DECODERS_FOLDER
from ..writing import check_target, replacing
from . import dsview

DECODERS = tuple(sorted({model.decoder for model in CHIPS}))
_FOLDERS = (*DECODERS, "common/ledlint")
_COMMON_INIT = "common/__init__.py"
# Tells an install from a copy of the sources. Releases up to 1.1.0 left no receipt, and lack the other file.
_RECEIPT = "common/ledlint/installed.txt"
_NEWER_THAN_RECEIPTS = "common/ledlint/device.py"
_RECEIPT_TEXT = "ledlint installed these decoders. Its next install replaces them, with any changes.\n"
_SIGROK_CLI_TIMEOUT_S = 60
_ZIP_README = """\
ledlint's decoders for PulseView, sigrok-cli and DSView: {}

Copy the folder "decoders" into this folder, creating it if need be, and restart PulseView:

  Windows         %LOCALAPPDATA%\\libsigrokdecode
  Linux, macOS    ~/.local/share/libsigrokdecode

DSView has its own: "decoders" beside the program, or ../share/libsigrokdecode4DSL/decoders from it.

If a "decoders" folder is there already, merge the two, and keep any common/__init__.py that it has.
"""


def user_folder() -> Path:
    """Returns the folder where sigrok looks for a user's decoders, under GLib's user data directory."""
    base = os.environ.get("XDG_DATA_HOME") or (
        os.environ.get("LOCALAPPDATA") if sys.platform == "win32" else None
    )
    return Path(base or Path.home() / ".local" / "share") / "libsigrokdecode" / "decoders"


def dsview_folder() -> Path:
    folder = dsview.find_folder()
    if not folder:
        raise LedlintError(f"DSView was not found; give its folder with --dir: {dsview.FOLDER_HINT}")
    return folder


def install(target: Path) -> Iterator[str]:
    """Copies the decoders to `target`, replacing only ledlint's files, and yields messages for the user."""
    try:
        _refuse_sources(target)
        for folder in _FOLDERS:
            if os.path.lexists(target / folder) and not _is_ours(target / folder):
                raise LedlintError(f"{target / folder} is not ledlint's; move it away, or use --dir")
        (target / "common").mkdir(parents=True, exist_ok=True)
        # The files are staged inside `common`, which sigrok ignores, so an interrupted copy does no harm.
        with tempfile.TemporaryDirectory(prefix=".ledlint-", dir=target / "common") as staging:
            for name in _files():
                (Path(staging) / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(DECODERS_FOLDER / name, Path(staging) / name)
            (Path(staging) / _RECEIPT).write_text(_RECEIPT_TEXT, "utf-8")
            for name in (*_FOLDERS, _COMMON_INIT):
                _remove_if_ours(target / name)
                if not os.path.lexists(target / name):
                    os.replace(Path(staging) / name, target / name)
    except OSError as error:
        cure = "run this as an administrator" if dsview.is_decoder_folder(target) else "choose another --dir"
        raise LedlintError(f"{target}: cannot install there: {error.strerror}; {cure}") from None
    yield f"Installed {', '.join(DECODERS)} in {target}"
    if dsview.is_decoder_folder(target):
        yield "Restart DSView to see them."
        return
    if target.resolve() != user_folder().resolve():
        yield "Set SIGROKDECODE_DIR to that folder, unless sigrok looks there already."
    yield _try_loading(target)
    if folder_of_dsview := dsview.find_folder():
        yield f"DSView looks only in {folder_of_dsview}; `ledlint install --dsview` puts them there."
    else:
        yield f"For DSView, give its own folder with --dir: {dsview.FOLDER_HINT}."


def uninstall(target: Path) -> Iterator[str]:
    try:
        _refuse_sources(target)
        removed = [name for name in (*_FOLDERS, _COMMON_INIT) if _remove_if_ours(target / name)]
        if _COMMON_INIT in removed:
            for compiled in (target / "common").glob("__pycache__/__init__.*.pyc"):
                compiled.unlink()
        for empty in ("common/__pycache__", "common") if removed else ():
            with suppress(OSError):
                (target / empty).rmdir()
    except OSError as error:
        raise LedlintError(
            f"{target}: cannot remove the decoders: {error.strerror}; check its permissions"
        ) from None
    yield (
        f"Removed ledlint's decoders from {target}"
        if removed
        else f"None of ledlint's decoders is in {target}"
    )


def write_zip(path: str) -> Iterator[str]:
    check_target(path)
    with replacing(path, binary=True) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", _ZIP_README.format(", ".join(DECODERS)))
        for name in _files():
            archive.writestr(f"decoders/{name}", (DECODERS_FOLDER / name).read_bytes())
        archive.writestr(f"decoders/{_RECEIPT}", _RECEIPT_TEXT)
    yield f"Wrote {path}; its README.txt says where to unpack it."


def _files() -> list[str]:
    """Returns the files to install, relative to the decoders' folder."""
    found = (path for folder in _FOLDERS for path in (DECODERS_FOLDER / folder).rglob("*.py"))
    return sorted([*(path.relative_to(DECODERS_FOLDER).as_posix() for path in found), _COMMON_INIT])


def _refuse_sources(target: Path) -> None:
    """The decoders in a clone or in an installed package look like an install, but are the originals."""
    package = {"decoders": "analyze", "ledlint_decoders": "ledlint"}.get(target.resolve().name)
    is_beside_checker = package and (target.resolve().parent / package / "models.py").is_file()
    lacks_receipt = (target / _NEWER_THAN_RECEIPTS).exists() and not (target / _RECEIPT).exists()
    if is_beside_checker or lacks_receipt:
        raise LedlintError(
            f"{target} is where a clone or package of ledlint keeps its own copy of the sources, which it "
            "did not install; choose another --dir"
        )


def _is_ours(path: Path) -> bool:
    """Whether ledlint installed this file or package, going by a phrase that only its own files contain."""
    marker = path / "__init__.py" if path.is_dir() else path
    signatures = (b"ledlint_decoders", b"the ledlint decoders share", b"Installed by ledlint")
    return marker.is_file() and any(signature in marker.read_bytes() for signature in signatures)


def _remove_if_ours(path: Path) -> bool:
    if not _is_ours(path):
        return False
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()
    return True


def _try_loading(target: Path) -> str:
    """Asks sigrok-cli whether it loads the decoders. Returns a message, or raises if one does not load."""
    sigrok_cli = shutil.which("sigrok-cli")
    if not sigrok_cli:
        return "sigrok-cli is not on the PATH, so loading them was not tried. Restart PulseView to see them."
    environment = {name: value for name, value in os.environ.items() if name != "SIGROKDECODE_DIR"}
    if target.resolve() != user_folder().resolve():
        environment["SIGROKDECODE_DIR"] = str(target.resolve())
    try:
        listed = subprocess.run(
            [sigrok_cli, "-L"],
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_SIGROK_CLI_TIMEOUT_S,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"sigrok-cli did not run ({error}), so loading them was not tried."
    names = {line.split()[0] for line in listed.stdout.splitlines() if line.strip()}
    missing = [name for name in DECODERS if name not in names]
    if missing:
        reason = listed.stderr.strip().partition("\n")[0] or "it gave no reason"
        raise LedlintError(
            f"sigrok-cli does not load {', '.join(missing)} ({reason}); `sigrok-cli -L -l 4` says more"
        )
    return "sigrok-cli loads them. Restart PulseView to see them."
