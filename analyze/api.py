"""The Python API. `docs/api.md` gives the columns of each table."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, field, fields
from functools import partial
from numbers import Integral
from typing import Any

import pandas as pd

from .batch.executors import parse_executor
from .batch.planning import plan
from .batch.running import check_all
from .boards import COLOURS, Board
from .buses.files import analyse_file
from .buses.recorder import Untimed
from .commands.decode import Traffic, access_rows, bus_rows
from .commands.diff import STATE_FIELDS, WRITE_FIELDS, compare_files
from .commands.filters import parse_filter
from .commands.guessed import guessed_for_traffic
from .commands.leds.differences import LED_DIFFERENCE_FIELDS
from .commands.leds.labels import LABEL_FIELDS
from .commands.leds.states import LED_FIELDS
from .commands.moments import parse_moment
from .commands.state import state_at
from .commands.stats import figures_of
from .errors import LedlintError
from .figures.measure import BusFigures, DeviceFigures
from .figures.recorder import UntimedFigureRecorder
from .output.board.listing import board_document, render_board
from .output.stats_text import render_stats
from .output.text import render_batch
from .policy.board import judge_board
from .policy.config import ConfigFinder
from .policy.globs import parse_exclude
from .policy.verdict import Policy, parse_policy
from .results import tables
from .results.records import PASS, Checked
from .settings import Budgets, Settings, parse_board, parse_options

Path = str | os.PathLike[str]

_REGISTER_COLUMNS = ("chip", "address", "page", "register", "value")
_OUTPUT_COLUMNS = ("chip", "address", "name", "current_ma", "voltage_v", "pwm", "on", "open", "short")


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult:
    """The result of `check`.

    `ok` is true if every capture was checked and passed, and `str()` gives the text report.
    """

    ok: bool
    findings: pd.DataFrame
    timing: pd.DataFrame
    summary: pd.DataFrame
    warnings: list[str]
    _text: str
    channels: pd.DataFrame
    addresses: pd.DataFrame
    guesses: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, eq=False)
class StateResult:
    """The result of `state`: the chips' registers and outputs at `time_s`."""

    time_s: float | None
    registers: pd.DataFrame
    outputs: pd.DataFrame
    guesses: pd.DataFrame = field(default_factory=pd.DataFrame)
    assumptions: list[str] = field(default_factory=list)
    leds: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True, eq=False, repr=False)
class StatsResult:
    """The result of `stats`. The currents are those of all chips together, and `str()` gives the text.

    They leave out the `unknown_outputs`, so test that this is 0 before trusting them.
    """

    duration_s: float | None
    peak_ma: float | None
    peak_time_s: float | None
    mean_ma: float | None
    unknown_outputs: int
    known_from_s: float | None
    buses: pd.DataFrame
    devices: pd.DataFrame
    guesses: pd.DataFrame
    assumptions: list[str]
    _text: str

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, eq=False)
class DiffResult:
    """The result of `diff`: the writes and final registers that differ, and what was not compared."""

    same: bool
    writes: pd.DataFrame
    state: pd.DataFrame
    left_out: list[str]
    guesses: pd.DataFrame = field(default_factory=pd.DataFrame)
    assumptions: dict[str, list[str]] = field(default_factory=dict)
    leds: pd.DataFrame = field(default_factory=pd.DataFrame)
    colour_order: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class BoardResult:
    """The result of `board`. It can be given as the `board` of the other functions, which then load nothing.

    `ok` is true if the map passed, and `str()` gives the text report.
    """

    ok: bool
    name: str
    chips: pd.DataFrame
    leds: pd.DataFrame
    channels: pd.DataFrame
    findings: pd.DataFrame
    _text: str
    _board: Board

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self._text


def check(
    paths: Path | Iterable[Path],
    *,
    config: Path | bool = True,
    ignore: str | Iterable[str] | None = None,
    fail_on: str | None = None,
    require_resolved: str | Iterable[str] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    exclude: Path | Iterable[Path] | None = None,
    **options: Any,
) -> CheckResult:
    """Check files and folders.

    A capture that cannot be checked raises no exception: its status is `unreadable`, and the result is not
    ok.
    """
    if not isinstance(jobs, int | Integral) or int(jobs) < 1:
        raise LedlintError(f"jobs is {jobs!r}; give 1 or more")
    given = parse_options(options) | parse_policy(ignore, fail_on, require_resolved)
    path_list = paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    excluded = () if exclude is None else parse_exclude(exclude)
    planned = plan(map(_path, path_list), given, _configs(config), excluded)
    batch = check_all(planned, int(jobs), parse_executor(executor))
    config_findings = [Checked(use.path, findings=use.findings) for use in batch.configs]
    return CheckResult(
        batch.exit_status() == 0,
        tables.findings_table([*batch.captures, *config_findings]),
        tables.timing_table(batch.captures),
        tables.summary_table(batch.captures),
        batch.warnings,
        "\n".join(render_batch(batch, colour=False, verbose=False)),
        tables.channels_table(batch.captures),
        tables.addresses_table(batch.captures),
        tables.guesses_table(batch.captures),
    )


