"""Hardware recordings of other people's buses, none of which holds one of our chips, and simulations."""

import csv
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cases.table import matrix
from ledlint.commands.check import check_file
from ledlint.readers import Edges, open_capture
from ledlint.settings import Settings, parse_options
from support import RATE, InMemory, checked, json_lines
from synth import merge

NO_OPTIONS = Settings.of(parse_options({}))


def manifest(folder):
    rows = csv.DictReader((folder / "MANIFEST.tsv").read_text().splitlines(), delimiter="\t")
    return [row | {"path": folder / row["file"]} for row in rows]


@pytest.fixture(scope="module")
def recordings(real_data):
    rows = manifest(real_data / "i2c")
    assert len(rows) == 82
    return rows


def stock_messages(sigrok_cli, row):
    stack = f"i2c:scl={row['scl']}:sda={row['sda']}"
    command = [sigrok_cli, "-i", row["path"], "-P", stack, "-A", "i2c=addr-data"]
    messages, pending = [], None
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines():
        kind, _, value = line.partition(": ")[2].partition(": ")
        if kind.startswith(("Address", "Data")):
            pending = kind, int(value, 16)
        elif kind in ("ACK", "NACK") and pending[0].startswith("Address"):
            messages.append((pending[1], pending[0].endswith("read"), kind == "ACK", []))
        elif kind in ("ACK", "NACK"):
            messages[-1][3].append(pending[1])
    return messages


def test_the_bus_reads_as_the_stock_decoder_reads_it(recordings, sigrok_cli, cli):
    agreeing = [row for row in recordings if row["stock_decoder"] == "agrees"]
    assert len(agreeing) == 79
    with ThreadPoolExecutor(2) as pool:
        for row, stock in zip(
            agreeing, pool.map(lambda row: stock_messages(sigrok_cli, row), agreeing), strict=True
        ):
            ours = json_lines(cli("decode", row["path"], "--bus", "--format", "jsonl").stdout)
            assert [(m["address"], m["read"], m["acked"], m["data"]) for m in ours] == stock, row["file"]


def test_where_the_stock_decoder_is_wrong_the_command_is_07h(recordings, cli):
    for row in recordings:
        if row["stock_decoder"].startswith("wrong"):
            messages = json_lines(cli("decode", row["path"], "--bus", "--format", "jsonl").stdout)
            assert {tuple(each["data"]) for each in messages if len(each["data"]) == 1} == {(0x07,)}


@pytest.mark.parametrize("keep_names", [True, False])
def test_the_channels_are_found_and_nothing_is_blamed(recordings, keep_names):
    for row in recordings:
        capture = open_capture(str(row["path"]))
        lines = {line: capture.channels.index(row[line]) for line in ("scl", "sda")}
        if not keep_names:
            capture.channels = [f"D{index}" for index in range(len(capture.channels))]
        result = checked(capture)
        assert [bus.channels for bus in result.buses] == [
            {line: capture.channels[index] for line, index in lines.items()}
        ], row["file"]
        assert (result.devices, result.status) == ([], "pass"), row["file"]


def test_of_files_in_other_formats_only_those_with_i2c_have_a_bus(real_data, cli):
    addresses = {
        "SantoRemedio__capture.sr": 0x29,
        "davidhampgonsalves__tag-validation.sr": 0x50,
        "DreamSourceLab__protocol.demo": 0x62,
        "0x3A2B__untitled.csv": 0x24,
        "AndreiVladescu__0.826m.csv": 0x3F,
    }
    for path in sorted((real_data / "formats").glob("*/*")):
        result = cli("decode", path, "--bus", "--format", "jsonl")
        if path.name in addresses:
            seen = [each["address"] for each in json_lines(result.stdout)]
            assert max(seen, key=seen.count) == addresses[path.name]
        else:
            assert (result.returncode, result.stdout) == (2, ""), path.name


def test_other_signals_hold_no_chip_and_no_bus_but_real_i2c(real_data):
    rows = manifest(real_data / "other")
    assert len(rows) == 483
    for row in rows:
        result = check_file(str(row["path"]), NO_OPTIONS)
        assert result.devices == [], row["file"]
        if row["i2c"] == "no":
            assert result.error.startswith("no I2C or SemPulse bus found"), row["file"]
        else:
            assert [bus.bus for bus in result.buses] == ["i2c"], row["file"]


def beside(wave, other, most_edges=4000):
    """One capture of the waveform, and of the first edges of the other's six first moving lines."""
    block = next(iter(other.edges(list(range(min(len(other.channels), 64))))))
    times = (block.samples * float(RATE / (other.samplerate or RATE))).astype(np.int64) + 1
    edges, length = wave.sampled(RATE)
    lines = list(zip(wave.first.values(), edges, strict=True))
    for bit in range(min(len(other.channels), 64)):
        levels = block.levels >> block.levels.dtype.type(bit) & 1
        if len(moves := times[1:][levels[1:] != levels[:-1]][:most_edges]) and len(lines) < 8:
            lines.append((int(levels[0]), moves))
    samples, levels = merge(0, lines)
    rows = Edges(samples, levels, max(length, int(samples[-1]) + 1))
    return InMemory([f"D{index}" for index in range(len(lines))], RATE, rows)


def test_a_clean_capture_keeps_its_verdict_beside_any_of_them(real_data):
    clean = matrix()
    for row in manifest(real_data / "other"):
        if row["i2c"] == "no":
            result = checked(beside(clean, open_capture(str(row["path"]))))
            found = (len(result.buses), len(result.devices), result.findings)
            assert found == (1, 1, []), row["file"]


def test_a_simulation_gives_one_bus_its_bytes_and_its_true_breaches(real_data, cli):
    rows = [row for row in manifest(real_data / "simulated") if not row["sent"].startswith("SemPulse")]
    assert len(rows) == 8
    for row in rows:
        result = check_file(str(row["path"]), NO_OPTIONS)
        assert len(result.buses) == 1, row["file"]
        messages = json_lines(cli("decode", row["path"], "--bus", "--format", "jsonl").stdout)
        sent = [f"{m['address']:02X}{'R' if m['read'] else 'W'} {bytes(m['data']).hex()}" for m in messages]
        truth = row["sent"]
        if "never acknowledges" in row["true_breaches"]:
            # Nobody drives the line in a read.
            truth = truth.replace("50R 00", "50R ff")
        assert " | ".join(sent) == truth, row["file"]
        true_breaches = {
            (f"i2c.{rule}", int(address, 16), int(time))
            for address, rule, time in re.findall(r"(\w\w)h ([\w-]+) (\d+)<", row["true_breaches"])
        }
        breaches = {
            (each.rule, each.address, round(each.measured_s * 1e9))
            for each in result.findings
            if each.limit_s
        }
        assert breaches == true_breaches, row["file"]
