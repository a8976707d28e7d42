"""The reading options that a buslog states for itself, in its O lines."""

import os
from typing import Any
from urllib.parse import unquote

from ..errors import LedlintError, unknown
from ..readers.detect import text_at_start
from ..readers.logs.buslog import STATED_OPTIONS, stated_options
from ..settings import parse_options


def options_stated_in(path: str) -> dict[str, Any]:
    """Returns them parsed. A wrong one becomes the capture's `refusal`, so that it does not stop a batch."""
    parsed: dict[str, Any] = {}
    chips = []
    for number, name, value in stated_options(text_at_start(path)):
        try:
            if name not in STATED_OPTIONS:
                raise unknown("option", name, STATED_OPTIONS)
            if name == "board":
                value = os.path.join(os.path.dirname(os.path.realpath(path)), unquote(value))
            elif name == "chip":
                chips.append(value)
            parsed |= parse_options({name: chips if name == "chip" else value})
        except LedlintError as error:
            return {"refusal": f"line {number}: {error}"}
    return parsed
