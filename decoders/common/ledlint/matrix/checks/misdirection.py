"""Writes that land on the wrong page, because a page select failed.

A page select fails if it meets the closed lock, or if it or its unlock is not acknowledged. From then until
the next write to FDh the chip is on a `Detour`. Whatever the writes of a detour break is a consequence of the
failed select, so it is told with that cause and is no finding of its own.
"""

from ...signals import Signal
from ...units import counted
from ..layout import COMMAND, LOCK
from ..paging import Lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...device import Access
    from ..device import MatrixDevice


class Detour:
    """The time from a failed page select up to the next select, and the writes that were sent in it."""

    def __init__(self) -> "None":
        self.is_open = False
        # False if the transfer that was lost may not have been a page select.
        self.is_proven = True
        # The pages whose registers are not what the firmware believes.
        self.spoilt_pages = set()  # type: set[int | None]
        self.writes = self.lost_writes = 0
        self.introduction = self.page_text = ""
        # What `effect` says has changed.
        self.changed = Signal()  # type: Signal[[]]

    def effect(self) -> "str":
        """Sentences on what followed. They are empty if a new select came before any write."""
        if self.writes:
            lost = ", {} of them where nothing can be written".format(self.lost_writes)
            if self.writes == 1:
                lost = ", where nothing can be written"
            return "{}The next {} landed on {}{}.".format(
                self.introduction,
                "write" if self.writes == 1 else counted(self.writes, "write"),
                self.page_text,
                lost * bool(self.lost_writes),
            )
        return self.standstill() if self.is_open else ""

    def standstill(self) -> "str":
        return "{}The chip stays on {}.".format(self.introduction, self.page_text)


class Misdirection:
    """Follows the detours of one chip, and remembers which pages they have spoilt."""

    def __init__(self, device: "MatrixDevice") -> "None":
        self._device = device
        # Refused transfers share one detour until a write goes astray, so their finding tells of that one.
        self._detour_of_nacks = Detour()
        self._start_over()
        device.power_lost.connect(lambda sample: self._start_over())
        device.was_reset.connect(lambda sample: self._spoilt_pages.clear())

    def has_spoilt(self, page: "int") -> "bool":
        """Whether the page got or missed writes, so that what it holds proves no further fault."""
        return page in self._spoilt_pages

    def spoil_pages(self, detour: "Detour") -> "None":
        self._spoilt_pages |= detour.spoilt_pages
        self.has_happened = True

    def spoil(self, page: "int | None") -> "None":
        """Values have gone astray on this page for another reason, or on any page if it is None."""
        self._spoilt_pages |= set(self._device.map.pages) if page is None else {page}
        self.has_happened = True

    def select_by_accident(self, page_before: "int | None") -> "None":
        """FDh took a value that was not meant as a page."""
        if page_before is None or page_before != self._device.paging.page:
            self._begin(Detour(), page_before, "")

    def lock_written(self) -> "None":
        self._is_unlock_lost = False

    def page_written(self) -> "bool":
        """Ends the detour. Returns whether the unlock for this select was not acknowledged."""
        self._end_detour()
        was_unlock_lost, self._is_unlock_lost = self._is_unlock_lost, False
        return was_unlock_lost

    def select_locked(self, meant: "int") -> "Detour | None":
        """The firmware did not unlock. There is no detour if the chip was on that page already."""
        return None if meant == self._device.paging.page else self._begin(Detour(), meant, "")

    def select_after_lost_unlock(self, meant: "int") -> "None":
        if meant != self._device.paging.page:
            introduction = "With no unlock, the page select FDh <- {:02X}h was ignored. ".format(meant)
            self._begin(self._detour_of_nacks, meant, introduction)

    def write_refused(self, sent: "bytes") -> "Detour | None":
        """A write was refused before its first value. Returns a detour if that may cost a page select."""
        paging, has_lock = self._device.paging, self._device.map.has_lock
        register = sent[0] if sent else None
        if register == COMMAND:
            introduction = "The transfer was a page select. "
        elif register is None and paging.lock is Lock.UNLOCKED:
            introduction = "The transfer followed an unlock, so it was most likely the page select. "
        elif register is None and not has_lock and paging.page is not None and not self.detour:
            introduction = "The transfer may have been a page select. "
        elif register in (None, LOCK) and has_lock and paging.lock is not Lock.UNLOCKED:
            self._is_unlock_lost = True
            self._device.paged_write.connect(self._count_write)
            return self._unused_detour()
        else:
            return None
        self._end_detour()
        detour, meant = self._unused_detour(), sent[1] if sent[1:] else None
        if meant is None or meant != paging.page:
            self._begin(detour, meant, introduction).is_proven = bool(sent) or has_lock
        return detour

    def _start_over(self) -> "None":
        self.detour = None  # type: Detour | None
        # Whether any write has gone astray since power-up.
        self.has_happened = False
        self._spoilt_pages = set()  # type: set[int | None]
        self._is_unlock_lost = False

    def _count_write(self, access: "Access") -> "None":
        self._is_unlock_lost, detour = False, self.detour
        if detour is None:
            self._device.paged_write.disconnect(self._count_write)
            return
        detour.writes += len(access.data)
        if access.ignored:
            detour.lost_writes += len(access.data)
        if detour.is_proven:
            self.spoil_pages(detour)
        detour.changed.emit()

    def _unused_detour(self) -> "Detour":
        if self._detour_of_nacks.writes:
            self._detour_of_nacks = Detour()
        return self._detour_of_nacks

    def _begin(self, detour: "Detour", meant: "int | None", introduction: "str") -> "Detour":
        page, register_map = self._device.paging.page, self._device.map
        detour.introduction, detour.is_open, detour.is_proven = introduction, True, True
        detour.page_text = (
            "whichever page was selected before" if page is None else register_map.page_text(page)
        )
        detour.spoilt_pages = set(register_map.pages) if None in (meant, page) else {meant, page}
        self.detour = detour
        self._device.paged_write.connect(self._count_write)
        detour.changed.emit()
        return detour

    def _end_detour(self) -> "None":
        detour, self.detour = self.detour, None
        if detour:
            detour.is_open = False
            detour.changed.emit()
