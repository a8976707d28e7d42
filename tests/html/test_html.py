"""Tests the HTML report in headless Chromium."""

import random
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from cases.table import ltc, matrix, sc644
from family import Wide
from ledlint.readers import Edges
from ledlint.sigrok.session_file import write_session
from readers import logs
from readers.writers import saved
from support import CAPTURES, EXAMPLES
from synth import FAST_PLUS, MHZ, MS, Matrix

OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser(program):
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE.split())


@pytest.fixture
def report(browser, cli, tmp_path):
    page, troubles, requests = browser.new_page(), [], []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    target = tmp_path / "report.html"

    def open_report(*arguments, status=0):
        assert cli("report", *arguments, "--jobs", 1, "--output", target).returncode == status
        assert target.stat().st_size < 5_000_000
        page.goto(target.as_uri())
        return page

    yield open_report
    page.close()
    assert (troubles, requests) == ([], [target.as_uri()])


def test_the_whole_corpus(report):
    page = report(CAPTURES, "gone.sr", "--no-config", status=2)
    verdicts = page.locator("#captures tbody .badge").all_text_contents()
    assert [verdicts.count(each) for each in ("pass", "fail", "unreadable")] == [14, 9, 1]
    assert page.locator(".finding").count() == page.locator(".finding svg.waveform").count() == 17
    for link in page.locator("#captures a").all():
        link.click()
    page.locator("svg.margins").nth(len(EXAMPLES) - 1).wait_for()


def test_findings_are_filtered_by_text_and_severity(report):
    page = report(CAPTURES)
    page.fill("#finding-filter", "is31fl3733.")
    assert page.locator(".finding:visible").count() == 4
    page.uncheck("input[value=warning]")
    assert page.locator(".finding:visible code").all_text_contents() == ["is31fl3733.locked-write"]


def test_a_drawing_marks_the_measured_time_and_the_limit_on_the_pulse(report):
    page = report(CAPTURES / "ltc3209_clock_low_too_short.sr")
    assert page.locator(".waveform .measured text, .waveform .limit text").all_text_contents() == [
        "measured 1.2 us",
        "limit 1.3 us",
    ]
    (left, right), (_, limit) = (
        map(float, re.findall(r"M([\d.]+)", page.locator(f".waveform .{kind} .guide").get_attribute("d")))
        for kind in ("measured", "limit")
    )
    assert (limit - left) / (right - left) == pytest.approx(1.3 / 1.2, rel=0.01)
    assert (
        page.locator(".waveform .trace")
        .first.get_attribute("d")
        .startswith(f"M0 0H{left:.0f}V22H{right:.0f}V0")
    )
    assert page.locator("svg.margins g.fail").all_text_contents()[0].endswith("-100 nsfail")
    assert page.locator("svg.margins g.fail .doubt").count() == 1


