"""Puts the HTML report together, and leaves out the least important parts to keep it under 5 MB."""

import os
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial
from importlib import resources
from importlib.metadata import version

import jinja2

from ..batch.running import Batch
from ..buses.blocks import Progress
from ..errors import LedlintError
from ..models import units
from ..output import scope, text
from ..output.style import printable, time_text
from ..results.catalogue import RULES, SEVERITIES
from ..results.records import PASS, Finding
from .details import Card, Entry, add_details
from .drawing_traces import TRACE_HEIGHT
from .drawings import LINE_HEIGHT, WIDTH
from .tables import Table, size_of

# This leaves a margin under 5 MB for the notices of what was left out.
_PAGE_BYTES = 4_900_000
_DRAWING_BYTES = 1_000_000
_LARGEST_DRAWING_BYTES = 50_000
# A capture's replay and transactions are of little use in less room than this.
_LEAST_DETAILS_BYTES = 6000
# With less than this, a small capture among hundreds would be thinned, though most need far less.
_FAIR_DETAILS_BYTES = 100_000
# No capture takes more than this part of what the others can spare.
_SPARE_SHARE = 0.1
_MOST_CAPTURES = 1000
_MOST_FINDINGS = 600
_MOST_GUESSES = 200
_CHANNEL_AND_ADDRESS_ROWS = 3000

# In the order of loading.
_SCRIPTS = """elements quantities data clock player leds matrix board series timing search transactions
    capture lists page"""


@dataclass
class RuleSummary:
    """How often one rule was broken, with one severity, in the whole batch. `card` is its first."""

    rule: str
    severity: str
    expected: bool
    findings: int
    captures: int
    card: Card | None


