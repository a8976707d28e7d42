"""Which LEDs an open/short detection has looked at: it leaves out those that are switched off."""

from ..common.ledlint.findings import Finding
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class Coverage:
    """Of one detection. A driver may read the results register by register, so they are judged together."""

    def __init__(self, maybe_on: "Iterable[int]") -> "None":
        self._maybe_on = set(maybe_on)
        self._first_read = None  # type: tuple[int, int] | None
        self._settled = False

    def widen(self, maybe_on: "Iterable[int]") -> "None":
        """The on/off bits changed while it ran."""
        self._maybe_on.update(maybe_on)

    def read(self, dots: "Iterable[int]", span: "tuple[int, int]") -> "Finding | None":
        self._first_read = self._first_read or span
        self._settled = self._settled or not self._maybe_on.isdisjoint(dots)
        return None if self._maybe_on else self.conclude()

    def conclude(self) -> "Finding | None":
        """No later read can change the verdict."""
        if self._settled or not self._first_read:
            return None
        self._settled = True
        template = "open/short results were read for LEDs that were all switched off during detection."
        return Finding(rules.OSD_OFF, self._first_read, template)
