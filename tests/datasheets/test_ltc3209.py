"""The LTC3209's address, registers, currents and ratings."""

import pytest

from datasheets.driver import LtcDriver, ask

# The pins of each output, and its full-scale current over that in R_REF.
PARTS = {
    "ltc3209-1": {"MAIN": (6, 550), "CAM": (1, 7900), "AUX": (1, 272)},
    "ltc3209-2": {"MAIN": (5, 550), "CAM": (2, 3950), "AUX": (1, 272)},
}
SCAMHILO = 0x08


def test_its_address():
    log = "".join(f"W {address:02X} 01 00 00\n" for address in range(0x08, 0x78))
    assert [each["address"] for each in ask("state", log)["devices"]] == [0x1B]


def test_its_registers_in_the_order_in_which_they_are_sent():
    rows = LtcDriver("ltc3209-1").send(0x11, 0x22, 0x03).accesses()
    assert [(row["register"], row["name"], row["value"]) for row in rows] == [
        (0, "REGA", 0x11),
        (1, "REGB", 0x22),
        (2, "REGC", 0x03),
    ]


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize(("options", "kilohms"), [((), 24.3), (("--r-ref", "30k"), 30)])
@pytest.mark.parametrize(
    ("data", "shares"),
    [
        ((0xFF, 0x0F, 0x03), (1, 1, 1)),
        ((0x81, 0xF9, 0x01), (129 / 255, 9 / 15, 1 / 3)),
        ((0x01, 0x9F, 0x06 | SCAMHILO), (1 / 255, 9 / 15, 2 / 3)),
    ],
)
def test_its_currents(part, options, kilohms, data, shares):
    driver = LtcDriver(part, *options).send(*data)
    outputs, texts = driver.outputs(), [row["text"] for row in driver.accesses()]
    for text, each in zip(texts, outputs.values(), strict=True):
        assert f" {each['current_ma']:.3g} mA" in text
    assert {name: (each["pins"], each["current_ma"]) for name, each in outputs.items()} == {
        name: (pins, pytest.approx(1.23 / kilohms * gain * share))
        for (name, (pins, gain)), share in zip(PARTS[part].items(), shares, strict=True)
    }


@pytest.mark.parametrize(
    ("regc", "pump", "camera", "dropout_ms", "breaches"),
    [
        (0x00, "automatic", "low", 150, {}),
        (0x03, "automatic", "low", 150, {}),
        (0x04, "automatic", "low", 2, {}),
        (0x08, "automatic", "high", 150, {}),
        (0x10, "automatic", "low", 150, {"test-mode": 1}),
        (0x20, "automatic", "low", 150, {"test-mode": 1}),
        (0x40, "1.5x (4.6 V)", "low", 150, {}),
        (0x80, "2x (5.1 V)", "low", 150, {}),
        (0xC0, "2x (5.1 V)", "low", 150, {"force-conflict": 1}),
    ],
)
def test_each_bit_of_regc(regc, pump, camera, dropout_ms, breaches):
    driver = LtcDriver("ltc3209-1").send(0x01, 0x00, regc)
    settings, phrases = driver.state()["settings"], driver.accesses()[2]["text"].split(", ")
    assert (settings["charge_pump"], settings["camera"], settings["dropout_ms"]) == (pump, camera, dropout_ms)
    assert {f"charge pump {pump}", f"dropout {dropout_ms} ms"} <= set(phrases)
    assert ("CAM high" in phrases) == (camera == "high")
    assert driver.breaches() == breaches


def breaches(part, ohms, data):
    return LtcDriver(part, "--r-ref", f"{ohms:.2f}").send(*data).breaches()


def test_the_range_of_r_ref():
    outside = ["r-ref" in breaches("ltc3209-1", ohms, (1, 0, 0)) for ohms in (19_999, 20_000, 30_000, 30_001)]
    assert outside == [True, False, False, True]


@pytest.mark.parametrize(
    ("part", "data", "gain", "rule", "most_ma"),
    [
        ("ltc3209-1", (0xFF, 0, 0), 550, "pin-current", 31),
        ("ltc3209-2", (0xFF, 0, 0), 550, "pin-current", 31),
        ("ltc3209-1", (0, 0x0F, 0), 7900, "pin-current", 500),
        ("ltc3209-2", (0, 0x0F, 0), 3950, "pin-current", 250),
        ("ltc3209-1", (0, 0, 0x03), 272, "pin-current", 30),
        ("ltc3209-2", (0, 0, 0x03), 272, "pin-current", 30),
        # The rated total of the first page, which is below the absolute maximum of 700 mA.
        ("ltc3209-1", (0xFF, 0x0F, 0x03), 6 * 550 + 7900 + 272, "overload", 600),
    ],
)
def test_its_greatest_currents(part, data, gain, rule, most_ma):
    ohms = [1230 * gain / milliamps for milliamps in (most_ma - 0.05, most_ma + 0.05)]
    assert [rule in breaches(part, each, data) for each in ohms] == [False, True]


def flashes(milliamps, *seconds):
    """The breaches of a camera LED that is on and off in turn for these times."""
    driver = LtcDriver("ltc3209-1", "--r-ref", f"{1230 * 7900 * 12 / 15 / milliamps:.2f}")
    for number, time in enumerate(seconds):
        driver.send(0, 0 if number % 2 else 12, 0).wait(round(time * 1e6))
    return set(driver.send(0, 0, 0).breaches())


@pytest.mark.parametrize(
    ("milliamps", "seconds", "expected"),
    [
        (299.9, [60], set()),
        (300.1, [9.99], set()),
        (300.1, [10.01], {"overload"}),
        (300.1, [4.99, 1, 4.99], set()),
        (300.1, [5.01, 1, 5.01], {"duty-cycle"}),
        (300.1, [6, 87.5, 6], {"duty-cycle"}),
        (300.1, [6, 88.5, 6], set()),
    ],
)
def test_note_4_allows_over_300_ma_for_10_s_and_10_percent_of_the_time(milliamps, seconds, expected):
    assert flashes(milliamps, *seconds) == expected
