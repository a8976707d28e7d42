"""Expected numbers are typed from the SC644 datasheet."""

import pytest

from cases.table import sc644
from ledlint.readers import open_capture
from support import accesses, device, faults, finding, outputs
from synth import MHZ, MS, US, SemPulse, Wave

FADE_IN = ((1, 4), (9, 7), (0, 0x3F))


def writes(wave, **options):
    return [(row["register"], row["value"]) for row in accesses(wave, **options)]


def seconds(wave, later_ms=0):
    """From the moment at which the last write took effect."""
    return (wave.edges["SPIF"][-1] + 500 * US + later_ms * MS) / 1e9


def test_timing_example_1_pulses_of_any_legal_width():
    wave = SemPulse()
    for train in (
        [(1, 1), (240, 1), (1, 1), (1, 180), (1, 1), (1, 600)],
        [(1, 90), (120, 1), (1, 1), (1, 600)],
    ):
        for low, high in train:
            wave.set("SPIF", 0, low * US)
            wave.set("SPIF", 1, high * US)
    assert (writes(wave), faults(wave)) == ([(0x05, 0x03)], set())
    assert outputs(wave)["LDO1"] == 3.1


def test_timing_example_2_writes_02h_to_02h_and_says_what_was_meant():
    wave = SemPulse()
    for count, then in ((3, 800 * US), (3, 600 * US), (4, 6 * MS)):
        wave.pulses(count, then)
    assert writes(wave) == [(0x02, 0x02)]
    message = finding(wave, "sempulse.t-holda").message
    assert "address 03h got no data" in message
    assert "meant to be 05h <- 03h" in message


def test_a_split_data_train_is_told_by_its_odd_pause():
    wave = sc644((5, 1), (6, 1))
    for count, then in ((2, wave.hold), (9, 2 * MS), (8, 6 * MS)):
        wave.pulses(count, then)
    assert (
        "meant to be 01h <- 10h: a pause of 2 ms split its data" in finding(wave, "sempulse.t-holda").message
    )


def test_a_high_of_300_us_is_one_fault_and_counting_goes_on():
    wave = SemPulse()
    for count, then in ((3, 300 * US), (3, wave.hold), (4, 6 * MS)):
        wave.pulses(count, then)
    assert (writes(wave), faults(wave)) == ([(5, 3)], {"sempulse.t-hi"})


def test_a_write_needs_its_whole_hold():
    wave = sc644((5, 3))
    assert [outputs(wave, seconds(wave, later))["LDO1"] for later in (-0.01, 0.01)] == [0, 3.1]


def test_before_a_shutdown_or_5_ms_of_idle_the_first_train_is_only_assumed_to_be_an_address():
    def bad_write(lead):
        wave = SemPulse(asleep=False)
        wave.now = lead
        wave.write(3, 1)
        return wave

    assumed = finding(bad_write(MS), "sc644.no-such-register")
    assert (assumed.severity, "This assumes" in assumed.message) == ("warning", True)
    assert finding(bad_write(6 * MS), "sc644.no-such-register").severity == "error"
    assert finding(bad_write(MS), "sc644.no-such-register", from_reset=True).severity == "error"


def test_table_4_currents():
    table = [
        0.5,
        1,
        1.5,
        2,
        2.5,
        3,
        3.5,
        4,
        4.5,
        5,
        6,
        7,
        8,
        9,
        10,
        11,
        12,
        13,
        14,
        15,
        16,
        17,
        18,
        19,
        20,
        21,
        23,
        25,
    ]
    assert [outputs(sc644((0, 1), (1, code)))["BL1"] for code in (0, *range(4, 32))] == [0, *table]
    assert outputs(sc644((0, 1), (1, 2)))["BL1"] is None


@pytest.mark.parametrize(("register", "name"), [(5, "LDO1"), (7, "LDO3"), (8, "LDO4"), (6, "LDO2")])
def test_tables_6_to_9_voltages(register, name):
    table = [0, 3.3, 3.2, 3.1, 3.0, 2.9, 2.8, 2.7, 2.6, 2.5, 2.4, 2.2, 1.8, 1.7, 1.6, 1.5]
    if name == "LDO2":
        table = [0, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.2]
    assert [outputs(sc644((register, code)))[name] for code in range(len(table))] == table


