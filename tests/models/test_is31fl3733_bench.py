"""The IS31FL3733 on a real bench: late starts, lost transfers, and their consequences."""

import json

import pytest

from cases.family import send_each
from cases.table import matrix
from in_sigrok import decoder
from support import accesses, checked, device, faults, finding, outputs
from synth import MHZ, MS, SECOND, US, Matrix

DARK = "is31fl3733.left-dark"


def rules(source, **options):
    return {each.rule for each in checked(source, **options).findings}


def in_sigrok(sigrok, tmp_path, wave, kind="FINDING", **options):
    wave.wait(100 * US)
    path = wave.save(tmp_path / "a.sr", 4 * MHZ)
    return sigrok.packets(path, decoder("is31fl3733", wave.first, **options), kind)


def breath(loop=0x00, count=1, configuration=0x03, update=True):
    wave = matrix(2)
    wave.send(0x00, 0x01)
    wave.page(3)
    send_each(wave, (0x02, 0x02, 0x02, loop, count), (0x00, configuration), *[(0x0E, 0x00)] * update)
    return wave


def test_writes_before_the_first_page_select_are_a_note_or_take_the_given_page(sigrok, tmp_path):
    wave = Matrix()
    wave.send(0xBE, 1, 2)
    wave.page(3)
    wave.send(0x01, 0x80)
    found = finding(wave, "capture.page-unknown")
    assert (found.severity, "2 writes" in found.message) == ("note", True)
    assert (rules(wave, page=1), rules(wave, page=0)) == (set(), {"is31fl3733.no-such-register"})
    assert in_sigrok(sigrok, tmp_path, wave, "ACCESS", page=1)[0]["page"] == 1
    assert "no page 7" in finding(wave, "capture.page-unknown", page=7).message


@pytest.mark.parametrize("stop", [False, True])
@pytest.mark.parametrize("place", [(0xFD, 0x00), (0xFD, 0x03), (0xFE, 0xC5)])
def test_an_eeproms_long_address_before_a_read_is_no_signature(place, stop):
    wave = Matrix()
    wave.send(*place, stop=stop)
    wave.read(0x50, 1, 2, 3)
    wave.send(0x00, 0x10, 0x55)
    assert checked(wave).devices == []


def test_a_page_select_before_a_repeated_start_and_a_write_is_one():
    wave = Matrix()
    for write in ((0xFE, 0xC5), (0xFD, 0x01)):
        wave.send(*write, stop=False)
    wave.send(0x00, 9)
    assert (device(wave)["settings"]["page"], faults(wave)) == (1, set())


def test_a_driver_for_a_chip_with_frames_is_not_taken_for_one_without_an_unlock():
    wave = Matrix()
    send_each(wave, (0xFD, 0x0B), (0x0A, 0x01), (0xFD, 0x00), (0x24, 9), (0xFD, 0x01))
    assert checked(wave).devices == []


def test_left_dark_names_the_on_off_bits_though_the_last_frame_is_black():
    wave = Matrix()
    wave.reset()
    wave.page(3)
    wave.send(0x00, 0x01, 0x80)
    wave.page(1)
    send_each(wave, (0x00, 9), (0x00, 0))
    assert "lit: the LEDs are switched off (on/off bits 0)." in finding(wave, DARK).message


def test_an_led_that_breathed_was_lit():
    wave = breath()
    wave.send(0x00, 0x00)
    wave.page(1)
    wave.send(0x01, 9)
    assert faults(wave) == set()


@pytest.mark.parametrize(("frames", "found"), [(1, set()), (2, {DARK})])
def test_a_capture_cut_short_is_left_dark_once_the_set_up_is_over(frames, found):
    wave = matrix(1, configuration=0)
    send_each(wave, *[(0x00, 9)] * frames)
    wave.send(0x01, stop=False)
    assert faults(wave) == found


def test_switching_the_board_off_does_not_hide_what_came_before():
    wave = breath(configuration=0x02, update=False)
    wave.page(1)
    wave.send(0x01, 9)
    wave.wait(200 * MS)
    wave.set("SCL", 0)
    wave.set("SDA", 0, 200 * MS)
    assert faults(wave) == {DARK, "is31fl3733.time-update"}


@pytest.mark.parametrize(
    ("loop", "text", "cell"), [(0x00, "1 finished and dark", "."), (0x40, "1 finished and on", "on")]
)
def test_a_finished_breath_is_not_breathing(loop, text, cell, cli, sigrok, tmp_path):
    wave = breath(loop)
    wave.wait(2 * SECOND)
    assert (device(wave, 0.3)["summary"], device(wave)["summary"]) == ("1 breathing", text)
    assert [each["text"] for each in in_sigrok(sigrok, tmp_path, wave, "OUTPUTS")[-2:]] == [
        "1 breathing",
        text,
    ]
    rows = [row.split() for row in cli("state", tmp_path / "a.sr").stdout.splitlines()]
    assert next(row[1] for row in rows if row[0] == "SW1") == cell
    assert ["pull", "up", "ohm", "none"] in rows


