"""Tests that a run says so when it checks less than ledlint.toml or the command line implies."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import ledlint
from cases.table import ltc
from ledlint.readers.discovery import Search
from support import LEDLINT
from synth import MHZ

BAD = '[[captures]]\nglob = "boards/old/bad.sr"\nexpect = ["ltc3209.test-mode"]\n'
TOML = Path("ledlint.toml")


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, wave in (("boards/good", ltc()), ("boards/old/bad", ltc(1, 0, 0x10)), ("other/fine", ltc())):
        Path(name).parent.mkdir(exist_ok=True)
        wave.save(Path(f"{name}.sr"), 12 * MHZ)
    configure(BAD)
    return lambda *arguments: cli("check", *arguments, "-j1")


def configure(text, path=TOML):
    Path(path).write_text("version = 1\n" + text)


def slashed(text):
    return text.replace(os.sep, "/")


def statuses(result):
    return {each["path"]: each["status"] for each in json.loads(result.stdout)["captures"]}


@pytest.mark.parametrize("pattern", ["boards/old/bad.sr", "boards/old", "**/bad.sr", "*/old/*"])
def test_a_known_bad_capture_is_deleted(check, pattern):
    configure("\n" + BAD.replace("boards/old/bad.sr", pattern))
    Path("boards/old/bad.sr").rename("boards/old/bad.txt")
    Path("boards/old/bad.txt").write_text("Why it was kept.")
    result = check("boards")
    assert (result.returncode, f"the capture '{pattern}' is gone" in result.stdout) == (1, True)
    alone = check("boards/good.sr", "--fail-on", "warning")
    assert (alone.returncode, alone.stderr) == (0, "")
    assert (check("boards", "--update-expected").returncode, TOML.read_text()) == (0, "version = 1\n")


def test_another_folder_is_not_blamed_for_it(check):
    Path("boards/old/bad.sr").unlink()
    result = check("other", "--fail-on", "warning", "--update-expected")
    assert (result.returncode, TOML.read_text()) == (0, "version = 1\n" + BAD)


def test_the_last_capture_of_a_folder_with_its_own_file_is_deleted(check):
    configure("")
    configure(BAD.replace("boards/old/", ""), "boards/old/ledlint.toml")
    assert check("boards").returncode == 0
    Path("boards/old/bad.sr").unlink()
    assert check("boards").returncode == 1


def test_updating_keeps_the_other_globs_and_a_folders_other_keys(check):
    configure(
        '[[captures]]\nglob = ["boards/x.sr", "boards/old"]\nexpect = ["ltc3209.test-mode"]\n'
        '[[captures]]\nglob = "boards/new"\nchip = "sc644"\nexpect = ["sempulse.t-su"]\n'
    )
    result = check("boards", "--update-expected")
    assert TOML.read_text() == (
        'version = 1\n[[captures]]\nglob = ["boards/old"]\nexpect = ["ltc3209.test-mode"]\n'
        '[[captures]]\nglob = "boards/new"\nchip = "sc644"\n'
    )
    assert "the glob 'boards/new' matches nothing" in result.stdout


@pytest.mark.parametrize("form", ["text", "json", "junit", "github", "csv"])
def test_a_dead_glob_is_a_warning_in_every_format(check, form):
    configure(BAD + '[[captures]]\nglob = "boards/renamed/*.sr"\nchip = "sc644"')
    for options, status in (([], 0), (["--fail-on", "warning"], 1)):
        result = check("boards", "--format", form, *options)
        assert (result.returncode, "capture.dead-glob" in result.stdout) == (status, True)
        assert ("<failure" in result.stdout) == (form == "junit" and status == 1)
    assert check("boards", "--fail-on", "warning", "--ignore", "capture.dead-glob").returncode == 0


def test_a_dead_block_is_held_to_its_own_fail_on(check):
    configure(BAD + '[[captures]]\nglob = "renamed/*.sr"\nfail-on = "warning"')
    result = ledlint.check("boards")
    assert (result.ok, result.findings["rule"].iloc[-1]) == (False, "capture.dead-glob")
    assert str(result).endswith("2 captures: 2 passed; ledlint.toml failed")


def test_globs_that_match_and_still_miss(check):
    Path("boards/notes.txt").write_text("Not a capture.")
    shutil.copy("boards/good.sr", "boards/LOUD.SR")
    configure("", "other/ledlint.toml")
    configure(BAD + '[[captures]]\nglob = ["boards/n*", "boards/*.sr", "other/*.sr"]')
    assert [*map(slashed, ledlint.check(".").warnings)] == [
        "ledlint.toml: the glob 'boards/n*' matches no capture; correct it or remove it",
        "ledlint.toml: the glob 'boards/*.sr' misses ./boards/LOUD.SR by the case of its letters; "
        "make them agree",
        "ledlint.toml: the glob 'other/*.sr' matches only captures that use other/ledlint.toml; "
        "move its block there",
    ]


def test_a_capture_that_a_block_names_and_the_search_does_not_take(check):
    shutil.move("boards/old/bad.sr", "boards/old/bad.zip")
    configure(BAD.replace("bad.sr", "bad.zip"))
    assert "Passed over boards/old/bad.zip: a folder is not searched for such names" in slashed(
        check("boards").stdout
    )


@pytest.mark.posix
def test_a_file_given_from_elsewhere(check):
    Path("ci").mkdir()
    configure('[[captures]]\nglob = "*.sr"', "ci/ledlint.toml")
    assert "'*.sr' matches nothing" in check("other", "--config", "ci/ledlint.toml").stderr
    Path("alias").symlink_to(".")
    assert check("boards", "--config", "alias/ledlint.toml").returncode == 0
    assert check("other", "--config", "").returncode == 2


@pytest.mark.posix
def test_a_ledlint_toml_that_is_a_dead_link_is_not_skipped(check):
    Path("other/ledlint.toml").symlink_to("../strict.toml")
    assert "other/ledlint.toml: cannot read it" in check("other").stderr


def test_a_file_in_a_parent_folder_is_named_with_what_it_did(check, tmp_path, monkeypatch):
    configure('rules."ltc3209.test-mode" = { severity = "ignore", reason = "jig" }')
    monkeypatch.chdir("boards/old")
    used = str(tmp_path / TOML)
    for form in ("text", "github", "junit"):
        assert f"Used {used}: 1 finding ignored" in check("bad.sr", "--format", form).stdout
    assert f"Used {used} for 2 captures: 1 finding ignored" in check("..").stdout
    report = json.loads(check("bad.sr", "--format", "json").stdout)
    assert (report["captures"][0]["config"], report["configs"][0]["ignored"]) == (used, 1)
    configure('rules."ltc3209.test-mode" = { severity = "note", reason = "jig" }', used)
    assert "1 finding lowered in severity" in check("bad.sr").stdout
    ignoring = check("bad.sr", "--ignore", "ltc3209.test-mode", "--format", "github").stdout
    assert "Ignored by option: 1 finding of ltc3209.test-mode" in ignoring


@pytest.mark.posix
def test_each_link_is_judged_by_its_own_path(check):
    Path("boards/release.sr").symlink_to("old/bad.sr")
    Path("boards/latest").symlink_to("old")
    Path("boards/old/loop").symlink_to("..")
    assert statuses(check("boards", "./boards/good.sr", "--format", "json")) == {
        "boards/good.sr": "pass",
        "boards/latest/bad.sr": "fail",
        "boards/old/bad.sr": "pass",
        "boards/release.sr": "fail",
    }
    assert check("boards/old/bad.sr", "boards/release.sr").returncode == 1


@pytest.mark.posix
def test_folders_that_all_link_to_each_other(check):
    for one in range(12):
        Path(f"other/{one}").mkdir()
        for another in range(12):
            Path(f"other/{one}/{another}").symlink_to(f"../{another}")
    assert check("other").returncode == 0


@pytest.mark.posix
def test_links_that_lead_nowhere(check):
    Path("other/notes.md").symlink_to("gone.md")
    assert "Passed over other/notes.md: a link that leads nowhere" in check("other").stdout
    Path("other/v1.2").symlink_to("unmounted")
    result = check("other")
    assert (result.returncode, "other/v1.2: it is a link to unmounted" in result.stderr) == (2, True)
    assert check("other", "--exclude", "v1.2").returncode == 0


@pytest.mark.parametrize("command", [["decode"], ["decode", "--bus"], ["check"]])
def test_our_own_output_is_no_capture(check, cli, command):
    for _ in range(2):
        assert cli(*command, "other/fine.sr", "-o", "other/out.csv").returncode == 0
    result = check("other")
    assert (
        result.returncode,
        "Passed over other/out.csv: ledlint's own output" in slashed(result.stdout),
    ) == (
        0,
        True,
    )
    assert "it is ledlint's own output" in check("other/out.csv").stderr
    Path("other/out.csv").write_text(Path("other/out.csv").read_text().replace(",", ";"), "utf-16")
    assert check("other").returncode == 0


def test_output_that_the_shell_sends_into_the_folder(check):
    with open("other/out.csv", "w") as file:
        assert subprocess.run([*LEDLINT, "check", "other", "--format", "csv"], stdout=file).returncode == 0


def test_another_table_fails_until_it_is_excluded(check):
    Path("boards/old/bom.csv").write_text("part,count\nLTC3209,one\n")
    result = check("boards")
    assert (result.returncode, "leave it out with --exclude" in result.stderr) == (2, True)
    for pattern in ("bom.csv", "*.csv", "old/*.csv", "boards/**/b*.csv", "./boards/old/", "old"):
        assert check("boards", "--exclude", pattern).returncode == 0
    assert check("boards", "--exclude", "boards/*.csv").returncode == 2
    assert ledlint.check(Path("boards/old").iterdir(), exclude=Path("bom.csv")).ok
    configure('exclude = ["boards/old/*.csv"]\n' + BAD)
    report = json.loads(check("boards", "--format", "json").stdout)
    assert (report["summary"]["ok"], report["configs"][0]["excluded"]) == (True, 1)
    assert report["passed_over"] == [
        {"path": str(Path("boards/old/bom.csv")), "reason": "excluded by ledlint.toml"}
    ]
    assert check("boards/old/bom.csv").returncode == 2


def test_excluding_everything_is_no_pass(check):
    for arguments in (["other", "--exclude", "*.sr"], ["other/fine.sr", "--exclude", "*.sr"]):
        result = check(*arguments)
        assert (result.returncode, "excluded" in result.stderr) == (2, True)


def test_a_git_lfs_pointer(check, cli):
    pointer = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 12345\n"
    for name in ("other/a.sr", "other/b.csv"):
        Path(name).write_text(pointer)
    assert check("other").stderr.count("git lfs pull") == 2
    assert "never overwrites" in cli("decode", "other/fine.sr", "-o", "other/b.csv").stderr


def test_what_a_folder_is_searched_for(tmp_path):
    wanted = ["a.buslog", "b.VCD.gz", "c.csv.xz", "scope/analog_0.bin.gz", "x/digital_0.bin.gz"]
    for name in [*wanted, "scope/analog_1.bin", "x/analog_0.bin", "d.gz", "e.logicdata", "f.vcd.zst"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    search = Search([str(tmp_path)])
    assert search.captures == [str(tmp_path / name) for name in wanted]
    assert [Path(path).name for path in search.passed_over] == ["e.logicdata", "f.vcd.zst"]
