"""Compares a capture's outputs with what the user asserts of them, in `outputs` of ledlint.toml."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from ..buses.analysis import Analysis
from ..buses.visits import visit_chips
from ..errors import LedlintError
from ..models import Chip, units
from ..results.catalogue import OUTPUT_MISMATCH
from ..results.records import Finding
from .levels import Level, output_levels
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


class Assertion(NamedTuple):
    """One entry of `outputs`: which outputs it is about, when, and what is wanted of them."""

    name: str  # a glob pattern
    wanted: Bounds
    at: Moment | None = None  # None is the end of the capture
    address: int | None = None
    port: int | None = None

    def is_about(self, chip: Chip) -> bool:
        return self.address in (None, chip.address) and self.port in (None, chip.port)

    def names(self, level: Level) -> bool:
        return fnmatchcase(level.name.casefold(), self.name.casefold())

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
        for assertion in group:
            findings += _compare(analysis, assertion, sample, levels[sample])
    return sorted(findings, key=lambda finding: finding.start_sample or 0)


def _compare(
    analysis: Analysis, assertion: Assertion, sample: int, levels: dict[Chip, list[Level]]
) -> Iterator[Finding]:
    levels = {chip: of_chip for chip, of_chip in levels.items() if assertion.is_about(chip)}
    has_compared = False
    for chip, of_chip in levels.items():
        chosen = [each for each in of_chip if each.unit == assertion.wanted.unit and assertion.names(each)]
        has_compared = has_compared or bool(chosen)
        if wrong := [each for each in chosen if not assertion.wanted.hold_for(each)]:
            found = units.listed([_level_text(each, assertion.wanted) for each in wrong], _MOST_OUTPUTS_NAMED)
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
    return f"no output has such a name; the outputs are {names}."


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
