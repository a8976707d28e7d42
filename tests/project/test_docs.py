"""The manual says what the program does."""

import json
import re
import shlex
import shutil

import pytest

from ledlint.cli import ledlint
from support import CAPTURES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", path.read_text()):
        linked = path.parent / target if target else path
        assert linked.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
    assert path.name == "README.md" or f"(docs/{path.name})" in PAGES[0].read_text()


@pytest.mark.parametrize("name", ["README.md", "docs/debugging.md"])
def test_console_examples_show_real_output(cli, monkeypatch, name):
    monkeypatch.chdir(ROOT)
    examples = re.findall(r"```console\n\$ ledlint (.*?)\n(.*?)```", (ROOT / name).read_text(), re.DOTALL)
    assert examples
    for command, shown in examples:
        pattern = ".*".join(map(re.escape, shown.split("    ...\n")))
        assert re.fullmatch(pattern, cli(*command.split()).stdout, re.DOTALL), command


def test_every_option_is_described():
    manual = page("cli.md") + page("pulseview.md")
    flags = {max(p.opts, key=len) for command in ledlint.commands.values() for p in command.params}
    assert [flag for flag in flags if flag.startswith("--") and not re.search(rf"{flag}\b", manual)] == []


def test_every_field_of_the_json_report_is_described(cli):
    def keys(value):
        if isinstance(value, dict):
            return {
                *value,
                *(key for name, each in value.items() if name != "channels" for key in keys(each)),
            }
        return {key for each in value for key in keys(each)} if isinstance(value, list) else set()

    report = json.loads(cli("check", CAPTURES, "-j1", "--format", "json", "--ignore", "i2c.t-low").stdout)
    assert [key for key in keys(report) - {"schema"} if f"`{key}`" not in page("cli.md")] == []


def test_the_ci_page_can_be_pasted(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "captures"
    (folder / "keyboard" / "known_bad").mkdir(parents=True)
    shutil.copy(CAPTURES / "is31fl3733_clean.sr", folder / "keyboard" / "boot.sr")
    shutil.copy(CAPTURES / "is31fl3733_locked_write.sr", folder / "keyboard" / "known_bad" / "locked.sr")
    (folder / "ledlint.toml").write_text(re.search(r"```toml\n(.*?)```", page("ci.md"), re.DOTALL)[1])
    commands = re.findall(r"(?:run:|-) ledlint (.*)", page("ci.md"))
    assert len(commands) == 4
    for command in commands:
        result = cli(*shlex.split(command), "-j1")
        assert (result.returncode, "matches nothing" in result.stderr) == (0, False), command
    assert {"ledlint.html", "ledlint.xml"} < {path.name for path in tmp_path.iterdir()}
