"""Finds a driver that puts one byte too many into every write, even into its page selects.

Such a driver never selects a page, so recognition needs this as well as the check. The traffic is read with
the extra byte taken out. If it then has page selects that it lacks as it stands, the byte is there.
"""

from collections import namedtuple

from ...layout import COMMAND, KEY, LOCK, WRITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....i2c.message import Message
    from ...layout import RegisterMap

# `index` is the extra byte's place in a write, and `rule` the name of the rule that reports it. `constant`
# gives a number that is the same for all writes of this shape.
Shape = namedtuple("Shape", "index rule constant text")

COUNT = Shape(
    1,
    "count-byte",
    lambda data: data[1] - len(data),
    "a count byte follows the register address, as in SMBus",
)
REPEATED = Shape(1, "stray-byte", lambda data: data[1] - data[0], "the register address is sent twice")
BEFORE = Shape(0, "stray-byte", lambda data: data[0], "a stray {:02X}h comes before the register address")
AFTER = Shape(1, "stray-byte", lambda data: data[1], "a stray {:02X}h follows the register address")

# Without a lock, two LED values can look like a page select. So many writes in a row must fit the reading.
_FITTING_WRITES = 4
# Even a driver that sends each LED by itself has selected a page after so many writes.
_MOST_WRITES = 512


def shape_after_register(data: "bytes") -> "Shape":
    """The shape that explains the second byte of a write best."""
    if data[1] == len(data) - 2:
        return COUNT
    return REPEATED if data[1] == data[0] else AFTER


class Reading:
    """The latest run of writes that make sense once the extra byte of one shape is taken out."""

    def __init__(self, shape: "Shape", register_map: "RegisterMap") -> "None":
        self.shape, self._map = shape, register_map
        self._constant = None  # type: int | None
        # Whether it has selected a page that the chip lacks, as a relative's driver would.
        self.has_foreign_page = False
        self._start_over()

    def _start_over(self) -> "None":
        self.first = None  # type: Message | None
        self.has_set_function = self._has_written = self._is_unlocked = False
        self._page = None  # type: int | None
        self._writes = 0

    def take(self, message: "Message") -> "bool":
        """Takes a write of three bytes or more. Returns whether the run now proves the extra byte."""
        data, index = message.data, self.shape.index
        constant = self.shape.constant(data)
        is_possible = self.shape in (BEFORE, AFTER) or shape_after_register(data) is self.shape
        if constant != self._constant or not is_possible:
            self._constant = constant
            self._start_over()
        if not is_possible or not self._fits(data[:index] + data[index + 1 :]):
            self._start_over()
            return False
        self.first = self.first or message
        self._writes += 1
        if self._map.has_lock:
            return self._page is not None
        return self._writes >= _FITTING_WRITES and self._has_written

    def _fits(self, meant: "bytes") -> "bool":
        was_unlocked, self._is_unlocked = self._is_unlocked, meant == bytes((LOCK, KEY))
        if self._is_unlocked:
            return self._map.has_lock
        if meant[0] == COMMAND and len(meant) == 2:
            self._page = meant[1]
            self.has_foreign_page |= self._page not in self._map.pages
            return self._page in self._map.pages and was_unlocked == self._map.has_lock
        if self._page is None or not self._map.blocks_on(self._page)[meant[0]].access & WRITE:
            return False
        self._has_written = True
        self.has_set_function |= self._page == self._map.function_page
        return True


class ExtraByteSearch:
    """Tries each shape on the writes to one address. It `is_over` once a proper page select has come."""

    def __init__(self, register_map: "RegisterMap") -> "None":
        self._readings = [Reading(shape, register_map) for shape in (COUNT, REPEATED, BEFORE, AFTER)]
        self._writes_left = _MOST_WRITES
        self.is_over = False

    def take(self, message: "Message") -> "Reading | None":
        """Returns the reading that this message proves, if there is one."""
        data = message.data
        self._writes_left -= 1
        if self._writes_left < 0 or (len(data) == 2 and data[0] == COMMAND and not message.read):
            self.is_over = True
        if self.is_over or message.read or len(data) < 3 or message.accepted() < len(data):
            return None
        proven = [reading for reading in self._readings if reading.take(message)]
        return proven[0] if proven else None
