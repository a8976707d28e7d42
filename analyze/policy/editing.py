"""Edits the [[captures]] blocks of a valid ledlint.toml, and leaves every other byte as it is.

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
    """A table header, or a key with its value. Its span includes a comment at the end of its last line."""

    start: int
    end: int
    table: str
    key: str | None  # None for a table header
    value: list[Token]


class _Edit(NamedTuple):
    """A span of the original text, and what replaces it."""

    start: int
    end: int
    replacement: str


def _statements(text: str) -> Iterator[_Statement]:
    """Splits TOML into statements. A statement ends at the first newline outside brackets and braces."""
    tokens: list[Token] = []
    depth, start, table = 0, 0, ""
    for token in _TOKEN.finditer(text):
        depth += _DEPTH.get(token[0], 0)
        if depth or not token[0].startswith(("\n", "#")):
            tokens.append(token)
        elif token[0] == "\n":
            words = [each[0] for each in tokens]
            if words and words[0] == "[":
                table = _dotted_name(words)
                yield _Statement(start, token.end(), table, None, tokens)
            elif words:
                equals = words.index("=")
                yield _Statement(
                    start, token.end(), table, _dotted_name(words[:equals]), tokens[equals + 1 :]
                )
            tokens, start = [], token.end()


def _dotted_name(words: list[str]) -> str:
    return "".join(word.strip("\"'[]") for word in words)


def _elements(value: list[Token]) -> Iterator[tuple[int, int]]:
    """Yields the spans of an array's items and comments. A value that is not an array counts as one item."""
    depth, start = 0, 0
    for token in value[1:-1] if value[0][0] == "[" else value:
        if not depth:
            start = token.start()
        depth += _DEPTH.get(token[0], 0)
        if not depth and token[0] not in (",", "\n"):
            yield start, token.end()


def _format_array(items: Sequence[str]) -> str:
    if len(items) <= 1:
        return f"[{''.join(items)}]"
    return "[\n" + "".join(f"{_INDENT}{item},\n" for item in items) + "]"


class Editor:
    """Collects edits to a text, and applies them all in `text()`.

    Block and item indices always refer to the original text, so one edit does not shift another.
    """

    def __init__(self, text: str) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._text = text if text.endswith("\n") else text + self._newline
        self._edits: list[_Edit] = []
        self._blocks: list[list[_Statement]] = []
        # This is false if `captures` is written in another form than [[captures]] tables.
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
        for start, end, new in sorted(self._edits, key=lambda edit: (edit.start, edit.end)):
            pieces += [self._text[done:start], re.sub(r"\r?\n", self._newline, new)]
            done = end
        return "".join([*pieces, self._text[done:]])

    def append_block(self, glob: str, expect: Sequence[str]) -> None:
        end = len(self._text)
        self._edits.append(
            _Edit(end, end, f"\n[[{_BLOCK}]]\nglob = {glob}\nexpect = {_format_array(expect)}\n")
        )

    def remove_block(self, block: int) -> None:
        header, *rest = self._blocks[block]
        # The empty line before the block is removed with it.
        follows_empty_line = self._text.endswith(self._newline * 2, 0, header.start)
        self._remove(
            [
                header._replace(start=header.start - len(self._newline)) if follows_empty_line else header,
                *rest,
            ]
        )

    def remove_key(self, block: int, key: str) -> None:
        self._remove(self._statements_of(block, key))

    def change_list(
        self,
        block: int,
        key: str,
        old: Sequence[str],
        changes: Mapping[int, str | None],
        added: Sequence[str],
    ) -> None:
        """Replaces, removes and adds items of a block's list.

        `changes` maps an item's index to its new text, or to None to remove it. `old` is the text of every
        present item. It is used to write the list anew if the block does not have it as one `key = value`.
        """
        statements = self._statements_of(block, key)
        if [(each.table, each.key) for each in statements] != [(_BLOCK, key)]:
            kept = [item for index, each in enumerate(old) if (item := changes.get(index, each))]
            self._remove(statements)
            end = self._statements_of(block, "glob")[0].end
            self._edits.append(_Edit(end, end, f"{key} = {_format_array([*kept, *added])}\n"))
            return
        value = statements[0].value
        self._edits.append(
            _Edit(value[0].start(), value[-1].end(), self._changed_array(value, changes, added))
        )

    def _changed_array(
        self, value: list[Token], changes: Mapping[int, str | None], added: Sequence[str]
    ) -> str:
        """Returns the text of an array with its items changed and its comments kept."""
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
            return _format_array([*items, *added])
        return "\n".join([*lines, *(f"{indent}{item}," for item in added), "]"])

    def _statements_of(self, block: int, key: str) -> list[_Statement]:
        return [
            each
            for each in self._blocks[block]
            if f"{each.table}.{each.key or ''}.".startswith(f"{_BLOCK}.{key}.")
        ]

    def _remove(self, statements: list[_Statement]) -> None:
        self._edits += [_Edit(each.start, each.end, "") for each in statements]
