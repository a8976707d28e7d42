"""What the names of QMK's LED drivers, channels and addresses stand for."""

import re
from dataclasses import dataclass, field

# An address pin adds its place in this list. The SNLED27351 calls its supply VDDIO.
_PIN_VALUES = {"GND": 0, "SCL": 1, "SDA": 2, "VCC": 3, "VDDIO": 3}

# Each spelling of a channel. A row that is a letter counts from A.
_SW_CS = r"SW(?P<row>\d{1,3})_CS(?P<column>\d{1,3})"
_CS_SW = r"CS(?P<column>\d{1,3})_SW(?P<row>\d{1,3})"
_CB_CA = r"CB(?P<row>\d{1,3})_CA(?P<column>\d{1,3})"
_C = r"C(?P<row>\d{1,3})_(?P<column>\d{1,3})"
_LETTER = r"(?P<row>[A-Z])_(?P<column>\d{1,3})"
ANY_CHANNEL = re.compile(r"(SW\d+_CS|CS\d+_SW|CB\d+_CA|C\d+_|[A-Z]_)\d+")


@dataclass(frozen=True)
class Driver:
    """One of QMK's drivers. `names` are what QMK has called it, the present name first.

    The address is `base_address` plus the value of each address pin times its weight. `output` is the form
    of ledlint's name for a channel. `b_part` is the variant that has a choice of PWM frequencies.

    `lookalike` is another chip with the same PWM registers, which some keyboards run with this driver; its
    addresses give it away. `old_default_address` applied while the table was called g_is31_leds.

    A channel's name has always meant the same pins, but two drivers changed the number behind it. For them,
    `numberings` tells the versions apart: by the number of the channel `probe`, it gives the first channel
    number of each page of PWM registers, with the index of that register.
    """

    names: tuple[str, ...]
    part: str
    base_address: int
    pin_weights: tuple[int, ...]
    spellings: tuple[str, ...]
    output: str = "SW{}/CS{}"
    b_part: str | None = None
    lookalike: str | None = None
    old_default_address: int | None = None
    probe: str | None = None
    numberings: dict[int, dict[int, int]] = field(default_factory=dict)

    def pins_named(self, channel: str) -> tuple[int, int] | None:
        """The row and column of a channel that is spelled as this driver spells them. It need not exist."""
        for spelling in self.spellings:
            if match := re.fullmatch(spelling, channel):
                row = match["row"]
                number = int(row) if row.isdigit() else ord(row) - ord("A") + 1
                return number, int(match["column"])
        return None


DRIVERS = (
    Driver(
        ("is31fl3731",),
        "is31fl3731",
        0x74,
        (1,),
        (_C,),
        "C{}-{}",
        probe="C1_1",
        numberings={0x00: {0x00: 0}, 0x24: {0x24: 0}},
    ),
    Driver(
        ("is31fl3733",),
        "is31fl3733",
        0x50,
        (4, 1),
        (_SW_CS, _LETTER),
        b_part="is31fl3733b",
        lookalike="snled27351",
    ),
    Driver(("is31fl3736",), "is31fl3736", 0x50, (4, 1), (_SW_CS, _LETTER), b_part="is31fl3736b"),
    Driver(("is31fl3737",), "is31fl3737", 0x50, (5,), (_SW_CS, _LETTER), b_part="is31fl3737b"),
    Driver(
        ("is31fl3741", "is31fl3741a"),
        "is31fl3741a",
        0x30,
        (1,),
        (_SW_CS, _CS_SW),
        probe="SW7_CS1|CS1_SW7",
        numberings={0xB4: {0x00: 0}, 0x100: {0x00: 0, 0x100: 0xB4}},
    ),
    Driver(("is31fl3743a",), "is31fl3743a", 0x20, (4, 1), (_SW_CS, _CS_SW), old_default_address=0x20),
    Driver(("snled27351", "ckled2001"), "snled27351", 0x74, (1,), (_CB_CA, _LETTER), "CB{}/CA{}"),
)
DRIVERS_BY_NAME = {name: driver for driver in DRIVERS for name in driver.names}


def address_named(name: str) -> int | None:
    """The value of a name such as IS31FL3733_I2C_ADDRESS_GND_VCC, which lists ADDR2 before ADDR1."""
    chip, _, connections = name.partition("_I2C_ADDRESS_")
    driver, pins = DRIVERS_BY_NAME.get(chip.lower()), connections.split("_")
    if not driver or len(pins) != len(driver.pin_weights) or not set(pins) <= set(_PIN_VALUES):
        return None
    return driver.base_address + sum(
        _PIN_VALUES[pin] * weight for pin, weight in zip(pins, driver.pin_weights, strict=True)
    )
