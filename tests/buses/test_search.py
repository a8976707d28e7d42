"""Finding SCL, SDA and SPIF from the signals alone."""

import random
import re

import numpy as np
import pytest

import make
from cases import CASES
from cases.table import ltc, matrix, sc644
from ledlint import LedlintError
from ledlint.readers import Edges
from support import InMemory, accesses, analysed, captured, checked
from synth import MHZ, MS, US, I2c, SemPulse, Wave, merge

RATE = 24 * MHZ


def square(period, high, until=40 * MS, start=0):
    wave = Wave(line=0)
    wave.wait(start)
    while wave.now < until:
        wave.set("line", 1, high)
        wave.set("line", 0, period - high)
    return wave


def uart(chooser):
    wave, bit = Wave(line=1), 1e9 / chooser.choice([9600, 115200, 460800, 1000000])
    alphabet = chooser.choice([range(256), b"AT+OK\r\n0123", b"\x55", b"\x00\xff"])
    for _ in range(chooser.randrange(2, 40)):
        wave.wait(chooser.choice([0.6, 0.6, 1, 3, 8]) * MS)
        for value in chooser.choices(alphabet, k=chooser.randrange(1, 9)):
            for level in (0, *(value >> shift & 1 for shift in range(8)), 1):
                wave.set("line", level, bit)
    return wave


def spi(chooser):
    idle, late, half = chooser.randrange(2), chooser.randrange(2), chooser.choice([125, 500, 1250, 5000])
    wave, rest, sparse = Wave(SCK=idle, MOSI=1, MISO=1, CS=1), chooser.randrange(2), chooser.randrange(2)
    for _ in range(chooser.randrange(2, 40)):
        wave.wait(chooser.choice([0.02, 0.7, 6]) * MS)
        wave.set("CS", 0, 2 * half)
        for _ in range(8 * chooser.randrange(1, 9)):
            wave.set("SCK", idle ^ late, 20)
            for line in ("MOSI", "MISO"):
                wave.set(line, int(chooser.random() < (0.2 if sparse else 0.5)))
            wave.wait(half)
            wave.set("SCK", idle ^ late ^ 1, half)
        wave.set("SCK", idle, half)
        wave.set("CS", 1, half)
        wave.set("MOSI", rest)
    return wave


def usb(chooser):
    wave, bit = Wave(idle_high=1, idle_low=0), chooser.choice([667, 83])
    for frame in range(1, 40):
        for _ in range(chooser.choice([0, 0, 1, 3])):
            for level in (
                0,
                1,
                0,
                1,
                0,
                1,
                0,
                0,
                *(chooser.randrange(2) for _ in range(8 * chooser.randrange(1, 10))),
            ):
                wave.set("idle_high", level)
                wave.set("idle_low", 1 - level, bit)
            wave.set("idle_low", 0)
            wave.set("idle_high", 0, 2 * bit)
            wave.set("idle_high", 1, 6 * bit)
        wave.now = frame * MS
        wave.set("idle_high", 0, 2 * bit)
        wave.set("idle_high", 1, 6 * bit)
    return wave


def interrupt(chooser):
    wave, width, mean = Wave(line=1), chooser.choice([2, 20, 100]) * US, chooser.choice([0.3, 1, 5]) * MS
    for _ in range(chooser.randrange(1, 80)):
        wave.wait(chooser.expovariate(1 / mean) + US)
        wave.set("line", 0, width)
        wave.set("line", 1)
    return wave


def pwm(chooser):
    period = chooser.choice([2500, 10000, 25000, 47500, 100000, 1000000])
    return square(period, period * chooser.choice([0.1, 0.5, 0.95]), start=chooser.randrange(period))


def together(*waves, names=None, block_rows=None):
    """One capture of all their lines, called D0 and so on."""
    lines = [pair for wave in waves for pair in zip(wave.first.values(), wave.sampled(RATE)[0], strict=True)]
    samples, levels = merge(0, lines)
    changes = np.append(True, levels[1:] != levels[:-1])
    rows = Edges(samples[changes], levels[changes], max(wave.sampled(RATE)[1] for wave in waves))
    return InMemory(names or [f"D{index}" for index in range(len(lines))], RATE, rows, block_rows)


def buses(capture, **options):
    return sorted(tuple(bus.channels.values()) for bus in checked(capture, **options).buses)


def bystanders(chooser, room):
    waves = []
    while True:
        wave = chooser.choice([uart, spi, usb, interrupt, pwm, pwm])(chooser)
        room -= len(wave.first)
        if room < 0:
            return waves or [pwm(chooser)]
        waves.append(wave)


