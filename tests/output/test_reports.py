"""Tests the formats in which `check` reports, also with hostile file names."""

import csv
import io
import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest
from junitparser import Error, Failure, JUnitXml

from cases.table import ltc
from ledlint.output import github
from support import CAPTURES, run
from synth import MHZ, I2c

HOSTILE = [
    "=cmd()|'x'!A0",
    '<a href="x">&amp;]]>',
    "::error::x%0A,y\n::warning::z",
    "\x1b[31m\x01",
    "\udcff",
]
BATCH = [
    CAPTURES / f"{name}.sr"
    for name in ("ltc3209_clean", "ltc3209_clock_low_too_short", "is31fl3733_left_dark")
]


@pytest.fixture(autouse=True)
def no_job_summary(monkeypatch):
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)


@pytest.fixture
def hostile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wave = ltc(1, 0, 0x10)
    wave.first = {"<b>&\x1b]0;x\x07": 1, "=1+1": 1}
    return [wave.save(Path(name + ".sr"), 12 * MHZ) for name in HOSTILE]


def test_junit_has_a_case_for_each_capture_and_the_text_goes_to_the_log(cli, tmp_path):
    result = cli("check", *BATCH, "gone.sr", "--no-config", "-j1", "--output", tmp_path / "report.xml")
    (suite,) = JUnitXml.fromfile(str(tmp_path / "report.xml"))
    assert (suite.tests, suite.failures, suite.errors) == (4, 1, 1)
    assert [(case.name, [type(each) for each in case.result]) for case in suite] == list(
        zip([*map(str, BATCH), "gone.sr"], [[], [Failure], [], [Error]], strict=True)
    )
    assert "SCL low time is 1.2 us" in list(suite)[1].result[0].text
    assert result.stdout.endswith("4 captures: 2 passed, 1 failed, 1 could not be checked\n")


def test_github_annotations(cli, monkeypatch):
    monkeypatch.chdir(CAPTURES.parent)
    paths = [Path("captures", path.name) for path in BATCH]
    lines = cli("check", *paths, "--no-config", "-j1", "--format", "github").stdout.splitlines()
    assert lines[0].startswith(f"::error file=captures/{BATCH[1].name},title=i2c.t-low::")
    assert lines[1].startswith(f"::warning file=captures/{BATCH[2].name},title=is31fl3733.left-dark::")
    assert cli("check", BATCH[1], "--format", "github").stdout.startswith("::notice ")


@pytest.mark.posix
def test_github_gets_the_worst_first_and_all_in_the_job_summary(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    for number in range(12):
        shutil.copy(BATCH[2], f"a{number}.sr")
    shutil.copy(BATCH[1], "y|<b>.sr")
    Path("z.sr").touch()
    Path("summary.md").write_text("earlier\n")
    arguments = ("check", ".", "-j1", "--format", "github", "--fail-on", "warning")
    titles = re.findall(r"^::error .*title=(.*?)::", cli(*arguments).stdout, re.MULTILINE)
    assert titles == ["ledlint", "i2c.t-low", *["is31fl3733.left-dark"] * 12]
    summary = Path("summary.md").read_text()
    rows = [line for line in summary.splitlines() if line.startswith("| yes")]
    assert (summary.startswith("earlier\n"), len(rows), "<b>" in summary) == (True, 14, False)
    assert {row.count("|") for row in rows} == {7}

    Path("summary.md").unlink()
    monkeypatch.setattr(github, "MOST_SUMMARY_BYTES", 1000)
    cli(*arguments)
    summary = Path("summary.md").read_bytes()
    assert (len(summary) <= 1000, b"more do not fit here" in summary) == (True, True)

    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "gone/summary.md")
    result = cli("check", BATCH[0], "--format", "github")
    assert (result.returncode, "cannot add the job summary" in result.stderr) == (0, True)


def test_csv_has_a_row_for_each_finding_or_clean_capture(cli):
    rows = csv.DictReader(cli("check", *BATCH, "--no-config", "-j1", "--format", "csv").stdout.splitlines())
    wanted = [("pass", "", ""), ("fail", "i2c.t-low", "111"), ("pass", "is31fl3733.left-dark", "1")]
    assert [(row["status"], row["rule"], row["count"]) for row in rows] == wanted


def test_the_summary_of_a_batch(cli):
    summary = json.loads(cli("check", *BATCH, "--no-config", "-j1", "--format", "json").stdout)["summary"]
    assert (summary["ok"], summary["captures"], summary["verdicts"]) == (
        False,
        3,
        {"pass": 2, "fail": 1, "unreadable": 0},
    )
    assert [(row["rule"], row["captures"], row["count"]) for row in summary["rules"]] == [
        ("i2c.t-low", 1, 111),
        ("is31fl3733.left-dark", 1, 1),
    ]
    worst = next(row for row in summary["worst_margins"] if row["rule"] == "i2c.t-low")
    assert (worst["margin_s"], worst["path"]) == (-1e-7, str(BATCH[1]))
    text = cli("check", *BATCH, "--no-config", "-j1").stdout
    assert re.search(
        rf"Worst timing margins\n(.*\n)*  i2c.t-low +-100 ns  fail +{re.escape(str(BATCH[1]))}\n", text
    )


def test_a_batch_in_which_nothing_could_be_checked(cli, tmp_path):
    I2c().save(tmp_path / "idle.sr", MHZ)
    result = cli("check", tmp_path / "idle.sr", "gone.sr", "-j1")
    assert (result.returncode, result.stdout.splitlines()[-1]) == (2, "2 captures: 2 could not be checked")


@pytest.mark.posix
def test_hostile_names_stay_text_in_text_and_on_github(hostile):
    text = run("check", *hostile).stdout
    assert not re.search(r"[\x00-\x09\x0b-\x1f]|^\s*::", text, re.MULTILINE)
    *annotations, _ = run("check", *hostile, "--format", "github").stdout.splitlines()
    files = [
        re.fullmatch(r"::error file=([^:,]*),title=ltc3209.test-mode::[^\x00-\x1f]*", line)[1]
        for line in annotations
    ]
    assert [unquote(name) for name in files[:3]] == list(map(str, hostile[:3]))
    assert len(files) == len(hostile)


@pytest.mark.posix
def test_hostile_names_stay_text_in_xml_csv_and_json(hostile):
    (suite,) = JUnitXml.fromstring(run("check", *hostile, "--format", "junit", text=False).stdout)
    assert [case.name for case in suite][:2] == list(map(str, hostile[:2]))
    assert "<b>&" in next(iter(suite)).result[0].text
    rows = list(csv.DictReader(io.StringIO(run("check", *hostile, "--format", "csv").stdout)))
    assert [row["path"] for row in rows][:3] == [f"'{hostile[0]}", *map(str, hostile[1:3])]
    report = json.loads(run("check", *hostile, "--format", "json").stdout)
    assert [each["path"] for each in report["captures"]] == list(map(str, hostile))
