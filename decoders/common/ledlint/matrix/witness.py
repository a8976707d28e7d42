"""The evidence by which a matrix driver is told from memories, sensors and its own relatives."""

from ..i2c.message import STOP
from ..i2c.recognition import Evidence, Witness
from ..timebase import MS
from .checks.misplaced.extra_byte import ExtraByteSearch
from .layout import COMMAND, KEY, LOCK, WRITE, Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..i2c.message import Message
    from ..timebase import Timebase
    from .device import MatrixDevice

# The function page of the IS31FL3731. No other driver that ledlint knows selects it.
FRAME_CHIPS_PAGE = 0x0B

# An EEPROM takes 3 to 10 ms to store a write, and answers nothing meanwhile.
_WRITE_CYCLE_NS = 3 * MS
_EEPROM_ADDRESSES = range(0x50, 0x60)
# So many writes in a row to registers that the chip lacks prove another device. A dump of all has fewer.
_MOST_STRANGE_WRITES = 256


class MatrixWitness(Witness):
    """Follows the page that the master means, whether or not the chip would take the page select.

    `select_without_unlock` is what a valid page select says by itself; it may be None. `own_page` is a page
    that only this chip has. `is_typical` picks further messages that mark the chip.
    """

    def __init__(
        self,
        device: "MatrixDevice",
        timebase: "Timebase | None",
        select_without_unlock: "Evidence | None" = None,
        own_page: "int | None" = None,
        is_typical: "Callable[[MatrixDevice, Message], bool] | None" = None,
    ) -> "None":
        self._device, self._map = device, device.map
        self._select_without_unlock, self._own_page, self._is_typical = (
            select_without_unlock,
            own_page,
            is_typical,
        )
        self._may_be_eeprom = device.address in _EEPROM_ADDRESSES
        self._write_cycle = timebase.ceil(_WRITE_CYCLE_NS) if timebase and self._may_be_eeprom else None
        self._page = None  # type: int | None
        self._is_unlocked = False
        # The message before this one, if it was an acknowledged write of a register and values.
        self._last_write = None  # type: Message | None
        # The register after the last one that was written, whatever came since.
        self._next_register = None  # type: int | None
        self._is_being_polled = False
        # Evidence from a write without STOP, which counts unless a read follows.
        self._held = []  # type: list[Evidence]
        self._strange_writes = 0
        # The addresses that have been written where the chip has no register, so that each counts once.
        self._strange_registers = set()  # type: set[int]
        self._extra_byte = ExtraByteSearch(self._map)

    def hear(self, message: "Message") -> "list[Evidence]":
        last_write, self._last_write = self._last_write, None
        found, self._held = self._held, []
        if message.nacks[0]:
            self._is_being_polled = self._is_being_polled or (self._may_be_eeprom and last_write is not None)
            # A master that ignores the NACK still shows which chip it means.
            if message.read or not message.data:
                return found
        elif self._is_being_polled:
            self._is_being_polled = False
            found.append(Evidence.POLLED)
        if self._is_typical and self._is_typical(self._device, message):
            found.append(Evidence.OWN_SETTING)
        if message.read:
            return self._read(message, last_write, found)
        if message.data and self._is_one_strange_write_too_many(message.data[0]):
            found.append(Evidence.IMPOSSIBLE)
        if len(message.data) > 1:
            found += self._write(message, last_write)
        return found

    def _is_one_strange_write_too_many(self, register: "int") -> "bool":
        is_strange = self._page is None and self._map.blocks_on(None)[register].role is Role.NO_REGISTER
        self._strange_writes = self._strange_writes + 1 if is_strange else 0
        return self._strange_writes > _MOST_STRANGE_WRITES

    def _read(
        self, message: "Message", last_write: "Message | None", found: "list[Evidence]"
    ) -> "list[Evidence]":
        if last_write and len(last_write.data) == 2 and last_write.data[0] in (COMMAND, LOCK):
            if last_write.data[0] == LOCK and message.data[:1] == last_write.data[1:]:
                # Some drivers read their unlock back.
                return found
            self._is_unlocked, self._page = False, None
            return [Evidence.ADDRESS_READ]
        reads_page = self._map.has_lock and self._device.pointer == COMMAND
        if reads_page and self._page is not None and message.data[:1] == bytes((self._page,)):
            found.append(Evidence.READS_BACK)
        return found

    def _write(self, message: "Message", last_write: "Message | None") -> "list[Evidence]":
        register, count, found = message.data[0], len(message.data) - 1, []
        follows_on, self._next_register = register == self._next_register, register + count
        self._last_write = message if message.acked() else None
        has_waited = bool(
            last_write and self._write_cycle and message.start - last_write.end >= self._write_cycle
        )
        if has_waited and last_write and last_write.data[0] in (COMMAND, LOCK):
            found.append(Evidence.WRITE_CYCLE)
        is_key = register == LOCK and message.data[1] == KEY
        if (
            follows_on and register in (COMMAND, LOCK) and not is_key
        ) or register < COMMAND < register + count - 1:
            found.append(Evidence.WRITTEN_THROUGH)
        may_be_memory = has_waited or (self._may_be_eeprom and last_write is None)
        if not self._extra_byte.is_over and self._is_shifted_mark(message) and not may_be_memory:
            return found + [Evidence.SHIFTED_SELECT]
        if register not in (COMMAND, LOCK):
            return found + self._register_write(register, count, has_waited)
        if count > 1:
            return found
        marks = self._lock_write(message.data[1]) if register == LOCK else self._page_write(message.data[1])
        if message.ending == STOP or Evidence.UNLOCKED_SELECT in marks:
            return found + marks
        self._held = marks
        return found

    def _is_shifted_mark(self, message: "Message") -> "bool":
        """Whether the writes up to this one mark the chip, once an extra byte is taken out of each.

        An EEPROM with addresses of two bytes could get the same bytes, but only with a wait between them.
        """
        reading = self._extra_byte.take(message)
        if reading is None or reading.has_foreign_page:
            return False
        return self._map.has_lock or reading.has_set_function

    def _lock_write(self, value: "int") -> "list[Evidence]":
        self._is_unlocked = value == KEY and self._map.has_lock
        if self._is_unlocked:
            # Where a page select alone is no mark, cameras and sensors write to FEh too.
            return [Evidence.UNLOCK] if self._select_without_unlock is Evidence.SELECT else []
        return [] if value in (KEY, 0) else [Evidence.NO_KEY]

    def _page_write(self, page: "int") -> "list[Evidence]":
        was_unlocked, before, self._is_unlocked = self._is_unlocked, self._page, False
        self._page = page if page in self._map.pages else None
        if self._page is None:
            return [
                Evidence.IMPOSSIBLE if page == FRAME_CHIPS_PAGE and not was_unlocked else Evidence.NO_PAGE
            ]
        if was_unlocked:
            return [Evidence.UNLOCKED_SELECT]
        if page == self._own_page:
            return [Evidence.OWN_PAGE]
        if not self._select_without_unlock:
            return []
        return [self._select_without_unlock] + ([] if before in (None, page) else [Evidence.OTHER_PAGE])

    def _register_write(self, register: "int", count: "int", has_waited: "bool") -> "list[Evidence]":
        block = self._map.blocks_on(self._page)[register]
        if block.role is not Role.NO_REGISTER:
            fits = self._page is not None and block.is_paged and block.access & WRITE
            return (
                [Evidence.FITTING_WRITE]
                if fits and register + count <= block.beyond and not has_waited
                else []
            )
        is_new = register not in self._strange_registers
        self._strange_registers.add(register)
        return [Evidence.NO_REGISTER] if is_new else []
