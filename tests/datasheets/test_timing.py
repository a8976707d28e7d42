"""The timing tables and input levels of each chip, and those of the I2C-bus specification (NXP UM10204)."""

from dataclasses import replace

import pytest

from datasheets.driver import MATRICES, Sc644Driver, ask, counts
from scope import Scope, save_traces
from synth import FAST, FAST_PLUS, MHZ, STANDARD, US, I2c, SemPulse

RULES = ["f-scl", "t-low", "t-high", "t-buf", "t-hd-sta", "t-su-sta", "t-su-sto", "t-su-dat", "t-r", "t-f"]
# In nanoseconds. The first is the period of the highest clock, and the last two are maxima.
STANDARD_MODE = (10000, 4700, 4000, 4700, 4000, 4700, 4000, 250, 1000, 300)
FAST_MODE = (2500, 1300, 600, 1300, 600, 600, 600, 100, 300, 300)
FAST_MODE_PLUS = (1000, 500, 260, 500, 260, 260, 260, 50, 120, 120)
LUMISSIL_FAST_MODE = (2500, 1300, 700, 1300, 600, 600, 600, 100, 300, 300)
ADDRESSES = {chip: address for chip, (address, _) in MATRICES.items()} | {"ltc3209": 0x1B, None: 0x48}


def transfers(chip, timing, configuration=None):
    """Traffic with every kind of interval. `configuration` is for 00h of a matrix chip's function page."""
    wave, address = I2c(timing, lead=20 * US), ADDRESSES[chip]
    if configuration is not None:
        for data in ((0xFE, 0xC5), (0xFD, MATRICES[chip][1]), (0x00, configuration)):
            wave.write(address, *data)
    wave.write(address, 0x01, 0x00, 0x00, stop=False)
    wave.write(address, 0x01, 0x00, 0x00)
    wave.write(address, 0x01, 0x00, 0x00)
    return wave


def check(save, chip, *options):
    name = () if chip is None else ("--chip", "sc644" if chip == "sc644" else f"{chip}@{ADDRESSES[chip]:02X}")
    return ask("check", save, *name, *options)


def in_volts(wave, scope):
    return lambda path: save_traces(path, scope.traces(wave), scope.rate)


def limits_ns(report):
    """Each rule's minimum and maximum."""
    found = {
        (
            row["rule"].partition(".")[2],
            *(row[key] and round(row[key] * 1e9) for key in ("limit_min_s", "limit_max_s")),
        )
        for row in report["captures"][0]["timing"]
    }
    return {(rule, least or None, most) for rule, least, most in found if least or most}


I2C_TABLES = [
    (None, STANDARD, "fast-plus", STANDARD_MODE),
    (None, FAST, "fast-plus", FAST_MODE),
    (None, FAST_PLUS, "fast-plus", FAST_MODE_PLUS),
    ("ltc3209", FAST, "fast-plus", FAST_MODE),
    ("is31fl3731", FAST, "fast-plus", LUMISSIL_FAST_MODE),
    *((chip, FAST, "fast", LUMISSIL_FAST_MODE) for chip in ("is31fl3733", "is31fl3741a", "is31fl3743a")),
    *(
        (chip, FAST_PLUS, "fast-plus", FAST_MODE_PLUS)
        for chip in ("is31fl3733", "is31fl3741a", "is31fl3743a")
    ),
    # No limits of its own are known.
    ("snled27351", FAST, "fast-plus", FAST_MODE),
]


@pytest.mark.parametrize(("chip", "timing", "mode", "table"), I2C_TABLES)
def test_i2c_timing_tables(chip, timing, mode, table):
    wave = transfers(chip, timing)
    minima = {(rule, least, None) for rule, least in zip(RULES[:8], table[:8], strict=True)}
    maxima = {(rule, None, most) for rule, most in zip(RULES[8:], table[8:], strict=True)}
    assert limits_ns(check(lambda path: wave.save(path, 50 * MHZ), chip, "--i2c-mode", mode)) == minima
    assert limits_ns(check(in_volts(wave, Scope(50 * MHZ)), chip, "--i2c-mode", mode)) == minima | maxima


