"""Legal traffic that leaves LEDs dark: each fault on every matrix driver, and its legal neighbours."""

from typing import NamedTuple

import pytest

import ledlint
from cases.symptoms import LAST_PWM, send_frames
from support import checked, faults
from synth import MS, US, SemPulse

NEW_RULES = ("not-set-up", "short-frame", "no-scaling", "unwritten-pwm")


class Part(NamedTuple):
    """The numbers are the datasheets'. A block is a page, its first register and its length."""

    name: str
    addresses: tuple
    function_page: int
    settings: tuple
    enables: tuple
    pwm: tuple
    has_lock: bool = True

    def select(self, address, page):
        return [f"W {address:02X} FE C5"] * self.has_lock + [f"W {address:02X} FD {page:02X}"]

    def fill(self, address, block, value, piece=256, most=256, missing=0):
        page, first, count = block
        lines = self.select(address, page)
        for start in range(0, count - missing, piece):
            length = min(piece, most, count - missing - start)
            lines.append(f"W {address:02X} {first + start:02X}" + f" {value:02X}" * length)
        return lines

    def configure(self, address):
        return self.select(address, self.function_page) + [
            f"W {address:02X} {each}" for each in self.settings
        ]

    def set_up(self, address=None, enables=None):
        address = self.addresses[0] if address is None else address
        lines = [line for block in self.pwm for line in self.fill(address, block, 0, piece=16)]
        lines += [line for block in enables or self.enables for line in self.fill(address, block, 0xFF)]
        return lines + self.configure(address)

    def frames(self, addresses=None, count=5, **how):
        return [
            line
            for frame in range(count)
            for address in addresses or self.addresses[:1]
            for block in self.pwm
            for line in self.fill(address, block, frame + 1, **how)
        ]


def _3733(name):
    return Part(name, (0x50, 0x5F), 3, ("01 80", "00 01"), ((0, 0, 24),), ((1, 0, 192),))


WIDE = Part(
    "is31fl3741a", (0x30, 0x33), 4, ("01 80", "00 01"), ((2, 0, 180), (3, 0, 171)), ((0, 0, 180), (1, 0, 171))
)
TALL = Part("is31fl3743a", (0x20, 0x2F), 2, ("01 80", "00 01"), ((1, 1, 198),), ((0, 1, 198),))
FAMILIES = [
    _3733("is31fl3733"),
    Part("is31fl3731", (0x74, 0x77), 0x0B, ("00 00 00", "0A 01"), ((0, 0, 18),), ((0, 0x24, 144),), False),
    Part("snled27351", (0x74, 0x77), 3, ("13 AA 00 04 C0", "00 01"), ((0, 0, 24),), ((1, 0, 192),), False),
    WIDE,
    TALL,
]
VARIANTS = [_3733(f"is31fl37{name}") for name in ("33b", "36", "36b", "37", "37b")]
each_family = pytest.mark.parametrize("part", FAMILIES, ids=lambda part: part.name)
each_part = pytest.mark.parametrize("part", FAMILIES + VARIANTS, ids=lambda part: part.name)


@pytest.fixture
def check(tmp_path):
    """The severity and the message of each finding of these rules, by the rule's name."""

    def run(part, lines, **options):
        path = tmp_path / "a.buslog"
        path.write_text("\n".join(["# buslog 1", *lines, ""]))
        if part:
            used = [each for each in part.addresses if any(f"W {each:02X} " in line for line in lines)]
            options["chip"] = [f"{part.name}@{address:02X}" for address in used]
        found = {each.rule.partition(".")[2]: each for each in findings_of(path, **options)}
        return {name: f"{each.severity}: {each.message}" for name, each in found.items() if name in NEW_RULES}

    return run


def findings_of(path, **options):
    return list(ledlint.check(path, config=False, **options).findings.itertuples())


def warnings(found):
    return [text for text in found.values() if not text.startswith("note")]


@each_part
def test_a_whole_driver_has_no_finding(part, check):
    lines = part.set_up() + part.set_up(part.addresses[1]) + part.frames(part.addresses, piece=31)
    assert check(part, lines) == check(part, lines, from_reset=True) == {}


