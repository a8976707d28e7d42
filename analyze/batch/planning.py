"""Decides which captures a run checks, with which settings and policy, and which files it leaves out."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..errors import LedlintError
from ..policy.config import Config, ConfigFinder
from ..policy.coverage import Coverage, GlobProblem
from ..policy.globs import SYSTEM_IGNORES_CASE, Exclusions
from ..policy.verdict import Policy
from ..readers import is_pipe
from ..readers.discovery import Search
from ..settings import Settings

_EXCLUDED_BY_OPTION = "excluded by option"
_NAME_NOT_SEARCHED = "a folder is not searched for such names; give this file by name"


class Job(NamedTuple):
    """One capture to check, with how to read it and how to judge its findings."""

    path: str
    settings: Settings
    policy: Policy
    config: Config | None = None
    advice: str = ""  # added to the error message if the capture is unreadable


class Plan(NamedTuple):
    """The work of one run, before any capture is read."""

    jobs: list[Job]
    passed_over: dict[str, str]  # the reason for each path that is not checked
    glob_problems: dict[Config, list[GlobProblem]]  # has a key for every ledlint.toml in use


def excluded_by(config: Config) -> str:
    """Returns the reason that is given for a path which this ledlint.toml excludes."""
    return f"excluded by {config.path}"


def plan(
    paths: Iterable[str], given: Mapping[str, Any], configs: ConfigFinder, exclude: Iterable[str] = ()
) -> Plan:
    """Finds the captures under `paths`. The options in `given` override those of ledlint.toml.

    `exclude` also applies to `paths` themselves, because the shell may have expanded them from a wildcard.
    The `exclude` of a ledlint.toml applies only to what is found in folders.
    """
    paths = list(paths)
    by_option = Exclusions(exclude, [os.curdir, *filter(_is_folder, paths)], any_case=SYSTEM_IGNORES_CASE)
    passed_over = {path: _EXCLUDED_BY_OPTION for path in paths if path != "-" and path in by_option}
    paths = [path for path in paths if path not in passed_over]
    if not paths:
        raise LedlintError(
            "all that was given is excluded; narrow the patterns"
            if passed_over
            else "no captures were given; name a file or a folder"
        )

    def exclusion_reason(path: str) -> str | None:
        if path in by_option:
            return _EXCLUDED_BY_OPTION
        config = configs.find(path)
        return excluded_by(config) if config and config.excludes(path) else None

    search = Search(paths, exclusion_reason)
    passed_over |= search.passed_over
    jobs = []
    for path in search.captures:
        options = configs.options_for(path, given)
        advice = _advice(path, paths, passed_over, configs.find(path))
        jobs.append(Job(path, Settings.of(options), Policy.of(options), configs.find(path), advice))
    # A folder's ledlint.toml is in use even if all of its captures are gone.
    used_configs = dict.fromkeys([*(job.config for job in jobs), *map(configs.of_folder, search.folders)])
    folders = [*filter(_is_folder, paths)]
    glob_problems = {}
    for config in filter(None, used_configs):
        coverage = Coverage(config, configs, folders, [job.path for job in jobs if job.config is config])
        glob_problems[config] = list(coverage.glob_problems(given))
        passed_over = dict.fromkeys(coverage.unsearched(), _NAME_NOT_SEARCHED) | passed_over
    return Plan(jobs, passed_over, glob_problems)


def _is_folder(path: str) -> bool:
    return not is_pipe(path) and os.path.isdir(path)


def _advice(path: str, given: list[str], passed_over: Mapping[str, str], config: Config | None) -> str:
    """Returns what to add to the error message if the path turns out to be unreadable.

    ledlint cannot tell an unrelated CSV file from a damaged capture, so it asks the user to exclude the file.
    """
    if config and path not in given and (pattern := config.exclusion_in_another_case(path)):
        return f". In {config.path}, the `exclude` pattern '{pattern}' misses it by the case of its letters"
    if path.lower().endswith((".csv", ".csv.gz", ".csv.xz")) and path not in given:
        return ". If it is no capture, leave it out with --exclude, or `exclude` in ledlint.toml"
    if _is_folder(path):
        within = os.path.join(path, "")
        reasons = dict.fromkeys(reason for each, reason in passed_over.items() if each.startswith(within))
        return f". What is in it was passed over: {'; '.join(reasons)}" if reasons else ""
    return ""
