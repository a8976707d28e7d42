"""Routes the sleeps and clocks of the `time` module into a simulation."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any
from unittest.mock import patch

from ..models import timebase
from .bench import Bench

# Looking at a clock takes this long, so that a loop which waits without sleeping comes to an end.
_LOOK_NS = timebase.US
# MicroPython's ticks wrap around at this on its 32-bit ports.
_TICKS_PERIOD = 2**30

# Other threads, such as those of a test runner, see None here and keep real time.
_bench: ContextVar[Bench | None] = ContextVar("bench", default=None)
_real_sleep = time.sleep


def sleep_on(bench: Bench, seconds: float) -> None:
    if seconds < 0:
        raise ValueError("sleep length must be non-negative")
    bench.wait(round(seconds * timebase.SECOND))


def _sleep(seconds: float) -> None:
    """A module that was imported during a patch keeps this function, so it must work afterwards too."""
    if bench := _bench.get():
        sleep_on(bench, seconds)
    else:
        _real_sleep(seconds)


def _clock(real: Callable[[], Any], from_ns: Callable[[int], float]) -> Callable[[], float]:
    def look() -> Any:
        if not (bench := _bench.get()):
            return real()
        bench.wait(_LOOK_NS)
        return from_ns(bench.now_ns)

    return look


_CLOCKS = {
    "monotonic": _clock(time.monotonic, lambda ns: ns / timebase.SECOND),
    "monotonic_ns": _clock(time.monotonic_ns, int),
    "time": _clock(time.time, lambda ns: ns / timebase.SECOND),
    "time_ns": _clock(time.time_ns, int),
}
_MICROPYTHON = {
    "sleep_ms": lambda ms: _sleep(max(ms, 0) / 1e3),
    "sleep_us": lambda us: _sleep(max(us, 0) / 1e6),
    "ticks_ms": lambda: _CLOCKS["monotonic_ns"]() // timebase.MS % _TICKS_PERIOD,
    "ticks_us": lambda: _CLOCKS["monotonic_ns"]() // timebase.US % _TICKS_PERIOD,
    "ticks_add": lambda ticks, delta: (ticks + delta) % _TICKS_PERIOD,
    "ticks_diff": lambda late, early: (
        (late - early + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2
    ),
}


@contextmanager
def routed_to(bench: Bench | None) -> Iterator[None]:
    """Says where the patched functions lead. With None they keep real time."""
    before = _bench.get()
    _bench.set(bench)
    try:
        yield
    finally:
        _bench.set(before)


@contextmanager
def patched_time(bench: Bench, clocks: bool) -> Iterator[None]:
    """Patches `sleep`, also where a module has imported it by name, and adds MicroPython's functions."""
    with ExitStack() as patches:
        for module in list(sys.modules.values()):
            if type(module) is ModuleType and vars(module).get("sleep") is _real_sleep:
                patches.enter_context(patch.object(module, "sleep", _sleep))
        for name, function in ({"sleep": _sleep} | _MICROPYTHON | (_CLOCKS if clocks else {})).items():
            patches.enter_context(patch.object(time, name, function, create=True))
        if "utime" not in sys.modules:
            sys.modules["utime"] = time
            patches.callback(sys.modules.pop, "utime", None)
        patches.enter_context(routed_to(bench))
        yield
