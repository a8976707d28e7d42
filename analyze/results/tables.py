"""Turns results into pandas tables, whose columns and types are fixed even when they are empty."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from ..buses.wiring import Channel
from .records import Address, Checked, Finding, Guess, Timing

_INTEGER_SUFFIXES = (
    "address",
    "page",
    "register",
    "value",
    "_sample",
    "count",
    "errors",
    "warnings",
    "notes",
)
_INTEGER_COLUMNS = (
    "edges",
    "pwm",
    "messages",
    "answered",
    "port",
    "frames",
    "bytes_written",
    "unknown_outputs",
    "index",
)
_FLOAT_COLUMNS = ("load", "redundant", "x", "y", "width", "height", "r_ext", "r_ref")
_BOOLEAN_COLUMNS = ("applied", "on", "open", "short", "expected", "read", "acked", "sure")

FINDING_COLUMNS = ("path", *(field.name for field in fields(Finding) if field.name not in ("bus", "guess")))
GUESS_FIELDS = tuple(field.name for field in fields(Guess))
TIMING_COLUMNS = ("path", *(field.name for field in fields(Timing) if field.name not in ("bus", "port")))
CHANNEL_COLUMNS = ("path", *(field.name for field in fields(Channel)))
ADDRESS_COLUMNS = ("path", *(field.name for field in fields(Address)))
SUMMARY_COLUMNS = ("path", "status", "error", "errors", "warnings", "notes", "samplerate_hz", "duration_s")


def _dtype(column: str) -> str:
    if column.endswith(("_s", "_ma", "_v", "_hz")) or column in _FLOAT_COLUMNS:
        return "float64"
    if column == "data":
        return "object"
    if column.endswith(_INTEGER_SUFFIXES) or column in _INTEGER_COLUMNS:
        return "Int64"
    # The strings are stored as Python objects, because a file's name need not be valid Unicode.
    return "boolean" if column in _BOOLEAN_COLUMNS else "string[python]"


def table(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    cells: dict[str, list[Any]] = {column: [] for column in columns}
    for row in rows:
        for column, values in cells.items():
            values.append(row.get(column))
    return pd.DataFrame({column: pd.Series(values, dtype=_dtype(column)) for column, values in cells.items()})


def led_table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A table of LEDs, whose PWM columns hold a list for an RGB LED and a number for any other."""
    frame = table(rows, [column for column in columns if not column.endswith("pwm")])
    for place, column in enumerate(columns):
        if column.endswith("pwm"):
            frame.insert(place, column, pd.Series([row[column] for row in rows], dtype="object"))
    return frame


def repeating_table(
    batches: Callable[[Callable[[Mapping[str, Any]], int]], Iterable[tuple[Sequence[Any], Sequence[int]]]],
    columns: Sequence[str],
) -> pd.DataFrame:
    """Builds a table quickly from rows whose tails, all cells but the first, repeat.

    `batches` is called with a function that stores a tail and returns its number. It yields batches of rows,
    each as a list of first cells and a list of tail numbers.
    """
    tails: list[Mapping[str, Any]] = []

    def number(tail: Mapping[str, Any]) -> int:
        tails.append(tail)
        return len(tails) - 1

    parts = [
        (np.array(cells, _dtype(columns[0])), np.array(numbers, np.intp))
        for cells, numbers in batches(number)
    ]
    first_cells, numbers = map(np.concatenate, zip(*parts, strict=True))
    frame = table(tails, columns).take(numbers).reset_index(drop=True)
    frame[columns[0]] = first_cells
    return frame


def findings_table(captures: list[Checked]) -> pd.DataFrame:
    return table(
        ({"path": capture.path, **vars(each)} for capture in captures for each in capture.findings),
        FINDING_COLUMNS,
    )


def timing_table(captures: list[Checked]) -> pd.DataFrame:
    return table(
        ({"path": capture.path, **vars(each)} for capture in captures for each in capture.timing),
        TIMING_COLUMNS,
    )


def channels_table(captures: list[Checked]) -> pd.DataFrame:
    rows = ({"path": capture.path, **vars(each)} for capture in captures for each in capture.channels)
    return table(rows, CHANNEL_COLUMNS).astype({"bus": "Int64"})


def addresses_table(captures: list[Checked]) -> pd.DataFrame:
    rows = ({"path": capture.path, **vars(each)} for capture in captures for each in capture.addresses)
    return table(rows, ADDRESS_COLUMNS).astype({"bus": "Int64"})


def guesses_table(captures: list[Checked]) -> pd.DataFrame:
    rows = ({"path": capture.path, **vars(each)} for capture in captures for each in capture.guesses)
    return table(rows, ("path", *GUESS_FIELDS))


def summary_table(captures: list[Checked]) -> pd.DataFrame:
    return table(({**vars(checked), **checked.counts()} for checked in captures), SUMMARY_COLUMNS)
