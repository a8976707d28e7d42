"""Names files that are mistaken for captures: other tools' formats, our own output and Git LFS pointers."""

import os
import re
from typing import NamedTuple

from ..errors import LedlintError
from .sources.compressed import SUFFIX, unpacking
from .sources.files import opened

_START_BYTES = 4096
# These are the first CSV columns of check, decode and decode --bus. Later releases may add more.
_OWN_TITLES = (
    "path,status,rule,severity,chip,address,",
    "time_s,chip,address,op,page,register,",
    "time_s,bus,address,read,acked,data,",
)
_OWN_DOCUMENT = re.compile(
    r'\{\s*"schema": \d+,|\{"time_s": [^,]+, "(?:chip|bus)": |<\?xml [^>]*>\s*<testsuites name="ledlint"'
)
_LFS_POINTER = re.compile(r"version https://git-lfs\.github\.com/spec/v\d+\r?\n")


class _Foreign(NamedTuple):
    """A format that ledlint does not read, and how to get one that it does."""

    name: str
    cure: str
    # The start of the file matches this. A pattern of text is tried on the decoded start.
    signature: bytes | str
    extension: str = ""  # It is needed too, where the signature alone is too common.


_AS_CSV = "save the waveforms as CSV on the oscilloscope"
_WFMCONVERT = "or convert it with `wfmconvert csv FILE` (pip install RigolWFM)"
_RIGOL_WFM = "a Rigol waveform (.wfm)", f"{_AS_CSV}, {_WFMCONVERT}"
_FST = (
    "an FST waveform",
    "convert it with GTKWave's `fst2vcd FILE > FILE.vcd`, or have the simulator write VCD",
)
_AS_BUSLOG = "record SCL and SDA with a logic analyzer, or write the messages as a buslog (docs/logs.md)"
_FOREIGN = (
    _Foreign(
        "a Tektronix waveform (.isf)",
        f"{_AS_CSV}, {_WFMCONVERT}",
        rb":?(?:WFMP(?:RE)?|WFMO(?:UTPRE)?):|[ -~]{20,}?;:CURVE? ",
    ),
    _Foreign("a Tektronix waveform (.wfm)", _AS_CSV, rb"(?:\x0f\x0f|\xf0\xf0):WFM#"),
    _Foreign("a LeCroy waveform (.trc)", f"{_AS_CSV}, {_WFMCONVERT}", rb"[ -~]{0,40}WAVEDESC\0"),
    _Foreign(*_RIGOL_WFM, rb"\x01\xff\xff\xff|[\xa1\xa5]\xa5(?:\0\0|8\0|\xa4\x01)"),
    _Foreign(*_RIGOL_WFM, rb"\x02\0\0\0", ".wfm"),
    _Foreign("an Owon waveform (.bin)", _AS_CSV, rb"SPB[A-Z]", ".bin"),
    _Foreign(*_FST, rb"\0{7}\x01\x49"),
    _Foreign(*_FST, rb"\xfe\0", ".fst"),  # compressed as a whole
    _Foreign("a GHDL waveform (.ghw)", "run the simulation with --vcd=FILE", rb"GHDLwave\n"),
    _Foreign(
        "a table of decoded messages from a Total Phase Beagle",
        _AS_BUSLOG,
        r'(?ms).*^"?(?:# ?)?Level"?[,;\t]"?Index"?[,;\t]"?(?:[hm]:)+s\.ms',
    ),
    _Foreign(
        "a transcript of a Bus Pirate's terminal",
        _AS_BUSLOG,
        r"(?ms).*^(?:(?:I2C|HiZ)> ?(?:[\[{(m]|\r?$)|I2C START BIT|Bus Pirate v\d)"
        r"|\s*\[0x[0-9A-F]{2}[-+](?:0x|[\[\]])",
    ),
    _Foreign(
        "the raw output of LTspice or another circuit simulator",
        "export the voltages as text, resample them at a fixed step, and save that as CSV",
        r"(?s)Title: .*\nPlotname: ",
    ),
    _Foreign(
        "an LTspice export of several runs",
        "export one run, resample its voltages at a fixed step, and save that as CSV",
        r"time\t.*\nStep Information:",
    ),
    _Foreign(
        "an LTspice export of a frequency sweep",
        "run a transient analysis, resample its voltages at a fixed step, and save that as CSV",
        r"Freq\.\t[VI]",
    ),
)


def is_own_output(path: str) -> bool:
    start = _start(path)
    # A spreadsheet may have saved it again, with quotes or another separator.
    titles = re.sub(r"[;\t]", ",", start.replace('"', ""))
    return titles.startswith(_OWN_TITLES) or bool(_OWN_DOCUMENT.match(start))


def is_lfs_pointer(path: str) -> bool:
    return bool(_LFS_POINTER.match(_start(path)))


def refuse_lookalike(path: str) -> None:
    """Raise `LedlintError` for a broken link, a Git LFS pointer, ledlint's own output or a foreign format."""
    if os.path.islink(path) and not os.path.exists(path):
        raise LedlintError(
            f"it is a link to {os.readlink(path)}, which leads nowhere; correct the link or remove it"
        )
    start = first_bytes(path)
    # No lookalike is a zip file, and most captures are.
    if start.startswith(b"PK\3\4"):
        return
    if is_lfs_pointer(path):
        raise LedlintError("it is a Git LFS pointer, not the capture itself; run `git lfs pull`")
    if is_own_output(path):
        raise LedlintError("it is ledlint's own output; give the capture that it was made from")
    text, name = _as_text(start), SUFFIX.sub("", path).lower()
    for each in _FOREIGN:
        signature = each.signature
        match = re.match(signature, text) if isinstance(signature, str) else re.match(signature, start)
        if match and name.endswith(each.extension):
            raise LedlintError(f"it is {each.name}, which ledlint does not read; {each.cure}")


def first_bytes(path: str) -> bytes:
    """Return the start of a file's content, or b"" if it is unreadable. Opening it reports that problem."""
    if not os.path.isfile(path):
        return b""
    try:
        with opened(path) as file, unpacking(file) as content:
            return content.read(_START_BYTES)
    except LedlintError:
        return b""


def _start(path: str) -> str:
    return _as_text(first_bytes(path))


def _as_text(start: bytes) -> str:
    # Windows PowerShell redirects output as UTF-16, and LTspice writes it without a byte-order mark.
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        return start.decode("utf-16", "replace")
    return start.decode("utf-16-le" if re.match(rb"(?:[ -~]\0){4}", start) else "utf-8-sig", "replace")
