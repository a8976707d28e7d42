"""Tests --update-expected, and which later changes pass or fail against the adopted findings."""

import os
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

from cases.table import LTC, ltc, matrix, sc644
from ledlint.policy.editing import Editor
from ledlint.sigrok.session_file import write_session
from support import CAPTURES
from synth import FAST, MHZ, US, I2c

LOCKED = "is31fl3733.locked-write"
TOML = Path("ledlint.toml")


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: cli("check", ".", "-j1", *arguments)


def locked(times, name="a.sr"):
    wave = matrix(0)
    for _ in range(times):
        wave.send(0xFD, 0x01)
        wave.page(0)
    wave.page(1)
    wave.send(0x00, 0x80)
    wave.save(Path(name), 12 * MHZ)


def clock_low(ns, phase=Fraction(0), writes=1):
    wave = I2c(replace(FAST, low=ns, high=2900 - ns, su_dat=200))
    for _ in range(writes):
        wave.write(LTC, 0x40, 0, 0)
    write_session(Path("a.sr"), list(wave.first), 24 * MHZ, [wave.rows(24 * MHZ, phase)])


def expected():
    return tomlkit.parse(TOML.read_text())["captures"][-1]["expect"].unwrap()


def test_a_fault_may_not_occur_more_often(check):
    locked(2)
    assert check("--update-expected").returncode == 0
    assert expected() == [{"rule": LOCKED, "address": 0x50, "max-count": 2}]
    locked(5)
    result = check()
    assert (result.returncode, "it occurs 5 times, and is expected at most 2" in result.stdout) == (1, True)
    assert "is adopted, though worse" in check("--update-expected").stderr
    locked(1)
    assert check().returncode == 0
    check("--update-expected")
    assert expected()[0]["max-count"] == 1


def test_an_entry_with_no_bounds_accepts_anything_and_gains_none(check):
    TOML.write_text(text := f'version = 1\n[[captures]]\nglob = "a.sr"\nexpect = ["{LOCKED}"]\n')
    locked(5)
    assert (check().returncode, check("--update-expected").returncode, TOML.read_text()) == (0, 0, text)


@pytest.mark.parametrize(("low", "writes", "status"), [(290, 1, 1), (900, 1, 1), (1000, 2, 1), (1150, 1, 0)])
def test_a_time_may_not_go_further_under_its_minimum(check, low, writes, status):
    clock_low(1000)
    check("--update-expected")
    assert expected() == [{"rule": "i2c.t-low", "address": LTC, "max-count": 37, "shortest": "1us"}]
    clock_low(low, writes=writes)
    result = check()
    assert (result.returncode, "capture.expected-worse" in result.stdout) == (status, bool(status))


@pytest.mark.parametrize(("low_us", "status"), [(300, 0), (280, 0), (304, 0), (330, 1), (0.25, 1)])
def test_nor_further_over_its_maximum_nor_to_the_other_side(check, low_us, status):
    sc644((2, 1), low=300 * US).save(Path("a.sr"), 12 * MHZ)
    check("--update-expected")
    assert [each["longest"] for each in expected() if each["rule"] == "sempulse.t-lo"] == ["300us"]
    sc644((2, 1), low=low_us * US).save(Path("a.sr"), 12 * MHZ)
    assert check().returncode == status


@pytest.mark.parametrize("low", [1170, 1215, 1255])
def test_the_same_fault_recorded_again_passes(check, low):
    """A sample is 42 ns and the limit 1300 ns, so at 1255 ns only some of the clocks are proven too short."""
    for first in (0, 3):
        TOML.unlink(missing_ok=True)
        clock_low(low, Fraction(first, 5))
        check("--update-expected")
        for phase in range(5):
            clock_low(low, Fraction(phase, 5))
            assert check().returncode == 0
        assert "up to date" in check("--update-expected").stderr


def test_a_breach_that_the_samples_no_longer_prove_is_not_missed_but_a_mended_one_is(check):
    clock_low(1250)
    check("--update-expected")
    clock_low(1292)
    assert (check().returncode, "up to date" in check("--update-expected").stderr) == (0, True)
    clock_low(1500)
    assert "is expected here, and does not occur" in check().stdout


def test_a_warning_may_not_become_an_error(check):
    """An LTC3209's table is binding; for other devices a breach is a warning."""
    TOML.write_text('version = 1\nexpect = [{ rule = "i2c.t-low", severity = "warning" }]')
    clock_low(1000)
    result = check()
    assert (result.returncode, "its severity rose from warning to error" in result.stdout) == (1, True)
    TOML.unlink()
    shutil.copy(CAPTURES / "is31fl3733_left_dark.sr", "a.sr")
    check("--update-expected")
    assert expected()[0]["severity"] == "warning"


def other_device():
    wave = I2c()
    wave.write(0x68, 1, 2)
    return wave


@pytest.mark.parametrize(
    ("rule", "wave", "rate", "options"),
    [
        ("capture.no-chip", other_device(), 12 * MHZ, []),
        ("capture.chip-missing", ltc(), 12 * MHZ, ["--chip", "is31fl3733@50"]),
        ("capture.no-samplerate", ltc(), None, []),
        ("capture.unresolved", ltc(), 2 * MHZ, ["--require-resolved", "i2c.t-low"]),
    ],
)
def test_that_nothing_was_checked_is_never_adopted_but_may_be_written(check, rule, wave, rate, options):
    write_session(Path("a.sr"), list(wave.first), rate, [wave.rows(rate or 12 * MHZ)])
    options = [*options, "--fail-on", "warning"]
    result = check("--update-expected", *options)
    assert (result.returncode, f"{rule} is not adopted" in result.stderr, TOML.exists()) == (1, True, False)
    TOML.write_text(text := f'version = 1\nexpect = ["{rule}"]\n')
    assert (check("--update-expected", *options).returncode, TOML.read_text()) == (0, text)


