"""Formats the rules as text, and as the manual's reference page."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import groupby

from ..models import rules
from .style import columns

_WIDTH = 100
_INTRODUCTION = """\
# Rules

<!-- Generated from the rule table: run `make docs` and do not edit. -->

An **error** is a proven breach of a datasheet, and fails a check. A **warning** is probably a bug. A **note**
is only for your information. A finding that rests on an assumption is at most a warning, and names the
assumption. A breach of I2C timing is a warning if the transfer is for a device other than a supported chip. A
fault that repeats is reported once, with its count, the time of its first occurrence and its worst value."""


def _sections(rule: rules.Rule) -> list[tuple[str, str]]:
    return [("Why", rule.reason), ("Source", rule.source), ("Usual cause", rule.cause), ("Cure", rule.cure)]


def render_list(chosen: Iterable[rules.Rule]) -> Iterator[str]:
    return columns(((rule.id, rule.severity, rule.summary) for rule in chosen), "<<<", "")


def render_rule(rule: rules.Rule) -> Iterator[str]:
    yield from (f"{rule.id} ({rule.severity}): {rule.summary}", "")
    for title, text in _sections(rule):
        yield textwrap.fill(text, _WIDTH, initial_indent=f"{title + ':':13}", subsequent_indent=" " * 13)


def render_markdown(chosen: Iterable[rules.Rule]) -> Iterator[str]:
    yield _INTRODUCTION
    for family, group in groupby(chosen, lambda rule: rule.id.partition(".")[0]):
        yield f"\n## {family}"
        for rule in group:
            yield f"\n### `{rule.id}`\n\n{rule.summary} ({rule.severity}).\n"
            yield from (f"- **{title}:** {text}" for title, text in _sections(rule))
