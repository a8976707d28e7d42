"""Whether some edges look like I2C."""

import numpy as np

from ...readers.edges.capture import Samples
from ..i2c.segments import BYTE, SCL, Lines, Segments, before, conditions
from .evidence import FEW, NONE, SPI_BYTE, STRONG, WEAK, uniform


def i2c_evidence(samples: Samples, levels: Lines) -> tuple[int, bool]:
    """The strength, and whether any device answered. The first row only gives the levels."""
    previous = before(levels, int(levels[0]))[1:]
    samples, levels = samples[1:], levels[1:]
    marks = conditions(levels, previous)
    if not len(marks) or _free_running(samples[levels & ~previous & SCL > 0], samples[marks]):
        return NONE, False
    first = int(marks[0])
    segments = Segments(samples[first:], levels[first:], np.append(marks - first, len(samples) - first))
    chosen = segments.lengths.nonzero()[0]
    if not len(chosen):
        return NONE, False
    clocks, starts = segments.clocks[chosen], segments.first_byte[chosen]
    acked = segments.nacks == 0
    # A slow line that is merely low for some clocks reads as acknowledged zeros.
    content = np.add.reduceat(acked & (segments.octets > 0), starts, dtype=np.intp)
    mixed = np.add.reduceat((segments.octets > 0) & (segments.octets < 0xFF), starts, dtype=np.intp)
    addressed = (segments.octets[starts] > 1) | (content > 0) | (mixed > 1)
    acked_after_refusal = acked & (before(segments.nacks, 0) == 1)
    acked_after_refusal[starts] = False
    plausible = addressed & ~np.logical_or.reduceat(acked_after_refusal, starts)
    is_open = chosen == len(segments.clocks) - 1
    # A message has one clock more than its bytes, or with some masters none or two.
    whole = plausible & np.where(is_open, content >= 3, clocks % BYTE <= 2)
    exact = (clocks % BYTE == 1) | is_open
    stopped = whole & exact & ~is_open & ~segments.is_message.take(chosen + 1, mode="clip")
    score, good, good_clocks = int(content[whole].sum()), int(whole.sum()), int(clocks[whole].sum())

    all_clocks, messages = int(segments.clocks.sum()), int(segments.is_message.sum())
    if segments.is_message[-1] and not (whole & is_open).any():
        all_clocks, messages = all_clocks - min(int(segments.clocks[-1]), 4 * BYTE), messages - 1
    mostly = 2 * good_clocks >= all_clocks and 2 * good >= messages
    clean = good_clocks == all_clocks and good == messages and exact[whole].all()
    # The longer gaps of a chance pair of data lines do not pass for a clock.
    steady = uniform(segments.rises - segments.falls[: len(segments.rises)], 0.5) or score >= 4 * FEW
    needed = 0 if clean and stopped.any() else 6 if clean else 2 if stopped.any() else 2 * FEW
    like_spi = np.count_nonzero((clocks % SPI_BYTE == 0) & ~exact) > max(len(chosen) / 2, 1)
    if good and mostly and score >= needed and (steady or (clean and score > 2)) and not like_spi:
        return STRONG, score > 0
    covered = int(clocks[addressed & (acked[starts] | whole | (messages <= FEW))].sum())
    likely = covered and covered >= 0.4 * all_clocks and (messages <= FEW or 4 * len(chosen) >= messages)
    return (WEAK, score > 0) if likely and not like_spi else (NONE, False)


def _free_running(rises: Samples, conditions_at: Samples) -> bool:
    """An I2C clock pauses for a START or STOP; an oscillator or a PWM output does not."""
    if len(rises) < 3 or not ((conditions_at > rises[0]) & (conditions_at < rises[-1])).any():
        return False
    return bool(np.ptp(np.diff(rises)) <= 2)
