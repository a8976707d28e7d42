"""What simulated chips answer. Registers, bits and times are typed in from the datasheets."""

import pytest

import ledlint


class Chip:
    """The least of a driver, at the chip's lowest address."""

    def __init__(self, name, address, has_lock=True):
        self.sim = ledlint.Simulator(chip=name)
        self.i2c, self.address, self.has_lock = self.sim.machine(), address, has_lock

    def page(self, page):
        if self.has_lock:
            self.write(0xFE, 0xC5)
        self.write(0xFD, page)

    def write(self, register, *values):
        self.i2c.writeto_mem(self.address, register, bytes(values))

    def read(self, register, count=1):
        return list(self.i2c.readfrom_mem(self.address, register, count))

    def rules(self):
        return {rule.partition(".")[2] for rule in self.sim.check().findings.rule}


def is31fl3731():
    return Chip("is31fl3731", 0x74, has_lock=False)


@pytest.mark.parametrize(
    ("name", "address", "page", "register", "values"),
    [
        ("is31fl3741a", 0x30, 4, 0xFC, [0x60]),
        ("is31fl3741a", 0x30, 4, 0x00, [0x00, 0x00, 0x55]),
        ("is31fl3743a", 0x20, 2, 0xFC, [0x40]),
        ("is31fl3743a", 0x20, 2, 0x00, [0x00, 0x00, 0x33]),
        ("is31fl3733", 0x50, 3, 0xF1, [0x00]),
        ("is31fl3733", 0x50, 3, 0x11, [0x00]),
        ("is31fl3731", 0x74, 0x0B, 0x00, [0] * 13),
        ("snled27351", 0x74, 3, 0x11, [0x8A]),
        ("snled27351", 0x74, 4, 0x00, [0xCC] * 12),
    ],
)
def test_ids_and_defaults(name, address, page, register, values):
    chip = Chip(name, address, has_lock=address != 0x74)
    chip.page(page)
    assert chip.read(register, len(values)) == values
    assert not {rule for rule in chip.rules() if "read" in rule or rule == "wrong-id"}


@pytest.mark.parametrize(
    ("name", "address", "page", "register", "rule"),
    [
        ("is31fl3731", 0x74, 0, 0x24, "unwritten-read"),
        ("is31fl3731", 0x74, None, 0x24, "undefined-read"),
        ("is31fl3731", 0x74, None, 0xFD, "undefined-read"),
        ("snled27351", 0x74, 3, 0x00, "unwritten-read"),
        ("snled27351", 0x74, 0, 0x18, "unwritten-read"),
        ("is31fl3733", 0x50, 1, 0x00, "write-only"),
        ("is31fl3733", 0x50, 3, 0xE0, "undefined-read"),
        ("is31fl3741a", 0x30, 0, 0xC0, "undefined-read"),
    ],
)
def test_an_undefined_value_is_repeatable_is_not_zero_and_is_reported(name, address, page, register, rule):
    answers = []
    for _ in range(2):
        chip = Chip(name, address, has_lock=address != 0x74)
        if page is not None:
            chip.page(page)
        answers += chip.read(register) + chip.read(register)
    assert len(set(answers)) == 1
    assert answers[0] != 0
    assert rule in chip.rules()


def test_a_read_with_no_register_address_is_reported():
    chip = Chip("is31fl3741a", 0x30)
    assert 0 not in chip.i2c.readfrom(0x30, 2)
    assert "undefined-read" in chip.rules()


def test_an_is31fl3731_frame_reads_back_only_in_shutdown():
    chip = is31fl3731()
    chip.page(0)
    chip.write(0x00, *[0] * 180)
    assert (chip.read(0x24), chip.rules()) == ([0], set())
    chip.page(0x0B)
    chip.write(0x0A, 1)
    chip.page(0)
    assert chip.read(0x24) != [0]
    assert chip.rules() == {"frame-read"}


def test_a_power_cycle_brings_back_the_defaults_and_the_lock():
    chip = Chip("is31fl3741a", 0x30)
    chip.page(4)
    chip.write(0x00, 0x01, 0x80, 0x11)
    chip.write(0xFE, 0xC5)
    assert chip.read(0xFE) + chip.read(0x00, 3) == [0xC5, 0x01, 0x80, 0x11]
    chip.sim.power_cycle()
    assert chip.read(0xFE) == [0]
    chip.page(4)
    assert chip.read(0x00, 3) == [0, 0, 0x55]


def detecting_is31fl3733(gcc=1, wait=0.0033, mask=0x03):
    chip = Chip("is31fl3733", 0x50)
    chip.sim.open_led("SW1/CS2")
    chip.sim.open_led("SW12/CS16")
    chip.sim.short_led("sw2/cs9")
    chip.write(0xF0, mask)
    # The last LED stays switched off, so it is not tested.
    chip.write(0x00, *[0xFF] * 23, 0x7F)
    chip.page(3)
    chip.write(0x01, gcc)
    chip.write(0x00, 0x05)
    chip.sim.sleep(wait)
    chip.page(0)
    return chip


