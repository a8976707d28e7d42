"""Keeps the data for the page's scripts small, and measures it."""

import base64
import json
from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import Any

# In a script element, each of these characters is written as an escape of six bytes.
_ESCAPED = "<>&'"


def size_of(value: object) -> int:
    """Returns how many bytes a value adds to the page."""
    return _size_of_json(_as_json(value))


def _as_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _size_of_json(text: str) -> int:
    return len(text) + 5 * sum(map(text.count, _ESCAPED)) + 1


class Table:
    """Stores each distinct value once. Other data refers to a value by its index."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self.size = 0
        self._indices: dict[str, int] = {}

    def index(self, value: object) -> int:
        text = _as_json(value)
        if text not in self._indices:
            self._indices[text] = len(self.values)
            self.values.append(value)
            self.size += _size_of_json(text)
        return self._indices[text]

    def keep_first(self, count: int) -> None:
        """Forgets the values that were added after the first `count`."""
        while len(self.values) > count:
            self.values.pop()
            self.size -= _size_of_json(self._indices.popitem()[0])


def packed(values: bytes) -> str:
    return base64.b64encode(values).decode()


def runs(values: bytes) -> list[int]:
    """Returns a value and a count for each run of equal bytes, in one flat list."""
    return [number for value, run in groupby(values) for number in (value, len(list(run)))]


def spacing(samples: Iterable[int]) -> list[int]:
    """Returns the shortest gap between the samples, and then by how much each gap is longer than that."""
    gaps = [int(later - earlier) for earlier, later in pairwise(samples)]
    shortest = min(gaps, default=0)
    return [shortest, *(gap - shortest for gap in gaps)]
