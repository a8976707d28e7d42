"""Large synthesized captures for the benchmark. Each is made once, and kept."""

import json
import os
import random
import shutil
import struct
import subprocess
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ledlint.readers import Edges, open_capture
from ledlint.sigrok.session_file import write_session
from ledlint.writing import replacing
from scope import Scope
from synth import MHZ, MS, SECOND, I2cTiming, Matrix, SemPulse, Wave

DENSE_RATE = 24 * MHZ
ONE_MEGAHERTZ = I2cTiming(low=625, high=375, su_dat=375, hd_sta=375, su_sta=375, su_sto=375, buf=1000)
SHORT_LOW = replace(ONE_MEGAHERTZ, low=375, high=625, su_dat=250)


def real_recordings(kind: str) -> Path | None:
    """The folder of third-party recordings of this kind, if LEDLINT_REAL_DATA says where they are."""
    return Path(os.environ["LEDLINT_REAL_DATA"], kind) if "LEDLINT_REAL_DATA" in os.environ else None


def _repeated(first: Wave, loop: Wave, rate: int, seconds: float) -> Iterator[Edges]:
    head, body = first.rows(rate), loop.rows(rate)
    yield head
    for offset in range(head.end, round(seconds * rate) - body.end // 2, body.end):
        yield Edges(body.samples[1:] + offset, body.levels[1:], offset + body.end)


def _saleae_chunks(source: Path, channel: int) -> Iterator[bytes]:
    """Each has its range, its first level and its runs. Every run here fits in three bytes."""
    start, level = 0, None
    for samples, levels, end in open_capture(str(source)).edges([channel]):
        level = int(levels[0]) if len(samples) and samples[0] == start else level
        runs = np.diff([start, *samples[samples > start], end]) - 1
        sizes = 1 + (runs >= 2**6) + (runs >= 2**13)
        first = runs >> 7 * (sizes - 1) | np.where(sizes > 1, 0x40, 0)
        octets = np.column_stack((first, runs >> 7 & 0x7F | 0x80, runs & 0x7F)).astype(np.uint8)
        data = octets[np.column_stack((sizes > 0, sizes > 2, sizes > 1))].tobytes()
        yield struct.pack("<QQHQ", start, end, level, len(data)) + data
        start, level = end, int(levels[-1]) if len(levels) else level


class Workloads:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def dense(self, seconds: int, faulty: bool = False, burst: int = 192) -> Path:
        """An IS31FL3733 refreshed without pause at 1 MHz with random values, in bursts of this many bytes."""
        path = self.folder / f"dense_{seconds}s_{burst}_{'faulty' if faulty else 'clean'}.sr"
        if not path.exists():
            timing, values = SHORT_LOW if faulty else ONE_MEGAHERTZ, random.Random(1)
            start, frames = Matrix(timing), Matrix(timing, lead=1000)
            start.power_up()
            while frames.now < 100 * MS:
                frames.page(1)
                for register in range(0, 192, burst):
                    frames.send(register, *values.randbytes(burst))
            self._save(path, ["SCL", "SDA"], DENSE_RATE, _repeated(start, frames, DENSE_RATE, seconds))
        return path

    def other_device(self, seconds: int, address: int, register: int) -> Path:
        """One that is no LED driver, written and read without pause at 1 MHz."""
        path = self.folder / f"other_{seconds}s_{address:02X}_{register:02X}.sr"
        if not path.exists():
            polls, values = Matrix(ONE_MEGAHERTZ, lead=1000), random.Random(1)
            polls.address = address
            while polls.now < 100 * MS:
                polls.send(register, 0x25)
                polls.fetch(register, *values.randbytes(4))
            self._save(path, ["SCL", "SDA"], DENSE_RATE, _repeated(Matrix(), polls, DENSE_RATE, seconds))
        return path

    def sempulse(self, seconds: int) -> Path:
        """SC644 writes without pause, sampled at 4 MHz."""
        path = self.folder / f"sempulse_{seconds}s.sr"
        if not path.exists():
            writes, values = SemPulse(asleep=False), random.Random(1)
            while writes.now < SECOND:
                writes.write(values.choice((1, 2)), values.randrange(4, 32))
            self._save(path, ["SPIF"], 4 * MHZ, _repeated(SemPulse(), writes, 4 * MHZ, seconds))
        return path

    def analog(self, seconds: int) -> Path:
        """An oscilloscope's view of an IS31FL3733 refreshed without pause, as Saleae exports it."""
        folder = self.folder / f"analog_{seconds}s"
        if not folder.exists():
            frame, scope = Matrix(), Scope(50 * MHZ, rise=200)
            frame.page(1)
            frame.send(0x00, *range(192))
            draft = self.folder / "analog_draft"
            draft.mkdir(exist_ok=True)
            for number, volts in enumerate(scope.traces(frame).values()):
                count = -(-seconds * scope.rate // len(volts))
                with open(draft / f"analog_{number}.bin", "wb") as file:
                    file.write(
                        struct.pack("<8siidQQQ", b"<SALEAE>", 0, 1, 0, scope.rate, 1, count * len(volts))
                    )
                    file.writelines([volts.tobytes()] * count)
            draft.rename(folder)
        return folder

    def converted(self, source: Path, form: str) -> Path:
        path = source.with_suffix("." + form)
        if not path.exists():
            draft = self.folder / "draft"
            subprocess.run(["sigrok-cli", "-i", source, "-O", form, "-o", draft], check=True)
            draft.rename(path)
        return path

    def logic_2_csv(self, source: Path) -> Path:
        path = source.with_suffix(".logic2.csv")
        if not path.exists():
            with replacing(str(path)) as file:
                file.write("Time [s],SCL,SDA\n")
                for samples, levels, _ in open_capture(str(source)).edges([0, 1]):
                    rows = zip((samples / DENSE_RATE).tolist(), levels.tolist(), strict=True)
                    file.writelines(f"{time:.9f},{level & 1},{level >> 1}\n" for time, level in rows)
        return path

    def saleae(self, source: Path) -> Path:
        path = source.with_suffix(".sal")
        if not path.exists():
            lines = [{"type": "Digital", "deviceChannel": number} for number in range(2)]
            files = [line | {"file": f"./digital-{number}.bin"} for number, line in enumerate(lines)]
            rows = [{"name": name, "channel": line} for name, line in zip(("SCL", "SDA"), lines, strict=True)]
            with (
                replacing(str(path), binary=True) as file,
                zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
            ):
                meta = {"version": 16, "binData": files, "data": {"rowsSettings": rows}}
                archive.writestr("meta.json", json.dumps(meta))
                for number in range(2):
                    chunks = list(_saleae_chunks(source, number))
                    head = struct.pack("<8siiBdQd2xQ", b"<SALEAE>", 4, 100, 1, DENSE_RATE, 0, 0, len(chunks))
                    archive.writestr(f"digital-{number}.bin", b"".join([head, *chunks]))
        return path

    def decoded(self, source: Path) -> Path:
        """What sigrok-cli's stock decoder prints of it, with sample numbers."""
        path = source.with_suffix(".txt")
        if not path.exists():
            stack = ["-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data", "--protocol-decoder-samplenum"]
            with replacing(str(path), binary=True) as file:
                subprocess.run(["sigrok-cli", "-i", source, *stack], stdout=file, check=True)
        return path

    def corpus(self, source: Path, copies: int) -> Path:
        folder = self.folder / f"corpus_{copies}_{source.stem}"
        folder.mkdir(exist_ok=True)
        for number in range(copies):
            shutil.copyfile(source, folder / f"{number:03}.sr")
        return folder

    def _save(self, path: Path, names: list[str], rate: int, blocks: Iterator[Edges]) -> None:
        write_session(self.folder / "draft", names, rate, blocks)
        (self.folder / "draft").rename(path)