def test_an_is31fl3733_finds_faulty_leds_and_interrupts_until_the_status_is_read():
    chip = detecting_is31fl3733()
    assert chip.read(0x18, 24) == [0x02] + [0] * 23
    assert chip.read(0x30, 24) == [0, 0, 0, 0x01] + [0] * 20
    assert not chip.sim.get_pin("INTB")
    assert chip.read(0xF1) + chip.read(0xF1) == [0x03, 0x00]
    assert chip.sim.get_pin("INTB")
    outputs = chip.sim.state().outputs
    assert (list(outputs[outputs.open].name), list(outputs[outputs.short].name)) == (["SW1/CS2"], ["SW2/CS9"])
    assert chip.sim.check(fail_on="warning").ok


def test_results_stay_until_the_next_detection():
    chip = detecting_is31fl3733()
    chip.sim.repair_led("SW1/CS2")
    assert chip.read(0x18) == [0x02]
    chip.page(3)
    chip.write(0x00, 0x01)
    chip.write(0x00, 0x05)
    chip.sim.sleep(0.0033)
    chip.page(0)
    assert chip.read(0x18) == [0x00]


@pytest.mark.parametrize(("how", "rule"), [({"gcc": 0x80}, "osd-current"), ({"wait": 0.002}, "osd-wait")])
def test_a_detection_that_is_done_wrongly_gives_arbitrary_results(how, rule):
    chip = detecting_is31fl3733(**how)
    assert 0 not in chip.read(0x18, 24)
    assert rule in chip.rules()


@pytest.mark.parametrize(("mask", "wait", "status"), [(0x01, 0.02, 1), (0x0B, 0.01, 3), (0x0B, 0.012, 0)])
def test_the_mask_chooses_the_interrupts_and_may_clear_them_after_8_ms(mask, wait, status):
    assert detecting_is31fl3733(wait=wait, mask=mask).read(0xF1) == [status]


@pytest.mark.parametrize(
    ("name", "address", "page", "set_up", "opens", "shorts"),
    [
        ("is31fl3741a", 0x30, 4, (0x01, 0x55), [0, 0x01, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0x04]),
        ("is31fl3743a", 0x20, 2, (0x0F, 0x00), [0, 0x04, 0, 0, 0, 0], [0, 0, 0, 0x04, 0, 0]),
    ],
)
def test_one_block_shows_the_kind_of_fault_that_was_looked_for(name, address, page, set_up, opens, shorts):
    chip = Chip(name, address)
    chip.sim.open_led("SW1/CS9")
    chip.sim.short_led("SW2/CS3")
    chip.page(page)
    chip.write(0x01, *set_up)
    for configuration, results in ((0x03, opens), (0x05, shorts)):
        chip.write(0x00, 0x01)
        chip.write(0x00, configuration)
        chip.sim.sleep(0.001)
        assert chip.read(0x03, 6) == results
    assert not {rule for rule in chip.rules() if rule.startswith("osd")}


def test_a_breath_sets_its_flag_when_its_last_loop_is_over():
    chip = Chip("is31fl3733", 0x50)
    chip.write(0xF0, 0x04)
    chip.page(3)
    # ABM-2 fades in and out once, for 0.21 s each. The other two modes are endless.
    chip.write(0x06, 0x00, 0x00, 0x00, 0x01)
    chip.write(0x00, 0x03)
    chip.write(0x0E, 0x00)
    began = chip.sim.time_s
    assert chip.read(0xF1) == [0]
    while chip.sim.get_pin("intb") and chip.sim.time_s < 1:
        pass
    assert chip.sim.time_s - began == pytest.approx(0.42, abs=0.001)
    assert chip.read(0xF1) + chip.read(0xF1) == [0x08, 0x00]


def test_the_frame_state_keeps_the_picture_when_a_choice_comes_during_a_fade_in():
    chip = is31fl3731()
    chip.page(0x0B)
    # 26 ms of fading out and 3.5 ms of darkness come before 26 ms of fading in.
    chip.write(0x09, 0x10, 0x01)
    chip.write(0x01, 5)
    chip.sim.sleep(0.045)
    chip.write(0x01, 2)
    assert chip.read(0x07) == [5]


def test_the_frame_state_follows_a_movie_and_flags_its_end_once():
    chip = is31fl3731()
    chip.page(0x0B)
    # Three frames from the second on, once, for 110 ms each.
    chip.write(0x02, 0x13, 10)
    chip.write(0x0A, 1)
    chip.write(0x00, 0x09)
    seen = []
    for _ in range(3):
        seen += chip.read(0x07)
        chip.sim.sleep(0.111)
    assert not chip.sim.get_pin("intb")
    chip.sim.sleep(0.007)
    assert chip.sim.get_pin("intb")
    assert seen + chip.read(0x07) + chip.read(0x07) == [1, 2, 3, 0x14, 0x04]


@pytest.mark.parametrize(
    ("name", "address", "pin", "level"), [("is31fl3731", 0x74, "SDB", 0), ("is31fl3733", 0x50, "IICRST", 1)]
)
def test_a_pin_keeps_the_chip_from_acknowledging(name, address, pin, level):
    chip = Chip(name, address)
    chip.sim.machine_pin(pin).value(level)
    assert chip.i2c.scan() == []
    chip.sim.digitalio(pin).value = not level
    assert chip.i2c.scan() == [address]