def test_a_probe_that_fell_off_does_not_erase_what_is_expected(check):
    locked(1)
    check("--update-expected")
    before = TOML.read_text()
    other_device().save(Path("a.sr"), 12 * MHZ)
    assert (check("--update-expected").returncode, TOML.read_text()) == (1, before)


def test_an_ignored_rule_keeps_its_entry(check):
    locked(1)
    TOML.write_text(f'version = 1\n[[captures]]\nglob = "a.sr"\nexpect = ["{LOCKED}", "i2c.t-low"]\n')
    check("--update-expected", "--ignore", LOCKED)
    assert expected() == [LOCKED]


@pytest.mark.parametrize(("start", "newline"), [("", "\n"), ("\ufeff", "\r\n")])
def test_only_what_must_change_does(check, start, newline):
    before = """version = 1
[[captures]]
glob = "a.sr"
expect = [  # ticket 12
  # seen on revision B
  "i2c.t-low",  # slow edge
  "i2c.t-buf" # no comma
] # end

[rules]  # between the blocks
"i2c.glitch" = { severity = "ignore", reason = "# [leads]" }

# The old board.
[[captures]]
glob = "gone.sr"
chip = "sc644"
expect = ["sempulse.t-su"]

# The new one.
[[captures]]
glob = 'b.sr'
[[captures.expect]]
rule = "i2c.t-high"
"""
    after = """version = 1
[[captures]]
glob = "a.sr"
expect = [  # ticket 12
  # seen on revision B
  # slow edge
  "i2c.t-buf",  # no comma
  { rule = "is31fl3733.locked-write", address = 0x50, max-count = 1 },
] # end

[rules]  # between the blocks
"i2c.glitch" = { severity = "ignore", reason = "# [leads]" }

# The old board.

# The new one.
[[captures]]
glob = 'b.sr'
expect = [{ rule = "is31fl3733.locked-write", address = 0x50, max-count = 2 }]
"""
    locked(1)
    locked(2, "b.sr")
    TOML.write_bytes((start + before.replace("\n", newline)).encode())
    assert check("--update-expected", "--ignore", "i2c.t-buf").returncode == 0
    assert TOML.read_bytes().decode() == start + after.replace("\n", newline)


@pytest.mark.parametrize(
    "name",
    [
        *(pytest.param(name, marks=pytest.mark.posix) for name in ("caf\udce9.sr", "a\\b\n\x7f\x1b*.sr")),
        "\N{SNOWMAN}\U0001f4a1.sr",
    ],
)
def test_any_file_name(check, name):
    locked(1, name)
    assert (check("--update-expected").returncode, check().returncode) == (0, 0)


@pytest.mark.posix
def test_names_that_no_glob_tells_apart_are_not_adopted(check):
    locked(1, os.fsdecode(b"caf\xe9.sr"))
    locked(0, "cafe.sr")
    result = check("--update-expected")
    assert (result.returncode, "rename it" in result.stderr, TOML.exists()) == (1, True, False)


@pytest.mark.parametrize("blocks", ['captures = [{ glob = "a.sr" }]', '[captures]\nglob = "a.sr"'])
def test_a_layout_that_cannot_be_extended_is_left_alone(check, blocks):
    locked(1)
    TOML.write_text(text := f"version = 1\n{blocks}")
    result = check("--update-expected")
    assert (result.returncode, "[[captures]] tables" in result.stderr, TOML.read_text()) == (2, True, text)


@pytest.mark.parametrize("fault", ["expect = [", "# lost"])
def test_a_result_that_does_not_read_back_is_not_written(check, monkeypatch, fault):
    locked(1)
    TOML.write_text("version = 1\n")
    monkeypatch.setattr(Editor, "text", lambda self: f"version = 1\n{fault}")
    assert (check("--update-expected").returncode, TOML.read_text()) == (2, "version = 1\n")


ITEMS = st.sampled_from(['"a"', "'b#]'", '"c\\",["', '"""d\n"]"""', "'''e''''", '{ f = "}", g = [1, 2] }'])
GAPS = st.sampled_from(["", " ", "\n", " # it's [a], \"comment\n", "\n\t# another\n"])


@settings(max_examples=60)
@given(st.lists(st.tuples(GAPS, ITEMS, GAPS, st.sampled_from(["keep", "drop", "swap"])), max_size=4), GAPS)
def test_a_list_in_any_layout_keeps_its_other_items_and_all_comments(items, last_gap):
    array = ",".join(before + item + after for before, item, after, _ in items) + last_gap
    text = f'[[ "captures" ]]\nglob = "x"\n\'expect\' = [{array}]\nchip = "y"'
    fates = [fate for *_, fate in items]
    changes = {n: None if fate == "drop" else '"new"' for n, fate in enumerate(fates) if fate != "keep"}
    editor = Editor(text)
    editor.change_list(0, "expect", [], changes, ['"added"'])
    old = tomlkit.parse(text).unwrap()["captures"][0]["expect"]
    kept = [
        "new" if fate == "swap" else item for item, fate in zip(old, fates, strict=True) if fate != "drop"
    ]
    new = editor.text()
    assert tomlkit.parse(new).unwrap() == {
        "captures": [{"glob": "x", "expect": [*kept, "added"], "chip": "y"}]
    }
    assert [new.count(word) for word in ("comment", "another")] == [
        text.count("comment"),
        text.count("another"),
    ]
