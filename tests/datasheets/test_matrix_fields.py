"""What each code of each field of the matrix chips means, and which bits are in no field."""

from typing import NamedTuple

import pytest

from datasheets.driver import MatrixDriver

UNPAGED = (0xF0, 0xF1)


class Field(NamedTuple):
    """`meanings` is by code, with None for one that is not allowed. `phrase` is what `decode` says of each.

    `setting` is its path in the settings of `state`, whose `values` are the meanings unless given.
    """

    chip: str
    register: int
    lowest_bit: int
    phrase: str
    meanings: list
    setting: str = ""
    values: list | None = None

    def __str__(self):
        return f"{self.chip}-{self.register:02X}h-D{self.lowest_bit}"


def flag(chip, register, bit, phrase, setting=""):
    return Field(chip, register, bit, phrase, ["off", "on"], setting, [False, True])


def shutdown(chip, register):
    return Field(chip, register, 0, "{}", ["shutdown", "running"], "shutdown", [True, False])


def pulls(chip, register, bit, name, setting, kilohms, all_the_time=()):
    texts = [
        f"{each:g} kOhm" + " all the time" * (code in all_the_time) for code, each in enumerate(kilohms, 1)
    ]
    ohms = [0, *(1000 * each for each in kilohms)]
    return Field(chip, register, bit, f"{name} {{}}".strip(), ["none", *texts], setting, ohms)


def scan(chip, lines):
    texts = [each and ("none" if each == 1 else f"SW1-{each}") for each in lines]
    return Field(chip, 0x00, 4, "scan {}", texts, "scan_lines", lines)


def padded(meanings, length):
    return [*meanings, *[None] * (length - len(meanings))]


BYTES = list(range(256))
FRAMES, PAGES = [1, 2, 3, 4, 5, 6, 7, 8], [0, 1, 2, 3, 4, 5, 6, 7]
FADES_MS = [26, 52, 104, 208, 416, 832, 1664, 3328]
USUAL_KILOHMS = [0.5, 1, 2, 4, 8, 16, 32]
RAMPS_S = [0.21, 0.42, 0.84, 1.68, 3.36, 6.72, 13.44, 26.88]


def is31fl3731(chip="is31fl3731"):
    yield Field(chip, 0x00, 3, "{}", ["picture", "auto play", "audio play", "audio play"], "mode")
    yield Field(chip, 0x00, 0, "start at frame {}", FRAMES, "auto_play.start_page", PAGES)
    yield Field(chip, 0x01, 0, "frame {}", FRAMES, "shown_page", PAGES)
    yield Field(chip, 0x02, 4, "loops {}", ["endless", 1, 2, 3, 4, 5, 6, 7], "auto_play.loops")
    yield Field(chip, 0x02, 0, "frames {}", [8, 1, 2, 3, 4, 5, 6, 7], "auto_play.frames")
    yield Field(chip, 0x03, 0, "{} ms a frame", [704, *range(11, 694, 11)], "auto_play.delay_ms")
    yield Field(chip, 0x05, 5, "PWM of {}", ["each frame", "frame 1"], "common_pwm", [False, True])
    yield flag(chip, 0x05, 3, "blink {}", "blinking")
    yield Field(chip, 0x05, 0, "period {} ms", [0, 270, 540, 810, 1080, 1350, 1620, 1890], "blink_period_ms")
    yield flag(chip, 0x06, 0, "{}", "audio_modulation")
    yield Field(chip, 0x08, 4, "fade out {} ms", FADES_MS, "breath.fade_out_ms")
    yield Field(chip, 0x08, 0, "fade in {} ms", FADES_MS, "breath.fade_in_ms")
    yield flag(chip, 0x09, 4, "breathing {}", "breathing")
    yield Field(chip, 0x09, 0, "dark for {} ms", [3.5, 7, 14, 28, 56, 112, 224, 448], "breath.dark_ms")
    yield shutdown(chip, 0x0A)
    yield Field(chip, 0x0B, 4, "{}", ["slow", "fast"])
    yield flag(chip, 0x0B, 3, "AGC {}", "agc")
    yield Field(chip, 0x0B, 0, "gain {} dB", [0, 3, 6, 9, 12, 15, 18, 21], "audio_gain_db")
    yield Field(chip, 0x0C, 0, "{} us", [11776, *range(46, 11731, 46)], "audio_sample_us")
    yield flag(chip, 0xC2, 4, "{}", "deghost")


