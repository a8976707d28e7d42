"""Which lines are statements, and how the simulated chips answer them."""

import pytest

from ledlint.errors import LedlintError
from ledlint.programs.protocol import Player, statement_in
from ledlint.simulator.bench import Bench

FUNCTION_PAGE = ["W 50 FE C5", "W 50 FD 03"]


def answers(*lines, chip="is31fl3733@50"):
    player = Player(Bench({"chip": chip}))
    return [answer for line in lines if (answer := player.play(statement_in(line)))]


@pytest.mark.parametrize(
    "line",
    [
        *("", "OK", "F", "....F", "Done", "W (12) wifi: off", "D (31) boot: up", "W: no newline", "R = 255"),
        *("C compiler is gcc", "P = 3", "L = 4", "X is 5", "M = 3", "# W 50 FE C5", "Write 50 FE", "W a b"),
        *("test.c:12:test_init:PASS", "[  PASSED  ] 1 test.", "1..3", "ok 1 - starts", "Read 00", "Red 10"),
    ],
)
def test_other_output_is_no_statement(line):
    assert statement_in(line) is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("W 50 FE 1C5", "'1C5' is not a byte"),
        ("W 50 FE FFFFFFC5", "is not a byte"),
        ("W 50FEC5", "is not a byte"),
        ("W 50 ??", "is not a byte"),
        ("W 50, FE, C5", "is not a byte"),
        ("W50 FE C5", "is no message"),
        ("W: 50 FE C5", "is no message"),
        ("W A0 FE C5", "not a 7-bit address"),
        ("W 50 FE R 50 ??", "is not a byte"),
        ("W 50 FE ; R 50 00", "read the answer"),
        ("R 50", "read the answer"),
        ("R 50 ?99999", "check its length"),
        ("W 50!", "X nack"),
        ("D 10ms", "is not a time"),
        ("D -5", "is not a time"),
        ("D1000", "no space"),
        ("D 1e99", "at most 13 days"),
        ("F 400k", "not an I2C clock"),
        ("M 1st", "not a valid name for a mark"),
        ("M here?", "leave out the ?"),
        ("P SDB 2", "not a pin and a level"),
        ("P SBD 1", "not a pin and a level"),
        ("P INTB 0", "is an output"),
        ("H 5", "spif"),
        ("C 100", "alone on its line"),
        ("O chip ltc3209", "option of simulate"),
        ("X opne SW1/CS1", "did you mean 'open'"),
        ("X open", "names no LED"),
        ("X open SW13/CS1", "has no LED"),
        ("X nack 3", "after=N"),
        ("X nack address=51", "0x50"),
    ],
)
def test_a_slip_is_an_error(line, cause):
    with pytest.raises(LedlintError) as error:
        answers(line)
    assert cause in str(error.value)


def test_only_questions_are_answered():
    lines = ["W 30 FE C5", "w 0x30 fd 4 ? # ok", "D 5", "F 400000", "M up", "W 30 00 01 80", "W 31 00"]
    reads = [
        "W 30 00 ; R 30 ?? ??",
        "W 30 00 ...",
        "R 30 ?3",
        "W 30 FC ; R 30 ?? ; W 30 01 ; R 30 ?1",
        "R 31 ??",
    ]
    assert answers(*lines, *reads, chip="is31fl3741a@30") == [
        *("OK", "OK 01 80", "OK 01 80 55", "OK 60 80", "NACK 0")
    ]


def test_a_power_cycle_restores_the_defaults():
    page, read = ["W 30 FE C5", "W 30 FD 04"], "W 30 01 ; R 30 ??"
    assert answers(*page, "W 30 01 80", read, "C", *page, read, chip="is31fl3741a") == ["OK 80", "OK 00"]


def test_an_injected_nack():
    assert answers("X nack byte=2 after=1 count=2", *["W 50 FE C5 ?"] * 4) == ["OK", "NACK 2", "NACK 2", "OK"]


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        (["X open SW1/CS2"], ["OK 0", "OK 02", "OK 00"]),
        (["X short sw1/cs3 address=50"], ["OK 0", "OK 00", "OK 04"]),
        (["X open SW1/CS2", "X repair SW1/CS2"], ["OK 1", "OK 00", "OK 00"]),
    ],
)
def test_a_broken_led_is_detected(faults, expected):
    leds = ["W 50 FE C5", "W 50 FD 00"]
    detect = [*leds, "W 50 00 FF", "W 50 F0 03", *FUNCTION_PAGE, "W 50 00 01 01", "W 50 00 05", "D 5000"]
    assert answers(*faults, *detect, "P INTB ?", *leds, "W 50 18 ; R 50 ??", "W 50 30 ; R 50 ??") == expected


def test_a_pin_keeps_its_level():
    assert answers("P SDB 0", "P SDB ?", "P sdb high", "P SDB ?") == ["OK 0", "OK 1"]
