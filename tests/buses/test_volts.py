"""What volts add. The traces are synthesized RC edges, whose 30% to 70% time is RC ln(7/3)."""

import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest

from cases.table import LTC, ltc, sc644
from cases.volts import IN_VOLTS, in_memory, scoped, slow_ltc, spif
from ledlint import LedlintError
from ledlint.commands.decode import Traffic, bus_rows
from ledlint.readers import open_capture
from scope import Scope
from support import CAPTURES, accesses, analysed, captured, checked, faults, finding
from synth import FAST, FAST_PLUS, MHZ, STANDARD, US, I2c, I2cTiming, Matrix

WEAK_PULL_UPS = CAPTURES / "is31fl3733_weak_pull_ups.sr"


def timing(capture, **options):
    return {row.rule: row for row in checked(capture, **options).timing}


def messages(source):
    return [
        (row["address"], row["read"], row["acked"], row["data"])
        for row in bus_rows(Traffic(analysed(source), True))
    ]


def busy_matrix(speed):
    wave = Matrix(speed, lead=20 * US)
    wave.reset()
    wave.send(0x00, 0x01, 0x55)
    return wave


@pytest.mark.parametrize("rule", IN_VOLTS)
def test_each_rule_trips_alone_and_its_legal_neighbour_is_clean(rule):
    found = {(each.rule, each.severity) for each in checked(IN_VOLTS[rule](True)).findings}
    assert {each for each in found if each[1] != "note"} == {(rule, "error")}
    assert faults(IN_VOLTS[rule](False)) == set()


@pytest.mark.parametrize(("high", "full_scale"), [(1.8, 2.56), (3.3, 5.12), (5.0, 8.0)])
@pytest.mark.parametrize(
    ("ohms", "farads", "rate"), [(1e3, 100e-12, 500), (4.7e3, 100e-12, 100), (10e3, 100e-12, 50)]
)
def test_rc_edges_are_measured_to_5_percent_through_noise_and_8_bit_steps(
    ohms, farads, rate, high, full_scale
):
    true_ns = ohms * farads * math.log(7 / 3) * 1e9
    how = {"high": high, "noise": high / 100, "full_scale": full_scale}
    found = timing(scoped(slow_ltc(), rate * MHZ, rise=true_ns, fall=true_ns, **how))
    for rule in ("i2c.t-r", "i2c.t-f"):
        assert (found[rule].min_s, found[rule].max_s) == pytest.approx((true_ns * 1e-9,) * 2, rel=0.05)


def filtered(traces, samples):
    """As an instrument whose own edge takes so many samples from 30% to 70%."""
    kernel = np.exp(-0.5 * (np.arange(-12, 13) / (samples / 1.049)) ** 2)
    return {
        name: np.convolve(np.pad(volts, 12, "edge"), kernel / kernel.sum(), "valid").astype(np.float32)
        for name, volts in traces.items()
    }


@pytest.mark.parametrize("seed", range(6))
def test_a_bus_on_its_limits_never_fails_at_any_rate(seed):
    """The LTC3209's table. An RC edge passes 30% after 0.42 of its 30% to 70% time, and 70% after 1.42."""
    judged = 0
    for chance in (random.Random(seed * 100 + number) for number in range(12)):
        rise, fall = chance.choice([(300, 20), (300, 300), (100, 20), (20, 300)])
        up, down = (0.421 * rise, 1.421 * rise), (0.421 * fall, 1.421 * fall)
        low, high = math.ceil(1300 + down[1] - up[0]), math.ceil(600 + up[1] - down[0])
        wave = ltc(
            timing=I2cTiming(
                low=max(low, 2500 - high),
                high=high,
                su_dat=math.ceil(100 + max(up[1], down[1]) - up[0]),
                hd_sta=600 + fall,
                su_sto=600 + rise,
            )
        )
        rate = round(10 ** chance.uniform(6.3, 9))
        scope = Scope(rate, rise=rise, fall=fall, noise=chance.choice([0, 0.02, 0.08]), seed=seed)
        traces = replace(scope, full_scale=chance.choice([0, 5.12, 20.48])).traces(wave)
        if rate > 10 * MHZ and chance.random() < 0.5:
            traces = filtered(traces, 2.3)
        try:
            result = checked(in_memory(traces, rate), scl="SCL", sda="SDA")
        except LedlintError:
            continue
        judged += 1
        assert [each.message for each in result.findings if each.severity == "error"] == [], (rate, scope)
    assert judged >= 10


@pytest.mark.parametrize(("rate", "verdict"), [(5, "unresolved"), (10, "unresolved"), (50, "fail")])
def test_an_edge_of_a_few_samples_proves_nothing(rate, verdict):
    assert timing(scoped(slow_ltc(), rate * MHZ, rise=420))["i2c.t-r"].verdict == verdict


