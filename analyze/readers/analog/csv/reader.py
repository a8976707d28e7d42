"""Opens a CSV file as logic levels, as an oscilloscope's voltages, or as both."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from ....errors import LedlintError
from ....models import guesses, units
from ...edges.capture import Capture
from ...sources.text import TextFile
from ...sources.time_units import EDGES_FOR_UNIT, presumed_seconds, read_title, unknown_unit
from ..capture import with_traces
from ..pods import capture_of
from ..trace import AnalogTrace
from . import layouts
from .channel_files import channel_files
from .columns import Columns, TimeBase, read_columns
from .header import matching
from .table import Signals, Table
from .times import UnevenTimes

_FORMAT = "oscilloscope CSV"
# A file with fewer fractions than this is a damaged table of levels, not a table of voltages.
_MIN_FRACTIONS = 8
# The channels of one sweep may differ by a sample at each end, and their rates by this share.
_MOST_EXTRA_ROWS, _RATE_TOLERANCE = 2, 1e-4
_MOST_NAMES_LISTED = 8
_NO_VOLTS = (
    "it is a table of whole numbers without times, so it holds neither logic levels nor volts; "
    "export the waveform in volts, with a column of times"
)
_NO_TIMES = (
    "it has no column of times and states no sample rate; "
    "if its rows are an oscilloscope's samples, give their rate with --samplerate"
)


def open_csv(
    text: TextFile,
    path: str,
    as_logic: Callable[[], Capture],
    samplerate: Fraction | None,
    vdd: float | None,
    time_unit: int | None,
) -> Capture:
    """Open a CSV file, and the files of its other channels. `as_logic` opens it as logic levels alone."""
    columns = read_columns(text, time_unit)
    if columns is None:
        return as_logic()
    if files := channel_files(path):
        signals = _joined(files, text, samplerate, time_unit)
        capture = _capture(signals, columns.time, samplerate, vdd)
        names = units.listed([os.path.basename(each) for each in files], _MOST_NAMES_LISTED)
        capture.assumptions = [f"These files are read as one capture: {names}.", *capture.assumptions]
        evidence = "their names differ only by the channel, and they have the same times"
        capture.guesses = [*capture.guesses, guesses.sure(guesses.BUS, f"{names} are one capture", evidence)]
        return capture
    if not columns.channels:
        raise LedlintError(
            f"it holds no voltages, only {_listed(columns.left_out)}; save the channels' waveforms"
        )
    if not (columns.titles_show_scope() or columns.cells_show_volts()):
        return _as_levels(text, columns, as_logic, samplerate, vdd)
    try:
        signals = _signals(text, columns, samplerate)
    except LedlintError as error:
        return _without_volts(as_logic, columns, error)
    # Only the logic reader knows levels that are words, and keeps the time of each row.
    has_levels = bool(signals.pods) and all(len(pod.names) == 1 for pod in signals.pods)
    if (has_levels and not signals.is_plainly_even) or (columns.has_level_words and not signals.pods):
        with suppress(LedlintError):
            return with_traces(as_logic(), signals.traces, vdd)
    return _capture(signals, columns.time, samplerate, vdd)


def _signals(text: TextFile, columns: Columns, samplerate: Fraction | None) -> Signals:
    time = columns.time
    if not (time.column or time.step_s or samplerate or columns.titles_show_scope()):
        raise LedlintError(_NO_TIMES)
    try:
        return Table(text, columns).signals(samplerate)
    except UnevenTimes:
        if any(matching(layouts.SPICE_TITLE, each.title.text) for each in columns.channels):
            raise LedlintError(layouts.SPICE_ADVICE) from None
        raise


def _as_levels(
    text: TextFile,
    columns: Columns,
    as_logic: Callable[[], Capture],
    samplerate: Fraction | None,
    vdd: float | None,
) -> Capture:
    """Open a file that begins with whole numbers. If they are no levels, voltages may yet follow."""
    try:
        return as_logic()
    except LedlintError as logic_error:
        if not (columns.time.column or columns.time.step_s):
            has_levels = any(each.has_only_levels() for each in columns.channels)
            raise (
                logic_error if has_levels or len(columns.channels) < 2 else LedlintError(_NO_VOLTS)
            ) from None
        try:
            table = Table(text, columns)
        except LedlintError:
            raise logic_error from None
        if table.fractions.sum() < _MIN_FRACTIONS:
            raise
    return _capture(table.signals(samplerate), columns.time, samplerate, vdd)


def _without_volts(as_logic: Callable[[], Capture], columns: Columns, error: LedlintError) -> Capture:
    """Open the logic channels of a file whose voltages cannot be read. If it has none, raise `error`."""
    has_levels = any(each.has_only_levels() and not each.title.unit_v() for each in columns.channels)
    has_pods = any(each.title.first_pod_input() is not None for each in columns.channels)
    if has_pods or not (has_levels or columns.has_level_words):
        raise error
    try:
        logic = as_logic()
    except LedlintError:
        raise error from None
    logic.assumptions = [*logic.assumptions, f"No volts were checked: {error}."]
    return logic


def _joined(
    files: dict[str, str], given: TextFile, samplerate: Fraction | None, time_unit: int | None
) -> Signals:
    """Read each channel's file. A trace keeps its own name, unless the files do not tell theirs apart."""
    parts = {}
    for path in files:
        try:
            text = TextFile(path, given.on_progress)
            columns = read_columns(text, time_unit)
            if columns is None:
                raise LedlintError("it changed while it was read; try again")
            parts[path] = _signals(text, columns, samplerate)
        except LedlintError as error:
            raise LedlintError(f"channel file {os.path.basename(path)}: {error}") from None
    traces = {
        path: trace
        for path, part in parts.items()
        for trace in (*part.traces, *(pod.trace for pod in part.pods))
    }
    longest = max(traces, key=lambda path: traces[path].length)
    for path, trace in traces.items():
        if not _is_same_sweep(trace, traces[longest]):
            raise LedlintError(
                f"channel file {os.path.basename(path)} has {trace.length} samples, and ends at another "
                f"time than {os.path.basename(longest)} with its {traces[longest].length}; copy both again, "
                "or, if they are separate captures, give each a folder of its own"
            )
    has_own_names = len({trace.name for trace in traces.values()}) == len(traces)
    joined = Signals([], [], {})
    for path, part in parts.items():
        name = traces[path].name if has_own_names and files[path].startswith("CH") else files[path]
        joined.traces.extend(replace(each, name=name, title="") for each in part.traces)
        joined.pods.extend(each if len(each.names) > 1 else each._replace(names=[name]) for each in part.pods)
        joined.left_out.update(part.left_out)
    return joined


