"""A simulated board: chips on an I2C bus, their side pins, their supply, and the time."""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import LedlintError, unknown
from ..models import (
    PARTS,
    MatrixDevice,
    Naming,
    Readback,
    Sink,
    i2c_bus,
    i2c_chip,
    i2c_message,
    timebase,
    units,
)
from ..readers.logs import buslog
from ..readers.logs.entries import NACK, usual_nacks
from ..readers.sources.limits import MAX_MESSAGE_BYTES
from .journal import Journal
from .parts import SPIF, Parts

INTB = "intb"
# Reading a pin takes this long, so that a loop which polls INTB without sleeping comes to an end.
_POLL_NS = 100 * timebase.US
_ADDRESSES = range(0x80)


class Write(NamedTuple):
    """A message that sends `data` to a 7-bit address."""

    address: int
    data: bytes


class Read(NamedTuple):
    """A message that asks a 7-bit address for `length` bytes."""

    address: int
    length: int


class Reply(NamedTuple):
    """What became of one message.

    `refused` is None if all was acknowledged. Otherwise it is 0 for the address, 1 for the first data byte,
    and so on. `data` are the bytes that a read returned.
    """

    refused: int | None
    data: bytes = b""


@dataclass
class _Refusal:
    """An injected NACK, which lets `after` transfers pass and then hits `count` of them."""

    address: int | None
    octet: int
    after: int
    count: int
    has_hit: bool = False

    def concerns(self, address: int, written: int) -> bool:
        return self.address in (None, address) and self.octet <= written

    def why_unused(self) -> str:
        place = f"byte {self.octet}" if self.octet else "the address"
        target = "" if self.address is None else f" to {units.address_text(self.address)}"
        return (
            f"The NACK that was injected for {place} of a transfer{target} never happened; it needed "
            f"{units.counted(self.after + 1, 'more such transfer')}."
        )


