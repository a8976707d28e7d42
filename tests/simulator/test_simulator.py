"""The simulator's results, its time, its log and its pytest fixture."""

import gzip
import os
import random
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from time import sleep

import pytest
from pandas.testing import assert_frame_equal

import ledlint
from support import CAPTURES, ROOT

BOARD = """version = 1
[chips.U1]
part = "is31fl3733"
address = 0x53
r-ext = "40k"
[leds]
Copy = { channels = "SW1/CS1" }
"""


def light(sim, address=0x50):
    """Lights SW1/CS1 of an IS31FL3733 fully."""
    i2c = sim.machine()
    for page, values in ((3, b"\x01\xff"), (0, b"\x01"), (1, b"\xff")):
        i2c.writeto_mem(address, 0xFE, b"\xc5")
        i2c.writeto_mem(address, 0xFD, bytes([page]))
        i2c.writeto_mem(address, 0x00, values)
    return sim


def first_ma(state):
    return state.outputs.current_ma[0]


def full_ma(kilohms):
    """Formulas 1 to 3 of the datasheet."""
    return pytest.approx(840 / kilohms * (255 / 256) ** 2 / 12.75)


def test_a_saved_log_gives_the_same_results_with_no_options(tmp_path):
    sim = light(ledlint.Simulator(chip="is31fl3733b", r_ext="10k"))
    sim.mark("lit")
    sim.machine().writeto_mem(0x50, 0xFD, b"\x03")
    sim.set_pin("SDB", 0)
    sim.sleep(0.5)
    path = tmp_path / "run.buslog"
    sim.save(path)
    assert list(sim.check().findings.rule) == ["is31fl3733.locked-write"]
    assert_frame_equal(ledlint.check(path).findings.assign(path="simulation"), sim.check().findings, False)
    assert_frame_equal(ledlint.decode(path), sim.decode())
    assert_frame_equal(ledlint.state(path).outputs, sim.state().outputs)
    assert str(ledlint.stats(path)) == str(sim.stats())
    assert (first_ma(sim.state(at="lit")), first_ma(sim.state())) == (full_ma(10), 0)
    (tmp_path / "run.buslog.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert first_ma(ledlint.state(tmp_path / "run.buslog.gz", at="lit")) == full_ma(10)
    assert first_ma(ledlint.state(path, at="lit", r_ext="20k")) == full_ma(20)


def test_a_board_gives_the_chips_and_moves_with_its_log(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "pad #1.toml").write_text(BOARD)
    sim = ledlint.Simulator(board=tmp_path / "a" / "pad #1.toml")
    assert first_ma(sim.state()) == 0
    light(sim, 0x53).save(tmp_path / "a" / "run.buslog")
    (tmp_path / "a").rename(tmp_path / "b")
    assert first_ma(ledlint.state(tmp_path / "b" / "run.buslog")) == full_ma(40)


@pytest.mark.parametrize(("bus", "kilohms"), [(None, 40), ("right", 10)])
def test_one_bus_of_a_split_board_is_simulated(bus, kilohms, tmp_path):
    right = 'bus = "left"\n[chips.U2]\npart = "is31fl3733"\naddress = 0x53\nr-ext = "10k"\nbus = "right"\n'
    text = BOARD.replace("[leds]", f"{right}[leds]").replace("channels", 'chip = "U1", channels')
    (tmp_path / "split.toml").write_text(text)
    sim = light(ledlint.Simulator(board=tmp_path / "split.toml", board_bus=bus), 0x53)
    assert first_ma(sim.state()) == full_ma(kilohms)


def test_save_replaces_only_the_log_of_a_simulation(tmp_path):
    sim, path = ledlint.Simulator(chip="is31fl3733"), tmp_path / "a.buslog"
    sim.save(path)
    light(sim).save(path)
    assert ledlint.check(path).ok
    path.write_text("W 50 FE C5\n")
    with pytest.raises(ledlint.LedlintError, match="never overwrites"):
        sim.save(path)


@pytest.mark.parametrize(
    ("head", "problem"),
    [
        ("O chip is31fl9999", "line 1: chip"),
        ("# Hello\nO colour red", "line 2: .*colour"),
        ("O chip", "line 1: write an option"),
        ("C\nO chip is31fl3733", "line 2: .*top of the log"),
    ],
)
def test_a_wrong_option_makes_only_its_own_log_unreadable(head, problem, tmp_path):
    (tmp_path / "a.buslog").write_text(f"{head}\nW 50 FE C5\n")
    light(ledlint.Simulator(chip="is31fl3733")).save(tmp_path / "b.buslog")
    summary = ledlint.check(tmp_path).summary
    assert list(summary.status) == ["unreadable", "pass"]
    assert re.search(problem, summary.error[0])


@pytest.mark.parametrize("chip", ["is31fl3733", "ltc3209", "sc644"])
def test_a_chip_that_was_never_called_has_its_reset_state_but_does_not_pass(chip):
    sim = ledlint.Simulator(chip=chip)
    assert set(sim.state().outputs.current_ma.dropna()) == {0}
    assert sim.decode().empty
    assert not sim.stats().peak_ma
    assert (sim.check().ok, list(sim.check().findings.rule)) == (False, ["capture.chip-missing"])


@pytest.mark.parametrize(
    "name", ["is31fl3731", "is31fl3733", "is31fl3741a", "is31fl3743a", "snled27351", "ltc3209"]
)
def test_the_log_keeps_step_with_any_traffic_and_looking_disturbs_nothing(name):
    def run(look):
        sim, chooser, answers = ledlint.Simulator(chip=name), random.Random(name), []
        i2c = sim.machine(freq=333_333)
        (address,) = i2c.scan()
        for step in range(300):
            register = chooser.choice([0, 1, 3, 7, 0x0A, 0x11, 0x18, 0xF0, 0xF1, 0xFC, 0xFD])
            with suppress(OSError):
                if (dice := chooser.random()) < 0.3:
                    i2c.writeto_mem(address, 0xFE, b"\xc5")
                    i2c.writeto_mem(address, 0xFD, bytes([chooser.choice([0, 1, 2, 3, 4, 0x0B])]))
                elif dice < 0.6:
                    i2c.writeto(address, bytes([register]) + chooser.randbytes(3), dice < 0.55)
                elif dice < 0.9:
                    answers.append(i2c.readfrom_mem(address, register, 3))
                else:
                    chooser.choice([sim.power_cycle, sim.nack, lambda: sim.sleep(0.0123456789)])()
            if look and step % 100 == 0:
                sim.check(), sim.state()
        return sim, answers

    (sim, answers), (other, others_answers) = run(look=True), run(look=False)
    assert (answers, str(sim.check())) == (others_answers, str(other.check()))
    assert sim.state().time_s == pytest.approx(sim.time_s, abs=2e-8)
    # A chip that contradicted its own model would get these findings.
    assert [rule for rule in sim.check().findings.rule if rule.endswith(("read-back", "wrong-id"))] == []


def test_chips_with_no_address_get_their_lowest_free_one():
    sim = ledlint.Simulator(chip=["is31fl3733@50", "is31fl3736", "is31fl3743a", "is31fl3731"])
    assert sim.machine().scan() == [0x20, 0x50, 0x51, 0x74]


@pytest.mark.parametrize(
    ("mistake", "problem"),
    [
        (lambda sim: ledlint.Simulator(), "needs a chip"),
        (lambda sim: ledlint.Simulator(chip="is31fl3733", scl="D0"), "scl"),
        (lambda sim: ledlint.Simulator(chip="is31fl3731").open_led("C1-1"), "no documented detection"),
        (lambda sim: sim.open_led("SW13/CS1"), "SW1/CS1 to SW12/CS16"),
        (lambda sim: sim.nack(0x51), "0x50"),
        (lambda sim: sim.set_pin("CAMHL", 1), "sdb"),
        (lambda sim: sim.set_pin("INTB", 0), "output"),
        (lambda sim: sim.set_pin("SDB", "low"), "0 or 1"),
        (lambda sim: sim.mark("1st"), "begins with a letter"),
        (lambda sim: sim.busio(frequency=400), "I2C clock"),
        (lambda sim: sim.state(at="never"), "^simulation: "),
    ],
)
def test_a_mistake_gets_a_clear_message(mistake, problem):
    with pytest.raises(ledlint.LedlintError, match=problem):
        mistake(ledlint.Simulator(chip="is31fl3733"))


def test_a_nack_that_has_not_happened_is_told():
    sim = light(ledlint.Simulator(chip="is31fl3733"))
    sim.nack(0x50, after=1, count=5)
    sim.machine().scan()
    assert "needed 1 more such transfer" in sim.check().warnings[0]
    assert "never happened" in str(sim.check())
    sim.machine().scan()
    assert not sim.check().warnings


def test_a_nack_hits_the_chosen_transfers():
    sim = light(ledlint.Simulator(chip="is31fl3733"))
    i2c, outcomes = sim.machine(), []
    sim.nack(0x50, after=1, count=2)
    for _ in range(4):
        try:
            outcomes.append(i2c.readfrom_mem(0x50, 0xFE, 1))
        except OSError:
            outcomes.append(None)
    assert outcomes == [b"\x00", None, None, b"\x00"]
    assert list(sim.check().findings.rule) == ["is31fl3733.nack"]


def test_an_sc644_is_driven_through_spif():
    sim = ledlint.Simulator(chip="sc644")
    spif = sim.machine_pin("SPIF")

    def train(edges):
        for _ in range(edges):
            spif.off()
            sim.sleep(2e-6)
            spif.on()
            sim.sleep(2e-6)
        sim.sleep(600e-6)

    sim.sleep(0.002)
    # One rising edge stands for 0.
    train(1 + 1)
    train(0x15 + 1)
    assert sim.decode()[["register", "value"]].to_numpy().tolist() == [[1, 0x15]]


def test_time_passes_by_the_clock_and_by_sleeps_of_this_thread():
    sim = ledlint.Simulator(chip="is31fl3733")
    sim.smbus(frequency=1_000_000).write_byte_data(0x50, 0xFE, 0xC5)
    # Nine clocks for each byte, one for the START and one for the STOP.
    assert sim.time_s == pytest.approx(29e-6, abs=1e-7)
    real_sleep = time.sleep
    with sim.patch_time():
        time.sleep(100)
        sleep(20)
        before = time.ticks_ms()
        __import__("utime").sleep_ms(3000)
        assert time.ticks_diff(time.ticks_ms(), before) == 3000
        thread = threading.Thread(target=time.sleep, args=[0.01])
        thread.start()
        thread.join()
    assert sim.time_s == pytest.approx(123, abs=1e-3)
    assert (time.sleep, sleep, hasattr(time, "ticks_ms")) == (real_sleep, real_sleep, False)
    with sim.patch_time(clocks=True):
        end = time.monotonic() + 0.01
        while time.monotonic() < end:
            pass
    assert sim.time_s == pytest.approx(123.01, abs=1e-3)


def run_pytest(source, tmp_path):
    (tmp_path / "test_it.py").write_text(source)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "ledlint.pytest_plugin"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout


def test_the_fixture_is_light_until_it_is_used_and_shows_the_findings_of_a_failed_test(tmp_path):
    source = """
import sys, time

def test_light():
    assert "ledlint.pytest_plugin" in sys.modules
    assert not {"numpy", "pandas", "ledlint_decoders"} & set(sys.modules)

def test_fails(ledlint_simulator):
    sim = ledlint_simulator(chip="is31fl3733")
    time.sleep(500)
    sim.smbus().write_byte_data(0x50, 0xFD, 3)
    assert sim.time_s < 500
"""
    manual = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "simulator.md").read_text(), re.DOTALL)[1]
    (tmp_path / "test_manual.py").write_text(manual)
    printed = run_pytest(source, tmp_path)
    assert "1 failed, 2 passed" in printed
    assert re.search("ledlint findings.*is31fl3733.locked-write", printed, re.DOTALL)


def test_the_leds_of_a_chip_that_is_never_called_are_dark():
    leds = ledlint.Simulator(board=CAPTURES / "keyboard.toml").state().leds
    assert (len(leds), set(leds.current_ma)) == (61, {0.0})
