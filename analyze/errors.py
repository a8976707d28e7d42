"""The one exception type, and wording for troubles that have no other home."""

from collections.abc import Iterable


class LedlintError(Exception):
    """A capture, an option or a configuration that ledlint cannot use. The text gives cause and cure."""


def unknown(what: str, name: object, known: Iterable[str], otherwise: str = "") -> LedlintError:
    """An error that suggests the nearest known name, or else says `otherwise` or lists them all."""
    import difflib

    names, text = list(known), str(name).lower()
    near = [each for each in names if each.endswith("." + text)] or difflib.get_close_matches(text, names, 1)
    cure = f"did you mean '{near[0]}'?" if near else otherwise or f"choose from {', '.join(names)}"
    return LedlintError(f"unknown {what} '{name}'; {cure}")


def own_failure(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; run fewer jobs at once, or use a shorter capture"
    return f"ledlint itself failed ({error!r}); please report this, with the capture"
