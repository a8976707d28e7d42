"""The register map of the SC644 datasheet (Register Map, and Tables 4 to 12)."""

from collections import namedtuple

from ...common.ledlint.fields import OFF_ON, Field, Register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

BACKLIGHTS = 6
PINS = range(1, BACKLIGHTS + 1)
# V_IL and V_IH of SPIF (Electrical Characteristics).
INPUT_VOLTS = (0.4, 1.6)

ENABLE = 0x00
MAIN_CURRENT = 0x01
SUB_CURRENT = 0x02
FADE = 0x09
BANK_SELECT = 0x0A

# By code. Codes 1 to 3 are reserved.
CURRENTS_MA = (
    0, None, None, None, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7,
    8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 23, 25,
)  # fmt: skip
LOWEST_CURRENT_CODE = 4
_WIDE_RANGE_V = (0, 3.3, 3.2, 3.1, 3.0, 2.9, 2.8, 2.7, 2.6, 2.5, 2.4, 2.2, 1.8, 1.7, 1.6, 1.5)
_LOW_NOISE_V = (0, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.2)
LDO_VOLTS = {0x05: _WIDE_RANGE_V, 0x06: _LOW_NOISE_V, 0x07: _WIDE_RANGE_V, 0x08: _WIDE_RANGE_V}
FADE_STEP_MS = (32, 24, 16, 8)
# How many backlights, counted from BL1, are in the main bank.
MAIN_BANK_SIZES = (6, 5, 4, 3, 2, 1, 6, 6)

CURRENT = Field("", 4, 0, [None if ma is None else "{:g} mA".format(ma) for ma in CURRENTS_MA])
_RATES = ["{} ms/step".format(ms) for ms in FADE_STEP_MS]

# A bank of backlights, with its two fields in the fade register.
Bank = namedtuple("Bank", "name fade_enable fade_rate")
_MAIN = Bank("main", Field("main fade", 0, 0, OFF_ON), Field("at", 2, 1, _RATES))
_SUB = Bank("sub", Field("sub fade", 3, 3, OFF_ON), Field("at", 5, 4, _RATES))
# A bank is known by the address of its current register.
BANKS = {MAIN_CURRENT: _MAIN, SUB_CURRENT: _SUB}


def enabled_pins(value: "int") -> "list[int]":
    """The backlights that this value of the enable register turns on."""
    return [pin for pin in PINS if value >> pin - 1 & 1]


def _pins(first: "int", last: "int") -> "str":
    return "none" if first > last else "BL{}".format(first) + ("-{}".format(last) if last > first else "")


def _ldo(name: "str", volts: "Sequence[float]") -> "Register":
    meanings = ["{:.1f} V".format(volt) if volt else "off" for volt in volts]
    return Register(name, Field("", len(volts).bit_length() - 2, 0, meanings))


BANK_SPLIT = Field(
    "", 2, 0, ["main {}, sub {}".format(_pins(1, n), _pins(n + 1, BACKLIGHTS)) for n in MAIN_BANK_SIZES]
)

REGISTERS = {
    ENABLE: Register("Backlight enable", Field("", 5, 0)),
    MAIN_CURRENT: Register("Main current", CURRENT),
    SUB_CURRENT: Register("Sub current", CURRENT),
    0x05: _ldo("LDO1", _WIDE_RANGE_V),
    0x06: _ldo("LDO2", _LOW_NOISE_V),
    0x07: _ldo("LDO3", _WIDE_RANGE_V),
    0x08: _ldo("LDO4", _WIDE_RANGE_V),
    FADE: Register("Fade", _MAIN.fade_enable, _MAIN.fade_rate, _SUB.fade_enable, _SUB.fade_rate),
    BANK_SELECT: Register("Bank select", BANK_SPLIT),
}
DEFAULTS = dict.fromkeys(REGISTERS, 0)
# Each register and value that sets no unused bit and no reserved code.
LEGAL_WRITES = frozenset(
    (register, value)
    for register, layout in REGISTERS.items()
    for value in range(layout.used_bits + 1)
    if not (value & ~layout.used_bits or layout.reserved_codes(value))
)
