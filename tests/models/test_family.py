"""Expected numbers are typed from the datasheets of the IS31FL3731, IS31FL3741A and IS31FL3743A."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from cases.family import send_each, started
from family import Frames, Sonix, Tall, Wide
from in_sigrok import decoder
from support import accesses, analysed, checked, device, devices, faults, finding, outputs
from synth import FAST, FAST_PLUS, MHZ, MS, SECOND, I2c, Matrix

KINDS = pytest.mark.parametrize("kind", [Frames, Wide, Tall, Sonix], ids=lambda kind: kind.chip)


def lit(wave, at=None, **options):
    return {
        each["name"]: each["pwm"] for each in device(wave, at, **options)["outputs"] if each["current_ma"]
    }


def chips(wave, **options):
    return [(each.chip, each.address) for each in checked(wave, **options).devices]


def rules(wave, **options):
    return {each.rule for each in checked(wave, **options).findings}


def lighting(kind, pwm, **how):
    wave = started(kind, kind.pwm_page, **how)
    wave.send(kind.first_led, pwm)
    return wave


@pytest.mark.parametrize(
    ("kind", "how", "pwm", "current_ma"),
    [
        (Frames, {}, 181, 64.7 / 20 * 181 / 256),
        (Wide, {"gcc": 255}, 181, 2.654),  # The example's own factors; it prints 2.54.
        (Wide, {"gcc": 255, "scaling": 127}, 128, 18.93 / 10.125 / 2),
        (Wide, {"gcc": 255}, 255, 3.75),
        (Tall, {"gcc": 255}, 128, 34 / 11.377 / 2),
        (Tall, {"gcc": 255, "scaling": 127}, 128, 16.8 / 11.377 / 2),
        (Wide, {"gcc": 255, "configuration": 0x61}, 255, 3.75 * 9 / 3),
        (Tall, {"gcc": 255, "configuration": 0x91}, 128, 34 / 11.377 / 2 * 11 / 2),
        (Sonix, {"gcc": 100}, 128, 15.7 / 12 / 2),
    ],
)
def test_the_worked_examples(kind, how, pwm, current_ma):
    wave = lighting(kind, pwm, **how)
    assert next(iter(outputs(wave).values())) == pytest.approx(current_ma, rel=0.01)
    assert float(accesses(wave)[-1]["text"].split()[1]) == pytest.approx(current_ma, rel=0.01)


@pytest.mark.parametrize(("kind", "double"), [(Frames, "40k"), (Wide, "20k"), (Tall, "20k")])
def test_each_chip_has_its_own_default_resistor(kind, double):
    wave = lighting(kind, 200)
    assert max(outputs(wave, r_ext=double).values()) == pytest.approx(max(outputs(wave).values()) / 2)


@pytest.mark.parametrize(
    ("kind", "page", "register", "name"),
    [
        (Frames, 0, 0x2C, "C1-9"),
        (Frames, 0, 0xB3, "C9-16"),
        (Wide, 0, 0x1D, "SW1/CS30"),
        (Wide, 0, 0x96, "SW6/CS1"),
        (Wide, 1, 0x3C, "SW9/CS1"),
        (Wide, 1, 0x63, "SW2/CS31"),
        (Wide, 1, 0xAA, "SW9/CS39"),
        (Tall, 0, 0x13, "SW2/CS1"),
        (Tall, 0, 0xC6, "SW11/CS18"),
        (Sonix, 1, 0xBF, "CB12/CA16"),
    ],
)
def test_the_address_maps(kind, page, register, name):
    wave = started(kind, page)
    wave.send(register, 77)
    assert (lit(wave), faults(wave)) == ({name: 77}, set())


@pytest.mark.parametrize(
    ("kind", "write", "text"),
    [
        (Frames, (0x03, 23), "253 ms"),
        (Frames, (0x03, 0), "704 ms"),
        (Frames, (0x05, 5), "1350 ms"),
        (Frames, (0x08, 0x40), "fade out 416 ms"),
        (Frames, (0x09, 4), "56 ms"),
        (Frames, (0x0B, 7), "21 dB"),
        (Frames, (0x0C, 14), "644 us"),
        (Frames, (0xC2, 0x10), "on"),
        (Wide, (0x01, 255), "38 mA"),
        (Wide, (0x02, 0x70), "SW pull-down 32 kOhm, CS pull-up none"),
        (Wide, (0x36, 0x0B), "0.9 kHz"),
        (Tall, (0x01, 255), "34 mA"),
        (Tall, (0x02, 0xB7), "2 kOhm, CS pull-up 8 kOhm all the time, phase delay 180"),
        (Tall, (0x24, 0x0E), "above 90 C, current 55%"),
        (Tall, (0x25, 0xD6), "SYNC master, spread on, range +-15%, cycle 820 us"),
        (Sonix, (0x14, 3), "CB1-9"),
    ],
)
def test_fields_are_told_in_real_units(kind, write, text):
    wave = started(kind)
    wave.send(*write)
    assert (text in accesses(wave)[-1]["text"], faults(wave)) == (True, set())


@pytest.mark.parametrize(
    ("kind", "how", "register", "why"),
    [
        (Wide, {"scaling": 0}, 0x00, "the LEDs get no current (scaling 0)"),
        (Wide, {"gcc": 0}, 0x00, "the global current is off (GCC 0)"),
        (Wide, {"configuration": 0x71}, 0x3C, "the LEDs are on lines that SWS does not scan"),
        (Tall, {"configuration": 0x11}, 0xB5, "the LEDs are on lines that SWS does not scan"),
        (Tall, {"pins": {"SDB": 0}}, 0x01, "the chip is in hardware shutdown (SDB low)"),
        (Sonix, {"gcc": 0}, 0x00, "the line currents are off (current 0)"),
    ],
)
def test_left_dark_says_why(kind, how, register, why):
    wave = started(kind, kind.pwm_page, **how)
    wave.send(register, 9)
    assert f"lit: {why}." in finding(wave, f"{kind.chip}.left-dark").message


@pytest.mark.parametrize(
    ("kind", "last", "value", "name"), [(Wide, 0x2F, 0x40, "SW9/CS39"), (Tall, 0x23, 0x20, "SW11/CS18")]
)
def test_open_and_short_results_share_their_registers(kind, last, value, name):
    wave = started(kind)
    wave.send(0x01, 0x01, 0x30)
    for configuration, results in ((0x03, [0x02] + [0] * (last - 3)), (0x05, [0] * (last - 3) + [value])):
        send_each(wave, (0x00, 0x01), (0x00, configuration))
        wave.wait(MS)
        wave.fetch(0x03, *results)
    leds = device(wave)["outputs"]
    assert [[led["name"] for led in leds if led[fault]] for fault in ("open", "short")] == [
        ["SW1/CS2"],
        [name],
    ]
    assert faults(wave) == set()


def test_the_3743a_detects_only_with_two_settings_of_the_pull_resistors():
    wave = started(Tall, gcc=0x0F)
    wave.send(0x00, 0x03)
    wave.wait(MS)
    wave.fetch(0x03, 0)
    assert "pull resistors at 33h" in finding(wave, "is31fl3743a.osd-current").message


@pytest.mark.parametrize("kind", [Wide, Tall])
def test_after_a_reset_the_page_is_the_one_that_the_driver_relies_on(kind):
    settings, frame = started(kind), started(kind)
    for wave in (settings, frame):
        wave.reset()
    assert device(frame)["settings"]["page"] is None
    settings.send(0x01, 0x40)
    frame.send(kind.first_led, *[0] * 180)
    assert [device(wave)["settings"]["page"] for wave in (settings, frame)] == [kind.function_page, 0]
    assert rules(settings) == rules(frame) == {f"{kind.chip}.page-after-reset"}


@pytest.mark.parametrize("kind", [Wide, Tall])
@pytest.mark.parametrize(
    ("configuration", "volts"), [(None, (0.6, 1.4)), (0x01, (0.4, 1.4)), (0x09, (0.6, 2.4))]
)
def test_lgc_selects_the_input_levels(kind, configuration, volts):
    wave = kind()
    wave.page(kind.function_page)
    if configuration:
        wave.send(0x00, configuration)
    assert [chip.input_volts() for chip in analysed(wave).chips()] == [volts]


def test_a_padded_burst_from_00h_is_not_counted_from_zero():
    wave = started(Tall, 0)
    wave.send(0x00, 0, 5, *[0] * 197)
    assert (lit(wave), faults(wave)) == ({"SW1/CS1": 5}, set())


def movie(*settings, frames=8):
    wave = started(Frames)
    for page in range(frames):
        wave.clear(page)
        wave.send(0x24, page + 1)
    wave.page(0x0B)
    send_each(wave, *settings)
    return wave, wave.now / SECOND


def test_table_10_three_frames_play_three_times_and_stop_on_the_next():
    wave, start = movie((0x02, 0x33, 23), (0x00, 0x0B))
    wave.wait(3 * SECOND)
    shown = [lit(wave, start + 0.253 * step + 0.1, rate=4 * MHZ)["C1-1"] for step in range(11)]
    assert shown == [4, 5, 6] * 3 + [7, 7]


def test_breathing_lengthens_each_turn_and_a_movie_wraps_round():
    wave, start = movie((0x08, 0x21, 0x14), (0x02, 0x02, 10), (0x00, 0x0F))
    wave.wait(SECOND)
    turn = 0.110 + 0.104 + 0.056 + 0.052
    assert [lit(wave, start + turn * step - 0.01)["C1-1"] for step in (1, 2, 3)] == [8, 1, 8]


@pytest.mark.parametrize(
    ("counts", "found"),
    [(0x03, set()), (0x04, {"is31fl3731.random-frame"}), (0x13, {"is31fl3731.random-frame"})],
)
def test_a_movie_must_not_reach_a_frame_that_was_never_written(counts, found):
    wave, _ = movie((0x00, 0x08), (0x02, counts), frames=3)
    assert faults(wave) == found


def test_a_frame_that_is_still_to_be_played_is_not_left_dark():
    wave = started(Frames)
    wave.clear(1)
    wave.send(0x24, 9)
    assert "never shown" in finding(wave, "is31fl3731.left-dark").message
    wave.page(0x0B)
    send_each(wave, (0x02, 0x02), (0x00, 0x08))
    assert faults(wave) == set()


def test_all_frames_can_take_their_pwm_from_the_first():
    wave, _ = movie((0x01, 2), (0x05, 0x20))
    assert lit(wave) == {"C1-1": 1}


def test_audio_play_shows_a_frame_that_is_unknown():
    wave, _ = movie((0x00, 0x10))
    assert (set(outputs(wave).values()), faults(wave)) == ({None}, set())


def test_blink_bits_count_only_once_blinking_is_enabled(cli, tmp_path):
    wave = Frames()
    wave.page(0)
    wave.send(0x00, 0x03, *[0] * 17)
    wave.send(0x24, 50, 50)
    wave.page(0x0B)
    wave.send(0x00, *[0] * 10, 0x01)
    assert faults(wave) == set()
    wave.send(0x05, 0x09)
    assert "blink bits" in finding(wave, "is31fl3731.random-frame").message
    wave.page(0)
    wave.send(0x12, 0x02)
    text = cli("state", wave.save(tmp_path / "a.sr", 12 * MHZ)).stdout
    assert next(row.split()[:4] for row in text.splitlines() if row.startswith("  C1 ")) == [
        "C1",
        "0.63",
        "*0.63",
        ".",
    ]
    assert "2 lit" in text.splitlines()[0] and "1 blinking" in text.splitlines()[0]


def test_a_running_board_that_sleeps_and_wakes_shows_no_random_frame():
    wave = Frames()
    wave.page(0x0B)
    send_each(wave, (0x0A, 0), (0x0A, 1), (0xFD, 0), (0x24, 9))
    assert faults(wave) == set()
    assert faults(wave, from_reset=True) == {"is31fl3731.random-frame"}


@pytest.mark.parametrize(
    ("kind", "severities"), [(Frames, {"error"}), (Wide, set()), (Tall, set()), (Sonix, {"note"})]
)
def test_only_the_3731_is_limited_to_400_khz(kind, severities):
    wave = kind(FAST_PLUS)
    wave.power_up()
    assert {each.severity for each in checked(wave).findings} == severities


def test_the_snled27351_is_held_to_the_standard_with_warnings():
    wave = Sonix(replace(FAST, low=1000, high=1800, su_dat=800))
    wave.power_up()
    result = checked(wave)
    assert [(each.rule, each.severity) for each in result.findings] == [("i2c.t-low", "warning")]
    assert {row.table for row in result.timing} == {"I2C Fast-mode"}


def test_only_the_transfer_that_wakes_the_snled27351_needs_no_acknowledge():
    wave = lighting(Sonix, 9)
    send_each(wave, (0xFD, 3), (0x00, 0), (0x1A, 2))
    wave.send(acked=0)
    wave.send(0x00, 1)
    assert (lit(wave), faults(wave)) == ({"CB1/CA1": 9}, set())
    wave.send(acked=0)
    assert faults(wave) == {"snled27351.nack"}


@pytest.mark.parametrize(
    ("writes", "chip"),
    [
        ([(0xFD, 3), (0x13, 0xAA)], "snled27351"),
        ([(0xFD, 3), (0x16, 0xC0)], "snled27351"),
        ([(0xFD, 1), (0xB0, *[9] * 16)], "snled27351"),
        ([(0xFD, 3), (0x13, 0xAA), (0xFD, 0x0B)], "is31fl3731"),
        ([(0xFD, 0x0B), (0xFD, 3), (0x13, 0xAA), (0x16, 0xC0)], "is31fl3731"),
        ([(0xFD, 3), (0x13, 0xAA), (0x16, 0xC0), (0xFD, 0x0B)], "snled27351"),
    ],
)
def test_the_traffic_tells_the_two_chips_at_74h_apart(writes, chip):
    wave = Frames()
    send_each(wave, *writes)
    assert chips(wave) == [(chip, 0x74)]
    assert {row["chip"] for row in accesses(wave)} == {chip}


def test_the_id_marks_the_snled27351():
    wave = Sonix()
    wave.page(3)
    wave.fetch(0x11, 0x8A)
    assert chips(wave) == [("snled27351", 0x74)]


def test_a_late_start_that_fits_both_is_guessed_to_be_neither():
    wave = Frames()
    send_each(wave, (0xFD, 1), (0x24, *[9] * 144))
    message = finding(wave, "capture.no-chip").message
    assert all(part in message for part in ("fits more than one", "is31fl3731@74", "snled27351@74"))
    assert chips(wave, chip="ckled2001") == [("snled27351", 0x74)]


@pytest.mark.parametrize("address", [0x20, 0x27, 0x30, 0x74, 0x77])
def test_other_devices_at_these_addresses_are_no_chips(address):
    wave = I2c()
    for value in range(256):
        wave.write(address, value)
    for data in ((0xFE, 0x00), (0xFD, 0x00), (0xFD, 0x01), (0xFD, 0x10), (0xFE, 0x79), (0xF4, 0x27)):
        wave.write(address, *data)
    wave.write(address, 0xFD, 0x0B, stop=False)
    wave.read(address, 0x8A)
    assert (chips(wave), faults(wave)) == ([], {"capture.no-chip"})


def test_a_pressure_sensor_is_ruled_out_and_a_register_dump_is_not():
    sensor, dumped = Frames(), Frames()
    for register in range(256):
        sensor.send(0xF4, 0x25)
        sensor.fetch(0xF7, 0x50)
        dumped.fetch(register, 0)
    dumped.power_up()
    assert "--chip" not in finding(sensor, "capture.no-chip").message
    assert chips(dumped) == [("is31fl3731", 0x74)]


def test_all_five_share_a_bus():
    wave = Matrix()
    wave.power_up()
    for kind, address in ((Tall, 0x2F), (Wide, 0x33), (Sonix, 0x74), (Frames, 0x77)):
        wave.__class__, wave.address = kind, address
        wave.power_up()
    assert [each["chip"] for each in devices(wave)] == [
        "is31fl3743a",
        "is31fl3741a",
        "is31fl3733",
        "snled27351",
        "is31fl3731",
    ]
    assert rules(wave) == set()


@KINDS
def test_a_lost_page_select_is_one_finding_that_says_where_the_frame_went(kind):
    wave = started(kind)
    if kind in (Wide, Tall):
        wave.send(0xFE, 0xC5)
    wave.send(acked=0)
    wave.send(kind.first_led, *[0x55] * 144)
    assert faults(wave) == {f"{kind.chip}.nack"}
    assert "144 writes landed on page" in finding(wave, f"{kind.chip}.nack").message


@KINDS
def test_diff_names_the_led(kind, cli, tmp_path):
    a, b = (lighting(kind, pwm).save(tmp_path / f"{pwm}.sr", 12 * MHZ) for pwm in (1, 2))
    result = cli("diff", a, b)
    assert (result.returncode, result.stdout.count("PWM " + next(iter(outputs(started(kind)))))) == (1, 2)


@KINDS
@pytest.mark.parametrize("seed", range(3))
def test_every_command_copes_with_random_traffic_and_sigrok_agrees(kind, seed, cli, sigrok, tmp_path):
    chooser, wave = random.Random(seed), kind(SDB=1)
    values = [
        0,
        0,
        1,
        1,
        2,
        3,
        5,
        8,
        9,
        0x0A,
        0x11,
        0x1A,
        0x24,
        0x2F,
        0x3F,
        0xAE,
        0xB3,
        0xC5,
        0xFC,
        0xFD,
        0xFE,
        0xFF,
    ]
    for _ in range(80):
        step, data = chooser.randrange(12), chooser.choices(values, k=chooser.randrange(5))
        if step < 7:
            wave.send(*data, acked=chooser.choice([None] * 12 + [0, 2]))
        elif step < 10:
            wave.page(chooser.choice([0, 1, 2, 3, 4, *[kind.function_page] * 4]))
        elif step == 10:
            wave.fetch(chooser.choice(values), *data)
        else:
            wave.set("SDB", int(chooser.random() < 0.8), chooser.choice([0.01, 20]) * MS)
    path, chip = wave.save(tmp_path / "a.sr", 8 * MHZ), f"{kind.chip}@{kind.address:02X}"
    for command in (["decode"], ["state"], ["diff", path], ["report", "-o", tmp_path / "a.html"]):
        assert cli(*command, path, "--chip", chip).returncode in (0, 1), command
    ours, theirs = Counter(), Counter()
    for each in checked(wave, 8 * MHZ, chip=chip).findings:
        ours[each.rule, each.severity] += each.count
    for each in sigrok.packets(
        path, decoder(kind.chip, wave.first, address=f"{kind.address:02X}"), "FINDING"
    ):
        theirs[each["rule"], each["severity"]] += each["count"]
    assert theirs == ours
