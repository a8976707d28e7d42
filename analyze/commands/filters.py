"""Which bytes of the traffic a user is looking for, and how a name or a register is matched."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from numbers import Integral
from typing import Any, NamedTuple

from ..buses.board.join import BoardJoin
from ..errors import LedlintError
from ..models import ChipAccess
from ..settings import as_list
from .leds.labels import label, leds_in
from .moments import Moment, parse_moment

_HIGHEST_REGISTER = 0xFF


class Filter(NamedTuple):
    """A byte passes if it meets every condition that is set. One of `registers` or of `names` is enough."""

    start: Moment | None = None
    end: Moment | None = None
    registers: frozenset[int] = frozenset()
    names: tuple[str, ...] = ()
    changes: bool = False

    def picks_bytes(self) -> bool:
        """Whether it asks for more than a stretch of time."""
        return bool(self.registers or self.names or self.changes)


NO_FILTER = Filter()


def parse_filter(
    start: Any, end: Any, registers: Any, names: Any, changes: bool, *, bus_level: bool
) -> Filter:
    """Parses the options of `decode`. One that was not given is None."""
    wanted = Filter(
        None if start is None else parse_moment(start),
        None if end is None else parse_moment(end),
        frozenset(map(_parse_register, () if registers is None else as_list(registers))),
        tuple(map(_parse_name, () if names is None else as_list(names))),
        bool(changes),
    )
    if bus_level and wanted.picks_bytes():
        raise LedlintError("--bus lists messages, which have no registers; filter it with --from and --to")
    return wanted


def _parse_register(value: Any) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= _HIGHEST_REGISTER:
        return int(value)
    if isinstance(value, str) and (match := re.fullmatch(r"(?:0x)?([0-9a-f]{1,2})h?", value.strip().lower())):
        return int(match[1], 16)
    raise LedlintError(f"{value!r} is not a register; give one from 00h to FFh, written like FEh or 0xFE")


def _parse_name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise LedlintError(f'{value!r} is not a name; give that of a register or an LED, such as "PWM SW2/*"')
    return value.strip()


def spelled_like(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that the pattern spells out. So a key "*" or "[" can be named like any other."""
    alike = [name for name in names if name.casefold() == pattern.casefold()]
    return [pattern] if pattern in alike else alike


def matches(pattern: str, name: str) -> bool:
    """Whether a pattern with `*`, `?` and `[1-4]` matches the whole name, in any case."""
    return fnmatchcase(name.casefold(), pattern.casefold())


def matches_words(pattern: str, name: str) -> bool:
    """Whether the pattern matches whole words of the name. "SW2/CS1" is in "PWM SW2/CS1", not in "CS16"."""
    return matches(f"* {pattern} *", f" {name} ")


class RegisterMatcher:
    """Says which registers a filter's `registers` and `names` let through."""

    def __init__(self, wanted: Filter, join: BoardJoin | None) -> None:
        self._registers, self._join = wanted.registers, join
        self._has_names = bool(wanted.names)
        led_names = [led.name for led in join.board.leds] if join else []
        # An LED's own name means that LED alone, though "Home" or "1" may be a word of a register's name.
        self._leds = {name for pattern in wanted.names for name in spelled_like(pattern, led_names)}
        self._patterns = [pattern for pattern in wanted.names if not spelled_like(pattern, led_names)]
        self._answers: dict[object, bool] = {}

    def passes(self, access: ChipAccess, index: int) -> bool:
        key = access.chip, access.page, access.register_at(index)
        if key not in self._answers:
            is_listed = not self._registers or key[2] in self._registers
            self._answers[key] = is_listed and (not self._has_names or self._is_named(access, index))
        return self._answers[key]

    def _is_named(self, access: ChipAccess, index: int) -> bool:
        chip, register = access.chip, access.register_at(index)
        leds = leds_in(self._join, chip, access.page, register) if self._join else []
        outputs = [] if register is None else chip.view.outputs_in(access.page, register, None)
        names = [*outputs, *(each.led.name for each in leds)]
        labels = [label(each) for each in leds]
        return any(each.led.name in self._leds for each in leds) or any(
            matches_words(pattern, access.describe(index)[0])
            or any(matches(pattern, name) for name in names + labels)
            or spelled_like(pattern, labels)
            for pattern in self._patterns
        )
