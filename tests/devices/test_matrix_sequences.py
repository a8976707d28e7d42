"""What a matrix driver and its checks make of several steps in a row: resets, detections, wake-ups."""

import pytest

from datasheets.driver import MatrixDriver
from devices.test_i2c_devices import Bench


def findings(driver, name):
    return [each for each in driver.ask("check")["captures"][0]["findings"] if each["rule"].endswith(name)]


@pytest.mark.parametrize(("chip", "register"), [("is31fl3741a", 0x3F), ("is31fl3743a", 0x2F)])
@pytest.mark.parametrize(("value", "gcc"), [(0xAE, 0x00), (0xAF, 0x7F)])
def test_only_aeh_resets_the_chip(chip, register, value, gcc):
    driver = MatrixDriver(chip).set(0x01, 0x7F).set(register, value)
    assert driver.registers()[driver.function_page, 0x01] == gcc


@pytest.mark.parametrize(("select", "fault"), [("FD 02!", "nack"), ("FD 04", "reserved-page")])
def test_no_page_is_guessed_after_a_reset_and_a_failed_page_select(select, fault):
    driver = MatrixDriver("is31fl3743a").set(0x2F, 0xAE).wait(10000).send(0xFE, 0xC5)
    driver.lines.append(f"W 20 {select}")
    assert driver.send(0x01, 0x7F).accesses()[-1]["page"] is None
    assert driver.breaches() == {fault: 1}


def test_writes_to_a_page_that_was_not_seen_are_counted():
    driver = MatrixDriver("is31fl3733", from_reset=False).send(0x00, 1, 2).send(0x10, 3)
    (finding,) = findings(driver, "page-unknown")
    assert "3 writes went unchecked" in finding["message"]
    assert finding["time_s"] == driver.accesses()[0]["time_s"]


def test_a_rising_edge_of_sdb_cuts_a_transfer_short_but_a_first_high_level_does_not():
    def gcc_after(*levels):
        bench = Bench("is31fl3741a", 0x30).page(4)
        for high in levels:
            bench.chip.device.set_pin("sdb", 1, high)
        return bench.write(0x01, 0x7F).read(0x01)

    assert gcc_after(False, True) == [0x00]
    assert gcc_after(True) == gcc_after(True, True) == [0x7F]


def test_a_frame_read_outside_shutdown_teaches_nothing():
    for shutdown_register, learnt in ((0x00, 0x55), (0x01, None)):
        driver = MatrixDriver("is31fl3731").set(0x0A, shutdown_register).read(0, 0x24, 0x55)
        assert driver.registers().get((0, 0x24)) == learnt


def test_a_written_frame_is_not_called_random_after_a_write_to_a_reserved_page():
    driver = MatrixDriver("is31fl3731").write(0, 0x00, *[0xFF] * 0xB4).write(0x80, 0x05, 0x01)
    assert driver.write(0, 0x00, 0xFF).set(0x0A, 0x01).breaches() == {"reserved-page": 1}


def test_a_frame_that_a_movie_reaches_before_it_is_written_is_random():
    def movie(microseconds):
        # Two frames, for ever, at 11 ms each. The second gets its PWM values only after the start.
        driver = MatrixDriver("is31fl3731").write(0, 0x00, *[0xFF] * 0xB4).write(1, 0x00, *[0xFF] * 0x12)
        driver.set(0x00, 0x08, 0x00, 0x02, 0x01).set(0x0A, 0x01).wait(microseconds)
        return driver.write(1, 0x24, *[0x10] * 0x90)

    assert not findings(movie(1000), "random-frame")
    late = movie(15000)
    (finding,) = findings(late, "random-frame")
    assert "frame 2" in finding["message"]
    assert finding["time_s"] == next(row["time_s"] for row in late.accesses() if row["name"] == "Shutdown")


def test_the_snled27351_may_miss_one_call_in_its_sleep():
    def asleep(*unanswered):
        driver = MatrixDriver("snled27351").set(0x00, 0x00).set(0x1A, 0x02)
        driver.lines += unanswered
        return driver

    once = asleep("W 74! 00 01")
    assert "nack" not in once.breaches()
    assert (3, 0x00) not in once.registers()
    assert asleep("W 74! 00 01", "W 74! 00 01").breaches()["nack"] == 1


def test_only_a_rising_osd_bit_starts_a_detection():
    def read_twice(*configurations):
        driver = MatrixDriver("is31fl3733").set(0x01, 0x01).set(0x00, 0x05).wait(5000).read(0, 0x18, 0x00)
        for value in configurations:
            driver.set(0x00, value)
        return driver.wait(5000).read(0, 0x18, 0x00).breaches()

    assert "osd-stale" in read_twice(0x05)
    assert "osd-stale" not in read_twice(0x01, 0x05)


def test_a_burst_of_bad_modes_is_one_breach():
    assert MatrixDriver("is31fl3733").write(2, 0x00, 0x04, 0x05, 0x06).breaches() == {"reserved-bits": 1}


@pytest.mark.parametrize(("mode", "first_register"), [(1, 0x02), (2, 0x06), (3, 0x0A)])
def test_each_breath_mode_rises_and_falls_by_its_own_registers(mode, first_register):
    # T1 and T3 are 0.84 s, and T2 and T4 are 0. The other two modes keep their default of 0.21 s.
    driver = MatrixDriver("is31fl3733").write(0, 0x00, 0x01).write(2, 0x00, mode).set(0x01, 0xFF)
    driver.set(first_register, 0x40, 0x40, 0x00, 0x00).set(0x00, 0x03).set(0x0E, 0x00).wait(2_000_000)
    driver.set(0x01, 0xFF)
    for at, level in (("425ms", 0.5), ("1475ms", 0.25)):
        assert driver.outputs("--at", at)["SW1/CS1"]["level"] == pytest.approx(level, abs=0.02)


def test_breath_times_are_marked_as_pending_until_the_time_update():
    bench = Bench("is31fl3733", 0x50).page(3).write(0x00, 0x03).write(0x0E, 0x00).write(0x02, 0x40)

    def pending():
        return [register for register in range(0x11) if bench.chip.view.pending(3, register)]

    assert pending() == [0x02]
    bench.write(0x0E, 0x00)
    assert not pending()


def test_a_read_of_an_unknown_register_cannot_reset_a_chip_that_is_reset_by_a_write():
    driver = MatrixDriver("is31fl3741a", "--page", "4")
    driver.lines.append("R 30 00")
    assert driver.registers()[4, 0x02] == 0x55


def test_a_refused_unlock_or_select_costs_the_page_only_if_that_was_to_change():
    def told(*lines):
        driver = MatrixDriver("is31fl3733").select(2)
        driver.lines += lines
        (finding,) = findings(driver.send(0x00, 1, 2, 3), "nack")
        return finding["message"]

    assert "3 writes landed on page 2" in told("W 50 FE C5!", "W 50 FD 01")
    assert "3 writes landed on page 2" in told("W 50 FE C5", "W 50 FD 01!")
    assert "landed" not in told("W 50 FE C5", "W 50 FD 02!")


def test_a_dark_display_that_is_refreshed_is_reported_even_if_the_capture_is_cut_short():
    def is_reported(*registers):
        bench = Bench("is31fl3733", 0x50).page(1)
        for register in registers:
            bench.write(register, 0x80)
        bench.chip.device.finish(100, cut_short=True)
        return any(each.rule.id == "is31fl3733.left-dark" for each in bench.events)

    assert is_reported(0x00, 0x00)
    assert not is_reported(0x00, 0x01)
