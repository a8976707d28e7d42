"""Reads a board file. The mistakes of its map are kept for the map checks; all others are errors."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...errors import unknown
from ...models import PART_ALIASES, PARTS, setup_facts, units
from ..channels import channels_of
from ..records import COLOURS, Board, BoardChip, Channel, Led
from . import grids, tables
from .tables import Table

VERSION = 1
_KEYS = ("version", "name", "chips", "leds", "grids", "key-positions", "layout-length")
_CHIP_KEYS = ("part", "address", "r-ext", "r-ref", "bus")
_LED_KEYS = ("chip", "channels", "x", "y", "width", "height", "matrix")
_CHIP_EXAMPLE = '[chips.U1], with part = "is31fl3733" and address = 0x50 under it'
_LED_EXAMPLE = 'Power = { channels = "SW1/CS1" }, under [leds]'
# This is far more than one bus can drive. It bounds what a short file of grids can expand to.
_MOST_LEDS = 2**15


def read_board_file(path: Path) -> Board:
    document = tables.read_document(path)
    version = document.values.get("version")
    if type(version) is int and version > VERSION:
        raise document.error(
            "its format version is newer than this ledlint reads; upgrade ledlint", "version"
        )
    if type(version) is not int or version != VERSION:
        raise document.error(
            f"it has no valid format version; begin it with `version = {VERSION}`", "version"
        )
    document.allow_only(_KEYS)
    chips = _chips(document)
    key_positions = document.get("key-positions", tables.listed(_matrix_position))
    return Board(
        document.get("name", tables.text) or path.stem,
        path,
        tuple(chips.values()),
        _leds(document, chips),
        document.get("layout-length", tables.whole_number),
        None if key_positions is None else frozenset(key_positions),
        document.source("layout-length"),
    )


def _chips(document: Table) -> dict[str, BoardChip]:
    chips: dict[str, BoardChip] = {}
    places: dict[tuple[str | None, int | None], str] = {}
    for name, table in document.named_tables("chips", "chip", _CHIP_EXAMPLE):
        chip = chips[name] = _chip(table)
        other = places.setdefault((chip.bus, chip.address), name)
        if other != name:
            place = "SemPulse line" if chip.address is None else "address"
            raise table.error(
                f"chip '{other}' has the same {place}; correct that, or give each chip a `bus`",
                "address",
            )
    if not chips:
        raise document.error(f"it has no chips; add {_CHIP_EXAMPLE}")
    return chips


def _chip(table: Table) -> BoardChip:
    table.allow_only(_CHIP_KEYS)
    part = table.need("part", _part, '"is31fl3733"')
    possible = PARTS[part].addresses[part]
    address = possible[0] if possible else None
    if "address" in table.values and not possible:
        raise table.error(f"{part.upper()} has no address; leave it out", "address")
    if "address" in table.values or len(possible) > 1:
        address = table.need("address", lambda value: _address(value, possible), f"0x{possible[0]:02X}")
    for key in ("r-ext", "r-ref"):
        if key in table.values and key.replace("-", "_") not in PARTS[part].setup_options:
            raise table.error(f"{key} does not apply to {part.upper()}; leave it out", key)
    r_ext, r_ref = (table.get(key, lambda value: units.parse_ohms(str(value))) for key in ("r-ext", "r-ref"))
    return BoardChip(part, address, r_ext, r_ref, table.get("bus", tables.text), table.source())


def _part(value: object) -> str:
    name = tables.text(value).lower()
    name = PART_ALIASES.get(name, name)
    if name not in PARTS or not channels_of(name):
        raise unknown("part", value, filter(channels_of, PARTS))
    return name


def _address(value: object, possible: tuple[int, ...]) -> int:
    # TOML gives 0x50 as a number, whose decimal digits must not be read as hexadecimal.
    return setup_facts.parse_address(f"{value:#x}" if type(value) is int else str(value), possible)


def _matrix_position(value: object) -> tuple[int, int]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"{value!r} is not a row and a column; write it like [0, 3]")
    return tables.whole_number(value[0]), tables.whole_number(value[1])


def _leds(document: Table, chips: dict[str, BoardChip]) -> tuple[Led, ...]:
    """The single LEDs and those of the grids, in the order of the file."""
    leds: dict[str, Led] = {}
    for table, led in _leds_with_tables(document, chips):
        if led.name in leds:
            raise table.error(
                f"there is already an LED '{led.name}'; give the grid its own names, "
                'as in name = "Left {row},{column}"',
                "name",
            )
        if len(leds) == _MOST_LEDS:
            raise table.error(f"the board has more than {_MOST_LEDS} LEDs; split it into several boards")
        leds[led.name] = led
    if not leds:
        raise document.error(f"it has no LEDs; add [[grids]], or lines such as {_LED_EXAMPLE}")
    in_order = sorted(leds.values(), key=lambda led: (led.source and led.source.line) or 0)
    return tuple(replace(led, index=index) for index, led in enumerate(in_order))


def _leds_with_tables(document: Table, chips: dict[str, BoardChip]) -> Iterator[tuple[Table, Led]]:
    for name, table in document.named_tables("leds", "LED", _LED_EXAMPLE):
        yield table, _single_led(name, table, chips)
    most = max(len(channels_of(chip.part)) for chip in chips.values())
    for grid in document.listed_tables("grids", "grid"):
        source = grid.source("channels")
        for name, channels, x, y in grids.cells(grid, most):
            yield (
                grid,
                Led(0, name, _channels(channels, grid, chips), x, y, source=source, place_source=source),
            )


def _single_led(name: str, table: Table, chips: dict[str, BoardChip]) -> Led:
    table.allow_only(_LED_KEYS)
    if not name.strip():
        raise table.error("its name is empty; give it one")
    channels = _channels(table.need("channels", tables.listed(tables.text), '"SW1/CS1"'), table, chips)
    x, y = table.get("x", tables.coordinate), table.get("y", tables.coordinate)
    if (x is None) != (y is None):
        raise table.error("it has only half of a place; give both x and y, or neither")
    width, height = table.get("width", tables.size), table.get("height", tables.size)
    if width or height:
        width, height = width or 1.0, height or 1.0
    matrix = table.get("matrix", _matrix_position)
    return Led(
        0, name, channels, x, y, width, height, matrix, table.source("channels"), table.source("matrix")
    )


def _channels(written: list[str], table: Table, chips: dict[str, BoardChip]) -> tuple[Channel, ...]:
    """Reads channels such as SW1/CS2, which is on the table's chip, and U2:SW1/CS2."""
    if len(written) not in (1, len(COLOURS)):
        raise table.error(f"it has {len(written)} channels; give one, or red, green and blue", "channels")
    names = list(chips)
    usual_chip = table.get("chip", tables.text) or (names[0] if len(names) == 1 else None)
    channels = []
    for text in written:
        named_chip, _, output = (
            piece.strip() for piece in (text.partition(":") if ":" in text else ("", "", text))
        )
        name = named_chip or usual_chip
        if name is None:
            raise table.error(f'the board has several chips; say which this is on, as in chip = "{names[0]}"')
        if name in chips and output.upper() in channels_of(chips[name].part):
            output = output.upper()
        channels.append(Channel(names.index(name) if name in chips else None, output))
    return tuple(channels)
