"""Mistakes on the bus itself that leave the LEDs dark or frozen."""

import pytest

from cases.table import LTC, ltc, matrix
from family import Sonix
from in_dsview import Session
from support import checked, faults, finding
from synth import FAST_PLUS, MHZ, STANDARD, US, I2c

RATE = 50 * MHZ


def clear(wave, half_period, clocks=9):
    for _ in range(clocks):
        wave.set("SCL", 0, half_period)
        wave.set("SCL", 1, half_period)
    wave.wait(20 * US)


@pytest.mark.parametrize("address", [0x74, 0x30, 0x50, LTC, 0x28])
@pytest.mark.parametrize("calls", [1, 2])
def test_a_driver_that_gives_up_at_its_first_refused_write_is_told_so(address, calls):
    wave = I2c()
    for _ in range(calls):
        wave.write(address, acked=0)
    assert faults(wave) == {"i2c.no-answer"}
    assert "--chip" not in finding(wave, "i2c.no-answer").message


def test_one_call_for_an_optional_part_beside_a_chip_is_no_finding():
    wave = matrix()
    wave.write(0x74, acked=0)
    assert faults(wave) == set()


@pytest.mark.parametrize(("half_period", "clocks"), [(150, 9), (400, 6), (300, 18)])
@pytest.mark.parametrize("is_last", [False, True])
def test_a_fast_bus_clear_is_found_between_transfers_and_at_the_end(half_period, clocks, is_last):
    wave = matrix()
    clear(wave, half_period, clocks)
    if not is_last:
        wave.page(1)
    assert faults(wave, RATE) == {"i2c.fast-bus-clear"}


def test_a_bus_clear_at_start_up_is_held_to_fast_mode_plus():
    def with_clear(half_period):
        wave = I2c()
        clear(wave, half_period)
        wave.write(LTC, 0x40, 0, 0)
        return faults(wave, RATE, scl="SCL", sda="SDA")

    assert (with_clear(450), with_clear(500)) == ({"i2c.fast-bus-clear"}, set())


@pytest.mark.parametrize("stretch", [5100, 0])
def test_a_short_high_phase_is_blamed_on_stretching_only_after_a_long_low_phase(stretch):
    wave = ltc(timing=STANDARD)
    wave.start()
    wave.byte(LTC << 1)
    wave.wait(STANDARD.low + stretch)
    wave.set("SCL", 1, 400)
    wave.set("SCL", 0)
    wave.bits(*[0] * 8)
    wave.byte(0)
    wave.byte(0)
    wave.stop()
    wave.wait(100 * US)
    in_decoder = Session("ltc3209", wave.first, RATE, wave.rows(RATE)).facts("FINDING")
    message = finding(wave, "i2c.t-high", RATE, glitch_ns=0).message
    assert ("stretched the clock" in message) == bool(stretch)
    assert [each["message"] for each in in_decoder if each["rule"] == "i2c.t-high"] == [message]


def test_fast_mode_holds_an_snled27351_to_400_khz_with_warnings():
    wave = Sonix(timing=FAST_PLUS)
    wave.power_up()
    found = {each.rule: each.severity for each in checked(wave, RATE, i2c_mode="fast").findings}
    assert found["i2c.f-scl"] == "warning"
    assert "snled27351.fast-clock" not in found


def test_a_clock_that_chatters_is_no_bus_clear():
    wave = matrix()
    for half_period in (150, 400, 200, 120, 350, 160, 450):
        wave.set("SCL", 0, half_period)
        wave.set("SCL", 1, half_period)
    wave.wait(20 * US)
    wave.page(1)
    assert "i2c.fast-bus-clear" not in faults(wave, RATE)
