"""Compares a capture's outputs with what the user asserts of them, in `outputs` of ledlint.toml."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..buses.analysis import Analysis
from ..buses.visits import visit_chips
from ..errors import LedlintError
from ..models import Chip, units
from ..results.catalogue import OUTPUT_MISMATCH
from ..results.records import Finding
from .filters import matches, spelled_like
from .leds.colours import colour_text
from .leds.states import LedState, led_states
from .levels import MILLIAMPS, Level, output_levels
from .moments import Moment, sample_at

# This share of a bound absorbs floating-point error.
_ROUNDING = 1e-9
_MOST_OUTPUTS_NAMED = 4
_UNKNOWN_ADVICE = (
    " The capture does not show every register that an unknown output depends on. "
    "If it starts at power-up, set from-reset."
)


class Bounds(NamedTuple):
    """The range that a current or a voltage must stay in. An end that is None is open."""

    unit: str
    least: float | None
    most: float | None

    def hold_for(self, level: Level) -> bool:
        if level.value is None:
            return False
        lowest = 0.0 if level.swing else level.value
        is_too_low = self.least is not None and lowest < self.least * (1 - _ROUNDING)
        is_too_high = self.most is not None and level.value > self.most * (1 + _ROUNDING)
        return not (is_too_low or is_too_high)

    def text(self) -> str:
        if self.least is None:
            return f"at most {self.most:g} {self.unit}"
        if self.most is None:
            return f"at least {self.least:g} {self.unit}"
        span = f"{self.least:g}" if self.least == self.most else f"{self.least:g} to {self.most:g}"
        return f"{span} {self.unit}"


class Colour(NamedTuple):
    """The red, green and blue PWM values that an LED must shine with, steadily."""

    rgb: tuple[int, ...]

    def text(self) -> str:
        return colour_text(self.rgb)


class Assertion(NamedTuple):
    """One entry of `outputs`: which outputs or LEDs it is about, when, and what is wanted of them."""

    name: str  # a glob pattern
    wanted: Bounds | Colour
    at: Moment | None = None  # None is the end of the capture
    address: int | None = None
    port: int | None = None

    def is_about(self, chip: Chip) -> bool:
        return self.address in (None, chip.address) and self.port in (None, chip.port)

    def names(self, level: Level) -> bool:
        return matches(self.name, level.name)

    def text(self) -> str:
        if isinstance(self.at, str):
            when = f"the mark '{self.at}'"
        else:
            when = "the end" if self.at is None else units.duration(self.at)
        return f"{self.name} should be {self.wanted.text()} at {when}"


def mismatches(analysis: Analysis, assertions: Sequence[Assertion]) -> list[Finding]:
    """Returns a finding for each assertion and chip that disagree, and for each that cannot be checked.

    All moments before the end share one more reading of the capture.
    """
    findings: list[Finding] = []
    due: dict[int, list[Assertion]] = {}
    for assertion in assertions:
        try:
            sample = analysis.end if assertion.at is None else sample_at(analysis, assertion.at)
            due.setdefault(sample, []).append(assertion)
        except LedlintError as error:
            findings.append(_finding(analysis, assertion, analysis.end, f"{error}."))
    levels = visit_chips(analysis, due, output_levels)
    for sample, group in due.items():
        states = led_states(analysis.board_join, levels[sample]) if analysis.board_join else []
        for assertion in group:
            if leds := _leds_named(analysis, assertion, states, levels[sample]):
                findings += _compare_leds(analysis, assertion, sample, leds)
            else:
                findings += _compare_outputs(analysis, assertion, sample, levels[sample])
    return sorted(findings, key=lambda finding: finding.start_sample or 0)


def _leds_named(
    analysis: Analysis, assertion: Assertion, states: list[LedState], levels: dict[Chip, list[Level]]
) -> list[LedState]:
    """The LEDs that an assertion is about. If there are none, it may be about outputs."""
    join, wanted = analysis.board_join, assertion.wanted
    if not join or (isinstance(wanted, Bounds) and wanted.unit != MILLIAMPS):
        return []
    if (assertion.address, assertion.port) != (None, None):
        states = [
            state
            for state in states
            if any(output and assertion.is_about(output.chip) for output in join.outputs_of(state.led))
        ]
    if names := spelled_like(assertion.name, [led.name for led in join.board.leds]):
        return [state for state in states if state.led.name in names]
    if spelled_like(assertion.name, [level.name for of_chip in levels.values() for level in of_chip]):
        return []
    buses = analysis.settings.board_buses
    captured = {index for index, chip in enumerate(join.board.chips) if not buses or chip.bus in buses}
    return [
        state
        for state in states
        if matches(assertion.name, state.led.name)
        and (isinstance(wanted, Bounds) or len(state.levels) == len(wanted.rgb))
        and any(channel.chip in {None, *captured} for channel in state.led.channels)
    ]


def _compare_leds(
    analysis: Analysis, assertion: Assertion, sample: int, leds: list[LedState]
) -> Iterator[Finding]:
    faults = [fault for state in leds if (fault := _led_fault(state, assertion.wanted))]
    if faults:
        advice = _UNKNOWN_ADVICE if any(each.is_captured() and not each.shown() for each in leds) else ""
        more = len(faults) - _MOST_OUTPUTS_NAMED
        found = "; ".join(faults[:_MOST_OUTPUTS_NAMED]) + (f"; and {more} more" if more > 0 else "")
        finding = _finding(analysis, assertion, sample, f"{found}.{advice}")
        finding.count = len(faults)
        yield finding


def _led_fault(state: LedState, wanted: Bounds | Colour) -> str | None:
    """Says what the LED does, if that is not what is wanted."""
    name, total = state.led.name, state.total()
    if isinstance(wanted, Bounds):
        if wanted.hold_for(total):
            return None
        return _level_text(total, wanted) if total.value else f"{name} is {state.text()}"
    if len(state.levels) != len(wanted.rgb):
        return f"{name} has only one colour, so give it a min or a max"
    if any(level and level.value and level.duty is None for level in state.levels):
        return f"{name} is on a chip without PWM, so give it a min or a max"
    return None if state.shown() == list(wanted.rgb) and not total.swing else f"{name} is {state.text()}"


def _compare_outputs(
    analysis: Analysis, assertion: Assertion, sample: int, levels: dict[Chip, list[Level]]
) -> Iterator[Finding]:
    wanted = assertion.wanted
    if isinstance(wanted, Colour):
        yield _finding(analysis, assertion, sample, _why_no_led_matches(analysis, assertion))
        return
    levels = {chip: of_chip for chip, of_chip in levels.items() if assertion.is_about(chip)}
    has_compared = False
    for chip, of_chip in levels.items():
        chosen = [each for each in of_chip if each.unit == wanted.unit and assertion.names(each)]
        has_compared = has_compared or bool(chosen)
        if wrong := [each for each in chosen if not wanted.hold_for(each)]:
            found = units.listed([_level_text(each, wanted) for each in wrong], _MOST_OUTPUTS_NAMED)
            advice = _UNKNOWN_ADVICE if any(each.value is None for each in wrong) else ""
            finding = _finding(analysis, assertion, sample, f"{found}.{advice}")
            finding.chip, finding.address, finding.count = chip.name, chip.address, len(wrong)
            finding.message = f"{chip.label()}: {finding.message}"
            finding.bus = next(index for index, run in enumerate(analysis.runs) if chip in run.chips())
            yield finding
    if not has_compared:
        yield _finding(analysis, assertion, sample, _why_nothing_matches(analysis, assertion, levels))


def _level_text(level: Level, wanted: Bounds) -> str:
    if level.value is None:
        return f"{level.name} is unknown"
    value = f"{level.value:.4g}"
    if float(value) in (wanted.least, wanted.most):
        value = f"{level.value:.10g}"
    return f"{level.name} is {level.swing and level.swing + ' between 0 and '}{value} {level.unit}"


def _why_nothing_matches(analysis: Analysis, assertion: Assertion, levels: dict[Chip, list[Level]]) -> str:
    if not analysis.chips():
        return "the capture has no supported chip."
    if not levels:
        chips = units.listed([chip.label() for chip in analysis.chips()])
        return f"no chip is at the address or port that it gives; the capture has {chips}."
    every = [level for of_chip in levels.values() for level in of_chip]
    if other := next(filter(assertion.names, every), None):
        return f"{other.name} is measured in {other.unit}; give its bounds in that unit."
    names = units.listed(list(dict.fromkeys(level.name for level in every))) or "not known"
    if board := analysis.settings.board:
        leds = units.listed([led.name for led in board.leds])
        return f"no LED with a current, and no output, has such a name; they are {leds}; and {names}."
    return f"no output has such a name; the outputs are {names}."


def _why_no_led_matches(analysis: Analysis, assertion: Assertion) -> str:
    board = analysis.settings.board
    if not board:
        return "only a board says which channels make up an LED; set `board`."
    where = "" if (assertion.address, assertion.port) == (None, None) else " at that address or port"
    return (
        f"no RGB LED{where} has such a name; the LEDs are {units.listed([led.name for led in board.leds])}."
    )


def _finding(analysis: Analysis, assertion: Assertion, sample: int, found: str) -> Finding:
    return Finding(
        OUTPUT_MISMATCH.id,
        OUTPUT_MISMATCH.severity,
        address=assertion.address,
        time_s=analysis.seconds(sample),
        start_sample=sample,
        end_sample=sample,
        message=f"{assertion.text()}, but {found}",
    )
