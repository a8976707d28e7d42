"""Reads the analog channels of a sigrok session. Each is a series of zip members of 32-bit floats."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ..edges.capture import Capture
from ..edges.rates import stored_samplerate
from ..sigrok.session import SigrokSession, read_device
from ..sources.archive import Archive, damaged
from ..sources.files import opened
from .capture import AnalogCapture, with_traces
from .trace import AnalogTrace


def open_session(archive: Archive, samplerate: Fraction | None, vdd: float | None) -> Capture:
    device = read_device(archive)
    rate = samplerate or stored_samplerate(device.get("samplerate"), "zip member 'metadata'")
    numbers = {int(match[1]) for name in archive.sizes if (match := re.match(r"analog-1-(\d{1,9})-", name))}
    traces: list[AnalogTrace] = []
    for number in sorted(numbers):
        members = archive.numbered(f"analog-1-{number}-", first=1)
        length, rest = divmod(sum(archive.sizes[name] for name in members), 4)
        if rest:
            raise damaged(members[-1], f"is truncated inside sample {length}")
        name = device.get(f"analog{number}") or f"A{len(traces)}"
        traces.append(AnalogTrace(name, rate, 0.0, length, partial(_read, archive, members)))
    if "capturefile" in device and any(name.startswith(device["capturefile"]) for name in archive.sizes):
        return with_traces(SigrokSession(archive, samplerate), traces, vdd)
    return AnalogCapture(SigrokSession.format, traces, vdd, None)


def _read(archive: Archive, members: list[str]) -> Iterator[bytes]:
    with opened(archive.path) as file:
        for name in members:
            yield from archive.blocks(file, name)