@each_part
def test_a_chip_is_left_out_of_the_set_up(part, check):
    found = check(part, part.set_up() + part.frames(part.addresses))["not-set-up"]
    assert found.startswith(f"warning: {part.addresses[1]:02X}h")
    assert f"The chip at {part.addresses[0]:02X}h was set up" in found


@each_family
def test_a_chip_that_was_never_set_up_need_not_be_named(part, check):
    for lines in (part.set_up() + part.frames(part.addresses), ["W 00!"] * 6 + part.frames()):
        assert check(None, lines)["not-set-up"].startswith("warning")


@each_family
def test_the_first_chip_may_have_been_set_up_just_before_the_capture(part, check):
    lines = part.set_up(part.addresses[1]) + part.frames(part.addresses)
    assert check(part, lines)["not-set-up"].startswith("note")
    assert check(part, ["D 500000", *lines])["not-set-up"].startswith("warning")


@each_part
def test_the_set_up_goes_to_a_dead_address(part, check):
    found = check(part, ["W 00!"] * 6 + part.frames())["not-set-up"]
    assert found.startswith("warning")
    assert "6 writes went to 00h" in found


@each_family
def test_calls_to_an_absent_device_are_no_set_up(part, check):
    assert not warnings(check(part, ["W 3C!"] * 6 + part.frames()))
    assert not warnings(check(part, (["W 00!"] * 3 + part.frames(count=1)) * 5))


@each_part
def test_frames_alone_get_a_note_that_names_from_reset(part, check, tmp_path):
    found = check(part, part.frames())["not-set-up"]
    assert found.startswith("note")
    assert "--from-reset" in found
    named = f"{part.name}@{part.addresses[0]:02X}"
    promised = findings_of(tmp_path / "a.buslog", from_reset=True, chip=named)
    dark = [each for each in promised if each.rule.endswith((".left-dark", ".not-set-up"))]
    assert [each.severity for each in dark] == ["warning"]


@each_family
def test_a_late_set_up_takes_the_finding_back(part, check):
    assert check(part, part.set_up() + part.frames(part.addresses) + part.set_up(part.addresses[1])) == {}


@each_part
@pytest.mark.parametrize(("values", "size"), [(31, 32), (63, 64), (127, 128)])
def test_frames_are_cut_by_a_buffer(part, values, size, check):
    found = check(part, part.set_up() + part.frames(most=values))["short-frame"]
    assert found.startswith("warning")
    assert f"buffer of {size} bytes" in found


@each_part
def test_each_piece_is_cut_by_a_buffer(part, check):
    found = check(part, part.set_up() + part.frames(piece=64, most=31))["short-frame"]
    assert found.startswith("warning")
    assert "piece of a frame ends after 31" in found


@each_family
@pytest.mark.parametrize("piece", [1, 16, 256])
def test_the_last_byte_is_missing(part, piece, check):
    found = check(part, part.set_up() + part.frames(piece=piece, missing=1))["short-frame"]
    assert found.startswith("warning")
    assert "one byte short" in found


@each_family
def test_frames_may_be_dark_for_a_long_time_first(part, check):
    dark = [line for block in part.pwm for line in part.fill(part.addresses[0], block, 0, piece=16)] * 9
    assert check(part, part.set_up() + dark + part.frames(piece=16)) == {}
    assert warnings(check(part, part.set_up() + dark + part.frames(piece=16, missing=1)))


@each_family
def test_each_piece_is_one_byte_short(part, check):
    assert (
        "Each piece of a frame is one byte short"
        in (check(part, part.set_up() + part.frames(piece=16, most=15))["short-frame"])
    )


@each_family
@pytest.mark.parametrize("values", [1, 3, 12, 16, 24, 30, 36, 48, 96])
def test_a_small_board_may_switch_all_leds_on(part, values, check):
    assert not warnings(check(part, part.set_up() + part.frames(most=values)))


@each_family
def test_leds_that_are_switched_off_need_no_frames(part, check):
    (page, first, count), address = part.enables[-1], part.addresses[0]
    last_off = f"W {address:02X} {first + count - 1:02X} {'7F' if count < 100 else '00'}"
    lines = part.set_up() + part.select(address, page) + [last_off]
    frame = [
        line for block in part.pwm for line in part.fill(address, block, 9, missing=block == part.pwm[-1])
    ]
    assert check(part, lines + frame * 5) == {}


