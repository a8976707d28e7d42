"""Files of volts. Each holds the same synthesized write to an LTC3209, with rises of 500 ns."""

import gzip
import struct
import tracemalloc
import zipfile
from fractions import Fraction

import numpy as np
import pytest

from cases.table import ltc
from ledlint import LedlintError
from ledlint.buses.files import analyse_file
from ledlint.readers import open_capture
from ledlint.readers.analog.capture import AnalogCapture
from ledlint.readers.analog.trace import AnalogTrace
from ledlint.settings import Settings
from ledlint.sigrok.viewer import prepared
from scope import Scope, save_traces
from support import accesses, checked, faults
from synth import MHZ, STANDARD

RATE = 25 * MHZ
WAVE = ltc(0x41, 0x02, 0x00, timing=STANDARD)
TRACES = Scope(RATE, rise=500).traces(WAVE)
SCL, SDA = TRACES.values()
START = -1e-4
TIMES = START + np.arange(len(SCL)) / RATE


def table(header, row, times=TIMES):
    columns = zip(times.tolist(), SCL.tolist(), SDA.tolist(), strict=True)
    return header + "".join(row.format(t=t, a=a, b=b, n=n) + "\n" for n, (t, a, b) in enumerate(columns))


def old_tektronix():
    """Settings stand beside the first rows, and each channel has a column of times."""
    rows = table("", "{t:.9f},{a:.3f},,,,,{t:.9f},{b:.3f},").splitlines()
    settings = ["Record Length,1.2e+04", "Sample Interval,4e-08", "Trigger Point,2500", ",", "Source,CH1"]
    return "".join(f"{settings[n] if n < len(settings) else ','},,{row}\n" for n, row in enumerate(rows))


PLAIN = table("Time,SCL,SDA\n", "{t:.8f},{a:.3f},{b:.3f}")
TABLES = {
    "plain": (lambda: PLAIN, ["SCL", "SDA"]),
    "no titles": (lambda: PLAIN.partition("\n")[2], ["CH1", "CH2"]),
    "tektronix": (
        lambda: table(
            "Model,MSO54\n\nRecord Length,12000,\nProbe Attenuation,10,10\nVertical Units,V,V\n"
            "Vertical Scale,2,2\nVertical Position,-3,1.02\n,,\nLabel,SCL,\nTIME,CH1,CH2\n",
            "{t:.5e},{a:.3g},{b:.3g}",
        ),
        ["SCL", "CH2"],
    ),
    "old tektronix": (old_tektronix, ["CH1", "CH2"]),
    "keysight": (
        lambda: table("x-axis,1,2\nsecond,Volt,Volt\n-100.040E-06,,\n", "{t:+.6E},{a:+.6E},{b:+.6E}"),
        ["1", "2"],
    ),
    "rigol": (
        lambda: table(
            "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e-04,4.0e-08\n", "{n},{a:.2e},{b:.2e},"
        ),
        ["CH1", "CH2"],
    ),
    "times of three digits": (
        lambda: table("X,CH1,CH2\nSecond,Volt,Volt,\n", "{t:.3e},{a:.2e},{b:.2e}"),
        ["CH1", "CH2"],
    ),
    "siglent": (
        lambda: table(
            "Record Length,Analog:12000\nSource,CH1,CH2\nSecond,Value,Value\n", "{t:.11e},{a:f},{b:f}"
        ),
        ["CH1", "CH2"],
    ),
    "picoscope": (
        lambda: table(
            "Time;Channel A;Channel B\n(us);(V);(V)\n\n", "{t:.3f};{a:.4f};{b:.4f}", TIMES * 1e6
        ).replace(".", ","),
        ["Channel A", "Channel B"],
    ),
    "saleae": (
        lambda: table("Time [s],Channel 0,Channel 1\n", "{t:.9f},{a:.3f},{b:.3f}"),
        ["Channel 0", "Channel 1"],
    ),
    "saleae with a trigger": (
        lambda: table("Trigger [s],Time [s],A,B\n", "{n}e-9,{t:.12f},{a:f},{b:f}"),
        ["A", "B"],
    ),
    "waveforms": (
        lambda: table(
            "#Digilent WaveForms\n#Samples: 1\n\nTime (s),C1 (V),C2 (V),I (A)\n", "{t},{a},{b},0.5"
        ),
        ["C1", "C2"],
    ),
    "quotes and tabs": (lambda: table('"t"\t"a"\t"b"\r\n', '"{t:.8f}"\t"{a:.3f}"\t"{b:.3f}"\r'), ["a", "b"]),
    "minus signs": (lambda: PLAIN.replace("-", "\N{MINUS SIGN}"), ["SCL", "SDA"]),
    "off the screen": (lambda: PLAIN.replace(",3.340,", ",inf,").replace(",3.340\n", ",\n"), ["SCL", "SDA"]),
}


