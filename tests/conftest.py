import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("LEDLINT_REAL_DATA")
    if not folder:
        pytest.skip("set LEDLINT_REAL_DATA to the folder of third-party recordings (see docs/testing.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def sigrok_cli():
    return shutil.which("sigrok-cli") or pytest.skip("install sigrok-cli (Debian: apt-get install sigrok-cli)")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr[-1]}"
    return report
