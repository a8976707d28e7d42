"""What a real bench does to a SemPulse line. Limits and registers are typed from the SC644 datasheet."""

import ast
import graphlib
import json
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from cases.table import sc644
from in_sigrok import decoder
from ledlint import LedlintError
from ledlint.commands.decode import Traffic, bus_rows
from ledlint.readers import Edges
from support import ROOT, InMemory, accesses, analysed, captured, checked, faults, finding, outputs
from synth import MHZ, MS, US, SemPulse

SEEDS = pytest.mark.parametrize("seed", range(4))
ROUNDS = 25
NAMED = {"spif": "SPIF"}
CURRENTS = [0, *range(4, 32)]
# The fade register is left out, since it makes the time between writes matter.
LEGAL = {0: range(64), 1: CURRENTS, 2: CURRENTS, 5: range(16), 6: range(8), 7: range(16), 10: range(8)}
FOUR = [(1, 5), (2, 5), (0, 7), (5, 6)]


class Driver(SemPulse):
    """Firmware with delays of its own, and legal writes to send."""

    def __init__(self, chance, jitter=0.0, interrupts=0.0, asleep=True):
        low, high = (chance.choice([1, 2, 5, 20]) * US for _ in range(2))
        super().__init__(low, high, chance.choice([550, 700, 1000]) * US, asleep)
        self.chance, self.jitter, self.interrupts = chance, jitter, interrupts
        self.gap = chance.choice([0, 0, 1, 6]) * MS
        registers = chance.choices(list(LEGAL), k=chance.randint(6, 12))
        self.plan = [(register, chance.choice(LEGAL[register])) for register in registers]

    def delay(self, time):
        if self.chance.random() < self.interrupts:
            return self.chance.uniform(time, 240 * US)
        return time * self.chance.uniform(1, 1 + self.jitter)

    def pulses(self, count, then):
        for index in range(count):
            self.set("SPIF", 0, self.delay(self.low))
            self.set("SPIF", 1, self.delay(self.high) if index < count - 1 else then)

    def send(self, writes):
        for write in writes:
            self.write(*write)
            self.wait(self.gap)
        return self


def each_round(seed):
    return (random.Random(seed * 1000 + number) for number in range(ROUNDS))


def applied(source, **options):
    return [(row["register"], row["value"]) for row in accesses(source, **options) if row["applied"]]


def errors(source, **options):
    return {each.rule for each in checked(source, **options).findings if each.severity == "error"}


