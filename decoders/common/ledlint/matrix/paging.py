"""The page register, FDh, and the write lock that guards it, FEh.

Writing C5h to FEh unlocks FDh. The next write to FDh selects a page and closes the lock again. While the lock
is closed, the chip ignores a write to FDh. On a chip with no lock, FDh always takes the write.
"""

from enum import Enum

from .layout import KEY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .layout import RegisterMap


class Lock(Enum):
    """The state of the write lock."""

    UNKNOWN = "the capture has not shown it"
    LOCKED = "FDh ignores a write"
    UNLOCKED = "FDh takes the next write"


class PageState(Enum):
    """What is known of the selected page."""

    KNOWN = "it is known"
    NOT_SEEN = "it was selected before the capture began"
    RESERVED = "FDh was given a page that the chip does not have"
    AFTER_RESET = "the datasheet does not say which page follows a reset"


class Paging:
    """The selected page, the blocks of registers on it, and the lock."""

    def __init__(self, register_map: "RegisterMap") -> "None":
        self._map = register_map
        self.lock = Lock.UNKNOWN
        self.turn_to(None)

    def turn_to(self, page: "int | None", if_unknown: "PageState" = PageState.NOT_SEEN) -> "None":
        self.page = page if page in self._map.pages else None
        self.state = if_unknown if self.page is None else PageState.KNOWN
        self.blocks = self._map.blocks_on(self.page)

    def forget(self) -> "None":
        self.lock = Lock.UNKNOWN
        self.turn_to(None)

    def write_lock(self, value: "int") -> "None":
        self.lock = Lock.UNLOCKED if value == KEY else Lock.LOCKED

    def watch_lock(self, value: "int") -> "None":
        """The chip was seen to give this value for FEh."""
        if self.lock is Lock.UNKNOWN and value in (KEY, 0):
            self.write_lock(value)

    def select(self, page: "int") -> "Lock":
        """Returns the lock that the write to FDh met. If that is unknown, the page is taken as selected."""
        met = self.lock if self._map.has_lock else Lock.UNLOCKED
        if met is not Lock.LOCKED:
            self.turn_to(page, PageState.RESERVED)
        self.lock = Lock.LOCKED
        return met
