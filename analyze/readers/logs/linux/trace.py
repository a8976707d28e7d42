"""Joins Linux's trace events into I2C messages.

A transfer is traced as its requests, then the replies of its reads, then its result.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ....models import i2c_message, units
from ...sources.text import TextFile
from ..entries import (
    NACK,
    NANOSECONDS,
    Entry,
    Item,
    LostMessages,
    Parser,
    check_bus_count,
    check_message_length,
    line_error,
    untimed_entry,
)
from ..spool import Spool
from . import events
from .events import CURE, MAX_BYTES_PRINTED, Request
from .losses import Losses

_EVENT = re.compile(r"\b((?:i2c|smbus)_(?:write|read|reply|result)):\s*(.*)")
_TIME = re.compile(r"(?<![0-9.])([0-9]{1,12})\.([0-9]{6,9})[:\]]")
_CPU = re.compile(r"\[([0-9]{3,4})\]")
_OCTETS_OF_SHORTEST_WRITE = 2  # an address and a register


def linux_parser(text: TextFile, lines: list[str]) -> Parser | None:
    is_trace = any(line.startswith("# tracer: ") or _is_event(line) for line in lines)
    return KernelTrace(text) if is_trace else None


def _is_event(line: str) -> bool:
    event = _EVENT.search(line)
    return bool(event and event[2].startswith("i2c-"))


@dataclass
class _Transfer:
    """The messages of one transfer whose result has not been traced yet."""

    line: int
    start: int
    task: str
    requests: list[Request] = field(default_factory=list)
    lacks_bytes: bool = False  # whether trace-cmd failed to print them

    def is_passed_on_as(self, other: "_Transfer") -> bool:
        """Whether its task, while waiting for it, made the same transfer on another adapter."""
        return self.line < other.line and self.task == other.task and self._asked() == other._asked()

    def _asked(self) -> list[tuple[int, bytes | None]]:
        return [(each.address, None if each.read else each.data) for each in self.requests]


class KernelTrace(Parser):
    """Parses a Linux trace into I2C messages.

    Each adapter has at most one pending transfer. A `write` or `read` event starts it or adds a message to
    it, a `reply` fills in the data of a read, and the `result` completes it. An I2C transfer that gets no
    result is assumed to have succeeded. When the kernel reports lost events, the pending transfers are
    dropped.

    Each port of a multiplexer is an adapter, which passes its transfers on to its parent. They count only on
    the port.
    """

    format = "Linux I2C trace"
    empty_message = "the trace holds no I2C transfer; write 1 to events/i2c/enable, and trace again"
    address_bits = 7

    def __init__(self, text: TextFile) -> None:
        super().__init__(text)
        self._failed = self._truncated = self._without_result = 0
        self._losses = Losses()
        # For each bus, how long the shortest write would take. A shorter pause can hide no lost transfer.
        self._shortest: dict[str, int] = {}
        # The keys are adapters. Where SMBus is emulated, the inner I2C transfer replaces the SMBus one.
        self._pending_i2c: dict[str, _Transfer] = {}
        self._pending_smbus: dict[str, _Transfer] = {}
        # The messages of each transfer, after its first line. A later line may show that some are missing.
        self._finished: Spool[tuple[int, list[Entry]]] = Spool()

    def items(self) -> Iterator[Item]:
        self._read()
        finished, self._finished = self._finished, Spool()
        latest: dict[str, tuple[int, int]] = {}  # for each bus, its last transfer's line and end
        for line, entries in finished:
            bus, start = entries[0].bus, entries[0].start
            before, end = latest.get(bus, (0, start))
            has_room = not before or start - end >= self._shortest.get(bus, 0)
            if has_room and self._losses.lie_between(before, line):
                yield LostMessages(bus, min(end, start))
            latest[bus] = line, entries[-1].end
            yield from entries
        for bus, (before, end) in latest.items():
            if self._losses.lie_between(before, self._last_line + 1):
                yield LostMessages(bus, end)

    def assumptions(self) -> list[str]:
        sentences = (
            (
                self._failed,
                "A failed transfer is taken as refused at its address, since the trace does not say which "
                "byte failed",
            ),
            (self._without_result, "A transfer with no i2c_result event is taken to have succeeded"),
            (
                self._truncated,
                f"Linux prints only {MAX_BYTES_PRINTED} bytes of a message, so the rest is unknown",
            ),
            (
                self._losses.count,
                "The kernel lost events, and wherever some may be missing, nothing is known of the chips",
            ),
        )
        return [f"{sentence} ({units.counted(count, 'time')})." for count, sentence in sentences if count]

    def _read(self) -> None:
        is_timed, number = None, 0
        for number, line in self.lines():
            if event := _EVENT.search(line):
                stamp, cpu = (each.search(line, 0, event.start()) for each in (_TIME, _CPU))
                if is_timed is None:
                    is_timed, self.tick_rate = bool(stamp), NANOSECONDS if stamp else None
                if bool(stamp) != is_timed:
                    raise line_error(number, f"only some events have a time; {CURE}")
                if cpu:
                    self._losses.see_event(number, int(cpu[1]))
                time = int(stamp[1] + stamp[2].ljust(9, "0")) if stamp else number
                task = line[: (cpu or stamp or event).start()].strip()
                handle = self._i2c_event if event[1].startswith("i2c") else self._smbus_event
                handle(number, time, task, event[1].partition("_")[2], " ".join(event[2].split()))
                check_bus_count(number, max(len(self._pending_i2c), len(self._pending_smbus)))
            elif self._losses.see_remark(number, line):
                self._pending_i2c.clear()
                self._pending_smbus.clear()
        self._last_line = number
        for bus, transfer in self._pending_i2c.items():
            self._finish(bus, transfer, None, transfer.start)

    def _i2c_event(self, line: int, time: int, task: str, kind: str, words: str) -> None:
        fields = events.fields_of(line, events.I2C_RESULT if kind == "result" else events.I2C_MESSAGE, words)
        bus = fields["bus"]
        self._pending_smbus.pop(bus, None)
        if kind == "result":
            if bus in self._pending_i2c:
                self._finish(bus, self._pending_i2c.pop(bus), int(fields["result"]), time)
            return
        place, request = int(fields["place"]), events.request_of(line, fields, kind != "write")
        printed = 0 if kind == "read" else min(request.length, MAX_BYTES_PRINTED)
        if fields["length"] is None or len(request.data) < printed:
            raise line_error(line, f"the event is cut short of its bytes; {CURE}")
        transfer = self._pending_i2c.get(bus)
        if kind == "reply":
            if transfer and place < len(transfer.requests):
                transfer.requests[place] = request
        elif place == 0:
            if transfer:
                self._finish(bus, transfer, None, transfer.start)
            self._pending_i2c[bus] = _Transfer(line, time, task, [request])
        elif transfer:
            check_message_length(line, len(transfer.requests))
            transfer.requests.append(request)

    def _smbus_event(self, line: int, time: int, task: str, kind: str, words: str) -> None:
        fields = events.fields_of(line, events.SMBUS, words)
        bus = fields["bus"]
        if kind in ("write", "read"):
            self._pending_smbus[bus] = _Transfer(line, time, task)
        if not (transfer := self._pending_smbus.get(bus)):
            return
        if kind != "result":
            transfer.requests = events.smbus_requests(line, fields, kind != "write")
            transfer.lacks_bytes = bool(fields["complaint"] and int(fields["length"]))
            return
        if fields["result"] is None:
            raise line_error(line, f"the event is cut short of its result; {CURE}")
        result = int(fields["result"])
        if transfer.lacks_bytes and result >= 0:
            raise line_error(
                transfer.line,
                f"trace-cmd did not print the bytes of this SMBus transfer, and {bus} has no I2C event for "
                "it; save /sys/kernel/tracing/trace_pipe instead",
            )
        del self._pending_smbus[bus]
        self._finish(bus, transfer, result if result < 0 else len(transfer.requests), time)

    def _finish(self, bus: str, transfer: _Transfer, result: int | None, end: int) -> None:
        """Keep a transfer's messages. `result` is how many succeeded, a negative error code, or None."""
        waiting = (*self._pending_i2c.values(), *self._pending_smbus.values())
        if result is not None and any(each.is_passed_on_as(transfer) for each in waiting):
            return
        done = len(transfer.requests) if result is None else max(result, 0)
        self._without_result += result is None
        entries = []
        for request in _joined(transfer.requests[:done]):
            entry = _entry(bus, request, request.data, transfer.start, end)
            entry.missed = max(request.length - len(request.data), 0)
            self._truncated += bool(entry.missed and request.data)
            entry.ending = i2c_message.STOP if request.flags & events.STOP else i2c_message.REPEATED_START
            entries.append(entry)
        if done < len(transfer.requests):
            self._failed += 1
            entries.append(_entry(bus, transfer.requests[done], b"", transfer.start, end))
            entries[-1].nacks = bytes([NACK]) * len(entries[-1].nacks)
        elif result is not None and self.tick_rate:
            octets = sum(1 + request.length for request in transfer.requests)
            shortest = (
                (end - transfer.start) * _OCTETS_OF_SHORTEST_WRITE // max(octets, _OCTETS_OF_SHORTEST_WRITE)
            )
            self._shortest[bus] = min(shortest, self._shortest.get(bus, shortest))
        entries[-1].ending = i2c_message.STOP
        now = transfer.start
        for entry in entries:
            entry.start, now = now, max(now, entry.lasts[-1])
            entry.firsts = entry.lasts = [now] * len(entry.lasts)
            entry.end = end if entry is entries[-1] else now
        self._finished.append((transfer.line, entries), sum(entry.size() for entry in entries))


def _joined(requests: list[Request]) -> list[Request]:
    """Join each message without a START to the one before, as regmap splits a register from its data."""
    joined: list[Request] = []
    for request in requests:
        if joined and request.flags & events.NO_START and request.read == joined[-1].read:
            if len(joined[-1].data) == joined[-1].length:
                joined[-1].data += request.data
            joined[-1].length += request.length
        else:
            joined.append(request)
    return joined


def _entry(bus: str, request: Request, data: bytes, start: int, end: int) -> Entry:
    check_message_length(request.line, request.length)
    ten_bits = bool(request.flags & events.TEN_BITS)
    # Without that flag, an adapter sends the low seven bits of whatever it is given.
    address = request.address if ten_bits else request.address & 0x7F
    return untimed_entry(request.line, bus, address, request.read, data, start, end, ten_bits)
