"""The Python API. `docs/api.md` gives the columns of each table."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import pandas as pd

from .batch.executors import parse_executor
from .batch.planning import plan
from .batch.running import check_all
from .buses.files import analyse_file
from .buses.recorder import Untimed
from .commands.decode import ACCESS_FIELDS, BUS_FIELDS, access_rows, bus_rows
from .commands.diff import STATE_FIELDS, WRITE_FIELDS, compare_files
from .commands.state import parse_time, snapshot
from .errors import LedlintError
from .output.text import render_batch
from .policy.config import ConfigFinder
from .policy.globs import parse_exclude
from .policy.verdict import parse_policy
from .results import tables
from .results.records import Checked
from .settings import Settings, parse_options

Path = str | os.PathLike[str]

_REGISTER_COLUMNS = ("chip", "address", "page", "register", "value")
_OUTPUT_COLUMNS = ("chip", "address", "name", "current_ma", "voltage_v")


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult:
    """`ok` is true when every capture was checked and passed. `str()` gives the text report."""

    ok: bool
    findings: pd.DataFrame
    timing: pd.DataFrame
    summary: pd.DataFrame
    warnings: list[str]
    _text: str
    channels: pd.DataFrame
    addresses: pd.DataFrame

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, eq=False)
class StateResult:
    time_s: float | None
    registers: pd.DataFrame
    outputs: pd.DataFrame


@dataclass(frozen=True, eq=False)
class DiffResult:
    same: bool
    writes: pd.DataFrame
    state: pd.DataFrame
    left_out: list[str]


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
    """Check files and folders. One that cannot be checked raises nothing: it is `unreadable`, and not ok."""
    if not isinstance(jobs, int | Integral) or int(jobs) < 1:
        raise LedlintError(f"jobs is {jobs!r}; give 1 or more")
    given = parse_options(options) | parse_policy(ignore, fail_on, require_resolved)
    several = paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    excluded = () if exclude is None else parse_exclude(exclude)
    planned = plan(map(_path, several), given, _configs(config), excluded)
    batch = check_all(planned, int(jobs), parse_executor(executor))
    about_configs = [Checked(use.path, findings=use.findings) for use in batch.configs]
    return CheckResult(
        batch.exit_status() == 0,
        tables.findings_table([*batch.captures, *about_configs]),
        tables.timing_table(batch.captures),
        tables.summary_table(batch.captures),
        batch.warnings,
        "\n".join(render_batch(batch, colour=False, verbose=False)),
        tables.channels_table(batch.captures),
        tables.addresses_table(batch.captures),
    )


def decode(path: Path, *, bus: bool = False, config: Path | bool = True, **options: Any) -> pd.DataFrame:
    """A row for each register access, or with `bus` for each I2C message and SemPulse write."""
    with analyse_file(_path(path), _settings(path, config, options), None, Untimed) as first:
        if bus:
            return tables.table(bus_rows(first), BUS_FIELDS)
        return tables.repeating_table(partial(access_rows, first), ACCESS_FIELDS)


def state(
    path: Path, *, at: float | str | None = None, config: Path | bool = True, **options: Any
) -> StateResult:
    """Registers and outputs at the end, or `at` a time in seconds or with a unit."""
    at_s = None if at is None else parse_time(at)
    with analyse_file(_path(path), _settings(path, config, options)) as first:
        found = snapshot(first, at_s)
    registers, outputs = (
        tables.table((device | row for device in found["devices"] for row in device[part]), columns)
        for part, columns in (("registers", _REGISTER_COLUMNS), ("outputs", _OUTPUT_COLUMNS))
    )
    return StateResult(found["time_s"], registers, outputs)


def diff(a: Path, b: Path, *, final: bool = False, config: Path | bool = True, **options: Any) -> DiffResult:
    """How the chips' writes and final registers differ; with `final`, the registers alone."""
    found = compare_files([(_path(path), _settings(path, config, options)) for path in (a, b)], final)
    writes = tables.table(found["writes"], WRITE_FIELDS)
    return DiffResult(found["same"], writes, tables.table(found["state"], STATE_FIELDS), found["left_out"])


def _path(path: Any) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise LedlintError(f"{path!r} is not a path; give a str or a pathlib.Path") from None


def _configs(config: Path | bool) -> ConfigFinder:
    return ConfigFinder(config if isinstance(config, bool) else _path(config))


def _settings(path: Path, config: Path | bool, options: dict[str, Any]) -> Settings:
    return Settings.of(_configs(config).options_for(_path(path), parse_options(options)))
