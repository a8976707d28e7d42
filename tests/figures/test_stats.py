"""`stats` and the budgets.

Currents come from the datasheets' formulas, and times from the synthesized logs.
"""

import json
import random

import pytest
from pytest import approx

import ledlint
from synth import MHZ, MS, Matrix, SemPulse

# IS31FL3733, formulas 1 and 2: one LED at PWM FFh, with GCC FFh and 20k.
LED_MA = 255 / 256 * 840 / 20 * 255 / 256 / 12.75
# IS31FL3731, formula 2, with 20k.
LED_3731_MA = 64.7 / 20 * 255 / 256


def write(register, *data, address=0x50):
    return f"W {address:02X} {bytes([register, *data]).hex(' ')}"


def page(number, address=0x50):
    return [write(0xFE, 0xC5, address=address), write(0xFD, number, address=address)]


def set_up(address=0x50):
    """Switches all LEDs on, clears them, and leaves the PWM page selected."""
    return [
        *page(0, address),
        write(0, *[0xFF] * 24, address=address),
        *page(1, address),
        write(0, *[0] * 192, address=address),
        *page(3, address),
        write(0, 1, 0xFF, address=address),
        *page(1, address),
    ]


def frame(value, address=0x50, piece=192):
    return [write(first, *[value] * piece, address=address) for first in range(0, 192, piece)]


def wait(milliseconds):
    return [f"D {milliseconds * 1000}"]


def seconds(lines):
    """At 1 MHz, a message takes 9 us for each byte and 2 us for its START and STOP."""
    words = [line.split() for line in lines]
    return sum(float(each[1]) if each[0] == "D" else 9 * (len(each) - 1) + 2 for each in words) / 1e6


@pytest.fixture
def log(tmp_path):
    def save(lines):
        path = tmp_path / "a.buslog"
        path.write_text("\n".join(["F 1000000", *lines, ""]))
        return path

    return save


def device(path, **options):
    (row,) = ledlint.stats(path, **options).devices.to_dict("records")
    return row


def verdict(path, **options):
    result = ledlint.check(path, **options)
    found = result.findings[result.findings["rule"].str.startswith("outputs.")]
    return result.ok, list(zip(found["rule"], found["severity"], strict=True)), " ".join(found["message"])


def test_the_total_is_the_peak_of_the_sum_and_the_mean_is_over_time(log):
    first = [*set_up(), *set_up(0x53), *frame(255)]
    lines = [*first, *wait(1000), *frame(0), *frame(51, 0x53), *wait(3000)]
    found = ledlint.stats(log(lines))
    assert list(found.devices["peak_ma"]) == approx([192 * LED_MA, 192 * LED_MA / 5])
    assert (found.peak_ma, found.unknown_outputs) == (approx(192 * LED_MA), 0)
    assert found.peak_time_s == approx(seconds(first), abs=5e-6)
    assert found.mean_ma == approx(192 * LED_MA * (1 + seconds(frame(0)) + 3 / 5) / seconds(lines), 1e-4)
    assert found.duration_s == approx(seconds(lines))


@pytest.mark.parametrize("overlap", [False, True])
def test_chips_on_two_buses_add_up_only_while_both_shine(overlap, tmp_path):
    wave = Matrix()
    wave.power_up(0xFF)
    wave.page(1)
    wave.send(0, 0xFF, 0xFF)
    wave.wait(40 * MS if overlap else MS)
    wave.send(0, 0, 0)
    backlight = SemPulse()
    backlight.write(1, 0x1F)
    backlight.write(0, 0x01)
    backlight.wait(60 * MS)
    wave.first |= backlight.first
    wave.edges |= backlight.edges
    wave.now = max(wave.now, backlight.now)
    found = ledlint.stats(wave.save(tmp_path / "a.sr", 12 * MHZ))
    # The SC644's highest code is 25 mA.
    assert sorted(found.devices["peak_ma"]) == approx([2 * LED_MA, 25])
    assert found.peak_ma == approx(25 + overlap * 2 * LED_MA)


def test_a_series_that_outgrows_memory_keeps_its_order(log):
    lines = [*set_up(), *(write(0, 255 if step == 5000 else step % 200) for step in range(9000))]
    found = ledlint.stats(log(lines))
    assert found.peak_ma == approx(LED_MA)
    assert found.peak_time_s == approx(seconds(lines[:-3999]), abs=5e-6)


