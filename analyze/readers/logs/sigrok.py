"""The annotations of sigrok's own `i2c` decoder, as sigrok-cli prints them or PulseView exports them."""

import re
from bisect import bisect_left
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
_BITS, _DIRECTIONS = ("0", "1"), ("Read", "Write")
# So many bits and addresses from the start of the log are compared.
_MOST_COMPARED = 4096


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
    seldom_has_other_address_bits = True

    def __init__(self, text: TextFile, numbered: bool) -> None:
        super().__init__(text)
        self.counts_samples = numbered
        self._bits: set[tuple[str, int, str]] = set()  # the decoder, the place and the value of each
        self._addresses: set[_Annotation] = set()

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
                    if len(self._addresses) < _MOST_COMPARED:
                        self._addresses.add(_Annotation(line, name, first, last, words))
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

    def address_bits_shown(self) -> int | None:
        bits, widths = sorted(self._bits), set()
        for _, name, first, _, words in self._addresses:
            # With sample numbers, the bits start where the address does. Without, they are printed before it.
            index = bisect_left(bits, (name, first, ""))
            own = bits[index : index + 8] if self.counts_samples else bits[max(index - 8, 0) : index]
            nearest = own[0 if self.counts_samples else -1][1] if own else -1
            if len(own) < 8 or not 0 <= first - nearest <= (0 if self.counts_samples else 2):
                continue
            digits = "".join(bit for _, _, bit in own)
            # Builds of the decoder differ in which bit they print first.
            sent = {int(digits, 2)} if self.counts_samples else {int(digits, 2), int(digits[::-1], 2)}
            value = int(words[-2:], 16)
            fitting = [
                width for width, octet in ((7, value << 1 | ("read" in words)), (8, value)) if octet in sent
            ]
            if len(fitting) == 1:
                widths.add(fitting[0])
        return widths.pop() if len(widths) == 1 else None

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
            if not match or (words := match[4].strip()) in _DIRECTIONS:
                continue
            if words in _BITS:
                if len(self._bits) < _MOST_COMPARED:
                    self._bits.add((match[3], int(match[1] or number), words))
                continue
            if bool(match[1]) != self.counts_samples:
                raise line_error(number, f"only some lines have sample numbers; {_CURE}")
            first, last = (int(match[1]), int(match[2])) if match[1] else (number, number)
            yield _Annotation(number, match[3], first, max(first, last), words)
