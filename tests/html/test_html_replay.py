"""The report's replay of chips and boards, in headless Chromium."""

import random
import re

import pytest

import ledlint
from cases.table import matrix, sc644
from family import Wide
from ledlint.buses.analysis import analyse
from ledlint.commands.moments import parse_time
from ledlint.commands.state import snapshot
from ledlint.readers import open_capture
from ledlint.settings import Settings
from support import CAPTURES, EXAMPLES
from synth import MHZ, MS, Matrix, Wave

KEYBOARD = CAPTURES / "keyboard_clean.sr"


def go_to(page, time):
    field = page.get_by_label("Go to time").first
    field.fill(time)
    field.press("Enter")


def led(page, name):
    return page.locator(f".led[data-name='{name}']")


# For each sample: the time that the page shows, and what it says of each output of each chip.
SHOWN = """(capture, samples) => samples.map((sample) => {
  const slider = capture.querySelector("input[type=range]");
  slider.value = sample;
  slider.dispatchEvent(new Event("input"));
  const ofStrip = (strip) =>
    strip.dataset.name.split(" ").map((name) => [name, strip.querySelector("output").value]);
  const outputs = [...capture.querySelectorAll(".device")].map((device) => Object.fromEntries([
    ...[...device.querySelectorAll(".led")].map((led) => [led.dataset.name, led.title]),
    ...[...device.querySelectorAll(".strip")].flatMap(ofStrip),
  ]));
  return [capture.querySelector("input.time").value, outputs];
})"""
CHANGES = "(capture) => captures[capture.id.split('-')[1]].devices.flatMap((device) => device.times)"


def assert_agrees(shown, output):
    amount = output.get("current_ma", output.get("voltage_v"))
    number = re.search(r"([\d.e-]+) (mA|V)$", shown)
    if output.get("level") is not None:
        assert output["phase"] in shown
        assert int(re.search(r"(\d+)%", shown)[1]) == pytest.approx(100 * output["level"], abs=0.6)
    elif output.get("blink") and amount:
        assert f"PWM {output['pwm']}, blinking" in shown
    elif amount is None:
        assert "unknown" in shown
    else:
        assert (float(number[1]) if number else 0 if ": dark" in shown else None) == pytest.approx(
            amount, 0.006
        )
    if pwm := re.search(r"PWM (\d+)", shown):
        assert int(pwm[1]) == output["pwm"]


def assert_replay_is_state(capture, path, count):
    """Looks at both ends, at some changes, one sample before them, and somewhere in what led to them."""
    analysis, chooser = analyse(open_capture(str(path)), Settings.of({})), random.Random(1)
    changes = sorted(set(capture.evaluate(CHANGES)) - {0})
    samples = [0, analysis.end, *(chooser.randrange(analysis.end) for _ in range(count))]
    for change in chooser.sample(changes, min(count, len(changes))):
        samples += [change, change - 1, max(change - chooser.randrange(int(analysis.clock.rate / 1000)), 0)]
    assert capture.locator(".notice:visible").count() == 0
    for time, devices in capture.evaluate(SHOWN, samples):
        state = snapshot(analysis, parse_time(time))
        for shown, device in zip(devices, state["devices"], strict=True):
            assert len(shown) == len(device["outputs"])
            for output in device["outputs"]:
                try:
                    assert_agrees(shown[output["name"]], output)
                except AssertionError:
                    pytest.fail(f"{path.name} at {time}: '{shown[output['name']]}', but state has {output}")


def test_the_replay_agrees_with_state_in_every_example(report):
    page = report(CAPTURES, "--no-config", status=1)
    for path in EXAMPLES:
        capture = page.locator(".capture", has=page.locator("summary", has_text=path.name))
        capture.evaluate("(capture) => { capture.open = true; buildCapture(capture); }")
        assert_replay_is_state(capture, path, 2)
        capture.evaluate("(capture) => capture.remove()")


def test_each_byte_of_a_burst_takes_effect_at_its_own_time(report, tmp_path):
    wave = matrix(1)
    wave.send(0x00, *range(1, 41))
    wave.page(0)
    wave.send(0x00, 0x0F, 0x00, 0xF0)
    wave.page(3)
    wave.send(0x00, 0x00, 0x10)
    wave.send(0x00, 0x01, 0xF0)
    path = wave.save(tmp_path / "a.sr", 12 * MHZ)
    assert_replay_is_state(report(path).locator(".capture"), path, 20)