def test_an_ltc3209_counts_each_fitted_pin(log):
    path = log(["W 1B FF 00 00", *wait(10), "W 1B FF 00 00", *wait(10), "W 1B 00 00 00", *wait(20)])
    found = device(path, chip="ltc3209-1", fitted="MAIN1-4")
    assert (found["peak_ma"], found["mean_ma"]) == approx((4 * 28, 2 * 28), 0.02)
    assert (found["frames"], found["redundant"]) == (3, approx(5 / 9))


def breathing(loops):
    """Ten LEDs in ABM-1: 0.21 s for each of rising, on, falling and off."""
    times = write(0x02, 0x02, 0x02, 0x00, loops)
    return [*set_up(), *page(2), write(0, *[1] * 10), *page(3), times, write(0, 3), write(0x0E, 0)]


@pytest.mark.parametrize(("loops", "milliseconds", "share"), [(0, 8400, 1 / 2), (1, 8400, 1 / 20)])
def test_breathing(loops, milliseconds, share, log):
    found = ledlint.stats(log([*breathing(loops), *wait(milliseconds)]), from_reset=True)
    assert (found.peak_ma, found.mean_ma) == approx((10 * LED_MA, 10 * LED_MA * share), 1e-3)
    assert found.peak_time_s == approx(seconds(breathing(loops)) + 0.21, abs=1e-4)


def test_a_capture_that_ends_while_a_breath_rises(log):
    found = ledlint.stats(log([*breathing(0), *wait(105)]), from_reset=True)
    assert found.peak_ma == approx(5 * LED_MA, 1e-3)


def pictures_3731(*lit, blinking=0):
    lines = []
    for number, count in enumerate(lit):
        lines += [write(0xFD, number, address=0x74)]
        lines += [
            write(0, *[0xFF] * 18, blinking, *[0] * 17, *[0xFF] * count, *[0] * (144 - count), address=0x74)
        ]
    return [*lines, write(0xFD, 0x0B, address=0x74), write(0x0A, 1, address=0x74)]


@pytest.mark.parametrize("days", [0, 10])
def test_blinking_leds_draw_for_half_of_the_time(days, log, monkeypatch):
    monkeypatch.setattr("ledlint.figures.matrix._MOST_CHANGES_FOLLOWED", 1001)
    lines = [*pictures_3731(8, blinking=0x0F), "W 74 05 09", *wait(27_000 + days * 86_400_000)]
    found = ledlint.stats(log(lines), from_reset=True)
    assert (found.peak_ma, found.mean_ma) == approx((8 * LED_3731_MA, 6 * LED_3731_MA), 1e-3)


def test_only_the_shown_picture_draws_and_a_movie_shows_each_in_turn(log):
    pictures = pictures_3731(10, 100, 40)
    assert ledlint.stats(log(pictures), from_reset=True).peak_ma == approx(10 * LED_3731_MA)
    # Three frames of 11 ms, for ever.
    movie = [*pictures, "W 74 02 03 01", "W 74 00 08"]
    found = ledlint.stats(log([*movie, *wait(9900)]), from_reset=True)
    assert (found.peak_ma, found.mean_ma) == approx((100 * LED_3731_MA, 50 * LED_3731_MA), 1e-3)
    assert found.peak_time_s == approx(seconds(movie) + 0.011, abs=1e-5)


@pytest.mark.parametrize(
    ("chip", "address", "pages"),
    [
        ("is31fl3733", 0x50, [0, 1, 1, 3]),
        ("is31fl3737", 0x50, [0, 1, 1, 3]),
        ("is31fl3731", 0x74, [0, 0, 1, 0x0B]),
        ("is31fl3741a", 0x30, [0, 1, 2, 3, 4]),
        ("is31fl3743a", 0x20, [0, 1, 2]),
        ("snled27351", 0x74, [0, 1, 3, 4]),
    ],
)
@pytest.mark.parametrize("from_reset", [False, True])
def test_the_running_total_agrees_with_the_state_after_any_writes(chip, address, pages, from_reset, log):
    dice, lines, drawn = random.Random(chip), [], []
    for _ in range(6):
        for _ in range(12):
            number = dice.choice(pages)
            lines += page(number, address)[chip in ("is31fl3731", "snled27351") :]
            if (number == max(pages) and chip != "snled27351") or (chip, number) == ("snled27351", 3):
                settings = {"is31fl3731": [0, 0, dice.randrange(2), *[0] * 8, 1], "snled27351": [0, 1]}
                settings["is31fl3743a"] = [0, 9, dice.randrange(256)]
                lines.append(write(*settings.get(chip, [0, 1, dice.randrange(256)]), address=address))
            else:
                data = dice.randbytes(dice.choice([1, 12, 100]))
                lines.append(write(dice.choice([0, 1, 0x24]), *data, address=address))
        path, options = log([*lines, *wait(10**8)]), {"chip": f"{chip}@{address:x}", "from_reset": from_reset}
        currents, found = ledlint.state(path, **options).outputs["current_ma"], ledlint.stats(path, **options)
        assert found.mean_ma == approx(currents.sum(), rel=1e-4, abs=1e-3)
        assert found.unknown_outputs >= currents.isna().sum()
        drawn.append(found.mean_ma)
    assert any(drawn)


