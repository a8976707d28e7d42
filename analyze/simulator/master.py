"""What the stand-ins for I2C libraries have in common."""

import os
from collections.abc import Sequence

from .bench import Bench, Read, Reply, Write, period_ns

# Linux and MicroPython agree on these numbers. Python's `errno` has the host's, and may lack some.
EIO, ENODEV, EINVAL, EPROTO, EREMOTEIO = 5, 19, 22, 71, 121
# A scan leaves out the addresses that the I2C specification reserves.
_SCANNED = range(0x08, 0x78)


class Master:
    """An I2C controller with a clock of its own. A subclass names the errors that its library raises."""

    _address_refused = ENODEV
    _data_refused = EIO

    def __init__(self, bench: Bench, hertz: float) -> None:
        period_ns(hertz)
        self._bench, self._hertz = bench, hertz

    def _try(self, messages: Sequence[Write | Read], stop: bool = True) -> list[Reply]:
        self._bench.set_clock(self._hertz)
        return self._bench.transfer(messages, stop)

    def _preview(self, message: Write | Read) -> Reply:
        self._bench.set_clock(self._hertz)
        return self._bench.preview(message)

    def _transfer(self, *messages: Write | Read, stop: bool = True) -> bytes:
        """Returns the bytes that the last message read, or raises OSError after a NACK."""
        last = self._try(messages, stop)[-1]
        self._raise_if_refused(last)
        return last.data

    def _raise_if_refused(self, reply: Reply) -> None:
        if reply.refused is not None:
            raise os_error(self._data_refused if reply.refused else self._address_refused)

    def _answers(self, address: int) -> bool:
        return self._try([Write(address, b"")])[0].refused is None

    def _scan(self) -> list[int]:
        return list(filter(self._answers, _SCANNED))


def os_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))
