"""What an LED matrix driver does with I2C messages, side pins and a loss of power.

The first byte of a write sets the register pointer. Each further byte, written or read, moves the pointer on.
A message is cut where the pointer passes from one block of the register map into the next, so a burst within
a block is one slice of memory and one `Access`.

Every chip uses this one class. How they differ is in their `MatrixSpec`, and what their LEDs do is in their
`Display`.
"""

from collections import namedtuple

from ..device import Access
from ..i2c.device import I2cDevice
from ..signals import Signal
from .layout import COMMAND, KEY, OFF_THE_MAP, READ, WRITE, Named, Role
from .memory import Memory
from .paging import Lock, PageState, Paging
from .picture import Display
from .spec import PinAction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable  # noqa: F401

    from ..i2c.message import Message
    from ..setup_facts import Setup
    from ..timebase import Span
    from .layout import Block
    from .spec import MatrixSpec

# One byte that was written to a `Named` register. `before` is None if the earlier value is unknown.
SettingWrite = namedtuple("SettingWrite", "page register before value span")
# The samples between which a pin held the I2C interface in reset.
_InterfaceReset = namedtuple("_InterfaceReset", "start end")

_FOREVER = 2**62


class MatrixDevice(I2cDevice):
    """The registers, page, lock and pointer of one chip."""

    def __init__(self, spec: "MatrixSpec", address: "int", setup: "Setup") -> "None":
        super().__init__()
        self.spec, self.grid, self.map, self.address = spec, spec.grid, spec.map, address
        self.memory = Memory(spec.map)
        self.paging = Paging(spec.map)
        self.pointer = None  # type: int | None
        # The write that last set the pointer.
        self.pointed_by = None  # type: Message | None
        # The levels of the side pins that the capture has, by name.
        self.pins = {}  # type: dict[str, bool]
        self.display = Display()
        # While the chip is driven, this gives the value of a result or status register.
        self.read_back = None  # type: Callable[[Block, int], int | None] | None
        self._setup = setup
        self._interface_reset = None  # type: _InterfaceReset | None
        self._has_answered = False
        self._has_slept_through_a_call = False

        # Bytes are about to be stored in this block, and have been stored in it.
        self.storing = Signal()  # type: Signal[[Access, Block]]
        self.stored = Signal()  # type: Signal[[Access, Block]]
        self.setting_written = Signal()  # type: Signal[[SettingWrite]]
        # Bytes were read from any block, and the device has not yet learnt from them.
        self.reading = Signal()  # type: Signal[[Access, Block]]
        # Bytes were read from a block that can be read.
        self.fetched = Signal()  # type: Signal[[Access, Block]]
        # Bytes of this message went to a block that cannot be written, or came from one that cannot be read.
        self.write_rejected = Signal()  # type: Signal[[Access, Block, Message]]
        self.read_rejected = Signal()  # type: Signal[[Access, Block]]
        # Bytes were read while the pointer or the page was unknown.
        self.read_blindly = Signal()  # type: Signal[[Access]]
        # A function register that can be written had no effect in the chip's present state.
        self.write_disregarded = Signal()  # type: Signal[[Access]]
        # A write whose effect depends on the page, whatever became of it.
        self.paged_write = Signal()  # type: Signal[[Access]]
        self.written_to_unknown_page = Signal()  # type: Signal[[Access]]
        self.lock_written = Signal()  # type: Signal[[Access]]
        # A write to FDh met the lock in this state.
        self.page_written = Signal()  # type: Signal[[Access, Lock]]
        # This message is the first to need a page after a reset, and the page has been chosen to suit it.
        self.page_inferred = Signal()  # type: Signal[[Message]]
        self.reset_key_wrong = Signal()  # type: Signal[[Access]]
        self.resetting = Signal()  # type: Signal[[]]
        # The registers went back to their defaults (True), or became unknown (False).
        self.registers_replaced = Signal()  # type: Signal[[bool]]
        # From this sample on, a pin kept the chip from taking the message.
        self.message_blocked = Signal()  # type: Signal[[Message, int]]
        # A write went on for bytes whose values a log leaves out.
        self.bytes_unrecorded = Signal()  # type: Signal[[]]

        if setup.from_reset:
            self._take_power_on_state()
        if setup.page is not None:
            self.paging.turn_to(setup.page)

    def registers(self) -> "list[tuple[int | None, int, int]]":
        strobes = [(self.map.function_page, register) for register in self.spec.strobes]
        return [row for row in self.memory.listing() if row[:2] not in strobes]

    def selects_page(self, register: "int") -> "bool":
        return self.map.blocks_on(None)[register].role in (Role.PAGE_SELECT, Role.LOCK)

    def input_volts(self) -> "tuple[float, float] | None":
        return self.spec.input_volts(self.memory) if self.spec.input_volts else None

    def in_hardware_shutdown(self) -> "bool":
        """SDB is taken as high if the capture lacks it."""
        return self.pins.get("sdb") is False

    def sync_role(self) -> "str | None":
        """Whether the chip is a SYNC "master" or "slave", or has SYNC "off"."""
        sync = self.spec.sync
        value = self.memory.function(sync.register) if sync else None
        return None if sync is None or value is None else sync.field.meaning(value)

    def id_at(self, page: "int | None", register: "int") -> "int | None":
        """The value of the ID register, if this is it."""
        own = self.spec.id_register
        if own is None or register != own.register or own.page not in (None, page):
            return None
        return self.address << 1 if own.value is None else own.value

    def acknowledges(self, read: "bool", sample: "int") -> "bool":
        reset = self._interface_reset
        return not (reset and reset.start <= sample < reset.end)

    def answer(self, count: "int") -> "list[int | None]":
        if self.pointer is None:
            return [None] * count
        return [self._value_at(min(self.pointer + index, OFF_THE_MAP)) for index in range(count)]

    def receive(self, message: "Message") -> "None":
        if self.addressed.handlers:
            self.addressed.emit(message)
        data, paging = message.data, self.paging
        if paging.page is None and paging.state is PageState.AFTER_RESET:
            self._infer_page(message)
        count = taken = len(data)
        why_not = None
        if self._interface_reset or (message.nacks[0] if message.read else 1 in message.nacks):
            taken, why_not = self._bytes_taken(message)
        else:
            self._has_answered = True
        first = 0 if message.read else 1
        if taken and not message.read:
            self.pointer, self.pointed_by = data[0], message
        while first < taken and self.pointer is not None:
            register, block = self.pointer, paging.blocks[self.pointer]
            # This runs for every message, and `min` costs several times as much as a comparison.
            beyond = first + block.beyond - register
            if beyond > taken:
                beyond = taken
            page = paging.page if block.is_paged else None
            if message.read:
                access = Access("read", page, register, data[first:beyond], message, first)
                self._read(access, block, register)
            else:
                access = Access("write", page, register, data[first:beyond], message, first)
                self._write(access, block, register, message)
            if self.accessed.handlers:
                self.accessed.emit(access)
            register += beyond - first
            self.pointer = register if register < OFF_THE_MAP else OFF_THE_MAP
            first = beyond
        if first < count:
            self._pass_over(message, first, taken, why_not)

    def is_continued_by(self, message: "Message") -> "bool":
        if message.read or len(message.data) < 2 or not self.memory.any_page_known:
            return False
        block = self.paging.blocks[message.data[0]]
        return block.is_per_led and message.data[0] + len(message.data) - 1 <= block.beyond

    def starts_afresh(self, message: "Message") -> "bool":
        """A page select that takes effect settles the page and the lock."""
        is_select = not message.read and len(message.data) > 1 and message.data[0] == COMMAND
        return is_select and (self.paging.lock is Lock.UNLOCKED or not self.map.has_lock)

    def probed(self, message: "Message") -> "None":
        if message.data:
            self.pointer = None

    def missed(self, message: "Message") -> "None":
        if self.pointer is not None:
            first = self.pointer
            self._reject_unrecorded(message, first)
            self.pointer = min(first + message.unrecorded, OFF_THE_MAP)
            if self.paging.page in (None, self.map.function_page):
                self._forget_registers()
            else:
                self.memory.forget(self.paging.page, first, self.pointer)
        self.bytes_unrecorded.emit()
        self.outputs_changed.emit((message.end, message.end))

    def set_pin(self, name: "str", sample: "int", high: "bool") -> "None":
        before, self.pins[name] = self.pins.get(name), high
        pin = self.spec.interface_pin
        if pin and pin.name == name:
            if pin.action is PinAction.ON_RISE:
                if high and before is False:
                    self._interface_reset = _InterfaceReset(sample, sample)
            elif high == (pin.action is PinAction.WHILE_HIGH):
                self._interface_reset = _InterfaceReset(sample, _FOREVER)
            elif self._interface_reset and sample < self._interface_reset.end:
                self._interface_reset = self._interface_reset._replace(end=sample)
        self.outputs_changed.emit((sample, sample))

    def lose_power(self, sample: "int") -> "None":
        self.concluding.emit(sample, True)
        self.pointer = None
        self.paging.forget()
        self.memory.forget(None)
        self._forget_registers()
        self.power_lost.emit(sample)
        self.outputs_changed.emit((sample, sample))

    def power_up(self, sample: "int") -> "None":
        self._take_power_on_state()
        self.registers_replaced.emit(True)
        super().power_up(sample)

    def _take_power_on_state(self) -> "None":
        self.memory.reset()
        self.paging.turn_to(self.spec.power_up_page)
        self.paging.lock = Lock.LOCKED

    def _value_at(self, register: "int") -> "int | None":
        block, page = self.paging.blocks[register], self.paging.page
        if not block.access & READ or block.role is Role.UNKNOWN_PAGE:
            return None
        if block.role is Role.LOCK:
            return {Lock.UNLOCKED: KEY, Lock.LOCKED: 0}.get(self.paging.lock)
        if block.role is Role.PAGE_SELECT:
            return page
        chip_id = self.id_at(page, register)
        if chip_id is not None:
            return chip_id
        if self.read_back and block.role in (Role.RESULT, Role.STATUS):
            return self.read_back(block, register)
        if self.spec.garbles_read and self.spec.garbles_read(self.memory, page if block.is_paged else None):
            return None
        return self.memory.get(page if block.is_paged else None, register)

    def _bytes_taken(self, message: "Message") -> "tuple[int, str]":
        """For a message that met a NACK or an interface reset: how many data bytes count, and why no more."""
        taken = len(message.data) if message.read and message.acked() else message.accepted()
        self._has_answered = self._has_answered or message.acked()
        reset, pin = self._interface_reset, self.spec.interface_pin
        if reset and reset.end <= message.end:
            self._interface_reset = None
        if pin and reset and reset.start < message.end and reset.end > message.start:
            self.message_blocked.emit(message, reset.start)
            return sum(message.span(index)[1] < reset.start for index in range(taken)), pin.reason
        if taken < len(message.data) or not message.acked():
            self._not_acknowledged(message)
        return taken, "not acknowledged"

    def _not_acknowledged(self, message: "Message") -> "None":
        spec = self.spec
        is_held_by_high_pin = spec.interface_pin and spec.interface_pin.action is PinAction.WHILE_HIGH
        is_asleep = spec.is_asleep and spec.is_asleep(self.memory)
        if is_held_by_high_pin and self._setup.pins_seem_high and not self._has_answered:
            # A chip that has never answered bears out that the pin is really high.
            self.message_blocked.emit(message, message.start)
        elif is_asleep and not message.acked() and not self._has_slept_through_a_call:
            # Whether the chip takes the transfer that wakes it is not known.
            self._has_slept_through_a_call = True
            if message.data[:1] == bytes((spec.wake_register,)):
                self.memory.forget(self.map.function_page, spec.wake_register, spec.wake_register + 1)
        else:
            self.refused.emit(message)

    def _pass_over(self, message: "Message", first: "int", taken: "int", why_not: "str | None") -> "None":
        """Announces the bytes that reached no known register: those read with no pointer, and those lost."""
        op = "read" if message.read else "write"
        if first < taken:
            access = Access(op, None, None, message.data[first:taken], message, first)
            self.read_blindly.emit(access)
            self._read_unknown_registers(None, taken - first)
            self.accessed.emit(access)
            first = taken
        if first < len(message.data):
            register = self.pointer if taken or message.read else message.data[0]
            page = (
                self.paging.page if register is not None and self.paging.blocks[register].is_paged else None
            )
            self.accessed.emit(Access(op, page, register, message.data[first:], message, first, why_not))

    def _write(self, access: "Access", block: "Block", register: "int", message: "Message") -> "None":
        if block.is_per_led and block.access & WRITE:
            self._store(access, block, register)
        elif block.role is Role.LOCK:
            self.paging.write_lock(access.data[0])
            self.lock_written.emit(access)
        elif block.role is Role.PAGE_SELECT:
            lock = self.paging.select(access.data[0])
            access.ignored = "FDh is locked" if lock is Lock.LOCKED else None
            self.page_written.emit(access, lock)
        elif block.role is Role.UNKNOWN_PAGE:
            self.written_to_unknown_page.emit(access)
            if self.memory.any_page_known:
                self._forget_registers()
        elif block.access & WRITE:
            self._write_function(access, block, register)
        else:
            access.ignored = "no such register" if block.role is Role.NO_REGISTER else "read-only"
            self.write_rejected.emit(access, block, message)
        if self.paged_write.handlers and block.is_paged:
            self.paged_write.emit(access)

    def _reject_unrecorded(self, message: "Message", register: "int") -> "None":
        """Announces the unrecorded bytes that reach no writable register, whatever their values."""
        whole = message.padded()
        first, blocks = len(message.data), self.paging.blocks
        # If the recorded bytes ended in such a block, that has been announced.
        announced = blocks[min(message.data[0] + first - 2, OFF_THE_MAP)] if first > 1 else None
        while first < len(whole.data):
            block = blocks[register]
            beyond = min(first + block.beyond - register, len(whole.data))
            if block is not announced and not block.access & WRITE and block.role is not Role.UNKNOWN_PAGE:
                page = self.paging.page if block.is_paged else None
                access = Access("write", page, register, whole.data[first:beyond], whole, first)
                self.write_rejected.emit(access, block, whole)
            register, first = min(register + beyond - first, OFF_THE_MAP), beyond

    def _write_function(self, access: "Access", block: "Block", register: "int") -> "None":
        reset = self.spec.reset
        if reset and (access.page, register) == (self.map.function_page, reset.register):
            if access.data[0] == reset.key:
                self._reset(access.span(0))
            else:
                access.ignored = "only {:02X}h resets the chip".format(reset.key or 0)
                self.reset_key_wrong.emit(access)
            return
        access.ignored = self.spec.ignores_write(self.memory, access) if self.spec.ignores_write else None
        if access.ignored:
            self.write_disregarded.emit(access)
        else:
            self._store(access, block, register)

    def _store(self, access: "Access", block: "Block", register: "int") -> "None":
        if self.storing.handlers:
            self.storing.emit(access, block)
        if isinstance(block, Named):
            for index, value in enumerate(access.data):
                self._store_setting(access.page, register + index, value, access.span(index))
        else:
            self.memory.store(access.page, register, access.data)
        # Every burst comes here, so it is spared the call of `emit`.
        for handler in self.stored.handlers:
            handler(access, block)
        if self.outputs_changed.handlers and access.page is not None:
            self.outputs_changed.emit(access.whole_span())

    def _store_setting(self, page: "int | None", register: "int", value: "int", span: "Span") -> "None":
        before = self.memory.get(page, register)
        self.memory.store(page, register, bytes((value,)))
        self._has_slept_through_a_call = False
        self.setting_written.emit(SettingWrite(page, register, before, value, span))

    def _read(self, access: "Access", block: "Block", register: "int") -> "None":
        self.reading.emit(access, block)
        if block.role is Role.LOCK:
            self.paging.watch_lock(access.data[0])
        elif block.role is Role.UNKNOWN_PAGE:
            self.read_blindly.emit(access)
            self._read_unknown_registers(register, len(access.data))
        elif not block.access & READ:
            access.ignored = "no such register" if block.role is Role.NO_REGISTER else "write-only"
            self.read_rejected.emit(access, block)
        elif block.role is not Role.PAGE_SELECT:
            self._fetch(access, block, register)
        elif self.paging.page is None:
            self.read_blindly.emit(access)

    def _fetch(self, access: "Access", block: "Block", register: "int") -> "None":
        self.fetched.emit(access, block)
        if self.spec.garbles_read and self.spec.garbles_read(self.memory, access.page):
            return
        if block.role is Role.RESULT:
            self.memory.store(access.page, register, access.data)
        elif block.role is not Role.STATUS:
            self.memory.learn(access.page, register, access.data)
        reset = self.spec.reset
        if (
            reset
            and reset.key is None
            and (access.page, register) == (self.map.function_page, reset.register)
        ):
            self._reset(access.whole_span())

    def _read_unknown_registers(self, register: "int | None", count: "int") -> "None":
        """A read whose page or register is unknown may have been the read that resets the chip."""
        reset = self.spec.reset
        if not reset or reset.key is not None or not self.memory.any_page_known:
            return
        if register is None:
            may_have_reset = self.paging.page in (None, self.map.function_page)
        else:
            may_have_reset = register <= reset.register < register + count
        if may_have_reset:
            self._forget_registers()

    def _infer_page(self, message: "Message") -> "None":
        """A reset keeps the function page, or returns to page 0. The driver is trusted to know which."""
        if message.read or not message.accepted():
            return
        register, count = message.data[0], len(message.data) - 1
        if register == COMMAND and count and self.paging.lock is Lock.UNLOCKED:
            # A driver that selects a page does not rely on the reset's, even if its select is then refused.
            self.paging.turn_to(None)
        elif self.map.page_matters(register):
            block = self.map.blocks_on(self.map.function_page)[register]
            fits = register + count <= block.beyond and block.access & (WRITE if count else READ)
            self.paging.turn_to(self.map.function_page if fits else 0)
            self.page_inferred.emit(message)

    def _reset(self, span: "Span") -> "None":
        self.resetting.emit()
        self.memory.reset()
        self.paging.lock = Lock.LOCKED
        if self.spec.reset and not self.spec.reset.keeps_page:
            self.paging.turn_to(None, PageState.AFTER_RESET)
        self.registers_replaced.emit(True)
        self.was_reset.emit(span[0])
        self.outputs_changed.emit(span)

    def _forget_registers(self) -> "None":
        """Something unseen may have changed any register on any page."""
        self.memory.forget_pages()
        self._has_slept_through_a_call = False
        self.registers_replaced.emit(False)
