"""Tests the Python API."""

import inspect
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import ledlint
from support import CAPTURES, ROOT
from synth import MHZ, I2c

CLEAN, FAULTY = CAPTURES / "ltc3209_clean.sr", CAPTURES / "ltc3209_clock_low_too_short.sr"
MANUAL = (ROOT / "docs" / "api.md").read_text()


def tables(full):
    a, b = (FAULTY, CLEAN) if full else (CLEAN, CLEAN)
    checked, state, diff = (
        ledlint.check(a if full else "gone.sr", config=False),
        ledlint.state(a),
        ledlint.diff(a, b),
    )
    return {
        "check().findings": checked.findings,
        "check().timing": checked.timing,
        "check().summary": checked.summary,
        "decode()": ledlint.decode(a, chip=None if full else "is31fl3733"),
        "decode(bus=True)": ledlint.decode(a, bus=True),
        "state().registers": state.registers if full else ledlint.state(a, at=0).registers,
        "state().outputs": state.outputs,
        "diff().writes": diff.writes,
        "diff().state": diff.state,
    }


def test_the_public_surface():
    assert dir(ledlint) == [
        "BoardResult",
        "CheckResult",
        "DiffResult",
        "LedlintError",
        "Simulator",
        "StateResult",
        "StatsResult",
        "board",
        "check",
        "decode",
        "diff",
        "state",
        "stats",
    ]
    assert all(
        inspect.isfunction(each) for each in (ledlint.check, ledlint.decode, ledlint.state, ledlint.diff)
    )


def test_tables_have_the_documented_columns_and_the_same_types_when_empty():
    full, empty = tables(True), tables(False)
    assert [name for name, table in full.items() if table.empty] == []
    assert sum(table.empty for table in empty.values()) == 6
    for name, table in full.items():
        documented = re.search(rf"\| `{re.escape(name)}` \|[^|]*\| (.*) \|", MANUAL)[1]
        assert list(table.columns) == documented.split(", ")
        assert table.dtypes.to_dict() == empty[name].dtypes.to_dict()
    assert full["check().findings"].dtypes[["rule", "address", "time_s", "expected"]].astype(
        str
    ).tolist() == ["string", "Int64", "float64", "boolean"]


def test_check():
    result = ledlint.check([CLEAN, str(FAULTY)], config=False)
    assert (result.ok, bool(result), result.summary["status"].tolist()) == (False, False, ["pass", "fail"])
    assert result.findings[["rule", "count"]].to_numpy().tolist() == [["i2c.t-low", 111]]
    assert "SCL low time is 1.2 us" in str(result)
    assert ledlint.check(FAULTY).ok
    assert ledlint.check(FAULTY, config=False, ignore=["i2c.t-low"]).ok
    assert not ledlint.check("gone.sr").ok


def test_a_column_serves_as_a_list():
    found = ledlint.check([CLEAN, FAULTY], config=False)
    again = ledlint.check(
        found.summary["path"],
        config=False,
        ignore=found.findings["rule"],
        require_resolved=found.findings["rule"].unique(),
        exclude=pd.Series([], dtype="string"),
        jobs=found.summary["errors"].max(),
    )
    assert (found.ok, again.ok, len(again.summary)) == (False, True, 2)


def test_decode_state_and_diff():
    assert ledlint.decode(CLEAN)["value"].tolist()[:3] == [0x20, 0x00, 0x01]
    assert ledlint.decode(CLEAN, bus=True)["data"][0] == [0x20, 0x00, 0x01]
    outputs = ledlint.state(CLEAN, at="100ms", chip="ltc3209-2").outputs.set_index("name")
    assert outputs.loc["CAM", "current_ma"] == pytest.approx(200 * 10 / 15, rel=0.01)
    assert (ledlint.diff(CLEAN, CLEAN).same, ledlint.diff(CLEAN, FAULTY, final=True).same) == (True, False)


def test_there_is_one_exception_type(tmp_path):
    other = I2c()
    other.write(0x68, 1)
    for call, message in (
        (lambda: ledlint.decode("gone.sr"), "gone.sr: "),
        (lambda: ledlint.state(other.save(tmp_path / "a.sr", MHZ)), "no supported chip"),
        (lambda: ledlint.check([]), "no captures were given"),
        (lambda: ledlint.check(3), "is not a path"),
        (lambda: ledlint.check(CLEAN, rref="24k"), "did you mean 'r_ref'"),
        (lambda: ledlint.check(CLEAN, executor="tcp://127.0.0.1:1"), "give a concurrent.futures.Executor"),
        (lambda: ledlint.check(CLEAN, fail_on=pd.Series(["error", "note"])), "unknown severity"),
        (lambda: ledlint.check(CLEAN, ignore=pd.Series([pd.NA])), "unknown rule"),
        (lambda: ledlint.check(CLEAN, exclude=3), "exclude takes patterns"),
        (lambda: ledlint.check(CLEAN, jobs=0), "give 1 or more"),
        (lambda: ledlint.check(CLEAN, config="gone.toml"), "gone.toml: cannot read it"),
    ):
        with pytest.raises(ledlint.LedlintError, match=message):
            call()


def example(marker):
    (code,) = (block for block in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL) if marker in block)
    return code


@pytest.mark.posix
@pytest.mark.parametrize(("capture", "status"), [("is31fl3733_clean.sr", 0), ("is31fl3733_left_dark.sr", 1)])
def test_the_hardware_in_the_loop_example(tmp_path, capture, status):
    """A script stands in for sigrok-cli and the analyzer."""
    (tmp_path / "sigrok-cli").write_text(
        f"#!{sys.executable}\nimport shutil, sys\nshutil.copy({str(CAPTURES / capture)!r}, sys.argv[-1])\n"
    )
    (tmp_path / "sigrok-cli").chmod(0o755)
    (tmp_path / "test_board.py").write_text(example("def test_"))
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (result.returncode, "is31fl3733.left-dark" in result.stdout) == (status, bool(status)), (
        result.stdout
    )


def test_the_notebook_example(tmp_path, monkeypatch):
    shutil.copytree(CAPTURES, tmp_path / "captures")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example("groupby"), names)
    assert names["tightest"].iloc[0]["rule"] == "sempulse.t-holda"
    assert names["brightest"].iloc[0] > 250
