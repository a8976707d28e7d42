"""The write lock, the page that is selected, and where writes go when a page select fails."""

from ..findings import Finding
from ..units import counted
from .layout import COMMAND, KEY, LOCK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol  # novermin

    from ..whole_chip import Access
    from .layout import RegisterMap
    from .rules import RuleSet

    class Report(Protocol):  # novermin
        def __call__(
            self, finding: "Finding", assumption: "str | None" = None, subject: "object" = None
        ) -> "None": ...


class Detour:
    """From a page select that failed up to the next one, the chip is not on the page that was meant."""

    def __init__(self) -> "None":
        self.lead = ""
        self.page = ""
        self.pending = False
        # False if it is open whether what was lost was a page select.
        self.proven = True
        # The pages whose registers are not what the firmware believes.
        self.muddles = set()  # type: set[int | None]
        self.landed = 0
        self.lost = 0

    def effect(self) -> "str":
        if self.landed:
            lost = ", {} of them where nothing can be written".format(self.lost) if self.lost else ""
            landed = counted(self.landed, "write")
            return "{}The next {} landed on {}{}.".format(self.lead, landed, self.page, lost)
        return "{}The chip stays on {}.".format(self.lead, self.page)

    def effect_of_nack(self) -> "str":
        return self.effect() if self.landed or self.pending else ""


class LockedWrite(Finding):
    """Its text grows with the writes that go astray."""

    detour = None  # type: Detour | None

    def fact(self) -> "str":
        effect = self.detour.effect() if self.detour else "The chip was on that page already."
        return "{} {}".format(super().fact(), effect)


class Paging:
    def __init__(self, register_map: "RegisterMap", rules: "RuleSet", report: "Report") -> "None":
        self._map = register_map
        self._rules = rules
        self._report = report
        # The latest that a NACK began, or may yet begin. It is used again until some write goes astray.
        self._nack_detour = Detour()
        self.forget()

    def forget(self) -> "None":
        self.turn_to(None)
        self.unlocked = None  # type: bool | None
        # Whether the page is unknown through a fault that has been reported.
        self.on_reserved_page = False
        # What the page and the lock rest on, if the capture does not prove them.
        self.assumption = None  # type: str | None
        self._lock_assumption = None  # type: str | None
        self.detour = None  # type: Detour | None
        self._key_lost = False
        self._muddled = set()  # type: set[int | None]
        self.ever_astray = False

    def turn_to(self, page: "int | None") -> "None":
        self.page = page if page in self._map.pages else None
        self.blocks = self._map.blocks_on(self.page)

    def is_in_order(self) -> "bool":
        """Whether writes can pass without `landed` being told of them."""
        return not (self.detour or self._key_lost)

    def flag(self, finding: "Finding", assumption: "str | None" = None, subject: "object" = None) -> "None":
        """Report a finding that depends on the page. Writes that go astray are told with their cause."""
        if self.detour:
            self._muddle(self.detour)
        else:
            self._report(finding, self.assumption or assumption, subject)

    def went_astray(self, page: "int") -> "bool":
        """Whether that page got or missed writes, so that what it holds proves no further fault."""
        return page in self._muddled

    def landed(self, access: "Access") -> "None":
        """A write that depends on the page."""
        self._key_lost = False
        if self.detour:
            self.detour.landed += len(access.data)
            if access.ignored:
                self.detour.lost += len(access.data)
            if self.detour.proven:
                self._muddle(self.detour)

    def write_lock(self, access: "Access") -> "None":
        value = access.data[0]
        self.unlocked, self._lock_assumption, self._key_lost = value == KEY, None, False
        if value not in (KEY, 0):
            template = "FEh <- {:02X}h is not the key, C5h. FDh stays locked."
            self._report(Finding(self._rules["bad-key"], access.span(0), template, value))

    def read_lock(self, value: "int") -> "None":
        if self.unlocked is None and value in (KEY, 0):
            self.unlocked = value == KEY

    def select(self, access: "Access") -> "None":
        value, unlocked = access.data[0], self.unlocked if self._map.has_lock else True
        self._end_detour()
        if unlocked is False:
            access.ignored = "FDh is locked"
            self._select_locked(value, access.span(0))
        else:
            self.assumption = None if unlocked else "FEh was unlocked before the capture began"
            self.turn_to(value)
            self.on_reserved_page = self.page is None
            if unlocked is None:
                template = (
                    "page select FDh <- {:02X}h with no unlock before it; the page is taken as selected."
                )
                self._report(Finding(self._rules["unlock-not-seen"], access.span(0), template, value))
            if self.page is None:
                template = "FDh <- {:02X}h selects no page; where the writes after it go is unknown."
                self._report(Finding(self._rules["reserved-page"], access.span(0), template, value))
        self.unlocked, self._lock_assumption, self._key_lost = False, None, False

    def refused(self, sent: "bytes") -> "Callable[[], str] | None":
        """A write was refused before its first value. If that may cost a page select, gives the effect."""
        register = sent[0] if sent else None
        meant = sent[1] if sent[1:] else None
        if register == COMMAND:
            lead = "It was a page select. "
        elif register is None and self.unlocked:
            lead = "After the unlock, it was most likely the page select. "
        elif register is None and not self._map.has_lock and self.page is not None and not self.detour:
            lead = "It may have been a page select. "
        elif register in (None, LOCK) and self._map.has_lock and not self.unlocked:
            self._key_lost = True
            return self._unused_detour().effect_of_nack
        else:
            return None
        self._end_detour()
        detour = self._unused_detour()
        if meant is None or meant != self.page:
            self._begin(detour, meant, lead)
            detour.proven = bool(sent) or self._map.has_lock
        return detour.effect_of_nack

    def reset(self, how: "str") -> "None":
        """`how` names it, as in `a reset by 11h`."""
        if self.unlocked:
            self._lock_assumption = "{} also closes the lock".format(how)
        self.unlocked = False
        self.assumption = self.assumption or "the page survives {}".format(how)
        self._muddled = set()

    def _muddle(self, detour: "Detour") -> "None":
        self._muddled |= detour.muddles
        self.ever_astray = True

    def _select_locked(self, meant: "int", span: "tuple[int, int]") -> "None":
        if self._key_lost:
            if meant != self.page:
                lead = "With no unlock, the page select FDh <- {:02X}h was ignored. ".format(meant)
                self._begin(self._nack_detour, meant, lead)
            return
        template = "page select FDh <- {:02X}h ignored: FEh was not unlocked."
        finding = LockedWrite(self._rules["locked-write"], span, template, meant)
        if meant != self.page:
            finding.detour = Detour()
            self._begin(finding.detour, meant, "")
        self._report(finding, self._lock_assumption)

    def _unused_detour(self) -> "Detour":
        if self._nack_detour.landed:
            self._nack_detour = Detour()
        return self._nack_detour

    def _begin(self, detour: "Detour", meant: "int | None", lead: "str") -> "None":
        detour.lead, detour.pending, detour.proven = lead, True, True
        detour.page = "whichever page was selected before"
        if self.page is not None:
            detour.page = self._map.page_text(self.page)
        detour.muddles = set(self._map.pages) if None in (meant, self.page) else {meant, self.page}
        self.detour = detour

    def _end_detour(self) -> "None":
        if self.detour:
            self.detour.pending = False
            self.detour = None
