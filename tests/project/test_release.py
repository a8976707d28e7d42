"""What the releases offered is still there. The files in each release_*/ were made with that release.

What 1.1.0 added to the stored formats and the options is in test_release_1_1_0.py.
"""

import json
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import ledlint
from in_sigrok import decoder
from ledlint.sigrok.session_file import write_session
from support import CAPTURES, LEDLINT, ROOT
from synth import FAST, MHZ, MS, US, I2c, Matrix, SemPulse

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("release_*"))
CLEAN, FAULTY = CAPTURES / "ltc3209_clean.sr", CAPTURES / "ltc3209_read_bit.sr"


def test_nothing_that_they_offered_has_gone():
    today = subprocess.check_output([sys.executable, HERE / "surface.py"], text=True).splitlines()
    offered = {line for release in RELEASES for line in (release / "surface.txt").read_text().splitlines()}
    assert offered
    assert sorted(offered - set(today)) == []


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["check", CLEAN], 0),
        (["check", FAULTY, "--no-config"], 1),
        (["check", FAULTY, "gone.sr", "--no-config", "-j1"], 2),
        (["check", "--no-such-option"], 2),
        (["decode", FAULTY], 0),
        (["state", FAULTY], 0),
        (["diff", CLEAN, CLEAN], 0),
        (["diff", CLEAN, FAULTY], 1),
        (["diff", CLEAN, "gone.sr"], 2),
        (["report", FAULTY, "--no-config", "-o", "report.html"], 1),
        (["rules", "no.such-rule"], 2),
    ],
)
def test_its_exit_statuses(arguments, status, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli(*arguments).returncode == status


@pytest.mark.posix
def test_an_interrupt_is_exit_status_130():
    process = subprocess.Popen(
        [*LEDLINT, "decode", CAPTURES / "is31fl3733_clean.sr", "--format", "jsonl"],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    # The output is longer than a pipe holds, so the command is still writing.
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=100)
    assert process.returncode == 130


@pytest.mark.parametrize(
    "chip",
    [
        "sc644",
        "sempulse",
        "ltc3209",
        "ltc3209-1",
        "ltc3209-2",
        "is31fl3733",
        "is31fl3733b",
        "is31fl3736",
        "is31fl3737",
    ],
)
def test_its_chip_names(chip):
    family = {"s": "sc644", "l": "ltc3209", "i": "is31fl3733"}[chip[0]]
    assert ledlint.check(CAPTURES / f"{family}_clean.sr", chip=chip, config=False).ok


def test_its_reading_options_are_keywords_of_every_function():
    unused = dict.fromkeys(("spif", "camhl", "sdb", "iicrst", "intb", "samplerate"))
    board = {"r_ref": "24.3k", "r_ext": 20000, "fitted": "all", "i2c_mode": "fast", "glitch_ns": 50}
    options = {"chip": "ltc3209", "scl": "SCL", "sda": "SDA", "unitsize": 1, "from_reset": True}
    options |= board | unused
    assert ledlint.check(CLEAN, **options).ok
    assert ledlint.diff(CLEAN, CLEAN, **options).same
    assert len(ledlint.decode(CLEAN, **options)) > len(ledlint.state(CLEAN, **options).registers) == 3


@pytest.mark.parametrize(
    ("name", "capture", "kind", "facts"),
    [
        ("sempulse", "sc644_split_train", "WRITE", "register value"),
        ("sempulse", "sc644_split_train", "ACCESS", "chip address op page register data applied"),
        ("ltc3209", "ltc3209_read_bit", "MESSAGE", "address read acked data"),
        ("ltc3209", "ltc3209_read_bit", "OUTPUTS", "chip address text"),
        ("is31fl3733", "is31fl3733_locked_write", "FINDING", "rule severity address count message"),
        ("is31fl3731", "is31fl3731_random_frame", "FINDING", "rule severity address count message"),
        ("is31fl3741a", "is31fl3741a_burst_off_the_page", "MESSAGE", "address read acked data"),
        ("is31fl3743a", "is31fl3743a_counted_from_zero", "OUTPUTS", "chip address text"),
        ("snled27351", "snled27351_left_dark", "ACCESS", "chip address op page register data applied"),
    ],
)
def test_the_python_output_of_its_decoders(name, capture, kind, facts, sigrok):
    stack = decoder(name, ["SPIF"] if name == "sempulse" else ["SCL", "SDA"])
    assert set(sigrok.packets(CAPTURES / f"{capture}.sr", stack, kind)[0]) >= set(facts.split())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_an_install_over_it_leaves_no_stale_file(release, tmp_path, cli):
    # How the releases marked their packages.
    marks = {
        "common/__init__.py": '"""Installed by ledlint: makes this folder part of ..."""',
        "common/ledlint/__init__.py": '"""What the ledlint decoders share."""',
    }
    for name in (release / "installed.txt").read_text().split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(marks.get(name, "import ledlint_decoders"))
    assert cli("install", "--dir", tmp_path).returncode == 0

    def sources(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.py")}

    assert sources(tmp_path) == sources(ROOT / "decoders")


@pytest.fixture
def project(tmp_path):
    """The configuration of version 1, beside captures in which each of its keys makes a difference."""
    shutil.copy(HERE / "release_1_0_0/ledlint.toml", tmp_path)

    def save(name, wave, rate, stored=True):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        names = [f"D{number}" for number in range(len(wave.first))]
        write_session(tmp_path / name, names, rate if stored else None, [wave.rows(rate)])

    matrix = Matrix(replace(FAST, low=2100, high=650), SDB=1, IICRST=0, INTB=1)
    matrix.address = 0x53
    matrix.set("SCL", 0, 80)
    matrix.set("SCL", 1, 50 * US)
    matrix.send(0x00, 0x01)
    matrix.page(3)
    matrix.send(0x00, 0x01, 0x80)
    matrix.page(1)
    matrix.send(0x00, 0x80)
    matrix.send(0xFD, 1)
    matrix.send(0xFD, 1)
    save("matrix/boot.sr", matrix, 100 * MHZ)

    camera = I2c(CAMHL=1)
    camera.write(0x1B, 0xFF, 0xF0, 0xC3)
    save("phone/old/camera.sr", camera, 24 * MHZ)

    backlight = SemPulse()
    backlight.write(0x00, 0x1F)
    backlight.wait(12 * MS)
    save("phone/backlight.sr", backlight, 4 * MHZ, stored=False)
    return tmp_path


def test_its_configuration_opens_with_the_same_meaning(project, cli):
    report = json.loads(cli("check", project, "-j1", "--format", "json").stdout)
    matrix, backlight, camera = report["captures"]

    def findings(capture):
        return {(each["rule"], each["severity"], each["expected"]) for each in capture["findings"]}

    assert report["warnings"] == []
    assert [each["status"] for each in report["captures"]] == ["pass", "fail", "fail"]
    assert findings(matrix) == {("i2c.t-high", "error", True), ("is31fl3733.locked-write", "error", True)}
    assert matrix["ignored"] == [{"rule": "i2c.glitch", "count": 1, "reason": "long probe leads"}]
    assert matrix["buses"][0]["found_by"] == backlight["buses"][0]["found_by"] == "option"
    lines = {"scl": "D0", "sda": "D1", "sdb": "D2", "iicrst": "D3", "intb": "D4"}
    assert [(each["chip"], each["address"], each["channels"]) for each in matrix["devices"]] == [
        ("is31fl3733b", 0x53, lines)
    ]
    assert findings(backlight) == {("sc644.unused-output", "error", False)}
    assert backlight["samplerate_hz"] == 4e6
    assert findings(camera) == {
        ("ltc3209.force-conflict", "warning", False),
        ("capture.unresolved", "error", False),
    }


def test_its_board_facts_give_the_same_currents(project):
    leds = ledlint.state(project / "matrix/boot.sr").outputs
    # Formulas 1 to 3 of the IS31FL3733, with 10k, a GCC of 80h and a PWM value of 80h.
    assert leds["current_ma"].sum() == pytest.approx(840 / 10 * 0.5 * 0.5 / 12.75)
    currents = ledlint.state(project / "phone/old/camera.sr").outputs.set_index("name")["current_ma"]
    # The LTC3209-2's full scales are 1.23 V / R_REF times 550 and 3950; AUX is not fitted.
    assert dict(currents) == pytest.approx({"MAIN": 1.23 / 30 * 550, "CAM": 1.23 / 30 * 3950, "AUX": 0})


def test_its_fail_on_holds_for_every_capture_that_no_block_excepts(project):
    warned = I2c()
    warned.write(0x1B, 1, 0, 0, 0)
    paths = [warned.save(project / name, 24 * MHZ) for name in ("a.sr", "phone/a.sr")]
    assert [ledlint.check(path).ok for path in paths] == [False, True]
