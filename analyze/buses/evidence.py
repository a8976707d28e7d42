"""Whether some edges look like I2C or SemPulse.

Strong evidence is enough on its own, and no other signal should give it. Weak evidence is enough where a
channel's name or the user already points to the bus, so that badly broken traffic is still checked.
"""

import numpy as np

from ..models import timebase, trains, wire
from ..readers.capture import Samples
from .segments import BYTE, Lines, Segments, before, conditions, count_rises

NONE, WEAK, STRONG = range(3)

_FEW = 8
_SPI_BYTE = 8


def i2c_evidence(samples: Samples, levels: Lines) -> tuple[int, int]:
    """The strength, and how many bytes speak for it. The first row only gives the levels."""
    previous = before(levels, int(levels[0]))[1:]
    samples, levels = samples[1:], levels[1:]
    marks = conditions(levels, previous)
    if not len(marks):
        return NONE, 0
    first = int(marks[0])
    segments = Segments(samples[first:], levels[first:], np.append(marks - first, len(samples) - first))
    chosen = segments.lengths.nonzero()[0]
    if not len(chosen):
        return NONE, 0
    clocks, starts = segments.clocks[chosen], segments.first_byte[chosen]
    acked = segments.nacks == 0
    # A slow line that is merely low for some clocks reads as acknowledged zeros.
    content = np.add.reduceat(acked & (segments.octets > 0), starts, dtype=np.intp)
    mixed = np.add.reduceat((segments.octets > 0) & (segments.octets < 0xFF), starts, dtype=np.intp)
    addressed = (segments.octets[starts] > 1) | (content > 0) | (mixed > 1)
    acked_after_refusal = acked & ~before(acked.view(np.uint8), 1).view(np.bool_)
    acked_after_refusal[starts] = False
    plausible = addressed & ~np.logical_or.reduceat(acked_after_refusal, starts)
    is_open = chosen == len(segments.clocks) - 1
    # A message has one clock more than its bytes, or with some masters none or two.
    whole = plausible & np.where(is_open, content >= 3, clocks % BYTE <= 2)
    stopped = whole & ~is_open & ~segments.is_message.take(chosen + 1, mode="clip")
    score, good, good_clocks = int(content[whole].sum()), int(whole.sum()), int(clocks[whole].sum())

    all_clocks, messages = int(segments.clocks.sum()), int(segments.is_message.sum())
    if segments.is_message[-1] and not (whole & is_open).any():
        all_clocks, messages = all_clocks - min(int(segments.clocks[-1]), 4 * BYTE), messages - 1
    mostly = 2 * good_clocks >= all_clocks and 2 * good >= messages
    exact = (clocks % BYTE == 1) | is_open
    clean = good_clocks == all_clocks and good == messages and exact[whole].all()
    began_idle = not count_rises(levels[:first], previous[:first])
    if stopped.any() if clean else (stopped & exact).any() and mostly and score >= 2:
        return STRONG, score + 1
    if good and ((clean and began_idle and score >= 3) or (mostly and score >= 16)):
        return STRONG, score + 1

    on_eights = np.count_nonzero(clocks % _SPI_BYTE == 0)
    like_spi = messages > _FEW and 2 * on_eights > len(chosen) > 2 * np.count_nonzero(exact)
    covered = int(clocks[addressed & (acked[starts] | whole | (messages <= _FEW))].sum())
    return (WEAK, score + 1) if covered and 4 * covered >= all_clocks and not like_spi else (NONE, 0)


def is_data_for(clock: Samples, other: Samples) -> bool:
    """Whether the other line moves only along with this one, as data does with its clock."""
    if not max(_FEW, len(clock) / 32) <= len(other) < 0.9 * len(clock):
        return False
    following = clock.searchsorted(other).clip(1, len(clock) - 1)
    distance = np.minimum(abs(clock[following] - other), abs(other - clock[following - 1]))
    return bool(np.mean(distance <= 4 * np.median(np.diff(clock))) >= 0.9)


def sempulse_evidence(level: int, edges: Samples, clock: timebase.Timebase, ended: bool) -> int:
    """`level` is that before the first edge. Unless the capture has `ended`, the last train may be a part."""
    edges = edges[1 - level :]
    falls, rises = edges[: len(edges) - 1 : 2], edges[1::2]
    is_pulse = rises - falls < clock.least_legal(wire.SHUTDOWN_NS)
    falls, rises = falls[is_pulse], rises[is_pulse]
    if not len(falls):
        return NONE
    lows, highs = rises - falls, falls[1:] - rises[:-1]
    is_hold = highs >= clock.least_legal(wire.HOLD_NS)
    breaks = is_hold.nonzero()[0]
    counts = np.diff(breaks, prepend=-1, append=len(lows) - 1)
    runs = np.diff(
        (highs[breaks] > clock.most_legal(wire.TIMEOUT_NS)).nonzero()[0], prepend=-1, append=len(breaks)
    )
    widths = np.concatenate((lows, highs[~is_hold]))
    fitting = np.mean(counts <= trains.MAX_DATA + 1) >= 0.75
    short = np.mean(lows <= clock.most_legal(wire.LONGEST_NS)) >= 0.75
    plausible = fitting and short and not _like_uart(widths)
    if not plausible:
        return WEAK if len(lows) < 200 else NONE
    if not ended:
        counts, runs = counts[:-1], runs[:-1] if len(runs) > 1 else runs
    if len(counts) < (2 if ended else _FEW) or not _varied(counts) or np.median(lows) < clock.floor(250):
        return WEAK
    uniform = _uniform(lows) and _uniform(highs[~is_hold])
    paired = float(np.mean(runs % 2 == 0))
    if uniform and runs[runs > 1].sum() >= 0.75 * runs.sum() and (paired >= 0.5 or len(runs) <= 3):
        return STRONG
    return STRONG if len(runs) >= 3 and paired >= 0.85 and np.mean(counts > 1) >= 0.5 else WEAK


def _varied(counts: Samples) -> bool:
    """Not one train over and over, and not the bursts of an SPI or I2C clock."""
    inner = counts[1:] if len(counts) > 3 else counts
    bursts = inner[inner > 1]
    clock_like = (bursts % _SPI_BYTE == 0).all() or (bursts % BYTE <= 2).all() & (bursts >= BYTE).all()
    return bool(
        counts.max() >= 4 and inner.min() < inner.max() and not (clock_like and len(bursts) == len(inner))
    )


def _uniform(widths: Samples) -> bool:
    usual = np.median(widths)
    return bool(np.mean(abs(widths - usual) <= usual / 5 + 1) >= 0.7)


def _like_uart(widths: Samples) -> bool:
    """Widths that are a mix of small multiples of one bit time, as a UART's, USB's or SDA's are."""
    shortest = np.percentile(widths, 5)
    if shortest < 3:
        return False
    multiples = widths / widths[widths < 1.5 * shortest].mean()
    near = (abs(multiples - multiples.round()) < 0.2) & (multiples < 10.5)
    seen = np.bincount(multiples[near].round().astype(np.intp), minlength=3)
    return bool(
        near.mean() >= 0.8 and seen[2:].sum() >= 0.15 * len(widths) and np.count_nonzero(seen[2:]) > 1
    )