def test_other_signals_are_next_to_never_a_bus():
    """Chance can spell a few legal messages, and nothing tells those from a bus."""
    refusals = []
    for seed in range(200):
        try:
            analysed(together(*bystanders(random.Random(seed), 8)))
        except LedlintError as refusal:
            refusals.append(str(refusal))
    assert len(refusals) >= 198
    assert all(
        re.match(r"no I2C or SemPulse bus found; the channels are D0 \(\d+ edges", each) for each in refusals
    )


@pytest.mark.parametrize("seed", range(30))
def test_buses_are_found_among_them(seed):
    others = bystanders(random.Random(seed), 5)
    assert buses(together(ltc(), sc644((5, 3), (1, 20)), *others, block_rows=5000)) == [("D0", "D1"), ("D2",)]


@pytest.mark.parametrize("name", make.CAPTURES)
def test_the_corpus_gives_the_same_findings_with_no_names(name):
    build, rate = make.CAPTURES[name]
    wave = build()
    nameless = captured(wave, rate, names=[f"D{index}" for index in range(len(wave.first))])
    assert checked(nameless).findings == checked(wave, rate).findings


@pytest.mark.parametrize("rule", [rule for rule in CASES if rule.startswith(("i2c.", "sempulse."))])
def test_faulty_wires_are_still_found_with_no_names(rule):
    wave, rate, _ = CASES[rule].of(bad=True)
    if "SPIF" in wave.first:
        # A line that is mostly faults is another protocol.
        wave.low, wave.high, wave.hold = 2 * US, 2 * US, 700 * US
        wave.wake()
        for value in range(4, 32):
            wave.write(1, value)
    elif rule == "i2c.spike":
        # Its only message is broken.
        for value in range(1, 4):
            wave.write(0x48, value, 0x55)
    nameless = captured(wave, rate, names=[f"D{index}" for index in range(len(wave.first))])
    assert rule in {each.rule for each in checked(nameless).findings}


@pytest.mark.parametrize("name", ["SPIF", "D0"])
@pytest.mark.parametrize("seed", range(60))
def test_legal_sempulse_with_jitter_and_interrupts_is_found(seed, name):
    chooser = random.Random(seed)
    wave, width = SemPulse(asleep=seed % 2), chooser.choice([1.2, 2, 5, 20, 100]) * US
    jitter, interrupts = chooser.choice([0, 0.1, 0.3]), chooser.choice([0, 0.02, 0.1])

    def phase():
        interrupted = chooser.random() < interrupts
        return (
            chooser.uniform(width, 240 * US)
            if interrupted
            else width * chooser.uniform(1 - jitter, 1 + jitter)
        )

    writes = [(chooser.choice([1, 2]), chooser.randrange(4, 32)) for _ in range(chooser.randrange(3, 12))]
    for number in [0, 0x3F, *(number for write in writes for number in write)]:
        for pulse in range(number + 1):
            wave.set("SPIF", 0, phase())
            wave.set("SPIF", 1, phase() if pulse < number else chooser.uniform(520, 2000) * US)
    rows = accesses(captured(wave, names=[name]))
    assert [(row["register"], row["value"]) for row in rows] == [(0, 0x3F), *writes]


@pytest.mark.parametrize("rate", [1 * MHZ, 2 * MHZ, 4 * MHZ])
@pytest.mark.parametrize("writes", [[(0, 0x3F), (1, 20)], [(1, 10)] * 4])
def test_a_few_writes_are_found_at_a_low_rate_with_no_name(rate, writes):
    assert buses(captured(sc644(*writes), rate, names=["D0"])) == [("D0",)]


def test_swapped_names_do_not_mislead():
    (bus,) = checked(captured(matrix(), names=["SDA", "SCL"])).buses
    assert (bus.channels, bus.found_by) == ({"scl": "SDA", "sda": "SCL"}, "signal")


@pytest.mark.parametrize("seed", range(20))
def test_spi_lines_called_scl_and_sda_are_no_bus(seed):
    wave = spi(random.Random(seed))
    with pytest.raises(LedlintError, match="no I2C or SemPulse bus"):
        print(buses(together(wave, names=["SCL", "SDA", "MISO", "CS"])))


@pytest.mark.parametrize(("period", "high"), [(10 * US, 5 * US), (MS, 900 * US)])
def test_a_clock_or_pwm_called_spif_is_no_bus(period, high):
    with pytest.raises(LedlintError, match="no I2C or SemPulse bus"):
        buses(together(square(period, high, until=300 * MS), names=["SPIF"]))


