"""Wildcards on the command line of Windows, and patterns in a ledlint.toml that Windows and Linux share."""

import json
import os
import shutil
from pathlib import Path

import pytest

from ledlint.cli import wildcards
from support import CAPTURES

CLEAN, FAULTY = CAPTURES / "ltc3209_clean.sr", CAPTURES / "ltc3209_read_bit.sr"
EXPECT = 'expect = ["ltc3209.read-bit"]'
TOML = Path("ledlint.toml")


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: cli("check", "-j1", *arguments)


@pytest.fixture
def checked(check, monkeypatch):
    """Runs `check` as a shell of Windows would, and gives the paths that it checked."""
    monkeypatch.setattr(wildcards, "SHELL_EXPANDS", False)

    def paths(*arguments):
        report = json.loads(check("--format", "json", *arguments).stdout)
        return [Path(each["path"]).as_posix() for each in report["captures"]]

    return paths


def place(*names, source=CLEAN):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, name)


def configure(text):
    TOML.write_text(f"version = 1\n{text}\n")


@pytest.mark.parametrize("option", [["--exclude", "old_*.sr"], ["--exclude=old_*.sr"]])
def test_only_paths_are_expanded(checked, option):
    place("new.sr", "old_1.sr", "old_2.sr", "sub/old_3.sr")
    assert checked(".", *option) == checked(*option, "*.sr") == ["new.sr"]
    assert checked("-v", "old_?.sr", "*/*.sr") == ["old_1.sr", "old_2.sr", "sub/old_3.sr"]
    assert checked("**/*3.sr") == ["sub/old_3.sr"]


def test_a_name_that_exists_is_taken_as_it_is(checked):
    place("cap[1].sr", "cap1.sr", "cap2.sr", "run[1]/a.sr", "run1/b.sr", "-x.sr")
    assert checked("cap[1].sr") == ["cap[1].sr"]
    assert checked("run[1]/*.sr") == ["run[1]/a.sr"]
    assert checked("cap[12].sr") == ["cap1.sr", "cap2.sr"]
    assert checked("?x.sr") == checked("--", "-x*") == ["-x.sr"]


def test_a_wildcard_with_no_match_is_no_pass(checked, check):
    place("a.sr")
    result = check("a.sr", "b*.sr")
    assert (result.returncode, "b*.sr: no such file" in result.stderr) == (2, True)


def test_the_other_commands_expand_their_paths_and_not_their_patterns(checked, cli):
    place("one.sr", "two.sr", "REGA.txt")
    assert cli("diff", "*.sr").returncode == 0
    listing = cli("decode", "o*.sr", "--name", "REG*").stdout
    assert ("REGA" in listing, "REGB" in listing) == (True, True)
    assert cli("decode", "*.sr").returncode == 2
    assert cli("decode", "-o", "tw[o].sr", "one.sr").returncode == 0
    assert cli("decode", "-oout", "o*.sr").returncode == 0
    assert sorted(os.listdir()) == ["REGA.txt", "one.sr", "out", "tw[o].sr", "two.sr"]


def test_a_tilde_is_the_home_folder(checked, cli, tmp_path, monkeypatch):
    place("home/a.sr")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert cli("decode", "~/*.sr", "-o", "~/out.txt").returncode == 0
    assert "REGA" in Path("home/out.txt").read_text()


@pytest.mark.parametrize(
    "pattern", [r"boards\old\bad.sr", r"boards\*\b*.sr", r".\boards\old" + "\\", r"**\bad.sr"]
)
def test_a_backslash_separates_folders_on_every_system(check, pattern):
    place("boards/old/bad.sr", source=FAULTY)
    Path("boards/bom.csv").write_text("part,count\nLTC3209,one\n")
    configure(f"exclude = ['boards\\*.csv']\n[[captures]]\nglob = '{pattern}'\n{EXPECT}")
    result = check("boards", "--fail-on", "warning")
    assert (result.returncode, result.stderr) == (0, "")
    place("boards/good.sr")
    Path("boards/old/bad.sr").unlink()
    assert f"the capture '{pattern}' is gone" in check("boards").stdout


def test_a_backslash_in_the_path_of_a_board(check):
    place("keys/board.toml", source=CAPTURES / "keyboard.toml")
    place("a.sr", source=CAPTURES / "keyboard_clean.sr")
    configure(r"board = 'keys\board.toml'")
    assert check("a.sr").returncode == 0


def test_a_backslash_that_toml_takes_for_an_escape(check):
    place("old/bad.sr", source=FAULTY)
    configure(f'[[captures]]\nglob = "old\\bad.sr"\n{EXPECT}')
    assert r"'old\bad.sr' matches nothing, since TOML takes \ for an escape" in check(".").stderr


@pytest.mark.parametrize(
    "pattern", ["Old/bad.sr", "old/BAD.sr", "old/*.SR", "OLD", r"Old\B*.sr", "**/Bad.sr"]
)
@pytest.mark.parametrize("given", [".", "old", "old/bad.sr"])
def test_the_case_of_letters_counts_on_every_system(check, pattern, given):
    place("old/bad.sr", source=FAULTY)
    configure(f"[[captures]]\nglob = '{pattern}'\n{EXPECT}")
    result = check(given)
    assert (result.returncode, "bad.sr by the case of its letters" in result.stderr) == (1, True)
    assert "is gone" not in result.stdout
    check(given, "--update-expected")
    assert pattern in TOML.read_text()


def test_a_glob_in_another_case_is_dead_whichever_folder_is_checked(check):
    place("old/a.sr", "new/b.sr")
    configure("[[captures]]\nglob = 'Old/a.sr'")
    assert "'Old/a.sr' misses old/a.sr by the case" in check("new").stderr


def test_an_exclusion_in_another_case(check):
    place("a.sr")
    Path("bom.csv").write_text("part,count\nLTC3209,one\n")
    configure("exclude = ['BOM.csv']")
    result = check(".")
    assert (result.returncode, "'BOM.csv' misses it by the case of its letters" in result.stderr) == (2, True)


def test_capitals_in_a_path_hide_nothing(check):
    place("Boards/A.sr", "Boards/Kept.zip", "CI/Old/B.sr")
    Path("CI/ledlint.toml").write_text("version = 1\n[[captures]]\nglob = '*/*.sr'\n")
    Path("CI/Old/B.sr").unlink()
    assert "'*/*.sr' matches nothing" in check("Boards", "--config", "CI/ledlint.toml").stderr
    configure("[[captures]]\nglob = 'Boards/Kept.zip'")
    assert "Kept.zip: a folder is not searched for such names" in check("Boards").stdout


@pytest.mark.windows
def test_a_path_may_be_typed_in_any_case(check):
    place("Boards/Bad.sr", source=FAULTY)
    place("Boards/Other.sr")
    configure("")
    assert check(r"boards\bad.SR", "--update-expected").returncode == 0
    assert 'glob = "Boards/Bad.sr"' in TOML.read_text()
    assert check("BOARDS").returncode == 0
    assert "Other.sr: excluded" in check("BOARDS", "--exclude", "other.*").stdout
    Path("Boards/Bad.sr").unlink()
    assert "is gone" in check("BOARDS").stdout
