"""Addresses that never answer, chips that are not recognised, and chips behind a multiplexer."""

import pytest

from cases.table import LTC, ltc, matrix
from in_sigrok import decoder
from support import checked, devices, faults, finding
from synth import MHZ, I2c, Matrix


def unanswered(wave, *addresses, times=3):
    for _ in range(times):
        for address in addresses:
            wave.write(address, acked=0)
    return wave


def sensor():
    wave = I2c()
    wave.write(0x48, 0x01, 0x60)
    return wave


def told(wave, **options):
    return sorted((each.rule, each.severity, each.address) for each in checked(wave, **options).findings)


@pytest.mark.parametrize("chip", [None, "is31fl3733", "is31fl3733@5A"])
@pytest.mark.parametrize("goes_on", [False, True])
def test_a_dead_chip_is_one_error(chip, goes_on):
    wave = I2c()
    for _ in range(5):
        wave.write(0x5A, *[0xFE, 0xC5] * goes_on, acked=0)
    assert told(wave, chip=chip) == [("i2c.no-answer", "error", 0x5A)]
    assert "called 5 times" in finding(wave, "i2c.no-answer", chip=chip).message


@pytest.mark.parametrize(
    ("start", "address", "chip", "severity"),
    [
        (I2c, 0x48, None, "error"),
        (matrix, 0x5F, None, "error"),
        (matrix, 0x5F, "is31fl3733@50", "error"),
        (sensor, 0x5F, "is31fl3733", "error"),
        (sensor, 0x5F, None, "warning"),
        (matrix, LTC, None, "warning"),
        (matrix, LTC, "is31fl3733", "warning"),
        (matrix, 0x48, None, None),
        (matrix, 0x04, None, None),
    ],
)
def test_how_grave_it_is_depends_on_whose_address_it_can_be(start, address, chip, severity):
    found = [each for each in told(unanswered(start(), address), chip=chip) if each[0] == "i2c.no-answer"]
    assert found == ([("i2c.no-answer", severity, address)] if severity else [])


@pytest.mark.parametrize(
    ("sent", "meant", "way"), [(0x28, "50h", "right"), (0x0D, "1Bh", "right"), (0x36, "1Bh", "left")]
)
def test_a_shifted_address_names_the_one_that_was_meant(sent, meant, way):
    message = finding(unanswered(I2c(), sent), "i2c.no-answer").message
    assert f"may be {meant}" in message
    assert f"shifted {way}" in message


def test_an_eeprom_that_is_polled_while_busy_does_answer():
    wave = unanswered(sensor(), 0x50, times=20)
    wave.write(0x50)
    assert "i2c.no-answer" not in faults(wave)


def test_refused_reads_of_an_ltc3209_do_not_make_it_dead():
    wave = I2c()
    for _ in range(4):
        wave.read(LTC, acked=False)
    assert faults(wave) == {"ltc3209.read-bit"}


@pytest.mark.parametrize("count", [2, 3, 4])
def test_neighbours_that_are_tried_in_turn_are_no_scan(count):
    addresses = list(range(0x50, 0x50 + count))
    assert told(unanswered(I2c(), *addresses)) == [("i2c.no-answer", "error", each) for each in addresses]
    wave = Matrix()
    for wave.address in addresses:
        wave.power_up()
    assert told(unanswered(wave, *addresses)) == [("is31fl3733.nack", "error", each) for each in addresses]


@pytest.mark.parametrize("data", [(), (0x00,)])
@pytest.mark.parametrize("step", [1, -1])
def test_scans_may_repeat_and_send_a_byte_to_whoever_answers(data, step):
    wave = matrix()
    for _ in range(4):
        for address in range(0x08, 0x78)[::step]:
            there = address in (0x50, 0x54)
            wave.write(address, *data * there, acked=2 * there)
    assert faults(wave) == set()


@pytest.mark.parametrize(
    ("calls", "acked", "words"),
    [
        (1, 0, "53h is called and does not answer"),
        (5, 1, "53h acknowledges its address, but gets no data"),
        (0, 0, "nothing in"),
    ],
)
def test_a_missing_chip_is_said_to_have_no_traffic_only_if_it_has_none(calls, acked, words):
    wave = sensor()
    for _ in range(calls):
        wave.write(0x53, acked=acked)
    assert words in finding(wave, "capture.chip-missing", chip="is31fl3733").message


@pytest.mark.parametrize("chip", [None, "is31fl3733"])
def test_an_address_that_may_be_a_chip_of_ours_is_not_passed_over(chip):
    wave = matrix()
    wave.write(LTC, 0x10, 0x10)
    assert told(wave, chip=chip) == [("capture.unrecognised", "note", LTC)]
    assert "--chip ltc3209-1@1B" in finding(wave, "capture.unrecognised", chip=chip).message


def test_a_device_that_has_proved_to_be_something_else_is_only_listed():
    wave = matrix()
    wave.write(LTC, 0x10, 0x10)
    wave.read(LTC, 0x10)
    assert told(wave) == []


def two_ports(switch=lambda wave, port: wave.write(0x71, 1 << port)):
    """Taken as one chip, the frame for the first lands on the page of the second."""
    wave = Matrix()
    for port, page in ((2, 1), (5, 3)):
        switch(wave, port)
        wave.power_up(gcc=port)
        wave.page(page)
    switch(wave, 2)
    wave.send(0x20, 0x40)
    return wave


def test_chips_behind_a_multiplexer_pass_and_the_option_is_named():
    assert checked(two_ports()).status == "pass"
    assert "--mux 71" in finding(two_ports(), "capture.multiplexer").message


def test_with_the_option_each_port_has_its_own_chip(sigrok, tmp_path):
    wave = two_ports()
    assert told(wave, mux="71") == []
    assert [each["settings"]["page"] for each in devices(wave, mux="71")] == [1, 3]
    path = wave.save(tmp_path / "a.sr", 12 * MHZ)
    assert sigrok.packets(path, decoder("is31fl3733", wave.first, mux="71"), "FINDING") == []


def test_a_dead_chip_behind_one_port_is_not_hidden_by_those_at_its_address():
    wave = two_ports()
    wave.write(0x71, 0x80)
    assert "on port 7" in finding(unanswered(wave, 0x50), "i2c.no-answer", mux="71").message


def barometer(wave, port):
    wave.write(0x77, 0x40 + port)
    wave.read(0x77, 1, 2, 3)


def display(wave, port):
    wave.write(0x70, 0x00, 0xFF)
    wave.write(0x70, 0xE0 + port)


@pytest.mark.parametrize("neighbour", [barometer, display, lambda wave, port: wave.write(0x70, 0x01)])
def test_an_error_does_not_hide_behind_what_switches_nothing(neighbour):
    assert told(two_ports(neighbour))[-1] == ("is31fl3733.no-such-register", "error", 0x50)
    assert "capture.multiplexer" not in {rule for rule, *_ in told(two_ports(neighbour))}


def test_a_chip_that_is_called_with_all_ports_closed_is_before_the_multiplexer():
    wave = ltc()
    for port in range(3):
        wave.write(0x70, 1 << port)
        wave.write(0x48, 0x01)
        wave.write(0x70, 0)
        wave.write(LTC, port, 0, 0)
    assert told(wave) == []


@pytest.mark.parametrize("other", ["1B", "0x48,1bh", [0x1B]])
def test_the_user_can_say_that_another_kind_of_device_is_at_an_address(other):
    wave = matrix()
    wave.write(LTC, 0x11, 0x22, 0x33)
    assert faults(wave) == {"ltc3209.test-mode"}
    assert told(wave, other=other) == []