def test_several_buses_even_if_they_run_in_step():
    capture = together(matrix(), ltc(1, 0, 0), ltc(2, 0, 0x10), matrix(gcc=1))
    assert buses(capture) == [("D0", "D1"), ("D2", "D3"), ("D4", "D5"), ("D6", "D7")]
    assert [(each.rule, each.bus) for each in checked(capture).findings] == [("ltc3209.test-mode", 2)]


def test_a_simulators_copies_of_a_bus_are_not_more_buses():
    master = I2c()
    master.write(0x1B, 0x40, 0, 0, acked=0)
    names = ["tb.scl", "tb.sda", "tb.dut.scl", "tb.dut.sda", "scl_o", "sda_o"]
    assert buses(together(ltc(), ltc(), master, names=names)) == [("tb.scl", "tb.sda")]


def test_a_line_called_spif_is_checked_even_if_every_pulse_is_too_long():
    found = checked(sc644(*[(0, 0x3F)] * 4, low=300 * US)).findings
    assert [(each.rule, each.count) for each in found] == [("sempulse.t-lo", 260)]


def test_a_bus_that_starts_late_among_busy_channels():
    late = I2c(lead=39 * MS)
    late.write(0x1B, 1, 0, 0x10)
    capture = together(square(250, 125), late, block_rows=20000)
    assert [each.rule for each in checked(capture).findings] == ["ltc3209.test-mode"]


def test_a_bus_whose_clock_pin_did_something_else_first_is_checked_from_the_start():
    wave = I2c()
    wave.write(0x1B, 0, 0x10, 0x10, stop=False)
    wave.bits(*[1] * 140_000)
    wave.stop()
    for _ in range(100):
        wave.write(0x1B, 1, 0, 0)
    found = checked(together(wave, block_rows=20000), chip="ltc3209").findings
    assert "ltc3209.test-mode" in {each.rule for each in found}


@pytest.mark.parametrize("options", [{"scl": "D2", "sda": "D3"}, {"scl": "d2"}, {"sda": "3"}])
def test_options_choose_one_bus(options):
    assert buses(together(matrix(), ltc()), **options) == [("D2", "D3")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scl": "CLK"}, "no channel 'CLK' for --scl; the channels are D0, D1, D2"),
        ({"scl": "D0", "sda": "D0"}, "must each be a channel of its own"),
        ({"scl": "D0", "sda": "D2"}, r"no traffic on D0 \(SCL\) and D2 \(SDA\)"),
        ({"spif": "D2"}, r"no traffic on D2 \(SPIF\)"),
    ],
)
def test_wrong_channels_are_never_a_pass(options, message):
    with pytest.raises(LedlintError, match=message):
        analysed(together(ltc(), Wave(idle=1)), **options)


def test_sempulse_without_a_sample_rate_cannot_be_checked():
    wave = sc644((5, 3))
    with pytest.raises(LedlintError, match="SemPulse cannot be decoded without a sample rate"):
        analysed(InMemory(["SPIF"], None, wave.rows(RATE)))


def test_a_bus_line_that_is_called_like_a_side_pin():
    capture = together(ltc(), matrix(), names=["A", "SDB", "C", "D"])
    assert buses(capture) == [("A", "SDB"), ("C", "D")]


@pytest.mark.parametrize("by_option", [False, True])
@pytest.mark.parametrize(
    ("levels", "meaning"),
    [
        ({"SCL": 1, "SDA": 1}, "SCL and SDA stay high: the pull-ups are there, but the master never started"),
        ({"SCL": 0, "SDA": 0}, "SCL and SDA stay low: there is no pull-up or no supply"),
        ({"SCL": 1, "SDA": 0}, "SDA stays low: there is no pull-up"),
        ({"SCL": None, "SDA": 1}, "SCL moves, but SDA stays high: check that line's probe"),
        ({"SPIF": 1}, "SPIF stays high: the chip is enabled"),
        ({"SPIF": 0}, "SPIF stays low: the chip stays shut down"),
    ],
)
def test_named_lines_that_do_not_move_are_explained_by_their_levels(levels, meaning, by_option):
    wave = Wave(**{name: level or 0 for name, level in levels.items()})
    wave.wait(MS)
    if None in levels.values():
        for edge in range(1, 41):
            wave.set("SCL", edge % 2, 5 * US)
    with pytest.raises(LedlintError, match=meaning) as refusal:
        analysed(wave, **{name.lower(): name for name in levels if by_option})
    assert "name it with" not in str(refusal.value)
