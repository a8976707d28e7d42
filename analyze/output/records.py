"""Formats rows as JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

SCHEMA = 1


def json_document(body: Mapping[str, Any]) -> Iterator[str]:
    yield json.dumps({"schema": SCHEMA, **body}, indent=2)


def json_lines(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    return map(json.JSONEncoder().encode, rows)


def json_rows(lines: Iterable[str], more_fields: Mapping[str, Any]) -> Iterator[str]:
    """Wraps JSON lines in one document, without holding them all in memory. `more_fields` follow them."""
    yield f'{{"schema": {SCHEMA}, "rows": ['
    previous = None
    for line in lines:
        if previous is not None:
            yield previous + ","
        previous = line
    if previous is not None:
        yield previous
    yield "]" + "".join(f', "{name}": {json.dumps(value)}' for name, value in more_fields.items()) + "}"


def csv_lines(rows: Iterable[Mapping[str, Any]], fields: Sequence[str]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line)
    yield ",".join(fields)
    for row in rows:
        line.seek(0)
        line.truncate()
        writer.writerow([_cell(row.get(field)) for field in fields])
        yield line.getvalue()[:-2]


def _cell(value: object) -> object:
    if isinstance(value, str):
        # The apostrophe keeps a spreadsheet from running the text as a formula.
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return bytes(value).hex(" ").upper() if isinstance(value, list) else value