def between(wave, rate, start_ns, end_ns):
    whole = wave.rows(rate)
    start, end = (int(time * rate) // 10**9 for time in (start_ns, end_ns))
    first, beyond = whole.samples.searchsorted(start, "right") - 1, whole.samples.searchsorted(end)
    samples = np.maximum(whole.samples[first:beyond] - start, 0)
    return InMemory(wave.first, rate, Edges(samples, whole.levels[first:beyond], end - start))


def ring(wave, chance, share):
    edges = wave.edges["SPIF"]
    for time in [edges[1], *(time for time in edges[2:] if chance.random() < share)]:
        for _ in range(chance.randint(1, 2)):
            edges += [time := time + chance.randint(15, 45) for _ in range(2)]
    edges.sort()


def spike(wave, chance, count):
    edges = wave.edges["SPIF"]
    for index in chance.sample(range(1, len(edges) - 1), count):
        time = round(edges[index] + (edges[index + 1] - edges[index]) * chance.uniform(0.3, 0.7))
        edges += [time, time + chance.randint(15, 50)]
    edges.sort()


@SEEDS
def test_jitter_and_interrupts_change_no_write(seed):
    for chance in each_round(seed):
        wave = Driver(chance, jitter=chance.choice([0.1, 2]), interrupts=chance.choice([0.02, 0.3]))
        wave.send(wave.plan)
        capture = captured(wave, chance.choice([2, 4, 24]) * MHZ, Fraction(chance.randrange(10), 10))
        assert (applied(capture, **NAMED), faults(capture, **NAMED)) == (wave.plan, set())


@SEEDS
@pytest.mark.parametrize(("noise", "amount"), [(ring, 0.02), (ring, 1), (spike, 1), (spike, 5)])
def test_noise_within_the_glitch_width_is_named_and_changes_no_write(seed, noise, amount):
    for chance in each_round(seed):
        wave = Driver(chance, jitter=0.1)
        noise(wave.send(wave.plan), chance, amount)
        capture = captured(wave, chance.choice([12, 24, 100]) * MHZ)
        assert applied(capture, **NAMED) == wave.plan
        assert faults(capture, **NAMED) <= {"sempulse.glitch"}
    assert faults(wave, 100 * MHZ, **NAMED) == {"sempulse.glitch"}


@SEEDS
def test_any_start_and_end_raises_no_error_and_shows_no_write_that_was_not_sent(seed):
    judged = 0
    for chance in each_round(seed):
        wave = Driver(chance, jitter=0.1, interrupts=chance.choice([0, 0.02]))
        edges = wave.send(wave.plan).edges["SPIF"]
        for _ in range(4):
            start, end = sorted(chance.choice(edges) + chance.choice([-100, 1, 100]) * US for _ in range(2))
            capture = between(wave, 4 * MHZ, start, end + US)
            try:
                assert errors(capture, **NAMED) == set()
            except LedlintError:
                continue
            judged += 1
            taken = [row for row in accesses(capture, **NAMED) if row["applied"]]
            sure = [row for row in taken if "uncertain" not in row["text"]]
            assert {(row["register"], row["value"]) for row in sure} <= set(wave.plan)
    assert judged > 2 * ROUNDS


@SEEDS
def test_a_rate_that_loses_pulses_proves_no_error(seed):
    for chance in each_round(seed):
        wave = Driver(chance, jitter=0.1)
        wave.low, wave.high = chance.choice([(800, 800), (800, 5 * US), (5 * US, 800), (2 * US, 2 * US)])
        capture = captured(wave.send(wave.plan), chance.choice([200_000, 500_000, MHZ]))
        assert errors(capture, **NAMED) == set()


def pause_in_the_data(wave, pause, level=1):
    wave.pulses(2, wave.hold)
    wave.pulses(wave.chance.randint(1, 9), pause if level else wave.high)
    wave.set("SPIF", 0, wave.low if level else pause)
    wave.set("SPIF", 1, wave.high)
    wave.pulses(wave.chance.randint(4, 20), wave.hold)


def too_fast(wave):
    usual, wave.low = wave.low, wave.chance.choice([60, 300, 600])
    wave.write(1, 20)
    wave.low = usual


SPLIT = {"sempulse.split-train", "sempulse.t-holda"}
PLANTED = {
    "long high": ({"sempulse.t-hi"}, lambda wave: pause_in_the_data(wave, 300 * US)),
    "long low": ({"sempulse.t-lo"}, lambda wave: pause_in_the_data(wave, 2 * MS, level=0)),
    "short lows": ({"sempulse.t-lo"}, too_fast),
    "split": (SPLIT, lambda wave: pause_in_the_data(wave, 1300 * US)),
    "no data": ({"sempulse.t-holda"}, lambda wave: wave.pulses(3, 6 * MS)),
    "long address": ({"sempulse.address-overflow"}, lambda wave: wave.write(wave.chance.randint(32, 90), 5)),
    "long data": ({"sempulse.data-overflow"}, lambda wave: wave.write(0, wave.chance.randint(64, 255))),
    "no register": ({"sc644.no-such-register"}, lambda wave: wave.write(wave.chance.choice([3, 4, 11]), 5)),
    "reserved bit": ({"sc644.reserved-bits"}, lambda wave: wave.write(6, wave.chance.randint(8, 63))),
    "reserved code": ({"sc644.reserved-code"}, lambda wave: wave.write(1, wave.chance.randint(1, 3))),
}


@pytest.mark.parametrize("fault", PLANTED)
@pytest.mark.parametrize("seed", range(2))
def test_one_planted_fault_is_found_with_at_most_one_other_finding(fault, seed):
    rules, plant = PLANTED[fault]
    for chance in each_round(seed):
        wave = Driver(chance, jitter=0.1)
        place = chance.randint(0, len(wave.plan))
        plant(wave.send(wave.plan[:place]))
        wave.send(wave.plan[place:]).wait(6 * MS)
        found = [each for each in checked(wave, **NAMED).findings if each.severity != "note"]
        assert rules & {each.rule for each in found if each.severity == "error"}
        assert len(found) <= 2


@pytest.mark.parametrize("phase", ["low", "high"])
def test_pulses_that_are_all_within_the_glitch_width_still_fail(phase):
    rule = {"low": "sempulse.t-lo", "high": "sempulse.t-hi"}[phase]
    assert faults(sc644(*FOUR, **{phase: 40}), 100 * MHZ, **NAMED) == {rule}


def test_a_lone_pulse_too_wide_for_a_spike_fails():
    wave = sc644((1, 5))
    wave.pulses(2, wave.hold)
    wave.pulses(5, wave.high)
    wave.set("SPIF", 0, 300)
    wave.set("SPIF", 1, wave.hold)
    assert faults(wave) == {"sempulse.t-lo"}


@pytest.mark.parametrize("first", range(3))
def test_a_capture_that_starts_in_a_hold_is_paired_so_that_its_writes_are_legal(first):
    wave = sc644((10, 0), (7, 1), *FOUR)
    wave.wait(6 * MS)
    pulses_before = np.cumsum([11, 1, 8, 2])[first]
    start = wave.edges["SPIF"][1 + 2 * pulses_before] - 100 * US
    capture = between(wave, 4 * MHZ, start, wave.now)
    assert applied(capture) == ([(7, 1), *FOUR] if first < 2 else FOUR)
    assert faults(capture) == set()


def test_the_state_early_in_a_capture_follows_the_pairing_that_its_end_settles():
    wave = sc644((10, 0), (5, 1), (0, 40), (0, 50))
    capture = between(wave, 4 * MHZ, wave.edges["SPIF"][23] - 400 * US, wave.now)
    assert [outputs(capture, at)["LDO1"] for at in (0.001, 0.0025)] == [None, 3.3]


def test_a_last_write_whose_hold_is_cut_off_is_checked_under_that_assumption():
    wave = sc644((1, 8))
    wave.pulses(2, wave.hold)
    wave.pulses(3, 100 * US)
    found = finding(wave, "sc644.reserved-code")
    assert found.severity == "warning"
    assert "SPIF stayed high after the capture ended" in found.message
    assert "uncertain" in accesses(wave)[-1]["text"]


def test_a_train_that_is_itself_cut_off_is_no_write():
    wave = sc644((1, 8))
    wave.pulses(2, wave.hold)
    wave.pulses(3, wave.high)
    assert applied(wave) == [(1, 8)]
    assert [each.rule for each in checked(wave).findings] == ["capture.truncated"]


@pytest.mark.parametrize("trains", [(), (3,)])
def test_a_named_line_with_no_whole_write_is_no_pass(trains):
    wave = SemPulse()
    for count in trains:
        wave.pulses(count, MS)
    with pytest.raises(LedlintError, match="SPIF"):
        checked(wave, **NAMED)


@pytest.mark.parametrize("count", [40, 5000])
def test_pulses_that_never_end_are_an_overflow(count):
    wave = SemPulse()
    wave.pulses(count, wave.high)
    assert errors(wave, **NAMED) == {"sempulse.address-overflow"}


def test_each_overflow_is_counted_and_listed_and_leaves_the_state_known():
    wave = sc644((5, 1))
    for write in ((0, 64), (0, 100), (0, 255), (40, 3)):
        wave.write(*write)
    wave.wait(6 * MS)
    assert finding(wave, "sempulse.data-overflow").count == 3
    assert faults(wave) == {"sempulse.data-overflow", "sempulse.address-overflow"}
    assert outputs(wave)["LDO1"] == 3.3
    listed = [(row["register"], row["value"], row["applied"]) for row in accesses(wave)]
    assert listed == [(5, 1, True), (0, 64, False), (0, 100, False), (0, 255, False), (40, 3, False)]
    assert [(row["register"], row["value"]) for row in bus_rows(Traffic(analysed(wave), True))] == [
        each[:2] for each in listed
    ]


def too_soon(wait):
    wave = SemPulse()
    wave.shut_down()
    wave.wake(wait)
    wave.write(5, 1)
    return wave


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        (too_soon(2 * MS), too_soon(100 * US)),
        (sc644((5, 1)), sc644((5, 1), (0, 64))),
        (sc644((5, 1)), sc644((5, 1), (32, 0))),
    ],
    ids=["undefined", "data", "address"],
)
def test_diff_and_decode_show_a_write_that_was_not_taken(good, bad, cli, tmp_path):
    bad.wait(6 * MS)
    paths = [wave.save(tmp_path / name, 4 * MHZ) for name, wave in (("a.sr", good), ("b.sr", bad))]
    result = cli("diff", *paths)
    assert (result.returncode, "ignored" in result.stdout) == (1, True)
    assert not accesses(bad)[-1]["applied"]