def test_a_nack_says_whether_a_retry_made_it_good():
    retried, lost = matrix(1), matrix(1)
    for wave, then in ((retried, (0x00, 1, 2)), (lost, (0x10, 3))):
        wave.send(0x00, 1, 2, acked=3)
        wave.send(*then)
    assert "nothing of this transfer was lost" in finding(retried, "is31fl3733.nack").message
    assert "Lost: 1 byte (02h)" in finding(lost, "is31fl3733.nack").message


@pytest.mark.parametrize(
    ("writes", "rule"),
    [
        ([((0xFD, 1), None)], "locked-write"),
        ([((0xFE, 0xC5), None), ((), 0)], "nack"),
        ([((0xFE, 0xC5), None), ((0xFD, 1), 2)], "nack"),
        ([((), 0), ((0xFD, 1), None)], "nack"),
    ],
)
def test_a_frame_that_lands_on_the_function_page_raises_nothing_of_its_own(writes, rule):
    wave = matrix(3)
    for data, acked in writes:
        wave.send(*data, acked=acked)
    wave.send(0x00, *[0x86] * 192)
    wave.page(1)
    wave.send(0x00, 9)
    assert rules(wave) == {f"is31fl3733.{rule}"}
    assert "192 writes landed on page 3" in finding(wave, f"is31fl3733.{rule}").message


def test_a_burst_that_starts_with_its_length_is_named():
    counted, long = matrix(1), matrix(1)
    counted.send(0xA0, 32, *[9] * 32)
    long.send(0xA0, *[9] * 33)
    assert ["SMBus" in finding(wave, "is31fl3733.no-such-register").message for wave in (counted, long)] == [
        True,
        False,
    ]


@pytest.mark.parametrize("last", [0x00, 0x01])
def test_the_refresh_of_the_test_registers_as_rev_f_prints_and_means_it(last):
    wave = matrix()
    send_each(wave, (0xE0, 1), (0xE1, 0), (0xE2, 0), (0xE3, 0), (0xE0, last))
    assert rules(wave) == set()


@pytest.mark.parametrize(
    ("configuration", "wait_ms", "early"), [(0x15, 1, False), (0x1D, 8, True), (0x1D, 12, False)]
)
def test_a_b_parts_detection_takes_two_scans_at_its_own_frequency(configuration, wait_ms, early):
    wave = matrix(gcc=1)
    wave.send(0x00, configuration)
    wave.wait(wait_ms * MS)
    wave.page(0)
    wave.fetch(0x18, 0)
    assert faults(wave, chip="is31fl3733b") == ({"is31fl3733.osd-wait"} if early else set())


@pytest.mark.parametrize("part", ["is31fl3736", "is31fl3737"])
def test_the_cure_for_b_only_leaves_the_leds_in_place(part):
    wave = matrix(1, configuration=0x11)
    wave.send(0x08, 9)
    assert f"{part.upper()}B" in finding(wave, "is31fl3733.b-only", chip=part).message
    assert (outputs(wave, chip=part + "b"), rules(wave, chip=part + "b")) == (outputs(wave, chip=part), set())


def test_with_all_side_pins_high_a_silent_chip_is_in_bus_reset_in_both_hosts(sigrok, tmp_path):
    wave = Matrix(SDB=1, IICRST=1, INTB=1)
    wave.send(0xFE, 0xC5, acked=0)
    theirs = {
        each["rule"] for each in in_sigrok(sigrok, tmp_path, wave, address=50) if each["severity"] != "note"
    }
    assert theirs == faults(wave, chip="is31fl3733@50") == {"is31fl3733.bus-reset"}


def test_diff_sees_the_time_update_and_scales_a_b_parts_times(cli, tmp_path):
    a, b = (
        breath(configuration=0x0B, update=each).save(tmp_path / f"{each}.sr", 12 * MHZ)
        for each in (True, False)
    )
    result = cli("diff", a, b, "--final", "--chip", "is31fl3733b", "--format", "json")
    row = next(each for each in json.loads(result.stdout)["state"] if each["register"] == 0x02)
    assert (result.returncode, row["a_text"]) == (1, "fade in 0.42 s, hold 0.42 s")
    assert row["b_text"] == "fade in 0.42 s, hold 0.42 s; no time update yet"


def test_a_read_of_the_on_off_bits_is_ignored():
    wave = matrix(0)
    wave.fetch(0x17, 0xFF, 0x00)
    assert [row["applied"] for row in accesses(wave)[-2:]] == [False, True]


def test_a_reset_on_page_0_is_told_where_it_belongs():
    wave = matrix(0)
    wave.fetch(0x11, 0)
    assert "is on page 3" in finding(wave, "is31fl3733.write-only").message
