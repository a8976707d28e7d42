"""Check waveforms, scope traces and logs of LED driver buses against the datasheets.

The names below are the whole public API. They load on first use, so that the command starts without pandas.
"""

from .errors import LedlintError

# Importing `typing` would lengthen the time in which the command cannot yet handle Ctrl-C.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from .api import (
        BoardResult,
        CheckResult,
        DiffResult,
        StateResult,
        StatsResult,
        board,
        check,
        decode,
        diff,
        state,
        stats,
    )
    from .simulator.simulator import Simulator

__all__ = [
    "BoardResult",
    "CheckResult",
    "DiffResult",
    "LedlintError",
    "Simulator",
    "StateResult",
    "StatsResult",
    "board",
    "check",
    "decode",
    "diff",
    "state",
    "stats",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'ledlint' has no attribute '{name}'")
        if name == "Simulator":
            from .simulator.simulator import Simulator

            return Simulator
        from . import api

        return getattr(api, name)

    def __dir__():
        return __all__
