"""Turns the annotations of sigrok's `i2c` decoder into messages, whichever program saved them."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from operator import itemgetter

from ...models import i2c_message
from ..sources.files import quoted
from .assembly import MessageAssembler
from .entries import NO_ACKNOWLEDGES, NO_STOPS, Entry, check_bus_count, line_error
from .spool import Spool

# The line, the decoder instance (which stands for the bus), when it begins and ends, and the text.
Annotation = tuple[int, str, int, int, str]

BITS, DIRECTIONS = ("0", "1"), ("Read", "Write")

_BYTE = re.compile(r"(Address|Data) (read|write): (?:0x)?([0-9A-Fa-f]{2})")
_ENDINGS = {"Start": i2c_message.STOP, "Start repeat": i2c_message.REPEATED_START}
_CONDITIONS = {"Start", "Start repeat", "Stop", "ACK", "NACK"}
# The first byte of a 10-bit address, without and with its direction bit.
_TEN_BIT_MARKS = {*range(0x78, 0x7C), *range(0xF0, 0xF8)}
# So many bits and addresses from the start of the log are compared.
_MOST_COMPARED = 4096


class Annotations:
    """Collects a log's annotations, and then gives its messages.

    The user may have left out any class of annotations, such as STOPs, and only the whole log shows which.
    If it is not `timed`, an annotation begins and ends at its line number. `cure` ends an error's message.
    """

    def __init__(self, timed: bool, cure: str) -> None:
        self._timed, self._cure = timed, cure
        self._collected: Spool[Annotation] = Spool()
        self._shown: dict[str, set[str]] = defaultdict(set)  # the conditions that each decoder shows
        self._bits: set[tuple[str, int, str]] = set()  # the decoder, the place and the value of each
        self._addresses: list[tuple[str, int, int, bool]] = []  # the decoder, place, value and direction

    def add(self, annotations: list[Annotation]) -> None:
        """Take the next annotations, other than BITS and DIRECTIONS."""
        for name, words in sorted(set(map(itemgetter(1, 4), annotations))):
            self._shown[name].update(_CONDITIONS & {words})
            check_bus_count(annotations[-1][0], len(self._shown))
        self._collected.extend(annotations)

    def add_bit(self, name: str, place: int, value: str) -> None:
        if len(self._bits) < _MOST_COMPARED:
            self._bits.add((name, place, value))

    def messages(self) -> Iterator[Entry]:
        buses = {
            name: MessageAssembler(name, "Stop" in shown, not shown.isdisjoint(("ACK", "NACK")))
            for name, shown in self._shown.items()
        }
        awaiting: set[str] = set()  # the buses whose latest byte has not had its acknowledge
        collected, self._collected = self._collected, Spool()
        for line, name, first, last, words in collected:
            bus = buses[name]
            if words in ("ACK", "NACK"):
                if bus.open and name in awaiting:
                    bus.acknowledge(words == "ACK", first)
                awaiting.discard(name)
            elif byte := _byte(words):
                is_address, read, value = byte
                if is_address and not self._completes_address(bus.open, read, value):
                    if len(self._addresses) < _MOST_COMPARED:
                        self._addresses.append((name, first, value, read))
                    yield from bus.address(line, value, read, first, last)
                elif bus.open and bus.open.read == read:
                    bus.byte(line, value, first, last)
                elif bus.has_seen_address:
                    raise line_error(line, f"the data follows no address; {self._cure}")
                awaiting.add(name)
            elif words in _ENDINGS:
                yield from bus.start(first, _ENDINGS[words])
            elif words == "Stop":
                yield from bus.close(i2c_message.STOP, first)
            else:
                raise line_error(line, f"{quoted(words)} is no annotation of the i2c decoder; {self._cure}")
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
        """Return the width of the addresses, if the rows of bits show it."""
        bits, widths = sorted(self._bits), set()
        for name, first, value, read in self._addresses:
            # With times, the bits start where the address does. Without, they are printed before it.
            index = bisect_left(bits, (name, first, ""))
            own = bits[index : index + 8] if self._timed else bits[max(index - 8, 0) : index]
            nearest = own[0 if self._timed else -1][1] if own else -1
            if len(own) < 8 or not 0 <= first - nearest <= (0 if self._timed else 2):
                continue
            digits = "".join(bit for _, _, bit in own)
            # Builds of the decoder differ in which bit they print first.
            sent = {int(digits, 2)} if self._timed else {int(digits, 2), int(digits[::-1], 2)}
            fitting = [width for width, octet in ((7, value << 1 | read), (8, value)) if octet in sent]
            if len(fitting) == 1:
                widths.add(fitting[0])
        return widths.pop() if len(widths) == 1 else None

    def _completes_address(self, message: Entry | None, read: bool, value: int) -> bool:
        """Whether an address is really the byte after a 10-bit mark, which later decoders call an address."""
        if not message or message.address not in _TEN_BIT_MARKS or message.data or message.read != read:
            return False
        # Where STARTs are left out, the same address again is a new call: 78h is also a display's, in 8 bits.
        return "Start" in self._shown[message.bus] or (value != message.address and not message.nacks[0])


class ReadsAnnotations:
    """For a parser that collects annotations: they tell what it assumes, and how wide its addresses are."""

    @cached_property
    def _annotations(self) -> Annotations:
        raise NotImplementedError

    def assumptions(self) -> list[str]:
        return self._annotations.assumptions()

    def address_bits_shown(self) -> int | None:
        return self._annotations.address_bits_shown()


def is_annotation(words: str) -> bool:
    return words in _CONDITIONS or bool(_BYTE.fullmatch(words))


@lru_cache(maxsize=2048)
def _byte(words: str) -> tuple[bool, bool, int] | None:
    """Return whether it is an address, whether it is read, and its value."""
    match = _BYTE.fullmatch(words)
    return (match[1] == "Address", match[2] == "read", int(match[3], 16)) if match else None