def test_a_replay_that_skips_changes_says_so(report, tmp_path):
    wave = Matrix(SDB=1)
    wave.power_up()
    wave.page(1)
    wave.send(0x00, *range(1, 41))
    # SDB falls in the middle of the burst.
    wave.edges["SDB"].append(wave.now - 400_000)
    page = report(wave.save(tmp_path / "a.sr", 12 * MHZ))
    assert page.inner_text(".player .notice:visible").startswith("Thinned: the changes during one message")


def test_a_typed_time_inside_a_burst_and_the_end_that_the_page_shows(report):
    path = CAPTURES / "snled27351_clean.sr"
    page = report(path)
    length = re.search(r"([\d.]+ ms) at", page.inner_text(".about"))[1]
    for end in (page.input_value("input.time"), length):
        assert ledlint.state(path, at=end).outputs.equals(ledlint.state(path).outputs)
    go_to(page, "10.650 ms")
    assert led(page, "CB1/CA1").get_attribute("title") == "CB1/CA1: PWM 255, 1.67 mA"
    assert page.inner_text(".lit") == "LEDs: 114 lit."
    for wrong in ("soon", "9 s"):
        go_to(page, wrong)
        assert page.get_by_role("alert").inner_text().startswith("Type a time from 0.000 ms to ")


def test_state_takes_an_end_that_was_rounded_up_but_nothing_later(tmp_path):
    wave = matrix(1)
    wave.wait(12_345_900 - wave.now)
    path = wave.save(tmp_path / "a.sr", 12 * MHZ)
    for end in ("12.346 ms", "12.35 ms"):
        assert ledlint.state(path, at=end).outputs.equals(ledlint.state(path).outputs)
    with pytest.raises(ledlint.LedlintError, match="outside the capture"):
        ledlint.state(path, at="12.36 ms")


def test_unknown_leds_have_no_current_of_zero(report):
    page = report(CAPTURES / "is31fl3733_weak_pull_ups.sr")
    assert (
        page.locator(".figures div", has_text="urrent").locator("dd").all_text_contents() == ["unknown"] * 3
    )


def test_a_running_board_shows_the_pwm_values_that_are_known(report, tmp_path):
    wave = Matrix()
    wave.page(1)
    wave.send(0x00, 235, 7)
    page = report(wave.save(tmp_path / "a.sr", 12 * MHZ), "--chip", "is31fl3733")
    assert page.locator(".led").all_text_contents()[:3] == ["235", "7", "?"]
    assert "PWM 235, current unknown" in led(page, "SW1/CS1").get_attribute("title")


def test_a_dark_led_says_why(report, tmp_path):
    wave = matrix(0)
    wave.send(0x00, 0xFE)
    wave.page(1)
    wave.send(0x00, 200, 100, 0)
    lit = f"{wave.now} ns"
    wave.page(3)
    wave.send(0x01, 0)
    page = report(wave.save(tmp_path / "a.sr", 12 * MHZ))
    assert led(page, "SW1/CS2").get_attribute("title") == "SW1/CS2: dark despite PWM 100: GCC 0"
    go_to(page, lit)
    assert led(page, "SW1/CS1").get_attribute("title") == "SW1/CS1: dark despite PWM 200: on/off bits 0"
    assert led(page, "SW1/CS3").get_attribute("title") == "SW1/CS3: dark: PWM 0"
    assert page.inner_text(".lit") == "LEDs: 1 lit, 1 dark despite a PWM value (on/off bits 0)."


def test_chips_on_two_buses_have_their_own_headings_and_marks(report, tmp_path):
    good, bad, both = matrix(1), matrix(1), Wave(SCL1=1, SDA1=1, SCL2=1, SDA2=1)
    good.send(0x00, 1, 2)
    bad.send(0xFD, 0)
    both.edges = dict(zip(both.first, [*good.edges.values(), *bad.edges.values()], strict=True))
    both.now = good.now
    devices = report(both.save(tmp_path / "a.sr", 12 * MHZ), status=1).locator(".device").all()
    assert [(each.locator("h3").inner_text(), each.locator(".slider a").count()) for each in devices] == [
        ("IS31FL3733 at 50h on SCL1/SDA1", 0),
        ("IS31FL3733 at 50h on SCL2/SDA2", 1),
    ]