def test_the_slider_and_the_play_button_replay_the_matrix(report, tmp_path):
    wave, times = matrix(1, gcc=255), []
    for first, second in ((10, 0), (20, 255), (20, 255)):
        wave.send(0x00, first, *[0] * 16, second)
        times.append(wave.now * 10 // 1000)
        wave.wait(20 * MS - 542_000)
    page = report(wave.save(tmp_path / "a.sr", 10 * MHZ))

    def shown(sample):
        page.locator("input[type=range]").fill(str(sample))
        return [
            page.locator(f".led[data-name='{name}']").inner_text()
            for name in ("SW1/CS1", "SW2/CS2", "SW12/CS16")
        ]

    assert [shown(sample) for sample in (0, *times[:2])] == [["?"] * 3, ["10", "", ""], ["20", "255", ""]]
    assert page.locator(".led[data-name='SW2/CS2']").get_attribute("title") == "SW2/CS2: PWM 255, 3.27 mA"
    # Of 80 writes: 17 + 16 + 18 PWM values were there already.
    frame_rate, _, _, idle, peak, *_ = page.locator(".figures dd").all_text_contents()
    # PWM values of 20 and 255, where 255 is 3.268 mA.
    assert (frame_rate, idle, peak) == ("50 a second", "63.7%", "3.52 mA")
    shown(0)
    page.get_by_role("button", name="Play").click()
    page.locator(".led[data-name='SW2/CS2']", has_text="255").wait_for()


def test_currents_and_voltages_against_time(report):
    page = report(CAPTURES / "sc644_clean.sr")
    fading = page.locator("svg.series g[data-name='BL1 BL2 BL3 BL4']")
    assert len(set(re.findall(r"V([\d.]+)", fading.locator(".level").get_attribute("d")))) == 16
    box = page.locator("svg.series").bounding_box()
    page.locator("svg.series").hover(position={"x": box["width"] * 0.5, "y": 20})
    assert page.locator(".reading").all_text_contents() == ["10 mA", "3 mA", "2.8 V", "1.8 V", "0 V"]


def test_transactions_are_searchable(report):
    page = report(CAPTURES / "ltc3209_clean.sr")
    page.get_by_label("Search transactions").fill("regb a2h")
    assert page.locator(".transactions td:last-child").all_text_contents() == [
        "REGB <- A2h: CAM high 267 mA, CAM low 53.3 mA"
    ]


def test_hostile_names_stay_text(report, tmp_path):
    wave = ltc(1, 0, 0x10)
    wave.first = {"</script><b>": 1, "<!--<script>": 1}
    (tmp_path / "<").mkdir()
    page = report(wave.save(tmp_path / "<" / "script><b>.sr", 12 * MHZ), status=1)
    assert page.locator("b").count() == 0
    assert "</script><b>.sr" in page.locator("#captures").inner_text()
    assert "SCL=</script><b>, SDA=<!--<script>" in page.locator("details.capture").inner_text()


def test_a_long_capture_is_thinned_and_says_so(report, tmp_path):
    start, frames, values = matrix(1), Matrix(FAST_PLUS), random.Random(1)
    for _ in range(50):
        frames.send(0x00, *values.randbytes(192))
    frames.send(0x00, 77)
    head, body = start.rows(8 * MHZ), frames.rows(8 * MHZ)
    repeats = (
        Edges(body.samples + head.end + n * body.end, body.levels, head.end + (n + 1) * body.end)
        for n in range(80)
    )
    write_session(tmp_path / "a.sr", ["SCL", "SDA"], 8 * MHZ, [head, *repeats])
    page = report(tmp_path / "a.sr")
    assert [notice.split(" to ")[0] for notice in page.locator(".notice").all_text_contents()] == [
        "Thinned",
        "Thinned",
    ]
    assert page.locator(".led[data-name='SW1/CS1']").inner_text() == "77"


def test_many_captures_fit_too(report, tmp_path):
    for number in range(120):
        shutil.copy(CAPTURES / "is31fl3733_locked_write.sr", tmp_path / f"{number}.sr")
    notices = report(tmp_path, status=1).locator(".notice").all_inner_texts()
    assert "Only the first 100 captures" in " ".join(notices)


def test_a_capture_that_ends_during_a_fade(report, tmp_path):
    wave = sc644((1, 31), (9, 7), (0, 0x3F))
    wave.wait(400 * MS)
    wave.write(1, 0)
    wave.wait(20 * MS)
    assert report(wave.save(tmp_path / "a.sr", 4 * MHZ)).locator(".reading").first.text_content() == "21 mA"


def test_logs_have_findings_and_no_invented_waveform(report, tmp_path):
    timeless = saved(tmp_path, logs.annotations(logs.TRAFFIC), "a.txt")
    page = report(timeless, saved(tmp_path, logs.tektronix(logs.TRAFFIC), "b.csv"), status=1)
    assert (page.locator(".finding").count(), page.locator("svg.waveform").count()) == (4, 0)
    for link in page.locator("#captures a").all():
        link.click()
    assert "bus timing was not checked" in page.inner_text("body")
    assert "NaN" not in page.inner_text("body")


def test_a_movie_is_replayed_frame_by_frame_on_its_own_grid(report):
    page = report(CAPTURES / "is31fl3731_clean.sr")
    assert page.locator(".led").count() == 9 * 16
    shown = []
    # The movie starts at 20 ms, with 44 ms a frame.
    for milliseconds in (40, 84, 128, 172):
        page.locator("input[type=range]").fill(str(milliseconds * 12_000))
        shown.append(page.locator(".led[data-name='C1-1']").inner_text())
    assert shown == ["*255", "*31", "*3", "*255"]


def test_the_replayed_current_follows_the_scaling(report, tmp_path):
    wave = Wide()
    wave.power_up(gcc=255, scaling=127)
    wave.page(1)
    wave.send(0xAA, 128)
    page = report(wave.save(tmp_path / "a.sr", 12 * MHZ))
    assert page.locator(".led[data-name='SW9/CS39']").get_attribute("title") == "SW9/CS39: PWM 128, 0.935 mA"