def assert_is_the_write(capture):
    assert [row["value"] for row in accesses(capture)] == [0x41, 0x02, 0x00]
    result = checked(capture)
    (rise,) = (row for row in result.timing if row.rule == "i2c.t-r")
    assert (len(result.buses), faults(capture)) == (1, {"i2c.t-r"})
    assert rise.max_s == pytest.approx(500e-9, rel=0.05)


def saved(folder, content, name="a.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return str(folder / name)


@pytest.mark.parametrize("name", TABLES)
def test_oscilloscope_csv(name, tmp_path):
    build, channels = TABLES[name]
    capture = open_capture(saved(tmp_path, build()))
    assert (capture.channels, capture.samplerate) == (channels, RATE)
    assert capture.origin_s == pytest.approx(START, abs=5e-8)
    assert_is_the_write(capture)


def test_millivolts(tmp_path):
    text = table("Time (s),A (mV),B (mV)\n", "{t:.8f},{a:.2f}e3,{b:.2f}e3")
    assert "B 0 to 3.30 V" in open_capture(saved(tmp_path, text)).assumptions[0]


def test_volts_that_begin_like_logic_levels(tmp_path):
    volts = Scope(RATE, noise=0, full_scale=0).trace([(0, 0, 1), (2e6, 3.3, 500)], 2.1e6)
    text = "Time,SPIF\n" + "".join(f"{n / RATE:.8f},{each:g}\n" for n, each in enumerate(volts.tolist()))
    (block,) = (block for block in open_capture(saved(tmp_path, text)).edges([0]) if block.samples.any())
    assert block.samples.tolist() == [pytest.approx(50_013, abs=1)]


def saleae(volts, begin=0.0, rate=RATE, version=0):
    fields = ("<dQQQ", begin, 2 * rate, 2) if version == 0 else ("<QdddqQ", 1, begin, 0, 2 * rate, 2)
    return struct.pack("<8sii", b"<SALEAE>", version, 1) + struct.pack(*fields, len(volts)) + volts.tobytes()


@pytest.mark.parametrize("version", [0, 1])
@pytest.mark.parametrize(("pack", "suffix"), [(bytes, ""), (gzip.compress, ".gz")])
def test_a_saleae_export_whose_channels_begin_apart(version, pack, suffix, tmp_path, cli):
    saved(tmp_path, pack(saleae(SCL[500:], 1 + 500 / RATE, version=version)), f"analog_3.bin{suffix}")
    capture = open_capture(saved(tmp_path, pack(saleae(SDA, 1, version=version)), f"analog_12.bin{suffix}"))
    assert (capture.channels, capture.origin_s) == (["Channel 3", "Channel 12"], 1 + 500 / RATE)
    assert_is_the_write(capture)
    assert cli("check", tmp_path).stdout.count("I2C on") == 1


def save_digital(folder):
    """At 500 MHz, with a threshold that the rises pass 200 ns late."""
    for number, edges in enumerate(WAVE.edges.values()):
        times = (np.array(edges) + 200 * (np.arange(len(edges)) % 2) + 2 * (np.arange(len(edges)) % 3)) / 1e9
        header = struct.pack("<8siiIddQ", b"<SALEAE>", 0, 0, 1, 0, WAVE.now / 1e9, len(times))
        path = saved(folder, header + times.tobytes(), f"digital_{number}.bin")
    return path


def test_digital_and_analog_files_of_one_channel_are_one_line(tmp_path):
    for number, volts in enumerate((SCL, SDA)):
        saved(tmp_path, saleae(volts[100:], 100 / RATE), f"analog_{number}.bin")
    capture = open_capture(save_digital(tmp_path))
    assert capture.channels == ["Channel 0", "Channel 1"]
    assert_is_the_write(capture)
    assert {row.rule: row.resolution_s for row in checked(capture).timing}["i2c.t-low"] == 2e-9


@pytest.mark.parametrize(
    ("content", "remark"),
    [(saleae(SCL[::400], rate=RATE // 400), "matches no logic channel"), (saleae(SCL)[:999], "truncated")],
    ids=["too slow", "damaged"],
)
def test_analog_files_that_are_of_no_use_leave_the_digital_ones_standing(content, remark, tmp_path):
    saved(tmp_path, content, "analog_0.bin")
    capture = open_capture(save_digital(tmp_path))
    assert (capture.channels, faults(capture)) == (["Channel 0", "Channel 1"], set())
    assert remark in capture.assumptions[-1]


def mixed_session(folder, logic, analog):
    """`logic` has the names of the wave's two lines. Analog chunks are cut apart anywhere."""
    levels = (SCL > 1.4).astype(np.uint8) | (SDA > 1.4).astype(np.uint8) << 1
    keys = ["[device 1]", "capturefile=logic-1", "unitsize=1", "total probes=2", f"samplerate={RATE}"]
    keys += [f"probe{n}={name}" for n, name in enumerate(logic, 1)]
    keys += [f"analog{n}={name}" for n, name in enumerate(analog, 3)]
    with zipfile.ZipFile(folder / "a.sr", "w") as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "\n".join(keys))
        archive.writestr("logic-1-1", levels.tobytes())
        for number, volts in enumerate(analog.values(), 3):
            for chunk, part in enumerate(np.array_split(volts, 11), 1):
                archive.writestr(f"analog-1-{number}-{chunk}", part.tobytes())
    return str(folder / "a.sr")


@pytest.mark.parametrize(
    ("logic", "analog", "channels"),
    [
        (["SCL", "SDA"], {"SCL": SCL, "SDA": SDA}, ["SCL", "SDA"]),
        (["D0", "D1"], {"A0": SDA, "A1": SCL}, ["D0", "D1"]),
        (["SCL", "SDA"], {"SCL analog": SCL, "supply": np.full_like(SCL, 3.3)}, ["SCL", "SDA"]),
        (["SCL", "SDA"], {"A0": SDA}, ["SCL", "SDA"]),
        (["SCL", "SDA"], {"A0": SDA[:9000], "A1": SCL[:9000]}, ["SCL", "SDA"]),
        (["SCL"], {"SDA": SDA}, ["SCL", "SDA"]),
    ],
)
def test_a_line_that_a_session_has_twice_is_one_line(logic, analog, channels, tmp_path):
    capture = open_capture(mixed_session(tmp_path, logic, analog))
    assert capture.channels == channels
    assert_is_the_write(capture)
    assert "i2c.t-su-sto" in {row.rule for row in checked(capture).timing}


def test_a_table_of_levels_and_volts_has_each_line_once(tmp_path):
    columns = zip(TIMES.tolist(), SCL.tolist(), SDA.tolist(), strict=True)
    text = "".join(f"{t:.8f},{a:.3f},{b:.3f},{a > 1.4:d},{b > 1.4:d}\n" for t, a, b in columns)
    capture = open_capture(saved(tmp_path, "Time [s],CH1,CH2,D0,D1\n" + text))
    assert capture.channels == ["D0", "D1"]
    assert_is_the_write(capture)


def test_one_short_write_in_a_very_long_trace():
    def trace(name, volts):
        rest = np.tile(volts[-64:], 2**10).astype("<f4").tobytes()
        pieces = [*[rest] * 300, volts.astype("<f4").tobytes(), rest]
        return AnalogTrace(name, Fraction(RATE), 0.0, sum(map(len, pieces)) // 4, lambda: pieces)

    assert_is_the_write(AnalogCapture("test", [trace("SCL", SCL), trace("SDA", SDA)], None, None))


def test_vdd_sets_the_thresholds(tmp_path, cli):
    """With 3.3 V on the line, 30% to 70% of 3 V takes RC ln(2.4 / 1.2), and RC is 590 ns."""
    result = cli("check", save_traces(tmp_path / "a.sr", TRACES, RATE), "--vdd", "3")
    assert (result.returncode, "The supply is 3 V" in result.stdout) == (1, True)
    capture = open_capture(str(tmp_path / "a.sr"), vdd=3.0)
    (rise,) = (row for row in checked(capture).timing if row.rule == "i2c.t-r")
    assert rise.max_s == pytest.approx(409e-9, rel=0.05)


def test_view_shows_the_sliced_lines_with_the_decoder(tmp_path, sigrok):
    path = str(save_traces(tmp_path / "a.sr", TRACES, RATE))
    with analyse_file(path, Settings.of({})) as analysis, prepared(analysis, path) as session:
        assert "decoder0\\id=ltc3209" in session.setup.read_text()
        found = sigrok.packets(session.capture, "ltc3209:scl=SCL:sda=SDA", "ACCESS")
    assert [value for each in found for value in each["data"]] == [0x41, 0x02, 0x00]


def test_view_opens_a_session_as_it_is_if_its_volts_are_not_the_buss(tmp_path):
    square = np.resize(np.repeat(np.float32([0, 2.5]), 700), len(SCL))
    path = mixed_session(tmp_path, ["SCL", "SDA"], {"Output": square})
    with analyse_file(path, Settings.of({})) as analysis, prepared(analysis, path) as session:
        assert (analysis.capture.channels[-1], str(session.capture)) == ("Output", path)


LINES = PLAIN.splitlines(keepends=True)
DAMAGED = {
    "a cell": (
        "".join([*LINES[:5000], "0.00009996,3.3,x\n", *LINES[5001:]]),
        "line 5001: 'x' is not a voltage",
    ),
    "a time": ("".join([*LINES[:5000], "nan,3.3,3.3\n", *LINES[5001:]]), "line 5001: 'nan' is not a time"),
    "times before the trigger": (PLAIN.replace("\n-", "\n~"), "line 2: '~0.00010000' is not a time"),
    "cut short": (PLAIN[:-8], "the row is cut short"),
    "a gap": ("".join(LINES[:5000] + LINES[5100:]), "line 5001: the samples are not evenly spaced"),
    "two sweeps": ("".join(LINES + LINES[1:]), "time runs backwards"),
    "no time": ("Time,A\n" + "0.5,3.31\n" * 9, "times do not advance"),
    "bin header": (saleae(SCL)[:30], "truncated inside its header"),
    "bin body": (saleae(SCL)[:448], "truncated after 100 of"),
    "bin tail": (saleae(SCL) + b"\0", "data follows the last sample"),
    "bin rate": (saleae(SCL, rate=0), "sample rate or length is corrupt"),
    "bin empty": (saleae(SCL[:0]), "no samples"),
    "bin version": (saleae(SCL, version=2), "version 2 is not known"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_named(name, tmp_path):
    content, message = DAMAGED[name]
    with pytest.raises(LedlintError, match=message):
        open_capture(saved(tmp_path, content))


def test_memory_does_not_grow_with_the_length():
    idle = Scope(RATE).trace([(0, 3.3, 1)], 4e6).tobytes()

    def peak(repeats):
        def trace(name):
            pieces = [TRACES[name].tobytes(), idle] * repeats
            return AnalogTrace(name, Fraction(RATE), 0.0, sum(map(len, pieces)) // 4, lambda: pieces)

        traces = [trace(name) for name in TRACES]
        tracemalloc.start()
        try:
            assert checked(AnalogCapture("memory", traces, None, None)).addresses[0].messages == repeats
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(80) < 1.2 * peak(20)
