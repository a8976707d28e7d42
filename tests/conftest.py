import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from in_sigrok import Sigrok
from ledlint.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# The tests start ledlint and sigrok-cli some thousand times, and each start would compile all modules anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("LEDLINT_REAL_DATA")
    if not folder:
        pytest.skip("set LEDLINT_REAL_DATA to the folder of third-party recordings (see docs/testing.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def program():
    """Finds a program, or skips the test and names the Debian package that has it."""
    return lambda name, package=None: (
        shutil.which(name) or pytest.skip(f"install {name} (Debian: apt-get install {package or name})")
    )


@pytest.fixture(scope="session")
def sigrok_cli(program):
    return program("sigrok-cli")


@pytest.fixture(scope="session")
def sigrok(sigrok_cli, tmp_path_factory):
    return Sigrok(sigrok_cli, tmp_path_factory.mktemp("sigrok"))


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, which is quicker than `support.run`."""

    def call(*arguments):
        status = run(list(map(str, arguments)))
        captured = capsys.readouterr()
        return subprocess.CompletedProcess(arguments, status, captured.out, captured.err)

    return call


def pytest_collection_modifyitems(config, items):
    """Deselects the tests that are for another system. They are not skipped, since a skip fails in CI."""
    markers = {"posix" if sys.platform == "win32" else "windows"}
    if not os.environ.get("LEDLINT_PYTHON34"):
        markers.add("python34")
    left_out = {item for item in items if any(map(item.get_closest_marker, markers))}
    if os.environ.get("LEDLINT_UNDER_WINE"):
        # Wine has none of the other programs, and the third-party recordings would take too long there.
        left_out |= {item for item in items if {"program", "real_data"} & set(item.fixturenames)}
    items[:] = [item for item in items if item not in left_out]
    config.hook.pytest_deselected(items=list(left_out))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr[-1]}"
    return report
