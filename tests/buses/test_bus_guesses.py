"""Lines beside a bus, second data lines and copies: no guess about them may decide a verdict."""

import random

import numpy as np
import pytest

from ledlint import LedlintError
from ledlint.buses.analysis import analyse
from ledlint.buses.recorder import Recorder
from ledlint.readers import Edges
from ledlint.settings import Settings
from support import RATE, InMemory, analysed, captured, checked
from synth import FAST, MHZ, MS, STANDARD, US, I2c, Matrix, SemPulse, Wave

SEEDS = range(40)
LTC = 0x1B


class Simulated(InMemory):
    """Each name is a path, such as tb.dut.scl_o."""

    exact = True

    def __init__(self, paths, *rest):
        super().__init__([path.rpartition(".")[2] for path in paths], *rest)
        self._paths = paths

    def aliases(self, channel):
        return self.channels[channel], self._paths[channel]


def capture_of(lines, named=True, kind=InMemory):
    """`lines` maps each name to a first level and the times of the edges."""
    wave = Wave(**{name: level for name, (level, _) in lines.items()})
    wave.edges = {name: sorted(map(int, edges)) for name, (_, edges) in lines.items()}
    wave.now = max(max(edges, default=0) for edges in wave.edges.values()) + 100 * US
    samples, levels, end = wave.rows(RATE)
    names = list(lines) if named else [f"D{index}" for index in range(len(lines))]
    return kind(names, RATE, Edges(samples, levels, end))


def line(wave, name, delay=0, rise_delay=0):
    """A line that idles high, after a buffer that delays it and its rising edges further."""
    return 1, [time + delay + index % 2 * rise_delay for index, time in enumerate(wave.edges[name])]


def shuffled(lines, chooser):
    return dict(chooser.sample(list(lines.items()), len(lines)))


def buses_of(capture, lines):
    """The buses, by the names in `lines`, whether or not the capture has those."""
    names = list(lines)
    return sorted(
        tuple(names[each] for each in wiring.lines.values()) for wiring in analysed(capture).wirings
    )


def verdict(capture, **options):
    found = checked(capture, **options).findings
    return {(each.rule, each.severity) for each in found if each.severity != "note"}


def doubts(capture, **options):
    return [each for each in analysed(capture, **options).search_guesses if not each.is_sure]


def traffic(chooser, timings=(FAST, STANDARD)):
    """A clean bus with an LTC3209 and a sensor, and the start and end of each transfer."""
    wave, transfers = I2c(chooser.choice(timings), lead=MS), []
    length, sensor = chooser.randrange(1, 15), chooser.choice([0x68, 0x48, 0x29, 0x1E])
    for index in range(chooser.choice([1, 2, 5, 20])):
        start = wave.now
        if index % 5 == 0:
            wave.write(LTC, chooser.randrange(1, 256), 0, 0)
        else:
            wave.write(sensor, 0x3B, stop=False)
            wave.read(sensor, *chooser.randbytes(length))
        transfers.append((start, wave.now - wave.timing.buf))
        wave.wait(chooser.choice([0.3, 1]) * MS)
    return wave, transfers


def interrupt(chooser, wave, transfers):
    """It falls before each transfer, and the device releases it at some clock of that."""
    clock, before, nth = np.array(wave.edges["SCL"]), chooser.randrange(3, 200) * US, chooser.randrange(70)
    edges = []
    for start, end in transfers:
        inside = clock[(clock > start) & (clock < end)]
        edges += [start - before, inside[(nth + chooser.choice([0, 0, 2])) % len(inside)] + 200]
    return 1, edges


def chip_select(chooser, wave, transfers):
    margin = chooser.choice([-300, 0, 2 * US, 50 * US])
    return chooser.randrange(2), [time for start, end in transfers for time in (start - margin, end + margin)]


def trigger(chooser, wave, transfers):
    width, offset = chooser.randrange(1, 60) * US, chooser.randrange(-30, 60) * US
    return chooser.randrange(2), [start + offset + each for start, _ in transfers for each in (0, width)]


def pwm(chooser, wave, transfers):
    bit = wave.timing.low + wave.timing.high
    period = bit * chooser.choice([2, 3, 4, 9, 18, 37.3, 200])
    rises = np.arange(chooser.randrange(1, int(period)), wave.now, period)
    return 0, [*rises, *(rises + period * chooser.choice([0.1, 0.5, 0.9]))]


