"""Checks one capture. Worker processes run this module, so it must not import pandas."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from ..boards.checks import chip_title
from ..buses.analysis import Analysis, analyse
from ..buses.blocks import Progress
from ..buses.files import open_with_progress
from ..buses.i2c.messages import MessageRun
from ..buses.recorder import Recorder
from ..buses.run import Run
from ..buses.runner import MakeRecorder
from ..buses.search.result import BY_CHOICE
from ..buses.wiring import LEFT_OUT, LOG, Channel
from ..errors import LedlintError, own_failure
from ..figures.budgets import budget_findings, busy_bus_notes
from ..figures.recorder import FigureRecorder
from ..models import PARTS, Chip, chip_label, findings, guesses, i2c_silence, limits, rules, timebase, units
from ..readers import Capture
from ..results.catalogue import BUS_NOT_CAPTURED, RESTS_ON_GUESS, SEVERITIES, UNCHECKED
from ..results.records import PASS, Address, Bus, Checked, Device, Finding, Guess, Timing
from ..settings import BUS_LINES, Settings
from .assertions import Assertion, mismatches
from .leds.labels import naming_leds
from .leds.stray import stray_channels

Follow = Callable[[Capture, Settings, MakeRecorder], Analysis]

_MOST_LINES_NAMED = 6


def check_file(
    path: str,
    settings: Settings,
    progress: Progress | None = None,
    assertions: Sequence[Assertion] = (),
    follow: Follow | None = None,
) -> Checked:
    """Reads and checks a capture.

    A policy gives the verdict later. This never raises, so that one bad file does not stop a batch. The error
    is in the result. A capture that is still arriving is analysed by `follow`, if that is given.
    """
    # Figures cost time, and only budgets need them.
    make_recorder = FigureRecorder if settings.budgets.are_set() else Recorder
    try:
        capture, progress = open_with_progress(path, settings, progress, live=bool(follow))
        if follow and capture.is_live:
            analysis = follow(capture, settings, make_recorder)
        else:
            analysis = analyse(capture, settings, progress, make_recorder)
        checked = summarise(path, analysis, budget_findings(analysis))
        checked.findings += mismatches(analysis, assertions)
        checked.assertions = len(assertions)
        return checked
    except LedlintError as error:
        return Checked(path, error=str(error))
    except Exception as error:
        return Checked(path, error=own_failure(error))


def summarise(path: str, analysis: Analysis, of_budgets: Iterable[Finding] = ()) -> Checked:
    """Turns an analysis into plain records: buses, chips, addresses, findings, guesses and timing.

    The caller judges the budgets, since they need an analysis that has recorded the figures.
    """
    clock, capture = analysis.clock, analysis.capture
    checked = Checked(path, PASS, format=capture.format, assumptions=list(capture.assumptions))
    if clock:
        checked.samplerate_hz, checked.duration_s = clock.rate, clock.seconds(analysis.end)
    checked.channels_not_searched = analysis.channels_not_searched
    checked.channels = analysis.channels
    for index, run in enumerate(analysis.runs):
        names = analysis.channel_names(run.wiring)
        checked.buses.append(Bus(run.wiring.bus, names, run.wiring.found_by))
        for chip in run.chips():
            chip_lines = (*BUS_LINES[chip.model.bus], *chip.model.pins, LOG)
            chip_channels = {line: name for line, name in names.items() if line in chip_lines}
            checked.devices.append(Device(chip.name, chip.address, chip_channels, chip.port))
        if isinstance(run, MessageRun):
            checked.addresses += _addresses(run, index)
        gauges = run.gauges()
        checked.findings += [
            _finding_record(analysis, finding, index) for finding in _findings_of_bus(analysis, run)
        ]
        checked.findings += [_finding_record(analysis, each, index) for each in stray_channels(analysis, run)]
        if note := limits.undersampled(gauges, analysis.end):
            checked.findings.append(_finding_record(analysis, note, index))
        checked.timing += [_timing_record(gauge, index) for gauge in gauges]
    checked.findings += [
        *missing_chips(analysis),
        *_uncaptured_chips(analysis),
        *_unchecked_line_findings(analysis),
    ]
    checked.findings += [*busy_bus_notes(analysis), *of_budgets]
    of_findings = [finding.guess for finding in checked.findings if finding.guess]
    checked.guesses = list(dict.fromkeys([*map(Guess.of, analysis.guesses()), *of_findings]))
    checked.findings += [
        _hidden_error_finding(analysis, guess) for guess in checked.doubtful_guesses() if guess.may_hide
    ]
    checked.findings.sort(key=lambda each: (each.start_sample, SEVERITIES.index(each.severity), each.rule))
    return checked


def _findings_of_bus(analysis: Analysis, run: Run) -> Iterator[findings.Finding]:
    """Returns a bus's findings, without a false report that the capture starts inside a message.

    When buses share SCL, the clock pulses before one bus's first START may be a whole message on another.
    """
    scl = run.wiring.lines.get("scl")
    sharing = [each for each in analysis.runs if scl is not None and each.wiring.lines.get("scl") == scl]
    is_explained = any(not any(map(_is_truncated_start, each.recorder.findings())) for each in sharing)
    return (each for each in run.recorder.findings() if not (is_explained and _is_truncated_start(each)))


def _is_truncated_start(finding: findings.Finding) -> bool:
    return finding.rule is rules.TRUNCATED and finding.subject == "starts"


def _addresses(run: MessageRun, bus: int) -> Iterator[Address]:
    chips = {chip.address: chip.name for chip in run.chips()}
    for address, traffic in sorted(run.bus.addresses.items()):
        yield Address(bus, address, chips.get(address), traffic.messages, traffic.answered)


def _unchecked_line_findings(analysis: Analysis) -> Iterator[Finding]:
    """Reports channels that are named like bus lines and were left out, in one finding per reason."""
    by_reason: dict[str | None, list[Channel]] = {}
    for channel in analysis.channels:
        if channel.role == LEFT_OUT and channel.line:
            by_reason.setdefault(channel.reason, []).append(channel)
    for reason, channels in by_reason.items():
        names = units.listed([channel.name for channel in channels], _MOST_LINES_NAMED)
        verb = "has edges and was" if len(channels) == 1 else "have edges and were"
        end = (analysis.end, analysis.end)
        finding = findings.Finding(UNCHECKED, end, "{} {} not checked: {}.", names, verb, reason)
        if reason == BY_CHOICE:
            finding = finding.replace(severity=rules.NOTE)
        yield _finding_record(analysis, finding, None)


def _hidden_error_finding(analysis: Analysis, guess: Guess) -> Finding:
    """Warns that the capture would have an error if this guess were wrong."""
    finding = findings.Finding(
        RESTS_ON_GUESS,
        (analysis.end, analysis.end),
        "it is assumed that {}: {}. If that is wrong, the capture would give {}.{}",
        guess.taken,
        guess.evidence,
        guess.may_hide,
        guesses.how_to_settle(guess.option),
    )
    return replace(_finding_record(analysis, finding, None), guess=guess)


def missing_chips(analysis: Analysis) -> Iterator[Finding]:
    """Yields a finding for each named chip that is absent, or one if no chip was named or found."""
    buses = [run.bus for run in analysis.runs if isinstance(run, MessageRun)]
    address_stats = [bus.addresses for bus in buses]
    present = analysis.chips()
    for name, address in analysis.settings.chips:
        if not any(chip.name == name and address in (None, chip.address) for chip in present):
            possible = PARTS[name].addresses[name] if address is None else (address,)
            if missing := i2c_silence.chip_missing(
                chip_label(name, address), possible, address_stats, analysis.end
            ):
                yield replace(_finding_record(analysis, missing, None), chip=name, address=address)
    yield from _missing_on_one_bus(analysis)
    if not present and not analysis.settings.chips:
        candidates = [chip for bus in buses for chip in bus.unrecognised()]
        if no_chip := i2c_silence.no_chip(address_stats, candidates, analysis.end):
            yield _finding_record(analysis, no_chip, None)


def _missing_on_one_bus(analysis: Analysis) -> Iterator[Finding]:
    """Reports a board's chip that is absent from its own bus, though another bus has one like it."""
    if not (join := analysis.board_join):
        return
    present = {(chip.name, chip.address) for chip in analysis.chips()}
    for index, number in join.runs.items():
        chip, run = join.board.chips[index], analysis.runs[number]
        if index in join.indices.values() or (chip.part, chip.address) not in present:
            continue
        assert isinstance(run, MessageRun) and chip.address is not None
        title, calls = chip_title(join.board, index), [run.bus.addresses]
        if missing := i2c_silence.chip_missing(title, [chip.address], calls, analysis.end):
            yield replace(_finding_record(analysis, missing, number), chip=chip.part, address=chip.address)


