"""Stand-ins for MicroPython's `machine.I2C` and `machine.Pin`."""

from collections.abc import Iterable
from typing import Any

from .bench import Bench, Read, Write, period_ns
from .buffers import bytes_of, space_in
from .master import Master

_ADDRESS_SIZES = (8, 16, 24, 32)
# Where no chip drives SDA, a read gets the level of the pull-up.
_RELEASED = b"\xff"


class MachineI2C(Master):
    """It has the methods of `machine.I2C`, and the primitive ones that only `machine.SoftI2C` has."""

    def __init__(self, bench: Bench, freq: float) -> None:
        super().__init__(bench, freq)
        # The primitive methods build a message piece by piece. It is sent at the next START or STOP.
        self._has_started = False
        self._message: Write | Read | None = None

    def init(self, scl: object = None, sda: object = None, *, freq: float = 400_000) -> None:
        period_ns(freq)
        self._hertz = freq

    def deinit(self) -> None:
        """The simulated bus holds nothing that must be released."""

    def scan(self) -> list[int]:
        return self._scan()

    def readfrom(self, addr: int, nbytes: int, stop: bool = True, /) -> bytes:
        return self._transfer(Read(addr & 0x7F, nbytes), stop=stop)

    def readfrom_into(self, addr: int, buf: Any, stop: bool = True, /) -> None:
        space = space_in(buf)
        space[:] = self.readfrom(addr, len(space), stop)

    def writeto(self, addr: int, buf: Any, stop: bool = True, /) -> int:
        """Returns how many bytes were acknowledged. Only a refused address raises OSError."""
        data = bytes_of(buf)
        (reply,) = self._try([Write(addr & 0x7F, data)], stop)
        if reply.refused == 0:
            self._raise_if_refused(reply)
        return len(data) if reply.refused is None else reply.refused - 1

    def writevto(self, addr: int, vector: Iterable[Any], stop: bool = True, /) -> int:
        return self.writeto(addr, b"".join(map(bytes_of, vector)), stop)

    def readfrom_mem(self, addr: int, memaddr: int, nbytes: int, *, addrsize: int = 8) -> bytes:
        return self._transfer(Write(addr & 0x7F, _pointer(memaddr, addrsize)), Read(addr & 0x7F, nbytes))

    def readfrom_mem_into(self, addr: int, memaddr: int, buf: Any, *, addrsize: int = 8) -> None:
        space = space_in(buf)
        space[:] = self.readfrom_mem(addr, memaddr, len(space), addrsize=addrsize)

    def writeto_mem(self, addr: int, memaddr: int, buf: Any, *, addrsize: int = 8) -> None:
        self._transfer(Write(addr & 0x7F, _pointer(memaddr, addrsize) + bytes_of(buf)))

    def start(self) -> None:
        self._send_message(stop=False)
        self._has_started = True

    def stop(self) -> None:
        self._send_message(stop=True)
        self._has_started = False

    def write(self, buf: Any, /) -> int:
        """Returns how many bytes were acknowledged. The first byte after a START is the address."""
        data, before = bytes_of(buf), self._message
        if not data or not self._has_started or isinstance(before, Read):
            return 0
        if before:
            sent, self._message = 1 + len(before.data), Write(before.address, before.data + data)
        elif data[0] & 1:
            sent, self._message, data = 0, Read(data[0] >> 1, 0), data[:1]
        else:
            sent, self._message = 0, Write(data[0] >> 1, data[1:])
        refused = self._preview(self._message).refused
        return len(data) if refused is None else max(refused - sent, 0)

    def readinto(self, buf: Any, nack: bool = True, /) -> None:
        space, before, data = space_in(buf), self._message, b""
        if isinstance(before, Read):
            self._message = Read(before.address, before.length + len(space))
            data = self._preview(self._message).data[before.length :]
        space[:] = data.ljust(len(space), _RELEASED)

    def _send_message(self, stop: bool) -> None:
        message, self._message = self._message, None
        if message:
            self._try([message], stop)


class Pin:
    """A pin of the microcontroller that is wired to a pin of the chips."""

    IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN = 0, 1, 2, 1, 2

    def __init__(self, bench: Bench, name: str) -> None:
        self._bench, self._name = bench, bench.pin_named(name)

    def init(self, mode: int = -1, pull: int | None = -1, *, value: object = None) -> None:
        if value is not None:
            self.value(value)

    def value(self, level: object = None, /) -> int | None:
        if level is None:
            return int(self._bench.get_pin(self._name))
        self._bench.set_pin(self._name, bool(level))
        return None

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self.value())

    __call__, high, low = value, on, off


def _pointer(memaddr: int, addrsize: int) -> bytes:
    if addrsize not in _ADDRESS_SIZES:
        raise ValueError("invalid addrsize")
    return (memaddr & (1 << addrsize) - 1).to_bytes(addrsize // 8, "big")