def is31fl3733(chip="is31fl3733"):
    yield shutdown(chip, 0x00)
    yield flag(chip, 0x00, 1, "breathing {}", "breathing")
    yield flag(chip, 0x00, 2, "open/short detection {}")
    yield Field(chip, 0x00, 6, "SYNC {}", ["off", "master", "slave", "off"], "sync")
    yield Field(chip, 0x01, 0, "", BYTES, "gcc")
    for mode, first in (("abm1", 0x02), ("abm2", 0x06), ("abm3", 0x0A)):
        yield Field(chip, first, 5, "fade in {} s", RAMPS_S, f"{mode}.t1_s")
        yield Field(chip, first, 1, "hold {} s", padded([0, *RAMPS_S], 16), f"{mode}.t2_s")
        yield Field(chip, first + 1, 5, "fade out {} s", RAMPS_S, f"{mode}.t3_s")
        yield Field(chip, first + 1, 1, "off {} s", padded([0, *RAMPS_S, 53.76, 107.52], 16), f"{mode}.t4_s")
        yield Field(chip, first + 2, 6, "end {}", ["off", "on", None, None], f"{mode}.end")
        yield Field(chip, first + 2, 4, "begin at {}", ["T1", "T2", "T3", "T4"], f"{mode}.begin")
        loops = ["endless", *range(256, 4096, 256)]
        yield Field(chip, first + 2, 0, "loops {} x 256", BYTES[:16], f"{mode}.loops", loops)
        yield Field(chip, first + 3, 0, "loops + {}", BYTES, f"{mode}.loops", ["endless", *BYTES[1:]])
    for part in (chip, "is31fl3736"):
        yield pulls(part, 0x0F, 0, "", "pull_up_ohm", USUAL_KILOHMS)
        yield pulls(part, 0x10, 0, "", "pull_down_ohm", USUAL_KILOHMS)
    for bit, name in enumerate(["open", "short", "breath", "auto clear"]):
        yield flag(chip, 0xF0, bit, name + " {}")
    yield Field(chip, 0x0E, 0, "{}", padded(["load the breath times"], 256))
    yield flag(chip, 0xE0, 0, "{}")
    stopped = [f"only SW{line}" for line in range(1, 13)]
    yield Field(chip, 0xE1, 0, "{}", ["scanning", *stopped, "undefined", "undefined", "undefined"])
    yield Field(chip, 0xE2, 0, "CS {}", BYTES[:8])
    yield Field(chip, 0xE3, 4, "band gap {}", BYTES[:16])
    yield Field(chip, 0xE3, 0, "oscillator {}", BYTES[:16])
    yield Field("is31fl3733b", 0x00, 3, "PWM {} kHz", padded([8.4, 4.2, 26.7, 2.1, 1.05], 8), "pwm_khz")
    yield pulls("is31fl3733b", 0x0F, 0, "", "pull_up_ohm", [0.5, 0.5, 3, 4, 8, 16, 32], (3, 4, 5, 6))
    yield pulls("is31fl3733b", 0x10, 0, "", "pull_down_ohm", [0.5, 0.5, 3, 68, 8, 16, 32], (3, 4, 5, 6))


def scaled(chip, last_detection):
    yield shutdown(chip, 0x00)
    yield Field(chip, 0x00, 1, "detection {}", ["off", "open", "short", last_detection], "detection")
    yield Field(chip, 0x00, 3, "logic levels {} V", ["1.4/0.4", "2.4/0.6"], "logic_high_v", [1.4, 2.4])
    yield Field(chip, 0x01, 0, "", BYTES, "gcc")


def is31fl3741a(chip="is31fl3741a"):
    yield from scaled(chip, "open")
    yield scan(chip, [9, 8, 7, 6, 5, 4, 3, 2, 1, 9, 9, 9, 9, 9, 9, 9])
    yield pulls(chip, 0x02, 4, "SW pull-down", "pull_down_ohm", USUAL_KILOHMS)
    yield pulls(chip, 0x02, 0, "CS pull-up", "pull_up_ohm", USUAL_KILOHMS)
    rates = {0b0000: 29, 0b0011: 3.6, 0b0111: 1.8, 0b1011: 0.9}
    yield Field(chip, 0x36, 0, "{} kHz", [rates.get(code) for code in range(16)], "pwm_khz")
    for bit, name in ((0, "open"), (1, "short"), (4, "auto clear")):
        yield flag(chip, 0xF0, bit, name + " {}")


