"""The values of C's constant expressions and of its initializers in braces."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...records import Source
from ..tree import error_at
from .macros import Token

_INTEGER = re.compile(r"(0x[0-9a-f]{1,16}|0b[01]{1,64}|0[0-7]{0,22}|[1-9][0-9]{0,19})[ul]*")
_FLOAT = re.compile(r"([0-9]+\.[0-9]*|\.[0-9]+)f?")
_TYPE = re.compile(r"u?int\d*(_t)?")
_LARGEST = 1 << 64
# Far more than a table has elements. It keeps `[1000000000] = ...` from filling the memory.
_MOST_ELEMENTS = 10_000


def _divide(a: float, b: float) -> float:
    return int(a / b) if isinstance(a, int) and isinstance(b, int) else a / b


_UNARY: dict[str, Callable[[Any], Any]] = {
    "-": operator.neg,
    "+": operator.pos,
    "~": operator.invert,
    "!": operator.not_,
}
# From the loosest to the tightest.
_LEVELS: list[dict[str, Callable[[Any, Any], Any]]] = [
    {"||": lambda a, b: bool(a or b)},
    {"&&": lambda a, b: bool(a and b)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {"<<": lambda a, b: a << min(b, 65), ">>": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _divide, "%": lambda a, b: a - b * _divide(a, b)},
]
_BINARY = {text: (level, apply) for level, each in enumerate(_LEVELS) for text, apply in each.items()}


def evaluate(tokens: Sequence[Token], source: Source) -> int:
    """The value of an expression whose macros are expanded. A fraction is cut off at the end."""
    rest = [token.text for token in reversed(tokens)]
    try:
        value = _conditional(rest)
        if not rest:
            return int(value)
    except (ArithmeticError, IndexError, TypeError, ValueError):
        pass
    raise error_at(source, f"ledlint cannot work out the value of '{text_of(tokens)}'; write it as a number")


def text_of(tokens: Sequence[Token]) -> str:
    """The tokens as a message quotes them."""
    text = " ".join(token.text for token in tokens)
    return text if len(text) <= 60 else text[:57] + "..."


def _conditional(rest: list[str]) -> float:
    value = _binary(rest, 0)
    if rest[-1:] != ["?"]:
        return value
    rest.pop()
    if_true = _conditional(rest)
    _expect(rest, ":")
    if_false = _conditional(rest)
    return if_true if value else if_false


def _binary(rest: list[str], loosest: int) -> float:
    value: float = _operand(rest)
    while rest and rest[-1] in _BINARY and _BINARY[rest[-1]][0] >= loosest:
        level, apply = _BINARY[rest.pop()]
        value = apply(value, _binary(rest, level + 1))
        if abs(value) > _LARGEST:
            raise OverflowError
    return value


def _operand(rest: list[str]) -> Any:
    text = rest.pop()
    if text in _UNARY:
        return _UNARY[text](_operand(rest))
    if text == "(" and _TYPE.fullmatch(rest[-1]):
        rest.pop()
        _expect(rest, ")")
        return int(_operand(rest))
    if text == "(":
        value = _conditional(rest)
        _expect(rest, ")")
        return value
    if match := _INTEGER.fullmatch(text.lower()):
        return int(match[1], 8 if match[1].isdigit() and match[1][0] == "0" else 0)
    if match := _FLOAT.fullmatch(text.lower()):
        return float(match[1])
    raise ValueError


def _expect(rest: list[str], text: str) -> None:
    if rest.pop() != text:
        raise ValueError


@dataclass
class Initializer:
    """Either an expression's `tokens`, or the `items` of a list in braces.

    An item's key is its index, or the member that it names, as in `.driver = 0`.
    """

    source: Source
    tokens: list[Token] = field(default_factory=list)
    items: dict[int | str, "Initializer"] = field(default_factory=dict)

    def number(self) -> int:
        if not self.tokens:
            raise error_at(self.source, "a number is needed here, not a list in braces")
        return evaluate(self.tokens, self.source)

    def elements(self, what: str) -> list["Initializer"]:
        """The items of an array, which must have no gaps."""
        if self.tokens:
            raise error_at(self.source, f"{what} must be a list in braces, but is '{text_of(self.tokens)}'")
        if gap := [index for index in range(len(self.items)) if index not in self.items]:
            raise error_at(self.source, f"{what} has no element {gap[0]}; give each of them")
        return [self.items[index] for index in range(len(self.items))]

    def members(self, what: str, *names: str) -> list["Initializer"]:
        """The items of a struct that has these members."""
        by_name = {
            names[key] if isinstance(key, int) and key < len(names) else key: item
            for key, item in self.items.items()
        }
        if set(by_name) != set(names):
            raise error_at(self.source, f"{what} must have the form {{{', '.join(names)}}}")
        return [by_name[name] for name in names]


def parse_initializer(tokens: Sequence[Token], source: Source) -> Initializer:
    """Reads the initializer that these expanded tokens start with."""
    try:
        return _initializer(list(reversed(tokens)))
    except (IndexError, ValueError):
        raise error_at(source, "the braces or commas of this definition do not match") from None


def _initializer(rest: list[Token]) -> Initializer:
    result = Initializer(rest[-1].source)
    if rest[-1].text != "{":
        result.tokens = _take_until(rest, ",", "}", ";")
        return result
    rest.pop()
    key: int | str = -1
    while rest[-1].text != "}":
        key = _designator(rest, key + 1 if isinstance(key, int) else len(result.items))
        result.items[key] = _initializer(rest)
        if rest[-1].text == ",":
            rest.pop()
        elif rest[-1].text != "}":
            raise error_at(rest[-1].source, f"a comma is missing before '{rest[-1].text}'")
    rest.pop()
    return result


def _designator(rest: list[Token], otherwise: int) -> int | str:
    if rest[-1].text not in (".", "["):
        return otherwise
    opening, name = rest.pop(), _take_until(rest, "=")
    rest.pop()
    if opening.text == ".":
        return text_of(name)
    index = evaluate(name[:-1], opening.source)
    if not 0 <= index < _MOST_ELEMENTS:
        raise error_at(opening.source, f"{index} is not an index of this array")
    return index


def _take_until(rest: list[Token], *ends: str) -> list[Token]:
    taken, depth = [], 0
    while depth or rest[-1].text not in ends:
        depth += (rest[-1].text == "(") - (rest[-1].text == ")")
        taken.append(rest.pop())
    if not taken:
        raise ValueError
    return taken
