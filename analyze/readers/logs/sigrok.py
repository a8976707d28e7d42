"""The annotations of sigrok's own `i2c` decoder, as sigrok-cli prints them or PulseView exports them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ..sources.text import TextFile
from .annotations import BITS, DIRECTIONS, Annotation, Annotations, ReadsAnnotations
from .entries import Item, Parser, line_error, plain_text

_CURE = "run sigrok-cli again with -P i2c -A i2c=addr-data, or export PulseView's row Address/Data"
# A line's sample numbers, if it has any, and as much of the rest as an annotation can take.
_LINE = re.compile(r"[ \t]*(?:([0-9]{1,18})-([0-9]{1,18})[ \t]+)?(.{0,200}).*\n")
_ANNOTATION = re.compile(
    r"(i2c(?:-[0-9]{1,4})?|I.{1,2}C[^:]{0,40}(?=: (?:Address/|Bits)))"
    r"(?:: (?:Address/[Dd]ata|Bits))?: ?\"?([^\"]*)"
)
# PulseView may export a START after its address. A line that is later than this is not just out of turn.
_MOST_LINES_LATE = 3


def sigrok_parser(text: TextFile, lines: list[str]) -> Parser | None:
    for first, _, rest in _LINE.findall("\n".join([*lines, ""])):
        if _decoder_and_text(rest):
            return SigrokText(text, numbered=bool(first))
    return None


class SigrokText(ReadsAnnotations, Parser):
    """Parses the `i2c` decoder's lines, and skips those of other decoders."""

    format = "sigrok I2C annotations"
    empty_message = f"the log holds no address; {_CURE}"
    tick_rate = None
    seldom_has_other_address_bits = True

    def __init__(self, text: TextFile, numbered: bool) -> None:
        super().__init__(text)
        self.counts_samples = numbered
        self._annotations = Annotations(numbered, _CURE)

    def items(self) -> Iterator[Item]:
        found: list[Annotation] = []
        for line, data in self.text.blocks():
            self._parse(line, plain_text(data), found)
            # The last few stay, since the next block may have a line that belongs before them.
            self._annotations.add(found[: -_MOST_LINES_LATE - 1])
            del found[: -_MOST_LINES_LATE - 1]
        self._annotations.add(found)
        return self._annotations.messages()

    def _parse(self, first_line: int, block: str, found: list[Annotation]) -> None:
        """Add the annotations of a block to `found`."""
        for line, (begins, ends, rest) in enumerate(_LINE.findall(block), first_line):
            if not (parts := _decoder_and_text(rest)):
                continue
            name, words = parts
            if words in DIRECTIONS:
                continue
            first = int(begins) if begins else line
            if words in BITS:
                self._annotations.add_bit(name, first, words)
                continue
            if bool(begins) != self.counts_samples:
                raise line_error(line, f"only some lines have sample numbers; {_CURE}")
            last = int(ends) if ends else line
            annotation = (line, name, first, last if last > first else first, words)
            if found and first < found[-1][2]:
                found.insert(_place_of_late(annotation, found), annotation)
            else:
                found.append(annotation)


@lru_cache(maxsize=4096)
def _decoder_and_text(line: str) -> tuple[str, str] | None:
    match = _ANNOTATION.match(line)
    return (match[1], match[2].strip()) if match else None


def _place_of_late(late: Annotation, found: list[Annotation]) -> int:
    """Return where an annotation belongs by its time, if that is near the end of `found`, or else the end."""
    _, name, first, _, _ = late
    for place in range(len(found) - 1, max(len(found) - _MOST_LINES_LATE, 0) - 1, -1):
        if found[place][1] != name:
            break
        if place == 0 or found[place - 1][1] != name or found[place - 1][2] <= first:
            return place
    return len(found)
