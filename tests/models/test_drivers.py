"""What public drivers put on the bus, against what their callers asked for."""

import json
import re

import pytest

from support import accesses, checked, devices, faults
from synth import FAST, MHZ, STANDARD, US, I2c, Wave

PARTS = {
    "qmk_3733b_dual": "is31fl3733b",
    "qmk_3736": "is31fl3736",
    "qmk_3737": "is31fl3737",
    "crabel99": "is31fl3733b",
}
WORKING = ["qmk", "qmk_3733b_dual", "qmk_3736", "qmk_3737", "zephyr", "neilenns"]


def log_lines(real_data, name):
    lines = (real_data / "drivers" / f"{name}.txt").read_text().splitlines()
    return [line for line in lines if line.strip() and not line.startswith("#")]


def i2c_log(real_data, name, timing=FAST):
    wave = I2c(timing)
    for line in log_lines(real_data, name):
        parts = [part.split() for part in line.split(";")]
        for number, (kind, *fields) in enumerate(parts, 1):
            if kind == "D":
                wave.wait(float(fields[0]) * US)
            elif kind == "W":
                wave.write(*(int(field, 16) for field in fields), stop=number == len(parts))
            else:
                wave.read(*(int(field, 16) for field in fields))
    return wave


def sempulse_log(real_data, name):
    steps = [line.split() for line in log_lines(real_data, name)]
    wave = Wave(SPIF=int(steps[0][0] == "H"))
    for level, time in steps:
        wave.set("SPIF", int(level == "H"), float(time) * US)
    return wave


@pytest.mark.parametrize("name", WORKING)
@pytest.mark.parametrize("options", [{}, {"from_reset": True}])
def test_working_drivers_raise_nothing(real_data, name, options):
    wave = i2c_log(real_data, name)
    assert faults(wave, **options) == faults(wave, chip=PARTS.get(name), **options) == set()


@pytest.mark.parametrize("timing", [FAST, STANDARD])
@pytest.mark.parametrize(
    ("name", "errors", "warnings"),
    [
        ("neilenns_bug_page0", {"read-only", "no-such-register"}, None),
        ("crabel99", set(), {"write-only"}),
        ("labrusca", set(), {"osd-wait", "reserved-bits", "time-update"}),
    ],
)
def test_faulty_drivers(real_data, name, errors, warnings, timing):
    findings = checked(i2c_log(real_data, name, timing)).findings
    found = {
        severity: {each.rule.removeprefix("is31fl3733.") for each in findings if each.severity == severity}
        for severity in ("error", "warning")
    }
    assert found["error"] == errors
    assert warnings is None or found["warning"] == warnings


@pytest.mark.parametrize("name", [*WORKING, "crabel99"])
def test_the_final_state_is_what_the_caller_asked_for(real_data, name):
    wanted = json.loads((real_data / "drivers" / f"{name}.expect.json").read_text())
    found = devices(i2c_log(real_data, name), chip=PARTS.get(name), from_reset=True)
    for device, expected in zip(found, wanted.get("devices", [wanted]), strict=True):
        assert (device["chip"], device["address"]) == (expected["chip"].lower(), int(expected["address"], 16))
        leds, settings = {led["name"]: led for led in device["outputs"]}, device["settings"]
        on = set(leds) if expected["on"] == "all" else set(expected["on"])
        assert {name for name, led in leds.items() if led["on"]} == on - set(expected.get("off", []))
        assert {name: led["pwm"] for name, led in leds.items()} == dict.fromkeys(
            leds, expected["pwm_default"]
        ) | expected["pwm"]
        modes = dict.fromkeys(leds, expected.get("mode_default", 0)) | expected.get("mode", {})
        assert {name: led["mode"] for name, led in leds.items()} == {
            name: f"ABM-{mode}" if mode else "PWM" for name, mode in modes.items()
        }
        names = {
            "pur_ohm": "pull_up_ohm",
            "pdr_ohm": "pull_down_ohm",
            "breath_enabled": "breathing",
            "imr": "interrupts",
        }
        for key in ("shutdown", "gcc", "sync", "pwm_khz", *names):
            if key in expected:
                assert settings[names.get(key, key)] == expected[key], key
        for mode, times in expected.get("abm", {}).items():
            assert settings[f"abm{mode}"] == pytest.approx(times)


@pytest.mark.parametrize("rate", [4 * MHZ, 24 * MHZ])
def test_a_sempulse_driver_sends_the_writes_of_its_header(real_data, rate):
    name = "lg_sc654_probe_suspend_resume"
    header = re.search(r"# writes: (.*)", (real_data / "drivers" / f"{name}.txt").read_text())[1]
    writes = [(int(register, 0), int(value, 0)) for register, value in re.findall(r"\((\w+),(\w+)\)", header)]
    wave = sempulse_log(real_data, name)
    assert len(writes) == 13
    assert [(row["register"], row["value"]) for row in accesses(wave, rate, chip="sempulse")] == writes
    assert faults(wave, rate, chip="sempulse") == set()
    resumed = re.findall(r"\((\w+),", header.rpartition("shutdown")[2])
    (after,) = devices(wave, rate=rate, chip="sempulse")
    assert {row["register"] for row in after["registers"]} == {int(register, 0) for register in resumed}


def test_a_sempulse_driver_that_writes_straight_out_of_shutdown(real_data):
    assert faults(sempulse_log(real_data, "lg_sc654_write_while_shutdown"), chip="sempulse") == {
        "sempulse.t-su"
    }
