"""What the options and the channels' names say of the lines."""

import re
from collections import Counter

from ...errors import LedlintError
from ...models import SIDE_PINS
from ...readers import MAX_CHANNELS_AT_ONCE, Capture
from ...settings import BUS_LINES, LINES
from ..wiring import find_channel

_WORD = re.compile(rf"(?<![a-z])({'|'.join(LINES)})(?![a-z])")
# More moving bits than a byte are a data bus or a counter, not a port with a few pins in use.
_PORT_BITS = 8


class Names:
    def __init__(self, capture: Capture, options: dict[str, str]) -> None:
        self._capture = capture
        self.chosen = {
            line: find_channel(capture.channels, wanted, line, capture.aliases)
            for line, wanted in options.items()
        }
        if len(set(self.chosen.values())) < len(self.chosen):
            given = " and ".join(f"--{line}" for line in self.chosen)
            raise LedlintError(f"{given} must each be a channel of its own")
        # For each line, the channels that are named after it, with the rest of their names.
        self.hinted: dict[str, dict[int, str]] = {line: {} for line in LINES}
        # Those that are plainly that line. In a design, scl_o and sda_oe are only named after one.
        self.plain: dict[str, set[int]] = {line: set() for line in LINES}
        counts = capture.edge_counts
        self.may_move = [channel for channel in range(len(capture.channels)) if not counts or counts[channel]]
        for channel in range(len(capture.channels)):
            for name in capture.aliases(channel):
                self._read(channel, name.casefold())

    def _read(self, channel: int, name: str) -> None:
        # A dot before a digit, as in P0.3, parts no scopes.
        leaf = re.split(r"\.(?=\D)", name)[-1]
        for match in _WORD.finditer(leaf):
            before, after = leaf[: match.start()], leaf[match.end() :]
            self.hinted[match[1]].setdefault(channel, before + after)
            if not self._capture.exact or re.fullmatch(r"[\d_\[\]]*", after):
                self.plain[match[1]].add(channel)

    def chosen_buses(self) -> list[str]:
        """Once the user has given a bus's line, no other bus is checked."""
        return [bus for bus, lines in BUS_LINES.items() if any(line in self.chosen for line in lines)]

    def side_pins(self) -> dict[str, int]:
        named = {pin: channels for pin in SIDE_PINS if (channels := self.plain[pin] or self.hinted[pin])}
        only = {pin: next(iter(channels)) for pin, channels in named.items() if len(channels) == 1}
        found = only | self.chosen
        return {pin: found[pin] for pin in SIDE_PINS if pin in found}

    def depth(self, channel: int) -> int:
        """How deep in a design's scopes a signal lies at the least."""
        return min((name.count(".") for name in self._capture.aliases(channel)[1:]), default=0)

    def channels_to_search(self) -> list[int]:
        """As many as can be read at once, the likeliest first where there are more."""
        capture = self._capture
        channels = list(range(len(capture.channels)))
        if len(channels) <= MAX_CHANNELS_AT_ONCE:
            return channels
        needed = {*self.chosen.values(), *self.side_pins().values()}
        moving = sorted({*self.may_move, *needed})
        signals = {channel: capture.channels[channel].rpartition("[")[0] or channel for channel in moving}
        moving_bits = Counter(signals.values())

        def unlikeliness(channel: int) -> tuple[int, ...]:
            bits = moving_bits[signals[channel]]
            return (
                channel not in needed,
                not any(channel in plain for plain in self.plain.values()),
                bits > _PORT_BITS,
                self.depth(channel),
                not any(channel in hinted for hinted in self.hinted.values()),
                bits,
            )

        return sorted(sorted(moving, key=unlikeliness)[:MAX_CHANNELS_AT_ONCE]) or channels[:1]
