"""Which chip is at an address, whether there is a multiplexer, and what was lost between samples."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

import pytest

import ledlint
from guesses import neighbours
from guesses.neighbours import write
from support import CAPTURES, InMemory, analysed, captured, checked
from synth import FAST, MHZ, Matrix

SEEDS = range(25)


@pytest.fixture
def check(tmp_path):
    """Checks the lines of a buslog. Gives the rules by severity, and the doubtful guesses."""

    def run(lines, **options):
        path = tmp_path / "bus.buslog"
        path.write_text("\n".join(["# buslog 1", *lines, ""]))
        capture = ledlint.readers.open_capture(str(path))
        result, analysis = checked(capture, **options), analysed(capture, **options)
        found = {severity: set() for severity in ("error", "warning", "note")}
        for finding in result.findings:
            found[finding.severity].add(finding.rule)
        doubts = [guess for run in analysis.runs for guess in run.guesses() if not guess.is_sure]
        return found | {"doubts": doubts, "chips": [(each.address, each.port) for each in result.devices]}

    return run


def select(address, page):
    return [write(address, 0xFE, 0xC5), write(address, 0xFD, page)]


def set_up(address):
    running = [*select(address, 3), write(address, 0, 1, 0x80), *select(address, 0), write(address, 0, 0xFF)]
    return [*running, *select(address, 1), write(address, 0, *[0x80] * 8)]


@pytest.mark.parametrize(
    ("device", "address"),
    [
        (neighbours.eeprom, 0x50),
        (neighbours.large_eeprom, 0x57),
        (neighbours.fram, 0x50),
        (neighbours.pwm_controller, 0x5A),
        (neighbours.pwm_controller, 0x74),
        (neighbours.amplifier, 0x1B),
        (neighbours.codec, 0x1B),
        (neighbours.port_expander, 0x20),
        (neighbours.port_expander, 0x74),
        (neighbours.pressure_sensor, 0x76),
        (neighbours.display, 0x74),
    ],
)
def test_another_device_at_one_of_our_addresses_is_no_error(check, device, address):
    for seed in SEEDS:
        lines = device(random.Random(seed), address)
        assert check([*set_up(0x53), *lines])["error"] == set(), lines


def test_a_driver_that_never_unlocks_an_is31fl3733_still_fails(check):
    lines = [write(0x50, 0xFD, 3), write(0x50, 0, 1), write(0x50, 0xFD, 1), write(0x50, 0, 9)]
    assert check(lines)["error"] == {"is31fl3733.locked-write"}


def test_an_unlock_and_a_select_outweigh_all_that_came_before(check):
    lines = [*neighbours.fram(random.Random(1), 0x50), *set_up(0x50), write(0x50, 0xFD, 3)]
    assert "is31fl3733.locked-write" in check(lines)["error"]


@pytest.mark.parametrize("short", [[(0x80,)], [(0x00, 0x80)] * 10, [(1,), (1, 2)]])
def test_an_ltc3209_that_gets_short_writes_still_fails(check, short):
    lines = [write(0x1B, 0x40, 0, 0), *(write(0x1B, *data) for data in short)]
    assert check(lines)["error"] == {"ltc3209.short-write"}


def test_a_doubtful_chip_gives_warnings_that_naming_it_makes_errors(check):
    lines = [write(0x1B, 0x40, 0, 0), write(0x1B, 1, 2), write(0x1B, 2, 3)]
    found = check(lines)
    assert (found["error"], found["warning"]) == (set(), {"ltc3209.short-write"})
    assert {guess.option for guess in found["doubts"]} == {"--chip ltc3209-1@1B or --other 1B"}
    assert check(lines, chip="ltc3209")["error"] == {"ltc3209.short-write"}
    assert "ltc3209.short-write" not in check(lines, other="1B")["warning"]


@pytest.mark.parametrize(
    ("chip", "address", "pages"), [("is31fl3741a", 0x31, (4, 2)), ("is31fl3743a", 0x2C, (2, 1))]
)
def test_a_chip_that_is_never_unlocked_is_named_as_such(check, chip, address, pages):
    lines = [line for page in pages for line in (write(address, 0xFD, page), write(address, 1, 0xFF))]
    (guess,) = check(lines)["doubts"]
    assert (guess.may_hide, "never unlocked" in guess.evidence) == (f"{chip}.locked-write", True)


def test_other_lifts_no_answer(check):
    lines = [*set_up(0x53), *["W 50!"] * 3]
    assert check(lines)["error"] == {"i2c.no-answer"}
    found = check(lines, other="50")
    assert found["error"] == found["warning"] == set()


def test_a_display_is_no_multiplexer(check):
    for seed in SEEDS:
        commands = neighbours.display(random.Random(seed), 0x70)
        chip = [*set_up(0x50), write(0x50, 0xFD, 3)]
        # The chip's last transfers alternate with the display's.
        lines = chip[: -len(commands)] + [
            line for pair in zip_longest(commands, chip[-len(commands) :]) for line in pair if line
        ]
        assert check(lines)["error"] == {"is31fl3733.locked-write"}, lines


@pytest.mark.parametrize("options", [{}, {"mux": "71"}, {"other": "71"}])
def test_a_chip_beside_a_multiplexer_for_sensors_is_one_chip(check, options):
    def measure(port):
        return [write(0x71, 1 << port), neighbours.read(0x40, [0], [1, 2])]

    frames = [line for port in (3, 5, 3) for line in (*measure(port), write(0x50, 0, *[port] * 8))]
    found = check([*measure(5), *set_up(0x50), *frames, *measure(5), write(0x50, 0xFD, 3)], **options)
    assert (found["error"], found["chips"], found["doubts"]) == (
        {"is31fl3733.locked-write"},
        [(0x50, None)],
        [],
    )


def test_chips_behind_a_multiplexer_fail_only_for_what_holds_under_each_reading(check):
    both = [line for each in set_up(0x50) for port in (1, 2) for line in (write(0x70, port), each)]
    assert check(both)["error"] == set()
    assert check(both, mux="70")["chips"] == [(0x50, 0), (0x50, 1)]
    assert check(both, other="70")["error"] == {"is31fl3733.locked-write"}
    assert check([*both, *select(0x50, 1), write(0x50, 0xFD, 3)])["error"] == {"is31fl3733.locked-write"}


@pytest.mark.parametrize("rate", [MHZ, 1_200_000, 1_500_000])
@pytest.mark.parametrize("hold", [600, 700, 900])
def test_edges_that_fall_between_samples_cause_no_error(rate, hold):
    wave = Matrix(timing=replace(FAST, low=1500, high=1000, hd_sta=hold, su_sto=hold, buf=21_130))
    wave.power_up()
    for value in range(6):
        wave.page(1)
        wave.send(0, value)
    for phase in range(7):
        result = checked(captured(wave, rate, Fraction(phase, 7)), scl="SCL", sda="SDA")
        assert [each.message for each in result.findings if each.severity == "error"] == []


def test_a_clean_is31fl3731_that_is_recorded_late_gets_no_warning():
    capture = ledlint.readers.open_capture(str(CAPTURES / "is31fl3731_clean.sr"))
    (rows,) = capture.edges([0, 1])
    for first in range(1, len(rows.samples) // 4, 97):
        late = rows._replace(
            samples=rows.samples[first:] - rows.samples[first],
            levels=rows.levels[first:],
            end=rows.end - int(rows.samples[first]),
        )
        result = checked(InMemory(["SCL", "SDA"], capture.samplerate, late))
        assert [each.message for each in result.findings if each.severity != "note"] == [], first
