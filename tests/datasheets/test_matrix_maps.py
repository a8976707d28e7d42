"""Where the matrix chips are, which registers they have, and which LED each register belongs to."""

import pytest

from datasheets.driver import MATRICES, WITHOUT_LOCK, MatrixDriver, ask, family
from ledlint import LedlintError, state


def spans(text):
    """The numbers in text like "00-17 1A"."""
    bounds = ([int(end, 16) for end in span.split("-")] for span in text.split())
    return [number for ends in bounds for number in range(ends[0], ends[-1] + 1)]


ADDRESSES = {
    "is31fl3731": "74-77",
    "is31fl3733": "50-5F",
    "is31fl3733b": "50-5F",
    "is31fl3736": "50-5F",
    "is31fl3736b": "50-5F",
    "is31fl3737": "50 55 5A 5F",
    "is31fl3737b": "50 55 5A 5F",
    "is31fl3741a": "30-33",
    "is31fl3743a": "20-2F",
    "snled27351": "74-77",
}
# For each page, the registers that can be written and those that can be read. None stands for those that are
# there on any page, but for FDh and FEh. The IS31FL3743A's E0h and E2h are from Framework's driver.
MAPS = {
    "is31fl3731": {**dict.fromkeys(range(8), ("00-B3", "00-B3")), 0x0B: ("00-06 08-0C C2", "00-0C C2")},
    "is31fl3733": {
        0: ("00-17", "18-47"),
        1: ("00-BF", ""),
        2: ("00-BF", ""),
        3: ("00-10 E0-E3", "11 E0-E3"),
        None: ("F0", "F1"),
    },
    "is31fl3741a": {
        0: ("00-B3", "00-B3"),
        1: ("00-AA", "00-AA"),
        2: ("00-B3", "00-B3"),
        3: ("00-AA", "00-AA"),
        4: ("00-02 36 3F", "00-2F 36"),
        None: ("F0", "F0 F1 FC"),
    },
    "is31fl3743a": {
        0: ("01-C6", "01-C6"),
        1: ("01-C6", "01-C6"),
        2: ("00-02 24 25 2F E0 E2", "00-25 E0 E2"),
        None: ("", "FC"),
    },
    "snled27351": {
        0: ("00-17", "00-47"),
        1: ("00-BF", "00-BF"),
        3: ("00 13-1A", "00 11-1A"),
        4: ("00-0B", "00-0B"),
    },
}
# Each register that has a known value after power-up, by page; 00h unless the second table says otherwise.
KNOWN_AT_POWER_UP = {
    "is31fl3731": {0x0B: "00-06 08-0C C2"},
    "is31fl3733": {0: "00-47", 1: "00-BF", 2: "00-BF", 3: "00-0D 0F 10", None: "F0"},
    "is31fl3741a": {0: "00-B3", 1: "00-AA", 2: "00-B3", 3: "00-AA", 4: "00-2F 36", None: "F0"},
    "is31fl3743a": {0: "01-C6", 1: "01-C6", 2: "00-25"},
    "snled27351": {4: "00-0B"},
}
DEFAULTS = {
    "is31fl3741a": {(4, 0x02): 0b0101_0101},
    "is31fl3743a": {(2, 0x02): 0b0011_0011},
    "snled27351": {(4, line): 0xCC for line in range(12)},
}


@pytest.mark.parametrize("chip", ADDRESSES)
def test_addresses(chip):
    log = "".join(f"W {address:02X} FE C5\nW {address:02X} FD 01\n" for address in range(0x08, 0x78))
    devices = ask("check", log, "--chip", chip)["captures"][0]["devices"]
    assert [each["address"] for each in devices if each["chip"] == chip] == spans(ADDRESSES[chip])


@pytest.mark.parametrize("chip", ADDRESSES)
def test_an_address_that_the_pins_cannot_give_is_refused(chip):
    with pytest.raises(LedlintError, match="chip"):
        state("unread.buslog", chip=f"{chip}@{spans(ADDRESSES[chip])[-1] + 1:02X}", config=False)


@pytest.mark.parametrize("chip", MAPS)
def test_pages(chip):
    def is_reserved(page):
        return "reserved-page" in MatrixDriver(chip).select(1).select(page).breaches()

    assert {page for page in range(13) if not is_reserved(page)} == set(MAPS[chip]) - {None}


@pytest.mark.parametrize("chip", MAPS)
@pytest.mark.parametrize("op", ["write", "read"])
def test_which_registers_can_be_written_and_read(chip, op):
    driver = MatrixDriver(chip)
    for page in set(MAPS[chip]) - {None}:
        for register in range(0xFD):
            # 01h opens the IS31FL3733's test registers. Its time update takes 00h, and a reset takes AEh.
            getattr(driver, op)(page, register, {0x0E: 0x00, 0x2F: 0xAE, 0x3F: 0xAE}.get(register, 0x01))
            # A reset may have changed the page.
            if register in (0x2F, 0x3F):
                driver.select(int(not page))
    rows = [row for row in driver.accesses() if row["register"] < 0xFD]
    expected = {(page, each) for page, both in MAPS[chip].items() for each in spans(both[op == "read"])}
    assert {(row["page"], row["register"]) for row in rows if row["applied"]} == expected


