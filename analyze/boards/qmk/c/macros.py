"""C's tokens, and the expansion of macros in them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...records import Source
from ..tree import error_at

_TOKEN = re.compile(
    r"""\.?\d[\w.]*|\w+|"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])'|##|\.\.\.|<<|>>|&&|\|\||[<>=!]=|\S"""
)
# The largest keyboard needs a few thousand. Macros that double at each level would never finish.
_MOST_TOKENS = 100_000


class Token(NamedTuple):
    """A word, number or operator. One that comes from a macro has the place where the macro is used."""

    text: str
    source: Source


class Macro(NamedTuple):
    """A #define. `parameters` is None unless it is used like a function."""

    body: str
    source: Source
    parameters: tuple[str, ...] | None = None


Macros = Mapping[str, Macro]


def tokenize(text: str, source: Source) -> list[Token]:
    return [Token(each, source) for each in _TOKEN.findall(text)]


def call_arguments(tokens: Sequence[Token], opening: int) -> tuple[list[list[Token]], int]:
    """Returns the arguments in the brackets that open at this index, and the index after them."""
    arguments: list[list[Token]] = [[]]
    depth = 0
    for index in range(opening + 1, len(tokens)):
        token = tokens[index]
        depth += (token.text == "(") - (token.text == ")")
        if depth < 0:
            return arguments, index + 1
        if token.text == "," and not depth:
            arguments.append([])
        else:
            arguments[-1].append(token)
    raise error_at(tokens[opening].source, "this ( is never closed")


def expand(tokens: Sequence[Token], macros: Macros) -> list[Token]:
    return _Expander(macros).expand(tokens, frozenset())


class _Expander:
    """One expansion, with its limit on work."""

    def __init__(self, macros: Macros) -> None:
        self._macros = macros
        self._room = _MOST_TOKENS

    def expand(self, tokens: Sequence[Token], in_use: frozenset[str]) -> list[Token]:
        """As in C, the macros that are `in_use` are not expanded inside themselves."""
        self._room -= len(tokens)
        if tokens and self._room < 0:
            raise error_at(tokens[0].source, "this is too long once its macros are expanded")
        expanded: list[Token] = []
        index = 0
        while index < len(tokens):
            token = tokens[index]
            index += 1
            is_called = index < len(tokens) and tokens[index].text == "("
            token = self._unaliased(token) if is_called else token
            macro = None if token.text in in_use else self._macros.get(token.text)
            if macro is None or (macro.parameters is not None and not is_called):
                expanded.append(token)
                continue
            body = tokenize(macro.body, token.source)
            if macro.parameters is not None:
                arguments, index = call_arguments(tokens, index)
                body = self._substituted(body, _bound(token, macro.parameters, arguments), in_use)
            expanded += self.expand(body, in_use | {token.text})
        return expanded

    def _unaliased(self, token: Token) -> Token:
        """Follows `#define LAYOUT LAYOUT_all`, so that the arguments go to the macro that takes them."""
        seen = set()
        while (macro := self._macros.get(token.text)) and token.text not in seen:
            if macro.parameters is not None or not macro.body.isidentifier():
                break
            seen.add(token.text)
            token = Token(macro.body, token.source)
        return token

    def _substituted(
        self, body: list[Token], arguments: dict[str, list[Token]], in_use: frozenset[str]
    ) -> list[Token]:
        result: list[Token] = []
        texts = ["", *(token.text for token in body), ""]
        for token, before, after in zip(body, texts, texts[2:], strict=False):
            if token.text == "##":
                continue
            tokens = arguments.get(token.text, [token])
            if token.text in arguments and "##" not in (before, after):
                tokens = self.expand(tokens, in_use)
            if before == "##" and result and tokens:
                tokens = [Token(result.pop().text + tokens[0].text, token.source), *tokens[1:]]
            result += tokens
        return result


def _bound(name: Token, parameters: tuple[str, ...], arguments: list[list[Token]]) -> dict[str, list[Token]]:
    if parameters[-1] == "...":
        fixed, comma = len(parameters) - 1, Token(",", name.source)
        rest = [token for argument in arguments[fixed:] for token in (comma, *argument)][1:]
        return {**dict(zip(parameters[:fixed], arguments, strict=False)), "__VA_ARGS__": rest}
    if len(arguments) != len(parameters):
        raise error_at(
            name.source, f"{name.text} takes {len(parameters)} arguments, but has {len(arguments)}"
        )
    return dict(zip(parameters, arguments, strict=True))
