"""What public drivers for the other LED matrix chips put on the bus, against what their callers asked for."""

import json
import random

import pytest

from ledlint.readers import open_capture
from support import checked, device, devices

# The warnings of each log.
LOGS = {
    "adafruit_cpy_3731": set(),
    "adafruit_cpy_3731_autoplay": set(),
    "adafruit_cpy_3731_blink_awake": {"frame-read"},
    "adafruit_cpy_3741": set(),
    "framework_cpy_3743a_bug_offset": {"counted-from-zero"},
    "framework_rs_3743a_pwm_freq": set(),
    "pimoroni_scrollphathd": {"random-frame"},
    "qmk_3731": set(),
    "qmk_3731_deghost_dual": set(),
    "qmk_3736b": set(),
    "qmk_3741": set(),
    "qmk_3743a": set(),
    "qmk_snled27351": set(),
    "qmk_snled27351_sleep_wake": set(),
    "qmk_snled27351_via_3733": {"no-such-register"},
}


@pytest.fixture
def log(real_data):
    return lambda name: open_capture(str(real_data / "family" / f"{name}.txt"))


def graded(result):
    return {
        (each.rule.partition(".")[2], each.severity) for each in result.findings if each.severity != "note"
    }


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize("from_reset", [False, True])
def test_a_driver_is_recognised_and_lights_what_was_asked_for(name, from_reset, log, real_data):
    wanted = json.loads((real_data / "family" / f"{name}.expect.json").read_text())
    options = {"from_reset": from_reset, "chip": wanted["chip"] if wanted["chip"].endswith("b") else None}
    assert graded(checked(log(name), **options)) == {(rule, "warning") for rule in LOGS[name]}
    for found, expected in zip(devices(log(name), **options), wanted["devices"], strict=True):
        assert (found["chip"], found["address"]) == (wanted["chip"], int(expected["address"], 16))
        lit = expected.get("lit_instead", wanted.get("lit_instead", expected["lit"]))
        leds, settings = found["outputs"], found["settings"]
        assert {led["name"]: led["pwm"] for led in leds if led["on"] and led["pwm"]} == lit
        if from_reset or "via" not in name:
            assert {led["name"] for led in leds if led["current_ma"] != 0} == set(lit)
            assert None not in [led["current_ma"] for led in leds]
        assert {led["name"] for led in leds if led.get("blink")} == set(expected.get("blinking", []))
        for key in ("gcc", "scan_lines", "blink_period_ms"):
            assert expected.get(key) in (None, settings.get(key))
        assert expected.get("autoplay") in (None, settings.get("auto_play"))


@pytest.mark.parametrize("name", [name for name in LOGS if name != "qmk_3736b"])
def test_a_capture_that_starts_and_ends_anywhere_gets_no_error_and_no_other_chip(name, real_data, tmp_path):
    path, chooser = real_data / "family" / f"{name}.txt", random.Random(name)
    wanted = json.loads(path.with_suffix(".expect.json").read_text())["chip"]
    lines = [line for line in path.read_text().splitlines() if line.startswith(("W", "R"))]
    for _ in range(12):
        first, last = sorted(chooser.sample(range(len(lines)), 2))
        (tmp_path / "part.txt").write_text("\n".join(lines[first : last + 1]) + "\n")
        for chip in (None, wanted):
            result = checked(open_capture(str(tmp_path / "part.txt")), chip=chip)
            assert {each.chip for each in result.devices} <= {wanted}, (first, last)
            assert "error" not in {severity for _, severity in graded(result)}, (first, last)


def test_the_hardware_log(log):
    found = device(log("hardware_3731_ukulele"))
    assert (found["chip"], found["settings"]["shown_page"]) == ("is31fl3731", 0)
    assert graded(checked(log("hardware_3731_ukulele"))) == {("random-frame", "warning")}


@pytest.mark.parametrize("part", ["3218", "3236", "3729", "3746a"])
def test_a_relative_that_is_not_modelled_is_no_chip(part, log):
    result = checked(log(f"unmodelled_{part}"))
    assert (result.devices, graded(result)) == ([], {("no-chip", "warning")})


def test_naming_the_wrong_chip_is_no_clean_pass(log):
    assert graded(checked(log("unmodelled_3218"), chip="is31fl3733@54")) == {("page-unknown", "warning")}


@pytest.mark.parametrize("part", ["3742a", "3745"])
def test_a_relative_with_the_same_registers_is_named(part, log):
    (only,) = (each for each in checked(log(f"unmodelled_{part}")).findings if each.chip)
    assert (only.severity, f"IS31FL{part.upper()}" in only.message) == ("note", True)
