"""Facts about the hardware and the recording that no capture shows, and how to read them from options."""

import re

I2C_MODES = ("fast-plus", "fast")
DEFAULT_R_REF = "24.3k"
DEFAULT_GLITCH_NS = 50
MAX_GLITCH_NS = 10000
# The addresses of a TCA9548A and its relatives.
MUX_ADDRESSES = tuple(range(0x70, 0x78))

# How many outputs each group has, on the chip that has the most.
_PINS = {"BL": 6, "MAIN": 6, "CAM": 2, "AUX": 1}


class Setup:
    """What the user has said about the hardware and the recording, or else the defaults."""

    def __init__(
        self,
        r_ref: "float" = 24300.0,
        r_ext: "float | None" = None,
        fitted: "frozenset[tuple[str, int]]" = frozenset(),
        i2c_mode: "str" = I2C_MODES[0],
        glitch_ns: "int" = DEFAULT_GLITCH_NS,
        from_reset: "bool" = False,
        page: "int | None" = None,
        mux: "int | None" = None,
    ) -> "None":
        # The LTC3209's reference resistor, in ohms.
        self.r_ref = r_ref
        # A matrix driver's current-setting resistor, in ohms. None means that of the datasheet's circuit.
        self.r_ext = r_ext
        # The group and number of each output that has an LED. Empty means all of them.
        self.fitted = fitted
        # Which timing table applies to a chip that has two.
        self.i2c_mode = i2c_mode
        # Pulses up to this wide are dropped. 0 turns all filtering off.
        self.glitch_ns = glitch_ns
        # Whether the chips' registers hold their defaults when the capture starts.
        self.from_reset = from_reset
        # The page that is selected when the capture starts.
        self.page = page
        # The address of an I2C multiplexer.
        self.mux = mux
        # The side pins all read high, but may be unused inputs that sigrok-cli connected by position.
        self.pins_seem_high = False
        # A board says which LED is on each output.
        self.is_on_board = False
        # The chips that have a resistor or LEDs of their own, by address and port. None stands for any port.
        self.of_chips = {}  # type: dict[tuple[int | None, int | None], Setup]

    def for_chip(self, address: "int | None", port: "int | None") -> "Setup":
        return self.of_chips.get((address, port)) or self.of_chips.get((address, None), self)

    def fitted_of(self, **pins: "int") -> "dict[str, list[int]]":
        """Takes the number of outputs in each of a chip's groups, and returns those that have an LED.

        If the user named none of these groups, all of their outputs have one.
        """
        named = any(group in pins for group, _ in self.fitted)
        return {
            group: [number for number in range(1, count + 1) if not named or (group, number) in self.fitted]
            for group, count in pins.items()
        }


def parse_fitted(text: "str") -> "frozenset[tuple[str, int]]":
    """Reads a list of outputs such as BL1-4 or MAIN1-3,CAM. No text, or `all`, gives the empty set."""
    fitted = set()  # type: set[tuple[str, int]]
    group = ""
    for item in re.split(r"[\s,+]+", text.strip().upper()):
        if item in ("", "ALL"):
            continue
        match = re.match(r"([A-Z]*)(?:(\d)(?:-\1(\d)|-(\d))?)?$", item)
        group = (match.group(1) or group) if match else ""
        numbers = range(0)
        if match and group in _PINS:
            first, last = match.group(2), match.group(3) or match.group(4) or match.group(2)
            numbers = range(int(first or 1), int(last or _PINS[group]) + 1)
        if not numbers or numbers[0] < 1 or numbers[-1] > _PINS[group]:
            raise ValueError("'{}' is not an output; write a list like BL1-4 or MAIN1-3,CAM,AUX".format(item))
        fitted.update((group, number) for number in numbers)
    return frozenset(fitted)


def fitted_text(fitted: "frozenset[tuple[str, int]]") -> "str":
    return ",".join("{}{}".format(*pin) for pin in sorted(fitted)) or "all"


def parse_page(text: "str") -> "int":
    """Reads a value of the page register: as 3 or 11, or in hexadecimal as 0B, 0Bh or 0x0B."""
    text = text.strip().lower()
    if re.match(r"[0-9]{1,2}$", text):
        return int(text)
    match = re.match(r"(?:0x)?([0-9a-f]{1,2})h?$", text)
    if not match:
        raise ValueError("'{}' is not a page; write it like 1 or 0Bh".format(text))
    return int(match.group(1), 16)


def parse_address(text: "str", possible: "tuple[int, ...]") -> "int":
    """Reads a 7-bit address: hexadecimal as 50, 50h or 0x50, or else decimal as 80."""
    match = re.match(r"(?:0x)?([0-9a-f]{1,2})h?$", text.strip().lower())
    readings = [int(match.group(1), 16)] if match else []
    if re.match(r"[0-9]{1,3}$", text):
        readings.append(int(text))
    for address in readings:
        if address in possible:
            return address
    choices = ", ".join("{:02X}h".format(address) for address in possible)
    raise ValueError("'{}' is not an address of this chip; its 7-bit addresses are {}".format(text, choices))


def parse_mux(text: "str") -> "int":
    try:
        return parse_address(text, MUX_ADDRESSES)
    except ValueError:
        raise ValueError(
            "'{}' is not a multiplexer's 7-bit address; give one from 70 to 77".format(text)
        ) from None
