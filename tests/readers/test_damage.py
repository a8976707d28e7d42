"""Damaged files, files beyond the limits, and files that are no captures."""

import gzip
import lzma
import os
import random
import struct
import zipfile
from fractions import Fraction

import pytest

from ledlint.errors import LedlintError
from ledlint.readers.discovery import Search
from readers import fuzz, writers
from readers.writers import random_wave, read, saved, zipped

WAVE = random_wave()
SR, DSL, SAL = writers.sr_members(WAVE), writers.dsl_members(WAVE), writers.sal_members(WAVE)
BINARY = writers.saleae_binary(WAVE, 0)
CSV = "Time [s],A,B\n0.0,1,1\n\n0.1,0,1\n"
VCD = "$timescale 1 ns $end\n$var wire 1 ! a $end\n$enddefinitions $end\n#0 1!\n#10 0!\n"
MIB = 1 << 20


def edited(members, name, old, new):
    assert old in members[name]
    return {**members, name: members[name].replace(old, new, 1)}


def without(members, *names):
    return {name: content for name, content in members.items() if name not in names}


def patched(data, offset, new):
    return data[:offset] + new + data[offset + len(new) :]


def flipped(members, name, method=zipfile.ZIP_STORED):
    data = zipped(members, method)
    offset = data.index(name.encode()) + len(name) + 5
    return patched(data, offset, bytes([data[offset] ^ 1]))


def sal_patched(offset, new):
    return {**SAL, "digital-1.bin": patched(SAL["digital-1.bin"], offset, new)}


def binary_chunks(*spans):
    chunks = b"".join(struct.pack("<IdddQ", 0, 1e6, begin, end, 0) for begin, end in spans)
    return struct.pack("<8siiQ", b"<SALEAE>", 1, 0, len(spans)) + chunks


