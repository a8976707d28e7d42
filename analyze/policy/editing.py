"""Changing the blocks of a valid ledlint.toml, and no other byte of it.

tomlkit is not used for this: it moves blocks that stand apart away from their comments, and loses a comma
when it appends to an array that ends in a comment.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\r\n]*|\n|[\[\]{},=]'''
    r"""|[^\s"'#\[\]{},=]+""",
    re.DOTALL,
)
_DEPTH = {"[": 1, "{": 1, "]": -1, "}": -1}
_INDENT = "    "
_BLOCK = "captures"

Token = re.Match[str]


class _Statement(NamedTuple):
    """A header, or a key and its value, with the comment at the end of its last line."""

    start: int
    end: int
    table: str
    key: str | None
    value: list[Token]


def _statements(text: str) -> Iterator[_Statement]:
    tokens: list[Token] = []
    depth, start, table = 0, 0, ""
    for token in _TOKEN.finditer(text):
        depth += _DEPTH.get(token[0], 0)
        if depth or not token[0].startswith(("\n", "#")):
            tokens.append(token)
        elif token[0] == "\n":
            words = [each[0] for each in tokens]
            if words and words[0] == "[":
                table = _name(words)
                yield _Statement(start, token.end(), table, None, tokens)
            elif words:
                equals = words.index("=")
                yield _Statement(start, token.end(), table, _name(words[:equals]), tokens[equals + 1 :])
            tokens, start = [], token.end()


def _name(words: list[str]) -> str:
    return "".join(word.strip("\"'[]") for word in words)


def _elements(value: list[Token]) -> Iterator[tuple[int, int]]:
    """The spans of an array's items and comments. A value that is no array is its own only item."""
    depth, start = 0, 0
    for token in value[1:-1] if value[0][0] == "[" else value:
        if not depth:
            start = token.start()
        depth += _DEPTH.get(token[0], 0)
        if not depth and token[0] not in (",", "\n"):
            yield start, token.end()


def _array(items: Sequence[str]) -> str:
    if len(items) <= 1:
        return f"[{''.join(items)}]"
    return "[\n" + "".join(f"{_INDENT}{item},\n" for item in items) + "]"


class Editor:
    """Blocks and items go by their numbers in the text as it was given."""

    def __init__(self, text: str) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._text = text if text.endswith("\n") else text + self._newline
        self._edits: list[tuple[int, int, str]] = []
        self._blocks: list[list[_Statement]] = []
        self.can_append = True
        for statement in _statements(self._text):
            if statement.table == _BLOCK and statement.key is None:
                self._blocks.append([])
                self.can_append = statement.value[1][0] == "["
            if (statement.table or statement.key or "").partition(".")[0] == _BLOCK:
                if self._blocks:
                    self._blocks[-1].append(statement)
                else:
                    self.can_append = False

    def text(self) -> str:
        pieces, done = [], 0
        for start, end, new in sorted(self._edits, key=lambda edit: edit[:2]):
            pieces += [self._text[done:start], re.sub(r"\r?\n", self._newline, new)]
            done = end
        return "".join([*pieces, self._text[done:]])

    def append_block(self, glob: str, expect: Sequence[str]) -> None:
        end = len(self._text)
        self._edits.append((end, end, f"\n[[{_BLOCK}]]\nglob = {glob}\nexpect = {_array(expect)}\n"))

    def remove_block(self, block: int) -> None:
        header, *rest = self._blocks[block]
        # The empty line that set it apart goes with it.
        is_apart = self._text.endswith(self._newline * 2, 0, header.start)
        self._remove(
            [header._replace(start=header.start - len(self._newline)) if is_apart else header, *rest]
        )

    def remove_key(self, block: int, key: str) -> None:
        self._remove(self._of_key(block, key))

    def change_list(
        self,
        block: int,
        key: str,
        old: Sequence[str],
        changes: Mapping[int, str | None],
        added: Sequence[str],
    ) -> None:
        """`changes` replaces or removes items. `old` has them all, for a list that is not written as one."""
        statements = self._of_key(block, key)
        if [(each.table, each.key) for each in statements] != [(_BLOCK, key)]:
            kept = [item for index, each in enumerate(old) if (item := changes.get(index, each))]
            self._remove(statements)
            end = self._of_key(block, "glob")[0].end
            self._edits.append((end, end, f"{key} = {_array([*kept, *added])}\n"))
            return
        value = statements[0].value
        self._edits.append((value[0].start(), value[-1].end(), self._changed(value, changes, added)))

    def _changed(self, value: list[Token], changes: Mapping[int, str | None], added: Sequence[str]) -> str:
        lines, items = ["["], []
        number, previous_end, has_comments, was_removed = 0, value[0].start(), False, False
        first_indent = re.search(r"\n([ \t]+)", self._text[value[0].start() : value[-1].end()])
        indent = first_indent[1] if first_indent else _INDENT
        for start, end in _elements(value):
            element = self._text[start:end]
            if element.startswith("#"):
                has_comments = True
                if was_removed or "\n" in self._text[previous_end:start]:
                    lines.append(indent + element)
                else:
                    lines[-1] += "  " + element
            else:
                item = changes.get(number, element)
                number, was_removed = number + 1, item is None
                if item is not None:
                    items.append(item)
                    lines.append(f"{indent}{item},")
            previous_end = end
        if not has_comments:
            return _array([*items, *added])
        return "\n".join([*lines, *(f"{indent}{item}," for item in added), "]"])

    def _of_key(self, block: int, key: str) -> list[_Statement]:
        return [
            each
            for each in self._blocks[block]
            if f"{each.table}.{each.key or ''}.".startswith(f"{_BLOCK}.{key}.")
        ]

    def _remove(self, statements: list[_Statement]) -> None:
        self._edits += [(each.start, each.end, "") for each in statements]
