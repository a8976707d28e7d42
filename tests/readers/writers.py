"""Waveforms written in each format, and captures read back whole."""

import io
import json
import random
import struct
import zipfile
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ledlint.readers import open_capture


class Wave(NamedTuple):
    rows: list  # (sample, levels)
    length: int
    rate: int | Fraction | None
    names: tuple = ("SCL", "SDA")

    def dense(self):
        samples, levels = zip(*self.rows, strict=True)
        return np.repeat(np.array(levels, np.uint8), np.diff([*samples, self.length]))

    def flips(self, bit):
        return [sample for (_, a), (sample, b) in pairwise(self.rows) if (a ^ b) >> bit & 1]

    def cells(self, levels):
        return [str(levels >> bit & 1) for bit in range(len(self.names))]


def random_wave(rate=24_000_000, edges=200, seed=0, steps=(3, 40), pause=0):
    chance = random.Random(seed)
    rows = [(0, 3)]
    for index in range(edges):
        step = chance.randint(*steps) + (chance.randint(0, pause) if index % 25 == 0 else 0)
        rows.append((rows[-1][0] + step, rows[-1][1] ^ chance.choice((1, 1, 2, 2, 3))))
    return Wave(rows, rows[-1][0] // 8 * 8 + 16, rate)


def read(path, channels=None, **options):
    return read_capture(open_capture(str(path), **options), channels)


def read_capture(capture, channels=None):
    """Also holds the reader to the promises of `Edges`."""
    channels = range(min(len(capture.channels), 64)) if channels is None else channels
    rows, end = [], 0
    for block in capture.edges(channels):
        assert block.samples.dtype == np.int64
        assert block.levels.dtype == np.min_scalar_type(2 ** len(channels) - 1)
        assert block.end >= end
        assert np.all((block.samples >= end) & (block.samples < block.end))
        assert 0 <= capture.progress <= 1
        rows += zip(block.samples.tolist(), block.levels.tolist(), strict=True)
        end = block.end
    assert rows[0][0] == 0
    assert all(a[0] < b[0] and a[1] != b[1] for a, b in pairwise(rows))
    return Wave(rows, end, capture.samplerate, tuple(capture.channels))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def sr_members(wave, chunk_bytes=1000):
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(wave.names, 1))
    data = wave.dense().tobytes()
    starts = range(0, len(data), chunk_bytes)
    return {
        "version": "2",
        "metadata": f"[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate={wave.rate} Hz\n"
        f"{probes}unitsize=1\n",
        **{f"logic-1-{number}": data[start : start + chunk_bytes] for number, start in enumerate(starts, 1)},
    }


