"""`ledlint.Simulator`, the public face of a `Bench`. `docs/simulator.md` is its manual."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from .. import api
from ..errors import LedlintError
from ..models import timebase
from .bench import Bench
from .busio import BusioI2C, DigitalInOut
from .clock import patched_time, routed_to, sleep_on
from .machine import MachineI2C, Pin
from .smbus import SMBus

# Results give this where they would name a capture's file.
_NAME = "simulation"


class Simulator:
    """Chips that start from reset, on a bus that answers a real driver.

    `chip` is a name such as "is31fl3733@50", or several. `board` gives the chips of a board instead. Other
    `options` describe the hardware, as `r_ext` does.
    """

    def __init__(
        self,
        chip: str | Iterable[str] | None = None,
        *,
        board: api.Path | api.BoardResult | None = None,
        **options: Any,
    ) -> None:
        self._bench = Bench({"chip": chip, "board": board, **options})

    def __repr__(self) -> str:
        chips = ", ".join(value for name, value in self._bench.parts.options if name == "chip")
        return f"<ledlint.Simulator of {chips} at {self.time_s:.6f} s>"

    def busio(self, scl: object = None, sda: object = None, *, frequency: float = 100_000) -> BusioI2C:
        """A stand-in for CircuitPython's `busio.I2C`."""
        return BusioI2C(self._bench, frequency)

    def machine(
        self, id: object = None, scl: object = None, sda: object = None, *, freq: float = 400_000
    ) -> MachineI2C:
        """A stand-in for MicroPython's `machine.I2C` and `machine.SoftI2C`."""
        return MachineI2C(self._bench, freq)

    def smbus(self, bus: object = None, force: bool = False, *, frequency: float = 100_000) -> SMBus:
        """A stand-in for `smbus2.SMBus`, already open."""
        return SMBus(self._bench, frequency)

    def digitalio(self, name: str) -> DigitalInOut:
        """A stand-in for CircuitPython's `digitalio.DigitalInOut`, wired to this pin."""
        return DigitalInOut(self._bench, name)

    def machine_pin(self, name: str) -> Pin:
        """A stand-in for MicroPython's `machine.Pin`, wired to this pin."""
        return Pin(self._bench, name)

    def set_pin(self, name: str, level: bool | int) -> None:
        """Drive SDB, IICRST, CAMHL or SPIF."""
        if level not in (0, 1):
            raise LedlintError(f"{level!r} is not a level; give 0 or 1")
        self._bench.set_pin(name, bool(level))

    def get_pin(self, name: str) -> bool:
        """Return whether a pin is high. The chips drive INTB, and a look at it takes 100 us."""
        return self._bench.get_pin(name)

    @property
    def time_s(self) -> float:
        """The simulated time since power-up."""
        return self._bench.now_ns / timebase.SECOND

    def sleep(self, seconds: float) -> None:
        """Let simulated time pass."""
        sleep_on(self._bench, seconds)

    def patch_time(self, *, clocks: bool = False) -> AbstractContextManager[None]:
        """Inside this `with` block, this thread's `time.sleep` lets simulated time pass and returns at once.

        With `clocks`, `time.monotonic` and `time.time` give the simulated time too.
        """
        return patched_time(self._bench, clocks)

    def mark(self, name: str) -> None:
        """Name this moment, for `state(at=name)`."""
        self._bench.mark(name)

    def open_led(self, output: str, address: int | None = None) -> None:
        """Break the LED at an output such as "SW1/CS2". The chip's next detection can find it."""
        self._bench.set_fault(output, "open", address)

    def short_led(self, output: str, address: int | None = None) -> None:
        """Short the LED at an output such as "SW1/CS2". The chip's next detection can find it."""
        self._bench.set_fault(output, "short", address)

    def repair_led(self, output: str, address: int | None = None) -> None:
        """Undo `open_led` or `short_led`."""
        self._bench.set_fault(output, None, address)

    def nack(self, address: int | None = None, *, byte: int = 0, after: int = 0, count: int = 1) -> None:
        """Leave `count` transfers unacknowledged, once `after` others have passed.

        `byte` 0 is the address, and 1 the first byte that is written. Transfers that are too short to have
        that byte, or go to another `address`, do not count.
        """
        self._bench.refuse(address, byte, after, count)

    def power_cycle(self) -> None:
        """Switch all chips off and on again."""
        self._bench.power_cycle()

    def check(self, *, config: api.Path | bool = False, **options: Any) -> api.CheckResult:
        """`ledlint.check` of all that has happened so far.

        `warnings` has the NACKs that have yet to happen.
        """
        with self._as_file() as path:
            result = api.check(path, config=config, **options)
        renamed: dict[str, Any] = {
            name: _renamed(table, path)
            for name, table in vars(result).items()
            if isinstance(table, pd.DataFrame)
        }
        unused = self._bench.unused_faults()
        text = "\n".join([*unused, str(result).replace(path, _NAME)])
        return replace(result, _text=text, warnings=[*result.warnings, *unused], **renamed)

    def state(
        self, *, at: float | str | None = None, config: api.Path | bool = False, **options: Any
    ) -> api.StateResult:
        """`ledlint.state`, now or `at` an earlier time or mark."""
        with self._as_file() as path:
            return api.state(path, at=at, config=config, **options)

    def stats(self, *, config: api.Path | bool = False, **options: Any) -> api.StatsResult:
        """`ledlint.stats` of all that has happened so far."""
        with self._as_file() as path:
            return api.stats(path, config=config, **options)

    def decode(self, *, bus: bool = False, config: api.Path | bool = False, **options: Any) -> pd.DataFrame:
        """`ledlint.decode` of all that has happened so far."""
        with self._as_file() as path:
            return api.decode(path, bus=bus, config=config, **options)

    def save(self, path: api.Path) -> None:
        """Write a buslog that names its chips, and so gives the same results with no options."""
        self._bench.journal.save(os.fsdecode(path))

    @contextmanager
    def _as_file(self) -> Iterator[str]:
        with routed_to(None), tempfile.TemporaryDirectory(prefix="ledlint-") as folder:
            path = os.path.join(folder, f"{_NAME}.buslog")
            self.save(path)
            try:
                yield path
            except LedlintError as error:
                raise LedlintError(str(error).replace(path, _NAME)) from None


def _renamed(table: pd.DataFrame, path: str) -> pd.DataFrame:
    return table.assign(path=table["path"].replace(path, _NAME)) if "path" in table else table