@pytest.mark.parametrize(
    ("timing", "table"), [(STANDARD, STANDARD_MODE), (FAST, FAST_MODE), (FAST_PLUS, FAST_MODE_PLUS)]
)
@pytest.mark.parametrize("rule", ["t-buf", "t-hd-sta", "t-su-sta", "t-su-sto", "t-su-dat"])
def test_another_device_is_held_to_the_specification(timing, table, rule):
    def breaches(nanoseconds):
        wave = transfers(None, replace(timing, **{rule[2:].replace("-", "_"): nanoseconds}))
        return set(counts(check(lambda path: wave.save(path, 200 * MHZ), None))) & set(RULES)

    least = table[RULES.index(rule)]
    assert (breaches(least), breaches(least - 10)) == (set(), {rule})


def test_the_sempulse_timing_table():
    assert limits_ns(Sc644Driver().set(0x01, 0x05).set(0x00, 0x01).ask("check")) == {
        ("t-su", 1_000_000, None),
        ("t-hi", 750, 250_000),
        ("t-lo", 750, 250_000),
        ("t-holda", 500_000, 5_000_000),
        ("t-holdd", 500_000, None),
    }


@pytest.mark.parametrize(("microseconds", "expected"), [(9_990, False), (10_010, True)])
def test_the_sc644_shuts_down_after_10_ms_low_and_stands_by_after_10_ms_high(microseconds, expected):
    low, high = Sc644Driver().set(0x01, 0x05), Sc644Driver().set(0x01, 0x05)
    low.lines.append(f"L {microseconds}")
    high.lines[-1] = f"H {microseconds}"
    assert (low.state()["settings"]["shutdown"] is True, high.state()["settings"]["standby"]) == (
        expected,
        expected,
    )


@pytest.mark.parametrize(
    ("register", "value", "expected"),
    [(31, 63, set()), (32, 0, {"address-overflow"}), (0, 64, {"data-overflow"})],
)
def test_the_longest_sempulse_trains(register, value, expected):
    found = Sc644Driver().set(0x01, 0x05).set(register, value).wait(6000).breaches()
    assert {rule for rule in found if "overflow" in rule} == expected


@pytest.mark.parametrize(
    ("chip", "configuration", "v_il", "v_ih"),
    [
        (None, None, 0.3 * 3.3, 0.7 * 3.3),
        ("snled27351", None, 0.3 * 3.3, 0.7 * 3.3),
        ("ltc3209", None, 0.3 * 3.3, 0.7 * 3.3),
        ("is31fl3731", None, 0.4, 1.4),
        ("is31fl3733", None, 0.2 * 3.3, 0.75 * 3.3),
        *((chip, 0x00, 0.4, 1.4) for chip in ("is31fl3741a", "is31fl3743a")),
        *((chip, 0x08, 0.6, 2.4) for chip in ("is31fl3741a", "is31fl3743a")),
        # While LGC is unknown, only a level that suits neither setting is a fault.
        ("is31fl3741a", None, 0.6, 1.4),
        ("sc644", None, 0.4, 1.6),
    ],
)
def test_input_levels(chip, configuration, v_il, v_ih):
    if chip == "sc644":
        wave, rate = SemPulse(low=10 * US, high=10 * US), 1 * MHZ
        wave.write(0x01, 0x05)
    else:
        wave, rate = transfers(chip, FAST, configuration), 20 * MHZ

    def breaches(**levels):
        report = check(
            in_volts(wave, Scope(rate, rise=20, noise=0.002, full_scale=0, **levels)), chip, "--vdd", 3.3
        )
        return {each["rule"][-4:] for each in report["captures"][0]["findings"]} & {"v-il", "v-ih"}

    # An instrument's gain may be wrong by 2% of the supply, which is 66 mV.
    assert [breaches(low=v_il + step) for step in (0.05, 0.09)] == [set(), {"v-il"}]
    assert [breaches(high=v_ih - step) for step in (0.05, 0.09)] == [set(), {"v-ih"}]
