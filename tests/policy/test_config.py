"""Tests how ledlint.toml is found and parsed, and how it changes a verdict."""

import json
import os
import shutil
from pathlib import Path

import pytest

from cases import CONFIGURED
from support import CAPTURES, run

LOCKED = "is31fl3733.locked-write"


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "boards" / "old").mkdir(parents=True)
    for source, name in (
        ("ltc3209_clean", "good"),
        ("is31fl3733_locked_write", "old/bad"),
        ("is31fl3733_left_dark", "dark"),
    ):
        shutil.copy(CAPTURES / f"{source}.sr", tmp_path / "boards" / f"{name}.sr")
    return tmp_path


@pytest.fixture
def check(corpus, cli):
    def call(config, *arguments):
        (corpus / "ledlint.toml").write_text("version = 1\n" + config)
        result = cli("check", "boards", "--format", "json", "--jobs", 1, *arguments)
        result.captures = {
            Path(each["path"]).stem: each
            for each in json.loads(result.stdout or '{"captures": []}')["captures"]
        }
        result.failed = {name for name, each in result.captures.items() if each["status"] != "pass"}
        return result

    return call


def rules_of(capture):
    return [(each["rule"], each["severity"], each["expected"]) for each in capture["findings"]]


def test_our_own_corpus_passes_and_still_shows_its_findings(cli):
    result = cli("check", CAPTURES, "--jobs", 1)
    assert (result.returncode, result.stderr) == (0, "")
    assert f"error (expected)  {LOCKED}" in result.stdout
    for each in json.loads(cli("check", CAPTURES, "--jobs", 1, "--format", "json").stdout)["captures"]:
        assert bool(each["findings"]) != each["path"].endswith("_clean.sr")


@pytest.mark.parametrize("rule", CONFIGURED)
@pytest.mark.parametrize("bad", [True, False])
def test_rules_of_the_configuration(rule, bad, cli, tmp_path):
    line, wave, rate = CONFIGURED[rule](bad)
    (tmp_path / "ledlint.toml").write_text(f"version = 1\n{line}\n")
    wave.save(tmp_path / "a.sr", rate)
    result = cli("check", tmp_path, "--format", "csv")
    assert (f",{rule}," in result.stdout, result.returncode) == (bad, int(bad))


def test_an_expected_finding_passes_and_one_that_is_gone_fails(check):
    result = check(f'[[captures]]\nglob = "boards/**/[gb]*.sr"\nexpect = ["{LOCKED}"]')
    assert result.failed == {"good"}
    assert rules_of(result.captures["bad"]) == [(LOCKED, "error", True)]
    assert rules_of(result.captures["good"]) == [("capture.expected-missing", "error", False)]


@pytest.mark.parametrize(
    ("facts", "passes"),
    [("address = 0x50, count = 1", True), ("address = 0x51", False), ("count = 2", False)],
)
def test_an_expectation_can_name_address_and_count(check, facts, passes):
    assert check(
        f'[[captures]]\nglob = "boards/old"\nexpect = [{{ rule = "{LOCKED}", {facts} }}]'
    ).returncode == (not passes)


def test_severities_change_with_a_reason(check):
    result = check(
        f'[rules]\n"{LOCKED}" = {{ severity = "ignore", reason = "known" }}\n'
        '[[captures]]\nglob = "boards/d*"\n'
        'rules.is31fl3733.left-dark = { severity = "error", reason = "must light" }'
    )
    assert result.failed == {"dark"}
    assert result.captures["bad"]["ignored"] == [{"rule": LOCKED, "count": 1, "reason": "known"}]


def test_options_override_the_file(check):
    config = 'fail-on = "warning"\n[[captures]]\nglob = "boards/good.sr"\nchip = "ltc3209-2"'
    assert check(config).failed == {"bad", "dark"}
    assert check(config).captures["good"]["devices"][0]["chip"] == "ltc3209-2"
    assert check(config, "--fail-on", "error", "--ignore", LOCKED).failed == set()
    assert check(config, "--chip", "ltc3209").captures["good"]["devices"][0]["chip"] == "ltc3209-1"
    assert check(config, "--no-config").failed == {"bad"}


def test_other_commands_read_it_too(check, cli):
    check('r-ref = "30k"')
    assert "MAIN 2.83 mA" in cli("decode", "boards/good.sr").stdout


def test_the_nearest_file_counts(check, corpus):
    (corpus / "boards" / "old" / "ledlint.toml").write_text(f'version = 1\nexpect = "{LOCKED}"')
    assert check('fail-on = "warning"').failed == {"dark"}


def test_a_required_limit_must_have_been_measured(check):
    assert check('require-resolved = "all"').failed == {"bad"}
    assert check('require-resolved = ["i2c.t-su-sta", "sempulse.t-lo"]').failed == {"bad", "good"}