def is31fl3743a(chip="is31fl3743a"):
    yield from scaled(chip, "off")
    yield scan(chip, padded([11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1], 16))
    yield Field(chip, 0x02, 7, "phase delay {} degrees", [0, 180], "phase_delay", [False, True])
    yield pulls(chip, 0x02, 4, "SW pull-down", "pull_down_ohm", [0.5, 1, 2, 1, 2, 4, 8], (4, 5, 6, 7))
    yield pulls(chip, 0x02, 0, "CS pull-up", "pull_up_ohm", [0.5, 1, 2, 1, 2, 4, 8], (4, 5, 6, 7))
    yield Field(chip, 0x24, 2, "above {} C", [140, 120, 100, 90], "roll_off_c")
    yield Field(chip, 0x24, 0, "current {}%", [100, 75, 55, 30], "roll_off_percent")
    yield Field(chip, 0x25, 6, "SYNC {}", ["off", "off", "slave", "master"], "sync")
    yield flag(chip, 0x25, 4, "spread {}", "spread_spectrum")
    yield Field(chip, 0x25, 2, "range +-{}%", [5, 15, 24, 34], "spread_percent")
    yield Field(chip, 0x25, 0, "cycle {} us", [1980, 1200, 820, 660], "spread_cycle_us")
    yield flag(chip, 0xE0, 0, "{}")
    yield Field(chip, 0xE2, 0, "undocumented code {}", BYTES)


def snled27351(chip="snled27351"):
    yield shutdown(chip, 0x00)
    yield Field(chip, 0x13, 0, "code {}", BYTES)
    yield Field(chip, 0x14, 0, "CB1-{}", padded([12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1], 256), "scan_lines")
    yield flag(chip, 0x15, 2, "phase delay {}", "phase_delay")
    yield flag(chip, 0x16, 7, "driving {}")
    yield flag(chip, 0x16, 6, "sinking {}")
    for register in (0x17, 0x19):
        yield flag(chip, register, 7, "open {}")
        yield flag(chip, register, 6, "short {}")
    yield Field(chip, 0x18, 0, "code {}", BYTES)
    yield Field(chip, 0x1A, 1, "{}", ["awake", "asleep"], "asleep", [False, True])


FIELDS = [*is31fl3731(), *is31fl3733(), *is31fl3741a(), *is31fl3743a(), *snled27351()]


def written(field, values):
    driver = MatrixDriver(field.chip).select(1)
    if field.chip == "is31fl3733" and field.register in (0xE1, 0xE2, 0xE3):
        driver.set(0xE0, 0x01)
    for value in values:
        driver.write(None if field.register in UNPAGED else driver.function_page, field.register, value)
    return driver


def mask(field):
    return len(field.meanings) - 1 << field.lowest_bit


def allowed(field):
    return [code for code, meaning in enumerate(field.meanings) if meaning is not None]


@pytest.mark.parametrize("field", [each for each in FIELDS if each.phrase], ids=str)
def test_decode_gives_the_meaning_of_each_code_whatever_the_other_bits(field):
    codes = allowed(field)
    values = [code << field.lowest_bit | others for others in (0, 0xFF ^ mask(field)) for code in codes]
    rows = written(field, values).accesses()[-len(values) :]
    for code, row in zip(codes * 2, rows, strict=True):
        assert field.phrase.format(field.meanings[code]) in row["text"].split(", ")


@pytest.mark.parametrize("field", [each for each in FIELDS if each.setting], ids=str)
def test_state_gives_the_meaning_of_each_code(field):
    codes = allowed(field)
    # A long table is a formula, and the breath modes share their tables.
    if len(codes) > 16 or field.setting.startswith(("abm2", "abm3")):
        codes = [codes[0], codes[1], codes[-1]]
    for code in codes:
        driver = written(field, [code << field.lowest_bit])
        if field.setting.startswith("abm"):
            driver.set(0x0E, 0x00)
        found = driver.state()["settings"]
        for key in field.setting.split("."):
            found = found[key]
        assert found == pytest.approx((field.values or field.meanings)[code])


