"""Expected numbers are typed from the IS31FL3733 datasheet and those of its relatives."""

import pytest

from cases.table import matrix
from support import accesses, checked, device, devices, faults, finding, outputs
from synth import MS, SECOND, US, Matrix


def lit(wave, **options):
    return {name for name, current in outputs(wave, **options).items() if current}


def led(wave, name, at=None, **options):
    return next(each for each in device(wave, at, **options)["outputs"] if each["name"] == name)


def breathing(*times, configuration=0x03):
    wave = matrix(2)
    wave.send(0x00, 0x01)
    wave.page(3)
    wave.send(0x02, *times)
    wave.send(0x00, configuration)
    wave.send(0x0E, 0x00)
    return wave


@pytest.mark.parametrize(("pwm", "current_ma"), [(181, 2.34), (255, 3.29)])
def test_the_worked_examples(pwm, current_ma):
    wave = matrix(1, gcc=255)
    wave.send(0x11, pwm)
    # The examples round each 255/256 to 1.
    rounding = (255 / 256) ** (2 if pwm == 255 else 1)
    assert outputs(wave)["SW2/CS2"] == pytest.approx(current_ma * rounding, rel=0.005)
    assert outputs(wave, r_ext="40k")["SW2/CS2"] == pytest.approx(current_ma * rounding / 2, rel=0.005)


def test_a_burst_is_listed_byte_by_byte_and_printed_as_one_line(cli, tmp_path):
    wave = matrix(1)
    wave.send(0x00, *range(192))
    rows = accesses(wave)[-192:]
    assert [(row["page"], row["register"], row["value"]) for row in rows] == [(1, n, n) for n in range(192)]
    assert (rows[17]["name"], rows[191]["name"]) == ("PWM SW2/CS2", "PWM SW12/CS16")
    text = cli("decode", wave.save(tmp_path / "a.sr", 12_000_000)).stdout
    assert text.count("PWM SW") == 2
    assert "PWM SW1/CS1 .. PWM SW12/CS16 <- 192 bytes" in text


def test_table_6_on_off_bits():
    wave = matrix(1)
    wave.send(0x00, *[255] * 192)
    wave.page(0)
    wave.send(0x00, 0x01, 0x80, *[0] * 20, 0x04, 0x01)
    assert lit(wave) == {"SW1/CS1", "SW1/CS16", "SW12/CS3", "SW12/CS9"}


@pytest.mark.parametrize(
    ("chip", "columns", "names"),
    [
        ("is31fl3736", 8, {"SW1/CS4", "SW1/CS5", "SW2/CS1"}),
        ("is31fl3737", 12, {"SW1/CS7", "SW1/CS8", "SW2/CS1"}),
    ],
)
def test_the_smaller_parts_have_gaps(chip, columns, names):
    wave = matrix(1)
    wave.send(0x06, 9, 9, 9, 9)
    wave.send(0x10, 9)
    wave.page(2)
    wave.send(0x07, 0xFF)
    assert (len(outputs(wave, chip=chip)), lit(wave, chip=chip), faults(wave, chip=chip)) == (
        12 * columns,
        names,
        set(),
    )


def test_a_locked_page_select_says_where_the_writes_went():
    wave = matrix(0)
    wave.send(0xFD, 0x01)
    wave.send(0x00, *[0] * 192)
    assert "The next 192 writes landed on page 0" in finding(wave, "is31fl3733.locked-write").message
    assert faults(wave) == {"is31fl3733.locked-write"}
    assert [(row["page"], row["applied"]) for row in accesses(wave)[-193:-190]] == [
        (None, False),
        (0, True),
        (0, True),
    ]


def test_the_unlock_lasts_until_fdh_is_written_and_each_chip_has_its_own():
    wave = matrix()
    wave.send(0xFE, 0xC5)
    wave.send(0x01, 0x20)
    wave.write(0x5F, 0xFE, 0xC5)
    wave.write(0x5F, 0xFD, 0x02)
    wave.send(0xFD, 0x01)
    assert faults(wave) == set()
    assert [each["settings"]["page"] for each in devices(wave)] == [1, 2]


def test_sixteen_chips():
    wave = Matrix()
    for wave.address in range(0x50, 0x60):
        wave.page(3)
        wave.send(0x01, wave.address)
    assert [(each["address"], each["settings"]["gcc"]) for each in devices(wave)] == [
        (n, n) for n in range(0x50, 0x60)
    ]