def decode(
    path: Path,
    *,
    bus: bool = False,
    from_: float | str | None = None,
    to: float | str | None = None,
    register: int | str | Iterable[int | str] | None = None,
    name: str | Iterable[str] | None = None,
    changes: bool = False,
    config: Path | bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Return a row for each register access, or with `bus` for each I2C message and SemPulse write.

    `from_`, `to`, `register`, `name` and `changes` filter the rows. The table's `attrs` has the `guesses` and
    `assumptions` that the rows rest on.
    """
    wanted = parse_filter(from_, to, register, name, changes, bus_level=bus)
    with analyse_file(_path(path), _settings(path, config, options), None, Untimed) as analysis:
        traffic = Traffic(analysis, bus, wanted)
        if bus:
            rows = tables.table(bus_rows(traffic), traffic.fields())
        else:
            rows = tables.repeating_table(partial(access_rows, traffic), traffic.fields())
        # They are plain lists, because pandas compares the attrs of tables that it joins.
        rows.attrs.update(asdict(guessed_for_traffic(analysis, bus)).items())
    return rows


def state(
    path: Path, *, at: float | str | None = None, config: Path | bool = True, **options: Any
) -> StateResult:
    """Return the registers and outputs at the end, or `at` a mark or a time (seconds, or with a unit)."""
    moment = None if at is None else parse_moment(at)
    with analyse_file(_path(path), _settings(path, config, options)) as analysis:
        found = state_at(analysis, moment)
        guessed = guessed_for_traffic(analysis)
    registers, outputs = (
        tables.table((device | row for device in found.devices for row in device[part]), columns)
        for part, columns in (("registers", _REGISTER_COLUMNS), ("outputs", _OUTPUT_COLUMNS))
    )
    guesses = tables.table(map(vars, guessed.guesses), tables.GUESS_FIELDS)
    return StateResult(
        found.time_s,
        registers,
        outputs,
        guesses,
        guessed.assumptions,
        tables.led_table(found.led_rows(), LED_FIELDS),
    )


def stats(path: Path, *, config: Path | bool = True, **options: Any) -> StatsResult:
    """Return the LEDs' current over time, each chip's frames and redundant writes, and each bus's load."""
    with analyse_file(_path(path), _settings(path, config, options), None, UntimedFigureRecorder) as analysis:
        figures = figures_of(analysis)
        guessed = guessed_for_traffic(analysis)
    buses = (vars(bus) | {"channels": ", ".join(bus.channels.values())} for bus in figures.buses)
    devices = tables.table(map(vars, figures.devices), [each.name for each in fields(DeviceFigures)])
    return StatsResult(
        figures.duration_s,
        figures.peak_ma,
        figures.peak_time_s,
        figures.mean_ma,
        figures.unknown_outputs,
        figures.known_from_s,
        tables.table(buses, [each.name for each in fields(BusFigures)]),
        devices.astype({"bus": "Int64"}),
        tables.table(map(vars, guessed.guesses), tables.GUESS_FIELDS),
        guessed.assumptions,
        "\n".join([*render_stats(figures), *guessed.sentences()]),
    )


def diff(a: Path, b: Path, *, final: bool = False, config: Path | bool = True, **options: Any) -> DiffResult:
    """Compare the chips' writes and final registers in two captures, or with `final` only the registers."""
    captures = [(_path(path), _settings(path, config, options)) for path in (a, b)]
    found = compare_files(captures, final).document()
    labels = LABEL_FIELDS if "leds" in found else ()
    return DiffResult(
        found["same"],
        tables.table(found["writes"], WRITE_FIELDS + labels),
        tables.table(found["state"], STATE_FIELDS + labels),
        found["left_out"],
        tables.table(found["guesses"], ("capture", *tables.GUESS_FIELDS)),
        found["assumptions"],
        tables.led_table(found.get("leds", []), LED_DIFFERENCE_FIELDS),
        found.get("colour_order"),
    )


def board(
    path: Path, *, ignore: str | Iterable[str] | None = None, fail_on: str | None = None
) -> BoardResult:
    """Load a board file, or a keyboard's folder in a QMK tree, and check its map."""
    verdict = judge_board(parse_board(path), Policy.of(parse_policy(ignore, fail_on, None)))
    found = board_document(verdict)
    channels = (
        {**led, **({} if channel["chip"] is None else found["chips"][channel["chip"]])}
        | {"colour": colour if len(led["channels"]) > 1 else None, "output": channel["output"]}
        for led in found["leds"]
        for channel, colour in zip(led["channels"], COLOURS, strict=False)
    )
    return BoardResult(
        verdict.status == PASS,
        found["name"],
        tables.table(found["chips"], ("chip", "address", "bus", "r_ext", "r_ref")),
        tables.table(found["leds"], ("index", "name", "x", "y", "width", "height")),
        tables.table(channels, ("index", "name", "colour", "chip", "address", "bus", "output")),
        tables.table(found["findings"], ("rule", "severity", "message", "file", "line")).astype(
            {"line": "Int64"}
        ),
        "\n".join(render_board(verdict, colour=False)),
        verdict.board,
    )


def _path(path: Any) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise LedlintError(f"{path!r} is not a path; give a str or a pathlib.Path") from None


def _configs(config: Path | bool) -> ConfigFinder:
    return ConfigFinder(config if isinstance(config, bool) else _path(config))


def _settings(path: Path, config: Path | bool, options: dict[str, Any]) -> Settings:
    for name in Budgets._fields:
        if options.get(name) is not None:
            raise LedlintError(f"{name} is a budget, which only `check` judges; give it there")
    return Settings.of(_configs(config).options_for(_path(path), parse_options(options)))
