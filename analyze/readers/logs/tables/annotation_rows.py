"""Parses a table with a row for each annotation of sigrok's `i2c` decoder, such as DSView's export."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..annotations import BITS, DIRECTIONS, Annotation, Annotations, ReadsAnnotations, is_annotation
from ..entries import UNNAMED_BUS, Item
from .table import Table

_CURE = "export the row Address/Data again, with its bytes in hexadecimal"
_ROWS_IN_A_BLOCK = 4096
_LONGEST_TEXT = 200


class AnnotationRows(ReadsAnnotations, Table):
    """A row gives only the time at which its annotation begins."""

    def items(self) -> Iterator[Item]:
        found: list[Annotation] = []
        for line, (cell, words, bit) in self.rows("time", "text", "bit", needed=2):
            time = self.time(line, cell)
            if bit in BITS:
                self._annotations.add_bit(UNNAMED_BUS, time, bit)
            if words and words not in DIRECTIONS:
                found.append((line, UNNAMED_BUS, time, time, words[:_LONGEST_TEXT]))
            if len(found) == _ROWS_IN_A_BLOCK:
                self._annotations.add(found)
                found = []
        self._annotations.add(found)
        return self._annotations.messages()

    def _is_remark(self, cells: list[str], row: Sequence[str]) -> bool:
        return not is_annotation(row[1]) and super()._is_remark(cells, row)

    @cached_property
    def _annotations(self) -> Annotations:
        return Annotations(timed=True, cure=_CURE)
