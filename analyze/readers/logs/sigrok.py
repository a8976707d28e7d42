"""The annotations of sigrok's own `i2c` decoder, as sigrok-cli prints them or PulseView exports them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ...models import i2c_message
from ..sources.files import quoted
from ..sources.text import TextFile
from .assembly import MessageAssembler
from .entries import NO_ACKNOWLEDGES, NO_STOPS, Item, Parser, check_bus_count, line_error

_CURE = "run sigrok-cli again with -P i2c -A i2c=addr-data"
_LINE = re.compile(
    r"\s*(?:([0-9]{1,18})-([0-9]{1,18})\s+)?(i2c(?:-[0-9]{1,4})?|I.{1,2}C[^:]{0,40}(?=: (?:Address/|Bits)))"
    r"(?:: (?:Address/[Dd]ata|Bits))?: ?\"?([^\"]*).*"
)
_BYTE = re.compile(r"(Address|Data) (read|write): ([0-9A-Fa-f]{2})")
_ENDINGS = {"Start": i2c_message.STOP, "Start repeat": i2c_message.REPEATED_START}
_REDUNDANT_ANNOTATIONS = ("0", "1", "Read", "Write")


def sigrok_parser(text: TextFile, lines: list[str]) -> Parser | None:
    first = next(filter(None, map(_LINE.fullmatch, lines)), None)
    return Annotations(text, numbered=bool(first[1])) if first else None


class _Annotation(NamedTuple):
    """One line of the log. Without sample numbers, `first` and `last` are the line number."""

    line: int
    decoder: str  # the name of the decoder instance, which stands for the bus
    first: int
    last: int
    text: str


class Annotations(Parser):
    """Parses the `i2c` decoder's annotations, and skips the lines of other decoders.

    The user's `-A` option may have left out any class of annotations, such as STOPs or acknowledges.
    """

    format = "sigrok I2C annotations"
    empty_message = f"the log holds no address; {_CURE}"
    tick_rate = None

    def __init__(self, text: TextFile, numbered: bool) -> None:
        super().__init__(text)
        self.counts_samples = numbered

    def items(self) -> Iterator[Item]:
        buses = {
            name: MessageAssembler(name, "Stop" in shown, not shown.isdisjoint(("ACK", "NACK")))
            for name, shown in self._shown.items()
        }
        awaiting: set[str] = set()  # the buses whose latest byte has not had its acknowledge
        for line, name, first, last, words in self._annotations():
            bus = buses[name]
            if byte := _BYTE.fullmatch(words):
                value, read = int(byte[3], 16), byte[2] == "read"
                if byte[1] == "Address":
                    yield from bus.address(line, value, read, first, last)
                elif bus.open and bus.open.read == read:
                    bus.byte(line, value, first, last)
                elif bus.has_seen_address:
                    raise line_error(line, f"the data follows no address; {_CURE}")
                awaiting.add(name)
            elif words in ("ACK", "NACK"):
                if bus.open and name in awaiting:
                    bus.acknowledge(words == "ACK", first)
                awaiting.discard(name)
            elif words in _ENDINGS:
                yield from bus.start(first, _ENDINGS[words])
            elif words == "Stop":
                yield from bus.close(i2c_message.STOP, first)
            else:
                raise line_error(line, f"{quoted(words)} is no annotation of the i2c decoder; {_CURE}")
        for bus in buses.values():
            yield from bus.finish()

    def assumptions(self) -> list[str]:
        return [
            sentence
            for sentence, classes in (
                (NO_STOPS, ("Stop", "Start repeat")),
                (NO_ACKNOWLEDGES, ("ACK", "NACK")),
            )
            if any(shown.isdisjoint(classes) for shown in self._shown.values())
        ]

    @cached_property
    def _shown(self) -> dict[str, set[str]]:
        """For each instance of the decoder, the conditions that it shows."""
        shown = defaultdict(set)
        for line, name, _, _, words in self._annotations():
            shown[name].add(words if words in ("Stop", "Start repeat", "ACK", "NACK") else "")
            check_bus_count(line, len(shown))
        return shown

    def _annotations(self) -> Iterator[_Annotation]:
        for number, line in self.lines():
            match = _LINE.fullmatch(line)
            if not match or (words := match[4].strip()) in _REDUNDANT_ANNOTATIONS:
                continue
            if bool(match[1]) != self.counts_samples:
                raise line_error(number, f"only some lines have sample numbers; {_CURE}")
            first, last = (int(match[1]), int(match[2])) if match[1] else (number, number)
            yield _Annotation(number, match[3], first, max(first, last), words)