def dsl_members(wave, block_bytes=100):
    starts = range(0, -(-wave.length // 8), block_bytes)
    header = (
        f"[version]\nversion = 3\n[header]\ndevice mode = 0\ntotal samples = {wave.length}\n"
        f"total blocks = {len(starts)}\nsamplerate = {wave.rate} Hz\ntrigger pos = 0\n"
    )
    members = {}
    for bit, name in enumerate(wave.names):
        header += f"probe{3 * bit} = {name}\n"
        data = np.packbits(wave.dense() >> bit & 1, bitorder="little").tobytes()
        members |= {f"L-{3 * bit}/{n}": data[start : start + block_bytes] for n, start in enumerate(starts)}
    return {"header": header, **members}


def sal_run(samples):
    number, later = samples - 1, []
    while number >= 0x40:
        later.insert(0, number & 0x7F | (0x80 if later else 0))
        number >>= 7
    return bytes([number | (0x40 if later else 0), *later])


def sal_channel(wave, bit, version, chunk_samples, kept=None):
    starts = range(0, wave.length, chunk_samples)
    data = struct.pack("<8siiBdQd", b"<SALEAE>", version, 100, 1, wave.rate, 0, 0)
    data += struct.pack("<BQBQ", 1, kept[0], 1, kept[1]) if kept else bytes(2)
    data += struct.pack("<Q", len(starts))
    flips = wave.flips(bit)
    for first in starts:
        end = min(first + chunk_samples, wave.length)
        level = (wave.rows[0][1] >> bit) + sum(flip <= first for flip in flips) & 1
        borders = [first, *(flip for flip in flips if first < flip < end), end]
        runs = b"".join(sal_run(b - a) for a, b in pairwise(borders))
        if version == 1:
            data += struct.pack("<6Q", first, end, end - first, wave.rate, 1, len(runs)) + runs
            data += struct.pack("<QQQI", 1, 0, 0, level)
        else:
            data += struct.pack("<QQHQ", first, end, level, len(runs)) + runs
    return data


def sal_members(wave, version=1, chunk_samples=1000, kept=None, **meta):
    bits = range(len(wave.names))
    rows = [{"name": wave.names[bit], "channel": {"type": "Digital", "deviceChannel": bit}} for bit in bits]
    files = [{"type": "Digital", "deviceChannel": bit, "file": f"./digital-{bit}.bin"} for bit in bits]
    return {
        "meta.json": json.dumps({"version": 16, "binData": files, "data": {"rowsSettings": rows, **meta}}),
        **{f"digital-{bit}.bin": sal_channel(wave, bit, version, chunk_samples, kept) for bit in bits},
    }


def saleae_binary(wave, bit, version=0, begin=0.0):
    times = [begin + flip / wave.rate for flip in wave.flips(bit)]
    level = wave.rows[0][1] >> bit & 1
    head = struct.pack("<QId", 1, level, wave.rate) if version else struct.pack("<I", level)
    span = struct.pack(f"<ddQ{len(times)}d", begin, begin + wave.length / wave.rate, len(times), *times)
    return struct.pack("<8sii", b"<SALEAE>", version, 0) + head + span


def timed_csv(wave, spell="{:.9f}".format, title="Time [s]", separator=",", begin=0.0, closing=True):
    rows = [*wave.rows, (wave.length, wave.rows[-1][1])] if closing else wave.rows
    lines = [[spell(begin + float(sample / wave.rate)), *wave.cells(levels)] for sample, levels in rows]
    return "".join(separator.join(line) + "\n" for line in [[title, *wave.names], *lines])


def iso_time(seconds):
    whole, nanoseconds = divmod(round(seconds * 1e9) + 999_990_123, 10**9)
    moment = datetime(2024, 12, 31, 23, 59, 59) + timedelta(seconds=whole)
    return f"{moment.isoformat()}.{nanoseconds:09}+00:00"


def sigrok_csv(wave):
    head = (
        f"; CSV generated by libsigrok 0.5.2\n; Channels (2/8): {', '.join(wave.names)}\n"
        f"; Samplerate: {wave.rate / 1e6:g} MHz\nlogic,logic\n"
    )
    return head + "".join(",".join(wave.cells(levels)) + "\n" for levels in wave.dense().tolist())


def sigrok_git_csv(wave, dedup=False, packet=4096, header=True):
    """With time=true. Times are cut off from a float, and count the rows that were written."""
    power = next(power for power in range(5) if 1000**power >= wave.rate)
    unit = ["samples", "milliseconds", "microseconds", "nanoseconds", "picoseconds"][power]
    dense = wave.dense().tolist()
    kept = [
        levels
        for at, levels in enumerate(dense)
        if not dedup or at % packet in (0, packet - 1) or at == len(dense) - 1 or levels != dense[at - 1]
    ]
    head = (
        f"; CSV generated by libsigrok 0.6.0\n; Channels (2/2): {', '.join(wave.names)}\n"
        f"; Samplerate: {wave.rate / 1e6:g} MHz\n"
    )
    rows = [[str(int(at / wave.rate * 1000**power)), *wave.cells(levels)] for at, levels in enumerate(kept)]
    return head * header + "".join(",".join(row) + "\n" for row in [[unit, "logic", "logic"], *rows])


def dsview_csv(wave, spell="{:.15g}".format):
    head = f"; CSV, generated by DSView\n; Channels (2/16)\n; Sample rate: {wave.rate / 1e6:g} MHz\n"
    return head + timed_csv(wave, spell, "Time(s)", closing=False)


def waveforms_csv(wave, raw=False):
    head = (
        f"#Digilent WaveForms Logic Analyzer {'Raw Data' if raw else 'Acquisition'}\n"
        f"#Sample rate: {float(wave.rate):g}Hz\n#Samples: {wave.length}\n\n"
        f"Time (s),{'Data' if raw else ','.join(('Bus', *wave.names))}\n"
    )
    cells = [[str(levels)] if raw else [f"h{levels}", *wave.cells(levels)] for levels in range(4)]
    return head + "".join(
        ",".join([repr(float((sample - 100) / wave.rate)), *cells[levels]]) + "\n"
        for sample, levels in enumerate(wave.dense().tolist())
    )


def vcd(wave, timescale="1 ns", per_second=10**9, begin=0):
    identifiers = "b#"  # these also start other kinds of token
    text = f"$timescale {timescale} $end\n$scope module top $end\n"
    text += "".join(f"$var wire 1 {i} {name} $end\n" for i, name in zip(identifiers, wave.names, strict=True))
    text += "$upscope $end\n$enddefinitions $end\n"
    for sample, levels in [*wave.rows, (wave.length, None)]:
        text += f"#{begin + round(Fraction(sample * per_second) / wave.rate)}\n"
        if levels is not None:
            text += "{}b\nb{} #\n".format(*wave.cells(levels))
    return text


def every_format(wave):
    """File contents, by a name for each format."""
    return {
        "sr": zipped(sr_members(wave)),
        "dsl": zipped(dsl_members(wave)),
        "sal-1": zipped(sal_members(wave, 1)),
        "sal-2": zipped(sal_members(wave, 2)),
        "sal-3": zipped(sal_members(wave, 3)),
        "sal-4": zipped(sal_members(wave, 4)),
        "logic-2": timed_csv(wave).encode(),
        "logic-2-negative": timed_csv(wave, begin=-2.577828).encode(),
        "logic-2-iso": timed_csv(wave, iso_time).encode(),
        "logic-1": timed_csv(wave, "{:.15f}".format, "Time[s]", ", ", 59.829, closing=False).encode(),
        "sigrok-csv": sigrok_csv(wave).encode(),
        "sigrok-git-csv": sigrok_git_csv(wave).encode(),
        "dsview-csv": dsview_csv(wave).encode(),
        "waveforms": waveforms_csv(wave).encode(),
        "vcd-1ns": vcd(wave).encode(),
        "vcd-100ps": vcd(wave, "100ps", 10**10, begin=12345678901).encode(),
        "vcd-1fs": vcd(wave, "\n\t1 fs\n", 10**15).encode(),
    }


def saved(folder, content, name="capture"):
    path = folder / name
    if isinstance(content, dict):
        content = zipped(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