@each_family
def test_partial_updates_are_no_short_frames(part, check):
    whole, partial = part.frames(count=1), part.frames(count=9, most=31)
    assert check(part, part.set_up() + whole + partial) == check(part, part.set_up() + partial + whole) == {}


def test_an_unnamed_is31fl3736_has_no_last_column(check):
    part = FAMILIES[0]
    frame = [*part.select(0x50, 1), "W 50 00" + " 40 00" * 95 + " 40"]
    assert not warnings(check(None, part.set_up() + frame * 5))


@pytest.mark.parametrize(
    ("part", "enables", "leds"),
    [(WIDE, WIDE.enables[:1], 171), (TALL, ((1, 1, 144),), 54)],
    ids=["page", "tail"],
)
def test_some_scaling_is_never_written(part, enables, leds, check):
    lines = part.set_up(enables=enables) + part.frames()
    assert check(part, lines)["no-scaling"].startswith("note")
    for found in (
        check(part, lines, from_reset=True),
        check(part, part.configure(part.addresses[0]) + lines),
    ):
        assert found["no-scaling"].startswith("warning")
        assert f"{leds} LEDs" in found["no-scaling"]


@pytest.mark.parametrize("part", [WIDE, TALL], ids=lambda part: part.name)
def test_a_buffer_cuts_the_scaling_too(part, check):
    lines = [" ".join(line.split()[: 2 + 32]) for line in part.set_up() + part.frames()]
    for from_reset in (False, True):
        assert "buffer of 32 bytes" in check(part, lines, from_reset=from_reset)["short-frame"]


def test_a_scaling_of_0_is_meant(check):
    lines = WIDE.set_up(enables=WIDE.enables[:1]) + WIDE.fill(0x30, WIDE.enables[1], 0) + WIDE.frames()
    assert check(WIDE, lines, from_reset=True) == {}


@each_family
def test_a_capture_may_start_and_end_at_any_message(part, check):
    lines = part.set_up() + part.set_up(part.addresses[1]) + part.frames(part.addresses, count=4)
    for cut in range(1, len(lines)):
        assert not warnings(check(part, lines[cut:])), cut
        assert not warnings(check(part, lines[:cut])), cut


@pytest.mark.parametrize("kind", LAST_PWM, ids=lambda kind: kind.chip)
@pytest.mark.parametrize("is_set_up_again", [False, True])
def test_frames_resume_after_a_power_loss(kind, is_set_up_again):
    wave = kind()
    wave.power_up()
    wave.set("SDA", 0, 5 * US)
    wave.set("SCL", 0, 300 * MS)
    wave.set("SCL", 1, 5 * US)
    wave.set("SDA", 1, MS)
    if is_set_up_again:
        wave.power_up()
    send_frames(wave, 1)
    wave.wait(MS)
    assert faults(wave) == (set() if is_set_up_again else {f"{kind.chip}.not-set-up"})


def test_the_sc644_may_be_enabled_late():
    wave = SemPulse()
    wave.write(0x01, 0x10)
    wave.wait(300 * MS)
    assert [each.rule for each in checked(wave).findings] == ["sc644.not-enabled"]
    wave.write(0x00, 0x3F)
    wave.wait(20 * MS)
    assert not checked(wave).findings


@pytest.mark.parametrize("from_reset", [False, True])
def test_working_keyboards_get_no_warning(real_data, from_reset):
    logs = sorted((real_data / "boards").glob("*.buslog"))
    assert len(logs) == 129
    for log in logs:
        found = findings_of(log, from_reset=from_reset)
        assert [each.rule for each in found if each.severity != "note"] == [], log.name


def test_qmk_switches_snled27351_leds_on_before_their_pwm(real_data):
    (found,) = findings_of(real_data / "family" / "qmk_snled27351.txt")
    assert (found.rule, found.severity) == ("snled27351.unwritten-pwm", "note")
    assert "180 LEDs" in found.message
