"""What the options and the channels' names say of the lines."""

import re
from collections import Counter
from enum import Enum, auto

from ...errors import LedlintError
from ...models import SIDE_PINS
from ...readers import MAX_CHANNELS_AT_ONCE, Capture
from ...settings import BUS_LINES, LINES
from ..wiring import BY_NAME, BY_OPTION, BY_SIGNAL, Wiring, find_channel

_WORD = re.compile(rf"(?<![a-z])({'|'.join(LINES)})(?![a-z])")
# A vector with more changing bits than this is a data bus or a counter, not a port with a few pins in use.
_PORT_BITS = 8
# Words in a name such as sda_oe, which mark what a device drives and not the level of the wire.
_DRIVE_WORDS = {"o", "oe", "oen", "oeb", "t", "padoen", "drv", "drive"}
# In a simulated design these mark inner signals too. On a board, SDA_OUT may be one side of a buffer.
_DESIGN_WORDS = {"out", "en", "reg", "next", "last", "prev", "sync", "filt", "q", "d", "r", "m", "master"}


class Place(Enum):
    """Where a signal lies that follows a line of a bus."""

    WIRE = auto()
    INSIDE = auto()  # in a device, so that no chip on the bus sees it
    UNCLEAR = auto()


class LineHints:
    """Which channels the options and the names point to. The keys are lines, such as "scl" or "sdb"."""

    def __init__(self, capture: Capture, options: dict[str, str]) -> None:
        self._capture = capture
        self.by_option = {
            line: find_channel(capture.channels, wanted, line, capture.aliases)
            for line, wanted in options.items()
        }
        if len(set(self.by_option.values())) < len(self.by_option):
            given = " and ".join(f"--{line}" for line in self.by_option)
            raise LedlintError(f"{given} must each be a channel of its own")
        # The channels that have the line's name in theirs, each with the rest of its name.
        self.named_after: dict[str, dict[int, str]] = {line: {} for line in LINES}
        # Those of them that claim to be the line itself. In a simulated design, scl_o and sda_oe do not.
        self.named_as: dict[str, set[int]] = {line: set() for line in LINES}
        # Only a simulator's signals have paths.
        self.is_simulated = capture.exact and any(
            "." in name for channel in range(len(capture.channels)) for name in capture.aliases(channel)
        )
        counts = capture.edge_counts
        self.may_have_edges = [
            channel for channel in range(len(capture.channels)) if not counts or counts[channel]
        ]
        for channel in range(len(capture.channels)):
            for name in capture.aliases(channel):
                self._note_name(channel, name.casefold())

    def _note_name(self, channel: int, name: str) -> None:
        # Dots separate a design's scopes, but not before a digit, as in P0.3.
        leaf = re.split(r"\.(?=\D)", name)[-1]
        for match in _WORD.finditer(leaf):
            before, after = leaf[: match.start()], leaf[match.end() :]
            self.named_after[match[1]].setdefault(channel, before + after)
            if not self._capture.exact or re.fullmatch(r"[\d_\[\]]*", after):
                self.named_as[match[1]].add(channel)

    def buses_by_option(self) -> list[str]:
        """The kinds of bus that have a line given by an option. If there are any, no other bus is checked."""
        return [bus for bus, lines in BUS_LINES.items() if any(line in self.by_option for line in lines)]

    def side_pins(self) -> dict[str, int]:
        """The channel of each side pin that an option gives, or that exactly one channel is named after."""
        named = {
            pin: channels for pin in SIDE_PINS if (channels := self.named_as[pin] or self.named_after[pin])
        }
        only = {pin: next(iter(channels)) for pin, channels in named.items() if len(channels) == 1}
        found = only | self.by_option
        return {pin: found[pin] for pin in SIDE_PINS if pin in found}

    def depth(self, channel: int) -> int:
        """How many scopes deep a signal of a simulated design lies, by its outermost name."""
        names = self._capture.aliases(channel)
        return min(name.count(".") for name in names[1:] or names) if self.is_simulated else 0

    def is_named_as_inner(self, channel: int) -> bool:
        """Whether the channel's first name is like sda_oe."""
        inner_words = _DRIVE_WORDS | _DESIGN_WORDS if self.is_simulated else _DRIVE_WORDS
        return not inner_words.isdisjoint(self._other_words(channel))

    def _other_words(self, channel: int) -> list[str]:
        """The words beside SCL, SDA or SPIF in the channel's name."""
        rests = (self.named_after[line].get(channel, "") for lines in BUS_LINES.values() for line in lines)
        return re.findall("[a-z]+", " ".join(rests))

    def is_within_design(self, channel: int, wire: int) -> bool:
        """Whether a simulated signal lies in a deeper scope than this wire."""
        return self.is_simulated and self.depth(channel) > self.depth(wire)

    def place(self, channel: int, original: int, lacks_acks: bool) -> Place:
        """Where `channel` lies, given that it follows `original`, which is a line of a bus."""
        if self.is_named_as_inner(channel):
            return Place.INSIDE
        if not self.is_simulated:
            may_be_drive = lacks_acks and not {"out", "tx"}.isdisjoint(self._other_words(channel))
            return Place.UNCLEAR if may_be_drive else Place.WIRE
        if self.is_within_design(channel, original):
            return Place.UNCLEAR if any(channel in each for each in self.named_as.values()) else Place.INSIDE
        return Place.WIRE if any(channel in each for each in self.named_after.values()) else Place.UNCLEAR

    def wiring(self, bus: str, channels: tuple[int, ...]) -> Wiring:
        """A bus on these channels, which are in the order of its lines."""
        lines = dict(zip(BUS_LINES[bus], channels, strict=True))
        if all(self.by_option.get(line) == channel for line, channel in lines.items()):
            return Wiring(bus, lines, BY_OPTION)
        is_named = all(channel in self.named_after[line] for line, channel in lines.items())
        return Wiring(bus, lines, BY_NAME if is_named else BY_SIGNAL)

    def channels_to_search(self) -> list[int]:
        """All channels, or the likeliest ones if there are more than can be read at once."""
        capture = self._capture
        channels = list(range(len(capture.channels)))
        if len(channels) <= MAX_CHANNELS_AT_ONCE:
            return channels
        needed = {*self.by_option.values(), *self.side_pins().values()}
        moving = sorted({*self.may_have_edges, *needed})
        signals = {channel: capture.channels[channel].rpartition("[")[0] or channel for channel in moving}
        moving_bits = Counter(signals.values())

        def unlikeliness(channel: int) -> tuple[int, ...]:
            bits = moving_bits[signals[channel]]
            return (
                channel not in needed,
                not any(channel in plain for plain in self.named_as.values()),
                bits > _PORT_BITS,
                self.depth(channel),
                not any(channel in hinted for hinted in self.named_after.values()),
                bits,
            )

        return sorted(sorted(moving, key=unlikeliness)[:MAX_CHANNELS_AT_ONCE]) or channels[:1]
