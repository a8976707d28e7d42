"""What each I2C message does to a chip's paged registers.

A message is cut into runs of bytes that lie in one block of the map, so that a burst costs one slice.
"""

from ..chip import Sink
from ..findings import Finding
from ..i2c.chip import UNNAMED, I2cChip
from ..i2c.message import STOP
from ..rules import NOTE
from ..units import counted
from ..whole_chip import Access
from .layout import (
    COMMAND,
    KEY,
    LOCK,
    NOTHING,
    OFF_THE_MAP,
    PWM,
    READ,
    RESULT,
    SELECT,
    STATUS,
    UNLOCK,
    UNPLACED,
    WRITE,
)
from .memory import Memory
from .paging import Paging

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any  # novermin

    from ..board import Board
    from ..i2c.message import Message
    from ..timebase import Timebase
    from .layout import Block, RegisterMap
    from .rules import RuleSet

# The function page of the IS31FL3731 and its kind. No other driver here selects it.
FRAME_CHIPS_PAGE = 0x0B

# So many transfers in a row to registers that it lacks mark another device. A dump of all has fewer.
_MOST_STRANGE_TRANSFERS = 256
_FOREVER = 2**62
_UNLOCK = bytes((LOCK, KEY))
_NO_LOCK = " It has no lock, so the driver may be another chip's."
_SMBUS = " The burst starts with its length, as an SMBus block write does, so each value is a register late."


def selected_page(message: "Message") -> "int | None":
    """The value, if the message is a write to FDh and nothing more."""
    is_select = not message.read and len(message.data) == 2 and message.data[0] == COMMAND
    return message.data[1] if is_select else None


def unlocks(message: "Message") -> "bool":
    return not message.read and message.data[:2] == _UNLOCK


