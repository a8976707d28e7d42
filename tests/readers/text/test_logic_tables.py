"""CSV files of logic levels: sigrok's time column, rates in title rows, and rows that repeat."""

import random
import re

import numpy as np
import pytest

from ledlint.errors import LedlintError
from ledlint.readers import open_capture
from ledlint.readers.sources.text import whole_numbers
from readers.writers import Wave, random_wave, read, saved, sigrok_csv, sigrok_git_csv

MHZ = 10**6
USUAL_RATES = [1000, 20_000, 500_000, MHZ, 2 * MHZ, 10 * MHZ, 12 * MHZ, 24 * MHZ, 25 * MHZ, 1000 * MHZ]
ODD_RATES = [57_600, 750_000, 800_000, 999_000, 7 * MHZ, 400 * MHZ, 625 * MHZ, 2500 * MHZ]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("ledlint.readers.sources.text._BLOCK_BYTES", 3001)


@pytest.mark.parametrize("rate", USUAL_RATES + ODD_RATES)
def test_times_of_later_sigrok_builds_give_every_sample(tmp_path, rate):
    wave = random_wave(rate)
    assert read(saved(tmp_path, sigrok_git_csv(wave))) == wave


@pytest.mark.parametrize("rate", [*USUAL_RATES, 57_600, 7 * MHZ])
def test_those_times_show_the_rate_without_the_comments(tmp_path, rate):
    wave = random_wave(rate)
    got = read(saved(tmp_path, sigrok_git_csv(wave, header=False)))
    assert (got.rows, got.rate) == (wave.rows, rate)


@pytest.mark.parametrize("spelling", ["{:.1f}", "{:.6E}"])
def test_times_that_a_spreadsheet_respelt_are_still_sigroks(tmp_path, spelling):
    def respelt(text):
        return saved(tmp_path, re.sub(r"(?m)^\d+", lambda time: spelling.format(int(time[0])), text))

    wave = random_wave(MHZ)
    assert read(respelt(sigrok_git_csv(wave))) == wave
    with pytest.raises(LedlintError, match="times are lost"):
        read(respelt(sigrok_git_csv(wave, dedup=True)))


def test_the_first_rows_may_have_been_deleted(tmp_path):
    wave = Wave([(0, 3), (30, 1), (50, 0)], 60, 25 * MHZ)
    lines = sigrok_git_csv(wave).splitlines(keepends=True)
    assert read(saved(tmp_path, "".join(lines[:4] + lines[14:]))).rows == [(0, 3), (20, 1), (40, 0)]


def test_a_time_that_contradicts_the_rate_is_refused(tmp_path):
    text = sigrok_git_csv(random_wave(25 * MHZ)).replace("\n400,", "\n390,")
    with pytest.raises(LedlintError, match="line 15: '390' is no multiple of the sample period of 40"):
        read(saved(tmp_path, text))


def test_a_damaged_time_of_release_0_5_is_found_at_its_line(tmp_path):
    text = "; Samplerate: 24 MHz\nnanoseconds,logic\n41,1\n82,1\n123,0\n16,0\n205,1\n"
    with pytest.raises(LedlintError, match="line 6: '16' is no multiple of the sample period of 41;"):
        read(saved(tmp_path, text))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("rate", [MHZ, 7 * MHZ, 12 * MHZ])
@pytest.mark.parametrize(("edges", "packet", "pause"), [(6, 2**22, 0), (400, 2**22, 0), (100, 512, 300_000)])
def test_dedup_in_later_builds_loses_the_times(tmp_path, edges, packet, pause, rate, header):
    text = sigrok_git_csv(random_wave(rate, edges, pause=pause), dedup=True, packet=packet, header=header)
    for options in ({}, {"samplerate": rate}):
        with pytest.raises(LedlintError, match=r"times are lost.*without dedup=true"):
            read(saved(tmp_path, text), **options)


