"""Linux's `i2c` and `smbus` trace events, as include/trace/events/i2c.h and smbus.h print them.

A transfer is traced as its requests, then the replies of its reads, then its result.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...models import i2c_message, units
from ..sources.files import quoted
from ..sources.text import TextFile
from .entries import (
    NACK,
    NANOSECONDS,
    Entry,
    Item,
    LostMessages,
    Parser,
    check_message_length,
    line_error,
    untimed_entry,
)

_CURE = "copy the trace again, as the kernel prints it"
_EVENT = re.compile(r"\b((?:i2c|smbus)_(?:write|read|reply|result)):\s*(.*)")
_TIME = re.compile(r"(?<![0-9.])([0-9]{1,12})\.([0-9]{6,9})[:\]]")
_BUFFER = r"(?: l=(?P<length>[0-9]{1,5})(?: \[(?P<data>(?:[0-9a-f]{2}(?:[- ][0-9a-f]{2})*)?)\])?)?"
_TARGET = r"a=(?P<address>[0-3][0-9a-f]{2}) f=(?P<flags>[0-9a-f]{4})"
_MESSAGE = re.compile(rf"(?P<bus>i2c-[0-9]{{1,5}}) #(?P<place>[0-9]{{1,5}}) {_TARGET}{_BUFFER}")
_RESULT = re.compile(r"(?P<bus>i2c-[0-9]{1,5}) n=[0-9]{1,5} ret=(?P<result>-?[0-9]{1,5})")
_SMBUS = re.compile(
    rf"(?P<bus>i2c-[0-9]{{1,5}}) {_TARGET} c=(?P<command>[0-9a-f]{{1,2}}) (?P<protocol>[A-Z0-9_]+){_BUFFER}"
    r"(?: (?:rd|wr) res=(?P<result>-?[0-9]{1,5}))?"
)
# Each CPU has its own trace buffer. Until the last buffer has started, some events are missing.
_LOSS = re.compile(r"\[LOST [0-9 ]*EVENTS\]|EVENTS DROPPED\]|#+ CPU [0-9]+ buffer started")
_TEN_BITS, _NO_START, _STOP = 0x0010, 0x4000, 0x8000
_MAX_BYTES_PRINTED = 64


def linux_parser(text: TextFile, lines: list[str]) -> Parser | None:
    is_trace = any(line.startswith("# tracer: ") or _is_event(line) for line in lines)
    return KernelTrace(text) if is_trace else None


def _is_event(line: str) -> bool:
    event = _EVENT.search(line)
    return bool(event and event[2].startswith("i2c-"))


@dataclass
class _Request:
    """One message that a driver asked for. `data` may be shorter than `length`, as the kernel cuts it."""

    line: int
    address: int
    flags: int
    read: bool
    data: bytes
    length: int


@dataclass
class _Transfer:
    """The messages of one transfer whose result has not been traced yet."""

    start: int
    requests: list[_Request] = field(default_factory=list)


class KernelTrace(Parser):
    """Parses a Linux trace into I2C messages.

    Each adapter has at most one pending transfer. A `write` or `read` event starts it or adds a message to
    it, a `reply` fills in the data of a read, and the `result` completes it. An I2C transfer that gets no
    result is assumed to have succeeded. When the kernel reports lost events, the pending transfers are
    dropped.
    """

    format = "Linux I2C trace"
    empty_message = "the trace holds no I2C transfer; write 1 to events/i2c/enable, and trace again"
    address_bits = 7

    def items(self) -> Iterator[Item]:
        self._failed = self._truncated = self._without_result = self._losses = 0
        # The keys are adapters. Where SMBus is emulated, the inner I2C transfer replaces the SMBus one.
        self._pending_i2c: dict[str, _Transfer] = {}
        self._pending_smbus: dict[str, _Transfer] = {}
        is_timed = None
        for number, line in self.lines():
            if event := _EVENT.search(line):
                stamp = _TIME.search(line, 0, event.start())
                if is_timed is None:
                    is_timed, self.tick_rate = bool(stamp), NANOSECONDS if stamp else None
                if bool(stamp) != is_timed:
                    raise line_error(number, f"only some events have a time; {_CURE}")
                time = int(stamp[1] + stamp[2].ljust(9, "0")) if stamp else number
                handle = self._i2c_event if event[1].startswith("i2c") else self._smbus_event
                yield from handle(number, time, event[1].partition("_")[2], " ".join(event[2].split()))
            elif _LOSS.search(line):
                self._pending_i2c.clear()
                self._pending_smbus.clear()
                self._losses += 1
                yield LostMessages()
        for bus, transfer in self._pending_i2c.items():
            yield from self._entries(bus, transfer, None, transfer.start)

    def assumptions(self) -> list[str]:
        sentences = (
            (
                self._failed,
                "A failed transfer is taken as refused at its address, since the trace gives no byte",
            ),
            (self._without_result, "A transfer with no i2c_result event is taken to have succeeded"),
            (
                self._truncated,
                f"Linux prints only {_MAX_BYTES_PRINTED} bytes of a message, so the rest is unknown",
            ),
            (self._losses, "The kernel lost events, and after that nothing is known of the chips"),
        )
        return [f"{sentence} ({units.counted(count, 'time')})." for count, sentence in sentences if count]

    def _i2c_event(self, line: int, time: int, kind: str, words: str) -> Iterator[Entry]:
        fields = _fields(line, _RESULT if kind == "result" else _MESSAGE, words)
        bus = fields["bus"]
        self._pending_smbus.pop(bus, None)
        if kind == "result":
            if bus in self._pending_i2c:
                yield from self._entries(bus, self._pending_i2c.pop(bus), int(fields["result"]), time)
            return
        place, request = int(fields["place"]), _request(line, fields, kind != "write")
        printed = 0 if kind == "read" else min(request.length, _MAX_BYTES_PRINTED)
        if fields["length"] is None or len(request.data) < printed:
            raise line_error(line, f"the event is cut short of its bytes; {_CURE}")
        transfer = self._pending_i2c.get(bus)
        if kind == "reply":
            if transfer and place < len(transfer.requests):
                transfer.requests[place] = request
        elif place == 0:
            if transfer:
                yield from self._entries(bus, transfer, None, transfer.start)
            self._pending_i2c[bus] = _Transfer(time, [request])
        elif transfer:
            check_message_length(line, len(transfer.requests))
            transfer.requests.append(request)

    def _smbus_event(self, line: int, time: int, kind: str, words: str) -> Iterator[Entry]:
        fields = _fields(line, _SMBUS, words)
        bus = fields["bus"]
        if kind in ("write", "read"):
            self._pending_smbus[bus] = _Transfer(time, _smbus_requests(line, fields, kind == "read"))
        elif bus in self._pending_smbus and kind == "reply":
            self._pending_smbus[bus].requests = _smbus_requests(line, fields, True)
        elif bus in self._pending_smbus:
            if fields["result"] is None:
                raise line_error(line, f"the event is cut short of its result; {_CURE}")
            transfer, result = self._pending_smbus.pop(bus), int(fields["result"])
            yield from self._entries(bus, transfer, result if result < 0 else len(transfer.requests), time)

    def _entries(self, bus: str, transfer: _Transfer, result: int | None, end: int) -> Iterator[Entry]:
        """Yield a transfer's messages. `result` is how many succeeded, a negative error code, or None."""
        done = len(transfer.requests) if result is None else max(result, 0)
        self._without_result += result is None
        entries = []
        for request in _joined(transfer.requests[:done]):
            entry = _entry(bus, request, request.data, transfer.start, end)
            entry.missed = max(request.length - len(request.data), 0)
            self._truncated += bool(entry.missed and request.data)
            entry.ending = i2c_message.STOP if request.flags & _STOP else i2c_message.REPEATED_START
            entries.append(entry)
        if done < len(transfer.requests):
            self._failed += 1
            entries.append(_entry(bus, transfer.requests[done], b"", transfer.start, end))
            entries[-1].nacks = bytes([NACK]) * len(entries[-1].nacks)
        entries[-1].ending = i2c_message.STOP
        now = transfer.start
        for entry in entries:
            entry.start, now = now, max(now, entry.lasts[-1])
            entry.firsts = entry.lasts = [now] * len(entry.lasts)
            entry.end = end if entry is entries[-1] else now
            yield entry


