"""Writes down a simulation as a buslog."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ..readers.logs.buslog import NO_STOP
from ..writing import check_target, replacing

_HEADING = ("# buslog 1", "# Written by a ledlint simulation.")


class Option(NamedTuple):
    """A reading option that the log states, with the name that it has in the API."""

    name: str
    value: str


class Journal:
    """The lines of a buslog that states its own `options`, and the path of its `board` if it has one."""

    def __init__(self, options: Iterable[Option], board: Path | None) -> None:
        self._board = board
        self._lines = [f"O {name.replace('_', '-')} {value}" for name, value in options]
        # Waits in a row are added up, so that a loop which polls the time writes only one line.
        self._waited_ns = 0
        self._last_line_lacks_stop = False

    def lines(self, folder: str) -> Iterator[str]:
        """The log for a file in this folder.

        The board's path is relative to it, so both can move together.
        """
        yield from _HEADING
        if self._board:
            on_same_drive = Path(folder).drive == self._board.drive
            path = Path(os.path.relpath(self._board, folder)) if on_same_drive else self._board
            yield f"O board {quote(path.as_posix(), safe='/:')}"
        yield from self._lines
        if self._waited_ns:
            yield self._wait_line()

    def save(self, path: str) -> None:
        """It replaces the log of an earlier simulation, but no other capture."""
        if not is_journal(path):
            check_target(path)
        with replacing(path) as file:
            file.writelines(f"{line}\n" for line in self.lines(os.path.dirname(os.path.realpath(path))))

    def message(self, address: int, is_read: bool, data: bytes, was_refused: bool, stop: bool) -> None:
        """If the message `was_refused`, its last byte got the NACK."""
        line = ("R " if is_read else "W ") + (bytes((address,)) + data).hex(" ").upper() + "!" * was_refused
        if self._last_line_lacks_stop and not self._waited_ns:
            line = f"{self._lines.pop().removesuffix(NO_STOP)}; {line}"
        self._add(line if stop else f"{line} {NO_STOP}")
        self._last_line_lacks_stop = not stop

    def wait(self, nanoseconds: int) -> None:
        self._waited_ns += nanoseconds

    def clock(self, hertz: float) -> None:
        self._add(f"F {hertz}")

    def spif(self, high: bool) -> None:
        self._add("H" if high else "L")

    def pin(self, name: str, high: bool) -> None:
        self._add(f"P {name.upper()} {high:d}")

    def mark(self, name: str) -> None:
        self._add(f"M {name}")

    def power_cycle(self) -> None:
        self._add("C")

    def _add(self, line: str) -> None:
        if self._waited_ns:
            self._lines.append(self._wait_line())
        self._lines.append(line)
        self._waited_ns, self._last_line_lacks_stop = 0, False

    def _wait_line(self) -> str:
        microseconds, nanoseconds = divmod(self._waited_ns, 1000)
        return f"D {microseconds}.{nanoseconds:03}".rstrip("0").rstrip(".")


def is_journal(path: str) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, errors="replace") as file:
        return all(file.readline(len(line) + 1) == f"{line}\n" for line in _HEADING)
