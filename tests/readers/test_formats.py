"""One waveform gives the same edges in every format."""

import bz2
import gzip
import lzma
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from ledlint.commands.check import check_file
from ledlint.errors import LedlintError
from ledlint.readers import open_capture
from ledlint.settings import Settings
from readers import writers
from readers.writers import Wave, random_wave, read, read_capture, saved

WAVE = random_wave()
FILES = writers.every_format(WAVE)
WITHOUT_AN_END = ("logic-1", "dsview-csv")


@pytest.mark.parametrize("name", FILES)
def test_same_waveform(tmp_path, name):
    expected = WAVE._replace(length=WAVE.rows[-1][0] + 1) if name in WITHOUT_AN_END else WAVE
    capture = open_capture(str(saved(tmp_path, FILES[name])))
    assert read_capture(capture) == expected
    assert read_capture(capture) == expected
    assert capture.progress == 1


@pytest.mark.parametrize("name", FILES)
def test_chosen_channels(tmp_path, name):
    path = saved(tmp_path, FILES[name])
    assert [sample for sample, _ in read(path, [1]).rows] == [0, *WAVE.flips(1)]
    assert read(path, [1, 0]).rows == [(sample, (0, 2, 1, 3)[levels]) for sample, levels in WAVE.rows]
    assert read(path, [0, 0]).rows[0] == (0, 3)
    assert read(path, []).rows == [(0, 0)]


