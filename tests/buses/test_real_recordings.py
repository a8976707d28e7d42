"""Hardware recordings of other people's I2C buses, none of which holds one of our chips."""

import csv
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from ledlint.readers import open_capture
from support import checked, json_lines


@pytest.fixture(scope="module")
def recordings(real_data):
    rows = list(csv.DictReader((real_data / "i2c" / "MANIFEST.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(rows) == 82
    return [row | {"path": real_data / "i2c" / row["file"]} for row in rows]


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
    }
    for path in sorted((real_data / "formats").glob("*/*")):
        result = cli("decode", path, "--bus", "--format", "jsonl")
        if path.name in addresses:
            seen = [each["address"] for each in json_lines(result.stdout)]
            assert max(seen, key=seen.count) == addresses[path.name]
        else:
            assert (result.returncode, result.stdout) == (2, ""), path.name
