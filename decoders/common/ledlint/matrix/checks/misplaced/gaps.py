"""The check for PWM values that go to registers with no LED, because the driver ignores the gaps."""

from ....findings import Finding
from ....rules import NOTE
from ...layout import Bytes, Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ....timebase import Span  # noqa: F401
    from ...layout import Block
    from ..reporter import Reporter

# A picture has at least so many values, where a fill of the first rows has one.
_VALUES_OF_A_PICTURE = 3


class GapCheck:
    """A value in a gap is harmless in itself: a driver may fill all registers to make every LED white.

    It is a fault if the values are packed side by side, so that the last LEDs get none. A driver may pack
    each row, or the whole frame.
    """

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        grid = self._device.grid
        self._row_length, self._columns = grid.size // len(grid.rows), len(grid.columns)
        self._gaps = [dot for dot in range(grid.size) if dot not in grid.places]
        self._gaps_lit = set()  # type: set[int]
        self._first = None  # type: Span | None
        # What to report if the frame stays as it is.
        self._suspected = None  # type: Finding | None
        if self._gaps:
            self._device.stored.connect(self._stored)
            self._device.concluding.connect(self._conclude)

    def _stored(self, access: "Access", block: "Block") -> "None":
        if block.role is not Role.PWM or not isinstance(block, Bytes) or access.page is None:
            return
        if not (self._reporter.watch.is_on or self._suspected):
            return
        first, places = block.index(access.register or 0), self._device.grid.places
        lit = [dot for dot, value in enumerate(access.data, first) if value and dot not in places]
        if not lit and not self._suspected:
            return
        if lit and not self._first:
            self._first = access.span(lit[0] - first)
        is_next_frame = self._suspected and not self._gaps_lit.isdisjoint(lit)
        self._gaps_lit.update(lit)
        values = self._device.memory.plane(access.page, block).values
        rows = self._packed_rows(values)
        suspected = self._row_finding() if rows else self._frame_finding(values)
        # A fill would have reached the end of a row that is written whole.
        has_whole_rows = rows > 1 and len(access.data) >= self._columns
        is_lasting = is_next_frame and suspected and self._suspected and not rows
        self._suspected = suspected
        if has_whole_rows or is_lasting or (is_next_frame and rows > 1):
            self._report()

    def _packed_rows(self, values: "bytes") -> "int":
        """How many rows have a value in a gap. It is 0 if any row has one beyond its packed length."""
        starts = range(0, len(values), self._row_length)
        if any(any(values[start + self._columns : start + self._row_length]) for start in starts):
            return 0
        return len({dot // self._row_length for dot in self._gaps if values[dot]})

    def _row_finding(self) -> "Finding":
        grid = self._device.grid
        missed = [name for name, dot in zip(grid.columns, grid.dots[0]) if dot >= self._columns]
        return self._finding("each row's", "{} to {}".format(missed[0], missed[-1]))

    def _frame_finding(self, values: "bytes") -> "Finding | None":
        grid = self._device.grid
        in_gaps = {values[dot] for dot in self._gaps} - {0}
        if not in_gaps or len(values.rstrip(b"\x00")) != len(grid.places):
            return None
        missed = grid.rows[len(grid.places) // self._row_length :]
        finding = self._finding("the frame's", "{} to {}".format(missed[0], missed[-1]))
        return finding if len(in_gaps) >= _VALUES_OF_A_PICTURE else finding.replace(severity=NOTE)

    def _finding(self, whose: "str", missed: "str") -> "Finding":
        assert self._first
        template = (
            "PWM values go into the gaps, where this part has no LED, and {} get none: the driver writes {} "
            "values to consecutive registers."
        )
        return Finding(self._reporter.rules["data-in-gaps"], self._first, template, missed, whose)

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        """The capture may have ended in the middle of a fill, unless the bus has been quiet for a while."""
        found = self._suspected
        if found and not self._reporter.is_set_up_over((found.start, found.end), end, cut_short=True):
            self._suspected = found.replace(severity=NOTE)
        self._report()

    def _report(self) -> "None":
        if self._suspected and not self._reporter.misdirection.has_happened:
            self._device.stored.disconnect(self._stored)
            self._reporter.on_page(self._suspected)
            if self._suspected.severity != NOTE:
                self._reporter.misdirection.spoil(self._device.paging.page)
        self._suspected = None
