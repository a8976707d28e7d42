"""Python's buffers as MicroPython and CircuitPython take them."""

from typing import Any


def bytes_of(buffer: Any, start: int = 0, end: int | None = None) -> bytes:
    """The bytes of a slice. As on a microcontroller, a string is a buffer and a list is not."""
    return memoryview(buffer.encode() if isinstance(buffer, str) else buffer)[start:end].tobytes()


def space_in(buffer: Any, start: int = 0, end: int | None = None) -> memoryview:
    """The bytes of a slice, for a read to fill."""
    view = memoryview(buffer)[start:end]
    if view.readonly:
        raise TypeError("object with buffer protocol required; a read needs a buffer that can be written")
    return view.cast("B")