@pytest.mark.parametrize("field", [each for each in FIELDS if None in each.meanings], ids=str)
def test_the_codes_that_are_not_allowed(field):
    def reserved(codes):
        return written(field, [code << field.lowest_bit for code in codes]).breaches().get("reserved-code", 0)

    others = set(range(len(field.meanings))) - set(allowed(field))
    assert (reserved(allowed(field)), reserved(others)) == (0, len(others))


# The unused bits of the SNLED27351, and of the test registers from E0h on, are not held to be 0.
DOCUMENTED = {
    (each.chip, each.register): each
    for each in FIELDS
    if each.chip in ("is31fl3731", "is31fl3733", "is31fl3741a", "is31fl3743a")
    and each.register not in range(0xE0, 0xE4)
}


@pytest.mark.parametrize(("chip", "register"), DOCUMENTED, ids=lambda each: str(each))
def test_a_1_in_any_bit_outside_the_fields_is_reported(chip, register):
    def breaches(values):
        found = written(DOCUMENTED[chip, register], values).breaches()
        return found.get("reserved-bits", 0) + found.get("b-only", 0)

    used = sum(mask(each) for each in FIELDS if (each.chip, each.register) == (chip, register))
    unused = [1 << bit for bit in range(8) if not used >> bit & 1]
    assert (breaches([used]), breaches(unused)) == (0, len(unused))


@pytest.mark.parametrize(
    ("chip", "names"),
    [("is31fl3733", {0: "IO", 1: "IS", 2: "IAB", 3: "IAC"}), ("is31fl3741a", {0: "IO", 1: "IS", 4: "IAC"})],
)
def test_interrupt_masks(chip, names):
    def enabled(bit):
        return MatrixDriver(chip).select(1).send(0xF0, 1 << bit).state()["settings"]["interrupts"]

    assert [enabled(bit) for bit in range(5)] == [[names[bit]] if bit in names else [] for bit in range(5)]


@pytest.mark.parametrize(
    ("chip", "page", "register", "texts"),
    [
        ("is31fl3731", 0x0B, 0x07, {0x00: "frame 1, movie not finished", 0x17: "frame 8, movie finished"}),
        ("is31fl3731", 0x0B, 0x07, {0xE9: "frame 2, movie not finished"}),
        ("is31fl3733", None, 0xF1, {1: "open LED", 2: "shorted LED", 4: "ABM-1 finished"}),
        ("is31fl3733", None, 0xF1, {8: "ABM-2 finished", 16: "ABM-3 finished"}),
        ("is31fl3741a", None, 0xF1, {1: "open LED", 2: "shorted LED"}),
        ("is31fl3741a", None, 0xFC, {0x60: "address 30h", 0xFF: "address 7Fh"}),
        ("snled27351", 3, 0x11, {0x8A: "SNLED27351", 0xFF: "another chip"}),
        ("snled27351", 3, 0x12, {0xFE: "normal", 0x01: "hot"}),
    ],
)
def test_status_registers(chip, page, register, texts):
    driver = MatrixDriver(chip).select(1)
    for value in texts:
        driver.read(page, register, value)
    assert [row["text"] for row in driver.accesses()[-len(texts) :]] == list(texts.values())


def test_the_breath_mode_of_an_is31fl3733_led():
    leds = MatrixDriver("is31fl3733").write(2, 0x00, 0b00, 0b01, 0b10, 0b11, 0xFC).outputs()
    assert [leds[f"SW1/CS{column}"]["mode"] for column in range(1, 6)] == [
        "PWM",
        "ABM-1",
        "ABM-2",
        "ABM-3",
        "PWM",
    ]


@pytest.mark.parametrize(("pfs", "seconds"), [(0, 26.88), (1, 53.76), (2, 8.96), (3, 107.52), (4, 215.04)])
def test_the_is31fl3733b_breathes_at_the_pace_of_its_pwm(pfs, seconds):
    driver = MatrixDriver("is31fl3733b").set(0x00, pfs << 3).set(0x02, 0b111 << 5).set(0x0E, 0x00)
    assert driver.state()["settings"]["abm1"]["t1_s"] == pytest.approx(seconds)
    assert f"fade in {seconds} s" in driver.accesses()[-2]["text"]
