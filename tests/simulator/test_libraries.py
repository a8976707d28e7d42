"""The stand-ins have the signatures, limits and errors of the libraries that they replace."""

import array
import errno
import inspect
import sys

import busio
import pytest

import ledlint

if sys.platform != "win32":
    import smbus2
    from smbus2 import i2c_msg

# The IS31FL3741A's ID register holds its address byte, and page 0 has PWM values that can be read.
CHIP, NOBODY, ID = 0x30, 0x31, 0xFC


@pytest.fixture
def sim():
    return ledlint.Simulator(chip=["is31fl3741a@30", "ltc3209"])


@pytest.fixture
def traffic(sim, tmp_path):
    def lines():
        sim.save(tmp_path / "a.buslog")
        return [line for line in (tmp_path / "a.buslog").read_text().splitlines() if line[0] in "WR"]

    return lines


def error_number(function, *arguments):
    with pytest.raises(OSError) as raised:
        function(*arguments)
    return raised.value.errno


def parameters(function):
    return [(each.name, each.kind, each.default) for each in inspect.signature(function).parameters.values()]


@pytest.mark.posix
def test_smbus_has_every_method_of_smbus2(sim):
    real = {name: each for name, each in vars(smbus2.SMBus).items() if callable(each) and name[0] != "_"}
    assert len(real) > 15
    for name, method in real.items():
        assert parameters(getattr(type(sim.smbus()), name)) == parameters(method), name
    assert sim.smbus().funcs & smbus2.I2cFunc.SMBUS_I2C_BLOCK


@pytest.mark.parametrize("name", ["scan", "try_lock", "unlock", "deinit", "writeto", "readfrom_into"])
def test_busio_has_the_signatures_of_blinka(name, sim):
    assert parameters(getattr(type(sim.busio()), name)) == parameters(getattr(busio.I2C, name))


def test_smbus_calls_are_framed_as_the_specification_says(sim, traffic):
    bus = sim.smbus()
    bus.write_quick(CHIP)
    bus.write_word_data(CHIP, 0x00, 0x1234)
    assert bus.read_word_data(CHIP, 0x00) == 0x1234
    bus.write_block_data(CHIP, 0x04, [7, 8])
    assert bus.read_block_data(CHIP, 0x04) == [7, 8]
    bus.write_i2c_block_data(CHIP, 0x08, [0x1FF, 9])
    assert bus.read_i2c_block_data(CHIP, 0x08, 2) == [0xFF, 9]
    bus.write_byte(CHIP, ID)
    assert bus.read_byte(CHIP) == 0x60
    assert traffic() == [
        "W 30",
        "W 30 00 34 12",
        "W 30 00 ; R 30 34 12",
        "W 30 04 02 07 08",
        "W 30 04 ; R 30 02 07 08",
        "W 30 08 FF 09",
        "W 30 08 ; R 30 FF 09",
        "W 30 FC",
        "R 30 60",
    ]


@pytest.mark.posix
def test_smbus_limits_and_errors(sim):
    bus = sim.smbus()
    with pytest.raises(ValueError, match="32 bytes"):
        bus.write_i2c_block_data(CHIP, 0, [0] * 33)
    with pytest.raises(ValueError, match="32 bytes"):
        bus.read_i2c_block_data(CHIP, 0, 33)
    with pytest.raises(TypeError):
        bus.write_byte_data(CHIP, 0, 0.5)
    assert error_number(bus.read_byte_data, NOBODY, 0) == error_number(bus.read_byte, 0x1B) == 121
    assert error_number(bus.write_quick, 0xA0) == errno.EINVAL
    assert error_number(bus.i2c_rdwr, *[i2c_msg.write(CHIP, [0])] * 43) == errno.EINVAL
    assert error_number(bus.read_block_data, CHIP, 0) == 71
    with bus:
        pass
    with pytest.raises(TypeError):
        bus.write_quick(CHIP)