class PagedChip(I2cChip):
    """Pages, the lock, auto-increment, and registers that are missing or go one way only."""

    if TYPE_CHECKING:
        MAP = RegisterMap({}, 0)
        SHARED = RuleSet()

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self.memory = Memory(self.MAP)
        self.paging = Paging(self.MAP, self.SHARED, self.report)
        # A plain check listens only to findings, so the other events need not be made.
        self.is_watched = type(sink).outputs is not Sink.outputs
        self._is_heard = self.is_watched or type(sink).access is not Sink.access
        self._on_probation = False
        self._strange_transfers = 0
        # Whether a PWM value is only to be stored, with nothing else to learn from it.
        self._pwm_is_routine = False
        self._pointer = None  # type: int | None
        self._may_take_short_path = False
        # When a pin kept the chip from the bus: from, until, and why bytes were ignored.
        self._deaf = None  # type: tuple[int, int, str] | None
        self._unplaced = None  # type: tuple[int, int] | None
        self._unplaced_writes = 0
        self._any_placed = False

    def recognise(self, message: "Message") -> "None":
        """To an EEPROM a signature's two bytes are an address, and a read follows; to this chip, never."""
        if self._on_probation:
            # A repeated START between them leaves no doubt, unless a driver reads back its unlock.
            self.ruled_out = message.read and not self.present and not self.paging.unlocked
            self.present, self._on_probation = not message.read, False
        elif self.naming != UNNAMED:
            super().recognise(message)
        elif not self.present and self.is_signature(message):
            self.present, self._on_probation = message.ending == STOP, True

    def certain(self) -> "bool":
        return self.present and not self._on_probation

    def receive(self, message: "Message") -> "None":
        if not (self.present or message.read) and message.data:
            is_strange = self.paging.blocks[message.data[0]].role == NOTHING
            self._strange_transfers = self._strange_transfers + 1 if is_strange else 0
            if self._strange_transfers > _MOST_STRANGE_TRANSFERS:
                self.ruled_out = True
        if self._may_take_short_path and self._took_short_path(message):
            return
        self._take(message)
        if self._deaf and self._deaf[1] <= message.end:
            self._deaf = None
        self._may_take_short_path = not (self.is_watched or self._deaf) and self.paging.is_in_order()

    def probed(self, message: "Message") -> "None":
        if message.data:
            self._pointer = None

    def missed(self, count: "int") -> "None":
        if self._pointer is None:
            return
        first, self._pointer = self._pointer, min(self._pointer + count, OFF_THE_MAP)
        page = self.paging.page
        if page is None or page == self.MAP.function_page:
            self._forget()
        else:
            self.memory.forget(page, first, self._pointer)

    def power_lost(self, sample: "int") -> "None":
        self._pointer = None
        self.paging.forget()
        self.memory.forget(None)
        self._forget()

    def finish(self, end: "int", cut_short: "bool") -> "None":
        if not self._unplaced:
            return
        template = "{} went unchecked, since the capture does not show which page was selected.{}"
        more = "" if self._any_placed else " Those are all of its writes, so this may be another chip."
        if self.board.page is not None and self.board.page not in self.MAP.pages:
            more += " It has no {}, which was given.".format(self.MAP.page_text(self.board.page))
        writes = counted(self._unplaced_writes, "write")
        finding = Finding(self.SHARED["page-unknown"], self._unplaced, template, writes, more)
        if self._any_placed:
            finding.severity = NOTE
        self.report(finding)

    def context(self) -> "Any":
        """What `describe` needs to know of the chip at the time of an access."""
        return None

    def selects_page(self, register: "int") -> "bool":
        return self.MAP.blocks_on(None)[register].role in (SELECT, UNLOCK)

    def _store(self, access: "Access", block: "Block", register: "int") -> "None":
        """A write to registers that take one."""
        raise NotImplementedError

    def _fetch(self, access: "Access", block: "Block", register: "int") -> "None":
        """A read of registers that can be read."""
        if block.role == RESULT:
            self.memory.store(access.page, register, access.data)
        elif block.role != STATUS:
            self.memory.observe(access.page, register, access.data)

    def _forget(self) -> "None":
        """Something unseen may have changed any register on a page."""
        self.memory.forget_pages()

    def _read_unplaced(self, register: "int | None", count: "int") -> "None":
        """A read whose page, or whose register, is not known."""

    def _unheard(self, message: "Message", since: "int") -> "None":
        """The chip took nothing of a message after that sample. Only for one that calls `_deafen`."""
        raise NotImplementedError

    def _deafen(self, sample: "int", deaf: "bool", why: "str") -> "None":
        """A pin has begun, or ceased, to keep the chip from taking anything."""
        if deaf:
            self._deaf, self._may_take_short_path = (sample, _FOREVER, why), False
        elif self._deaf:
            self._deaf = (self._deaf[0], min(sample, self._deaf[1]), why)

    def _took_short_path(self, message: "Message") -> "bool":
        """Most messages are PWM bursts, or another device's at this address. They need no checks."""
        register, data = self._pointer, message.data
        if message.read:
            if message.nacks[0]:
                return False
            if register is None:
                return not (self.memory.any_page_known or self._is_heard)
        elif not data or 1 in message.nacks:
            return False
        else:
            register, data = data[0], data[1:]
        block, beyond = self.paging.blocks[register], register + len(data)
        if beyond > block.beyond:
            return False
        if block.role == PWM and self._pwm_is_routine and not message.read:
            self.memory.store(self.paging.page, register, data)
            if self._is_heard and data:
                self._tell(Access(self, "write", self.paging.page, register, data, message, 1))
        elif self._is_heard:
            return False
        elif block.role == UNPLACED and not self.memory.any_page_known and (message.read or self._unplaced):
            if not (message.read or self.paging.on_reserved_page):
                self._unplaced_writes += len(data)
        elif data:
            return False
        self._pointer = beyond
        return True

    def _take(self, message: "Message") -> "None":
        data = message.data
        taken, refusal = self._taken(message)
        first = 0 if message.read else 1
        if taken and not message.read:
            self._pointer = data[0]
        if taken > first:
            self._walk(message, first, taken, self._read if message.read else self._write)
        rest = max(taken, first)
        if len(data) > rest:
            register = self._pointer if taken or message.read else data[0]
            access = self._access(message, register, rest, len(data))
            access.ignored = refusal
            self._tell(access)

    def _taken(self, message: "Message") -> "tuple[int, str]":
        """How many of the data bytes count, and why the others do not."""
        taken = len(message.data) if message.read and message.acked() else message.accepted()
        if self._deaf and self._deaf[0] < message.end and self._deaf[1] > message.start:
            since, _, why = self._deaf
            self._unheard(message, since)
            return len([index for index in range(taken) if message.span(index)[1] < since]), why
        if taken < len(message.data) or not message.acked():
            self._refused(message, taken)
        return taken, "not acknowledged"

    def _refused(self, message: "Message", taken: "int") -> "None":
        no_value_taken = not message.read and taken < 2
        effect = self.paging.refused(message.data) if no_value_taken else None
        self.report_nack(self.SHARED["nack"], message, effect)

    def _access(self, message: "Message", register: "int | None", first: "int", beyond: "int") -> "Access":
        page = self.paging.page
        if register is None or self.paging.blocks[register] in self.MAP.unpaged:
            page = None
        op = "read" if message.read else "write"
        return Access(self, op, page, register, message.data[first:beyond], message, first)

    def _tell(self, access: "Access") -> "None":
        if self._is_heard:
            access.context = self.context()
            self.sink.access(access)

    def _walk(
        self,
        message: "Message",
        first: "int",
        beyond: "int",
        handle: "Callable[[Access, Block, int, Message], None]",
    ) -> "None":
        if self._pointer is None:
            self._read_unplaced(None, beyond - first)
            self._tell(self._access(message, None, first, beyond))
            return
        while first < beyond:
            register = self._pointer
            block = self.paging.blocks[register]
            last = min(beyond, first + block.beyond - register)
            access = self._access(message, register, first, last)
            handle(access, block, register, message)
            self._tell(access)
            self._pointer = min(register + last - first, OFF_THE_MAP)
            first = last

    def _write(self, access: "Access", block: "Block", register: "int", message: "Message") -> "None":
        if block.role == UNLOCK:
            self.paging.write_lock(access)
        elif block.role == SELECT:
            self.paging.select(access)
        elif block.role == UNPLACED:
            self._write_unplaced(access)
        elif block.access & WRITE:
            self._store(access, block, register)
        else:
            self._refuse_write(access, block, register, message.data)
        if block not in self.MAP.unpaged:
            self._any_placed = self._any_placed or access.page is not None
            self.paging.landed(access)

    def _write_unplaced(self, access: "Access") -> "None":
        if not (self.paging.on_reserved_page or self.paging.detour):
            self._unplaced = self._unplaced or access.whole_span()
            self._unplaced_writes += len(access.data)
        if self.memory.any_page_known:
            self._forget()

    def _refuse_write(self, access: "Access", block: "Block", register: "int", sent: "bytes") -> "None":
        """`sent` is the whole message."""
        missing = block.role == NOTHING
        access.ignored = "no such register" if missing else "read-only"
        # A count byte pushes the last value one register beyond the block that was meant.
        counted_first = len(sent) > 2 and sent[1] == len(sent) - 2 and register == sent[0] + sent[1]
        page, hint = access.page, _SMBUS if counted_first else ""
        if register == LOCK:
            page, hint = None, _NO_LOCK
        finding = Finding(
            self.SHARED["no-such-register" if missing else "read-only"],
            access.whole_span(),
            "{} written to {}, {}; the chip ignores that.{}",
            counted(len(access.data), "byte"),
            self._place(page, register),
            "where no register is" if missing else "which can only be read",
            hint,
        )
        self._flag_at(register, finding, page)

    def _read(self, access: "Access", block: "Block", register: "int", message: "Message") -> "None":
        if block.role == UNLOCK:
            self.paging.read_lock(access.data[0])
        elif block.role == UNPLACED:
            self._read_unplaced(register, len(access.data))
        elif not block.access & READ:
            self._refuse_read(access, block, register)
        elif block.role != SELECT:
            self._fetch(access, block, register)

    def _refuse_read(self, access: "Access", block: "Block", register: "int", hint: "str" = "") -> "None":
        missing = block.role == NOTHING
        access.ignored = "no such register" if missing else "write-only"
        finding = Finding(
            self.SHARED["undefined-read" if missing else "write-only"],
            access.whole_span(),
            "read of {}, {}; the value means nothing.{}",
            self._place(access.page, register),
            "where no register is" if missing else "which can only be written",
            hint,
        )
        self._flag_at(register, finding, (access.page, hint))

    def _flag_at(self, register: "int", finding: "Finding", subject: "object") -> "None":
        """Where no page has a register, the fault is the same on every page."""
        (self.paging.flag if self.MAP.page_matters(register) else self.report)(finding, subject=subject)

    def _place(self, page: "int | None", register: "int") -> "str":
        if page is None:
            return "{:02X}h".format(register)
        return "{:02X}h on {}".format(register, self.MAP.page_text(page))