def _fields(line: int, pattern: re.Pattern[str], words: str) -> re.Match[str]:
    match = pattern.fullmatch(words)
    if not match:
        raise line_error(line, f"{quoted(words)} is not what this event prints; {_CURE}")
    return match


def _request(line: int, fields: re.Match[str], read: bool) -> _Request:
    data = bytes.fromhex((fields["data"] or "").replace("-", " "))
    return _Request(
        line, int(fields["address"], 16), int(fields["flags"], 16), read, data, int(fields["length"] or 0)
    )


def _smbus_requests(line: int, fields: re.Match[str], read: bool) -> list[_Request]:
    """Return the I2C messages that make up an SMBus command on the wire."""
    traced, protocol = _request(line, fields, read), fields["protocol"]
    command = (
        b"" if protocol == "QUICK" or (protocol == "BYTE" and read) else bytes([int(fields["command"], 16)])
    )
    # The kernel keeps the length of a block in its first byte, and this protocol does not send that.
    data = traced.data[1:] if protocol == "I2C_BLOCK_DATA" else traced.data

    def message(is_read: bool, payload: bytes) -> _Request:
        return _Request(line, traced.address, traced.flags & _TEN_BITS, is_read, payload, len(payload))

    if not read:
        return [message(False, command + data)]
    return [message(False, command), message(True, data)] if command else [message(True, data)]


def _joined(requests: list[_Request]) -> list[_Request]:
    """Join each message without a START to the one before, as regmap splits a register from its data."""
    joined: list[_Request] = []
    for request in requests:
        if joined and request.flags & _NO_START and request.read == joined[-1].read:
            if len(joined[-1].data) == joined[-1].length:
                joined[-1].data += request.data
            joined[-1].length += request.length
        else:
            joined.append(request)
    return joined


def _entry(bus: str, request: _Request, data: bytes, start: int, end: int) -> Entry:
    ten_bits = bool(request.flags & _TEN_BITS)
    # Without that flag, an adapter sends the low seven bits of whatever it is given.
    address = request.address if ten_bits else request.address & 0x7F
    return untimed_entry(request.line, bus, address, request.read, data, start, end, ten_bits)
