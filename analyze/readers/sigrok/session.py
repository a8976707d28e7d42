"""sigrok and PulseView `.sr` sessions: a zip of a key file and raw samples."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...errors import LedlintError
from ..edges.capture import Capture, Edges
from ..edges.rates import stored_samplerate
from ..edges.samples import EdgeFinder
from ..sources.archive import Archive, damaged
from ..sources.files import opened, quoted
from ..sources.limits import MAX_CHANNELS
from ..sources.refusals import NO_SAMPLES
from .keyfile import Section, read_keyfile

# Each block costs the decoders a fixed time, so sparse stretches are joined.
_ROWS_IN_A_BLOCK = 16384
_SAMPLES_IN_A_BLOCK = 1 << 27


def read_device(archive: Archive) -> Section:
    """Check the session's version, and return the metadata of its only device."""
    version = archive.header("version").strip()
    if version not in (b"1", b"2"):
        raise LedlintError(
            f"sigrok session version {quoted(version)} is not known, only 1 and 2 are; export it as VCD"
        )
    sections = read_keyfile(archive, "metadata")
    if "device 1" not in sections:
        raise damaged("metadata", "has no section [device 1]")
    if "capturefile" in sections.get("device 2", ()):
        raise LedlintError("the session holds several devices; save each one in a file of its own")
    return sections["device 1"]


class SigrokSession(Capture):
    """The logic channels of a sigrok `.sr` session as a capture."""

    format = "sigrok session"

    def __init__(self, archive: Archive, samplerate: Fraction | None) -> None:
        self._archive = archive
        device = read_device(archive)
        if "capturefile" not in device:
            if device.number("total analog", 0):
                raise LedlintError(NO_SAMPLES)
            raise damaged("metadata", "lacks the key 'capturefile'")

        stem = device["capturefile"]
        self._members = [stem] if stem in archive.sizes else archive.numbered(f"{stem}-", first=1)
        self._bytes = sum(archive.sizes[name] for name in self._members)
        if not self._bytes:
            raise LedlintError(NO_SAMPLES)
        self._unitsize = device.number("unitsize")
        if not 1 <= self._unitsize <= MAX_CHANNELS // 8:
            raise damaged("metadata", f"gives a unitsize of {self._unitsize}, not 1 to {MAX_CHANNELS // 8}")
        if self._bytes % self._unitsize:
            raise damaged(self._members[-1], f"is truncated inside sample {self._bytes // self._unitsize}")

        # Old drivers name more probes than a sample has bits.
        width = 8 * self._unitsize
        names = {number - 1: name for number, name in device.probes().items() if 1 <= number <= width}
        if not names:
            names = dict.fromkeys(range(min(width, device.number("total probes", 0) or width)), "")
        self._bits = list(names)
        self.channels = [name or f"D{bit}" for bit, name in names.items()]
        self.samplerate = samplerate or stored_samplerate(device.get("samplerate"), "zip member 'metadata'")

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        finder = EdgeFinder(self._unitsize, [self._bits[channel] for channel in channels])
        given = 0
        self.progress = 0.0
        with opened(self._archive.path) as file:
            for name in self._members:
                for block in self._archive.blocks(file, name):
                    if finder.rows >= _ROWS_IN_A_BLOCK or finder.length - given >= _SAMPLES_IN_A_BLOCK:
                        given = finder.length
                        self.progress = given * self._unitsize / self._bytes
                        yield finder.take()
                    finder.feed(block)
        self.progress = 1.0
        yield finder.take()
