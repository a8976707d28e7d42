"""The report's findings, navigation and layout, in headless Chromium."""

import re

import pytest

import ledlint
from cases.table import ltc, matrix
from ledlint.html import page as page_module
from ledlint.results.catalogue import RULES
from readers import logs
from readers.writers import saved
from support import CAPTURES, EXAMPLES
from synth import MHZ

PHONE = {"width": 390, "height": 844}
LOCKED_WRITE = CAPTURES / "is31fl3733_locked_write.sr"


def test_the_whole_corpus(report):
    page = report(CAPTURES, "gone.sr", "--no-config", status=2)
    verdicts = page.locator(".capture > summary .badge").all_text_contents()
    assert [verdicts.count(each) for each in ("pass", "fail", "unreadable")] == [14, 9, 1]
    findings = len(ledlint.check(CAPTURES, config=False).findings)
    assert page.locator(".finding").count() == page.locator(".finding svg.waveform").count() == findings
    page.locator(".capture").evaluate_all("all => all.forEach((each) => (each.open = true))")
    page.locator(".capture:has(.margins)").nth(len(EXAMPLES) - 1).wait_for()

    page.fill("#finding-filter", "left-dark")
    rules = page.locator(".finding:visible code")
    assert rules.all_text_contents() == ["is31fl3733.left-dark", "snled27351.left-dark"]
    page.fill("#finding-filter", "is31fl3733.")
    for severity in ("warning", "note"):
        page.uncheck(f"input[value={severity}]")
    assert rules.all_text_contents() == ["is31fl3733.locked-write"]