def test_an_edge_of_a_few_samples_can_pass():
    assert timing(scoped(slow_ltc(), 12 * MHZ, rise=100))["i2c.t-r"].verdict == "pass"


def test_the_other_intervals_lie_between_30_and_70_percent():
    """A rise of 250 ns passes 30% after 105 ns and 70% after 355; a fall of 100, after 142 and 42."""
    wave = I2c(I2cTiming(low=3000, high=3000, su_dat=2000, hd_sta=2500, su_sta=2600, su_sto=2700, buf=5000))
    for stop in (True, False, True):
        wave.write(LTC, 0x55, 0x11, 0x01, stop=stop)
    found = timing(scoped(wave, 200 * MHZ, rise=250, fall=100, noise=0, full_scale=0))
    expected = {
        "f-scl": 6000,
        "t-low": 3000 - 142 + 105,
        "t-high": 3000 - 355 + 42,
        "t-buf": 5000 - 355 + 42,
        "t-hd-sta": 2500 - 142 + 42,
        "t-su-sta": 2600 - 355 + 42,
        "t-su-sto": 2700 - 355 + 105,
        "t-su-dat": 2000 - 355 + 105,
        "t-hd-dat": 1000 - 142 + 42,
    }
    assert {name: found[f"i2c.{name}"].min_s * 1e9 for name in expected} == pytest.approx(expected, abs=6)


def test_a_high_time_that_only_the_middle_of_its_edges_would_pass_fails():
    wave = ltc(timing=I2cTiming(low=2000, high=870, su_dat=1200))
    assert faults(scoped(wave, 200 * MHZ, rise=280)) == {"i2c.t-high"}


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("f-scl", {"low": 1400, "high": 900, "su_dat": 700}),
        ("t-low", {"low": 1100, "high": 1600, "su_dat": 700}),
        ("t-buf", {"buf": 1000}),
        ("t-hd-sta", {"hd_sta": 400}),
        ("t-su-sta", {"su_sta": 400}),
        ("t-su-sto", {"su_sto": 400}),
        ("t-su-dat", {"su_dat": 70}),
    ],
)
def test_a_breach_is_counted_as_in_a_logic_capture(rule, change):
    wave = I2c(replace(FAST, **change))
    for stop in (True, False, True):
        wave.write(LTC, 0x55, 0x11, 0x01, stop=stop)
    analog, logic = scoped(wave, 200 * MHZ, rise=10, fall=10), captured(wave, 200 * MHZ)
    assert faults(analog) == faults(logic)
    assert finding(analog, f"i2c.{rule}").count == finding(logic, f"i2c.{rule}").count


def test_the_cure_for_a_slow_rise_says_how_far_the_pull_up_must_shrink_on_each_line():
    wave = slow_ltc()
    traces = Scope(50 * MHZ, rise=100).traces(wave) | {"SDA": Scope(50 * MHZ, rise=880).traces(wave)["SDA"]}
    found = finding(in_memory(traces, 50 * MHZ), "i2c.t-r")
    assert re.search(
        r"SDA rise time is .* maximum is 300 ns\. The pull-up's resistance must be lower by a factor of 3\b",
        found.message,
    )
    assert (found.chip, found.measured_s, found.limit_s) == (
        "ltc3209-1",
        pytest.approx(880e-9, rel=0.05),
        3e-7,
    )


@pytest.mark.parametrize(
    ("speed", "expected"), [(FAST, set()), (replace(FAST_PLUS, high=600, su_sta=600), {"i2c.t-r"})]
)
def test_a_chip_with_two_modes_is_held_to_the_rise_time_of_the_one_that_the_message_needs(speed, expected):
    """300 ns in Fast-mode, 120 ns in Fast-mode Plus."""
    assert faults(scoped(busy_matrix(speed), 200 * MHZ, rise=170)) == expected


@pytest.mark.parametrize(("rise", "expected"), [(900, None), (1200, "warning")])
def test_another_device_is_held_to_the_standard_for_its_speed(rise, expected):
    wave = I2c(replace(STANDARD, low=7000, high=7000, su_sto=7000, su_dat=5000))
    wave.write(0x68, 0x00, 0x55)
    found = checked(scoped(wave, 50 * MHZ, rise=rise)).findings
    assert {each.severity for each in found if each.rule == "i2c.t-r"} == {expected} - {None}


