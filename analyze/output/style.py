"""Small pieces that the text formats share."""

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
    """A user's text on one line, with no control character that a terminal or an XML parser would act on."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def shown_path(path: str) -> str:
    """At the start of a log line, `::` would be a command to a CI runner."""
    return printable("./" + path if path.lstrip().startswith("::") else path)


def paint(text: str, meaning: str, colour: bool) -> str:
    return f"\x1b[{_COLOURS.get(meaning, 1)}m{text}\x1b[0m" if colour else text


def moment(time_s: float | None, sample: int | None = None) -> str:
    if time_s is None:
        return "" if sample is None else f"#{sample}"
    return f"{time_s * 1e3:.3f} ms" if abs(time_s) < 1 else f"{time_s:.6f} s"


def columns(rows: Iterable[Sequence[str]], align: str, indent: str = "  ") -> Iterator[str]:
    """`align` has < or > for each column."""
    table = list(rows)
    widths = [max((len(row[index]) for row in table), default=0) for index in range(len(align))]
    for row in table:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        yield (indent + "  ".join(cells)).rstrip()