def test_a_reset_clears_everything_and_the_page_is_only_assumed_to_survive():
    wave = matrix(1)
    wave.send(0x00, 5)
    wave.reset()
    assert {row["value"] for row in device(wave)["registers"]} == {0}
    wave.send(0x20, 1)
    found = finding(wave, "is31fl3733.no-such-register")
    assert (found.severity, "the selected page is kept across a reset" in found.message) == ("warning", True)


def test_unknown_is_unknown():
    wave = Matrix()
    wave.send(0x00, 7)
    wave.page(1)
    wave.send(0x11, 128)
    assert accesses(wave)[0]["page"] is None
    assert device(wave)["registers"] == [{"page": 1, "register": 17, "value": 128}]
    assert set(outputs(wave).values()) == {None}
    assert set(outputs(wave, from_reset=True).values()) == {0}


def test_after_a_reserved_page_a_write_may_have_gone_anywhere():
    wave = matrix(4)
    wave.send(0x00, 1)
    assert [row for row in device(wave)["registers"] if row["page"] is not None] == []


def test_tables_15_and_16_breath_times():
    ramps = [0.21, 0.42, 0.84, 1.68, 3.36, 6.72, 13.44, 26.88]
    offs = [0, *ramps, 53.76, 107.52]
    for code, off in enumerate(offs):
        ramp, hold = min(code, 7), min(code, 8)
        found = device(breathing(ramp << 5 | hold << 1, 7 - ramp << 5 | code << 1, 0, 0))["settings"]["abm1"]
        assert [found[f"t{n}_s"] for n in range(1, 5)] == pytest.approx(
            [ramps[ramp], offs[hold], ramps[7 - ramp], off]
        )


@pytest.mark.parametrize(("high", "low", "loops"), [(2, 100, 612), (1, 0, 256), (0, 1, 1), (0, 0, "endless")])
def test_table_17_loops(high, low, loops):
    found = device(breathing(0, 0, 0x70 | high, low))["settings"]["abm1"]
    assert (found["loops"], found["begin"], found["end"]) == (loops, "T4", "on")


@pytest.mark.parametrize("write", [(0x03, 11 << 1), (0x04, 0x80), (0x0E, 0x01)])
def test_codes_that_the_tables_leave_out(write):
    wave = matrix()
    wave.send(*write)
    assert faults(wave) == {"is31fl3733.reserved-code"}


def test_breath_times_wait_for_the_update():
    wave = breathing(0x20, 0, 0, 0)
    wave.send(0x02, 0x40)
    assert device(wave)["settings"]["abm1"]["t1_s"] == 0.42
    assert faults(wave) == {"is31fl3733.time-update"}
    wave.send(0x0E, 0x00)
    assert device(wave)["settings"]["abm1"]["t1_s"] == 0.84


@pytest.mark.parametrize(
    ("loop", "phases"),
    [
        (0x00, ["fading in", "on", "fading out", "finished", "finished", "finished"]),
        (0x40, ["fading in", "on", "fading out", "off", "fading in", "finished"]),
        (0x30, ["off", "fading in", "on", "fading out", "finished", "finished"]),
    ],
)
def test_one_loop_of_four_equal_phases(loop, phases):
    wave = breathing(0x02, 0x02, loop, 1)
    wave.wait(2 * SECOND)
    assert [led(wave, "SW1/CS1", 0.21 * step + 0.1)["phase"] for step in range(6)] == phases
    assert led(wave, "SW1/CS1")["current_ma"] is None


@pytest.mark.parametrize(
    ("code", "khz", "scale"), [(0, 8.4, 1), (1, 4.2, 2), (2, 26.7, 1 / 3), (3, 2.1, 4), (4, 1.05, 8)]
)
def test_the_b_part_scales_breath_times(code, khz, scale):
    settings = device(breathing(0, 0x02, 0, 0, configuration=code << 3 | 3), chip="is31fl3733b")["settings"]
    assert (settings["pwm_khz"], settings["abm1"]["t1_s"]) == (khz, pytest.approx(0.21 * scale))


def test_the_b_part_forbids_t4_of_0_at_26_7_khz():
    assert faults(breathing(0, 0, 0, 0, configuration=0x13), chip="is31fl3733b") == {
        "is31fl3733.reserved-code"
    }
    assert faults(breathing(0, 2, 0, 0, configuration=0x13), chip="is31fl3733b") == set()


