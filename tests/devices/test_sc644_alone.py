"""The SC644's device, checks and view, driven without a wire. Numbers are typed from the datasheet."""

import pytest

from ledlint.models import PARTS, Chip, Sink, guesses, setup_facts, timebase, trains

SENT = guesses.earlier_state("it was sent")
ENABLE, MAIN, SUB, LDO1, FADE, BANKS = 0x00, 0x01, 0x02, 0x05, 0x09, 0x0A
MAIN_AT_8_MS = 0x07
# Table 1, up to the write of the current.
FADE_IN = ((MAIN, 4), (FADE, MAIN_AT_8_MS), (ENABLE, 0x3F))
DURING_FADE, SEQUENCE = "sc644.write-during-fade", "sc644.fade-in-sequence"


class Bench(Sink):
    """One sample is one microsecond, and a write takes no time."""

    def __init__(self, *writes, from_reset=True, **facts):
        self.now, self.ignored, self.resets = 0, None, []
        facts = setup_facts.Setup(from_reset=from_reset, **facts)
        self.chip = Chip(PARTS["sc644"], "sc644", None, facts, timebase.Timebase(1_000_000), self)
        for each in writes:
            self.write(*each)

    def access(self, access):
        self.ignored = access.ignored

    def reset(self, chip, sample):
        self.resets.append(sample)

    def wait(self, ms):
        self.now += round(ms * 1000)
        self.chip.advance(self.now)
        return self

    def write(self, register, value, **marks):
        write = trains.Write(register, value, self.now, self.now)
        vars(write).update(marks)
        self.chip.device.write(write)
        return write.findings

    def rules(self, register, value):
        return [(each.rule.id, each.severity) for each in self.write(register, value)]

    def ma(self, pin=1):
        return self.chip.device.backlight_ma(pin, self.now)

    def setting(self, name):
        return self.chip.view.settings(self.now)[name]


def test_a_fade_down_steps_through_table_4_and_says_when():
    bench = Bench((MAIN, 15), (FADE, MAIN_AT_8_MS), (ENABLE, 1), (MAIN, 12))
    assert (bench.setting("main_fading"), bench.setting("sub_fading")) == (True, False)
    assert bench.chip.view.summary(0)[0] == "BL1 7 mA; fading"
    steps = []
    while deadline := bench.chip.deadline():
        steps.append((deadline, bench.wait((deadline - bench.now) / 1000).ma()))
    assert steps == [(8000, 6), (16000, 5), (24000, 4.5)]
    assert not bench.setting("main_fading")


def test_a_fade_passes_the_reserved_codes_at_0_ma():
    assert Bench(*FADE_IN, (MAIN, 0)).wait(12).ma() == 0


@pytest.mark.parametrize(
    ("ms", "severity"), [(143.9, "error"), (144.1, "warning"), (159.995, "warning"), (159.999, None)]
)
def test_the_end_of_a_fade_of_20_steps(ms, severity):
    found = Bench(*FADE_IN, (MAIN, 24)).wait(ms).write(MAIN, 10)
    assert [(each.severity, each.limit_s) for each in found] == ([(severity, 0.16)] if severity else [])


@pytest.mark.parametrize(("ms", "severity"), [(55, "error"), (57, "warning")])
def test_a_fade_to_0_ma_may_skip_the_three_reserved_codes(ms, severity):
    bench = Bench((MAIN, 10), (FADE, MAIN_AT_8_MS), (MAIN, 0))
    assert bench.wait(ms).rules(MAIN, 5) == [(DURING_FADE, severity)]


def test_the_same_current_again_is_no_new_current():
    bench = Bench(*FADE_IN, (MAIN, 4))
    assert not bench.setting("main_fading")
    bench.write(MAIN, 24)
    assert (bench.wait(12).write(MAIN, 24), bench.ignored, bench.ma()) == ([], None, 1)


def test_a_write_near_the_end_of_a_fade_may_have_started_the_longest_fade():
    bench = Bench(*FADE_IN, (MAIN, 24))
    bench.wait(150).write(MAIN, 10)
    # From code 31 down to code 10 are 21 steps.
    assert [bench.wait(ms).setting("main_fading") for ms in (167, 2)] == [True, False]


def test_after_a_fade_from_an_unknown_current_it_is_open_which_write_was_ignored():
    bench = Bench((FADE, MAIN_AT_8_MS), (ENABLE, 1), (BANKS, 0), (MAIN, 10), (MAIN, 30), from_reset=False)
    (found,) = bench.wait(20).write(MAIN, 5)
    assert "the chip ignored that write instead" in found.message()
    bench.write(MAIN, 30)
    assert bench.wait(300).ma() is None


def test_a_shutdown_ends_a_fade_and_resets_the_chip():
    bench = Bench(*FADE_IN, (MAIN, 24)).wait(20)
    bench.chip.device.shut_down((10_000, 20_000))
    assert (bench.chip.deadline(), bench.resets) == (None, [20_000])


def test_a_write_before_the_start_up_time_leaves_all_registers_unknown():
    bench = Bench()
    bench.write(LDO1, 3, before_start_up=True)
    assert bench.chip.device.registers() == []


def test_a_pin_without_an_led_carries_no_current():
    bench = Bench((MAIN, 31), (ENABLE, 0x3F), fitted=setup_facts.parse_fitted("BL1-4"))
    assert (bench.ma(4), bench.ma(5)) == (25, 0)


def test_a_current_is_known_only_if_no_unknown_register_can_change_it():
    bench = Bench((MAIN, 31), (SUB, 4), from_reset=False)
    assert (bench.ma(1), bench.setting("sleep")) == (None, None)
    bench.write(ENABLE, 0x3F)
    # BL1 is in the main bank in every row of Table 12.
    assert (bench.ma(1), bench.ma(2)) == (25, None)


def test_only_a_fade_up_on_a_bank_with_pins_needs_its_outputs_enabled():
    def rules(bank, code):
        return Bench((MAIN, 10), (SUB, 10), (FADE, 0x09)).rules(bank, code)

    assert [rules(MAIN, 20), rules(MAIN, 5), rules(SUB, 20)] == [[(SEQUENCE, "warning")], [], []]


@pytest.mark.parametrize("assumed", [MAIN, FADE])
def test_a_finding_rests_on_the_assumptions_of_the_writes_that_began_the_fade(assumed):
    bench = Bench((MAIN, 4))
    for register, value in ((FADE, MAIN_AT_8_MS), (MAIN, 24)):
        bench.write(register, value, assumption=SENT if register == assumed else None)
    (found,) = bench.wait(10).write(MAIN, 5)
    assert (found.severity, found.assumption) == ("warning", SENT)


def test_a_shutdown_ends_the_assumptions_of_earlier_writes():
    bench = Bench()
    bench.write(MAIN, 9, assumption=SENT)
    bench.chip.device.shut_down((1, 10_001))
    bench.write(FADE, MAIN_AT_8_MS)
    assert [(each.rule.id, each.assumption) for each in bench.write(MAIN, 9)] == [(SEQUENCE, None)]


def test_faults_in_two_registers_are_not_repeats_of_one():
    bench = Bench()
    (main,), (sub,), (again,) = (bench.write(*each) for each in ((MAIN, 1), (SUB, 1), (MAIN, 2)))
    assert main.kind() == again.kind() != sub.kind()


def test_the_input_levels_of_spif():
    assert Bench().chip.input_volts() == (0.4, 1.6)
