"""Tests `ledlint install`."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import CAPTURES, ROOT

OURS = {
    "is31fl3731",
    "is31fl3741a",
    "is31fl3743a",
    "snled27351",
    "common",
    "is31fl3733",
    "ltc3209",
    "sempulse",
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.delenv("SIGROKDECODE_DIR", raising=False)
    return tmp_path / "libsigrokdecode" / "decoders"


def finds_the_read(sigrok_cli, **environment):
    command = [sigrok_cli, "-i", CAPTURES / "ltc3209_read_bit.sr", "-P", "ltc3209:scl=SCL:sda=SDA"]
    return (
        "ltc3209.read-bit"
        in subprocess.run(command, capture_output=True, text=True, env=os.environ | environment).stdout
    )


def test_install_upgrade_and_uninstall(home, cli, sigrok_cli):
    assert not finds_the_read(sigrok_cli)
    assert "sigrok-cli loads them" in cli("install").stdout
    assert (set(os.listdir(home)), finds_the_read(sigrok_cli)) == (OURS, True)
    (home / "ltc3209" / "from_an_older_version.py").touch()
    assert cli("install").returncode == 0
    assert not (home / "ltc3209" / "from_an_older_version.py").exists()
    assert cli("install", "--uninstall").returncode == cli("install", "--uninstall").returncode == 0
    assert os.listdir(home) == []


def test_other_peoples_decoders_are_never_touched(home, cli):
    theirs = [
        home / name
        for name in ("mine/__init__.py", "common/__init__.py", "common/helper/x.py", "ltc3209/__init__.py")
    ]
    for path in theirs:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("# theirs\n")
    result = cli("install")
    assert (result.returncode, "ltc3209 is not ledlint's" in result.stderr, (home / "sempulse").exists()) == (
        2,
        True,
        False,
    )
    cli("install", "--uninstall")
    assert theirs.pop().read_text() == "# theirs\n"
    (home / "ltc3209").rename(home / "their_ltc3209")
    assert cli("install").returncode == cli("install", "--uninstall").returncode == 0
    assert [path.read_text() for path in theirs] == ["# theirs\n"] * 3


def test_its_own_source_is_no_target(cli):
    assert "keeps its own copy" in cli("install", "--dir", ROOT / "decoders").stderr


def test_without_sigrok_cli_it_says_that_loading_was_not_tried(tmp_path, cli, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "loading them was not tried" in cli("install", "--dir", tmp_path / "there").stdout


def test_the_zip_works_where_it_is_unpacked(tmp_path, cli, sigrok_cli):
    assert cli("install", "--zip", tmp_path / "decoders.zip").returncode == 0
    with zipfile.ZipFile(tmp_path / "decoders.zip") as archive:
        archive.extractall(tmp_path / "libsigrokdecode")
    assert finds_the_read(sigrok_cli, XDG_DATA_HOME=str(tmp_path))


def test_a_wheel_works_outside_the_checkout(tmp_path, sigrok_cli):
    """Built by way of a source archive, and run with the dependencies of this environment."""
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel]
    subprocess.run(pip, check=True, capture_output=True)

    def installed(*arguments):
        return subprocess.run(
            arguments,
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(site)},
            capture_output=True,
            text=True,
        )

    places = installed(
        sys.executable, "-c", "import ledlint.models as m; print(m.__file__, m.DECODERS_FOLDER)"
    ).stdout
    assert [place.startswith(str(site)) for place in places.split()] == [True, True]
    ledlint = site / "bin" / "ledlint"
    assert (
        installed(ledlint, "check", CAPTURES).returncode
        == installed(ledlint, "report", CAPTURES, "-o", "r.html").returncode
        == 0
    )
    assert "sigrok-cli loads them" in installed(ledlint, "install", "--dir", "there").stdout
    assert finds_the_read(sigrok_cli, SIGROKDECODE_DIR=str(site / "ledlint_decoders"))


@pytest.mark.posix
@pytest.mark.parametrize("layout", ["bin/decoders", "share/libsigrokdecode4DSL/decoders"])
def test_dsviews_folder_is_found_from_its_program(layout, home, tmp_path, cli, monkeypatch):
    program, folder = tmp_path / "bin" / "DSView", tmp_path / layout
    (folder / "common").mkdir(parents=True)
    (folder / "common" / "__init__.py").write_text("# theirs\n")
    program.parent.mkdir(exist_ok=True)
    program.touch(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    assert (str(folder) in cli("install").stdout, os.listdir(folder)) == (True, ["common"])
    said = cli("install", "--dsview").stdout
    assert (set(os.listdir(folder)), "Restart DSView" in said, "SIGROKDECODE" in said) == (OURS, True, False)
    assert cli("install", "--dsview", "--uninstall").returncode == 0
    assert [path.name for path in folder.rglob("*")] == ["common", "__init__.py"]


def test_where_dsview_is_not_found_it_says_where_to_look(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: None)
    result = cli("install", "--dsview")
    assert (result.returncode, "share/libsigrokdecode4DSL/decoders" in result.stderr) == (2, True)


@pytest.mark.parametrize("how", [[], ["--uninstall"]])
@pytest.mark.parametrize("is_release_1_1_0", [False, True])
def test_another_clones_sources_are_no_target(tmp_path, cli, how, is_release_1_1_0):
    shutil.copytree(ROOT / "decoders", tmp_path / "decoders", ignore=shutil.ignore_patterns("__pycache__"))
    if is_release_1_1_0:
        (tmp_path / "decoders" / "common" / "ledlint" / "device.py").unlink()
        (tmp_path / "analyze").mkdir()
        (tmp_path / "analyze" / "models.py").touch()
    edited = tmp_path / "decoders" / "ltc3209" / "rules.py"
    edited.write_text("# unsaved work\n")
    result = cli("install", "--dir", tmp_path / "decoders", *how)
    assert (result.returncode, "sources" in result.stderr) == (2, True)
    assert edited.read_text() == "# unsaved work\n"
