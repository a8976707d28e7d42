"""Drivers from PyPI run unchanged. The expected values come from their boards' wiring and the datasheets."""

import importlib

import pytest
from adafruit_is31fl3731.matrix import Matrix
from adafruit_is31fl3741 import IS31FL3741, MUST_BUFFER, NO_BUFFER
from adafruit_is31fl3741.adafruit_rgbmatrixqt import Adafruit_RGBMatrixQT

import ledlint


def lit(sim):
    outputs = sim.state().outputs
    shining = outputs[outputs.current_ma > 0]
    return dict(zip(shining.name, shining.pwm, strict=True))


@pytest.mark.parametrize("allocate", [NO_BUFFER, MUST_BUFFER])
def test_adafruits_is31fl3741_driver_passes_its_id_check_and_lights_a_pixel(allocate):
    sim = ledlint.Simulator(chip="is31fl3741a@30")
    matrix = Adafruit_RGBMatrixQT(sim.busio(), allocate=allocate)
    matrix.set_led_scaling(0xFF)
    matrix.global_current = 0x80
    matrix.enable = True
    matrix.pixel(0, 0, 0x102030)
    matrix.show()
    assert (matrix.enable, matrix.global_current, matrix.pixel(0, 0)) == (True, 0x80, 0x102030)
    assert sorted(lit(sim).values()) == [0x10, 0x20, 0x30]
    report = sim.check(fail_on="warning")
    assert report.ok, report


def test_adafruits_is31fl3741_driver_reaches_the_first_and_the_last_led():
    sim = ledlint.Simulator(chip="is31fl3741a@32")
    chip = IS31FL3741(sim.busio(), address=0x32)
    chip.set_led_scaling(0xFF)
    chip.global_current, chip.enable = 0xFF, True
    chip[0], chip[350] = 1, 2
    assert lit(sim) == {"SW1/CS1": 1, "SW9/CS39": 2}


def test_adafruits_driver_misses_a_chip_at_another_address():
    sim = ledlint.Simulator(chip="is31fl3741a@31")
    with pytest.raises(ValueError, match="No I2C device at address: 0x30"):
        Adafruit_RGBMatrixQT(sim.busio())
    assert not sim.check().ok


def test_adafruits_is31fl3731_driver_is_clean():
    sim = ledlint.Simulator(chip="is31fl3731")
    with sim.patch_time():
        matrix = Matrix(sim.busio())
        matrix.pixel(2, 1, 100)
    assert lit(sim) == {"C2-3": 100}
    assert list(sim.check().findings.rule) == []


def test_adafruits_is31fl3731_driver_reads_blink_bits_while_the_chip_runs():
    sim = ledlint.Simulator(chip="is31fl3731")
    Matrix(sim.busio()).pixel(2, 1, 100, blink=True)
    assert "is31fl3731.frame-read" in list(sim.check().findings.rule)


def test_scrollphathd_lights_a_pixel_but_wakes_the_chip_before_it_clears_a_frame():
    sim = ledlint.Simulator(chip="is31fl3731@74")
    # The driver keeps its display in the module.
    scrollphathd = importlib.reload(importlib.import_module("scrollphathd"))
    scrollphathd.set_clear_on_exit(False)
    with sim.patch_time():
        scrollphathd.setup(sim.smbus())
        scrollphathd.set_pixel(0, 0, 1.0)
        scrollphathd.show()
    assert list(lit(sim).values()) == [255]
    assert list(sim.check().findings.rule) == ["is31fl3731.random-frame"]
