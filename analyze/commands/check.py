"""Checking one capture. This is what a worker runs, so it imports no pandas."""

from collections.abc import Iterator
from dataclasses import replace

from ..buses.analysis import Analysis, analyse
from ..buses.blocks import Progress
from ..buses.files import open_with_progress
from ..buses.i2c.messages import MessageRun
from ..buses.run import Run
from ..buses.search.result import BY_CHOICE
from ..buses.wiring import LEFT_OUT, LOG, Channel
from ..errors import LedlintError, own_failure
from ..models import PARTS, chip_label, findings, i2c_silence, limits, rules, timebase, units
from ..results.catalogue import SEVERITIES, UNCHECKED
from ..results.records import PASS, Address, Bus, Checked, Device, Finding, Timing
from ..settings import BUS_LINES, Settings

_MOST_LINES_NAMED = 6


def check_file(path: str, settings: Settings, progress: Progress | None = None) -> Checked:
    """Never raises: one bad file does not stop a batch. A policy then gives the verdict."""
    try:
        capture, progress = open_with_progress(path, settings, progress)
        return summarise(path, analyse(capture, settings, progress))
    except LedlintError as error:
        return Checked(path, error=str(error))
    except Exception as error:
        return Checked(path, error=own_failure(error))


def summarise(path: str, analysis: Analysis) -> Checked:
    clock, capture = analysis.clock, analysis.capture
    checked = Checked(path, PASS, format=capture.format, assumptions=list(capture.assumptions))
    if clock:
        checked.samplerate_hz, checked.duration_s = clock.rate, clock.seconds(analysis.end)
    checked.channels_not_searched = analysis.channels_not_searched
    checked.channels = analysis.channels
    for index, run in enumerate(analysis.runs):
        names = analysis.channel_names(run.wiring)
        checked.buses.append(Bus(run.wiring.bus, names, run.wiring.found_by))
        for model in run.chips():
            own_lines = (*BUS_LINES[model.model.bus], *model.model.pins, LOG)
            own = {line: name for line, name in names.items() if line in own_lines}
            checked.devices.append(Device(model.name, model.address, own, model.port))
        if isinstance(run, MessageRun):
            checked.addresses += _addresses(run, index)
        gauges = run.gauges()
        checked.findings += [_finding(analysis, finding, index) for finding in _own_findings(analysis, run)]
        if note := limits.undersampled(gauges, analysis.end):
            checked.findings.append(_finding(analysis, note, index))
        checked.timing += [_timing(gauge, index) for gauge in gauges]
    checked.findings += [*missing_chips(analysis), *_unchecked(analysis)]
    checked.findings.sort(key=lambda each: (each.start_sample, SEVERITIES.index(each.severity), each.rule))
    return checked


def _own_findings(analysis: Analysis, run: Run) -> Iterator[findings.Finding]:
    """On a shared clock, the clocks before a data line's first START may be a whole message of another."""
    clock = run.wiring.lines.get("scl")
    sharing = [each for each in analysis.runs if clock is not None and each.wiring.lines.get("scl") == clock]
    is_explained = any(not any(map(_is_cut_start, each.recorder.findings())) for each in sharing)
    return (each for each in run.recorder.findings() if not (is_explained and _is_cut_start(each)))


def _is_cut_start(finding: findings.Finding) -> bool:
    return finding.rule is rules.TRUNCATED and finding.subject == "starts"


def _addresses(run: MessageRun, bus: int) -> Iterator[Address]:
    chips = {model.address: model.name for model in run.chips()}
    for address, traffic in sorted(run.bus.addresses.items()):
        yield Address(bus, address, chips.get(address), traffic.messages, traffic.answered)


def _unchecked(analysis: Analysis) -> Iterator[Finding]:
    """One finding for all the named lines that were left out for one reason."""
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
        yield _finding(analysis, finding, None)


def missing_chips(analysis: Analysis) -> Iterator[Finding]:
    buses = [run.bus for run in analysis.runs if isinstance(run, MessageRun)]
    calls = [bus.addresses for bus in buses]
    present = analysis.chips()
    for name, address in analysis.settings.chips:
        if not any(model.name == name and address in (None, model.address) for model in present):
            possible = PARTS[name].addresses[name] if address is None else (address,)
            if missing := i2c_silence.chip_missing(chip_label(name, address), possible, calls, analysis.end):
                yield replace(_finding(analysis, missing, None), chip=name, address=address)
    if not present and not analysis.settings.chips:
        candidates = [model for bus in buses for model in bus.unrecognised()]
        if none := i2c_silence.no_chip(calls, candidates, analysis.end):
            yield _finding(analysis, none, None)


def _finding(analysis: Analysis, finding: findings.Finding, bus: int | None) -> Finding:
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
        finding.message(),
        bus,
    )


def _timing(gauge: limits.Gauge, bus: int) -> Timing:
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