def test_a_glob_that_matches_nothing_is_reported(check):
    result = check('[[captures]]\nglob = "bords/*.sr"')
    assert "ledlint.toml: the glob 'bords/*.sr' matches nothing" in result.stderr
    assert len(json.loads(result.stdout)["warnings"]) == 1


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ('r_ref = "24k"', "unknown key 'r_ref'; did you mean 'r-ref'?"),
        ('[[capture]]\nglob = "*"', "did you mean 'captures'?"),
        (
            '[[captures]]\nglob = "*"\nexpect = ["ltc3209.readbit"]',
            "number 1: expect: unknown rule 'ltc3209.readbit'; did you mean 'ltc3209.read-bit'?",
        ),
        ('[[captures]]\nchip = "sc644"', "it needs a glob"),
        ('rules."i2c.glitch" = { severity = "ignore" }', "is changed with no reason"),
        ('rules."i2c.glitch" = { severity = "warn", reason = "x" }', "did you mean 'warning'?"),
        ('rules."i2c.glitch" = "ignore"', "is not a table"),
        ('from-reset = "yes"', "neither true nor false"),
        ("scl = [1]", "not a single text"),
        ("captures = 3", "is not a table"),
        ("expect = [{ rule = 'i2c.glitch', count = 0 }]", "count must be a whole number"),
        ("expect = [{ rule = 'i2c.glitch', count = 1, max-count = 2 }]", "not both"),
        ("expect = [{ rule = 'i2c.t-low', shortest = 1.2 }]", "a time with its unit"),
        ("expect = [{ rule = 'i2c.t-low', severity = 'warn' }]", "did you mean 'warning'?"),
        ('[[captures]]\nglob = "*"\nexclude = "a"', "move it above the first table"),
        ("fail-on = ", "not valid TOML"),
    ],
)
def test_a_mistake_stops_the_run_with_one_clear_line(check, config, message):
    result = check(config)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert result.stderr.startswith("ledlint: ledlint.toml: ")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "message"), [("", "begin it with `version = 1`"), ("version = 2", "upgrade ledlint")]
)
def test_the_format_version(corpus, cli, text, message):
    (corpus / "ledlint.toml").write_text(text)
    assert message in cli("check", "boards").stderr


def test_adopting_the_current_findings(corpus, cli):
    shutil.move("boards/old/bad.sr", "boards/old/b[a]d '" + '"' * (os.name == "posix") + ".sr")
    assert cli("check", "boards", "-j1", "--update-expected").returncode == 0
    written = (corpus / "boards" / "ledlint.toml").read_text()
    assert cli("check", "boards", "-j1", "--fail-on", "warning").returncode == 0
    assert "up to date" in cli("check", "boards", "-j1", "--update-expected").stderr
    shutil.copy("boards/good.sr", "boards/dark.sr")
    assert cli("check", "boards", "-j1").returncode == 1
    assert cli("check", "boards", "-j1", "--update-expected").returncode == 0
    assert (corpus / "boards" / "ledlint.toml").read_text().count("glob") == written.count("glob") == 2


def test_adopting_keeps_comments_and_outranks_wider_globs(check, corpus, cli):
    config = '# ours\n[[captures]]\nglob = "boards/good.sr"\n\n'
    config += '[[captures]]\nglob = "boards"  # all\nexpect = ["i2c.glitch"]\n'
    assert check(config, "--update-expected").returncode == 0
    assert (corpus / "ledlint.toml").read_text().startswith("version = 1\n" + config)
    assert cli("check", "boards", "-j1", "--fail-on", "warning").returncode == 0


@pytest.mark.parametrize("name", [".ledlint.toml", ".Ledlint.toml", "ledlint.toml.txt"])
def test_a_misnamed_file_is_not_passed_over(tmp_path, cli, name):
    capture = shutil.copy(CAPTURES / "ltc3209_clean.sr", tmp_path)
    (tmp_path / name).write_text("version = 1\n")
    result = cli("check", capture)
    assert result.returncode == 2
    assert f"{name} is not read under that name" in result.stdout + result.stderr
    assert cli("check", capture, "--no-config").returncode == 0
    assert cli("check", capture, "--config", tmp_path / name).returncode == 0


@pytest.mark.posix
@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="only POSIX shells make such pipes")
def test_a_shells_pipe_gets_the_working_folders_file(tmp_path):
    (tmp_path / "ledlint.toml").write_text("version = 1\n")
    result = run("check", "/dev/stdin", "--format", "json", input="W 1B 40 00 00\n", cwd=tmp_path)
    assert json.loads(result.stdout)["captures"][0]["config"] == "ledlint.toml"
