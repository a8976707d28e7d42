"""Faults that begin long after a chip's first frames, and LEDs that are drawn one at a time."""

import random

import pytest

import ledlint

START_3733 = ["C", "W 50 FE C5", "W 50 FD 03", "W 50 00 01 80", "W 50 FE C5", "W 50 FD 00"]
START_3733 += ["W 50 00" + " FF" * 24, "W 50 FE C5", "W 50 FD 01"]
START_3731 = ["C", "W 74 FD 00", "W 74 00" + " FF" * 18 + " 00" * 162, "W 74 FD 0B", "W 74 0A 01"]
START_3731 += ["W 74 FD 00"]


@pytest.fixture
def found(tmp_path):
    def run(chip, lines):
        path = tmp_path / "a.buslog"
        path.write_text("\n".join([f"O chip {chip}", *lines, "D 200000", ""]))
        findings = ledlint.check(path, config=False).findings.itertuples()
        return {(each.rule.partition(".")[2], each.severity) for each in findings}

    return run


def frames(count, address=0x50, first=0, size=192, stray=(), is_lit=lambda led: True):
    rng = random.Random(1)
    return [
        f"W {address:02X} " + bytes([first + start, *stray, *values]).hex(" ")
        for _ in range(count)
        for start in range(0, size, 16)
        for values in [[rng.randrange(1, 256) * is_lit(start + led) for led in range(16)]]
    ]


def test_a_stray_byte_that_comes_with_another_effect(found):
    before = START_3733 + frames(250)
    assert not found("is31fl3733@50", before)
    assert found("is31fl3733@50", before + frames(1, size=96, stray=[0])) == {("stray-byte", "warning")}


def test_packed_values_after_a_dark_start(found):
    lines = START_3733 + frames(250, is_lit=lambda led: False) + frames(2, is_lit=lambda led: led % 16 < 12)
    assert ("data-in-gaps", "warning") in found("is31fl3737@50", lines)


def test_a_lasting_fault_that_changes_no_length(found):
    before = START_3731 + frames(250, 0x74, 0x24, 144)
    assert not found("is31fl3731@74", before)
    assert found("is31fl3731@74", before + frames(900, 0x74, 0, 144)) == {("pwm-offset", "warning")}


@pytest.mark.parametrize("is_scaled", [False, True])
def test_an_led_without_a_scaling_that_lights_late(is_scaled, found):
    def page(number):
        return ["W 30 FE C5", f"W 30 FD 0{number}"]

    lines = ["C", *page(4), "W 30 00 01 80", *page(2), "W 30 00" + " FF" * 180, *page(0)]
    lines += [*frames(20, 0x30, size=176), *page(1), "W 30 05 80"]
    lines += [*page(3), "W 30 05 FF"] * is_scaled
    assert found("is31fl3741a@30", lines) == (set() if is_scaled else {("no-scaling", "warning")})


@pytest.mark.parametrize(("offset", "expected"), [(0, {("pwm-offset", "note")}), (0x24, set())])
def test_a_diagonal_that_is_drawn_led_by_led(offset, expected, found):
    lines = [f"W 74 {offset + 17 * step:02X} 40" for step in range(9)]
    lines += [f"W 74 {offset + 15 * step:02X} 40" for step in range(1, 9)]
    assert found("is31fl3731@74", START_3731 + lines) == expected


def test_single_leds_that_are_meant_to_blink(found):
    lines = ["W 74 12 FF", "W 74 13 FF", "W 74 24 FF", "W 74 25 FF", "W 74 FD 0B", "W 74 05 09"]
    assert not found("is31fl3731@74", START_3731 + lines)
