import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import make
from cases.table import LTC, ltc, sc644
from ledlint import LedlintError
from ledlint.readers import Edges
from support import InMemory, captured, checked, faults, finding
from synth import FAST_PLUS, MHZ, MS, SECOND, STANDARD, US, I2c, I2cTiming, Matrix, SemPulse

RATES = st.sampled_from([1, 2, 4, 8, 12, 16, 24, 25, 48, 100, 500]).map(
    lambda each: each * MHZ
) | st.integers(MHZ, 500 * MHZ)
PHASES = st.integers(0, 999).map(lambda each: Fraction(each, 1000))

# Typed from the datasheets, in nanoseconds.
NAMES = ("period", "low", "high", "buf", "hd_sta", "su_sta", "su_sto", "su_dat")
TABLES = {
    ("ltc3209", "fast-plus"): (2500, 1300, 600, 1300, 600, 600, 600, 100),
    ("is31fl3733", "fast"): (2500, 1300, 700, 1300, 600, 600, 600, 100),
    ("is31fl3733", "fast-plus"): (1000, 500, 260, 500, 260, 260, 260, 50),
}
I2C_LIMITS = st.sampled_from(
    [(*key, name, limit) for key, row in TABLES.items() for name, limit in zip(NAMES, row, strict=True)]
)
SEMPULSE_LIMITS = st.sampled_from(
    [
        ("t-su", MS, -1),
        ("t-hi", 750, -1),
        ("t-hi", 250 * US, 1),
        ("t-lo", 750, -1),
        ("t-lo", 250 * US, 1),
        ("t-holda", 5 * MS, 1),
    ]
)


def over_two_samples(rate):
    return 2 * SECOND // rate + 1


