"""Shifted and misplaced data, and wrong answers: each fault on each chip, and its legal neighbours."""

import random

import pytest

from cases.misplaced import CHIPS, started
from cases.table import ltc
from family import Frames, Sonix, Tall, Wide
from support import checked, faults, finding, outputs
from synth import MHZ, MS, Matrix

RATE = 12 * MHZ
EACH_CHIP = pytest.mark.parametrize("kind", CHIPS, ids=lambda kind: kind.chip)
# How many registers the first PWM page has.
LEDS = {Matrix: 192, Frames: 144, Sonix: 192, Wide: 180, Tall: 198}
SHAPES = {
    "zero before": ("stray-byte", lambda register, *values: (0, register, *values)),
    "address before": ("stray-byte", lambda register, *values: (0xA0, register, *values)),
    "zero after": ("stray-byte", lambda register, *values: (register, 0, *values)),
    "twice": ("stray-byte", lambda register, *values: (register, register, *values)),
    "count": ("count-byte", lambda register, *values: (register, len(values), *values)),
}
OURS = ("stray-byte", "count-byte", "data-in-gaps", "pwm-offset", "read-back", "address-clash")


def ours(wave, **options):
    found = checked(wave, RATE, **options).findings
    return {(each.rule.partition(".")[2], each.severity) for each in found if each.rule.endswith(OURS)}


def send_frame(wave, values, chunk, shape=lambda *data: data):
    page, first, _ = CHIPS[type(wave)]
    wave.page(page)
    for start in range(0, len(values), chunk):
        wave.send(*shape(first + start, *values[start : start + chunk]))


def picture(count, seed=0):
    rng = random.Random(seed)
    return [rng.randrange(1, 256) for _ in range(count)]


@EACH_CHIP
@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("options", [{}, {"from_reset": True}])
def test_an_extra_byte_in_every_write_is_one_finding_with_no_chip_named(kind, name, options):
    (rule, shape), wave = SHAPES[name], kind()
    send = wave.send
    wave.send = lambda *data, **how: send(*shape(*data), **how)
    wave.power_up()
    send_frame(wave, picture(LEDS[kind]), 18)
    assert [each.rule for each in checked(wave, RATE, **options).findings] == [f"{kind.chip}.{rule}"]


@EACH_CHIP
@pytest.mark.parametrize("name", ["zero before", "zero after", "twice"])
def test_a_stray_byte_in_the_bursts_alone_is_one_finding(kind, name):
    wave = started(kind)
    for seed in range(2):
        send_frame(wave, picture(LEDS[kind], seed), 18, SHAPES[name][1])
    assert faults(wave, RATE) == {f"{kind.chip}.stray-byte"}


@EACH_CHIP
@pytest.mark.parametrize("chunk", [3, 18])
def test_a_count_byte_is_found_whether_or_not_the_frame_runs_off_its_block(kind, chunk):
    for count, rule in ((72, "count-byte"), (LEDS[kind], "no-such-register")):
        wave = started(kind)
        send_frame(wave, picture(count), chunk, SHAPES["count"][1])
        assert faults(wave, RATE) == {f"{kind.chip}.{rule}"}
        assert "count byte" in finding(wave, f"{kind.chip}.{rule}", RATE).message


def test_one_burst_a_frame_that_begins_with_its_length_is_a_note():
    wave = started(Matrix)
    for value in (1, 2, 3):
        send_frame(wave, [value] * 48, 48, SHAPES["count"][1])
    assert ours(wave) == {("count-byte", "note")}


@EACH_CHIP
def test_values_that_look_like_counts_or_addresses_are_no_finding(kind):
    wave, count = started(kind), LEDS[kind]
    for values in ([17] * count, [18] * count, range(count), range(17, 17 + count), picture(count)):
        send_frame(wave, list(values), 18)
    for value in range(0, 256, 16):
        send_frame(wave, [value] * 17, 17)
    assert ours(wave) == set()


def test_gradients_that_begin_with_their_length_and_join_up_are_no_finding():
    wave, register = started(Matrix, 1), 0
    for length in (16, 24, 32, 40):
        wave.send(register, *range(length, 2 * length + 1))
        register += length + 1
    assert ours(wave) == set()


def test_bursts_that_overlap_and_agree_are_no_finding():
    wave = started(Matrix, 1)
    for register in range(0, 160, 16):
        wave.send(register, *[16] * 17)
    assert ours(wave) == set()


@pytest.mark.parametrize("polls", [False, True])
def test_an_eeprom_with_two_address_bytes_is_no_chip_with_a_stray_byte(polls):
    wave = Matrix()
    for cell, value in ((0xFE, 0xC5), (0xFD, 0x01), (0x10, 0x22), (0xFE, 0xC5), (0xFD, 0x03)):
        wave.send(0x00, cell, value)
        if polls:
            wave.send(acked=0)
        wave.wait(MS if polls else 5 * MS)
    assert not checked(wave, RATE).devices


@pytest.mark.parametrize(("first", "words"), [(0x00, "register number"), (0x03, "count byte")])
def test_an_ltc3209_that_only_gets_shifted_sets_is_recognised(first, words):
    assert words in finding(ltc(first, 0x40, 0, 0), "ltc3209.extra-byte").message