def _is_same_sweep(trace: AnalogTrace, longest: AnalogTrace) -> bool:
    rate, other = float(trace.samplerate or 0), float(longest.samplerate or 0)
    return longest.length - trace.length <= _MOST_EXTRA_ROWS and abs(rate - other) <= _RATE_TOLERANCE * other


def _capture(signals: Signals, time: TimeBase, samplerate: Fraction | None, vdd: float | None) -> Capture:
    """Make a capture of the columns.

    If their times have no unit, the edges must show that they are seconds.
    """
    if not time.has_unit:
        is_bare_count = time.unit_s is None and not samplerate and read_title(time.title).names_time
        if is_bare_count or read_title(time.title).has_unknown_unit:
            raise unknown_unit(time.title)
    capture = capture_of(_FORMAT, signals.traces, signals.pods, vdd)
    if signals.left_out:
        capture.assumptions = [
            *capture.assumptions,
            f"Columns that were not read: {_listed(signals.left_out)}.",
        ]
    if not time.has_unit and time.unit_s and capture.samplerate:
        blocks = capture.edges(range(len(capture.channels)))
        edges = islice(chain.from_iterable(block.samples for block in blocks), EDGES_FOR_UNIT)
        if guess := presumed_seconds(time.title, np.fromiter(edges, np.int64) / float(capture.samplerate)):
            capture.guesses = [*capture.guesses, guess]
    return capture


def _listed(left_out: dict[str, str]) -> str:
    return str(
        units.listed([f"{title} ({content})" for title, content in left_out.items()], _MOST_NAMES_LISTED)
    )