def with_acknowledge_at(volts, wave, scope):
    """The chip holds SDA at this level from the fall before each ninth clock to the fall after it."""
    falls, steps = wave.edges["SCL"][::2], scope.steps(wave, "SDA")
    for start, end in zip(falls[8::9], falls[9::9], strict=False):
        after = max(step for step in steps if step[0] <= end + 1500)
        steps = [step for step in steps if not start < step[0] <= end + 1500]
        steps += [(start + 100, volts, 50), (end + 100, *after[1:])]
    traces = scope.traces(wave)
    return traces | {"SDA": scope.trace(sorted(steps), wave.now, 1)}


@pytest.mark.parametrize("share", [0.1, 0.22, 0.28, 0.3, 0.36, 0.45, 0.5, 0.6])
@pytest.mark.parametrize("rate", [10 * MHZ, 100 * MHZ])
def test_a_weak_acknowledge_is_named_and_is_neither_a_nack_nor_a_slow_edge(share, rate):
    wave = ltc(0x41, 0x01, 0x00, timing=STANDARD)
    capture = in_memory(with_acknowledge_at(3.3 * share, wave, Scope(rate)), rate)
    assert messages(capture) == [(LTC, False, True, [0x41, 0x01, 0x00])]
    assert faults(capture) == ({"i2c.v-il"} if share > 0.3 else set())
    if share > 0.3:
        found = finding(capture, "i2c.v-il")
        level = float(re.search(r"an acknowledge stays at ([\d.]+) V", found.message)[1])
        assert (found.count, level) == (4, pytest.approx(3.3 * share, abs=0.04))


@pytest.mark.parametrize(("how", "expected"), [("all", {"i2c.v-il"}), ("acknowledge", set())])
def test_the_chips_own_levels_hold_for_what_it_receives(how, expected):
    """The IS31FL3733 needs 20% of the supply, and a master 30%."""
    wave, scope = Matrix(STANDARD), Scope(20 * MHZ)
    wave.send(0xFE, 0xC5)
    traces = replace(scope, low=0.85).traces(wave) if how == "all" else with_acknowledge_at(0.85, wave, scope)
    assert faults(in_memory(traces, scope.rate)) == expected


@pytest.mark.parametrize("rise", [350, 450, 600, 750])
def test_a_busy_bus_with_weak_pull_ups_is_measured_against_the_supply_that_its_rests_show(rise):
    wave = Matrix(FAST, lead=5 * US)
    wave.page(1)
    wave.send(0, *range(40))
    assert timing(scoped(wave, 100 * MHZ, rise=rise))["i2c.t-r"].max_s == pytest.approx(rise * 1e-9, rel=0.05)


def rise_that_reaches(share, time):
    return time * math.log(7 / 3) / -math.log(1 - share)


@pytest.mark.parametrize("share", [0.38, 0.45, 0.5, 0.55, 0.58, 0.6, 0.64])
def test_a_clock_that_never_reaches_70_percent_is_still_decoded(share):
    wave = ltc(timing=I2cTiming(low=3000, high=1300, su_dat=2900, su_sto=9000, buf=60 * US))
    slow = Scope(50 * MHZ, rise=rise_that_reaches(share, 1300)).traces(wave)
    capture = in_memory(Scope(50 * MHZ).traces(wave) | {"SCL": slow["SCL"]}, 50 * MHZ)
    assert messages(capture) == [(LTC, False, True, [0x40, 0, 0])]
    assert faults(capture) - {"i2c.t-high"} == {"i2c.t-r", "i2c.v-ih"}


@pytest.mark.parametrize(("peak_v", "expected"), [(1.3, {"sempulse.v-ih"}), (1.7, set()), (2.0, set())])
def test_spif_on_a_weak_pull_up_is_counted_right_and_held_to_1_6_volts(peak_v, expected):
    wave = sc644((1, 25), (0, 47), low=5 * US, high=5 * US)
    capture = scoped(wave, 10 * MHZ, rise=rise_that_reaches(peak_v / 3.3, 5 * US))
    assert [(row["register"], row["value"]) for row in accesses(capture)] == [(1, 25), (0, 47)]
    assert faults(capture) == expected


@pytest.mark.parametrize("noise", [0.05, 0.15, 0.25])
def test_noise_makes_no_edges(noise):
    wave = busy_matrix(STANDARD)
    capture = scoped(wave, 100 * MHZ, rise=280, fall=100, noise=noise)
    assert {each.name: each.edges for each in checked(capture).channels} == {
        name: len(edges) for name, edges in wave.edges.items()
    }
    assert faults(capture) == set()


