"""Maps the signals of a VCD file to channels: first the one-bit signals, then each bit of each vector."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..sources.files import decoded
from ..sources.limits import MAX_VCD_VECTOR_BITS, MAX_VCD_VECTOR_WIDTH

_RANGE = re.compile(rb"(.+?) ?\[ ?(-?[0-9]{1,9}) ?: ?(-?[0-9]{1,9}) ?\]", re.DOTALL)


class Declaration(NamedTuple):
    """The scope and name that one $var gives a signal."""

    scope: bytes
    name: bytes


@dataclass
class Signal:
    """The signal behind one identifier. A simulator declares it once in each scope that it passes through."""

    identifier: bytes
    width: int
    declared: list[Declaration]

    def depth(self) -> int:
        return min(scope.count(b".") for scope, _ in self.declared)

    def names(self, bit: int) -> Iterator[tuple[str, str]]:
        """Yield the scope and name of a bit under each declaration, outermost first. Bit 0 is rightmost."""
        for scope, name in sorted(self.declared, key=lambda declared: declared.scope.count(b".")):
            yield decoded(scope), decoded(name if self.width == 1 else _bit_name(name, self.width, bit))


def _bit_name(name: bytes, width: int, bit: int) -> bytes:
    if match := _RANGE.fullmatch(name):
        left, right = int(match[2]), int(match[3])
        if abs(left - right) + 1 == width:
            return b"%s[%d]" % (match[1], right + bit if left > right else right - bit)
    return b"%s[%d]" % (name, bit)


class Channels:
    """The signals that are offered as channels. Wide vectors beyond the limits are left out."""

    def __init__(self, declared: list[Signal]) -> None:
        vectors = [signal for signal in declared if signal.width > 1]
        kept = _likeliest_ports(vectors)
        self.vectors_passed_over = len(vectors) - len(kept)
        self.signals = [signal for signal in declared if signal.width == 1]
        self.signals += [signal for signal in vectors if signal.identifier in kept]
        # For each channel, the number of its signal and its bit there.
        self.places = [(index, bit) for index, each in enumerate(self.signals) for bit in range(each.width)]

    def names(self) -> list[str]:
        """Return the name of each channel, with its scope if another channel has the same name.

        A one-bit signal keeps its short name if it shares that only with a bit of a vector.
        """
        outermost = [next(self.signals[index].names(bit)) for index, bit in self.places]
        lines = sum(signal.width == 1 for signal in self.signals)
        names = []
        for group, rivals in ((outermost[:lines], outermost[:lines]), (outermost[lines:], outermost)):
            uses = Counter(name for _, name in rivals)
            names += [name if uses[name] == 1 else scope + name for scope, name in group]
        return names

    def paths(self, channel: int) -> list[str]:
        index, bit = self.places[channel]
        return [scope + name for scope, name in self.signals[index].names(bit)]


def _likeliest_ports(vectors: list[Signal]) -> set[bytes]:
    """Choose as many vectors as the limits allow: the narrowest first, and among those the outermost."""
    kept, bits = set(), 0
    for signal in sorted(vectors, key=lambda signal: (signal.width, signal.depth())):
        bits += signal.width
        if signal.width > MAX_VCD_VECTOR_WIDTH or bits > MAX_VCD_VECTOR_BITS:
            break
        kept.add(signal.identifier)
    return kept
