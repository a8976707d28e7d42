"""Remembers the bytes that were on a bus around each finding, to label its drawing."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..models import i2c_message, trains

# So many messages are kept on each side of a finding, and of each message so many bytes on each side.
_MESSAGES_BESIDE = 2
_BYTES_BESIDE = 32

Sent = i2c_message.Message | trains.Write


class WireLabel(NamedTuple):
    """A byte or a SemPulse write. `place` says in words where it is, and `message` is its message's span."""

    start: int
    end: int
    text: str
    place: str
    message: tuple[int, int]


class WireLabels:
    """Takes all messages of one bus, and keeps the labels near the samples in `faults`."""

    def __init__(self, faults: Sequence[int]) -> None:
        self._ahead = sorted(set(faults), reverse=True)
        self._recent: deque[Sent] = deque(maxlen=2 * _MESSAGES_BESIDE + 1)
        self._labels: dict[int, list[WireLabel]] = {}

    def add(self, sent: Sent) -> None:
        if not self._ahead:
            return
        self._recent.append(sent)
        while (
            self._ahead
            and len(self._recent) > _MESSAGES_BESIDE
            and self._ahead[-1] <= self._recent[-1 - _MESSAGES_BESIDE].end
        ):
            fault = self._ahead.pop()
            self._labels[fault] = self._recent_labels(fault)

    def around(self, fault: int) -> list[WireLabel]:
        return self._labels[fault] if fault in self._labels else self._recent_labels(fault)

    def _recent_labels(self, fault: int) -> list[WireLabel]:
        return [label for sent in self._recent for label in _labels(sent, fault)]


def _labels(sent: Sent, fault: int) -> Iterator[WireLabel]:
    whole = sent.start, sent.end
    if isinstance(sent, trains.Write):
        text = f"{sent.register:02X}h <- {sent.value:02X}h"
        yield WireLabel(*whole, text, f"the write {text}", whole)
        return
    count = len(sent.octets)
    nearest = bisect_left(range(count), fault, key=lambda octet: sent.span(octet - 1)[1])
    for octet in range(max(nearest - _BYTES_BESIDE, 0), min(nearest + _BYTES_BESIDE, count)):
        message = f"a {'read from' if sent.read else 'write to'} {sent.address:02X}h"
        # A master ends every read with a NACK, so that one is no news.
        nack = " NACK" if sent.nacks[octet] and not (sent.read and octet) else ""
        if octet:
            text = f"{sent.octets[octet]:02X}h"
            place = f"data byte {octet} ({text}) of {message}"
        else:
            text, place = f"{sent.address:02X}h {'R' if sent.read else 'W'}", f"the address of {message}"
        start, end = sent.span(octet - 1)
        yield WireLabel(int(start), int(end), text + nack, place, whole)


def label_at(labels: Sequence[WireLabel], sample: int) -> WireLabel | None:
    """Returns the byte that the sample is in or nearest to, if the sample is in a message."""
    in_message = [label for label in labels if label.message[0] <= sample <= label.message[1]]
    return min(in_message, key=lambda label: max(label.start - sample, sample - label.end), default=None)