@pytest.mark.parametrize("chip", MAPS)
def test_defaults(chip):
    known = KNOWN_AT_POWER_UP[chip].items()
    zeros = {(page, register): 0x00 for page, text in known for register in spans(text)}
    assert MatrixDriver(chip).select(1).registers() == zeros | DEFAULTS.get(chip, {})


@pytest.mark.parametrize(("chip", "register"), [("is31fl3741a", 0x3F), ("is31fl3743a", 0x2F)])
def test_only_aeh_resets(chip, register):
    def gcc_after(key):
        return MatrixDriver(chip).set(0x01, 0x42).set(register, key).state()["settings"]["gcc"]

    assert [gcc_after(key) for key in (0xAD, 0xAE, 0xAF)] == [0x42, 0x00, 0x42]


def test_reading_11h_resets_the_is31fl3733():
    assert MatrixDriver("is31fl3733").set(0x01, 0x42).read(3, 0x11, 0).state()["settings"]["gcc"] == 0x00


@pytest.mark.parametrize("chip", sorted(set(MATRICES) - set(WITHOUT_LOCK)))
def test_only_c5h_unlocks_and_only_once(chip):
    def page_after(*writes):
        driver = MatrixDriver(chip).select(0)
        for write in writes:
            driver.send(*write)
        return driver.state()["settings"]["page"]

    assert [page_after((0xFE, key), (0xFD, 1)) for key in (0xC4, 0xC5, 0xC6)] == [0, 1, 0]
    assert page_after((0xFE, 0xC5), (0xFD, 1), (0xFD, 2)) == 1
    assert page_after((0xFE, 0xC5), (0xFE, 0x00), (0xFD, 1)) == 0


@pytest.mark.parametrize(
    ("chip", "page", "register", "value"),
    [("is31fl3741a", None, 0xFC, 0x60), ("is31fl3743a", None, 0xFC, 0x40), ("snled27351", 3, 0x11, 0x8A)],
)
def test_ids(chip, page, register, value):
    def is_wrong(answer):
        return "wrong-id" in MatrixDriver(chip).select(1).read(page, register, answer).breaches()

    assert [is_wrong(value + step) for step in (-2, 0, 2)] == [True, False, True]


@pytest.mark.parametrize(("register", "value"), [(0x13, 0xAA), (0x16, 0xC0)])
def test_the_settings_that_tell_an_snled27351_from_an_is31fl3731(register, value):
    def chips(byte):
        report = ask("check", f"W 74 FD 03\nW 74 {register:02X} {byte:02X}")
        return [each["chip"] for each in report["captures"][0]["devices"]]

    assert (chips(value), chips(value + 1)) == (["snled27351"], [])


def leds(name, lines, columns, place):
    """Each LED's name and its place, which is a function of its line and column, counted from 0."""
    return {name.format(y + 1, x + 1): place(y, x) for y in range(lines) for x in range(columns)}


def dot_of_3741a(y, x):
    """Figure 8: CS1 to CS30 fill page 0 and go on in page 1, where CS31 to CS39 follow from 5Ah."""
    if x >= 30:
        return 1, 0x5A + 9 * y + x - 30
    return (0, 0x1E * y + x) if y < 6 else (1, 0x1E * (y - 6) + x)


SW_CS = "SW{}/CS{}"
OFFSETS_OF_3737 = (0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13)
# The page and register of each LED's PWM value.
PWM = {
    "is31fl3731": leds("C{}-{}", 9, 16, lambda y, x: (0, 0x24 + 0x10 * y + x)),
    "is31fl3733": leds(SW_CS, 12, 16, lambda y, x: (1, 0x10 * y + x)),
    "is31fl3736": leds(SW_CS, 12, 8, lambda y, x: (1, 0x10 * y + 2 * x)),
    "is31fl3737": leds(SW_CS, 12, 12, lambda y, x: (1, 0x10 * y + OFFSETS_OF_3737[x])),
    "is31fl3741a": leds(SW_CS, 9, 39, dot_of_3741a),
    "is31fl3743a": leds(SW_CS, 11, 18, lambda y, x: (0, 0x01 + 0x12 * y + x)),
    "snled27351": leds("CB{}/CA{}", 12, 16, lambda y, x: (1, 0x10 * y + x)),
}
PWM |= {chip + "b": PWM[chip] for chip in ("is31fl3733", "is31fl3736", "is31fl3737")}