def test_a_fault_does_not_excuse_the_next_one():
    wave = SemPulse()
    for count, then in ((1, 300 * US), (1, wave.hold), (21, wave.hold)):
        wave.pulses(count, then)
    wave.write(0, 255)
    assert errors(wave) == {"sempulse.t-hi", "sempulse.data-overflow"}


@pytest.mark.parametrize(("wait_ms", "expected"), [(50, {"sc644.write-during-fade"}), (900, set())])
def test_fades_are_followed_on_a_board_that_was_already_running(wait_ms, expected):
    """27 steps of 32 ms."""
    wave = sc644((9, 1), asleep=False)
    for code in (31, 4, 31):
        wave.write(1, code)
        wave.wait(wait_ms * MS)
    assert faults(wave, 4 * MHZ) == expected


@pytest.mark.parametrize("seed", range(8))
def test_sigrok_reads_a_noisy_capture_with_a_late_start_and_a_split_as_the_checker_does(
    seed, sigrok, tmp_path
):
    chance = random.Random(seed)
    wave = Driver(chance, jitter=0.1, asleep=False)
    wave.now = 100 * US
    pause_in_the_data(wave.send(wave.plan[:5]), 1300 * US)
    wave.send(wave.plan[5:]).wait(12 * MS)
    (ring if seed % 2 else spike)(wave, chance, 1)
    path, stack = wave.save(tmp_path / "a.sr", 24 * MHZ), decoder("sempulse", wave.first)
    found = {(each["rule"], each["severity"]) for each in sigrok.packets(path, stack, "FINDING")}
    assert found == {(each.rule, each.severity) for each in checked(wave, **NAMED).findings}
    written = [(each["register"], *each["data"]) for each in sigrok.packets(path, stack, "ACCESS")]
    assert Counter(written) == Counter((row["register"], row["value"]) for row in accesses(wave, **NAMED))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sp_badlast", {"sc644.reserved-code"}),
        ("sp_isr600_nogap", {"sempulse.split-train"}),
        ("sp_nodelay_4m", {"sempulse.t-lo"}),
        ("sp_bits_8m", set()),
    ],
)
def test_firmware_under_simavr(name, expected, real_data, cli):
    result = cli("check", real_data / "simulated" / f"{name}.vcd.xz", "--format", "json")
    (capture,) = json.loads(result.stdout)["captures"]
    assert {each["rule"] for each in capture["findings"] if each["severity"] == "error"} == expected


def test_the_decoders_modules_import_each_other_one_way():
    needs = {}
    for path in (ROOT / "decoders" / "sempulse").rglob("*.py"):
        module = path.relative_to(ROOT / "decoders").with_suffix("").parts
        imports = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        needs[module] = {
            (*module[: -node.level], *(node.module or each.name).split("."))
            for node in imports
            for each in node.names
            if node.level
        }
    assert ("sempulse", "device") in needs["sempulse", "sc644", "device"]
    graphlib.TopologicalSorter(needs).prepare()