CASES = {
    "empty": (b"", "empty"),
    "prose": ("Dear reader,\nthis is no capture.\n", "not a capture"),
    "noise": (bytes(range(256)), "not a capture"),
    "gzip": (gzip.compress(gzip.compress(VCD.encode())), "compressed"),
    "gzip cut": (gzip.compress(VCD.encode())[:-9], "gzip data is truncated"),
    "gzip crc": (gzip.compress(VCD.encode())[:-8] + bytes(8), "gzip data is corrupt"),
    "xz corrupt": (lzma.compress(VCD.encode())[:30] + bytes(99), "xz data is corrupt"),
    "other zip": ({"a.sr": ""}, "unpack"),
    "workbook": ({"xl/workbook.xml": ""}, "spreadsheet"),
    "zip cut": (zipped(SR)[:-40], "truncated"),
    "zip method": (zipped(SR, zipfile.ZIP_BZIP2), "zip method 12"),
    "sr crc": (flipped(SR, "logic-1-2"), "'logic-1-2' is corrupt: its CRC"),
    "sr deflate": (flipped(SR, "logic-1-2", zipfile.ZIP_DEFLATED), "'logic-1-2' is (corrupt|truncated)"),
    "sr chunk": (without(SR, "logic-1-3"), "'logic-1-3' is missing"),
    "sr first chunk": (without(SR, "logic-1-1"), "'logic-1-1' is missing"),
    "sr no metadata": (without(SR, "metadata"), "'metadata' is missing"),
    "sr no data": ({name: SR[name] for name in ("version", "metadata")}, "no samples"),
    "sr version": ({**SR, "version": "3"}, "version '3'"),
    "sr rate": (edited(SR, "metadata", "24000000 Hz", "fast"), "'metadata': 'fast' .*--samplerate"),
    "sr huge rate": (edited(SR, "metadata", "24000000 Hz", "1e99"), "not a sample rate"),
    "sr unitsize": (edited(SR, "metadata", "unitsize=1", "unitsize=99999999999"), "unitsize"),
    "sr half sample": (edited(SR, "metadata", "unitsize=1", "unitsize=127"), "truncated inside sample"),
    "sr analog": (edited(SR, "metadata", "capturefile=logic-1", "total analog=2"), "no samples"),
    "sr header size": ({**SR, "metadata": " " * (MIB + 1)}, "limit of 1 MiB"),
    "sr channels": (
        {**SR, "metadata": SR["metadata"] + "".join(f"probe{n}=a\n" for n in range(1025))},
        "1024",
    ),
    "dsl crc": (flipped(DSL, "L-3/1"), "'L-3/1' is corrupt"),
    "dsl block": (without(DSL, "L-3/2"), "'L-3/2' is missing"),
    "dsl last blocks": (without(DSL, "L-0/5", "L-3/5"), "'L-0/5' is missing"),
    "dsl short": ({**DSL, "L-3/2": b"\0"}, "'L-3/' is truncated"),
    "dsl scope": (edited(DSL, "header", "mode = 0", "mode = 1"), "analog"),
    "dsl version": (edited(DSL, "header", "version = 3", "version = 4"), "version 4"),
    "sal layout": (sal_patched(8, b"\5"), "version 5.*CSV"),
    "sal trimmed to nothing": (writers.sal_members(WAVE, 2, kept=(10**6, 10**7)), "range that was kept"),
    "csv word": ("Time[s], Data[Hex]\n0.0, 3\n0.1, 2G\n", "line 3: '2G' is not a word"),
    "sal rate": (
        {**SAL, "digital-0.bin": patched(SAL["digital-0.bin"], 17, b"\xff" * 8)},
        "not a sample rate",
    ),
    "sal sum": (sal_patched(99, b"\x3f"), "do not add up in the chunk at sample 0.*CSV"),
    "sal cut": ({**SAL, "digital-1.bin": SAL["digital-1.bin"][:-9]}, "truncated after sample 4000"),
    "sal surplus": (sal_patched(43, b"\2"), "data after its last chunk"),
    "sal chunk size": (sal_patched(91, b"\xff" * 7), "beyond the limit"),
    "sal member": (without(SAL, "digital-1.bin"), "'digital-1.bin' is missing"),
    "sal meta": ({**SAL, "meta.json": "[" * 100_000}, "meta.json.*CSV"),
    "sal analog": ({"meta.json": '{"data": {}}', "analog-0.bin": ""}, "analog data only"),
    "bin cut": (BINARY[:84], r"truncated after 5 of \d+ edges"),
    "bin backwards": (patched(BINARY, 60, bytes(8)), "edge 3: .*backwards"),
    "bin nan": (patched(BINARY, 52, b"\xff" * 8), "edge 2"),
    "bin analog": (patched(BINARY, 12, b"\1"), "sample rate or length is corrupt"),
    "bin version": (patched(BINARY, 8, b"\7"), "version 7"),
    "bin gap": (binary_chunks((0, 1), (2, 3)), "missing or repeated between 1.0 s and 2.0 s"),
    "csv no rows": ("Time [s],A,B\n", "no samples"),
    "csv backwards": (CSV + "0.05,1,1\n", "line 5: '0.05' makes time run backwards"),
    "csv late damage": ("logic,logic\r\n" + "1,0\r\n" * 200_000 + "1,7\r\n", "line 200002: '7'"),
    "csv cut": (CSV + "0.2,1", "line 5: .*cut short"),
    "csv cut cell": (CSV + "0.2,1,", "line 5: '' is not a level"),
    "csv surplus": (CSV + "0.2,1,1,1\n", "line 5: .*more than 3"),
    "csv level": (CSV + "0.2,1,2\n", "line 5: '2' is not a level .*'B'"),
    "csv no level": (CSV + "0.2,Z,1\n", "line 5: 'Z' is not a level"),
    "csv time": (CSV + "nan,1,1\n", "line 5: 'nan' is not a time"),
    "csv formula error": (CSV + "#VALUE!,1,1\n", "line 5: '#VALUE!' is not a time"),
    "csv first time": (CSV.replace("0.0,", "o.0,"), "line 2: 'o.0' is not a time"),
    "csv span": (CSV + "1e9,1,1\n", "line 5: .*limit of 46 days"),
    "csv unit": (CSV.replace("[s]", "[min]"), "unit"),
    "csv no unit": ("Time,A\n0,1\n5,0\n7,1\n", "--time-unit"),
    "csv rate": ("; Samplerate: -3 MHz\nlogic\n1\n", "not a sample rate"),
    "csv count": (writers.waveforms_csv(WAVE).rsplit("\n", 3)[0], rf"truncated after \d+ of {WAVE.length}"),
    "csv analog": ("A,B\n3.31,3.29\n3.30,3.31\n3.29,3.30\n", "no column of times"),
    "csv decoded": ("Time [s],Packet ID,MOSI,MISO\n0.1,0,0x50,0xFF\n", "decoded"),
    "csv serial": ("Time [s],Value,Parity Error\n0.1,0x55,\n0.2,0x56,\n", "decoded"),
    "csv line": (CSV + "1" * (MIB + 1), "line 5 is longer than the limit"),
    "csv header": ("# remark\n" * (MIB // 5) + CSV, "header limit of 1 MiB"),
    "csv channels": ("1," * 1100 + "1\n", "limit of 1024"),
    "utf-16 cut": (CSV.encode("utf-16")[:-1], "truncated"),
    "vcd backwards": (VCD + "#5 1!", "line 6: '#5' makes time run backwards"),
    "vcd undeclared": (VCD + "1?", "line 6: '1.' changes a signal that was never declared"),
    "vcd analog lines": (VCD + "Voltage: -0.08 V DC", "line 6: .*logic channels with -C"),
    "csv analog lines": ("logic,V DC\n1,0.5\nVoltage: -0.08 V DC", "line 3: .*logic channels with -C"),
    "vcd cut scalar": (VCD + "#20 1", "line 6: .*cut short"),
    "vcd cut vector": (VCD + "#20\nb1", "line 7: .*truncated"),
    "vcd cut comment": (VCD + "$comment a", "line 6: .*truncated"),
    "vcd cut header": (VCD[:50], "truncated"),
    "vcd zeros": (VCD + " " * 2000 + "\0" * 9, "line 6"),
    "vcd time": (VCD + "#" + "9" * 19, "line 6: .*not a valid time"),
    "vcd length": (VCD + f"#11 1!\n#{10**17} 0!", "limit"),
    "vcd timescale": (VCD.replace("1 ns", "0ps"), "line 1: '0ps'"),
    "vcd no timescale": (VCD.split("\n", 1)[1], "no .timescale"),
    "vcd no changes": (VCD[: VCD.index("#")], "no samples"),
    "vcd analog": (VCD.replace("wire 1", "real 64"), "analog data only"),
    "vcd vectors": (VCD.replace("wire 1", "wire 65"), "no signal of 1 to 64 bits"),
    "vcd header": ("$comment\n" + "remark\n" * (MIB // 4), "limit"),
    "vcd nesting": ("$scope module m $end\n" * 3000, "limit"),
}


@pytest.mark.parametrize("case", CASES)
def test_refused_with_cause_and_place(tmp_path, case):
    content, message = CASES[case]
    with pytest.raises(LedlintError, match=message) as caught:
        read(saved(tmp_path, content))
    assert str(tmp_path) not in str(caught.value)


@pytest.mark.parametrize("case", ["sr rate", "csv rate"])
def test_samplerate_cures_a_nonsense_rate(tmp_path, case):
    assert read(saved(tmp_path, CASES[case][0]), samplerate=Fraction(5)).rate == 5


def test_damage_in_a_sibling_file_is_named(tmp_path):
    saved(tmp_path, BINARY[:-3], "digital_1.bin")
    with pytest.raises(LedlintError, match=r"digital_1\.bin: it is truncated"):
        read(saved(tmp_path, BINARY, "digital_0.bin"))


def test_missing_file(tmp_path):
    with pytest.raises(LedlintError, match="no such file"):
        read(tmp_path / "absent.sr")


@pytest.mark.posix
def test_a_named_pipe_in_a_folder_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    search = Search([str(tmp_path)])
    assert search.captures == [str(tmp_path)]
    assert "a pipe" in search.passed_over[str(tmp_path / "pipe.csv")]


def test_a_device_is_refused():
    with pytest.raises(LedlintError, match="device"):
        read(os.devnull)


def mutated(data, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice((0, 1, 1, 1, 8, len(data)))
        elsewhere = chance.randrange(len(data) + 1)
        pieces = (
            b"",
            chance.randbytes(1),
            b"\xff" * 8,
            b"9" * 19,
            b"\n",
            b'"',
            data[elsewhere : elsewhere + 12],
        )
        data = data[:start] + chance.choice(pieces) + data[end:]
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", fuzz.seeds())
def test_mutated_files_are_read_or_refused(tmp_path, name):
    chance, seed = random.Random(name), fuzz.seeds()[name]
    for _ in range(100):
        fuzz.read_or_refuse(tmp_path, mutated(seed, chance))


@pytest.mark.parametrize("members", [SR, DSL, SAL], ids=["sr", "dsl", "sal"])
def test_a_flipped_bit_in_a_session_is_never_misread(tmp_path, members):
    chance, data = random.Random(1), zipped(members)
    for offset in chance.sample(range(len(data)), 300):
        try:
            got = read(
                saved(tmp_path, patched(data, offset, bytes([data[offset] ^ 1 << chance.randrange(8)])))
            )
        except LedlintError:
            continue
        assert got == WAVE, offset