@pytest.mark.parametrize(
    ("chip", "fact", "pages_further"),
    [*((chip, "pwm", 0) for chip in PWM), ("is31fl3741a", "scaling", 2), ("is31fl3743a", "scaling", 1)],
)
def test_the_byte_of_each_led(chip, fact, pages_further):
    values = {name: 1 + number % 251 for number, name in enumerate(PWM[chip])}
    driver = MatrixDriver(chip)
    for name, (page, register) in PWM[chip].items():
        driver.write(page + pages_further, register, values[name])
    assert {name: led[fact] for name, led in driver.outputs().items()} == values


def bits_in_pwm_order(chip, first):
    lowest = min(register for _, register in PWM[chip].values())
    return {name: divmod(8 * first + register - lowest, 8) for name, (_, register) in PWM[chip].items()}


# The register and bit of each LED, for each fact that has a bit.
BITS = {
    **{(chip, "on"): bits_in_pwm_order(chip, 0x00) for chip in PWM if "374" not in chip},
    ("is31fl3731", "blink"): bits_in_pwm_order("is31fl3731", 0x12),
    **{(chip, "open"): bits_in_pwm_order(chip, 0x18) for chip in ("is31fl3733", "snled27351")},
    **{(chip, "short"): bits_in_pwm_order(chip, 0x30) for chip in ("is31fl3733", "snled27351")},
    ("is31fl3741a", "open"): leds(SW_CS, 9, 39, lambda y, x: (0x03 + 5 * y + x // 8, x % 8)),
    ("is31fl3743a", "open"): leds(SW_CS, 11, 18, lambda y, x: (0x03 + 3 * y + x // 6, x % 6)),
}


@pytest.mark.parametrize(("chip", "fact"), BITS)
def test_the_bit_of_each_led(chip, fact):
    # The pattern repeats at no distance that a wrong table could shift it by.
    flags = {name: number**2 % 13 < 6 for number, name in enumerate(BITS[chip, fact])}
    values = {}
    for name, (register, bit) in BITS[chip, fact].items():
        values[register] = values.get(register, 0) | flags[name] << bit
    driver, page = MatrixDriver(chip), 0
    if family(chip) in ("is31fl3741a", "is31fl3743a"):
        page = driver.set(0x00, 0b011).wait(5000).function_page
    if fact == "blink":
        driver.set(0x05, 0x08)
    for register, value in values.items():
        (driver.write if fact in ("on", "blink") else driver.read)(page, register, value)
    assert {name: led[fact] for name, led in driver.outputs().items()} == flags


# The writes that light a chip: a page, a register and its values.
LIGHTING = {
    "is31fl3731": [*((frame, 0x00, *[0xFF] * 0xB4) for frame in (0, 7)), (0x0B, 0x0A, 0x01)],
    "is31fl3733": [(0, 0x00, 0xFF), (1, 0x00, 0xFF), (3, 0x00, 0x01, 0x80)],
    "is31fl3741a": [(0, 0x00, 0xFF), (2, 0x00, 0xFF), (4, 0x00, 0x01, 0x80)],
    "is31fl3743a": [(0, 0x01, 0xFF), (1, 0x01, 0xFF), (2, 0x00, 0x01, 0x80)],
    "snled27351": [(0, 0x00, 0xFF), (1, 0x00, 0xFF), (3, 0x14, 0x00), (3, 0x1A, 0x00), (3, 0x00, 0x01)],
}


@pytest.mark.parametrize(
    ("chip", "page", "last"),
    [
        (chip, page, spans(writable)[-1])
        for chip, pages in MAPS.items()
        for page, (writable, _) in pages.items()
        if page not in (None, MATRICES[chip][1]) and (chip != "is31fl3731" or page in (0, 7))
    ],
)
def test_a_burst_may_end_at_the_end_of_its_block_and_no_later(chip, page, last):
    def after_burst(length):
        # After good bursts to a lit chip, as in an animation, where a model may take less care.
        driver = MatrixDriver(chip)
        for step in LIGHTING[chip]:
            driver.write(*step)
        for _ in range(3):
            driver.write(page, last - 1, 0, 0)
        return driver.write(page, last - 1, *[1] * length)

    refusals = {"no-such-register", "read-only"}
    assert not refusals & set(after_burst(2).breaches())
    assert refusals & set(after_burst(3).breaches())
    assert [row["applied"] for row in after_burst(3).accesses()[-3:]] == [True, True, False]
    assert after_burst(3).registers() == after_burst(2).registers()


@pytest.mark.parametrize(("page", "fact"), [(0, "pwm"), (1, "scaling")])
def test_a_burst_from_00h_reaches_the_first_led_of_an_is31fl3743a_with_its_second_value(page, fact):
    assert MatrixDriver("is31fl3743a").write(page, 0x00, 0x11, 0x22).outputs()["SW1/CS1"][fact] == 0x22
