"""Tests `diff`, and the alignment of two sequences of writes."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ledlint
from cases.table import ltc, sc644
from ledlint.commands.alignment import differences
from synth import FAST, FAST_PLUS, MHZ, I2c, Matrix

FRAME = [dot * 7 % 256 for dot in range(192)]


@pytest.fixture
def diff(cli, tmp_path):
    def call(a, b, *arguments):
        paths = a.save(tmp_path / "a.sr", 24 * MHZ), b.save(tmp_path / "b.sr", 10 * MHZ)
        result = cli("diff", *paths, *arguments)
        result.found = json.loads(cli("diff", *paths, *arguments, "--format", "json").stdout or "null")
        return result

    return call


def frames(*values, burst=192, timing=FAST):
    wave = Matrix(timing)
    wave.power_up()
    for frame in values:
        for first in range(0, 192, burst):
            wave.page(1)
            wave.send(first, *frame[first : first + burst])
    return wave


def test_timing_rate_and_grouping_do_not_matter(diff):
    result = diff(frames(FRAME, timing=FAST_PLUS), frames(FRAME, burst=16))
    assert (result.returncode, result.stdout.splitlines()[-1]) == (
        0,
        "The chips were told the same (219 writes).",
    )


def test_a_changed_value_is_named_with_its_place(diff):
    changed = [*FRAME[:17], 1, *FRAME[18:]]
    result = diff(frames(FRAME, FRAME, FRAME), frames(FRAME, changed, FRAME))
    (write,) = result.found["writes"]
    assert (write["name"], write["a_value"], write["b_value"], result.found["state"]) == (
        "PWM SW2/CS2",
        119,
        1,
        [],
    )
    assert (
        result.returncode,
        f"The captures first differ at {write['a_time_s'] * 1e3:.3f} ms in A" in result.stdout,
    ) == (1, True)
    assert diff(frames(FRAME, FRAME, FRAME), frames(FRAME, changed, FRAME), "--final").returncode == 0


def test_an_added_write_does_not_shift_all_the_others(diff):
    result = diff(sc644((5, 1), (6, 2), (1, 9), (0, 1)), sc644((5, 1), (7, 3), (6, 2), (1, 10), (0, 1)))
    assert [(w["name"], w["a_value"], w["b_value"]) for w in result.found["writes"]] == [
        ("LDO3", None, 3),
        ("Main current", 9, 10),
    ]
    assert [(s["name"], s["a_text"], s["b_text"]) for s in result.found["state"]] == [
        ("Main current", "3 mA", "3.5 mA"),
        ("LDO3", "off", "3.1 V"),
    ]


def test_a_missing_reset_and_a_missing_chip_are_differences(diff):
    plain, with_reset = Matrix(), Matrix()
    plain.page(3)
    with_reset.reset()
    assert [each["name"] for each in diff(with_reset, plain).found["writes"]] == ["Reset"]
    assert "LTC3209-1 at 1Bh is only in B." in diff(plain, ltc()).stdout


def test_with_no_chip_nothing_is_compared(diff):
    other = I2c()
    other.write(0x68, 1, 2)
    result = diff(other, other)
    assert (result.returncode, "nothing was compared" in result.stderr) == (2, True)


@given(st.data())
def test_what_is_not_listed_as_different_is_the_same(data):
    a = data.draw(st.lists(st.integers(0, 1000), min_size=1, max_size=30)) * data.draw(st.integers(0, 60))
    b = list(a)
    for _ in range(data.draw(st.integers(0, 6))):
        place = data.draw(st.integers(0, len(b)))
        b[place : place + data.draw(st.sampled_from([0, 1, 300]))] = data.draw(
            st.lists(st.integers(0, 1000), max_size=4)
        )
    found = list(differences(np.array(a, np.intc), np.array(b, np.intc)))
    kept = [
        np.delete(codes, [pair[side] for pair in found if pair[side] is not None]).tolist()
        for side, codes in enumerate((a, b))
    ]
    assert kept[0] == kept[1]
    assert bool(found) == (a != b)


def test_one_more_write_among_identical_sets_is_one_difference():
    a = np.tile(np.array([0x040, 0x100, 0x200], np.intc), 1000)
    assert list(differences(a, np.insert(a, [500, 600, 2000], 7))) == [(None, 500), (None, 601), (None, 2002)]


def unpaged(value):
    wave = Matrix()
    wave.send(0x00, *[value] * 16)
    return wave


def dead():
    wave = Matrix()
    for _ in range(3):
        wave.send(0xFE, 0xC5, acked=0)
    return wave


def test_a_final_state_with_the_page_unknown_is_not_the_same(diff):
    result = diff(unpaged(1), unpaged(2), "--final", "--chip", "is31fl3733")
    assert (result.returncode, "nothing was compared" in result.stderr) == (2, True)
    assert diff(unpaged(1), unpaged(2), "--chip", "is31fl3733").returncode == 1


@pytest.mark.parametrize("more", [(), ("--final",), ("--final", "--from-reset")])
@pytest.mark.parametrize("chip", [(), ("--chip", "is31fl3733@50")])
def test_two_dead_chips_are_not_the_same(diff, chip, more):
    result = diff(dead(), dead(), *chip, *more)
    assert (result.returncode, "nothing was compared" in result.stderr) == (2, True)


def test_it_says_what_it_left_out(diff):
    a, b = frames(FRAME), frames(FRAME)
    a.write(0x48, 1, 2)
    result = diff(a, b, "--chip", "is31fl3733", "--chip", "ltc3209")
    assert result.returncode == 0
    assert result.found["left_out"] == [
        "LTC3209-1 was named, and is in neither capture.",
        "The traffic to 48h was not compared: no supported chip was recognised there.",
    ]
    assert all(line in result.stdout for line in result.found["left_out"])


@pytest.mark.parametrize("more", [(), ("--final",)])
def test_a_read_is_no_difference(diff, more):
    a, b = frames(FRAME), frames(FRAME)
    a.page(0)
    a.fetch(0x18, *[0x11] * 24)
    a.fetch(0xF1, 0x01)
    assert diff(a, b, *more).returncode == 0


def test_a_budget_in_the_configuration_is_left_to_check(tmp_path):
    (tmp_path / "ledlint.toml").write_text('version = 1\nmax-current = "1mA"\n')
    (tmp_path / "a.buslog").write_text("W 1B 40 00 00\n")
    assert ledlint.diff(tmp_path / "a.buslog", tmp_path / "a.buslog", chip="ltc3209").same
