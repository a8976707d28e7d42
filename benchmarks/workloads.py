"""Large synthesized captures for the benchmark. Each is made once, and kept."""

import random
import shutil
import struct
import subprocess
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ledlint.readers import Edges
from ledlint.sigrok.session_file import write_session
from scope import Scope
from synth import MHZ, MS, SECOND, I2cTiming, Matrix, SemPulse, Wave

DENSE_RATE = 24 * MHZ
ONE_MEGAHERTZ = I2cTiming(low=625, high=375, su_dat=375, hd_sta=375, su_sta=375, su_sto=375, buf=1000)
SHORT_LOW = replace(ONE_MEGAHERTZ, low=375, high=625, su_dat=250)


def _repeated(first: Wave, loop: Wave, rate: int, seconds: float) -> Iterator[Edges]:
    head, body = first.rows(rate), loop.rows(rate)
    yield head
    for offset in range(head.end, round(seconds * rate) - body.end // 2, body.end):
        yield Edges(body.samples[1:] + offset, body.levels[1:], offset + body.end)


class Workloads:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def dense(self, seconds: int, faulty: bool = False, burst: int = 192) -> Path:
        """An IS31FL3733 refreshed without pause at 1 MHz with random values, in bursts of this many bytes."""
        path = self.folder / f"dense_{seconds}s_{burst}{'_faulty' * faulty}.sr"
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

    def corpus(self, source: Path, copies: int) -> Path:
        folder = self.folder / f"corpus_{copies}_{source.stem}"
        folder.mkdir(exist_ok=True)
        for number in range(copies):
            shutil.copyfile(source, folder / f"{number:03}.sr")
        return folder

    def _save(self, path: Path, names: list[str], rate: int, blocks: Iterator[Edges]) -> None:
        write_session(self.folder / "draft", names, rate, blocks)
        (self.folder / "draft").rename(path)
