"""CSV as people and spreadsheets save it, and VCD as simulators write it."""

import re

import pytest

from readers import writers
from readers.writers import Wave, random_wave, read, saved

WAVE = random_wave(2_400_000, edges=40)._replace(names=("SCL", "Donn\u00e9es"))
TEXTS = {name: data.decode() for name, data in writers.every_format(WAVE).items() if data[:2] != b"PK"}
CSV = [name for name in TEXTS if "vcd" not in name]


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


def quoted(text, separator=","):
    rows = (line.split(separator) for line in text.splitlines())
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


RESAVED = {
    "semicolons": decimal_commas,
    "tabs": lambda text: text.replace(",", "\t"),
    "quoted": quoted,
    "quoted decimal commas": lambda text: quoted(decimal_commas(text).replace("\n;", "\n@"), ";").replace(
        "@", ";"
    ),
    "titles": lambda text: "sep=,\nBoard 7, second try\n,,\n\n" + text,
    "blank rows": lambda text: text.replace("\n", "\n\n", 9) + ",,\n \n",
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "no last line end": str.rstrip,
}


@pytest.mark.parametrize("change", RESAVED)
@pytest.mark.parametrize("name", CSV)
def test_resaved_csv(tmp_path, name, change):
    assert read(saved(tmp_path, RESAVED[change](TEXTS[name]))) == read(saved(tmp_path, TEXTS[name]))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["logic-2", "sigrok-csv", "vcd-1ns"])
def test_encodings_and_line_ends(tmp_path, name, encoding, line_end):
    assert read(saved(tmp_path, TEXTS[name].replace("\n", line_end).encode(encoding))) == WAVE


@pytest.mark.parametrize(
    ("text", "rate", "names"),
    [
        ("1,0\n1,0\n0,0\n0,1\n", None, ("D0", "D1")),
        ("A,B\nTRUE,FALSE\n1.0,0.0E+00\n0,0\n0,1\n", None, ("A", "B")),
        ("; Channels (2/8): 0, 1\n; Samplerate: 1 kHz\n0,1\n1,0\n1,0\n0,0\n0,1\n", 1000, ("0", "1")),
        ("Sample, A, B\n-5, 1, 0\n-3, 0, 0\n-2, 0, 1\n", None, ("A", "B")),
        ("0.000,1,0\n0.002,0,0\n0.003,0,1\n", 1000, ("D0", "D1")),
        (",Time [ms],A,volts,B\n0,0,1,3.3,0\n1,2,0,0.1,0\n2,3,0,0.2,1\n", 1000, ("A", "B")),
        ("nanoseconds,logic,logic\n41,1,0\n123,0,0\n164,0,1\n", 24e6, ("D0", "D1")),
        ("nanoseconds,logic,logic\n20,1,0\n60,0,0\n80,0,1\n", None, ("D0", "D1")),  # 48 or 50 MHz
        ("; Samplerate: 24 MHz\nTime,A,B\n0,1,0\n41,1,0\n83,0,0\n125,0,1\n", 24e6, ("A", "B")),
    ],
)
def test_csv_layouts(tmp_path, text, rate, names):
    assert read(saved(tmp_path, text)) == Wave([(0, 1), (2, 0), (3, 2)], 4, rate, names)


def simulated(tmp_path, body, signals="$var wire 1 c scl $end $var wire 1 d sda $end"):
    return read(saved(tmp_path, f"$timescale 1us $end {signals} $enddefinitions $end\n{body}"))


def test_released_lines_are_high(tmp_path):
    assert simulated(tmp_path, "#0 zc Hd #1 Ld #2 0c #3 Zd #4 hc").rows == [
        (0, 3),
        (1, 1),
        (2, 0),
        (3, 2),
        (4, 3),
    ]


@pytest.mark.parametrize(("first", "levels"), [("0d", 1), ("zd", 3), ("", 3)])
def test_leaving_reset_makes_no_edge(tmp_path, first, levels):
    assert simulated(tmp_path, f"#0 $dumpvars xc Ud $end #1 1c #2 {first} #3 xd xc #4 1c #5").rows == [
        (0, levels)
    ]


def test_other_values_and_comments_are_passed_over(tmp_path):
    signals = "$var wire 1 long_identifier a [0] $end $var reg 8 r v $end "
    signals += "$var real 64 $ f $end $var string 0 s t $end"
    body = (
        "$comment #9 bar $end b0 long_identifier #0 b101 r r1.5 $ sstop s\n"
        "#1 $comment\n0long_identifier\n$end 1long_identifier #2 $dumpall 1long_identifier $end #3"
    )
    assert simulated(tmp_path, body, signals) == Wave(
        [(0, 0b1010), (1, 0b1011)], 3, 10**6, ("a[0]", *(f"v[{n}]" for n in range(8)))
    )


def test_aliases_are_merged_and_namesakes_get_their_paths(tmp_path):
    signals = (
        "$scope module tb $end $scope module dut $end $var wire 1 ! pin $end $var wire 1 # sda $end "
        "$upscope $end $var wire 1 ! my scl $end $var wire 1 % sda $end $upscope $end"
    )
    assert simulated(tmp_path, "#0 1!", signals).names == ("my scl", "tb.dut.sda", "tb.sda")
