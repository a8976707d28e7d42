"""Random traffic, legal or not, through every command and both hosts."""

import random
from collections import Counter

import pytest

from in_sigrok import decoder
from support import InMemory, accesses, checked
from synth import FAST, MHZ, MS, STANDARD, US, I2cTiming, Matrix, SemPulse

RATE = 8 * MHZ


def sempulse(chooser):
    wave = SemPulse(asleep=chooser.random() < 0.5)
    wave.write(5, 3)
    for _ in range(40):
        if chooser.random() < 0.8:
            wave.write(chooser.choice([0, 1, 1, 2, 9, 9, 10, 6, 3]), chooser.choice([0, 4, 7, 20, 63]))
            wave.wait(chooser.choice([0, 0, 6, 30]) * MS)
        else:
            wave.set("SPIF", 0, chooser.choice([0.3, 2, 300, 11000]) * US)
            wave.set("SPIF", 1, chooser.choice([0.3, 2, 300, 600, 2000, 6000]) * US)
    wave.wait(12 * MS)
    return wave, "sempulse", {}


def i2c(chooser, name):
    pins = ["CAMHL"] if name == "ltc3209" else ["SDB", "IICRST"]
    wave = Matrix(**{pin: chooser.randrange(2) for pin in pins})
    wave.address = 0x1B if name == "ltc3209" else 0x50
    values = [0, 0, 1, 2, 3, 5, 0x0E, 0x11, 0x18, 0x41, 0x80, 0xBF, 0xC5, 0xF0, 0xF1, 0xFD, 0xFE, 0xFF]
    wave.send(0xFE, 0xC5, 0x00)
    for _ in range(60):
        step, data = chooser.randrange(12), chooser.choices(values, k=chooser.randrange(5))
        if step < 6:
            wave.send(*data, stop=step > 0, acked=chooser.choice([None] * 8 + [0, 2]))
        elif step < 8:
            wave.page(chooser.randrange(4))
        elif step == 8:
            wave.fetch(chooser.choice(values), *data)
        elif step == 9:
            wave.set(chooser.choice(pins), chooser.randrange(2), 5 * US)
        elif step == 10:
            wave.timing = chooser.choice([FAST, STANDARD, I2cTiming(low=375, high=375, su_dat=125)])
        else:
            wave.write(0x68, *data)
    wave.write(0x68)
    return wave, name, {"chip": f"{name}@{wave.address:02X}"}


def traffic(seed):
    chooser = random.Random(seed)
    return i2c(chooser, ["ltc3209", "is31fl3733"][seed % 3]) if seed % 3 < 2 else sempulse(chooser)


@pytest.mark.parametrize("seed", range(15))
def test_every_command_copes_and_sigrok_agrees(seed, cli, sigrok, tmp_path):
    wave, name, options = traffic(seed)
    path, flags = wave.save(tmp_path / "a.sr", RATE), [f"--chip={chip}" for chip in options.values()]
    for command in (
        ["decode"],
        ["state"],
        ["state", "--at", "1ms"],
        ["diff", path],
        ["check"],
        ["report", "-o", tmp_path / "a.html"],
    ):
        result = cli(*command, path, *flags)
        assert result.returncode in (0, 1) or "nothing was compared" in result.stderr, command

    stack = decoder(name, wave.first, **({"address": f"{wave.address:02X}"} if options else {}))
    ours, theirs = Counter(), Counter()
    for each in checked(wave, RATE, **options).findings:
        ours[each.rule, each.severity] += each.count
    for each in sigrok.packets(path, stack, "FINDING"):
        theirs[each["rule"], each["severity"]] += each["count"]
    assert theirs == ours
    told = [
        (value, each["applied"]) for each in sigrok.packets(path, stack, "ACCESS") for value in each["data"]
    ]
    assert Counter(told) == Counter((row["value"], row["applied"]) for row in accesses(wave, RATE, **options))


@pytest.mark.parametrize("seed", range(9))
def test_the_size_of_the_blocks_makes_no_difference(seed, monkeypatch):
    wave, _, options = traffic(seed)
    whole = checked(wave, RATE, **options), accesses(wave, RATE, **options)
    monkeypatch.setattr("ledlint.buses.blocks._BLOCK_ROWS", 1)
    in_pieces = InMemory(wave.first, RATE, wave.rows(RATE), block_rows=37)
    assert (checked(in_pieces, **options), accesses(in_pieces, **options)) == whole