@pytest.mark.parametrize(
    ("chip", "up", "down"),
    [
        ("is31fl3733", [0, 0.5, 1, 2, 4, 8, 16, 32], [0, 0.5, 1, 2, 4, 8, 16, 32]),
        ("is31fl3733b", [0, 0.5, 0.5, 3, 4, 8, 16, 32], [0, 0.5, 0.5, 3, 68, 8, 16, 32]),
    ],
)
def test_pull_resistors(chip, up, down):
    for code in range(8):
        wave = matrix()
        wave.send(0x0F, code, code)
        settings = device(wave, chip=chip)["settings"]
        assert (settings["pull_up_ohm"], settings["pull_down_ohm"]) == (up[code] * 1000, down[code] * 1000)


def test_open_and_short_results_by_led_also_after_a_stop():
    wave = matrix(gcc=1, configuration=0)
    wave.send(0x00, 0x05)
    wave.wait(4 * MS)
    wave.page(0)
    wave.send(0x18)
    wave.read(0x50, 0, 0, 0x04, *[0] * 44, 0x80)
    found = device(wave)["outputs"]
    assert [[each["name"] for each in found if each[fault]] for fault in ("open", "short")] == [
        ["SW2/CS3"],
        ["SW12/CS16"],
    ]
    assert faults(wave) == set()


def test_interrupts():
    wave = Matrix(INTB=1)
    wave.page(0)
    wave.send(0xF0, 0x05)
    wave.set("INTB", 0, 10 * US)
    assert (
        device(wave)["settings"].items() >= {"interrupts": ["IO", "IAB"], "interrupt_pending": True}.items()
    )
    wave.fetch(0xF1, 0x09)
    assert accesses(wave)[-1]["text"] == "open LED, ABM-2 finished"


@pytest.mark.parametrize(
    ("sdb", "configuration", "gcc", "bits", "why"),
    [
        (0, 1, 1, 1, "the chip is in hardware shutdown (SDB low)"),
        (1, 0, 1, 1, "the chip is in software shutdown"),
        (1, 1, 0, 1, "the global current is off (GCC 0)"),
        (1, 1, 1, 2, "the LEDs are switched off (on/off bits 0)"),
    ],
)
def test_left_dark_says_why(sdb, configuration, gcc, bits, why):
    wave = Matrix(SDB=sdb)
    wave.power_up(gcc, configuration)
    wave.page(0)
    wave.send(0x00, bits)
    wave.page(1)
    wave.send(0x00, 0x80)
    assert f"lit: {why}" in finding(wave, "is31fl3733.left-dark").message


def test_leds_that_lit_once_are_not_left_dark():
    wave = Matrix(SDB=0)
    wave.power_up()
    wave.page(1)
    wave.send(0x00, 0x80)
    wave.set("SDB", 1, MS)
    wave.set("SDB", 0, MS)
    assert (checked(wave).findings, lit(wave), lit(wave, at=wave.now / 1e9 - 0.0015)) == (
        [],
        set(),
        {"SW1/CS1"},
    )


def test_bytes_after_a_nack_are_not_applied():
    wave = matrix(1)
    wave.send(0x00, 1, 2, 3, acked=3)
    assert [(row["register"], row["applied"]) for row in accesses(wave)[-3:]] == [
        (0, True),
        (1, False),
        (2, False),
    ]


def test_a_pwm_value_whose_on_off_bit_is_unknown_is_unknown_and_not_a_breath_mode(cli, tmp_path):
    wave = Matrix()
    wave.page(3)
    wave.send(0x00, 0x01, 0x80)
    wave.page(1)
    wave.send(0x00, 0, 1, 200)
    rows = cli("state", wave.save(tmp_path / "a.sr", 12_000_000)).stdout.splitlines()
    assert next(row.split()[:4] for row in rows if row.startswith("  SW1 ")) == ["SW1", ".", "?", "?"]


def test_that_a_reset_closes_an_open_lock_is_an_assumption():
    wave = matrix()
    wave.send(0xFE, 0xC5)
    wave.fetch(0x11, 0)
    wave.send(0xFD, 0x01)
    assert finding(wave, "is31fl3733.locked-write").severity == "warning"
