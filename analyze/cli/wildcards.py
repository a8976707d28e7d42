"""Expands wildcards and `~` in the paths of a command line. The shells of Windows do not."""

import glob
import os
import sys

import click

SHELL_EXPANDS = sys.platform != "win32"


def expand_words(command: click.Command, words: list[str], takes_paths: bool) -> list[str]:
    """Returns a command's words, with `~` expanded, and the wildcards of its arguments if they are paths.

    The value of an option keeps its wildcards, since it may be a pattern.
    """
    expanded: list[str] = []
    is_value = options_have_ended = False
    for word in words:
        if is_value:
            expanded.append(_with_home(word))
            is_value = False
        elif word.startswith("-") and not options_have_ended:
            expanded.append(word)
            options_have_ended = word == "--"
            is_value = _is_followed_by_value(command, word)
        else:
            expanded += _matching_paths(_with_home(word)) if takes_paths else [word]
    return expanded


def _is_followed_by_value(command: click.Command, word: str) -> bool:
    with_value = {
        name
        for parameter in command.params
        if isinstance(parameter, click.Option) and not parameter.is_flag
        for name in parameter.opts
    }
    if word.startswith("--"):
        return word in with_value
    # Short options can be joined, as in -vo FILE. In -oFILE the value is the rest of the word.
    first = next((index for index, letter in enumerate(word) if f"-{letter}" in with_value), None)
    return first == len(word) - 1


def _with_home(word: str) -> str:
    starts_at_home = word == "~" or word.startswith(("~/", "~" + os.sep))
    return os.path.expanduser(word) if starts_at_home else word


def _matching_paths(word: str) -> list[str]:
    """A name that exists is taken as it is. So is a pattern with no match, which is reported as missing."""
    if not any(mark in word for mark in "*?[") or os.path.lexists(word):
        return [word]
    # Brackets are more often part of a name, as in run[1]\*.sr, than a set of characters.
    found = glob.glob(word.replace("[", "[[]"), recursive=True) or glob.glob(word, recursive=True)
    # A file whose name starts with a dash must not be read as an option.
    return [os.path.join(os.curdir, path) if path[0] == "-" else path for path in sorted(found)] or [word]