def i2c_with(chip, name, time):
    roomy = I2cTiming(low=6000, high=6000, su_dat=3000, hd_sta=6000, su_sta=6000, su_sto=6000, buf=9000)
    changes = {name: time, "su_dat": min(time, 3000) if name in ("low", "su_dat") else 3000}
    if name == "period":
        changes = {"low": time * 6 // 10, "high": time - time * 6 // 10, "su_dat": time * 3 // 10}
    wave = I2c(replace(roomy, **changes))
    for stop in (True, False, True):
        wave.write(*((LTC, 0x55, 0x11, 0x01) if chip == "ltc3209" else (0x50, 0xFE, 0xC5)), stop=stop)
    return wave


def errors(wave, rate, phase, **options):
    try:
        found = checked(captured(wave, rate, phase), **options).findings
    except LedlintError:
        return set()
    return {each.rule for each in found if each.severity == "error"}


@settings(max_examples=600)
@given(I2C_LIMITS, RATES, PHASES)
def test_i2c_timing_on_its_limit_never_fails(limit, rate, phase):
    chip, mode, name, time = limit
    assert errors(i2c_with(chip, name, time), rate, phase, i2c_mode=mode) == set()


@settings(max_examples=600)
@given(I2C_LIMITS, RATES, PHASES)
def test_i2c_timing_over_two_samples_short_always_fails(limit, rate, phase):
    chip, mode, name, time = limit
    # What is left must still be a pulse that the analyzer sees and the spike filter keeps.
    least = (60 + SECOND // rate + 1) * (3 if name == "period" else 1) if name != "su_dat" else 0
    if time - over_two_samples(rate) >= least:
        rule = "i2c.f-scl" if name == "period" else "i2c.t-" + name.replace("_", "-")
        assert rule in errors(i2c_with(chip, name, time - over_two_samples(rate)), rate, phase, i2c_mode=mode)


def sempulse_with(name, time):
    wave = SemPulse(low=5 * US, high=5 * US)
    wave.shut_down(10 * MS)
    wave.wake(time if name == "t-su" else 2 * MS)
    if name != "t-su":
        setattr(wave, {"t-hi": "high", "t-lo": "low", "t-holda": "hold"}[name], time)
    wave.write(5, 3)
    wave.write(1, 20)
    wave.wait(6 * MS)
    return wave


@settings(max_examples=400)
@given(SEMPULSE_LIMITS | st.just(("t-holda", 500 * US, -1)), RATES, PHASES)
def test_sempulse_timing_on_its_limit_never_fails(limit, rate, phase):
    assert errors(sempulse_with(*limit[:2]), rate, phase) == set()


@settings(max_examples=400)
@given(SEMPULSE_LIMITS, RATES, PHASES)
def test_sempulse_timing_over_two_samples_beyond_always_fails(limit, rate, phase):
    name, time, direction = limit
    time += direction * over_two_samples(rate)
    if time > SECOND / rate:
        assert f"sempulse.{name}" in errors(sempulse_with(name, time), rate, phase)


@given(RATES, PHASES)
def test_a_hold_that_is_too_short_is_a_long_high(rate, phase):
    assert "sempulse.t-hi" in errors(sempulse_with("t-holda", 500 * US - over_two_samples(rate)), rate, phase)


@pytest.mark.parametrize(
    ("low", "verdict"), [(1280, "fail"), (1290, "unresolved"), (1300, "unresolved"), (1310, "pass")]
)
def test_the_three_verdicts(low, verdict):
    (row,) = (
        row for row in checked(i2c_with("ltc3209", "low", low), 100 * MHZ).timing if row.rule == "i2c.t-low"
    )
    assert (row.verdict, row.resolution_s, row.limit_min_s) == (verdict, 1e-8, 1.3e-6)
    assert (row.min_s, row.max_s, row.margin_s) == pytest.approx(
        (low * 1e-9, low * 1e-9, (low - 1300) * 1e-9), abs=1e-15
    )


def part(rows, start, end):
    first, beyond = rows.samples.searchsorted(start, "right") - 1, rows.samples.searchsorted(end)
    return Edges(np.maximum(rows.samples[first:beyond] - start, 0), rows.levels[first:beyond], end - start)


def busy_sc644():
    return sc644(
        (0x0A, 1), (2, 31), (1, 4), (9, 7), (0, 0x3F), (1, 5), (5, 15), (6, 7), (8, 0), (7, 3), hold=500 * US
    )


def short_matrix():
    wave = Matrix(FAST_PLUS)
    wave.reset()
    wave.send(0x00, 0x01, 0x20)
    wave.page(1)
    wave.send(0xBE, 0xFD, 0x07)
    wave.page(0)
    wave.send(0x17, 0xFF)
    return wave


@pytest.mark.parametrize(
    ("build", "rate"),
    [
        (busy_sc644, 4 * MHZ),
        (short_matrix, 24 * MHZ),
        *(make.CAPTURES[f"{chip}_clean.sr"] for chip in ("sc644", "ltc3209", "is31fl3733")),
    ],
)
def test_a_legal_capture_cut_anywhere_raises_no_error(build, rate):
    wave = build()
    rows = wave.rows(rate)
    # Between two edges only time passes, so cuts beside each edge and midway stand for all the rest.
    edges = rows.samples[1:]
    cuts = sorted({*edges.tolist(), *(edges - 1).tolist(), *((edges[1:] + edges[:-1]) // 2).tolist()} - {0})
    step = math.ceil(len(cuts) / 200)
    chooser, judged = random.Random(1), 0
    for cut in cuts[::step]:
        for start, end in ((cut, rows.end), (0, cut), sorted((cut, chooser.choice(cuts) + 1))):
            if step > 1 and end - start > rate // 50:
                end = start + rate // 50
            try:
                result = checked(InMemory(wave.first, rate, part(rows, start, max(end, start + 1))))
            except LedlintError:
                continue
            judged += 1
            assert [each for each in result.findings if each.severity == "error"] == [], (start, end)
    assert judged > len(cuts) // step


def test_an_eeprom_at_50h_is_no_led_driver_even_if_it_writes_to_fdh():
    wave = I2c()
    wave.write(0x50, 0xFD, 0x01, 0x02)
    wave.write(0x50, 0xFE, 0x12)
    wave.write(0x50, 0xC8, 0x00)
    assert faults(wave) == {"capture.no-chip"}
    assert "--chip is31fl3733@50" in finding(wave, "capture.no-chip").message
    assert "is31fl3733.no-such-register" in faults(wave, chip="is31fl3733")


def test_traffic_before_a_chip_is_recognised_is_checked_too():
    wave = Matrix()
    wave.send(0xC8, 0x00)
    wave.page(1)
    assert faults(wave) == {"is31fl3733.no-such-register"}


def test_a_device_at_1bh_that_answers_a_read_is_no_ltc3209():
    wave = ltc(0x01, 0x00, 0x30)
    wave.read(LTC, 0x12)
    assert faults(wave) == {"capture.no-chip"}


@pytest.mark.parametrize("reading", [False, True])
def test_an_address_scan_is_neither_a_device_nor_an_error(reading):
    def scan(wave, present):
        for address in range(0x08, 0x78):
            if reading:
                wave.read(address, *[0] * (address in present), acked=address in present)
            else:
                wave.write(address, acked=address in present)
        return wave

    assert checked(scan(I2c(), {0x50})).devices == []
    assert faults(scan(ltc(), {LTC} if not reading else set())) == set()


def test_other_devices_are_held_to_the_standard_for_their_speed_as_warnings():
    wave = ltc()
    wave.timing = replace(STANDARD, low=4000, high=7000, su_dat=2000)
    wave.write(0x68, 0x00)
    found = finding(wave, "i2c.t-low")
    assert (found.severity, found.address, found.chip, found.limit_s) == ("warning", 0x68, None, 4.7e-6)


def test_a_repeated_fault_is_one_finding_with_its_first_place_and_worst_value():
    wave = ltc(timing=I2cTiming(low=1200, high=1500, su_dat=600))
    wave.timing = I2cTiming(low=1000, high=1600, su_dat=600)
    wave.write(LTC, 1, 0, 0)
    found = finding(wave, "i2c.t-low", 100 * MHZ)
    assert (found.count, found.start_sample, found.end_sample, found.measured_s) == (74, 10110, 10230, 1e-6)