@pytest.mark.parametrize(
    "send",
    [
        frame,
        lambda value: frame(value, piece=16),
        lambda value: frame(value, piece=16)[::-1],
        lambda value: [each for piece in frame(value, piece=48) for each in (piece, *wait(5))],
        lambda value: [write(10 * value, value), write(10 * value + 5, value)],
    ],
    ids=["whole", "in pieces", "backwards", "with waits", "only where changed"],
)
def test_frames_however_they_are_sent_and_without_the_clear(send, log):
    lines = [*set_up(), *wait(500)]
    for value in range(1, 6):
        lines += [*send(value), *wait(20)]
    found = device(log(lines))
    assert (found["frames"], found["frame_rate_hz"]) == (5, approx(1 / (seconds(send(1)) + 0.02)))
    assert found["frame_time_s"] == approx(seconds(send(1)) - 0.005 * send(1)[-1].startswith("D"))


def test_a_frame_over_two_pages_and_scaling_that_is_sent_again(log):
    def send(number, count, value):
        return [*page(number, 0x30), write(0, *[value] * count, address=0x30)]

    lines = []
    for value in (1, 2, 3):
        lines += [*send(2, 180, 9), *send(3, 171, 9), *send(0, 180, value), *send(1, 171, value)]
    found = device(log(lines), chip="is31fl3741a@30")
    assert (found["frames"], found["frame_rate_hz"]) == (3, approx(3 / seconds(lines)))
    assert found["frame_time_s"] == approx(seconds(lines[-4:]))
    assert found["redundant"] == approx(2 / 6)


def test_black_frames_that_repeat_are_frames(log):
    assert device(log([*set_up(), *[*wait(10), *frame(0)] * 3]))["frames"] == 3


def test_bus_load_and_what_a_faster_clock_would_give(log, cli):
    lines = [*set_up(), *[*wait(100), *frame(1, piece=8)] * 2]
    (bus,) = ledlint.stats(log(lines)).buses.to_dict("records")
    assert bus["load"] == approx(1 - 0.2 / seconds(lines))
    assert bus["longest_busy_s"] == approx(max(seconds(set_up()), seconds(frame(1, piece=8))))
    text = cli("stats", log(["F 100000", *lines])).stdout
    assert "A frame blocks the bus for up to 22.08 ms; at 400 kHz it would take 5.5 ms." in text


@pytest.mark.parametrize(
    ("clock", "frames", "is_noted"),
    [(["F 100000"], 2, False), (["F 100000"], 9, True), ([], 9, False), ([], 60, True)],
)
def test_a_busy_bus_is_noted_once_the_log_is_longer_than_a_set_up(clock, frames, is_noted, tmp_path):
    (tmp_path / "a.buslog").write_text("\n".join([*clock, *set_up(), *frame(1) * frames]))
    assert ("capture.busy-bus" in set(ledlint.check(tmp_path).findings["rule"])) == is_noted


def test_a_budget_fails_with_the_figure_the_limit_and_the_time(log, cli):
    path = log([*set_up(), *wait(10), *frame(255), *wait(50), *frame(1), *wait(10), *frame(2)])
    over = [("outputs.over-budget", "error")]
    assert verdict(path, from_reset=True, max_current="0.63A", min_frame_rate=31, max_bus_load="10%")[:2] == (
        True,
        [],
    )
    for budget, words in (
        ({"max_current": "500mA"}, "draw 627.5 mA in all at 14 ms; max-current is 500 mA"),
        ({"min_frame_rate": "32Hz"}, "come at 31.5 Hz; min-frame-rate is 32 Hz"),
        ({"max_bus_load": 0.09}, "busy 9.675% of the time; max-bus-load is 9%"),
    ):
        ok, found, message = verdict(path, **budget)
        assert (ok, found) == (False, over)
        assert words in message
    assert cli("check", path, "--max-current", "500mA").returncode == 1


