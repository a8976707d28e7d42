"""As much of C's preprocessor as a keyboard needs: comments, #define, #undef, #if and #include.

Headers that are not among the keyboards' files, such as QMK's own, are skipped.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...records import Source
from ..tree import KeyboardTree, QmkError, error_at
from .constants import Initializer, evaluate, parse_initializer
from .macros import Macro, Macros, Token, expand, tokenize

_COMMENT_OR_STRING = re.compile(
    r"""//(?:\\\n|.)*|/\*[\s\S]*?(?:\*/|\Z)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])'"""
)
_DIRECTIVE = re.compile(r"#\s*(\w*)\s*(.*)")
_DEFINITION = re.compile(r"(\w+)(?:\(([^)]*)\))?\s*(.*)")
_DEFINED = re.compile(r"\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_HAS_INCLUDE = re.compile(r'__has_include\s*\(\s*["<]([^">]*)[">]\s*\)')
# A condition that cannot be worked out is passed over, unless it guards a line like these.
_ABOUT_LEDS = re.compile(r"DRIVER_ADDR|I2C_ADDRESS|_MATRIX_SPLIT|_leds\b|g_led_config|\{\s*\d+\s*,|NO_LED")
# No keyboard comes near these. They end include loops.
_MOST_INCLUDES = 200
_MOST_DEPTH = 20
_MOST_CHARACTERS = 4 << 20


class Line(NamedTuple):
    """A line of code that is compiled, and the number of #define and #undef lines before it."""

    text: str
    source: Source
    changes: int


class Definition(NamedTuple):
    """The tokens that follow a variable's =, and the macros that are defined at their end."""

    tokens: list[Token]
    source: Source
    macros: Macros


@dataclass
class _Conditional:
    """An open #if. It `is_settled` once no later branch can be taken."""

    source: Source
    is_active: bool = False
    is_settled: bool = False
    failure: QmkError | None = None


