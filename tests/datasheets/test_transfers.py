"""What reads and multiplexers do to the chips behind them."""

import pytest

from datasheets.driver import MatrixDriver, ask


@pytest.mark.parametrize(
    ("chip", "page", "register"),
    [
        ("is31fl3731", 0, 0x24),
        ("is31fl3731", 0x0B, 0x02),
        ("is31fl3741a", 0, 0x00),
        ("is31fl3741a", 4, 0x01),
        ("is31fl3743a", 1, 0x01),
        ("snled27351", 1, 0x00),
    ],
)
def test_a_read_fills_in_unknown_values_and_leaves_known_ones(chip, page, register):
    # A mock bus answers every read with the same byte, whatever was written.
    driver = MatrixDriver(chip, from_reset=False).write(page, register, 0x11).read(page, register, 0x22, 0x33)
    assert driver.registers() == {(page, register): 0x11, (page, register + 1): 0x33}


def test_a_new_detection_result_replaces_the_last():
    assert MatrixDriver("is31fl3733").read(0, 0x18, 0x01).read(0, 0x18, 0x02).registers()[0, 0x18] == 0x02


@pytest.mark.parametrize(
    ("switch", "expected"),
    [
        ("W 70 02\nW 50 01 33", {0: 0x11, 1: 0x33}),
        ("W 70 02 ; W 50 01 33", {0: 0x33, 1: 0x22}),
        ("W 70 02 ; W 50 01 33\nW 50 01 44", {0: 0x33, 1: 0x44}),
        ("W 70 01 02\nW 50 01 33", {0: 0x11, 1: 0x33}),
        ("W 70 02!\nW 50 01 33", {0: 0x33, 1: 0x22}),
        ("W 70 03\nW 50 01 33", {0: 0x33, 1: 0x33}),
        ("W 70 80\nW 50 FE C5\nW 50 FD 03\nW 50 01 33", {0: 0x11, 1: 0x22, 7: 0x33}),
    ],
)
def test_a_multiplexer_switches_to_its_last_byte_at_the_next_stop(switch, expected):
    set_up = "W 70 {:02X}\nW 50 FE C5\nW 50 FD 03\nW 50 01 {:02X}\n"
    log = set_up.format(0b10, 0x22) + set_up.format(0b01, 0x11) + switch
    devices = ask("state", log, "--mux", "70")["devices"]
    assert {each["port"]: each["settings"]["gcc"] for each in devices} == expected