@pytest.mark.parametrize(
    "write",
    [
        lambda wave: writers.sr_members(wave, 300_001),
        lambda wave: writers.dsl_members(wave, 20_000),
        lambda wave: writers.sal_members(wave, 1, 10**6),
        writers.timed_csv,
        writers.sigrok_csv,
        writers.vcd,
        lambda wave: writers.vcd(wave).replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_many_blocks(tmp_path, write):
    wave = random_wave(edges=110_000, steps=(1, 4))
    assert read(saved(tmp_path, write(wave))) == wave


def test_text_is_parsed_once_and_its_edges_spill_to_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr("ledlint.readers.edges.store._MAX_BYTES_IN_MEMORY", 100)
    monkeypatch.setattr("ledlint.readers.sources.text._BLOCK_BYTES", 999)
    for name in ("logic-2-iso", "sigrok-csv", "waveforms", "vcd-1ns", "vcd-1fs"):
        path = saved(tmp_path, FILES[name])
        capture = open_capture(str(path))
        path.unlink()
        assert read_capture(capture) == WAVE
        for one, other in zip(capture.edges([0]), capture.edges([0]), strict=True):
            assert one.samples.tolist() == other.samples.tolist()


@pytest.mark.parametrize("name", ["logic-2", "vcd-1ns"])
def test_only_long_text_needs_a_temporary_folder(tmp_path, monkeypatch, name):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    assert read(saved(tmp_path, FILES[name])) == WAVE
    monkeypatch.setattr("ledlint.readers.edges.store._MAX_BYTES_IN_MEMORY", 100)
    with pytest.raises(LedlintError, match="TMPDIR"):
        read(saved(tmp_path, FILES[name]))


@pytest.mark.parametrize("version", [0, 1])
def test_saleae_binary_export_is_opened_by_any_of_its_files(tmp_path, version):
    wave = random_wave(edges=60_000 if version else 200)
    for bit, number in enumerate((2, 10)):
        saved(tmp_path, writers.saleae_binary(wave, bit, version, begin=-0.25), f"digital_{number}.bin")
    for number in (2, 10):
        capture = open_capture(str(tmp_path / f"digital_{number}.bin"))
        assert read_capture(capture) == wave._replace(names=("Channel 2", "Channel 10"))
        assert capture.origin_s == -0.25


def test_waveforms_raw_data(tmp_path):
    got = read(saved(tmp_path, writers.waveforms_csv(WAVE, raw=True)))
    assert (got.rows, got.rate, got.names[:2]) == (WAVE.rows, WAVE.rate, ("DIO 0", "DIO 1"))


@pytest.mark.parametrize(("name", "origin"), [("sr", 0), ("logic-2-negative", -2.577828), ("logic-2-iso", 0)])
def test_origin(tmp_path, name, origin):
    assert open_capture(str(saved(tmp_path, FILES[name]))).origin_s == pytest.approx(origin, abs=1e-9)


@pytest.mark.parametrize("name", ["sr", "dsl", "sal-1", "sigrok-csv"])
def test_samplerate_replaces_a_stored_one(tmp_path, name):
    assert read(saved(tmp_path, FILES[name]), samplerate=Fraction(1000)) == WAVE._replace(rate=1000)


@pytest.mark.parametrize("name", ["logic-2", "dsview-csv", "vcd-1ns"])
def test_samplerate_does_not_rescale_stored_times(tmp_path, name):
    got = read(saved(tmp_path, FILES[name]), samplerate=Fraction(2 * WAVE.rate))
    assert (got.rate, got.rows) == (2 * WAVE.rate, [(2 * sample, levels) for sample, levels in WAVE.rows])


def session(device, **members):
    return {"version": "1\n", "metadata": f"[global]\n[device 1]\ncapturefile = logic-1\n{device}", **members}


@pytest.mark.parametrize("unitsize", [1, 2, 3, 4, 5, 8, 16])
def test_sr_sample_sizes_and_chunks_cut_inside_a_sample(tmp_path, unitsize):
    top = 8 * unitsize - 1
    noise = np.random.default_rng(1).integers(0, 64, WAVE.length).tolist()
    words = [
        level & 1 | n << 1 | level >> 1 << top for level, n in zip(WAVE.dense().tolist(), noise, strict=True)
    ]
    data = b"".join(word.to_bytes(unitsize, "little") for word in words)
    chunks = {
        f"logic-1-{n + 1}": data[n * 301 : (n + 1) * 301] for n in reversed(range(len(data) // 301 + 1))
    }
    device = f"unitsize={unitsize}\nsamplerate=24MHz\nprobe{top + 1}=SDA\nprobe1=SCL\nprobe{top + 2}=beyond\n"
    assert read(saved(tmp_path, session(device, **chunks))) == WAVE


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("", None),
        ("samplerate=0 Hz", None),
        ("samplerate = 2 mHz", 2e6),
        ("samplerate=1.515151 MHz", 1515151),
    ],
)
def test_sr_rates_and_names(tmp_path, line, rate):
    device = f"unitsize = 1\nprobe1 = \\sa\\\\b\n  trigger1 = 0\n  probe3 = 5% #; x=y\n{line}"
    got = read(saved(tmp_path, session(device, **{"logic-1": b"\1\3\4"})))
    assert got == Wave([(0, 1), (2, 2)], 3, rate, (" a\\b", "5% #; x=y"))


def test_sr_edge_at_the_start_of_an_idle_block(tmp_path):
    wave = Wave([(0, 0), (1 << 18, 1), (3 << 18, 2), ((4 << 18) - 1, 3)], 5 << 18, 1000)
    assert read(saved(tmp_path, writers.sr_members(wave, 1 << 22))) == wave


def test_dsl_cursor_range_and_trigger(tmp_path):
    members = writers.dsl_members(WAVE)
    members["header"] = members["header"].replace("samples = ", "samples = 99").replace("pos = 0", "pos = 24")
    capture = open_capture(str(saved(tmp_path, members)))
    assert (read_capture(capture), capture.origin_s) == (WAVE, -1e-6)


def test_no_reader_imports_pandas_or_another_reader(tmp_path):
    program = (
        "import sys; from ledlint.readers import open_capture; open_capture(sys.argv[1]);"
        "assert not {'pandas', 'ledlint.readers.vcd.reader', 'ledlint.readers.csv.reader'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, saved(tmp_path, FILES["sr"])], check=True)


@pytest.mark.parametrize("packer", [gzip, lzma, bz2])
@pytest.mark.parametrize("name", ["sr", "sal-2", "logic-2", "vcd-1ns"])
def test_compressed(tmp_path, monkeypatch, name, packer):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    path = saved(tmp_path, packer.compress(FILES[name]))
    assert read(path) == WAVE
    assert list(tmp_path.iterdir()) == [path]


def test_compressed_saleae_binary_export(tmp_path):
    for bit in (0, 1):
        saved(tmp_path, gzip.compress(writers.saleae_binary(WAVE, bit)), f"digital_{bit}.bin.gz")
    assert read(tmp_path / "digital_1.bin.gz") == WAVE._replace(names=("Channel 0", "Channel 1"))


@pytest.mark.parametrize(("t0", "origin_s"), [("trigger", -0.0001), ("startOfCapture", 0.0012)])
def test_a_session_is_read_only_where_it_was_kept(tmp_path, t0, origin_s):
    wave = writers.Wave(
        [(0, 3), (700, 2), (1200, 0), (1500, 1), (2999, 3), (3000, 2), (4000, 0)], 5000, 10**6
    )
    meta = {"timeManager": {"t0": {"type": t0}}, "digitalTriggerTime": 0.0013}
    capture = open_capture(str(saved(tmp_path, writers.sal_members(wave, 4, kept=(1200, 2999), **meta))))
    assert writers.read_capture(capture) == writers.Wave([(0, 0), (300, 1), (1799, 3)], 1800, 10**6)
    assert capture.origin_s == pytest.approx(origin_s)


@pytest.mark.parametrize(
    ("title", "spell"), [("Hex", "{:X}"), ("Hex", "0x{:04x}"), ("Dec", "{}"), ("Bin", "{:016b}")]
)
def test_logic_1_can_give_all_channels_as_one_number(tmp_path, title, spell):
    wave = random_wave()
    rows = [f"{at / wave.rate:.15f}, {spell.format(levels << 3 | 0x800)}\n" for at, levels in wave.rows]
    got = read(saved(tmp_path, f"Time[s], Data[{title}]\n" + "".join(rows)), [3, 4])
    assert (got.rows, got.rate, got.names[3]) == (wave.rows, wave.rate, "Channel 3")


@pytest.mark.parametrize("writer", [writers.timed_csv, writers.vcd])
def test_opening_text_is_the_first_half_of_the_progress(tmp_path, monkeypatch, writer):
    monkeypatch.setattr("ledlint.readers.sources.text._BLOCK_BYTES", 4096)
    monkeypatch.setattr("ledlint.readers.csv.layout.MAX_HEADER_BYTES", 4096)
    shares = []
    check_file(str(saved(tmp_path, writer(random_wave(edges=5000)))), Settings.of({}), shares.append)
    assert shares == sorted(shares)
    assert len({share for share in shares if share < 0.5}) > 5
    assert shares[-1] == 1