@EACH_CHIP
@pytest.mark.parametrize("value", [0x01, 0x40])
@pytest.mark.parametrize("unlocked", [False, True])
def test_a_burst_to_fdh_explains_the_writes_after_it(kind, value, unlocked):
    page, first, _ = CHIPS[kind]
    wave = started(kind, page)
    if unlocked and kind not in (Frames, Sonix):
        wave.send(0xFE, 0xC5)
    wave.send(0xFD, *[value] * 18)
    wave.send(first + 18, *[value] * 18)
    assert [each.rule for each in checked(wave, RATE).findings] == [f"{kind.chip}.data-to-fdh"]


@pytest.mark.parametrize(("part", "columns"), [("is31fl3736", 8), ("is31fl3737", 12), ("is31fl3737b", 12)])
@pytest.mark.parametrize("singly", [False, True])
@pytest.mark.parametrize("packs_rows", [False, True])
def test_packed_values_on_a_part_with_gaps(part, columns, singly, packs_rows):
    wave = started(Matrix, 1)
    wave.send(0x00, *[0xFF] * 192)
    wave.send(0x00, *[0] * 192)
    for seed in range(2):
        for row in range(12):
            first, values = row * (16 if packs_rows else columns), picture(columns, seed + row)
            for write in enumerate(values, first) if singly else [(first, *values)]:
                wave.send(*write)
    assert ours(wave, chip=part) == {("data-in-gaps", "warning")}


@pytest.mark.parametrize("part", ["is31fl3736", "is31fl3737"])
@pytest.mark.parametrize("chunk", [1, 8, 12, 16, 192])
def test_frames_that_fill_the_gaps_too_are_no_finding(part, chunk):
    wave = started(Matrix)
    for values in ([0xFF] * 192, [0] * 192, picture(192), picture(192, 1), [0] * 192):
        send_frame(wave, values, chunk)
    assert ours(wave, chip=part) == set()


@pytest.mark.parametrize("chunk", [1, 16, 24, 144])
def test_an_is31fl3731_frame_without_the_pwm_offset(chunk):
    wave = started(Frames)
    for seed in range(2):
        send_frame(wave, picture(144, seed), chunk, lambda register, *values: (register - 0x24, *values))
    assert faults(wave, RATE) == {"is31fl3731.pwm-offset"}


@pytest.mark.parametrize("chunk", [1, 18, 180])
def test_a_whole_is31fl3731_frame_from_00h_is_no_finding(chunk):
    wave = started(Frames)
    for _ in range(2):
        send_frame(wave, [0xFF] * 180, chunk, lambda register, *values: (register - 0x24, *values))
    assert ours(wave) == set()


@pytest.mark.parametrize("kind", [Sonix, Wide, Tall])
def test_a_pwm_value_that_reads_back_wrong_is_named(kind):
    page, first, _ = CHIPS[kind]
    wave = started(kind, page)
    wave.send(first, 1, 2, 3)
    wave.fetch(first, 1, 2, 7)
    message = finding(wave, f"{kind.chip}.read-back", RATE).message
    assert f"{first + 2:02X}h on page {page} reads back 07h, but 03h" in message


def test_an_eeprom_that_is_read_before_the_chip_is_set_up():
    wave = Matrix()
    wave.send(0x00, 0x10, stop=False)
    wave.read(0x50, 0x12, 0x34)
    wave.power_up()
    assert faults(wave, RATE) == {"is31fl3733.address-clash"}


def test_an_eeprom_with_one_address_byte_is_told_by_its_data():
    for data, rule in (((0x12, 0x34, 0x56), "address-clash"), ((0, 0, 0), "write-only")):
        wave = started(Matrix, 1)
        wave.fetch(0x20, *data)
        assert faults(wave, RATE) == {f"is31fl3733.{rule}"}


def test_an_snled27351_may_get_zeros_over_its_results():
    for value, expected in ((0, set()), (1, {"snled27351.read-only"})):
        wave = started(Sonix, 0)
        wave.send(0x00, *[0xFF] * 24, *[value] * 48)
        assert faults(wave, RATE) == expected


@pytest.mark.parametrize(("kind", "gcc"), [(Wide, 0x01), (Tall, 0x0F)])
@pytest.mark.parametrize("clears", [False, True])
def test_osde_must_be_cleared_between_an_open_and_a_short_detection(kind, gcc, clears):
    wave = started(kind)
    wave.send(0x01, gcc, 0x00)
    for configuration in (0x03, 0x05):
        if clears:
            wave.send(0x00, 0x01)
        wave.send(0x00, configuration)
        wave.wait(2 * MS)
        wave.fetch(0x03, 0)
    assert faults(wave, RATE) == (set() if clears else {f"{kind.chip}.osd-stale"})


def test_an_ltc3209_disables_its_outputs_below_10k():
    wave = ltc(0xFF, 0xFF, 0x0B)
    assert set(outputs(wave, r_ref="9.9k").values()) == {0}
    assert faults(wave, r_ref="9.9k") == {"ltc3209.r-ref"}
    assert outputs(wave, r_ref="10k")["MAIN"] == pytest.approx(550 * 1.23 / 10)
