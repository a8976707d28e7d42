"""The one exception that ledlint raises."""


class LedlintError(Exception):
    """A capture, an option or a configuration cannot be used. The text gives the cause and the cure."""
