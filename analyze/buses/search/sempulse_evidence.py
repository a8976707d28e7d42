"""Whether some edges look like SemPulse."""

import numpy as np

from ...models import timebase, trains, wire
from ...readers.edges.capture import Samples
from ..i2c.segments import BYTE
from .evidence import FAIR, FEW, NONE, SPI_BYTE, STRONG, WEAK, uniform, unusual

_UART_FRAME_BITS = 10
_PULSES_IN_55H = 5
_SURELY_NOT_AFTER = 200


def sempulse_evidence(level: int, edges: Samples, clock: timebase.Timebase, ended: bool) -> int:
    """`level` is that before the first edge. Until the capture has `ended`, the last train may be a part."""
    edges = edges[1 - level :]
    falls, rises = edges[: len(edges) - 1 : 2], edges[1::2]
    is_pulse = rises - falls < clock.least_legal(wire.SHUTDOWN_NS)
    falls, rises = falls[is_pulse], rises[is_pulse]
    if not len(falls):
        return NONE
    lows, gaps = rises - falls, falls[1:] - rises[:-1]
    is_hold = gaps >= clock.least_legal(wire.HOLD_NS)
    highs, breaks = gaps[~is_hold], is_hold.nonzero()[0]
    counts = np.diff(breaks, prepend=-1, append=len(lows) - 1)
    run_ends = (gaps[breaks] > clock.most_legal(wire.TIMEOUT_NS)).nonzero()[0]
    runs = np.diff(run_ends, prepend=-1, append=len(breaks))
    fitting = np.count_nonzero(counts > trains.MAX_DATA + 1) <= max(len(counts) // 4, len(counts) > 1)
    short = np.mean(lows <= clock.most_legal(wire.LONGEST_NS)) >= 0.75
    if not fitting or counts.max() == 1 or _like_uart(lows, highs):
        return WEAK if len(lows) < _SURELY_NOT_AFTER else NONE
    if not short:
        return WEAK
    if not ended:
        counts, runs = counts[:-1], runs[:-1] if len(runs) > 1 else runs
    if len(counts) < (2 if ended else FEW) or not _varied(counts) or np.median(lows) < clock.floor(250):
        return WEAK
    # At a low baud rate the nine high bits of FFh pass for a hold.
    if np.mean(abs(gaps[breaks] / np.median(lows) - (_UART_FRAME_BITS - 1)) < 0.05) > 0.1:
        return WEAK
    odd_runs = np.count_nonzero(runs % 2)
    share = 0.7 if len(lows) > 4 * FEW else 0.9
    if uniform(lows, share) and uniform(highs, share):
        in_runs = runs[runs > 1].sum() >= 0.75 * runs.sum()
        return STRONG if in_runs and odd_runs <= max(len(runs) // 3, 1) else FAIR
    if odd_runs > len(runs) // FEW or np.mean(counts > 1) < 0.5:
        return WEAK
    return STRONG if len(runs) >= FEW else FAIR


def belong_together(level: int, line: Samples, other: Samples) -> bool:
    """SemPulse is one wire. Data moves only with its clock, and a clock only while its select is low."""
    following = line.searchsorted(other)
    if len(other) > 4 * len(line):
        return bool(np.mean(following % 2 == level) >= 0.9)
    if not max(FEW, len(line) / 32) <= len(other) < 0.9 * len(line):
        return False
    following = following.clip(1, len(line) - 1)
    distance = np.minimum(abs(line[following] - other), abs(other - line[following - 1]))
    return bool(np.mean(distance <= 4 * np.median(np.diff(line))) >= 0.9)


def _varied(counts: Samples) -> bool:
    """Not one train over and over, nor the bursts of an SPI or I2C clock, nor a UART's 55h."""
    inner = counts[1:] if len(counts) > 3 else counts
    spi, uart = ((inner % pulses == 0).all() for pulses in (SPI_BYTE, _PULSES_IN_55H))
    i2c = ((inner % BYTE <= 2) & (inner >= BYTE)).all()
    return bool(counts.max() >= 4 and inner.min() < inner.max() and not (spi or uart or i2c))


def _like_uart(lows: Samples, highs: Samples) -> bool:
    """The widths of a UART, USB or SDA differ by whole bit times. An interrupt's delay does not."""
    widths = np.concatenate((lows, highs))
    bit = widths[widths <= 1.3 * np.percentile(widths, 5) + 1].mean()
    others = np.concatenate((unusual(lows), unusual(highs))) / bit
    whole = (abs(others - others.round().clip(1, _UART_FRAME_BITS)) < 0.15 + 1 / bit).sum()
    # With few samples to a bit every width is near a multiple, so there must be many of them.
    return bool(whole >= max(2, 0.8 * len(others), len(widths) / 4 if bit < 4 else 0))
