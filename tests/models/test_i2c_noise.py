"""Noise, hangs, loss of power and high-speed neighbours. Each case runs in the checker and in sigrok-cli."""

from dataclasses import replace

import pytest

from cases.table import LTC
from in_sigrok import decoder
from support import accesses, checked, device, finding
from synth import FAST, FAST_PLUS, MHZ, MS, STANDARD, US, I2c, I2cTiming

SETS = [(0x55, 0x21, 0x01), (0xA6, 0x12, 0x02), (0x0F, 0x30, 0x03)]
BYTES = [value for data in SETS for value in data]
# A message of four bytes has 37 clocks, so 74 edges of SCL.
SECOND_MESSAGE = 74
HIGH_SPEED = I2cTiming(low=200, high=100, su_dat=100, hd_sta=200, su_sta=200, su_sto=200)


def traffic(timing=FAST, **how):
    wave = I2c(timing, **how)
    for data in SETS:
        wave.write(LTC, *data)
    return wave


def in_high_phase(wave, clock):
    """The middle of that clock of the second message."""
    return wave.edges["SCL"][SECOND_MESSAGE + 2 * clock + 1] + wave.timing.high // 2


@pytest.fixture
def told(sigrok, tmp_path):
    def both(wave, rate):
        found = {(each.rule, each.severity) for each in checked(wave, rate).findings}
        shown = sigrok.packets(wave.save(tmp_path / "a.sr", rate), decoder("ltc3209", wave.first), "FINDING")
        assert {(each["rule"], each["severity"]) for each in shown} == found
        return {each for each in found if each[0] != "capture.undersampled"}

    return both


def values(wave, rate):
    return [row["value"] for row in accesses(wave, rate) if row["applied"]]


@pytest.mark.parametrize("line", ["SCL", "SDA"])
@pytest.mark.parametrize("clock", [0, 9, 12])
@pytest.mark.parametrize(("timing", "megahertz"), [(STANDARD, 1), (STANDARD, 8), (FAST, 4), (FAST, 16)])
def test_a_pulse_of_one_sample_is_a_glitch(line, clock, timing, megahertz, told):
    wave = traffic(timing)
    wave.spike(line, in_high_phase(wave, clock) - 500 // megahertz, 1000 // megahertz)
    assert told(wave, megahertz * MHZ) == {("i2c.glitch", "warning")}
    assert values(wave, megahertz * MHZ) == BYTES


@pytest.mark.parametrize("line", ["SCL", "SDA"])
@pytest.mark.parametrize(("timing", "width"), [(FAST, 80), (FAST, 300), (STANDARD, 550)])
def test_a_wide_spike_is_one_error_and_no_fault_of_timing(line, timing, width, told):
    wave = traffic(timing)
    wave.spike(line, in_high_phase(wave, 13) - width // 2, width)
    assert told(wave, 100 * MHZ) == {("i2c.spike", "error")}
    found = finding(wave, "i2c.spike", 100 * MHZ)
    assert (found.address, found.measured_s) == (LTC, pytest.approx(width * 1e-9))
    assert f"on {line}" in found.message


@pytest.mark.parametrize("line", ["SCL", "SDA"])
def test_a_wide_spike_between_transfers_fails_nothing(line, told):
    wave = traffic()
    wave.spike(line, wave.edges["SCL"][SECOND_MESSAGE] - 10 * US, 150)
    assert told(wave, 100 * MHZ) == {("i2c.spike", "warning")}


def test_crosstalk_on_both_lines_at_once(told):
    wave = traffic()
    when = in_high_phase(wave, 13)
    for line in ("SCL", "SDA"):
        wave.spike(line, when, 63)
    assert told(wave, 16 * MHZ) == {("i2c.glitch", "warning")}


@pytest.mark.parametrize(
    ("width", "rate", "rule"), [(63, 16 * MHZ, "i2c.glitch"), (90, 100 * MHZ, "i2c.spike")]
)
@pytest.mark.parametrize("edges", [slice(None), slice(0, None, 2), slice(1, None, 2)])
def test_ringing_at_every_edge_is_noise_and_no_fast_clock(width, rate, rule, edges, told):
    wave = traffic()
    for edge in wave.edges["SCL"][edges]:
        wave.spike("SCL", edge + width + 5, width - 1)
    assert {name for name, _ in told(wave, rate)} == {rule}
    assert values(wave, rate) == BYTES


@pytest.mark.parametrize("width", [40, 63, 300])
@pytest.mark.parametrize("rate", [16 * MHZ, 100 * MHZ])
def test_the_handover_of_sda_after_an_acknowledge_is_nothing(width, rate, told):
    wave = traffic()
    wave.spike("SDA", wave.edges["SCL"][18] + 100, width)
    assert told(wave, rate) == set()


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"high": 120, "low": 2500}, "i2c.t-high"),
        ({"high": 2500, "low": 120, "su_dat": 110}, "i2c.t-low"),
        ({"high": 100, "low": 140, "su_dat": 110}, "i2c.f-scl"),
        ({"buf": 120}, "i2c.t-buf"),
        ({"hd_sta": 120}, "i2c.t-hd-sta"),
        ({"su_sto": 120}, "i2c.t-su-sto"),
    ],
)
@pytest.mark.parametrize("after_legal_traffic", [False, True])
def test_a_real_breach_does_not_pass_for_noise(change, rule, after_legal_traffic, told):
    wave = traffic() if after_legal_traffic else I2c()
    wave.timing = replace(FAST, **change)
    for data in SETS:
        wave.write(LTC, *data)
    found = told(wave, 24 * MHZ)
    assert (rule, "error") in found
    assert not {"i2c.glitch", "i2c.spike", "i2c.early-data"} & {name for name, _ in found}


