"""Stand-ins for CircuitPython's `busio.I2C` and `digitalio.DigitalInOut`."""

from typing import Any

from .bench import Bench, Read, Write
from .buffers import bytes_of, space_in
from .master import Master


class BusioI2C(Master):
    """As on a CircuitPython board, a transfer needs the lock. Blinka does not insist on that."""

    def __init__(self, bench: Bench, frequency: float) -> None:
        super().__init__(bench, frequency)
        self._is_locked = self._is_released = False

    def __enter__(self) -> "BusioI2C":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def deinit(self) -> None:
        self._is_released = True

    def try_lock(self) -> bool:
        self._require_bus()
        was_locked, self._is_locked = self._is_locked, True
        return not was_locked

    def unlock(self) -> None:
        self._require_bus()
        self._is_locked = False

    def probe(self, address: int) -> bool:
        self._require_lock()
        return self._answers(_seven_bits(address))

    def scan(self) -> list[int]:
        self._require_lock()
        return self._scan()

    def writeto(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        self._require_lock()
        self._transfer(Write(_seven_bits(address), bytes_of(buffer, start, end)))

    def readfrom_into(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        self._require_lock()
        space = _space_for_a_read(buffer, start, end)
        space[:] = self._transfer(Read(_seven_bits(address), len(space)))

    def writeto_then_readfrom(
        self,
        address: int,
        out_buffer: Any,
        in_buffer: Any,
        *,
        out_start: int = 0,
        out_end: int | None = None,
        in_start: int = 0,
        in_end: int | None = None,
    ) -> None:
        self._require_lock()
        address, space = _seven_bits(address), _space_for_a_read(in_buffer, in_start, in_end)
        sent = bytes_of(out_buffer, out_start, out_end)
        space[:] = self._transfer(Write(address, sent), Read(address, len(space)))

    def _require_bus(self) -> None:
        if self._is_released:
            raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")

    def _require_lock(self) -> None:
        self._require_bus()
        if not self._is_locked:
            raise RuntimeError("Function requires lock")


class DigitalInOut:
    """A pin of the microcontroller that is wired to a pin of the chips."""

    direction = pull = drive_mode = None

    def __init__(self, bench: Bench, name: str) -> None:
        self._bench, self._name = bench, bench.pin_named(name)

    @property
    def value(self) -> bool:
        return self._bench.get_pin(self._name)

    @value.setter
    def value(self, level: object) -> None:
        self._bench.set_pin(self._name, bool(level))

    def switch_to_output(self, value: object = False, drive_mode: object = None) -> None:
        self.value = value

    def switch_to_input(self, pull: object = None) -> None:
        """The line keeps its level."""

    def deinit(self) -> None:
        """The line keeps its level."""


def _seven_bits(address: int) -> int:
    """A board drops the eighth bit without a word, and so calls another address."""
    return address & 0x7F


def _space_for_a_read(buffer: Any, start: int, end: int | None) -> memoryview:
    space = space_in(buffer, start, end)
    if not space.nbytes:
        raise ValueError("buffer length must be >= 1")
    return space
