"""The variables of a keyboard's rules.mk files.

It follows assignments, conditions and includes. Of make's functions it knows only `strip`; any other is
empty.
"""

import re
from pathlib import Path
from typing import NamedTuple

from ..records import Source
from .tree import KeyboardTree, error_at

_ASSIGNMENT = re.compile(r"(?:(?:override|export)\s+)?(\w+)\s*([:?+]?)=(.*)")
_CONDITION = re.compile(r"(else\s+)?if(n?)(eq|def)\b(.*)")
_INCLUDE = re.compile(r"-?include\s+(.*)")
_INNERMOST_REFERENCE = re.compile(r"\$[({]([^(){}]*)[)}]")
# Limits that no keyboard comes near. They end loops and values that double again and again.
_MOST_FILES = 50
_MOST_NESTING = 10
_MOST_CHARACTERS = 20_000


class Setting(NamedTuple):
    """A value, and where it was set."""

    value: str
    source: Source


class Makefiles:
    """Reads each folder's rules.mk and then each post_rules.mk. `defaults` are what the JSON files set."""

    def __init__(self, tree: KeyboardTree, defaults: dict[str, Setting]) -> None:
        self._tree = tree
        self._files_read = 0
        self.variables = dict(defaults)
        for path in [*tree.files("rules.mk"), *reversed(tree.files("post_rules.mk"))]:
            self._read(path)

    def value(self, name: str) -> str:
        return self.variables[name].value if name in self.variables else ""

    def _read(self, path: Path) -> None:
        self._files_read += 1
        # For each open condition: whether its present branch holds, and whether any branch has held.
        conditions: list[tuple[bool, bool]] = []
        for line, source in self._lines(path):
            if match := _CONDITION.match(line):
                was_taken = conditions.pop()[1] if match[1] and conditions else False
                holds = not was_taken and self._is_true(match[3], match[4], source) != bool(match[2])
                conditions.append((holds, holds or was_taken))
            elif line == "else" and conditions:
                conditions[-1] = (not conditions[-1][1], True)
            elif line == "endif":
                del conditions[-1:]
            elif all(holds for holds, _ in conditions):
                self._obey(line, source)

    def _lines(self, path: Path) -> list[tuple[str, Source]]:
        lines, number = [], 1
        for text in re.split(r"(?<!\\)\n", self._tree.read(path)):
            if line := text.replace("\\\n", " ").partition("#")[0].strip():
                lines.append((line, Source(path, number)))
            number += text.count("\n") + 1
        return lines

    def _obey(self, line: str, source: Source) -> None:
        if match := _ASSIGNMENT.match(line):
            name, operator, value = match[1], match[2], self._expanded(match[3], source)
            if operator == "+":
                value = f"{self.value(name)} {value}".strip()
            if operator != "?" or name not in self.variables:
                self.variables[name] = Setting(value, source)
        elif match := _INCLUDE.match(line):
            for name in self._expanded(match[1], source).split():
                if self._files_read > _MOST_FILES:
                    raise error_at(source, "the makefiles include each other without end; break the loop")
                if path := self._tree.find(name.lstrip("/"), source):
                    self._read(path)

    def _is_true(self, test: str, operands: str, source: Source) -> bool:
        operands = self._expanded(operands, source)
        if test == "def":
            return bool(self.value(operands))
        sides = operands[1:-1].split(",", 1) if operands.startswith("(") else operands.split(None, 1)
        return len({side.strip(" \t'\"") for side in sides}) == 1

    def _expanded(self, text: str, source: Source) -> str:
        room = _MOST_CHARACTERS

        def replace(match: re.Match[str]) -> str:
            nonlocal room
            function, _, argument = match[1].partition(" ")
            value = argument.strip() if function == "strip" else self.value(match[1])
            room -= len(value)
            if room < 0:
                raise error_at(source, "the variables of this line are too long to expand")
            return value

        for _ in range(_MOST_NESTING):
            if "$" in text:
                text = _INNERMOST_REFERENCE.sub(replace, text)
        return text.strip()