def test_unknown_outputs_are_told_and_never_pass_a_budget(log, cli):
    running = [*page(1), *frame(255), *frame(254)]
    # What a chip draws before it is shut down at the end is unknown too.
    for lines in (running, [*running, *page(3), write(0, 0)]):
        path = log(lines)
        assert ledlint.stats(path).unknown_outputs == 192
        assert "192 outputs is unknown" in cli("stats", path).stdout
        assert verdict(path, max_current="9A")[:2] == (False, [("outputs.unjudged", "error")])


def test_a_running_board_that_is_only_shut_down_passes_no_budget(log):
    for before in ([], [*page(1), *frame(255)]):
        path = log([*before, *wait(500), *page(3), write(0, 0), *wait(5)])
        result = ledlint.check(path, chip="is31fl3733@50", max_current="1mA", config=False)
        assert result.findings.query("severity == 'error'").rule.tolist() == ["outputs.unjudged"]


def test_a_set_up_that_lights_nothing_keeps_a_budget(log):
    assert verdict(log(set_up()), max_current="1mA")[:2] == (True, [("outputs.unjudged", "note")])


def test_the_power_cycles_of_a_log_leave_no_output_unknown(log):
    path = log(["C", *set_up(), *frame(1), "C", *set_up(), *frame(2)])
    assert verdict(path, max_current="9A")[:2] == (True, [])
    assert ledlint.stats(path).known_from_s == 0


def test_outputs_that_are_unknown_only_until_set_up_get_a_note(log):
    path = log([*set_up(), *frame(1)])
    assert verdict(path, max_current="9A")[:2] == (True, [("outputs.unjudged", "note")])
    assert "unknown and count as 0 mA" in str(ledlint.stats(path))


@pytest.mark.parametrize("budget", [{"min_frame_rate": 1}, {"max_current": "1A"}])
def test_a_budget_without_a_chip_fails(budget, log):
    assert verdict(log(["W 10 01 02"]), **budget)[:2] == (False, [("outputs.unjudged", "error")])


def test_a_log_with_no_times_has_a_peak_but_no_rates(tmp_path, cli):
    path, rows = tmp_path / "a.txt", []
    for line in [*set_up(), *frame(255), *frame(1)]:
        _, address, *data = line.upper().split()
        rows += ["Start", "Write", f"Address write: {address}", "ACK"]
        rows += [*(row for each in data for row in (f"Data write: {each}", "ACK")), "Stop"]
    path.write_text("".join(f"i2c-1: {row}\n" for row in rows))
    found = json.loads(cli("stats", path, "--format", "json").stdout, parse_constant=pytest.fail)
    assert found["peak_ma"] == approx(192 * LED_MA)
    assert [found[name] for name in ("duration_s", "peak_time_s", "mean_ma")] == [None] * 3
    assert (found["buses"][0]["load"], found["devices"][0]["frame_rate_hz"]) == (None, None)
    assert "no times" in cli("stats", path).stdout
    assert verdict(path, min_frame_rate=1, max_bus_load=1)[:2] == (False, [("outputs.unjudged", "error")] * 2)
    assert verdict(path, max_current="1mA")[1] == [("outputs.over-budget", "error")]


@pytest.mark.parametrize(
    "budget",
    [
        {"max_current": 500},
        {"max_current": "-1mA"},
        {"max_current": "nanA"},
        {"max_bus_load": 50},
        {"min_frame_rate": True},
    ],
)
def test_a_budget_that_could_be_misread_is_refused(budget, log):
    with pytest.raises(ledlint.LedlintError, match=next(iter(budget))):
        ledlint.check(log(set_up()), **budget)


def test_only_check_takes_a_budget(log, cli):
    assert cli("stats", log(set_up()), "--max-current", "1mA").returncode == 2
    with pytest.raises(ledlint.LedlintError, match="only `check` judges"):
        ledlint.stats(log(set_up()), max_current="1mA")