@pytest.mark.parametrize(("code", "in_main"), list(enumerate([6, 5, 4, 3, 2, 1, 6, 6])))
def test_table_12_banks(code, in_main):
    found = outputs(sc644((0, 0x3F), (1, 31), (2, 4), (0x0A, code)))
    assert [found[f"BL{pin}"] for pin in range(1, 7)] == [25] * in_main + [0.5] * (6 - in_main)


@pytest.mark.parametrize(("code", "step_ms"), list(enumerate([32, 24, 16, 8])))
@pytest.mark.parametrize("bank", ["main", "sub"])
def test_tables_10_and_11_fade_rates(code, step_ms, bank):
    register, shift, pin = (1, 0, "BL1") if bank == "main" else (2, 3, "BL6")
    wave = sc644((0x0A, 1), (register, 4), (9, (code << 1 | 1) << shift), (0, 0x3F), (register, 8))
    times = [seconds(wave, steps * step_ms) for steps in (0.99, 1.01, 3.99, 4.01, 6)]
    wave.wait(200 * MS)
    assert [outputs(wave, time, 4 * MHZ)[pin] for time in times] == [0.5, 1, 2, 2.5, 2.5]


def test_a_fade_follows_a_new_rate_and_ends_when_its_bit_is_cleared():
    wave = sc644(*FADE_IN, (1, 24))
    wave.wait(15 * MS)
    wave.write(9, 1)
    slowed = seconds(wave, 33)
    wave.wait(40 * MS)
    wave.write(9, 0)
    assert (outputs(wave, slowed)["BL1"], outputs(wave)["BL1"]) == (2, 16)
    wave.write(1, 5)
    assert faults(wave) == set()


@pytest.mark.parametrize(("wait_ms", "severity", "current"), [(140, "error", 16), (150, "warning", None)])
def test_a_write_in_the_last_tenth_of_a_fade_is_a_warning_and_leaves_the_current_unknown(
    wait_ms, severity, current
):
    wave = sc644(*FADE_IN, (1, 24))
    wave.wait(wait_ms * MS)
    wave.write(1, 10)
    wave.wait(200 * MS)
    assert finding(wave, "sc644.write-during-fade").severity == severity
    assert (accesses(wave)[-1]["applied"], outputs(wave)["BL1"]) == (False, current)


def test_sleep_standby_and_shutdown():
    wave = sc644((5, 1))
    assert device(wave)["settings"].items() >= {"sleep": True, "standby": False, "shutdown": False}.items()
    wave.write(1, 9)
    wave.write(0, 1)
    wave.wait(10 * MS)
    assert device(wave)["settings"].items() >= {"sleep": False, "standby": True}.items()
    wave.shut_down(10 * MS)
    assert device(wave)["settings"]["shutdown"]
    assert set(outputs(wave).values()) == {0}
    assert [row["value"] for row in device(wave)["registers"]] == [0] * 9


def test_what_the_capture_has_not_shown_is_unknown():
    wave = sc644((5, 1), (0, 0x01), asleep=False)
    found = outputs(wave)
    assert (found["LDO1"], found["LDO2"], found["BL1"], found["BL2"]) == (3.3, None, None, 0)
    assert outputs(wave, from_reset=True)["LDO2"] == 0


def test_the_wire_alone_knows_no_registers():
    wave = sc644((0x1F, 0x3F))
    assert (writes(wave, chip="sempulse"), faults(wave, chip="sempulse")) == ([(31, 63)], set())


def test_the_edge_that_wakes_the_chip_is_no_pulse():
    wave = Wave(SPIF=0)
    wave.wait(MS)
    for high in (MS, 600 * US, 600 * US):
        wave.set("SPIF", 1, high)
        wave.set("SPIF", 0, 2 * US)
    wave.edges["SPIF"].pop()
    assert writes(wave) == [(0, 0)]


def test_a_line_that_rose_while_nothing_was_recorded_has_ended_the_shutdown(tmp_path):
    path = tmp_path / "late.vcd"
    path.write_text(
        "$timescale 1us $end $var wire 1 ! SPIF $end $enddefinitions $end\n"
        "#0\n0!\n$dumpoff x! $end\n#1000\n$dumpon 1! $end\n"
        "#7000\n0!\n#7002\n1!\n#7700\n0!\n#7702\n1!\n#9000\n"
    )
    for at in (0.005, None):
        assert not device(open_capture(str(path)), at, spif="SPIF", from_reset=True)["settings"]["shutdown"]
