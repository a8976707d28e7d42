"""What a run is to check, under which settings and policy, and what it leaves out."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..errors import LedlintError
from ..policy.config import Config, Configs
from ..policy.coverage import Coverage, Lapse
from ..policy.globs import Exclusions
from ..policy.verdict import Policy
from ..readers.discovery import Search
from ..settings import Settings

_BY_OPTION = "excluded by option"
_NOT_BY_NAME = "a folder is not searched for such names; give this file by name"


class Job(NamedTuple):
    """`advice` is added to the error, should the capture be unreadable."""

    path: str
    settings: Settings
    policy: Policy
    config: Config | None = None
    advice: str = ""


class Plan(NamedTuple):
    jobs: list[Job]
    passed_over: dict[str, str]
    lapses: dict[Config, list[Lapse]]  # has each file that was used


def excluded_by(config: Config) -> str:
    return f"excluded by {config.path}"


def plan(
    paths: Iterable[str], given: Mapping[str, Any], configs: Configs, exclude: Iterable[str] = ()
) -> Plan:
    """`exclude` also holds for the paths themselves, which the shell may have listed. A file's does not."""
    paths = list(paths)
    by_option = Exclusions(exclude, [os.curdir, *filter(_is_folder, paths)])
    passed_over = {path: _BY_OPTION for path in paths if path != "-" and path in by_option}
    paths = [path for path in paths if path not in passed_over]
    if not paths:
        raise LedlintError(
            "all that was given is excluded; narrow the patterns"
            if passed_over
            else "no captures were given; name a file or a folder"
        )

    def excluded(path: str) -> str | None:
        if path in by_option:
            return _BY_OPTION
        config = configs.find(path)
        return excluded_by(config) if config and config.excludes(path) else None

    search = Search(paths, excluded)
    passed_over |= search.passed_over
    jobs = []
    for path in search.captures:
        options = configs.options_for(path, given)
        advice = _advice(path, paths, passed_over)
        jobs.append(Job(path, Settings.of(options), Policy.of(options), configs.find(path), advice))
    # A folder's own file counts even when the last of its captures is gone.
    used = dict.fromkeys([*(job.config for job in jobs), *map(configs.of_folder, search.folders)])
    folders = [*filter(_is_folder, paths)]
    lapses = {}
    for config in filter(None, used):
        coverage = Coverage(config, configs, folders, [job.path for job in jobs if job.config is config])
        lapses[config] = list(coverage.lapses(given))
        passed_over = dict.fromkeys(coverage.unsearched(), _NOT_BY_NAME) | passed_over
    return Plan(jobs, passed_over, lapses)


def _is_folder(path: str) -> bool:
    return path != "-" and os.path.isdir(path)


def _advice(path: str, given: list[str], passed_over: Mapping[str, str]) -> str:
    """A table of parts cannot be told from a damaged capture, so only the user may say that it is none."""
    if path.lower().endswith((".csv", ".csv.gz", ".csv.xz")) and path not in given:
        return ". If it is no capture, leave it out with --exclude, or `exclude` in ledlint.toml"
    if _is_folder(path):
        within = os.path.join(path, "")
        reasons = dict.fromkeys(reason for each, reason in passed_over.items() if each.startswith(within))
        return f". What is in it was passed over: {'; '.join(reasons)}" if reasons else ""
    return ""
