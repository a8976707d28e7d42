"""The examples of docs/logs.md, run as they stand."""

import json
import re
import shlex
import subprocess

import pytest

from support import ROOT

PAGE = (ROOT / "docs" / "logs.md").read_text()
SHIM, DRIVER = re.findall(r"```c\n(.*?)```", PAGE, re.DOTALL)
BUILD, SIMULATE, STATE = map(shlex.split, re.findall(r"^    ((?:cc|ledlint) .*)", PAGE, re.MULTILINE))


@pytest.fixture
def build(program, tmp_path, monkeypatch):
    program("cc", "gcc")
    monkeypatch.chdir(tmp_path)

    def compile_with(shim=SHIM, driver=DRIVER):
        (tmp_path / "shim.c").write_text(shim)
        (tmp_path / "driver_test.c").write_text(driver)
        subprocess.run([*BUILD, "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"], check=True)

    return compile_with


def test_the_c_driver_passes_and_keeps_the_bits_that_it_read(cli, build, tmp_path):
    build()
    result = cli(*SIMULATE[1:])
    assert result.returncode == 0
    assert result.stdout.startswith("lighting the first LED... \ndone\n./driver_test\n")
    assert "PASS: no findings" in result.stdout
    assert "W 30 00 ; R 30 01\nW 30 00 09\n" in (tmp_path / "boot.buslog").read_text()
    (chip,) = json.loads(cli(*STATE[1:], "--format", "json").stdout)["devices"]
    assert {led["name"]: led["pwm"] for led in chip["outputs"] if led["current_ma"]} == {"SW1/CS1": 255}


@pytest.mark.parametrize(
    "options", [["--chip", "is31fl3741a@31"], ["--chip=is31fl3741a", "--fault=nack after=6"]]
)
def test_the_c_driver_sees_a_nack(cli, build, options):
    build()
    result = cli("simulate", *options, "--", "./driver_test")
    assert result.returncode == 1
    assert "\nfailed\n" in result.stdout
    assert "The program exited with status 1." in result.stdout


def test_a_fault_of_the_c_driver_fails_though_the_program_is_content(cli, build):
    build(driver=DRIVER.replace("select_page(PWM_PAGE)", "set(0xFD, PWM_PAGE)"))
    result = cli(*SIMULATE[1:])
    assert (result.returncode, "program.failed" in result.stdout) == (1, False)
    assert "is31fl3741a.locked-write" in result.stdout


def test_a_shim_that_does_not_flush_is_told_so(cli, build):
    build(shim=SHIM.replace("fflush(stdout);", ""))
    result = cli("simulate", "--chip", "is31fl3741a", "--timeout", 0.3, "./driver_test")
    assert result.returncode == 2
    assert "fflush(stdout)" in result.stdout


def test_the_python_example():
    def run(source):
        namespace = {}
        exec(source, namespace)
        namespace["test_driver"]()

    source = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
    run(source)
    with pytest.raises(AssertionError):
        run(source.replace(r"\xc5", r"\x5c"))
