"""Traces with a wrong probe factor, clipped, or taken in peak-detect mode. All are synthesized."""

from functools import cache

import numpy as np
import pytest

from cases.table import ltc
from cases.volts import in_memory, spif
from ledlint import LedlintError
from ledlint.readers import open_capture
from scope import Scope
from support import accesses, analysed, checked, faults
from synth import MHZ, STANDARD

RATE = 25 * MHZ
WAVE = ltc(0x41, 0x02, 0x00, timing=STANDARD)
# The LTC3209 allows rises of 300 ns.
SLOW, QUICK = 450, 120


@cache
def traces(rise, high=3.3, noise=0.015, rate=RATE):
    return Scope(rate, high=high, rise=rise, noise=noise, full_scale=8 if noise else 0).traces(WAVE)


def changed(change, rise, vdd=None, **how):
    return in_memory({name: change(volts) for name, volts in traces(rise, **how).items()}, RATE, vdd)


def errors(capture):
    return {each.rule for each in checked(capture).findings if each.severity == "error"}


def doubts(capture):
    return " ".join(each.sentence() for each in analysed(capture).guesses() if not each.is_sure)


@pytest.mark.parametrize("has_vdd", [False, True])
@pytest.mark.parametrize("high", [3.3, 5.0])
@pytest.mark.parametrize("gain", [0.1, 10, 100])
def test_a_wrong_probe_factor_is_named_and_changes_no_error(gain, high, has_vdd):
    slow, quick = (
        changed(lambda volts: volts * gain, rise, (has_vdd and high) or None, high=high)
        for rise in (SLOW, QUICK)
    )
    assert (errors(slow), errors(quick)) == ({"i2c.t-r"}, set())
    assert "probe" in doubts(quick)
    assert faults(quick) == ({"capture.rests-on-guess"} if gain < 1 else set())


@pytest.mark.parametrize("gain", [5, 20, 50])
def test_another_probe_factor_does_not_hide_a_slow_rise(gain):
    slow, quick = (changed(lambda volts: volts * gain, rise, 3.3) for rise in (SLOW, QUICK))
    assert faults(slow) & {"i2c.t-r", "capture.rests-on-guess"}
    assert errors(quick) == set()


@pytest.mark.parametrize("noise", [0, 0.015, 0.05])
@pytest.mark.parametrize("vdd", [None, 3.3])
@pytest.mark.parametrize("top", [1.6, 2.0, 2.4, 2.8, 3.0])
def test_clipping_at_the_top_neither_hides_a_slow_rise_nor_makes_an_error(top, vdd, noise):
    slow, quick = (
        changed(lambda volts: np.minimum(volts, top), rise, vdd, noise=noise) for rise in (SLOW, QUICK)
    )
    assert errors(slow) == {"i2c.t-r"} or "capture.rests-on-guess" in faults(slow)
    assert not [row for row in checked(slow).timing if row.rule == "i2c.t-r" and row.verdict == "pass"]
    # Without noise, an edge that is cut after two samples is the same as a simulator's step to that level.
    assert errors(quick) == set() or (top, noise) == (1.6, 0)


@pytest.mark.parametrize("top", [2.4, 4])
@pytest.mark.parametrize("bottom", [0, 0.3, 0.7, 1.0, 1.4])
def test_clipping_at_the_bottom_neither_hides_a_slow_rise_nor_makes_an_error(bottom, top):
    slow, quick = (changed(lambda volts: np.clip(volts, bottom, top), rise) for rise in (SLOW, QUICK))
    assert errors(slow) == {"i2c.t-r"} or "capture.rests-on-guess" in faults(slow)
    # So narrow a slice keeps neither noise nor two samples of an edge, and so no sign of its clipping.
    assert errors(quick) == set() or (bottom, top) == (1.4, 2.4)


@pytest.mark.parametrize("noise", [0, 0.003, 0.015, 0.08])
@pytest.mark.parametrize("full_scale", [0, 5.12, 20.48])
@pytest.mark.parametrize("rise", [30, 200, 900])
def test_a_whole_trace_raises_no_doubt(rise, full_scale, noise):
    capture = in_memory(Scope(RATE, rise=rise, noise=noise, full_scale=full_scale).traces(WAVE), RATE)
    assert capture.samplerate == RATE
    assert "clipped" not in doubts(capture)


def peak_detected(volts, samples, order, skipped):
    buckets = volts[: len(volts) // samples * samples].reshape(-1, samples)
    return np.column_stack((buckets.min(axis=1), buckets.max(axis=1))[::order]).ravel()[skipped:]


@pytest.mark.parametrize(("order", "skipped"), [(1, 0), (1, 1), (-1, 0)])
@pytest.mark.parametrize("samples", [4, 10, 20, 50, 100])
def test_peak_detection_makes_no_finding(samples, order, skipped):
    def capture(rise):
        fine = traces(rise, rate=250 * MHZ)
        pairs = {name: peak_detected(volts, samples, order, skipped) for name, volts in fine.items()}
        return in_memory(pairs, 500 * MHZ // samples)

    assert faults(capture(QUICK)) == set()
    assert len(accesses(capture(QUICK))) == len(accesses(WAVE))
    if samples <= 10:
        assert errors(capture(SLOW)) == {"i2c.t-r"}


def test_an_envelope_beside_the_samples_is_passed_over(tmp_path):
    rows = enumerate(zip(*(volts.tolist() for volts in traces(QUICK).values()), strict=True))
    path = tmp_path / "T0000.CSV"
    path.write_text(
        "TIME,CH1,CH1 Peak Detect,CH2\n"
        + "".join(
            f"{row / RATE:.8f},{scl:.2f},{scl + 0.2 * (-1) ** row:.2f},{sda:.2f}\n"
            for row, (scl, sda) in rows
        )
    )
    capture = open_capture(str(path))
    assert (capture.channels, capture.samplerate) == (["CH1", "CH2"], RATE)


def test_a_clipped_spif_is_no_error():
    clipped = {name: np.minimum(volts, 1.2) for name, volts in Scope(4 * MHZ).traces(spif()).items()}
    assert errors(in_memory(clipped, 4 * MHZ)) == set()
    assert "clipped" in doubts(in_memory(clipped, 4 * MHZ))


def test_a_window_inside_a_message_says_so():
    window = changed(lambda volts: volts[3500:9000], SLOW)
    with pytest.raises(LedlintError, match="no whole message is in view"):
        analysed(window, scl="SCL", sda="SDA")
