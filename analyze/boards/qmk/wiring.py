"""A keyboard's chips, from its address macros, and the channels of each LED, from its table."""

import re
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...models import PARTS
from ..parts import outputs_by_dot
from ..records import BoardChip, Channel, Source
from .build import USE_A_BOARD_FILE, Build
from .c.constants import Initializer, evaluate, parse_initializer
from .c.macros import Token, expand
from .drivers import ANY_CHANNEL, DRIVERS_BY_NAME, address_named
from .tree import error_at

_MOST_CHIPS = 4
# Forks that drive the chip over SPI keep the driver's name, and list select pins in place of addresses.
_SELECT_PINS = re.compile(r"(DRIVER|SNLED\w+|CKLED\w+)_(CS|SELECT)_PINS?(_\d)?")


class Row(NamedTuple):
    """The channels of one LED."""

    channels: tuple[Channel, ...]
    source: Source


class Wiring:
    """Reads the chips and the table of a keyboard."""

    def __init__(self, build: Build) -> None:
        self._build = build
        self._driver = build.driver
        self._addresses = self._read_addresses()
        # The driver that is made for the chips, which is nearly always the one that the keyboard uses.
        self._chip = build.driver
        if (other := build.driver.lookalike) and self._addresses[0][0] in PARTS[other].addresses[other]:
            self._chip = DRIVERS_BY_NAME[other]

    def read(self) -> tuple[list[BoardChip], list[Row]]:
        """Returns the chips, which a split keyboard has once for each half, and a row for each LED."""
        chips, table = self._chips(), self._table()
        used = {chip.number() for chip, *_ in table}
        # Old drivers needed a second address, so boards with one chip repeated the first.
        while len(chips) - 1 not in used and chips[-1] in chips[:-1]:
            chips.pop()
        for index, chip in enumerate(chips):
            if chip in chips[:index]:
                cause = f"two chips have the address {chip.address:02X}h; give each its own"
                raise error_at(chip.source or self._build.driver_source, cause)
        if not (halves := self._halves()):
            return chips, [self._row(row, range(len(chips))) for row in table]
        left, right = halves
        # The halves have a row for each of their LEDs, or else both use the same rows.
        right_rows = table[:right] if len(table) == max(halves) else table[left:]
        rows = [self._row(row, range(len(chips))) for row in table[:left]]
        rows += [self._row(row, range(len(chips), 2 * len(chips))) for row in right_rows]
        return [replace(chip, bus=bus) for bus in ("left", "right") for chip in chips], rows

    def _chips(self) -> list[BoardChip]:
        part = self._part()
        possible = PARTS[part].addresses[part]
        for address, source in self._addresses:
            if address not in possible:
                choices = ", ".join(f"{each:02X}h" for each in possible)
                cause = f"the {part.upper()} cannot be at {address:02X}h; its 7-bit addresses are {choices}"
                raise error_at(source, cause)
        return [BoardChip(part, address, source=source) for address, source in self._addresses]

    def _read_addresses(self) -> list[tuple[int, Source]]:
        macros, driver = self._build.macros, self._build.driver
        prefixes = [f"{name.upper()}_I2C_ADDRESS_" for name in driver.names]
        prefixes += ["DRIVER_ADDR_", "LED_DRIVER_ADDR_"]
        addresses = []
        for number in range(1, _MOST_CHIPS + 1):
            if name := next((f"{each}{number}" for each in prefixes if f"{each}{number}" in macros), None):
                source = macros[name].source
                tokens = [Token(str(address_named(text) or text), source) for text, _ in self._expanded(name)]
                addresses.append((evaluate(tokens, source), source))
            elif number == 1 and driver.old_default_address and self._build.variable("g_is31_leds"):
                addresses.append((driver.old_default_address, self._build.driver_source))
            else:
                break
        if addresses:
            return addresses
        for name in filter(_SELECT_PINS.fullmatch, macros):
            cause = f"{name} says that the chips are on SPI, and ledlint reads them only over I2C"
            raise error_at(macros[name].source, cause)
        cause = f"the chip has no address; define {prefixes[0]}1 in config.h"
        raise error_at(self._build.driver_source, cause)

    def _part(self) -> str:
        """Only a B part has a choice of PWM frequencies, so a keyboard that leaves the default has one."""
        for name in (f"{self._chip.names[0].upper()}_PWM_FREQUENCY", "ISSI_PWM_FREQUENCY"):
            if self._chip.b_part and name in self._build.macros:
                value = "".join(token.text for token in self._expanded(name))
                if not re.fullmatch(r"\w+_8K4_HZ|0[bx]?0*", value.strip("()")):
                    return self._chip.b_part
        return self._chip.part

    def _expanded(self, name: str) -> list[Token]:
        macros = self._build.macros
        return expand([Token(name, macros[name].source)], macros)

    def _halves(self) -> tuple[int, int] | None:
        """The numbers of LEDs on the left and on the right."""
        name = f"{self._build.feature.upper()}_SPLIT"
        if name not in self._build.macros:
            return None
        source = self._build.macros[name].source
        value = parse_initializer([*self._expanded(name), Token(";", source)], source)
        left, right = (each.number() for each in value.members(name, "left", "right"))
        return left, right

    def _table(self) -> list[list[Initializer]]:
        names = [f"g_{name}_leds" for name in (*self._driver.names, "is31")]
        table = self._build.variable("|".join(names))
        if not table:
            cause = f"no C file of the keyboard defines the table {names[0]}; add it, or {USE_A_BOARD_FILE}"
            raise error_at(self._build.driver_source, cause)
        rows = table.elements("the table of LEDs")
        if not rows:
            raise error_at(table.source, "the table of LEDs is empty; give it a row for each LED")
        members = ("r", "g", "b") if self._build.feature == "rgb_matrix" else ("v",)
        return [row.members("a row of the table of LEDs", "driver", *members) for row in rows]

    def _row(self, row: list[Initializer], chips: range) -> Row:
        """`chips` are the indexes in the board of the chips that the row can name."""
        number = row[0].number()
        chip = chips[number] if 0 <= number < len(chips) else None
        return Row(tuple(Channel(chip, self._output(each)) for each in row[1:]), row[0].source)

    def _output(self, channel: Initializer) -> str:
        name = "".join(token.text for token in channel.tokens).strip("()")
        if ANY_CHANNEL.fullmatch(name):
            pins = self._driver.pins_named(name)
            return self._chip.output.format(*pins) if pins else name
        if name.isidentifier():
            raise error_at(channel.source, f"{name} is not a channel or a macro of the keyboard; define it")
        number = channel.number()
        if self._numbering is None:
            raise error_at(
                channel.source,
                f"the meaning of the channel number {number:#04x} depends on the version of QMK, and "
                "the tree has no header of the driver that tells it; write the channel's name",
            )
        dots = [dot + number - first for first, dot in self._numbering.items() if first <= number]
        return outputs_by_dot(self._chip.part).get(dots[-1] if dots else -1, f"{number:#04x}")

    @cached_property
    def _numbering(self) -> dict[int, int] | None:
        """How the tree's version of the driver numbers the channels. See `Driver.numberings`."""
        driver, tree = self._driver, self._build.tree
        if not driver.probe:
            return {0: 0}
        header = tree.root / "drivers" / "led" / "issi" / f"{driver.names[0]}.h"
        text = tree.read(header) if header.is_file() else ""
        match = re.search(rf"define\s+(?:{driver.probe})\s+(0x[0-9A-Fa-f]+)", text)
        return driver.numberings.get(int(match[1], 16)) if match else None