def counter_bit(chooser, wave, transfers):
    """A bit of a counter of clock pulses, which is loaded at a START and reset at a STOP."""
    modulus, bit, first = chooser.choice([8, 9, 9, 16, 256]), chooser.randrange(4), chooser.randrange(9)
    step, inverted = chooser.choice([1, -1]), chooser.randrange(2)
    out, clock = Wave(bit=1), np.array(wave.edges["SCL"][::2])
    for start, end in transfers:
        out.now = start
        out.set("bit", 0)
        falls = clock[(clock > start) & (clock < end)]
        for count, fall in enumerate(falls):
            out.now = fall + 100
            out.set("bit", count < len(falls) - 1 and (first + step * count) % modulus >> bit & 1 ^ inverted)
        out.now = end
        out.set("bit", 1)
    return 1, out.edges["bit"]


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("other", [interrupt, chip_select, trigger, pwm, counter_bit])
def test_lines_that_move_beside_a_bus_are_no_bus_and_change_no_verdict(other, named):
    # With seed 260, the pulses of a chip select count as legal SemPulse writes.
    for seed in [*SEEDS, 260]:
        chooser = random.Random(seed)
        wave, transfers = traffic(chooser)
        lines = {"SCL": line(wave, "SCL"), "SDA": line(wave, "SDA")}
        lines = shuffled(lines | {name: other(chooser, wave, transfers) for name in "XY"}, chooser)
        capture = capture_of(lines, named)
        assert (buses_of(capture, lines), verdict(capture)) == ([("SCL", "SDA")], set()), seed


@pytest.mark.parametrize("first", [0, 700])
def test_an_interrupt_line_is_no_bus_in_a_long_capture_though_it_starts_late(first):
    chooser, wave, transfers = random.Random(first), I2c(lead=MS), []
    for _ in range(900):
        start = wave.now
        wave.write(LTC, chooser.randrange(1, 256), 0, 0)
        transfers.append((start, wave.now - wave.timing.buf))
        wave.wait(300 * US)
    lines = {"SCL": line(wave, "SCL"), "SDA": line(wave, "SDA")}
    lines |= {f"X{index}": interrupt(chooser, wave, transfers[first:]) for index in range(6)}
    capture = capture_of(lines, False, lambda *given: InMemory(*given, block_rows=20000))
    assert (buses_of(capture, lines), verdict(capture)) == ([("SCL", "SDA")], set())


def test_a_simulated_counter_on_a_copy_of_the_clock_is_no_bus():
    for seed in SEEDS:
        chooser = random.Random(seed)
        wave, transfers = traffic(chooser)
        lines = {"tb.scl": line(wave, "SCL"), "tb.sda": line(wave, "SDA")}
        lines["tb.dut.sampled"] = line(wave, "SCL", chooser.choice([50, 700]), chooser.choice([0, 400]))
        scope = chooser.choice(["tb", "tb.dut"])
        lines |= {f"{scope}.count{bit}": counter_bit(chooser, wave, transfers) for bit in range(4)}
        capture = capture_of(lines, kind=Simulated)
        assert (buses_of(capture, lines), verdict(capture)) == ([("tb.scl", "tb.sda")], set()), seed


def set_up(acked=None, address=0x50, gcc=0x80):
    wave = Matrix()
    for data in [(0xFE, 0xC5), (0xFD, 3), (0, 0, gcc), (0xFE, 0xC5), (0xFD, 1)]:
        wave.write(address, *data, acked=acked)
    return wave


@pytest.mark.parametrize("named", [True, False])
def test_a_dead_second_data_line_fails(named):
    for seed in SEEDS:
        chooser = random.Random(seed)
        live, dead = set_up(), set_up(0, chooser.choice([0x50, 0x53, 0x55]), chooser.choice([0x80, 0x47]))
        lines = {"SCL": line(live, "SCL"), "SDA1": line(live, "SDA")}
        lines["SDA2"] = line(dead, "SDA", chooser.choice([0, 60, 200]))
        lines = shuffled(lines, chooser)
        capture = capture_of(lines, named)
        assert buses_of(capture, lines) == [("SCL", "SDA1"), ("SCL", "SDA2")], seed
        assert ("i2c.no-answer", "error") in verdict(capture), seed


@pytest.mark.parametrize("address", [0x30, 0x50, 0x55, 0x60])
def test_a_dead_line_that_takes_turns_on_the_clock_fails_whatever_it_spells(address):
    live, dead = set_up(), I2c(lead=2 * MS)
    for _ in range(4):
        dead.write(address, acked=0)
    clock = 1, live.edges["SCL"] + dead.edges["SCL"]
    capture = capture_of({"SCL": clock, "A": line(live, "SDA"), "B": line(dead, "SDA")}, named=False)
    assert ("i2c.no-answer", "error") in verdict(capture)


def both_sides(chooser, rise_delay):
    wave, delay = traffic(chooser, [FAST])[0], chooser.choice([0, 40, 130, 600])
    lines = {"SCL_MCU": line(wave, "SCL"), "SDA_MCU": line(wave, "SDA")}
    lines["SCL_LED"] = line(wave, "SCL", delay, rise_delay)
    if delay < 200 and chooser.randrange(3) == 0:
        return shuffled(lines, chooser)
    return shuffled(lines | {"SDA_LED": line(wave, "SDA", delay, chooser.choice([0, 90]))}, chooser)


@pytest.mark.parametrize("named", [True, False])
def test_a_copy_with_a_fault_of_its_own_is_checked(named):
    """The clock is high for 1100 ns, of which 600 ns are needed."""
    for seed in SEEDS:
        chooser = random.Random(seed)
        lines = both_sides(chooser, chooser.choice([620, 800]))
        result = checked(capture_of(lines, named))
        (fault,) = (each for each in result.findings if each.rule == "i2c.t-high" and each.chip)
        clock = "SCL_LED" if named else f"D{list(lines).index('SCL_LED')}"
        assert (fault.severity, result.buses[fault.bus].channels["scl"]) == ("error", clock), seed