@pytest.mark.posix
def test_i2c_rdwr_has_no_block_limit_and_fills_its_reads(sim):
    bus, read = sim.smbus(), i2c_msg.read(CHIP, 180)
    bus.i2c_rdwr(i2c_msg.write(CHIP, [0, *range(180)]))
    bus.i2c_rdwr(i2c_msg.write(CHIP, [0]), read)
    assert list(read) == list(range(180))


def test_busio_needs_its_lock_and_takes_slices(sim, traffic):
    i2c, buffer = sim.busio(), bytearray(b"\x09\xfc\x09\x09")
    with pytest.raises(RuntimeError, match="lock"):
        i2c.writeto(CHIP, b"")
    assert (i2c.try_lock(), i2c.try_lock()) == (True, False)
    i2c.writeto_then_readfrom(CHIP, buffer, buffer, out_start=1, out_end=2, in_start=2, in_end=3)
    assert buffer == b"\x09\xfc\x60\x09"
    i2c.writeto(CHIP, array.array("H", [0x0101, 0x0202]), start=1)
    assert traffic() == ["W 30 FC ; R 30 60", "W 30 02 02"]
    assert (i2c.scan(), i2c.probe(CHIP), i2c.probe(NOBODY)) == ([0x1B, CHIP], True, False)
    assert error_number(i2c.writeto, NOBODY, b"") == errno.ENODEV
    assert error_number(i2c.readfrom_into, 0x1B, buffer) == errno.ENODEV
    with pytest.raises(TypeError):
        i2c.writeto(CHIP, [0])
    i2c.deinit()
    with pytest.raises(ValueError, match="deinitialized"):
        i2c.try_lock()


def test_machine_counts_acknowledges_and_can_leave_out_the_stop(sim, traffic):
    i2c, buffer = sim.machine(), bytearray(2)
    assert i2c.writevto(CHIP, [b"\x00", b"", b"\x01\x02"]) == 3
    assert i2c.writeto(CHIP, b"\x00", False) == 1
    assert i2c.readfrom(CHIP, 2) == b"\x01\x02"
    sim.nack(byte=3)
    assert i2c.writeto(CHIP, b"\x00\x05\x06\x07") == 2
    i2c.readfrom_mem_into(CHIP, 0x00, buffer)
    assert buffer == b"\x05\x02"
    i2c.writeto_mem(CHIP, 0x0102, b"\x03", addrsize=16)
    assert traffic()[1:] == [
        "W 30 00 ; R 30 01 02",
        "W 30 00 05 06!",
        "W 30 00 ; R 30 05 02",
        "W 30 01 02 03",
    ]
    assert error_number(i2c.writeto, NOBODY, b"") == error_number(i2c.readfrom, 0x1B, 1) == errno.ENODEV
    assert i2c.scan() == [0x1B, CHIP]


def test_the_primitives_of_soft_i2c_build_a_transfer(sim, traffic):
    i2c, first, second = sim.machine(), bytearray(1), bytearray(1)
    i2c.writeto_mem(CHIP, 0x00, b"\x01\x02")
    i2c.start()
    assert (i2c.write(b"\x60"), i2c.write(b"\x00")) == (1, 1)
    i2c.start()
    assert i2c.write(b"\x61") == 1
    i2c.readinto(first, False)
    i2c.readinto(second)
    i2c.stop()
    i2c.start()
    assert i2c.write(b"\x62\x00") == 0
    i2c.stop()
    assert first + second == b"\x01\x02"
    assert traffic()[1:] == ["W 30 00 ; R 30 01 02", "W 31!"]


def test_an_ltc3209_applies_nothing_until_a_stop(sim):
    def main_ma():
        outputs = sim.state().outputs
        return outputs[outputs.name == "MAIN"].current_ma.item()

    i2c = sim.machine()
    i2c.writeto(0x1B, b"\xff\x00\x00", False)
    sim.sleep(0.001)
    assert main_ma() == 0
    i2c.writeto(CHIP, b"")
    assert main_ma() == pytest.approx(28, rel=0.05)
