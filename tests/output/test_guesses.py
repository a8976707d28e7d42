"""Every command and format shows the doubtful guesses that its result rests on."""

import json
from pathlib import Path

import pandas as pd
import pytest
from junitparser import JUnitXml

import ledlint
from cases.guessed import IN_SECONDS
from cases.table import ltc
from ledlint.buses.analysis import Analysis
from ledlint.models import guesses
from ledlint.output.text import render_capture
from ledlint.results import records
from ledlint.results.catalogue import RESTS_ON_GUESS
from support import CAPTURES
from synth import MHZ

RULE = "capture.rests-on-guess"
CHIP = guesses.doubtful(guesses.CHIP, "1Bh is an LTC3209", "it gets few writes", "--other 1B")
SUPPLY = guesses.doubtful(guesses.LEVELS, "the supply is 3.3 V", "the trace is clipped", "--vdd")
SURE = guesses.sure(guesses.BUS, "D0 is a clock", "it has nine pulses to a byte", "--scl")


@pytest.fixture
def guessing(tmp_path, monkeypatch):
    """Saves the clean captures a.sr and b.sr, and gives a function that sets the guesses made in them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    for name in ("a.sr", "b.sr"):
        ltc().save(tmp_path / name, 12 * MHZ)
    return lambda *made: monkeypatch.setattr(Analysis, "guesses", lambda self: list(made))


@pytest.mark.parametrize(
    ("call", "stream"),
    [
        ("check a.sr", "stdout"),
        ("check a.sr --format junit", "stdout"),
        ("check a.sr --format github", "stdout"),
        ("check a.sr --format csv", "stderr"),
        ("check a.sr -o a.csv", "stdout"),
        ("decode a.sr", "stdout"),
        ("decode a.sr --format jsonl", "stderr"),
        ("decode a.sr --format csv", "stderr"),
        ("state a.sr", "stdout"),
        ("diff a.sr b.sr", "stdout"),
    ],
)
def test_a_doubtful_guess_is_shown_once_with_its_option(call, stream, guessing, cli):
    guessing()
    plain = cli(*call.split())
    guessing(CHIP, SUPPLY, SURE)
    result = cli(*call.split())
    shown = getattr(result, stream)
    assert (
        shown.count("1Bh is an LTC3209: it gets few writes. To confirm or correct this, use --other 1B.") == 1
    )
    assert ("--vdd" in shown, SURE.taken in shown, result.returncode) == (call.startswith("check"), False, 0)
    other_stream = "stdout" if stream == "stderr" else "stderr"
    assert getattr(result, other_stream) == getattr(plain, other_stream)


def test_json_and_the_api_have_the_sure_guesses_too(guessing, cli):
    def printed(call):
        return json.loads(cli(*call.split(), "--format", "json").stdout)

    def topics(rows):
        return pd.DataFrame(rows)[["topic", "sure"]].to_numpy().tolist()

    guessing(CHIP, SURE, SUPPLY)
    of_traffic = [["chip", False], ["bus", True]]
    for rows in (printed("check a.sr")["captures"][0]["guesses"], ledlint.check("a.sr").guesses):
        assert topics(rows) == [*of_traffic, ["levels", False]]
    assert topics(printed("state a.sr")["guesses"]) == topics(ledlint.state("a.sr").guesses) == of_traffic
    assert printed("decode a.sr")["guesses"] == ledlint.decode("a.sr").attrs["guesses"]
    assert topics(printed("decode a.sr")["guesses"]) == of_traffic
    assert topics(printed("decode a.sr --bus")["guesses"]) == [["bus", True]]
    for rows in (printed("diff a.sr b.sr")["guesses"], ledlint.diff("a.sr", "b.sr").guesses):
        assert (topics(rows), list(pd.DataFrame(rows)["capture"])) == (of_traffic * 2, list("aabb"))
    assert len(pd.concat([ledlint.decode("a.sr"), ledlint.decode("b.sr")])) == 6


def test_a_finding_says_which_guess_it_rests_on(cli):
    result = cli("check", CAPTURES / "is31fl3731_random_frame.sr", "--no-config", "--format", "json")
    (capture,) = json.loads(result.stdout)["captures"]
    finding = next(each for each in capture["findings"] if "This assumes" in each["message"])
    assert finding["guess"] in capture["guesses"]
    assert finding["guess"]["taken"] in finding["message"]


def test_a_passing_capture_in_a_batch_has_one_line_of_guesses(guessing, cli):
    guessing(*(CHIP._replace(taken=f"guess {number} holds") for number in range(5)))
    brief, full = (cli("check", ".", "-j1", *more).stdout for more in ((), ("-v",)))
    assert (brief.count("It is assumed"), full.count("It is assumed")) == (2, 10)
    assert "that guess 2 holds (to be sure, use --other 1B); and 2 more things" in brief
    assert "had to make a doubtful guess in" in brief


def test_a_guess_that_may_hide_an_error_is_never_no_findings(guessing, cli):
    guessing(IN_SECONDS)
    result = cli("check", "a.sr")
    assert (result.returncode, "PASS: 1 warning" in result.stdout) == (0, True)
    for part in (RULE, IN_SECONDS.taken, "would give i2c.t-low", IN_SECONDS.option):
        assert result.stdout.count(part) == 1
    strict = ("check", "a.sr", "--fail-on", "warning")
    assert cli(*strict).returncode == 1
    ignored = cli(*strict, "--ignore", RULE)
    assert (ignored.returncode, IN_SECONDS.option in ignored.stdout) == (0, True)
    cli(*strict, "--update-expected")
    assert (RULE in Path("ledlint.toml").read_text(), cli(*strict).returncode) == (True, 0)
    guessing(IN_SECONDS, CHIP._replace(may_hide="i2c.no-answer"))
    assert cli(*strict).returncode == 1


def test_the_text_of_a_guess_stays_text(guessing, cli, monkeypatch):
    hostile = CHIP._replace(taken="<i>{0}|\n::error::\x1b is a clock")
    guessing(hostile, hostile._replace(may_hide="i2c.t-low"), SURE)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    for call in ("check a.sr", "check a.sr --format github", "decode a.sr", "state a.sr", "diff a.sr b.sr"):
        shown = cli(*call.split()).stdout
        assert ("is a clock" in shown, "\n::error" in shown, "\x1b" in shown) == (True, False, False)
    assert JUnitXml.fromstring(cli("check", "a.sr", "--format", "junit").stdout.encode()).tests == 1
    cli("report", "a.sr", "-o", "a.html")
    page, summary = Path("a.html").read_text(), Path("summary.md").read_text()
    assert ("<i>{0}" in page + summary, "\x1b" in page + summary) == (False, False)
    assert (summary.count("--other 1B"), "<td>--other 1B</td>" in page, SURE.taken in page) == (2, True, True)


@pytest.mark.parametrize("command", ["decode", "state", "diff"])
def test_what_was_assumed_of_a_log_is_shown(command, cli, tmp_path):
    log = tmp_path / "a.csv"
    rows = [f"0.00{number},0,0x1B,0x01,Write,ACK" for number in range(3)]
    log.write_text("\n".join(["Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK", *rows, ""]))
    files = [log] * (2 if command == "diff" else 1)
    shown = cli(command, *files, "--chip", "ltc3209", "--address-bits", "7").stdout
    assert ("7 bits" in shown, "timing was not checked" in shown) == (True, False)


def test_a_guess_is_explained_once_under_the_first_finding_that_rests_on_it():
    guess = records.Guess.of(CHIP)
    message = f"1Bh: something is wrong. This assumes that {CHIP.taken}."
    findings = [
        records.Finding(rule, "warning", start_sample=1, message=message, guess=guess)
        for rule in ("ltc3209.short-write", "ltc3209.extra-byte")
    ]
    shown = "\n".join(render_capture(records.Checked("a", findings=findings, guesses=[guess]), False, False))
    assert [shown.count(part) for part in (CHIP.taken, CHIP.evidence, CHIP.option)] == [2, 1, 1]
    assert shown.index("short-write") < shown.index(CHIP.option) < shown.index("extra-byte")


def test_a_guess_that_names_its_option_gets_no_general_cure(guessing, cli):
    guessing(IN_SECONDS)
    shown = cli("check", "a.sr").stdout
    assert (IN_SECONDS.option in shown, RESTS_ON_GUESS.cure in shown) == (True, False)
