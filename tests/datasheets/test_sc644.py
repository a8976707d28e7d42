"""The SC644's register map and Tables 4 to 12."""

import pytest

from datasheets.driver import Sc644Driver

# The bits that each register has.
REGISTERS = {
    0x00: 0x3F,
    0x01: 0x1F,
    0x02: 0x1F,
    0x05: 0x0F,
    0x06: 0x07,
    0x07: 0x0F,
    0x08: 0x0F,
    0x09: 0x3F,
    0x0A: 0x07,
}
CURRENTS_MA = dict(
    zip(
        [0, *range(4, 32)],
        [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, *range(6, 22), 23, 25],
        strict=True,
    )
)
WIDE_RANGE_V = [0, 3.3, 3.2, 3.1, 3.0, 2.9, 2.8, 2.7, 2.6, 2.5, 2.4, 2.2, 1.8, 1.7, 1.6, 1.5]
LOW_NOISE_V = [0, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.2]


def backlights(driver, *options):
    outputs = driver.outputs(*options)
    return [outputs[f"BL{pin}"]["current_ma"] for pin in range(1, 7)]


def test_its_registers_and_their_defaults():
    driver = Sc644Driver()
    assert driver.set(0x00, 0x00).registers() == {(None, register): 0x00 for register in REGISTERS}
    for register in range(32):
        driver.set(register, 0x00)
    assert {row["register"] for row in driver.accesses() if row["applied"]} == set(REGISTERS)


@pytest.mark.parametrize(("register", "used"), REGISTERS.items())
def test_the_bits_that_must_be_0(register, used):
    driver = Sc644Driver().set(register, used)
    assert "reserved-bits" not in driver.breaches()
    for bit in range(used.bit_length(), 6):
        driver.set(register, 1 << bit)
    assert driver.breaches().get("reserved-bits", 0) == 6 - used.bit_length()


@pytest.mark.parametrize("pin", range(6))
def test_each_enable_bit(pin):
    driver = Sc644Driver().set(0x01, 0x05).set(0x00, 1 << pin)
    assert backlights(driver) == [int(each == pin) for each in range(6)]


@pytest.mark.parametrize(("code", "milliamps"), CURRENTS_MA.items())
def test_backlight_currents(code, milliamps):
    driver = Sc644Driver().set(0x0A, 0b011).set(0x00, 0x3F).set(0x01, code).set(0x02, code)
    assert backlights(driver) == [milliamps] * 6


@pytest.mark.parametrize("register", [0x01, 0x02])
def test_reserved_currents(register):
    reserved = ["reserved-code" in Sc644Driver().set(register, code).breaches() for code in range(5)]
    assert reserved == [False, True, True, True, False]


@pytest.mark.parametrize("code", range(16))
def test_ldo_voltages(code):
    driver = Sc644Driver().set(0x05, code).set(0x06, code % 8).set(0x07, 15 - code).set(0x08, code ^ 1)
    volts = [WIDE_RANGE_V[code], LOW_NOISE_V[code % 8], WIDE_RANGE_V[15 - code], WIDE_RANGE_V[code ^ 1]]
    outputs = driver.outputs()
    assert [outputs[f"LDO{number}"]["voltage_v"] for number in (1, 2, 3, 4)] == volts
    assert [row["text"] for row in driver.accesses()] == [f"{each} V" if each else "off" for each in volts]


@pytest.mark.parametrize(
    ("code", "main_pins", "text"),
    [
        (0b000, 6, "main BL1-6, sub none"),
        (0b001, 5, "main BL1-5, sub BL6"),
        (0b010, 4, "main BL1-4, sub BL5-6"),
        (0b011, 3, "main BL1-3, sub BL4-6"),
        (0b100, 2, "main BL1-2, sub BL3-6"),
        (0b101, 1, "main BL1, sub BL2-6"),
        (0b110, 6, "main BL1-6, sub none"),
        (0b111, 6, "main BL1-6, sub none"),
    ],
)
def test_banks(code, main_pins, text):
    driver = Sc644Driver().set(0x0A, code).set(0x00, 0x3F).set(0x01, 0x05).set(0x02, 0x07)
    assert backlights(driver) == [1] * main_pins + [2] * (6 - main_pins)
    assert driver.state()["settings"]["banks"] == text


@pytest.mark.parametrize(
    ("bank", "register", "enable_bit", "pin"), [("main", 0x01, 0, 0), ("sub", 0x02, 3, 5)]
)
@pytest.mark.parametrize(("code", "step_ms"), [(0b00, 32), (0b01, 24), (0b10, 16), (0b11, 8)])
def test_fade_rates(bank, register, enable_bit, pin, code, step_ms):
    driver = Sc644Driver().set(0x0A, 0b011).set(0x00, 0x3F).set(register, 0x04)
    driver.set(0x09, (code << 1 | 1) << enable_bit)
    phrases = driver.accesses()[-1]["text"].split(", ")
    assert f"{bank} fade on at {step_ms} ms/step" in phrases
    assert sum("off at 32 ms/step" in each for each in phrases) == 1
    # Twenty and a half steps up from code 4 is code 24.
    driver.set(register, 0x1F).wait(20.5 * step_ms * 1000)
    assert backlights(driver)[pin] == CURRENTS_MA[24]
