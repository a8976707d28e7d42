"""A stand-in for `smbus2.SMBus`, on a Linux controller that turns SMBus calls into plain I2C messages."""

import ctypes
import operator
from collections.abc import Sequence
from typing import Any

from .bench import Bench, Read, Write
from .master import EINVAL, EPROTO, EREMOTEIO, Master, os_error

# These limits are those of Linux's i2c-dev.
_LONGEST_BLOCK, _LONGEST_MESSAGE, _MOST_MESSAGES = 32, 8192, 42
_READ_FLAG = 0x0001
# I2C_FUNC_I2C, and every SMBus call from the block process call to the I2C block write. PEC is not among
# them.
_FUNCTIONS = 0x0FFF8001


class SMBus(Master):
    """As in smbus2, a number that is too large for its byte or word loses its high bits."""

    # A Raspberry Pi gives this for every NACK.
    _address_refused = _data_refused = EREMOTEIO
    funcs = _FUNCTIONS

    def __init__(self, bench: Bench, hertz: float) -> None:
        super().__init__(bench, hertz)
        self._is_open = True

    def __enter__(self) -> "SMBus":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def open(self, bus: int | str) -> None:
        self._is_open = True

    def close(self) -> None:
        self._is_open = False

    def enable_pec(self, enable: bool = True) -> None:
        raise OSError("SMBUS_PEC is not a feature")

    pec = property(lambda self: 0, enable_pec)

    def write_quick(self, i2c_addr: int, force: bool | None = None) -> None:
        self._call(i2c_addr, b"")

    def read_byte(self, i2c_addr: int, force: bool | None = None) -> int:
        self._require_bus(i2c_addr)
        return self._transfer(Read(i2c_addr, 1))[0]

    def write_byte(self, i2c_addr: int, value: int, force: bool | None = None) -> None:
        self._call(i2c_addr, _bytes(value))

    def read_byte_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        return self._call(i2c_addr, _bytes(register), 1)[0]

    def write_byte_data(self, i2c_addr: int, register: int, value: int, force: bool | None = None) -> None:
        self._call(i2c_addr, _bytes(register, value))

    def read_word_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        return int.from_bytes(self._call(i2c_addr, _bytes(register), 2), "little")

    def write_word_data(self, i2c_addr: int, register: int, value: int, force: bool | None = None) -> None:
        self._call(i2c_addr, _bytes(register, value, value >> 8))

    def process_call(self, i2c_addr: int, register: int, value: int, force: bool | None = None) -> int:
        return int.from_bytes(self._call(i2c_addr, _bytes(register, value, value >> 8), 2), "little")

    def read_block_data(self, i2c_addr: int, register: int, force: bool | None = None) -> list[int]:
        return self._read_counted(i2c_addr, _bytes(register))

    def write_block_data(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> None:
        self._call(i2c_addr, _bytes(register, len(data)) + _block(data))

    def block_process_call(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> list[int]:
        return self._read_counted(i2c_addr, _bytes(register, len(data)) + _block(data))

    def read_i2c_block_data(
        self, i2c_addr: int, register: int, length: int, force: bool | None = None
    ) -> list[int]:
        if length > _LONGEST_BLOCK:
            raise ValueError(f"Desired block length over {_LONGEST_BLOCK} bytes")
        if length < 0:
            raise os_error(EINVAL)
        return list(self._call(i2c_addr, _bytes(register), length))

    def write_i2c_block_data(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> None:
        self._call(i2c_addr, _bytes(register) + _block(data))

    def i2c_rdwr(self, *i2c_msgs: Any) -> None:
        """Takes the `i2c_msg` objects of smbus2, and fills those that read."""
        self._require_bus(*(each.addr for each in i2c_msgs))
        if not 0 < len(i2c_msgs) <= _MOST_MESSAGES or any(each.len > _LONGEST_MESSAGE for each in i2c_msgs):
            raise os_error(EINVAL)
        replies = self._try(
            [
                Read(each.addr, each.len) if each.flags & _READ_FLAG else Write(each.addr, bytes(each))
                for each in i2c_msgs
            ]
        )
        self._raise_if_refused(replies[-1])
        for message, reply in zip(i2c_msgs, replies, strict=True):
            ctypes.memmove(message.buf, reply.data, len(reply.data))

    def _call(self, address: int, sent: bytes, length: int | None = None) -> bytes:
        """Writes, and then reads `length` bytes if that is given."""
        self._require_bus(address)
        if length is None:
            return self._transfer(Write(address, sent))
        return self._transfer(Write(address, sent), Read(address, length))

    def _read_counted(self, address: int, sent: bytes) -> list[int]:
        """In an SMBus block read, the first byte says how many more follow."""
        self._require_bus(address)
        self._transfer(Write(address, sent), stop=False)
        count = int.from_bytes(self._preview(Read(address, 1)).data, "little")
        is_valid = 0 < count <= _LONGEST_BLOCK
        data = self._transfer(Read(address, 1 + count if is_valid else 1))
        if not is_valid:
            raise os_error(EPROTO)
        return list(data[1:])

    def _require_bus(self, *addresses: int) -> None:
        if not self._is_open:
            # smbus2 passes its file descriptor, now None, to `ioctl`.
            raise TypeError("argument must be an int, or have a fileno() method; the bus is closed")
        if not all(0 <= address <= 0x7F for address in addresses):
            raise os_error(EINVAL)


def _bytes(*values: int) -> bytes:
    return bytes([operator.index(value) & 0xFF for value in values])


def _block(data: Sequence[int]) -> bytes:
    if len(data) > _LONGEST_BLOCK:
        raise ValueError(f"Data length cannot exceed {_LONGEST_BLOCK} bytes")
    return _bytes(*data)
