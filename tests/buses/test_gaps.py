"""Stretches that were not recorded: a simulator's $dumpoff, and Logic 2's X."""

import pytest

from ledlint.readers import open_capture
from readers.writers import saved
from support import InMemory, accesses, checked, device, faults
from synth import MHZ, MS, SECOND, US, Matrix, SemPulse

RATE = 8 * MHZ


def rows(wave, rate):
    samples, levels, end = wave.rows(rate)
    return [*zip(samples.tolist(), levels.tolist(), strict=True), (end, int(levels[-1]))]


def level_at(table, sample):
    return [levels for at, levels in table if at <= sample][-1]


def dumped(tmp_path, wave, off, on=None):
    """A simulation that dumps nothing from `off` to `on`."""
    table, names = rows(wave, SECOND), list(wave.first)

    def values(levels):
        return " ".join(f"{levels >> bit & 1}{bit}" for bit in range(len(names)))

    steps = [(at, values(levels)) for at, levels in table if at <= off or (on and at > on)]
    steps.append((off, f"$dumpoff {' '.join(f'x{bit}' for bit in range(len(names)))} $end"))
    steps.append((on, f"$dumpon {values(level_at(table, on))} $end") if on else (wave.now, ""))
    header = "".join(f"$var reg 1 {bit} {name} $end\n" for bit, name in enumerate(names))
    body = "".join(f"#{at}\n{text}\n" for at, text in sorted(steps, key=lambda step: step[0]))
    return open_capture(str(saved(tmp_path, f"$timescale 1ns $end\n{header}$enddefinitions $end\n{body}")))


def page_select_in_a_gap():
    """The gap begins and ends with SCL low, inside a byte."""
    wave = Matrix()
    wave.power_up()
    off = wave.now + 33 * US
    wave.send(0x01, 0x40)
    wave.wait(200 * MS)
    wave.page(1)
    on = wave.now + 33 * US
    wave.send(0x20, 1, 2, 3)
    wave.send(0x40, 0xFF)  # no register of page 3
    wave.page(0)
    wave.send(0x18, 0xFF)  # read-only
    return wave, off, on


def test_nothing_is_measured_across_a_gap_or_remembered_after_it(tmp_path):
    wave, off, on = page_select_in_a_gap()
    capture = dumped(tmp_path, wave, off, on)
    assert faults(capture) == faults(wave) == {"is31fl3733.read-only"}
    assert "1 gap" in checked(capture).assumptions[-1]
    assert device(capture, at=(off - 40 * US) / SECOND)["settings"]["gcc"] == 0x80
    assert device(capture)["settings"]["gcc"] is None


@pytest.mark.parametrize("block_rows", [1, 7])
def test_a_gap_may_lie_across_blocks(tmp_path, monkeypatch, block_rows):
    wave, off, on = page_select_in_a_gap()
    whole = dumped(tmp_path, wave, off, on)
    monkeypatch.setattr("ledlint.buses.blocks._BLOCK_ROWS", block_rows)
    pieces = InMemory(wave.first, whole.samplerate, wave.rows(int(whole.samplerate)), block_rows)
    pieces.gaps = whole.gaps
    assert accesses(pieces) == accesses(whole)


def test_a_dump_that_stays_off_is_no_stuck_line(tmp_path):
    wave, off, _ = page_select_in_a_gap()
    capture = dumped(tmp_path, wave, off + 5 * US)
    assert faults(capture) == set()
    assert device(capture)["settings"]["gcc"] == 0x80


def test_a_dump_that_starts_late_still_starts_from_reset(tmp_path):
    wave = Matrix(lead=5 * MS)
    wave.send(0xFD, 1)
    assert faults(dumped(tmp_path, wave, 0, 4 * MS), chip="is31fl3733", from_reset=True) >= {
        "is31fl3733.locked-write"
    }


def test_a_gap_in_a_pulse_is_no_shutdown(tmp_path):
    wave = SemPulse()
    wave.write(0, 63)
    off = wave.now + 1 * US
    wave.write(1, 8)
    wave.wait(20 * MS)
    on = wave.now + 1 * US
    wave.write(1, 9)
    wave.wait(6 * MS)
    wave.write(1, 10)
    capture = dumped(tmp_path, wave, off, on)
    assert faults(capture) == set()
    assert [(row["register"], row["value"]) for row in device(capture)["registers"]] == [(1, 10)]


def exported(tmp_path, wave, other=lambda at: "X", tail=""):
    lines = [
        f"{at / RATE:.9f},{levels & 1},{other(at)},{levels >> 1}\n" for at, levels in rows(wave, RATE)[:-1]
    ]
    return open_capture(str(saved(tmp_path, "Time [s],SCL,Other,SDA\n" + "".join(lines) + tail)))


@pytest.mark.parametrize("other", [lambda at: "X", lambda at: "X" if at // 3000 % 2 else "1"])
def test_x_in_another_column_changes_nothing(tmp_path, other):
    wave, _, _ = page_select_in_a_gap()
    capture = exported(tmp_path, wave, other)
    assert accesses(capture) == accesses(wave, RATE)


def test_x_in_the_last_rows_ends_the_capture(tmp_path):
    wave = Matrix()
    wave.power_up()
    wave.start()
    wave.bits(1, 0, 1)
    end = wave.now / SECOND
    # The rows with X lie off the grid of the samples.
    capture = exported(tmp_path, wave, tail=f"{end + 1.013e-6:.9f},0,X,X\n{end + 0.300000007:.9f},X,X,X\n")
    assert capture.samplerate == RATE
    assert {each.rule for each in checked(capture).findings} == {"capture.truncated"}
