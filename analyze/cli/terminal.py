"""Tells where a standard stream leads. Windows needs its own calls for that."""

import os
import sys
from typing import IO, Any

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    _ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4

    def _handle(stream: IO[Any]) -> wintypes.HANDLE:
        return wintypes.HANDLE(msvcrt.get_osfhandle(stream.fileno()))

    def _console_mode(stream: IO[Any]) -> int | None:
        """Returns None unless the stream is a console.

        `isatty` is not enough, since it is true for NUL too.
        """
        mode = wintypes.DWORD()
        if stream.isatty() and ctypes.windll.kernel32.GetConsoleMode(_handle(stream), ctypes.byref(mode)):
            return mode.value
        return None

    def enable_colour(stream: IO[Any]) -> bool:
        """Asks the console to obey colour codes, which it would otherwise print. Returns whether it does."""
        mode = _console_mode(stream)
        return mode is not None and bool(
            ctypes.windll.kernel32.SetConsoleMode(_handle(stream), mode | _ENABLE_VIRTUAL_TERMINAL_PROCESSING)
        )

    def have_same_target(one: IO[Any], other: IO[Any]) -> bool:
        """Pipes, consoles and NUL all have the file number 0, so `sameopenfile` takes them for one file."""
        if os.fstat(one.fileno()).st_ino:
            return os.path.sameopenfile(one.fileno(), other.fileno())
        if _console_mode(one) is not None:
            return _console_mode(other) is not None
        return bool(ctypes.windll.kernelbase.CompareObjectHandles(_handle(one), _handle(other)))

else:

    def enable_colour(stream: IO[Any]) -> bool:
        """Returns whether the stream is a terminal, which obeys colour codes without being asked."""
        return stream.isatty()

    def have_same_target(one: IO[Any], other: IO[Any]) -> bool:
        return os.path.sameopenfile(one.fileno(), other.fileno())