@pytest.mark.parametrize("named", [True, False])
def test_a_clean_copy_is_no_further_bus(named):
    for seed in SEEDS:
        chooser = random.Random(seed)
        lines = both_sides(chooser, chooser.choice([0, 50, 200]))
        capture = capture_of(lines, named)
        result = checked(capture)
        assert (len(result.buses), verdict(capture), doubts(capture)) == (1, set(), []), seed
        assert [each.role for each in result.channels].count("copy") == len(lines) - 2, seed


def test_exact_copies_and_inner_signals_are_not_even_run():
    wave, drive = set_up(), set_up(acked=0)
    lines = {"tb.scl": line(wave, "SCL"), "tb.sda": line(wave, "SDA"), "tb.sda_oe": line(drive, "SDA")}
    lines |= {"tb.clk2": line(wave, "SCL", 125), "tb.dat2": line(wave, "SDA", 125)}
    lines |= {"tb.dut.filtered": line(wave, "SCL", 0, 700), "tb.dut.shifted": line(drive, "SDA", 40)}
    recorders = []
    analysis = analyse(
        capture_of(lines, kind=Simulated),
        Settings.of({}),
        make_recorder=lambda: recorders.append(Recorder()) or recorders[-1],
    )
    assert (len(recorders), [each.role for each in analysis.channels]) == (1, ["bus"] * 2 + ["copy"] * 5)
    assert all(guess.is_sure for guess in analysis.search_guesses)


def test_a_line_that_may_be_the_masters_drive_gives_a_warning_until_an_option_settles_it():
    wave = set_up()
    lines = {"SCL": line(wave, "SCL"), "SDA": line(wave, "SDA"), "SDA_OUT": line(set_up(acked=0), "SDA")}
    capture = capture_of(lines)
    (doubt,) = doubts(capture)
    (found,) = (each for each in checked(capture).findings if each.rule == "i2c.no-answer")
    assert found.severity == "warning"
    assert "This assumes that SCL and SDA_OUT are an I2C bus" in found.message
    assert doubt.option.startswith("--scl SCL --sda SDA_OUT")
    assert ("i2c.no-answer", "error") in verdict(capture, scl="SCL", sda="SDA_OUT")
    assert not analysed(capture, scl="SCL", sda="SDA_OUT").search_guesses


def test_a_copy_of_spif_with_short_pulses_is_checked():
    wave = SemPulse(asleep=False)
    for value in (20, 9, 27):
        wave.write(1, value)
    for rise_delay, buses in [(300, 1), (1400, 2)]:
        capture = capture_of({"SPIF_MCU": line(wave, "SPIF"), "SPIF_LED": line(wave, "SPIF", 0, rise_delay)})
        assert len(checked(capture).buses) == buses
        assert (("sempulse.t-hi", "error") in verdict(capture)) == (buses == 2)


def single_write(chooser):
    width, jitter = chooser.choice([1.2, 2, 5, 20, 100]) * US, chooser.choice([0, 0.1, 0.3])
    wave = SemPulse(asleep=chooser.randrange(2))
    register = chooser.randrange(6)
    for number in (register, chooser.randrange(64 if register == 0 else 32 if register < 4 else 8)):
        for pulse in range(number + 1):
            low, high = (width * chooser.uniform(1 - jitter, 1 + jitter) for _ in range(2))
            wave.set("SPIF", 0, low)
            wave.set("SPIF", 1, high if pulse < number else chooser.uniform(520, 3000) * US)
    return captured(wave, chooser.choice([2, 4, 24]) * MHZ, names=["D0"])


def test_a_single_write_on_an_unnamed_line_is_found_or_reported():
    found = 0
    for seed in range(300):
        try:
            found += len(analysed(single_write(random.Random(seed))).runs)
        except LedlintError as refusal:
            if "A doubtful candidate is --spif D0" not in str(refusal):
                pytest.fail(f"seed {seed}: {refusal}")
    assert found > 100


def test_a_candidate_that_is_left_out_says_whether_it_hides_an_error():
    bus = I2c()
    bus.write(LTC, 0x40, 0, 0)
    # Current code 2 is reserved.
    for value, is_faulty in [(0, False), (2, True)]:
        spif = SemPulse(asleep=False)
        spif.write(1, value)
        lines = {"SCL": line(bus, "SCL"), "SDA": line(bus, "SDA"), "GPIO": line(spif, "SPIF")}
        lines["END"] = 0, [spif.now]
        capture = capture_of(lines)
        (doubt,) = doubts(capture)
        errors = [rule for rule, severity in verdict(capture, spif="GPIO") if severity == "error"]
        assert (doubt.taken, bool(errors)) == ("GPIO is not a SemPulse bus", is_faulty)
        assert doubt.may_hide == (errors[0] if errors else None)
