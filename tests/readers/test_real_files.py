"""Files that other people's analyzers wrote, and files converted by sigrok-cli."""

import subprocess

import numpy as np
import pytest

from ledlint.errors import LedlintError
from ledlint.readers import open_capture
from readers import writers
from readers.writers import random_wave, read, saved

REFUSED = {"decoded-not-raw": "log of messages and has no waveform", "logicdata": r"Logic 1\.x session"}


def manifest(folder):
    titles, *lines = (line.split("\t") for line in (folder / "MANIFEST.tsv").read_text().splitlines())
    return [dict(zip(titles, line, strict=False)) for line in lines]


def test_every_sample_file_is_read_or_refused(real_data):
    for entry in manifest(real_data / "formats"):
        path = real_data / "formats" / entry["file"]
        if path.parent.name in REFUSED:
            with pytest.raises(LedlintError, match=REFUSED[path.parent.name]):
                read(path)
        else:
            names = read(path).names
            assert all(entry[line].split(" ")[0] in names for line in ("scl", "sda") if entry[line])


def test_every_i2c_recording_is_read(real_data):
    for entry in manifest(real_data / "i2c"):
        capture = open_capture(str(real_data / "i2c" / entry["file"]))
        lines = [capture.channels.index(entry[line]) for line in ("scl", "sda")]
        assert sum(len(block.samples) for block in capture.edges(lines)) >= 18 * int(entry["messages"])


def test_one_saleae_capture_in_four_formats(real_data):
    folder = real_data / "formats"
    export = read(folder / "saleae2-csv/saleae__cap1_digital.csv")
    assert (export.rate, len(export.flips(0)), len(export.flips(1))) == (50e6, 925, 926)
    assert read(folder / "saleae2-csv/saleae__cap1_iso_digital.csv") == export
    assert read(folder / "saleae2-bin/saleae__cap1_digital_1.bin") == export
    session = read(folder / "sal/saleae__cap1.sal")
    overlap = [row for row in session.rows if row[0] < export.length]
    assert session._replace(rows=overlap, length=export.length) == export


def test_a_trimmed_session_is_read_where_it_was_kept_and_timed_from_its_trigger(real_data):
    (path,) = (real_data / "saleae").glob("*VINDSTYRKA*")
    capture = open_capture(str(path))
    wave = writers.read_capture(capture, [0])
    # As its meta.json has them: kept from 0.69719925 s to 0.799844125 s, triggered by a fall of channel 0.
    assert wave.length / wave.rate == pytest.approx(0.799844125 - 0.69719925, abs=1e-9)
    assert capture.origin_s == pytest.approx(0.69719925 - 0.7024465625, abs=1e-9)
    assert capture.origin_s + wave.flips(0)[0] / wave.rate == pytest.approx(0, abs=1e-7)


def converted(sigrok_cli, source, output_format):
    return subprocess.run(
        [sigrok_cli, "-i", source, "-O", output_format], check=True, capture_output=True
    ).stdout


@pytest.mark.parametrize("rate", [500_000, 2_400_000, 24_000_000, 48_000_000])
@pytest.mark.parametrize(
    "output_format",
    [
        "vcd",
        "csv",
        "csv:label=channel",
        "csv:label=off",
        "csv:time=true",
        "csv:time=true:label=channel:value=;",
        "csv:time=true:dedup=true",
        "csv:time=true:dedup=true:label=off",
        "csv:trigger=true",
    ],
)
def test_converted_by_sigrok(tmp_path, sigrok_cli, rate, output_format):
    wave = random_wave(rate)
    source = saved(tmp_path, writers.sr_members(wave), "source.sr")
    assert read(saved(tmp_path, converted(sigrok_cli, source, output_format))) == wave


@pytest.mark.parametrize("name", ["SantoRemedio__capture.sr", "davidhampgonsalves__tag-validation.sr"])
def test_real_sessions_agree_with_sigrok(tmp_path, real_data, sigrok_cli, name):
    source = real_data / "formats/sr" / name
    session = read(source)
    # Not VCD: libsigrok 0.5 writes the wrong bits there when a lower channel is off.
    assert read(saved(tmp_path, converted(sigrok_cli, source, "csv"))) == session
    raw = np.frombuffer(converted(sigrok_cli, source, "binary"), np.uint8)
    raw = raw.reshape(session.length, -1)[:, 0]
    bit = int(session.names[0][1:])
    assert (np.flatnonzero(np.diff(raw >> bit & 1)) + 1).tolist() == session.flips(0)