def _uncaptured_chips(analysis: Analysis) -> Iterator[Finding]:
    """Notes the board's chips on buses that the capture does not hold, unless --board-bus left them out."""
    join = analysis.board_join
    if not (join and join.runs) or analysis.settings.board_buses:
        return
    kinds = {PARTS[join.board.chips[index].part].bus for index in join.runs}
    titles = [
        chip_title(join.board, index)
        for index, chip in enumerate(join.board.chips)
        # A chip that stays named on another kind of bus is reported as missing.
        if index not in join.runs
        and (PARTS[chip.part].bus in kinds or (chip.part, chip.address) not in analysis.settings.chips)
    ]
    if titles:
        template = "the capture does not hold the bus of the board's {}, so that was not checked."
        finding = findings.Finding(
            BUS_NOT_CAPTURED, (analysis.end, analysis.end), template, " and ".join(titles)
        )
        yield _finding_record(analysis, finding, None)


def _finding_record(analysis: Analysis, finding: findings.Finding, bus: int | None) -> Finding:
    """Converts a finding of the chip models into the record that is reported."""
    message = finding.message()
    if analysis.board_join and isinstance(finding.chip, Chip):
        message = naming_leds(message, analysis.board_join, finding.chip)
    return Finding(
        finding.rule.id,
        finding.severity,
        finding.chip.name if finding.chip else None,
        finding.address,
        analysis.seconds(finding.start),
        finding.start,
        finding.end,
        finding.count,
        finding.measured_s,
        finding.limit_s,
        message,
        bus,
        guess=Guess.of(finding.assumption) if finding.assumption else None,
    )


def _timing_record(gauge: limits.Gauge, bus: int) -> Timing:
    limit, clock, tightest = gauge.limit, gauge.timebase, gauge.tightest()
    return Timing(
        limit.key,
        gauge.chip.name if gauge.chip else None,
        gauge.chip.address if gauge.chip else None,
        gauge.table,
        clock.seconds(gauge.least),
        clock.seconds(gauge.greatest),
        limit.min_ns / timebase.SECOND if limit.min_ns else None,
        limit.max_ns / timebase.SECOND if limit.max_ns else None,
        round(tightest[0], 15) + 0.0 if tightest else None,
        clock.seconds(clock.doubt),
        gauge.verdict(),
        bus,
        gauge.chip.port if gauge.chip else None,
    )