def test_a_bus_that_was_sampled_too_slowly_is_not_taken_for_dedup(tmp_path):
    chance, rows = random.Random(1), [(0, 3)]
    for _ in range(300):
        rows.append((rows[-1][0] + chance.choice((1, 1, 1, 2)), rows[-1][1] ^ 1))
    wave = Wave(rows, rows[-1][0] + 9, MHZ)
    assert read(saved(tmp_path, sigrok_git_csv(wave))) == wave


def test_times_of_zero_mean_that_sigrok_knew_no_rate(tmp_path):
    text = "samples,logic,logic\n0,1,0\n0,1,0\n0,0,0\n0,0,1\n"
    assert read(saved(tmp_path, text)) == Wave([(0, 1), (2, 0), (3, 2)], 4, None, ("D0", "D1"))


@pytest.mark.parametrize(
    ("title", "rate"),
    [
        ("Sample rate,2.5 MHz", 2_500_000),
        ("Sampling Frequency (MHz): 2.5", 2_500_000),
        ('"sample_rate","2500000"', 2_500_000),
        ("# Sampling rate = 2.5 MSa/s", 2_500_000),
        ("Sample Interval,4e-7", 2_500_000),
        ("Sample period [ns],400", 2_500_000),
        ("Time interval\t\t :,0.40uS", 2_500_000),
        ("Sample rate,24", None),
        ("Sample Interval,400", None),
        ("Sample rate,Auto", None),
        ("Sample period,0 ns", None),
    ],
)
@pytest.mark.parametrize("body", ["A,B\n1,0\n1,0\n0,0\n0,1\n", "Sample,A,B\n0,1,0\n2,0,0\n3,0,1\n"])
def test_a_title_row_gives_the_rate(tmp_path, title, rate, body):
    assert read(saved(tmp_path, f"{title}\n{body}")) == Wave([(0, 1), (2, 0), (3, 2)], 4, rate, ("A", "B"))


def test_a_stated_rate_does_not_give_the_unit_of_whole_numbers(tmp_path):
    assert read(saved(tmp_path, "#Sample rate: 4 MHz\nindex,A\n0,1\n1,0\n2,0\n3,1\n")).rate == 4 * MHZ
    with pytest.raises(LedlintError, match="--time-unit"):
        open_capture(str(saved(tmp_path, "#Sample rate: 1 MHz\nTime,A\n0,1\n2000,0\n5000,1\n")))


@pytest.mark.parametrize("width", [1, 2, 3, 4, 8, 11])
@pytest.mark.parametrize("filler", ["", "\n", "; Note\n"])
def test_rows_that_repeat_are_still_counted(tmp_path, width, filler):
    wave = random_wave(edges=100)
    rows = [(sample, row % 2**width) for row, (sample, _) in enumerate(wave.rows)]
    wave = wave._replace(rows=rows, names=tuple(f"L{bit}" for bit in range(width)))
    lines = sigrok_csv(wave).replace("logic,logic", ",".join(wave.names)).splitlines(keepends=True)
    lines[1200:1200] = [filler] * 2 * width
    assert read(saved(tmp_path, "".join(lines))) == wave


@pytest.mark.parametrize("damage", ["1,7\n", "101\n", "1\n1\n", "1,1,1\n"])
def test_damage_among_repeated_rows_is_found_at_its_line(tmp_path, damage):
    lines = sigrok_csv(random_wave()).splitlines(keepends=True)
    lines[2000:2002] = [damage] * 2
    with pytest.raises(LedlintError, match="line 2001: "):
        read(saved(tmp_path, "".join(lines)))


@pytest.mark.parametrize("longest", [1, 8, 9, 16, 17, 19, 30])
def test_whole_numbers_agree_with_python(longest):
    chance = random.Random(longest)
    cells = [
        "".join(chance.choices("0123456789" * 9 + "/:", k=chance.randint(0, longest))) for _ in range(500)
    ]
    lengths = np.array([len(cell) for cell in cells])
    ends = np.cumsum(lengths)
    numbers = whole_numbers(np.frombuffer("".join(cells).encode(), np.uint8), ends - lengths, ends)
    assert numbers.tolist() == [
        int(cell) if cell.isdigit() and len(cell) < 20 and int(cell) < 2**63 else -1 for cell in cells
    ]
