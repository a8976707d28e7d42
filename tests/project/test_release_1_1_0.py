"""What release 1.1.0 added keeps its meaning: buslog version 1, keys of ledlint.toml, chips and options."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import ledlint
from scope import Scope, save_traces
from support import CAPTURES, json_lines
from synth import FAST, MHZ, STANDARD, I2c

RELEASE = Path(__file__).parent / "release_1_1_0"
EVERY_LINE = RELEASE / "every_line.buslog"


def test_each_line_of_a_buslog_gives_its_message_at_its_time(cli):
    rows = json_lines(cli("decode", EVERY_LINE, "--bus", "--no-config", "--format", "jsonl").stdout)
    i2c = [row for row in rows if row["bus"] == "i2c"]
    # A message takes nine clocks a byte, one for its START and one for its end.
    assert [(row["time_s"] * 1e6, row["address"], row["read"], row["acked"], row["data"]) for row in i2c] == [
        (pytest.approx(microseconds), *rest)
        for microseconds, *rest in [
            (0, 0x50, False, True, [0xFE, 0xC5]),
            (290, 0x50, False, True, [0xFD, 0x03]),
            (1580, 0x50, False, True, [0x11]),
            (1630, 0x50, True, True, [0x00]),
            (3180, 0x50, False, True, [0xFE, 0xC5]),
            (3252.5, 0x50, False, True, [0xFD, 0x03]),
            (3325, 0x50, False, True, [0x00, 0x01, 0x80]),
            (3420, 0x51, False, False, []),
            (3447.5, 0x48, False, True, [0x01, 0x02]),
            (3520, 0x48, True, True, [0x12, 0x34]),
        ]
    ]
    assert [(row["time_s"] * 1e6, row["register"], row["value"]) for row in rows if row not in i2c] == [
        (pytest.approx(17093), 0x01, 0x04),
        (pytest.approx(18517.5), 0x00, 0x01),
    ]


def test_a_buslog_leaves_its_chips_in_the_same_state(cli):
    report = json.loads(cli("state", EVERY_LINE, "--no-config", "--format", "json").stdout)
    devices = {each["chip"]: each for each in report["devices"]}
    assert report["time_s"] == pytest.approx(25225.5e-6)
    assert (devices["is31fl3733"]["settings"]["shutdown"], devices["is31fl3733"]["settings"]["gcc"]) == (
        False,
        0x80,
    )
    assert devices["sc644"]["outputs"][0] == {"name": "BL1", "current_ma": 0.5}


@pytest.mark.parametrize(("line", "rules"), [("W 1B 01 00 00", []), ("W 1B 01 00 00!", ["ltc3209.nack"])])
def test_a_buslog_marks_a_byte_that_was_not_acknowledged(line, rules, tmp_path):
    (tmp_path / "any_name.txt").write_text(f"W 1B 00 00 00\n{line}\n")
    assert list(ledlint.check(tmp_path / "any_name.txt", chip="ltc3209").findings["rule"]) == rules


def test_a_buslog_of_a_later_version_is_refused(tmp_path):
    (tmp_path / "a.buslog").write_text("# buslog 999\nW 1B 00 00 00\n")
    with pytest.raises(ledlint.LedlintError, match="version 999"):
        ledlint.decode(tmp_path / "a.buslog")


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("is31fl3736b", "is31fl3733"),
        ("is31fl3737b", "is31fl3733"),
        ("is31fl3731", "is31fl3731"),
        ("is31fl3741", "is31fl3741a"),
        ("is31fl3741a", "is31fl3741a"),
        ("is31fl3743a", "is31fl3743a"),
        ("snled27351", "snled27351"),
        ("ckled2001", "snled27351"),
    ],
)
def test_its_chip_names(name, family):
    assert ledlint.check(CAPTURES / f"{family}_clean.sr", chip=name, config=False).ok


def test_its_reading_options_are_keywords_of_every_function():
    log = RELEASE / "two_ports.buslog"
    options = {"mux": "70", "page": 0, "other": "1B", "address_bits": 7, "vdd": None, "config": False}
    assert ledlint.check(log, exclude="*.csv", **options).ok
    assert ledlint.diff(log, log, **options).same
    assert len(ledlint.decode(log, **options)) == 6
    assert list(ledlint.state(log, **options).registers["value"]) == [0x10, 0x20]


def too_short_lows(nanoseconds, writes=1):
    wave = I2c(replace(FAST, low=nanoseconds, high=2000, su_dat=500))
    for _ in range(writes):
        wave.write(0x1B, 1, 0, 0)
    return wave


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The stored configuration, beside captures in which each of its keys makes a difference."""
    folder = tmp_path_factory.mktemp("project")
    for name in ("ledlint.toml", "two_ports.buslog"):
        shutil.copy(RELEASE / name, folder)
    for name in ("scratch", "bounded", "long_pulse"):
        (folder / name).mkdir()
    long_pulse = "L 12000\nH 1500\nL {}\nH 700\nL 2\nH 6000\n"
    texts = {
        "scratch/a.buslog": "R 1B!\n",
        "boot.old.buslog": "R 1B!\n",
        "late.buslog": "W 30 01 42\n",
        "amplifier.buslog": "W 1B 00 00 30\nW 50 FE C5\nW 50 FD 00\n",
        "eight_bits.csv": "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"
        + "".join(f"0.00{n},0,0x36,0x0{n},Write,ACK\n" for n in (1, 2, 3)),
        "long_pulse/as_before.buslog": long_pulse.format(300),
        "long_pulse/longer.buslog": long_pulse.format(400),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    too_short_lows(1000).save(folder / "bounded/as_before.sr", 50 * MHZ)
    too_short_lows(800).save(folder / "bounded/shorter.sr", 50 * MHZ)
    too_short_lows(1000, writes=2).save(folder / "bounded/more_often.sr", 50 * MHZ)
    slow = I2c(STANDARD)
    slow.write(0x1B, 1, 0, 0)
    save_traces(folder / "scope.sr", Scope(20 * MHZ, high=3.2).traces(slow), 20 * MHZ)
    return folder


def test_its_configuration_opens_with_the_same_meaning(project, cli):
    report = json.loads(cli("check", project, "-j1", "--format", "json").stdout)
    captures = {Path(each["path"]).relative_to(project).as_posix(): each for each in report["captures"]}
    unexpected = {
        name: {
            each["rule"]
            for each in capture["findings"]
            if each["severity"] != "note" and not each["expected"]
        }
        for name, capture in captures.items()
    }
    assert report["warnings"] == []
    assert unexpected == {
        "amplifier.buslog": set(),
        "bounded/as_before.sr": set(),
        "bounded/more_often.sr": {"capture.expected-worse", "i2c.t-low"},
        "bounded/shorter.sr": {"capture.expected-worse", "i2c.t-low"},
        "eight_bits.csv": set(),
        "late.buslog": set(),
        "long_pulse/as_before.buslog": set(),
        "long_pulse/longer.buslog": {"capture.expected-worse", "sempulse.t-lo"},
        "scope.sr": set(),
        "two_ports.buslog": set(),
    }
    assert [each["port"] for each in captures["two_ports.buslog"]["devices"]] == [0, 2]
    assert [each["chip"] for each in captures["amplifier.buslog"]["devices"]] == ["is31fl3733"]
    assert [each["address"] for each in captures["eight_bits.csv"]["devices"]] == [0x1B]
    assert ledlint.decode(project / "late.buslog")[["page", "register"]].to_numpy().tolist() == [[4, 0x01]]