def test_leds_are_selected_by_click_touch_and_keyboard(report):
    page = report(CAPTURES / "snled27351_clean.sr")
    led(page, "CB2/CA2").click()
    assert page.inner_text(".selected").startswith("CB2/CA2: PWM 127, ")
    led(page, "CB1/CA1").tap()
    assert page.inner_text(".selected").startswith("CB1/CA1: PWM 63, ")
    page.keyboard.press("Shift+Tab")
    for key in ("Tab", "ArrowRight", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    assert page.inner_text(".selected").startswith("CB2/CA3: PWM 63, ")
    go_to(page, "0")
    assert page.inner_text(".selected").startswith("CB2/CA3: unknown")
    assert page.locator(".led[tabindex='0']").count() == 1


def test_a_board_is_replayed_in_colour_and_in_its_layout_on_one_timeline(report):
    page = report(KEYBOARD)

    def colour(name):
        return led(page, name).evaluate("(led) => led.style.backgroundColor")

    assert (page.locator(".board .led").count(), page.locator("input[type=range]").count()) == (61, 1)
    assert colour("Esc") == "rgb(255, 0, 0)"
    esc, space, backspace = (led(page, name).bounding_box() for name in ("Esc", "Space", "Backspace"))
    # In key widths, as keyboard.toml has them.
    unit = (backspace["x"] - esc["x"]) / 13
    assert [(space[side] - esc[side]) / unit for side in ("x", "y", "width")] == pytest.approx(
        [3.75, 4, 5.25], abs=0.02
    )
    led(page, "Esc").click()
    assert page.inner_text(".selected").startswith("Esc: red PWM 255, 1.64 mA (SW1/CS1); green dark: PWM 0")
    # The first frame has reached the left chip, and not yet the right one.
    at_the_end = colour("Enter")
    go_to(page, "2.3 ms")
    assert (colour("Esc"), colour("Enter")) == ("rgb(255, 0, 0)", "rgb(26, 31, 40)")
    go_to(page, "100 ms")
    assert colour("Enter") not in (at_the_end, "rgb(26, 31, 40)")
    page.get_by_text("IS31FL3733 at 53h: channels").click()
    assert page.locator(".device input.time").input_value() == "100.000 ms"


def test_a_board_may_have_a_backlight_and_leds_with_no_place(report, tmp_path):
    board = tmp_path / "phone.toml"
    leds = "".join(f'L{pin} = {{ channels = "BL{pin}" }}\n' for pin in range(1, 7))
    board.write_text(f'version = 1\n[chips.U1]\npart = "sc644"\n[leds]\n{leds}')
    page = report(CAPTURES / "sc644_clean.sr", "--board", board)
    go_to(page, "200 ms")
    led(page, "L1").click()
    page.keyboard.press("ArrowRight")
    assert page.inner_text(".selected") == "L2: 10 mA (BL2)"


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


def test_a_chart_is_read_by_click_touch_and_keyboard(report):
    page = report(CAPTURES / "sc644_clean.sr")
    fading = page.locator(".strip[data-name='BL1 BL2 BL3 BL4']")
    assert len(set(re.findall(r"V([\d.]+)", fading.locator(".level").get_attribute("d")))) == 16
    chart = page.locator(".series")
    chart.click(position={"x": chart.bounding_box()["width"] * 0.45, "y": 40})
    assert page.locator(".reading").all_text_contents() == ["10 mA", "3 mA", "2.8 V", "1.8 V", "0 V"]
    page.get_by_label("Time", exact=True).press("ArrowRight")
    assert float(fading.locator(".reading").inner_text().split()[0]) < 10
    chart.tap(position={"x": 1, "y": 40})
    assert fading.locator(".reading").inner_text() == "unknown"


def test_a_capture_that_ends_during_a_fade(report, tmp_path):
    wave = sc644((1, 31), (9, 7), (0, 0x3F))
    wave.wait(400 * MS)
    wave.write(1, 0)
    wave.wait(20 * MS)
    assert report(wave.save(tmp_path / "a.sr", 4 * MHZ)).locator(".reading").first.text_content() == "21 mA"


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
