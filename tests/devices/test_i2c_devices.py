"""A device answers a read as its datasheet says, and a finding never changes once a host has it."""

import pytest

from ledlint.models import PARTS, Naming, Sink, findings, i2c_bus, i2c_message, rules, setup_facts


class Bench(Sink):
    """One named chip on a bus, driven message by message."""

    def __init__(self, name, address):
        self.events, self.address = [], address
        candidates = PARTS[name].candidates(name, address, Naming.ADDRESS)
        self.bus = i2c_bus.I2cBus(candidates, setup_facts.Setup(from_reset=True), None, self, timed=False)
        (self.chip,) = self.bus.registry.at(address, None)

    def finding(self, finding):
        self.events.append(finding)

    def update(self, update):
        self.events.append(update)

    def write(self, *data):
        octets = bytes((self.address << 1, *data))
        times = range(len(octets))
        self.bus.message(
            i2c_message.Message(0, 99, i2c_message.STOP, octets, bytes(len(octets)), times, times)
        )
        return self

    def page(self, page):
        return self.write(0xFE, 0xC5).write(0xFD, page)

    def read(self, register, count=1):
        return self.write(register).chip.device.answer(count)


def test_a_device_answers_with_its_id_its_defaults_and_what_was_written():
    bench = Bench("is31fl3741a", 0x31)
    assert bench.read(0xFC) == [0x62]
    assert bench.page(4).read(0x00, 3) == [0x00, 0x00, 0x55]
    assert bench.write(0x01, 0x7F).read(0x01) == [0x7F]
    assert (bench.read(0xFE), bench.write(0xFE, 0xC5).read(0xFE)) == ([0x00], [0xC5])


def test_an_answer_is_undefined_where_nothing_can_be_read():
    assert Bench("is31fl3741a", 0x30).page(0).read(0xB3, 2) == [0x00, None]
    assert Bench("is31fl3733", 0x50).page(1).write(0x00, 0x40).read(0x00) == [None]
    assert Bench("is31fl3731", 0x74).write(0xFD, 0x00).read(0x24) == [None]


def test_the_ltc3209_acknowledges_no_read_and_iicrst_silences_the_is31fl3733():
    ltc3209, is31fl3733 = Bench("ltc3209-1", 0x1B).chip.device, Bench("is31fl3733", 0x50).chip.device
    assert (ltc3209.acknowledges(False, 0), ltc3209.acknowledges(True, 0)) == (True, False)
    is31fl3733.set_pin("iicrst", 10, True)
    assert not is31fl3733.acknowledges(False, 11)
    is31fl3733.set_pin("iicrst", 20, False)
    assert is31fl3733.acknowledges(False, 21)


def test_what_follows_a_finding_comes_as_an_update():
    bench = Bench("is31fl3733", 0x50).write(0xFD, 0x01)
    (finding,) = bench.events
    first_text = finding.message()
    bench.write(0x00, 1, 2, 3)
    assert finding.message() == first_text
    assert first_text.endswith("The chip stays on page 0.")
    assert bench.events[-1].finding is finding
    assert bench.events[-1].details == {"consequence": "The next 3 writes landed on page 0."}


def test_a_finding_cannot_be_changed():
    with pytest.raises(AttributeError):
        findings.Finding(rules.T_LOW, (0, 1), "too short.").count = 2