def render_page(batch: Batch, progress: Progress) -> str:
    """Returns the page. Failed captures and severe findings come first, and it says what it leaves out."""
    pairs = zip(batch.jobs, batch.captures, strict=True)
    entries = [Entry(number, *pair) for number, pair in enumerate(pairs)]
    entries.sort(key=lambda entry: (entry.checked.status == PASS, not entry.checked.findings))
    omissions = list(batch.warnings)
    if len(entries) > _MOST_CAPTURES:
        omissions.append(f"Only the first {_MOST_CAPTURES} captures are listed.")
    listed = entries[:_MOST_CAPTURES]
    cards = _choose_cards(listed, omissions)
    guesses = [(entry, guess) for entry in listed for guess in entry.checked.guesses]
    guesses.sort(key=lambda pair: pair[1].sure)
    if len(guesses) > _MOST_GUESSES:
        omissions.append(
            f"Only {_MOST_GUESSES} of {len(guesses)} guesses are listed, the doubtful ones first."
        )
    render = partial(
        _environment().get_template("page.html").render,
        batch=batch,
        entries=listed,
        cards=cards,
        summaries=_summarise(entries, cards),
        guesses=guesses[:_MOST_GUESSES],
        omissions=omissions,
        most_rows=_CHANNEL_AND_ADDRESS_ROWS // max(len(listed), 1),
    )
    room = _PAGE_BYTES - len(render(data={}).encode())
    drawable = sum(bool(card.entry.checked.channels) for card in cards)
    drawing_room = min(_DRAWING_BYTES, room // 2, _LARGEST_DRAWING_BYTES * drawable)
    shared = Table()
    omissions += _add_all_details(listed, room - drawing_room, shared, progress)
    omissions += _drop_drawings(cards, drawing_room)
    captures = {entry.number: entry.details for entry in listed if entry.details}
    return render(data={"shared": shared.values, "captures": captures})


def _gravity(finding: Finding) -> tuple[bool, int]:
    return finding.expected, SEVERITIES.index(finding.severity)


def _choose_cards(entries: list[Entry], omissions: list[str]) -> list[Card]:
    """Gives the entries their cards, and returns all of them, the gravest first."""
    every = [(entry, finding) for entry in entries for finding in entry.checked.findings]
    cards = sorted(
        (Card(number, *pair) for number, pair in enumerate(every)), key=lambda c: _gravity(c.finding)
    )
    if len(cards) > _MOST_FINDINGS:
        omissions.append(
            f"Only {_MOST_FINDINGS} of {len(cards)} findings are listed: one of each rule, and the gravest."
        )
        firsts = {card.finding.rule: card.number for card in reversed(cards)}
        cards.sort(key=lambda card: card.number != firsts[card.finding.rule])
        cards = sorted(cards[:_MOST_FINDINGS], key=lambda card: (_gravity(card.finding), card.number))
    for card in sorted(cards, key=lambda card: card.number):
        card.entry.cards.append(card)
    return cards


def _summarise(entries: list[Entry], cards: list[Card]) -> list[RuleSummary]:
    """Counts all findings, also those that have no card."""
    captures: dict[tuple[tuple[bool, int], str], list[int]] = defaultdict(list)
    for entry in entries:
        for finding in entry.checked.findings:
            captures[_gravity(finding), finding.rule].append(entry.number)
    firsts = {card.finding.rule: card for card in reversed(cards)}
    rows = sorted(captures.items(), key=lambda row: (row[0][0], -len(row[1]), row[0][1]))
    return [
        RuleSummary(rule, SEVERITIES[rank], expected, len(numbers), len(set(numbers)), firsts.get(rule))
        for ((expected, rank), rule), numbers in rows
    ]


def _add_all_details(entries: list[Entry], room: int, shared: Table, progress: Progress) -> list[str]:
    """Shares the room among the captures, and returns notices about those that got no details."""
    readable = [entry for entry in entries if not entry.checked.error]
    chosen, notices = readable[: max(room // _LEAST_DETAILS_BYTES, 1)], []
    # Small files go first, and leave the room that they do not need to the large ones.
    for done, entry in enumerate(sorted(chosen, key=_file_size)):
        waiting, shared_count = len(chosen) - done, len(shared.values)
        spare = room - shared.size - (waiting - 1) * _LEAST_DETAILS_BYTES
        share = max((room - shared.size) // waiting, min(_FAIR_DETAILS_BYTES, int(spare * _SPARE_SHARE)))

        def advance(part: float, done: int = done) -> None:
            progress((done + part) / len(chosen))

        try:
            # The last row may overshoot the room that is given.
            add_details(entry, max(share * 49 // 50, 0), shared, advance)
        except LedlintError as error:
            notices.append(f"{entry.checked.path} could not be read again: {error}.")
        if size_of(entry.details) + shared.size > room:
            entry.details = None
            shared.keep_first(shared_count)
        room -= size_of(entry.details) + len(str(entry.number)) + 3
    if without := sum(not entry.details for entry in readable) - len(notices):
        notices.append(
            "There is no room for the timing, replay and transactions of "
            f"{units.counted(without, 'capture')}. Make a report of fewer captures to see them."
        )
    return notices


def _file_size(entry: Entry) -> int:
    try:
        return os.path.getsize(entry.checked.path)
    except OSError:
        return 0


def _drop_drawings(cards: list[Card], room: int) -> list[str]:
    """Removes the drawings that do not fit, and returns a notice if there were any."""
    waveform = _environment().get_template("drawing.html").module.waveform  # type: ignore[attr-defined]
    firsts = {card.finding.rule: card.number for card in reversed(cards) if card.drawing}
    dropped = 0
    for card in sorted(cards, key=lambda card: card.number != firsts.get(card.finding.rule)):
        if card.drawing:
            room -= len(waveform(card.drawing).encode())
            if room < 0:
                card.drawing = None
                dropped += 1
    return [f"There is no room for the drawings of {units.counted(dropped, 'finding')}."] if dropped else []


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["printable"] = printable
    environment.filters["percent"] = lambda pixels: f"{round(100 * pixels / WIDTH, 2):g}%"
    files = resources.files(__package__)
    environment.globals |= {
        "time_text": time_text,
        "text": text,
        "scope": scope,
        "units": units,
        "RULES": RULES,
        "WIDTH": WIDTH,
        "LINE_HEIGHT": LINE_HEIGHT,
        "TRACE_HEIGHT": TRACE_HEIGHT,
        "version": version("ledlint"),
        "style": (files / "page.css").read_text("utf-8"),
        "scripts": [(files / "scripts" / f"{name}.js").read_text("utf-8") for name in _SCRIPTS.split()],
    }
    return environment
