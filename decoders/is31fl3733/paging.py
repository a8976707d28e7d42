"""The write lock and the page that is selected."""

from ..common.ledlint.events import Finding
from ..common.ledlint.units import counted
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.chip import Chip
    from ..common.ledlint.events import Access


class LockedWrite(Finding):
    """Its text grows with the writes that go astray, up to the next page select."""

    def __init__(self, span: "tuple[int, int]", meant: "int", page: "int | None") -> "None":
        super().__init__(
            rules.LOCKED_WRITE, span, "page select FDh <- {:02X}h ignored: FEh was not unlocked.", meant
        )
        self.meant = meant
        self.landed = 0
        self.lost = 0
        self._page = page

    def fact(self) -> "str":
        page = "whichever page was selected before" if self._page is None else "page {}".format(self._page)
        if self._page == self.meant:
            effect = "The chip was on that page already."
        elif self.landed:
            lost = ", {} of them where nothing can be written".format(self.lost) if self.lost else ""
            effect = "The next {} landed on {}{}.".format(counted(self.landed, "write"), page, lost)
        else:
            effect = "The chip stays on {}.".format(page)
        return "{} {}".format(super().fact(), effect)


class Paging:
    def __init__(self, chip: "Chip", from_reset: "bool") -> "None":
        self._chip = chip
        self.page = reg.CONTROL_PAGE if from_reset else None  # type: int | None
        self.unlocked = False if from_reset else None  # type: bool | None
        # What the page rests on, if the capture does not prove it.
        self.assumption = None  # type: str | None
        self._lock_assumption = None  # type: str | None
        # Set while the chip is not on the page that the firmware believes.
        self.astray = None  # type: LockedWrite | None
        self.went_astray = False

    def write_lock(self, access: "Access") -> "None":
        value = access.data[0]
        self.unlocked, self._lock_assumption = value == reg.KEY, None
        if value not in (reg.KEY, 0):
            template = "FEh <- {:02X}h is not the key, C5h. FDh stays locked."
            self._chip.report(Finding(rules.BAD_KEY, access.span(0), template, value))

    def read_lock(self, value: "int") -> "None":
        if self.unlocked is None and value in (reg.KEY, 0):
            self.unlocked = value == reg.KEY

    def select(self, access: "Access") -> "None":
        value, unlocked = access.data[0], self.unlocked
        self.unlocked, self.astray = False, None
        if unlocked is False:
            access.ignored = "FDh is locked"
            finding = LockedWrite(access.span(0), value, self.page)
            self._chip.report(finding, self._lock_assumption)
            if value != self.page:
                self.astray, self.went_astray = finding, True
        else:
            self.assumption = None if unlocked else "FEh was unlocked before the capture began"
            self.page = value if value < len(reg.PAGE_SIZES) else None
            if unlocked is None:
                template = (
                    "page select FDh <- {:02X}h with no unlock before it; the page is taken as selected."
                )
                self._chip.report(Finding(rules.UNLOCK_NOT_SEEN, access.span(0), template, value))
            if self.page is None:
                template = "FDh <- {:02X}h selects no page; where the writes after it go is unknown."
                self._chip.report(Finding(rules.RESERVED_PAGE, access.span(0), template, value))
        self._lock_assumption = None

    def reset(self) -> "None":
        if self.unlocked:
            self._lock_assumption = "a reset by 11h also closes the lock"
        self.unlocked = False
        self.assumption = self.assumption or "the page survives a reset by 11h"
