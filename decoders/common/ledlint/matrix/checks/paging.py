"""The checks of the lock and the page register, and of transfers that are not acknowledged."""

from ... import guesses
from ...findings import Finding
from ...rules import NOTE
from ...units import counted
from ..layout import COMMAND, KEY
from ..paging import Lock, PageState

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...device import Access
    from ...guesses import Guess
    from ...i2c.message import Message
    from ...timebase import Span
    from .reporter import Reporter

_NO_PAGE = " The chip has no such page, so this may be an LED's value that was sent to the wrong register."
# After FDh and FEh, the third value of a burst is where no chip has a register.
_VALUES_OF_A_BURST = 3


class PagingCheck:
    """Judges each write to FDh and FEh, and keeps the reporter's `page_assumption` up to date."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._chip, self._device = reporter, reporter.chip, reporter.device
        self._rules, self._misdirection = reporter.rules, reporter.misdirection
        # What it rests on that the lock is closed, if the capture does not prove it.
        self._lock_assumption = None  # type: Guess | None
        # The page after the last write to FDh.
        self._page = self._device.paging.page
        self._device.lock_written.connect(self._lock_written)
        self._device.page_written.connect(self._page_written)
        self._device.page_inferred.connect(self._page_inferred)
        self._device.refused.connect(self._refused)
        self._device.resetting.connect(self._resetting)
        self._device.power_lost.connect(self._power_lost)

    def _lock_written(self, access: "Access") -> "None":
        self._lock_assumption = None
        self._misdirection.lock_written()
        if access.data[0] not in (KEY, 0):
            template = "FEh <- {:02X}h is not the unlock key, C5h. FDh stays locked."
            self._report(Finding(self._rules["bad-key"], access.span(0), template, access.data[0]))

    def _page_written(self, access: "Access", lock: "Lock") -> "None":
        was_unlock_lost = self._misdirection.page_written()
        write = self._device.pointed_by
        assert write
        self._reporter.page_selected_at = write.start
        if len(write.data) > _VALUES_OF_A_BURST and write.data[0] == COMMAND:
            self._report_burst(write, lock)
        elif lock is not Lock.LOCKED:
            self._page_selected(access, lock)
        elif was_unlock_lost:
            self._misdirection.select_after_lost_unlock(access.data[0])
        else:
            self._report_locked_write(access.data[0], access.span(0))
        self._lock_assumption = None
        self._page = self._device.paging.page

    def _report(self, finding: "Finding", assumption: "Guess | None" = None) -> "Finding | None":
        return self._reporter.causes.report(finding, assumption, is_about_paging=True)

    def _report_burst(self, write: "Message", lock: "Lock") -> "None":
        effect = "The values are lost."
        if lock is not Lock.LOCKED:
            effect = "The first, {:02X}h, is taken as a page, and the rest are lost.".format(write.data[1])
            self._misdirection.select_by_accident(self._page)
        template = (
            "a burst of {} values is sent to FDh, the page register, and not to the LEDs' registers. {}"
        )
        span = (write.span(0)[0], write.end)
        self._report(Finding(self._rules["data-to-fdh"], span, template, len(write.data) - 1, effect))
        self._reporter.causes.explained_until = write.end
        self._misdirection.spoil(self._page)

    def _page_selected(self, access: "Access", lock: "Lock") -> "None":
        self._reporter.page_assumption = None
        if lock is Lock.UNKNOWN:
            self._reporter.page_assumption = guesses.earlier_state(
                "FEh was unlocked before the capture began"
            )
            self._chip.rest_on(self._reporter.page_assumption)
            template = (
                "the page select FDh <- {:02X}h has no unlock before it in the capture. ledlint treats the "
                "page as selected."
            )
            self._report(Finding(self._rules["unlock-not-seen"], access.span(0), template, access.data[0]))
        if self._device.paging.state is PageState.RESERVED:
            template = (
                "FDh <- {:02X}h selects a page that the chip does not have, so it is unknown where the next "
                "writes go."
            )
            self._report(Finding(self._rules["reserved-page"], access.span(0), template, access.data[0]))

    def _report_locked_write(self, meant: "int", span: "Span") -> "None":
        detour = self._misdirection.select_locked(meant)
        finding = Finding(
            self._rules["locked-write"],
            span,
            "the page select FDh <- {:02X}h is ignored: FEh was not unlocked.{}",
            meant,
            "" if meant in self._device.map.pages else _NO_PAGE,
            consequence=detour.standstill() if detour else "The chip was on that page already.",
        )
        reported = self._report(finding, self._lock_assumption)
        if detour and reported:
            detour.changed.connect(
                lambda: self._chip.update(reported, consequence=detour.effect() or detour.standstill())
            )

    def _page_inferred(self, message: "Message") -> "None":
        page = self._device.paging.page
        self._reporter.page_assumption = guesses.undocumented(
            "page {} is selected after a reset".format(page)
        )
        self._chip.rest_on(self._reporter.page_assumption)
        template = (
            "register {:02X}h is used after a reset, with no page select in between. ledlint takes it to be "
            "on page {}."
        )
        self._chip.report(
            Finding(self._rules["page-after-reset"], message.span(0), template, message.data[0], page)
        )

    def _refused(self, message: "Message") -> "None":
        took_no_value = not message.read and message.accepted() < 2
        detour = self._misdirection.write_refused(message.data) if took_no_value else None
        self._chip.nacks.report(self._rules["nack"], message, detour)

    def _resetting(self) -> "None":
        assert self._device.spec.reset
        reset = "a reset by {:02X}h".format(self._device.spec.reset.register)
        if self._device.paging.lock is Lock.UNLOCKED:
            self._lock_assumption = guesses.undocumented("{} also closes the lock".format(reset))
        self._reporter.page_assumption = self._reporter.page_assumption or guesses.undocumented(
            "the selected page is kept across " + reset
        )

    def _power_lost(self, sample: "int") -> "None":
        self._lock_assumption = self._reporter.page_assumption = None


class UnknownPageCheck:
    """Counts the writes that could not be checked, because the capture does not show their page."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._first = None  # type: Span | None
        self._writes = 0
        self._has_checked_any = False
        self._device.written_to_unknown_page.connect(self._count)
        self._device.paged_write.connect(self._note_checked)
        self._device.concluded.connect(self._report)

    def _count(self, access: "Access") -> "None":
        # After a reserved page or a failed select, the unknown page has a finding already.
        if self._device.paging.state is not PageState.RESERVED and not self._reporter.misdirection.detour:
            self._first = self._first or access.whole_span()
            self._writes += len(access.data)

    def _note_checked(self, access: "Access") -> "None":
        if access.page is not None:
            self._has_checked_any = True
            self._device.paged_write.disconnect(self._note_checked)

    def _report(self) -> "None":
        if not self._first or self._reporter.causes.covers_paging:
            return
        given, register_map = self._reporter.chip.setup.page, self._device.map
        more = (
            ""
            if self._has_checked_any
            else " There are no other writes to this address, so the device may be another chip."
        )
        if given is not None and given not in register_map.pages:
            more += " This chip has no {}, which was given with --page.".format(register_map.page_text(given))
        template = "{} went unchecked, since the capture does not show which page was selected.{}"
        writes = counted(self._writes, "write")
        finding = Finding(self._reporter.rules["page-unknown"], self._first, template, writes, more)
        self._reporter.chip.report(finding.replace(severity=NOTE) if self._has_checked_any else finding)
