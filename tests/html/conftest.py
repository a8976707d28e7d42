"""Opens reports in headless Chromium. No page may log an error, fetch anything, or reach 5 MB."""

import pytest
from playwright.sync_api import sync_playwright

OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


# Playwright runs an event loop in this thread, which must be gone before other modules start theirs.
@pytest.fixture(scope="module")
def browser(program):
    chromium = program("chromium")
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium, args=OFFLINE.split()).new_context(
            has_touch=True
        )
        context.set_default_timeout(15_000)
        yield context


@pytest.fixture
def report(browser, cli, tmp_path):
    page, troubles, requests = browser.new_page(), [], set()
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("request", lambda request: requests.add(request.url))
    target = tmp_path / "report.html"

    def open_report(*arguments, status=0):
        result = cli("report", *arguments, "--jobs", 1, "--output", target)
        assert result.returncode == status, result.stderr
        assert target.stat().st_size < 5_000_000
        page.goto(target.as_uri())
        return page

    yield open_report
    page.close()
    assert (troubles, requests) == ([], {target.as_uri()})