def test_a_drawing_marks_the_measured_time_and_the_limit_on_the_pulse(report):
    page = report(CAPTURES / "ltc3209_clock_low_too_short.sr")
    assert page.locator(".waveform .measured text, .waveform .limit text").all_text_contents() == [
        "limit 1.3 us",
        "measured 1.2 us",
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
    assert page.locator(".margins .fail").all_text_contents()[0].endswith("-100 nsfail")
    assert "the address of a write to 1Bh" in page.inner_text("figcaption")
    assert page.locator(".margins .fail .doubt").count() == 1


def test_a_finding_gives_its_reason_and_cause_and_labels_its_bytes(report):
    page, rule = report(LOCKED_WRITE), RULES["is31fl3733.locked-write"]
    assert all(text in page.inner_text(".finding") for text in (rule.reason, rule.cause, rule.cure))
    assert page.locator(".waveform .byte text").all_text_contents() == ["50h W", "FDh", "01h"]
    assert "data byte 2 (01h) of a write to 50h" in page.inner_text("figcaption")
    fault, byte = page.locator(".waveform .fault"), page.locator(".waveform .byte rect").last
    assert fault.get_attribute("x") == byte.get_attribute("x")


def test_hostile_names_stay_text(report, tmp_path):
    wave = ltc(1, 0, 0x10)
    wave.first = {"</script><b>": 1, "<!--<script>": 1}
    (tmp_path / "<").mkdir()
    page = report(wave.save(tmp_path / "<" / "script><b>.sr", 12 * MHZ), status=1)
    assert page.locator("b").count() == 0
    assert "</script><b>.sr" in page.locator("#captures").inner_text()
    assert "SCL=</script><b>, SDA=<!--<script>" in page.locator("details.capture").inner_text()


def test_a_boards_names_stay_text(report, tmp_path):
    name, board = "</script><b>{{ x }}", tmp_path / "board.toml"
    board.write_text(
        f'version = 1\nname = "{name}"\n[chips.U1]\npart = "is31fl3733"\naddress = 0x50\n'
        f'[leds]\n"{name}" = {{ channels = "SW1/CS1" }}\n'
    )
    wave = matrix(1)
    wave.send(0x00, 9)
    page = report(wave.save(tmp_path / "a.sr", 12 * MHZ), "--board", board)
    assert page.locator("b").count() == 0
    assert page.locator(".board-replay h3, .board .led").all_text_contents() == [name, name]
    assert name in page.inner_text(".transactions")


def test_logs_have_findings_with_marks_and_no_invented_waveform(report, tmp_path):
    timeless = saved(tmp_path, logs.annotations(logs.TRAFFIC), "a.txt")
    page = report(timeless, saved(tmp_path, logs.tektronix(logs.TRAFFIC), "b.csv"), status=1)
    assert (page.locator(".finding").count(), page.locator("svg.waveform").count()) == (4, 0)
    assert page.locator(".slider a[title='is31fl3733.locked-write']").count() == 2
    assert "bus timing was not checked" in page.inner_text("body")
    assert "NaN" not in page.inner_text("body")


def save_many(folder, count):
    """Logs, of which two in three have a page select with no unlock."""
    select = "W 50 FE C5\nW 50 FD 03\nW 50 00 01 80\n"
    for number in range(count):
        fault = "W 50 FD 01\n" if number % 3 else ""
        (folder / f"run{number:03}.buslog").write_text(f"# buslog 1\n{select}{fault}")


def test_300_captures_have_a_summary_filters_and_links_that_survive_a_reload(report, tmp_path):
    save_many(tmp_path, 300)
    page = report(tmp_path, "--chip", "is31fl3733@50", status=1)
    assert page.locator(".notice:visible").count() == 0
    assert page.evaluate("document.documentElement.scrollHeight") < 6000
    row = page.locator("#summary tr", has_text="is31fl3733.locked-write")
    assert row.locator(".number").all_text_contents() == ["200", "200"]
    for _ in range(12):
        page.keyboard.press("Tab")
    assert page.locator(".finding :focus").count() == 1

    row.get_by_role("link").click()
    page.reload()
    assert page.input_value("#finding-filter") == "is31fl3733.locked-write"
    page.locator("#findings .more").click()
    assert page.locator(".finding:visible").count() == 30

    page.get_by_label("Filter captures").fill("run299")
    page.locator(".capture:visible > summary").click()
    page.locator(".capture:visible .links a").click()
    page.reload()
    assert "run299.buslog" in page.inner_text(".finding.arrived h3")
    assert 0 <= page.locator(".finding.arrived").bounding_box()["y"] < 100

    page.locator(".finding.arrived h3 a").click()
    page.reload()
    assert "run299.buslog" in page.inner_text(".capture.arrived > summary")
    assert 0 <= page.locator(".capture.arrived").bounding_box()["y"] < 100
    assert "FDh is locked" in page.inner_text(".capture.arrived .current")


def test_what_does_not_fit_is_left_out_and_the_page_says_so(report, tmp_path, monkeypatch):
    save_many(tmp_path, 30)
    monkeypatch.setattr(page_module, "_PAGE_BYTES", 200_000)
    monkeypatch.setattr(page_module, "_MOST_FINDINGS", 5)
    page = report(tmp_path, "--chip", "is31fl3733@50", status=1)
    assert (tmp_path / "report.html").stat().st_size < 201_000
    notices = " ".join(page.locator("main > .notice").all_inner_texts())
    assert "Only 5 of 20 findings" in notices and "no room for the timing, replay" in notices
    assert page.locator("#summary td.number").all_text_contents() == ["20", "20"]
    page.locator(".capture > summary").last.click()
    page.locator(".capture .notice", has_text="no room").wait_for()


SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll("main *")]
  .filter((each) => each.checkVisibility() && each.firstChild?.nodeValue?.trim())
  .map((each) => parseFloat(getComputedStyle(each).fontSize) * (each.getScreenCTM?.().a ?? 1)))"""
LED_TEXTS = """(all) => all.map((led) => {
  const [text, style] = [document.createRange(), getComputedStyle(led)];
  text.selectNodeContents(led);
  return [led.clientWidth - text.getBoundingClientRect().width, style.color, style.backgroundColor];
})"""


def luminance(colour):
    """As WCAG 2 defines it."""
    parts = [int(part) / 255 for part in re.findall(r"\d+", colour)]
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def test_a_phone_shows_all_text_whole_large_enough_and_with_contrast(report, tmp_path):
    wave = matrix(1)
    wave.send(0x00, *range(1, 65), *range(128, 256))
    wave.page(3)
    wave.send(0xFD, 1)
    others = [CAPTURES / name for name in ("sc644_write_during_fade.sr", "keyboard_clean.sr")]
    page = report(wave.save(tmp_path / "a.sr", 12 * MHZ), *others, status=1)
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator(".stage").evaluate_all(
        "all => all.every((each) => each.scrollWidth <= each.clientWidth)"
    )
    assert page.evaluate(SMALLEST_TEXT) >= 11
    leds = page.locator(".led").evaluate_all(LED_TEXTS)
    assert len(leds) == 192 + 61
    for spare_width, *colours in leds:
        darker, lighter = sorted(map(luminance, colours))
        assert spare_width >= 0 and (lighter + 0.05) / (darker + 0.05) >= 4.5
