"""ledlint's exception type, and the error messages that several modules share."""

from collections.abc import Iterable


class LedlintError(Exception):
    """A capture, an option or a configuration that ledlint cannot use. The text gives cause and cure."""


def unknown(what: str, name: object, known: Iterable[str], otherwise: str = "") -> LedlintError:
    """Returns the error for an unknown name.

    It suggests the nearest known name. If none is near, it says `otherwise`, or lists all the known names.
    """
    import difflib

    names, text = list(known), str(name).lower()
    near = [each for each in names if each.endswith("." + text)] or difflib.get_close_matches(text, names, 1)
    cure = f"did you mean '{near[0]}'?" if near else otherwise or f"choose from {', '.join(names)}"
    return LedlintError(f"unknown {what} '{name}'; {cure}")


def own_failure(error: Exception) -> str:
    """Returns the message for an unexpected exception, which is not the user's mistake."""
    if isinstance(error, MemoryError):
        return "out of memory; run fewer jobs at once, or use a shorter capture"
    return f"ledlint itself failed ({error!r}); please report this, with the capture"