@pytest.mark.parametrize(
    ("level", "noise", "echo"), [(3.3, 0.1, 0), (0, 0.2, 0), (3, 0.01, 0.1), (0, 0.01, 0.06)]
)
def test_a_line_with_noise_or_crosstalk_alone_has_no_edges(level, noise, echo):
    wave = slow_ltc()
    traces = Scope(20 * MHZ).traces(wave)
    traces["CH3"] = Scope(20 * MHZ, noise=noise).trace([(0, level, 1)], wave.now) + echo * traces["SCL"]
    assert [each.name for each in checked(in_memory(traces, 20 * MHZ)).channels] == ["SCL", "SDA"]


@pytest.mark.parametrize(("gain", "offset"), [(0.1, 0), (10, 0), (1, -1.65)])
def test_a_wrong_probe_factor_or_ac_coupling_is_no_error(gain, offset):
    for wave, rate in ((slow_ltc(), 50 * MHZ), (spif(), 4 * MHZ)):
        traces = {name: volts * gain + offset for name, volts in Scope(rate, low=0.1).traces(wave).items()}
        capture = in_memory(traces, rate)
        assert len(accesses(capture)) == len(accesses(wave))
        assert [each for each in checked(capture).findings if each.severity == "error"] == []


def test_a_wrong_probe_factor_on_one_line_is_no_error():
    traces = Scope(50 * MHZ).traces(slow_ltc())
    assert faults(in_memory(traces | {"SDA": traces["SDA"] / 10}, 50 * MHZ)) == {"capture.rests-on-guess"}


def test_a_long_capture_gives_each_edge_once():
    wave = I2c(STANDARD)
    for value in range(12):
        wave.write(LTC, value, 0, 0)
    found = checked(scoped(wave, 250 * MHZ, rise=500)).findings
    rises = sorted(len(edges) // 2 for edges in wave.edges.values())
    assert sorted(each.count for each in found if each.rule == "i2c.t-r") == rises


def test_sempulse_is_decoded_and_checked_as_ever():
    capture = scoped(sc644((1, 5), (3, 7), (0, 20)), 10 * MHZ)
    assert [(row["register"], row["value"]) for row in accesses(capture)] == [(1, 5), (3, 7), (0, 20)]
    assert faults(capture) == {"sc644.no-such-register"}


def test_a_logic_capture_gets_no_new_rows_or_notes():
    result = checked(busy_matrix(FAST))
    assert (result.findings, result.assumptions) == ([], [])
    assert {"i2c.t-r", "i2c.t-f"}.isdisjoint(row.rule for row in result.timing)


def test_the_report_draws_the_trace_with_its_thresholds_and_the_measured_time(cli, tmp_path):
    cli("report", WEAK_PULL_UPS, "--no-config", "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    drawing = re.search(r'<svg class="waveform".*?</figure>', page, re.DOTALL)[0]
    assert re.search(
        r">30% 0\.99 V<.*>70% 2\.31 V<.*>limit 300 ns<.*>measured (59|60)\d.\d ns<", drawing, re.DOTALL
    )
    points = np.array(re.search(r'class="trace" d="M([^"]*)"', drawing)[1].split(), float).reshape(-1, 2)
    guides = [float(y) for y in re.findall(r'<line class="guide" x2="100%" y1="([\d.]+)"', drawing)]
    bracket = re.findall(r'class="bracket" d="M([\d.]+) [^H]*H([\d.]+)', drawing)[-1]
    assert np.interp(np.array(bracket, float), *points.T) == pytest.approx(guides, abs=2)


def test_the_tektronix_csv_and_its_session_agree(real_data):
    captures = [
        open_capture(str(real_data / "analog" / f"sigrokproject__DS1307Z_RTC.{end}")) for end in ("csv", "sr")
    ]
    assert messages(captures[0]) == messages(captures[1])
    assert {message[:3] for message in messages(captures[0])} == {(0x68, False, True), (0x68, True, True)}
    for capture in captures:
        row = timing(capture)["i2c.t-r"]
        assert (capture.samplerate, row.verdict) == (50 * MHZ, "pass")
        assert 55e-9 < row.min_s < row.max_s < 82e-9
        assert faults(capture) == {"capture.no-chip"}


@pytest.mark.parametrize(
    ("name", "addresses"),
    [
        ("chris-heo__exampledata_analog_0.bin.gz", {0x39, 0x41, 0x60}),
        ("RichardvanRijn__Data_Dump_I2C_Vindstyrka.sr", {0x69}),
    ],
)
def test_coarse_real_traces_decode_and_raise_no_alarm(name, addresses, real_data):
    result = checked(open_capture(str(real_data / "analog" / name)))
    assert {each.address for each in result.addresses if each.answered == each.messages} == addresses
    assert {each.rule for each in result.findings} == {"capture.no-chip", "capture.undersampled"}
