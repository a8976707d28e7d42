"""Copying the decoders to where sigrok looks, and removing them again."""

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
_BRIDGE = "common/__init__.py"
_CONFIRM_TIMEOUT_S = 60
_ZIP_README = """\
ledlint's decoders for PulseView, sigrok-cli and DSView: {}

Copy the folder "decoders" into this folder, creating it if need be, and restart PulseView:

  Windows         %LOCALAPPDATA%\\libsigrokdecode
  Linux, macOS    ~/.local/share/libsigrokdecode

DSView has its own: "decoders" beside the program, or ../share/libsigrokdecode4DSL/decoders from it.

If a "decoders" folder is there already, merge the two, and keep any common/__init__.py that it has.
"""


def user_folder() -> Path:
    """Below GLib's user data directory."""
    base = os.environ.get("XDG_DATA_HOME") or (
        os.environ.get("LOCALAPPDATA") if sys.platform == "win32" else None
    )
    return Path(base or Path.home() / ".local" / "share") / "libsigrokdecode" / "decoders"


def dsview_folder() -> Path:
    folder = dsview.find_folder()
    if not folder:
        raise LedlintError(f"DSView was not found; give its folder with --dir: {dsview.WHERE}")
    return folder


def install(target: Path) -> Iterator[str]:
    try:
        _refuse_own_source(target)
        for folder in _FOLDERS:
            if os.path.lexists(target / folder) and not _is_ours(target / folder):
                raise LedlintError(f"{target / folder} is not ledlint's; move it away, or use --dir")
        (target / "common").mkdir(parents=True, exist_ok=True)
        # sigrok ignores what is inside `common`, so a copy that is cut short there does no harm.
        with tempfile.TemporaryDirectory(prefix=".ledlint-", dir=target / "common") as staging:
            for name in _files():
                (Path(staging) / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(DECODERS_FOLDER / name, Path(staging) / name)
            for name in (*_FOLDERS, _BRIDGE):
                _remove(target / name)
                if not os.path.lexists(target / name):
                    os.replace(Path(staging) / name, target / name)
    except OSError as error:
        cure = "run this as an administrator" if dsview.is_its_folder(target) else "choose another --dir"
        raise LedlintError(f"{target}: cannot install there: {error.strerror}; {cure}") from None
    yield f"Installed {', '.join(DECODERS)} in {target}"
    if dsview.is_its_folder(target):
        yield "Restart DSView to see them."
        return
    if target.resolve() != user_folder().resolve():
        yield "Set SIGROKDECODE_DIR to that folder, unless sigrok looks there already."
    yield _confirm(target)
    if folder_of_dsview := dsview.find_folder():
        yield f"DSView looks only in {folder_of_dsview}; `ledlint install --dsview` puts them there."
    else:
        yield f"For DSView, give its own folder with --dir: {dsview.WHERE}."


def uninstall(target: Path) -> Iterator[str]:
    try:
        _refuse_own_source(target)
        removed = [name for name in (*_FOLDERS, _BRIDGE) if _remove(target / name)]
        if _BRIDGE in removed:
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
    yield f"Wrote {path}; its README.txt says where to unpack it."


def _files() -> list[str]:
    found = (path for folder in _FOLDERS for path in (DECODERS_FOLDER / folder).rglob("*.py"))
    return sorted([*(path.relative_to(DECODERS_FOLDER).as_posix() for path in found), _BRIDGE])


def _refuse_own_source(target: Path) -> None:
    if any(
        (target / folder).parent.resolve() == (DECODERS_FOLDER / folder).parent.resolve()
        for folder in _FOLDERS
    ):
        raise LedlintError(f"{target} is where ledlint keeps its own copy; choose another --dir")


def _is_ours(path: Path) -> bool:
    """Each of our packages names ledlint in a way that someone else's decoder has no cause to."""
    marker = path / "__init__.py" if path.is_dir() else path
    signs = (b"ledlint_decoders", b"the ledlint decoders share", b"Installed by ledlint")
    return marker.is_file() and any(sign in marker.read_bytes() for sign in signs)


def _remove(path: Path) -> bool:
    if not _is_ours(path):
        return False
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()
    return True


def _confirm(target: Path) -> str:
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
            timeout=_CONFIRM_TIMEOUT_S,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"sigrok-cli did not run ({error}), so loading them was not tried."
    names = {line.split()[0] for line in listed.stdout.splitlines() if line.strip()}
    missing = [name for name in DECODERS if name not in names]
    if missing:
        said = listed.stderr.strip().partition("\n")[0] or "it gave no reason"
        raise LedlintError(
            f"sigrok-cli does not load {', '.join(missing)} ({said}); `sigrok-cli -L -l 4` says more"
        )
    return "sigrok-cli loads them. Restart PulseView to see them."
