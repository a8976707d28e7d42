"""Expected numbers are typed from the LTC3209 datasheet."""

import pytest

from cases.table import LTC, ltc
from support import accesses, device, faults, finding, outputs
from synth import MHZ, MS, SECOND, STANDARD, US, I2c


def values(wave, at=None):
    return [row["value"] for row in device(wave, at)["registers"]]


@pytest.mark.parametrize(("chip", "camera", "step"), [("ltc3209-1", 400, 26.8), ("ltc3209-2", 200, 13.3)])
def test_typical_currents_with_24k3(chip, camera, step):
    assert outputs(ltc(0xFF, 0x0F, 0x03), chip=chip) == pytest.approx(
        {"MAIN": 28, "CAM": camera, "AUX": 13.75}, rel=0.01
    )
    assert outputs(ltc(0x01, 0x01, 0x00), chip=chip) == pytest.approx(
        {"MAIN": 0.110, "CAM": step, "AUX": 0}, rel=0.01
    )


def test_currents_follow_r_ref():
    expected = {"MAIN": 1.23 / 30 * 550, "CAM": 1.23 / 30 * 7900, "AUX": 1.23 / 30 * 272}
    assert outputs(ltc(0xFF, 0x0F, 0x03), r_ref="30k") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("control", "camhl", "nibble", "dropout_ms"),
    [(0, 0, 2, 150), (0, 1, 9, 2), (0x08, 0, 9, 150), (0x08, 1, 9, 150), (0x04, 0, 2, 2)],
)
def test_the_camera_register_and_the_dropout_time(control, camhl, nibble, dropout_ms):
    wave = ltc(0, 0x92, control, CAMHL=camhl)
    assert outputs(wave)["CAM"] == pytest.approx(400 * nibble / 15, rel=0.01)
    assert device(wave)["settings"]["dropout_ms"] == dropout_ms


@pytest.mark.parametrize(
    ("control", "mode"),
    [(0, "automatic"), (0x40, "1.5x (4.6 V)"), (0x80, "2x (5.1 V)"), (0xC0, "2x (5.1 V)")],
)
def test_the_charge_pump(control, mode):
    assert device(ltc(1, 0, control))["settings"]["charge_pump"] == mode


@pytest.mark.parametrize(("data", "off"), [((0, 0, 0x8C), True), ((0, 0x10, 0), False), ((0, 0, 1), False)])
def test_shutdown_is_all_current_bits_zero(data, off):
    assert device(ltc(*data))["settings"]["shutdown"] is off


def test_a_set_waits_for_any_stop():
    wave = ltc(1, 2, 3)
    wave.write(LTC, 4, 5, 6, stop=False)
    wave.write(0x68, 0, 0, stop=False)
    before_stop = wave.now / 1e9
    wave.stop()
    assert (values(wave, before_stop), values(wave)) == ([1, 2, 3], [4, 5, 6])
    assert all(row["applied"] for row in accesses(wave))


def test_once_addressed_again_no_stop_counts_until_a_new_set_is_whole():
    wave = ltc(1, 2, 3)
    wave.write(LTC, 4, 5, 6, stop=False)
    wave.write(LTC, 7)
    wave.write(0x68, 0)
    assert values(wave) == [1, 2, 3]
    assert [row["applied"] for row in accesses(wave)] == [True] * 3 + [False] * 4
    assert faults(wave) == {"ltc3209.short-write", "ltc3209.lost-set"}


def test_a_broken_byte_is_a_short_write():
    wave = ltc(1, 2, 3)
    wave.write(LTC, 4, 5, stop=False)
    wave.bits(1, 0, 1)
    wave.stop()
    assert (values(wave), faults(wave)) == ([1, 2, 3], {"ltc3209.short-write", "i2c.partial-byte"})


def test_of_four_bytes_the_first_three_count():
    wave = ltc()
    wave.write(LTC, 1, 2, 3, 4, acked=4)
    assert (values(wave), faults(wave)) == ([1, 2, 3], {"ltc3209.extra-byte"})


@pytest.mark.parametrize(
    ("code", "seconds", "overloaded"), [(0xC0, 10.1, True), (0xC0, 9.9, False), (0xB0, 60, False)]
)
def test_note_4_over_300_ma_for_over_10_s(code, seconds, overloaded):
    wave = ltc(0, code, 0x08, timing=STANDARD)
    wave.wait(seconds * SECOND)
    assert faults(wave, 2 * MHZ) == ({"ltc3209.overload"} if overloaded else set())


def test_a_flash_by_camhl_counts_towards_the_load():
    wave = ltc(0, 0xF1, 0, CAMHL=0)
    wave.wait(MS)
    wave.set("CAMHL", 1, 11 * SECOND)
    wave.set("CAMHL", 0, US)
    assert finding(wave, "ltc3209.overload").measured_s == pytest.approx(11)


def test_outputs_that_are_not_fitted_draw_nothing():
    wave = ltc(220, 0xF0, 0x08)
    assert faults(wave, r_ref="20k") == {"ltc3209.overload"}
    assert faults(wave, r_ref="20k", fitted="MAIN1-3,CAM") == set()


def test_before_the_first_set_nothing_is_known():
    wave = I2c()
    wave.read(LTC, acked=False)
    assert set(outputs(wave).values()) == {None}
    assert set(outputs(wave, from_reset=True).values()) == {0}