def test_a_missing_delay_in_one_clock_of_each_byte_is_a_short_high_time(told):
    wave = I2c(STANDARD)
    wave.start()
    for value in (LTC << 1, *SETS[0]):
        wave.bits(*(value >> shift & 1 for shift in range(7, -1, -1)))
        wave.timing = replace(STANDARD, high=150)
        wave.bits(0)
        wave.timing = STANDARD
    wave.stop()
    assert told(wave, 24 * MHZ) == {("i2c.t-high", "error")}


def test_a_legal_change_of_speed_at_a_low_rate_is_no_noise():
    wave = I2c()
    for wave.timing in (STANDARD, FAST_PLUS) * 4:
        wave.write(0x48, 0x55, 0xAA)
    assert {each.rule for each in checked(wave, 3 * MHZ).findings if each.rule.startswith("i2c.")} == set()


@pytest.mark.parametrize(("lead", "megahertz"), [(20, 100), (50, 100), (30, 24), (30, 8)])
def test_early_data_is_data(lead, megahertz, told):
    wave = traffic(replace(FAST, su_dat=FAST.low + lead, high=1137))
    assert told(wave, megahertz * MHZ) == {("i2c.early-data", "warning")}
    assert values(wave, megahertz * MHZ) == BYTES


def test_a_repeated_start_whose_hold_is_one_sample_stays_a_start(told):
    wave = I2c(replace(STANDARD, hd_sta=1000))
    wave.write(0x48, 0x01, stop=False)
    wave.write(LTC, *SETS[0])
    assert "i2c.early-data" not in {name for name, _ in told(wave, MHZ)}
    assert values(wave, MHZ) == list(SETS[0])


@pytest.mark.parametrize(
    ("scl", "sda", "words"),
    [(0, 1, "SCL stays low"), (1, 0, "clock SCL until SDA rises"), (0, 0, "SCL and SDA stay low")],
)
def test_a_hang_in_mid_capture_is_told_with_its_length_and_its_cure(scl, sda, words, told):
    wave = traffic()
    for seconds in (0.2, 1.5):
        wave.write(0x48, 0x01, stop=False)
        wave.bits(1, 0, 1)
        wave.set("SDA", sda, US)
        wave.set("SCL", scl, seconds * 1000 * MS)
        wave.set("SCL", 0, 2 * US)
        wave.stop()
    assert told(wave, 8 * MHZ) == {("i2c.stuck-low", "warning")}
    found = finding(wave, "i2c.stuck-low")
    assert (found.count, found.measured_s) == (2, pytest.approx(1.5, abs=1e-5))
    assert words in found.message


@pytest.mark.parametrize("order", [("SCL", "SDA"), ("SDA", "SCL")])
def test_after_a_loss_of_power_nothing_is_known(order, told):
    wave = traffic()
    for level, time in ((0, 300 * MS), (1, MS)):
        for line in order:
            wave.set(line, level, 30 * US)
        wave.wait(time)
    later = wave.now / 1e9
    wave.write(LTC, 1, 2, 3)
    assert told(wave, 8 * MHZ) == {("capture.power-loss", "note")}
    assert [len(device(wave, at)["registers"]) for at in (400e-6, later, None)] == [3, 0, 3]


@pytest.mark.parametrize("code", [0x04, 0x07])
def test_high_speed_traffic_is_held_to_no_table_until_its_stop(code, told):
    wave = traffic()
    for _ in range(3):
        wave.write(code, acked=0, stop=False)
        wave.timing = HIGH_SPEED
        wave.write(0x48, 0x00, stop=False)
        wave.read(0x48, 0x12, 0x34)
        wave.timing = FAST
    assert told(wave, 100 * MHZ) == set()
    wave.timing = HIGH_SPEED
    wave.write(0x48, 0x00)
    assert ("i2c.f-scl", "warning") in told(wave, 100 * MHZ)


@pytest.mark.parametrize("stop", [False, True])
def test_a_bus_clear_is_no_cut_off_transfer(stop, told):
    wave = I2c()
    for _ in range(9):
        wave.set("SCL", 0, 5 * US)
        wave.set("SCL", 1, 5 * US)
    if stop:
        wave.set("SCL", 0)
        wave.stop()
    wave.write(LTC, *SETS[0])
    assert told(wave, 8 * MHZ) == set()
