"""Escaping, colours, times and columns, shared by the text formats."""

from collections.abc import Iterable, Iterator, Sequence

_COLOURS = {
    "error": 31,
    "fail": 31,
    "unreadable": 31,
    "warning": 33,
    "unresolved": 33,
    "pass": 32,
    "note": 36,
}


def printable(text: str) -> str:
    """Escapes control characters, so that a user's text is one line and safe for terminals and XML."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def shown_path(path: str) -> str:
    """Returns a path that is safe at the start of a log line, where a CI runner takes `::` for a command."""
    return printable("./" + path if path.lstrip().startswith("::") else path)


def paint(text: str, meaning: str, colour: bool) -> str:
    """Colours text by its meaning, a severity or a status. Any other meaning makes it bold."""
    return f"\x1b[{_COLOURS.get(meaning, 1)}m{text}\x1b[0m" if colour else text


def time_text(time_s: float | None, sample: int | None = None) -> str:
    """Formats a time in a capture. Without a time, it gives the sample number if there is one."""
    if time_s is None:
        return "" if sample is None else f"#{sample}"
    return f"{time_s * 1e3:.3f} ms" if abs(time_s) < 1 else f"{time_s:.6f} s"


def columns(rows: Iterable[Sequence[str]], align: str, indent: str = "  ") -> Iterator[str]:
    """Yields the rows as aligned lines. `align` has a < or a > for each column."""
    table = list(rows)
    widths = [max((len(row[index]) for row in table), default=0) for index in range(len(align))]
    for row in table:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        yield (indent + "  ".join(cells)).rstrip()
