"""What a bench does to a legal I2C capture gives no error, and does not hide a fault planted in it."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cases.table import LTC
from ledlint.readers import Edges
from support import InMemory, accesses, checked
from synth import FAST, MHZ, MS, STANDARD, Matrix

SEEDS = range(24)
# The I2C-bus specification's input filter, in nanoseconds.
FILTER = 50
# Each with the lowest rate that still gives every phase four samples.
SPEEDS = [(STANDARD, 1 * MHZ), (FAST, 4 * MHZ)]
RATES = [each * MHZ for each in (1, 2, 4, 8, 12, 16, 24, 50, 100, 500)]
NOISE = {"i2c.glitch", "i2c.early-data"}


def neighbour(wave, chance):
    address = chance.choice([0x18, 0x48, 0x68])
    if chance.random() < 0.5:
        wave.write(address, *chance.randbytes(chance.randrange(3)))
    else:
        wave.write(address, chance.randrange(256), stop=False)
        wave.read(address, *chance.randbytes(2))


def legal(chance, timing, fault=None):
    """Both chips at work, with other devices in between. `fault` is drawn in the middle."""
    wave = Matrix(timing)
    wave.address = chance.randrange(0x50, 0x60)
    wave.power_up()
    wave.page(1)
    for step in range(4):
        wave.send(16 * step, *(chance.randrange(1, 256) for _ in range(3)))
        wave.write(LTC, chance.randrange(100), 0, 0)
        neighbour(wave, chance)
        if fault and step == 1:
            fault(wave)
            wave.timing = timing
    return wave


def jitter(wave, chance):
    """Up to 60 ns either way, which is less than the margins of the timings."""
    for line, edges in wave.edges.items():
        wave.edges[line] = [edge + chance.randint(-60, 60) for edge in edges]


def bounce(wave, chance):
    for line, edges in list(wave.edges.items()):
        for edge in chance.sample(edges, len(edges) // 3):
            wave.spike(line, edge + chance.randint(1, 20), chance.randint(1, 20))


def spikes(wave, chance):
    """At least a byte apart: where every other clock has one, noise can no longer be told from the clock."""
    span = 12 * (wave.timing.low + wave.timing.high)
    for edge in wave.edges["SCL"][::48]:
        wave.spike(chance.choice(["SCL", "SDA"]), edge + chance.randrange(span), chance.randint(5, FILTER))


def on_the_bench(seed, fault=None, least_rate=0):
    """The clean waveform, what the analyzer recorded of it, and that rate."""
    chance = random.Random(seed)
    timing, lowest = chance.choice(SPEEDS)
    rate = chance.choice([each for each in RATES if each >= max(lowest, least_rate)])
    clean, wave = (legal(random.Random(seed), timing, fault) for _ in range(2))
    for abuse in (jitter, bounce, spikes):
        if chance.random() < 0.6:
            abuse(wave, chance)
    return clean, wave.rows(rate, Fraction(chance.randrange(100), 100)), rate


def cut(rows, start, end):
    first, beyond = rows.samples.searchsorted(start, "right") - 1, rows.samples.searchsorted(end)
    return Edges(np.maximum(rows.samples[first:beyond] - start, 0), rows.levels[first:beyond], end - start)


def written(source):
    return [(row["address"], row["page"], row["register"], row["value"]) for row in accesses(source)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_legal_capture_gives_no_error_and_every_byte(seed):
    clean, rows, rate = on_the_bench(seed)
    whole = InMemory(clean.first, rate, rows)
    assert {each.rule for each in checked(whole).findings if each.severity != "note"} <= NOISE
    assert written(whole) == written(clean)

    chance = random.Random(seed)
    part = cut(rows, chance.randrange(rows.end // 2), rows.end - chance.randrange(rows.end // 4))
    found = checked(InMemory(clean.first, rate, part)).findings
    assert [each.message for each in found if each.severity == "error"] == []


def too_short(**change):
    def draw(wave):
        wave.timing = replace(wave.timing, **change)
        wave.write(LTC, 1, 0, 0)
        wave.write(LTC, 2, 0, 0)

    return draw


def wide_spike(wave):
    wave.write(LTC, 0, 0, 0)
    wave.spike("SCL", wave.edges["SCL"][-21] + wave.timing.high // 3, 250)


def hang(wave):
    wave.write(0x48, stop=False)
    wave.wait(150 * MS)
    wave.stop()


def dead_chip(wave):
    for _ in range(3):
        wave.write(wave.address ^ 1, acked=0)


def lost_set(wave):
    wave.write(LTC, 1, 0, 0, stop=False)
    wave.write(LTC, 2, 0, 0)


FAULTS = {
    "i2c.t-low": too_short(low=900, su_dat=500, high=2000),
    "i2c.t-high": too_short(high=300, low=2600),
    "i2c.t-buf": too_short(buf=700),
    "i2c.t-hd-sta": too_short(hd_sta=300),
    "i2c.spike": wide_spike,
    "i2c.stuck-low": hang,
    "i2c.no-answer": dead_chip,
    "ltc3209.lost-set": lost_set,
    "ltc3209.nack": lambda wave: wave.write(LTC, 1, 0, 0, acked=2),
    "ltc3209.short-write": lambda wave: wave.write(LTC, 1, 0),
    "is31fl3733.locked-write": lambda wave: wave.send(0xFD, 0x02),
    "is31fl3733.no-such-register": lambda wave: wave.send(0xC4, 0x01),
}


@pytest.mark.parametrize("rule", FAULTS)
@pytest.mark.parametrize("seed", SEEDS[:5])
def test_a_planted_fault_is_found_with_at_most_one_other_finding(rule, seed):
    clean, rows, rate = on_the_bench(seed, FAULTS[rule], least_rate=16 * MHZ)
    found = {
        each.rule for each in checked(InMemory(clean.first, rate, rows)).findings if each.severity != "note"
    }
    assert rule in found
    assert len(found - NOISE) <= 2
