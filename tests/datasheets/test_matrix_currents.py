"""The current formulas of the matrix chips, and the conditions of their open/short detection."""

import pytest

from datasheets.driver import MatrixDriver


def milliamps(driver):
    """Of the first LED."""
    return next(iter(driver.outputs().values()))["current_ma"]


@pytest.mark.parametrize(("options", "kilohms"), [((), 20), (("--r-ext", "27k"), 27)])
def test_is31fl3731(options, kilohms):
    driver = MatrixDriver("is31fl3731", *options).write(0, 0x00, 0x01).write(0, 0x24, 181).set(0x0A, 0x01)
    assert milliamps(driver) == pytest.approx(64.7 / kilohms * 181 / 256)


@pytest.mark.parametrize("chip", ["is31fl3733", "is31fl3733b", "is31fl3736"])
@pytest.mark.parametrize(("options", "kilohms"), [((), 20), (("--r-ext", "27k"), 27)])
def test_is31fl3733(chip, options, kilohms):
    driver = MatrixDriver(chip, *options).write(0, 0x00, 0x01).write(1, 0x00, 181).set(0x00, 0x01, 200)
    assert milliamps(driver) == pytest.approx(181 / 256 * 840 / kilohms * 200 / 256 / 12.75)


@pytest.mark.parametrize(("options", "kilohms"), [((), 10), (("--r-ext", "27k"), 27)])
@pytest.mark.parametrize("sws", [0, 5])
@pytest.mark.parametrize(
    ("chip", "first_led", "scaling_page", "volts", "lines", "on_share"),
    [
        ("is31fl3741a", 0x00, 2, 383, 9, 32 / (32 + 2 + 2)),
        ("is31fl3743a", 0x01, 1, 343, 11, 33 / (33 + 0.83 + 0.3)),
    ],
)
def test_the_chips_with_scaling(options, kilohms, sws, chip, first_led, scaling_page, volts, lines, on_share):
    driver = MatrixDriver(chip, *options).write(0, first_led, 181).write(scaling_page, first_led, 127)
    expected = 181 / 256 * volts / kilohms * 200 / 256 * 127 / 256 * on_share / (lines - sws)
    assert milliamps(driver.set(0x00, sws << 4 | 0x01, 200)) == pytest.approx(expected)


@pytest.mark.parametrize(("code", "lines"), [(0, 12), (8, 4)])
def test_snled27351(code, lines):
    driver = MatrixDriver("snled27351").write(0, 0x00, 0x01).write(1, 0x00, 181).write(4, 0x00, 255)
    assert driver.accesses()[-1]["text"] == "40 mA"
    driver.set(0x14, code).set(0x1A, 0x00).set(0x00, 0x01)
    assert driver.state()["settings"]["peak_ma"] == pytest.approx([255 * 0.157] + [0xCC * 0.157] * 11)
    assert milliamps(driver) == pytest.approx(181 / 256 * 255 * 0.157 / lines)


def detection(chip, gcc, pulls=0x00, configuration=0x01, wait_us=50_000):
    """The breaches of a detection. The bus is so fast that its transfers take little of the wait."""
    driver = MatrixDriver(chip)
    driver.lines.append("F 5000000")
    if chip.startswith("is31fl3733"):
        driver.write(0, 0x00, *[0xFF] * 24).set(0x00, configuration, gcc).set(0x00, configuration | 0b100)
        driver.select(0).wait(wait_us).read(0, 0x18, 0x00)
    else:
        driver.set(0x00, configuration, gcc, pulls).set(0x00, configuration | 0b010)
        driver.wait(wait_us).read(driver.function_page, 0x03, 0x00)
    return driver.breaches()


@pytest.mark.parametrize(
    ("chip", "pulls", "least", "most"),
    [
        ("is31fl3733", 0x00, 0x01, 0x01),
        ("is31fl3741a", 0x55, 0x01, 0x01),
        ("is31fl3743a", 0x00, 0x0F, 0x40),
        ("is31fl3743a", 0x30, 0x01, 0x40),
    ],
)
def test_the_global_current_for_a_detection(chip, pulls, least, most):
    wrong = ["osd-current" in detection(chip, gcc, pulls) for gcc in (least - 1, least, most, most + 1)]
    assert wrong == [True, False, False, True]


@pytest.mark.parametrize(
    ("chip", "configuration", "two_scans_us"),
    [
        ("is31fl3733", 0x01, 3264),
        ("is31fl3733b", 0x01, 3264),
        ("is31fl3733b", 0b001_001, 2 * 12 * 2 * (110 + 6.875)),
        ("is31fl3733b", 0b010_001, 2 * 12 * (35 + 2.43)),
        ("is31fl3733b", 0b011_001, 2 * 12 * (440 + 30)),
        ("is31fl3733b", 0b100_001, 2 * 12 * 8 * (110 + 6.875)),
        ("is31fl3743a", 0x01, 2 * 11 * (33 + 0.83 + 0.3)),
        ("is31fl3743a", 0x51, 2 * 6 * (33 + 0.83 + 0.3)),
    ],
)
def test_a_detection_takes_two_scans(chip, configuration, two_scans_us):
    # The transfers between the start and the read take up to 25 us.
    waits = (two_scans_us - 25, two_scans_us)
    too_soon = ["osd-wait" in detection(chip, 0x01, 0x30, configuration, wait) for wait in waits]
    assert too_soon == [True, False]
