"""Standard input, spooling, folders and sample rates as text."""

import io
import os
import signal
import sys
from fractions import Fraction

import pytest

from ledlint.errors import LedlintError
from ledlint.readers import find_captures, open_capture, parse_samplerate, spooled
from readers import writers
from readers.writers import random_wave, read, read_capture, saved

WAVE = random_wave(edges=30_000)


@pytest.fixture
def stdin(monkeypatch):
    return lambda data: monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


@pytest.fixture
def live_pipe(monkeypatch):
    reading, writing = os.pipe()
    with open(reading) as reader, open(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", reader)
        yield writer


@pytest.mark.parametrize("unitsize", [1, 2])
def test_raw_samples(stdin, unitsize):
    stdin(WAVE.dense().astype(f"<u{unitsize}").tobytes())
    capture = open_capture("-", Fraction(WAVE.rate), unitsize)
    assert read_capture(capture) == WAVE._replace(names=tuple(f"D{bit}" for bit in range(8 * unitsize)))
    assert not capture.rereadable
    with pytest.raises(LedlintError, match="only once"):
        read_capture(capture)


def test_slow_stream_is_passed_on_and_ctrl_c_ends_it(live_pipe):
    usual = signal.getsignal(signal.SIGINT)
    live_pipe.write(b"\0\0\1")
    blocks = open_capture("-").edges([0])
    assert next(blocks).samples.tolist() == [0, 2]
    live_pipe.write(b"\1\0")
    signal.raise_signal(signal.SIGINT)
    assert [(block.samples.tolist(), block.end) for block in blocks] == [([4], 5)]
    assert signal.getsignal(signal.SIGINT) is usual


def test_files_on_standard_input_read_as_they_do_by_name(stdin, tmp_path):
    for name, data in writers.every_format(random_wave(edges=5)).items():
        stdin(data)
        assert read("-") == read(saved(tmp_path, data, name)), name


def test_the_rate_that_sigrok_states_is_taken(stdin):
    for given, rate in ((None, 8_000_000), (Fraction(1000), 1000)):
        stdin(b"META samplerate: 8000000\n\3\3\1")
        capture = open_capture("-", given)
        assert capture.samplerate == rate
        assert next(capture.edges([1])).samples.tolist() == [0, 2]


@pytest.mark.parametrize(
    "samples", [b"cccaaa```bbb" * 999, b"\n\n\t\t" * 9999, b"#!# " * 9, b"\xff\xfe" * 99]
)
def test_printable_samples_are_no_text(stdin, samples):
    stdin(samples)
    assert open_capture("-").format == "raw samples"


@pytest.mark.parametrize(
    ("data", "unitsize", "message"),
    [(b"", 1, "empty"), (b"123", 2, "sample 1"), (b"1", 0, "1 to 8"), (b"\1A0: -10.0 V DC\n", 1, "-C")],
)
def test_unusable_input(stdin, data, unitsize, message):
    stdin(data)
    with pytest.raises(LedlintError, match=message):
        read("-", unitsize=unitsize)


def test_terminal(stdin, monkeypatch):
    stdin(b"")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    with pytest.raises(LedlintError, match="terminal"):
        read("-")


def test_spooled_stream_can_be_read_again(stdin):
    stdin(WAVE.dense().tobytes())
    capture = spooled(open_capture("-"))
    assert spooled(capture) is capture
    assert read_capture(capture, [0, 1])[:2] == WAVE[:2]
    assert read_capture(capture, [1]).flips(0) == WAVE.flips(1)
    capture.close()


@pytest.mark.posix
def test_folders(tmp_path):
    wanted = ["a.SR", "b/c.vcd", "b/digital_0.bin", "b/x_digital_3.bin", "z.csv"]
    for name in [*wanted, "b/digital_1.bin", "b/analog_0.bin", ".git/a.sr", "._a.sr", "notes.txt"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        saved(tmp_path, "", name)
    (tmp_path / "b/loop").symlink_to(tmp_path)
    given = [str(tmp_path / name) for name in ("", "b/../a.SR", "b/digital_1.bin", "notes.txt", "absent")]
    assert find_captures([*given, "-", "-"]) == [*(str(tmp_path / name) for name in wanted), *given[3:], "-"]


def test_folder_without_captures(tmp_path):
    assert find_captures([str(tmp_path)]) == [str(tmp_path)]
    with pytest.raises(LedlintError, match="no captures in this folder"):
        read(tmp_path)


@pytest.mark.parametrize("text", ["2.4M", "2.4MHz", " 2.4 mhz ", "24e5", "2400k", "2400000", "2.4 MS/s"])
def test_samplerates(text):
    assert parse_samplerate(text) == 2_400_000


@pytest.mark.parametrize("text", ["", "fast", "0", "-1M", "nan", "1e999", "1/2", "2,4M", "9" * 5000])
def test_not_samplerates(text):
    with pytest.raises(ValueError, match="sample rate"):
        parse_samplerate(text)