class Bench:
    """Runs the chips as they are driven, and writes all that happens into `journal`.

    `options` are reading options as the user gave them, such as `chip`. The bench judges nothing: findings
    come from checking the journal, which is a buslog. `now_ns` is the time, counted as that format counts it.
    """

    def __init__(self, options: Mapping[str, object]) -> None:
        self.parts = parts = Parts(options)
        self.journal = Journal(parts.options, parts.board_path)
        self.now_ns = 0
        candidates = [
            candidate
            for name, address in parts.chips
            if isinstance(model := PARTS[name], i2c_chip.I2cModel)
            for candidate in model.candidates(name, address, Naming.ADDRESS)
        ]
        clock = timebase.Timebase(timebase.SECOND, exact=True)
        self._bus = i2c_bus.I2cBus(candidates, parts.setup, clock, Sink(), timed=False)
        self._chips = {each.address: self._bus.registry.at(each.address, None)[0] for each in candidates}
        self._readbacks = {address: _give_readback(chip) for address, chip in self._chips.items()}
        # These are the levels at which a board would tie the pins, until the driver sets them.
        self._levels = {pin: pin in ("sdb", INTB, SPIF) for pin in parts.pins}
        self._clock_hz: float | None = None
        self._period_ns = buslog.DEFAULT_PERIOD_NS
        self._refusals: list[_Refusal] = []
        self._is_in_transfer = False
        self.power_cycle()

    def transfer(self, messages: Sequence[Write | Read], stop: bool = True) -> list[Reply]:
        """Sends messages that are joined by repeated STARTs, and a STOP after them unless `stop` is false.

        A NACK ends the transfer with a STOP, so there may be fewer replies than messages.
        """
        for message in messages:
            if message.address not in _ADDRESSES:
                raise LedlintError(f"{message.address:#x} is not a 7-bit address; leave out the R/W bit")
            if not 0 <= _length(message) <= MAX_MESSAGE_BYTES:
                raise LedlintError(f"a message has 0 to {MAX_MESSAGE_BYTES} bytes; check its length")
        replies = []
        for place, message in enumerate(messages, 1):
            replies.append(self._send(message, stop and place == len(messages)))
            if replies[-1].refused is not None:
                break
        return replies

    def preview(self, message: Write | Read) -> Reply:
        """The reply that the message would get if it were the next. Asking changes nothing."""
        is_read, length = isinstance(message, Read), _length(message)
        chip = self._chips.get(message.address)
        if not chip or not chip.device.acknowledges(is_read, self.now_ns):
            return Reply(0)
        for refusal in self._refusals_for(message):
            if not refusal.after:
                return Reply(refusal.octet)
        if not is_read:
            return Reply(None)
        # The chip looks its answer up as the first data byte begins.
        chip.advance(self.now_ns + (1 + i2c_message.CLOCKS_PER_BYTE) * self._period_ns)
        values = enumerate(chip.device.answer(length))
        return Reply(None, bytes(_arbitrary(chip, index) if each is None else each for index, each in values))

    def set_clock(self, hertz: float) -> None:
        """Sets the I2C clock of the following transfers."""
        if hertz != self._clock_hz:
            self._period_ns, self._clock_hz = period_ns(hertz), hertz
            self.journal.clock(hertz)

    def wait(self, nanoseconds: int) -> None:
        if nanoseconds < 0:
            raise LedlintError("time cannot run backwards; give a wait of 0 or more")
        self.now_ns += nanoseconds
        self.journal.wait(nanoseconds)

    def set_pin(self, name: str, high: bool) -> None:
        """Drives a side pin, or SPIF."""
        name = self.pin_named(name)
        if name == INTB:
            raise LedlintError("INTB is an output of the chip; read it, and do not set it")
        self._levels[name] = high
        if name == SPIF:
            self.journal.spif(high)
            return
        self.journal.pin(name, high)
        sample = self._change()
        self._bus.pin(name, sample, high)
        self._bus.catch_up(sample + 1, None)

    def get_pin(self, name: str) -> bool:
        """The level of a pin. The INTB pins of all chips are joined, so any of them pulls the line low."""
        name = self.pin_named(name)
        if name != INTB:
            return self._levels[name]
        self.wait(_POLL_NS)
        for chip in self._chips.values():
            chip.advance(self.now_ns)
        return not any(each.pulls_intb() for each in self._readbacks.values() if each)

    def pin_named(self, name: str) -> str:
        if not self._levels:
            raise LedlintError(f"these chips have no side pins, so there is no {name}")
        if str(name).lower() not in self._levels:
            raise unknown("pin", name, self._levels)
        return name.lower()

    def mark(self, name: str) -> None:
        """Gives this moment a name."""
        if not isinstance(name, str) or "#" in name or not buslog.mark_name(name):
            raise LedlintError(
                f"{name!r} is not a valid name for a mark; give a short text that begins with a letter"
            )
        self.journal.mark(" ".join(name.split()))

    def power_cycle(self) -> None:
        """Switches the supply of all chips off and on. Pins and faulty LEDs stay as they are."""
        self.journal.power_cycle()
        sample = self._change()
        for chip in self._chips.values():
            chip.advance(sample)
            chip.device.lose_power(sample)
            chip.device.power_up(sample)

    def refuse(self, address: int | None = None, octet: int = 0, after: int = 0, count: int = 1) -> None:
        """Has `count` transfers go unacknowledged at this octet, after `after` others have passed.

        Only transfers count whose first message goes to `address`, if that is given, and has such an octet.
        """
        if address is not None:
            self._chip_at(address)
        if not all(isinstance(each, int) and each >= 0 for each in (octet, after, count)):
            raise LedlintError("the byte, `after` and `count` of a NACK are whole numbers; give 0 or more")
        if count:
            self._refusals.append(_Refusal(address, octet, after, count))

    def unused_faults(self) -> list[str]:
        """A sentence for each injected NACK that has hit no transfer, and so has tested nothing."""
        return [each.why_unused() for each in self._refusals if not each.has_hit]

    def set_fault(self, output: str, kind: str | None, address: int | None = None) -> None:
        """Makes the LED at an output such as SW1/CS2 "open" or "short", or with None, sound again."""
        chip = self._chip_at(address)
        readback = self._readbacks[chip.address]
        if not readback or readback.faults is None or not isinstance(chip.device, MatrixDevice):
            raise LedlintError(f"the {chip.label()} has no documented detection of open or shorted LEDs")
        dots = {name: dot for dot, name in chip.device.grid.leds()}
        if str(output).upper() not in dots:
            first, *_, last = dots
            raise LedlintError(f"the {chip.label()} has no LED {output!r}; give one from {first} to {last}")
        chip.advance(self.now_ns)
        readback.faults[dots[output.upper()]] = kind

    def _chip_at(self, address: int | None) -> i2c_chip.I2cChip:
        if address is None and len(self._chips) == 1:
            (address,) = self._chips
        if address not in self._chips:
            choices = ", ".join(f"{each:#x}" for each in self._chips)
            raise LedlintError(f"give the address of one chip: {choices}" if choices else "no chip has I2C")
        return self._chips[address]

    def _change(self) -> int:
        """Lets the time of a pin's or the supply's change pass, and returns its moment."""
        self.now_ns += 2 * buslog.CHANGE_NS
        return self.now_ns - buslog.CHANGE_NS

    def _refusals_for(self, message: Write | Read) -> list[_Refusal]:
        if self._is_in_transfer or not self._refusals or message.address not in self._chips:
            return []
        written = len(message.data) if isinstance(message, Write) else 0
        return [each for each in self._refusals if each.concerns(message.address, written)]

    def _send(self, request: Write | Read, stop: bool) -> Reply:
        reply = self.preview(request)
        for refusal in self._refusals_for(request):
            if refusal.after:
                refusal.after -= 1
            else:
                refusal.count -= 1
                refusal.has_hit = True
        self._refusals = [each for each in self._refusals if each.count]
        is_read = isinstance(request, Read)
        data = request.data[: reply.refused] if isinstance(request, Write) else reply.data
        nacks = usual_nacks(is_read, len(data))
        if reply.refused is not None:
            nacks[reply.refused], stop = NACK, True
        self._is_in_transfer = not stop
        start = self.now_ns
        firsts, lasts, self.now_ns = buslog.message_times(start, self._period_ns, len(nacks))
        ending = i2c_message.STOP if stop else i2c_message.REPEATED_START
        octets = bytes((request.address << 1 | is_read,)) + data
        self._bus.message(
            i2c_message.Message(start, self.now_ns, ending, octets, bytes(nacks), firsts, lasts)
        )
        self.journal.message(request.address, is_read, data, reply.refused is not None, stop)
        return reply


def period_ns(hertz: float) -> int:
    """The period of an I2C clock, which must be one that a buslog can state."""
    if not (math.isfinite(hertz) and buslog.SLOWEST_HZ <= hertz <= buslog.FASTEST_HZ):
        raise LedlintError(f"{hertz} is not an I2C clock of {buslog.SLOWEST_HZ} to {buslog.FASTEST_HZ} Hz")
    return round(timebase.SECOND / hertz)


def _give_readback(chip: i2c_chip.I2cChip) -> Readback | None:
    if not chip.model.readback:
        return None
    readback: Readback = chip.model.readback(chip.device)
    chip.timers.append(readback)
    return readback


def _length(message: Write | Read) -> int:
    return message.length if isinstance(message, Read) else len(message.data)


def _arbitrary(chip: i2c_chip.I2cChip, index: int) -> int:
    """Stands for an undefined byte of a read. It depends on the register alone, and is never 00h or FFh."""
    place: tuple[int | None, int] = (None, index)
    if isinstance(chip.device, MatrixDevice):
        place = (chip.device.paging.page, (chip.device.pointer or 0) + index)
    return zlib.crc32(repr((chip.address, place)).encode()) % 0xFE + 1
