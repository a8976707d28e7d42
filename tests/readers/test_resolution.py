"""The sample rate of formats that store only times."""

from fractions import Fraction

import pytest

from ledlint.errors import LedlintError
from readers import writers
from readers.writers import Wave, random_wave, read, saved

MHZ = 10**6
RATES = [20_000, 57_600, MHZ, 2_400_000, 3 * MHZ, Fraction(48 * MHZ, 7), Fraction(100 * MHZ, 66)]
RATES += [megahertz * MHZ for megahertz in (12, 16, 24, 25, 48, 72, 100, 125, 240, 250, 500)]
SPELLINGS = {
    "nanoseconds": writers.timed_csv,
    "late": lambda wave: writers.timed_csv(wave, begin=6.6841846214),
    "padded": lambda wave: writers.timed_csv(wave, lambda time: f"{time:.9f}000000"),
    "float noise": lambda wave: writers.timed_csv(wave, "{:.15f}".format, begin=3599.123),
    "shortest": lambda wave: writers.timed_csv(wave, repr, begin=-0.001),
    "microseconds": lambda wave: writers.timed_csv(wave, lambda time: f"{time * 1e6:.3f}", "Time (us)"),
    "vcd": lambda wave: writers.vcd(wave, "100 ps", 10**10),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("rate", RATES, ids=str)
def test_grid_is_found(tmp_path, rate, spelling):
    for seed, (steps, pause) in enumerate([((1, 9), 0), ((110, 130), 0), ((28, 33), int(rate))]):
        wave = random_wave(rate, 120, seed, steps, pause)
        assert read(saved(tmp_path, SPELLINGS[spelling](wave))) == wave


def test_one_late_edge_refines_the_grid(tmp_path):
    rows = [(12 * sample, levels) for sample, levels in random_wave(edges=30_000).rows]
    rows += [(rows[-1][0] + 121, rows[-1][1] ^ 1)]
    wave = Wave(rows, rows[-1][0] + 1, 24 * MHZ)
    assert read(saved(tmp_path, writers.timed_csv(wave, closing=False))) == wave


def test_first_and_last_rows_may_be_off_the_grid(tmp_path):
    text = "Time [s],A\n0.000000937,0\n0.000001000,1\n0.000001500,0\n0.000002250,1\n0.000003013,1\n"
    assert read(saved(tmp_path, text)) == Wave([(0, 0), (1, 1), (3, 0), (6, 1)], 9, 4 * MHZ, ("A",))


def test_regular_traffic_is_not_taken_for_the_grid(tmp_path):
    samples = [0, 7, 12, 17, 22, 27, 31, 37, 42, 47]
    wave = Wave([(sample, index % 2) for index, sample in enumerate(samples)], 50, MHZ)
    assert read(saved(tmp_path, writers.vcd(wave, "1 us", MHZ))) == wave


def test_simulated_pulses_below_a_nanosecond_survive(tmp_path):
    wave = random_wave(10**11, steps=(1, 5))
    assert read(saved(tmp_path, writers.vcd(wave, "1 fs", 10**15))) == wave


def test_stated_rate_that_was_rounded(tmp_path):
    wave = random_wave(Fraction(100 * MHZ, 999), pause=10**6)
    text = writers.dsview_csv(wave._replace(rate=float(wave.rate)))
    got = read(saved(tmp_path, text))
    assert (got.rows, got.rate) == (wave.rows, 100100)


def test_stated_rate_holds_for_round_times(tmp_path):
    wave = Wave([(0, 0), (24, 1), (240, 0), (480, 1)], 481, 24 * MHZ)
    assert read(saved(tmp_path, writers.dsview_csv(wave))) == wave


def general(time):
    """A spreadsheet's default number format: eleven characters."""
    if 0 < abs(time) < 1e-4:
        return f"{time:.2E}"
    return f"{time:.{10 - len(f'{time:.1f}') + 2}f}".rstrip("0").rstrip(".")


@pytest.mark.parametrize("rate", [MHZ, 3 * MHZ, 16 * MHZ, 24 * MHZ, 100 * MHZ])
@pytest.mark.parametrize("write", [writers.timed_csv, writers.dsview_csv])
@pytest.mark.parametrize(
    ("spell", "pause_s"),
    [(general, 0), (general, 40), ("{:.6f}".format, 0), ("{:.7f}".format, 0.1), ("{:.6g}".format, 0.001)],
)
def test_rounded_times_never_give_a_resolution_they_lack(tmp_path, rate, write, spell, pause_s):
    wave = random_wave(rate, 300, steps=(2 * rate // MHZ, 9 * rate // MHZ), pause=int(pause_s * rate))
    got = read(saved(tmp_path, write(wave, spell)))
    assert min(rate, MHZ) <= got.rate <= rate
    assert [levels for _, levels in got.rows] == [levels for _, levels in wave.rows]
    for index in range(2, len(wave.rows)):
        true = Fraction(wave.rows[index][0] - wave.rows[index - 1][0], rate)
        assert abs(got.rows[index][0] - got.rows[index - 1][0] - true * got.rate) <= 1


def test_rounding_that_loses_edges_is_refused(tmp_path):
    with pytest.raises(LedlintError, match=r"line \d+: .*rounded so far that edges are lost"):
        read(saved(tmp_path, writers.timed_csv(random_wave(), "{:.5f}".format)))


def test_a_row_for_each_channel_at_one_time(tmp_path):
    text = "Time [s],A,B\n0.000000000,0,0\n0.000001000,1,0\n0.000001000,1,1\n0.000002000,0,1\n"
    assert read(saved(tmp_path, text)).rows == [(0, 0), (1, 3), (2, 2)]