class Preprocessor:
    """Reads files one after the other, and gathers their macros and their lines of code."""

    def __init__(self, tree: KeyboardTree, macros: Macros) -> None:
        self._tree = tree
        self.macros = dict(macros)
        self.lines: list[Line] = []
        self._changes: list[tuple[str, Macro | None]] = list(macros.items())
        self._read_once: set[Path] = set()
        self._includes = self._characters = 0

    def read(self, path: Path, depth: int = 0) -> None:
        if path in self._read_once:
            return
        conditionals: list[_Conditional] = []
        for text, source in self._logical_lines(path):
            match = _DIRECTIVE.match(text)
            if match and match[1] in ("if", "ifdef", "ifndef", "elif", "else", "endif"):
                self._branch(match[1], match[2], source, conditionals)
            elif conditionals and not conditionals[-1].is_active:
                if conditionals[-1].failure and _ABOUT_LEDS.search(text):
                    raise conditionals[-1].failure
            elif match:
                self._obey(match[1], match[2], source, depth)
            else:
                self.lines.append(Line(text, source, len(self._changes)))
        if conditionals:
            raise error_at(conditionals[-1].source, "this #if has no #endif")

    def read_keyboard_headers(self, depth: int = 0) -> None:
        """Reads what QMK_KEYBOARD_H stands for: the headers that are named after the keyboard's folders."""
        for path in reversed(self._tree.files("{}.h")):
            self.read(path, depth)

    def definition(self, name: str) -> Definition | None:
        """Finds a variable by a pattern for its name."""
        start = re.compile(rf"\b(?:{name})\b\s*(?:\[[^][=;]*\]\s*)*(?:\w+\s*)?=(?!=)")
        found = start.search("\n".join(line.text for line in self.lines))
        if not found:
            return None
        first = found.string.count("\n", 0, found.end())
        texts = found.string[found.end() :].partition(";")[0].split("\n")
        lines = self.lines[first : first + len(texts)]
        tokens = [
            each for text, line in zip(texts, lines, strict=True) for each in tokenize(text, line.source)
        ]
        macros = {name: macro for name, macro in dict(self._changes[: lines[-1].changes]).items() if macro}
        return Definition([*tokens, Token(";", lines[-1].source)], lines[0].source, macros)

    def initializer(self, name: str) -> Initializer | None:
        """The value of the variable whose name matches this pattern."""
        if not (found := self.definition(name)):
            return None
        return parse_initializer(expand(found.tokens, found.macros), found.source)

    def _logical_lines(self, path: Path) -> Iterator[tuple[str, Source]]:
        """The lines that are not empty, without comments. A directive's continued lines are joined."""
        text = self._tree.read(path)
        self._characters += len(text)
        lines = enumerate(_COMMENT_OR_STRING.sub(_without_comment, text).split("\n"), 1)
        for number, line in lines:
            parts = [line.strip()]
            while parts[0].startswith("#") and parts[-1].endswith("\\"):
                parts.append(next(lines, (0, ""))[1].strip())
            if joined := " ".join(part.removesuffix("\\") for part in parts).strip():
                yield joined, Source(path, number)

    def _branch(self, word: str, text: str, source: Source, conditionals: list[_Conditional]) -> None:
        if word.startswith("if"):
            outer = conditionals[-1] if conditionals else _Conditional(source, is_active=True)
            conditionals.append(_Conditional(source, is_settled=not outer.is_active, failure=outer.failure))
        elif not conditionals:
            raise error_at(source, f"this #{word} has no #if")
        if word == "endif":
            conditionals.pop()
            return
        conditional = conditionals[-1]
        try:
            conditional.is_active = not conditional.is_settled and self._holds(word, text, source)
        except QmkError:
            conditional.failure = error_at(
                source, "ledlint cannot work out this condition, and the LEDs depend on it; simplify it"
            )
        conditional.is_settled |= conditional.is_active or bool(conditional.failure)

    def _holds(self, word: str, text: str, source: Source) -> bool:
        if word == "else":
            return True
        if word in ("ifdef", "ifndef"):
            return (text.partition(" ")[0] in self.macros) == (word == "ifdef")
        text = _DEFINED.sub(lambda match: f" {int((match[1] or match[2]) in self.macros)} ", text)
        text = _HAS_INCLUDE.sub(lambda match: f" {int(bool(self._tree.find(match[1], source)))} ", text)
        tokens = expand(tokenize(text, source), self.macros)
        zero = Token("0", source)
        return bool(evaluate([zero if each.text.isidentifier() else each for each in tokens], source))

    def _obey(self, word: str, text: str, source: Source, depth: int) -> None:
        if word == "include":
            self._include(text, source, depth + 1)
        elif (word, text) == ("pragma", "once"):
            self._read_once.add(source.path)
        elif word in ("define", "undef") and (match := _DEFINITION.match(text)):
            if word == "undef":
                self.macros.pop(match[1], None)
            else:
                parameters = None if match[2] is None else tuple(each.strip() for each in match[2].split(","))
                self.macros[match[1]] = Macro(match[3], source, parameters)
            self._changes.append((match[1], self.macros.get(match[1])))

    def _include(self, text: str, source: Source, depth: int) -> None:
        self._includes += 1
        if depth > _MOST_DEPTH or self._includes > _MOST_INCLUDES or self._characters > _MOST_CHARACTERS:
            raise error_at(source, "the files include each other without end; add #pragma once to them")
        text = self.macros[text].body if text in self.macros else text
        if text == "QMK_KEYBOARD_H":
            self.read_keyboard_headers(depth)
        elif (match := re.match(r'["<]([^">]+)[">]', text)) and (path := self._tree.find(match[1], source)):
            self.read(path, depth)


def _without_comment(match: re.Match[str]) -> str:
    """A comment becomes a space. Its line ends stay, as continued ones, so that lines keep their numbers."""
    return " " + "\\\n" * match[0].count("\n") if match[0][0] == "/" else match[0]
