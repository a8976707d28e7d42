"""The options that say how to read a capture, shared by the command line, ledlint.toml and the API."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from .boards import Board, load_board
from .boards.setups import chip_setups, competes, with_variants
from .errors import LedlintError, unknown
from .models import PART_ALIASES, PARTS, SIDE_PINS, setup_facts, units

BUS_LINES = {"i2c": ("scl", "sda"), "sempulse": ("spif",)}
LINES = (*BUS_LINES["i2c"], *BUS_LINES["sempulse"], *SIDE_PINS)
_ADDRESSES = tuple(range(0x80))
_MAX_UNITSIZE = 8
# This range is wider than any logic family's, so that only a mistake such as millivolts is refused.
_LEAST_VDD, _MOST_VDD = 0.5, 24


class NamedChip(NamedTuple):
    """A chip that the user says is on the bus, with its address if that was given."""

    name: str
    address: int | None


class Option(NamedTuple):
    """One reading option: how to parse its value, and how --help shows it."""

    parse: Callable[[Any], Any]
    metavar: str  # empty for a flag
    help: str


def as_list(value: object) -> list[Any]:
    """Returns the items of a collection, or a list of the one value. A string or a mapping is one value."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Fraction):
        raise ValueError(f"{value!r} is not a single text or number")
    return str(value)


def _parse_chips(value: object) -> tuple[NamedChip, ...]:
    chips = []
    for text in as_list(value):
        name, at, address = _text(text).strip().lower().partition("@")
        name = PART_ALIASES.get(name, name)
        if name not in PARTS:
            raise unknown("chip", name, PARTS)
        possible = PARTS[name].addresses[name]
        if at and not possible:
            raise ValueError(f"{name} has no address; leave out '@{address}'")
        chips.append(NamedChip(name, setup_facts.parse_address(address, possible) if at else None))
    chip_at = {(PARTS[chip.name].bus, chip.address or _family(chip)): chip for chip in chips}
    for chip in chips:
        other = chip_at[PARTS[chip.name].bus, chip.address or _family(chip)]
        if other != chip:
            raise ValueError(
                f"{chip.name} and {other.name} cannot both be there; name one, or give addresses"
            )
    return tuple(dict.fromkeys(chips))


def _family(chip: NamedChip) -> object:
    """Returns a key that is equal for chips which would compete for the same addresses."""
    return PARTS[chip.name].addresses[PARTS[chip.name].names[0]]


def parse_board(value: object) -> Board:
    # The result of `ledlint.board` holds the board that it loaded.
    value = getattr(value, "_board", value)
    if isinstance(value, Board):
        return value
    if not isinstance(value, str | os.PathLike) or value == "":
        raise LedlintError(
            f"{value!r} is not a path; give a board file, or a keyboard's folder in a QMK tree"
        )
    return load_board(value)


def _parse_bus_names(value: object) -> tuple[str, ...]:
    return tuple(name.strip() for item in as_list(value) for name in _text(item).split(","))


def _parse_samplerate(value: object) -> Fraction:
    from .readers import parse_samplerate

    return value if isinstance(value, Fraction) else parse_samplerate(_text(value))


def _parse_time_unit(value: object) -> int:
    from .readers.sources.time_units import TIME_UNITS, bare_unit

    unit = bare_unit(_text(value))
    if unit is None:
        raise unknown("unit", value, TIME_UNITS)
    return unit


def _parse_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{value!r} is neither true nor false")
    return value


def _integer_parser(least: int, most: int) -> Callable[[object], int]:
    def parse(value: object) -> int:
        text = _text(value)
        if not (text.isdecimal() and least <= int(text) <= most):
            raise ValueError(f"'{text}' is not a whole number from {least} to {most}")
        return int(text)

    return parse


def _parse_i2c_mode(value: object) -> str:
    if value not in setup_facts.I2C_MODES:
        raise unknown("mode", value, setup_facts.I2C_MODES)
    return str(value)


def _parse_ohms(value: object) -> float:
    return units.parse_ohms(_text(value))


def _parse_volts(value: object) -> float:
    text = _text(value)
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?v?|(\d+)v(\d+)", text.strip().lower())
    volts = float(match[1] or f"{match[2]}.{match[3]}") if match else 0.0
    if not _LEAST_VDD <= volts <= _MOST_VDD:
        raise ValueError(f"'{text}' is not a supply of {_LEAST_VDD} to {_MOST_VDD} V; write it like 3.3")
    return volts


def _parse_addresses(value: object) -> frozenset[int]:
    addresses = set()
    for item in as_list(value):
        # TOML and Python give 0x1B as a number, whose decimal digits must not be read as hexadecimal.
        for text in (f"{item:#x}" if type(item) is int else _text(item)).split(","):
            try:
                addresses.add(setup_facts.parse_address(text, _ADDRESSES))
            except ValueError:
                raise ValueError(f"'{text}' is not a 7-bit address; write it like 1B or 1B,50") from None
    return frozenset(addresses)


def _quantity_parser(what: str, example: str, factors: Mapping[str, float]) -> Callable[[object], float]:
    """Returns a parser of a number with one of these units, each of which has its factor."""

    def parse(value: object) -> float:
        text = _text(value)
        match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+) ?(\D*)", text.strip().lower())
        if not match or match[2] not in factors:
            raise ValueError(f"'{text}' is not {what}; write it like {example}")
        return float(match[1]) * factors[match[2]]

    return parse


def _parse_bus_load(value: object) -> float:
    load = _quantity_parser("a share of the time", "50% or 0.5", {"": 1, "%": 0.01})(value)
    if load > 1:
        raise ValueError(f"'{value}' is more than all of the time; write it like 50% or 0.5")
    return load


class Budgets(NamedTuple):
    """The limits that `check` holds a capture's figures to, in mA, in Hz and as a share of the time."""

    max_current: float | None = None
    min_frame_rate: float | None = None
    max_bus_load: float | None = None

    def are_set(self) -> bool:
        return any(limit is not None for limit in self)


OPTIONS = {
    "chip": Option(
        _parse_chips,
        "NAME[@ADDRESS]",
        "Name a chip on the bus, with its 7-bit address in hex if you know it, as in is31fl3733@50; "
        f"repeatable. NAME is one of {', '.join(PARTS)}.",
    ),
    "board": Option(
        parse_board,
        "PATH",
        "Take the chips and the LEDs' names from this board file, or from this keyboard's folder in a "
        "QMK tree.",
    ),
    "board_bus": Option(
        _parse_bus_names,
        "NAMES",
        "Which of the board's buses are in the capture, such as right or left,right.",
    ),
    **{
        line: Option(_text, "CHANNEL", f"The channel that holds {line.upper()}, by name or number.")
        for line in LINES
    },
    "samplerate": Option(
        _parse_samplerate, "RATE", "The sample rate, such as 24M, if the file does not store it."
    ),
    "time_unit": Option(
        _parse_time_unit,
        "UNIT",
        "The unit of the times in a CSV file: s, ms, us, ns or ps.  [default: from the column's title]",
    ),
    "unitsize": Option(
        _integer_parser(1, _MAX_UNITSIZE),
        "BYTES",
        "The size of each raw sample on standard input.  [default: 1]",
    ),
    "vdd": Option(
        _parse_volts,
        "VOLTS",
        "The bus's supply voltage in an analog capture.  [default: the measured high level]",
    ),
    "address_bits": Option(
        _integer_parser(7, 8),
        "BITS",
        "Whether a decoded log shows addresses with 7 or 8 bits.  [default: guessed from the traffic]",
    ),
    "page": Option(
        lambda value: setup_facts.parse_page(_text(value)),
        "PAGE",
        "The register page that is already selected when the capture starts.",
    ),
    "mux": Option(
        lambda value: setup_facts.parse_mux(_text(value)),
        "ADDRESS",
        "The address of an I2C multiplexer, such as 70. The chips on each of its ports are checked "
        "separately.",
    ),
    "other": Option(
        _parse_addresses, "ADDRESSES", "Addresses of devices that are not LED drivers, such as 1B or 1B,50."
    ),
    "from_reset": Option(_parse_flag, "", "The chips are in their reset state when the capture starts."),
    "r_ref": Option(
        _parse_ohms, "OHMS", f"The resistor R_REF of an LTC3209.  [default: {setup_facts.DEFAULT_R_REF}]"
    ),
    "r_ext": Option(
        _parse_ohms,
        "OHMS",
        "The resistor R_EXT or R_ISET of an LED matrix driver.  [default: the datasheet's value]",
    ),
    "fitted": Option(
        lambda value: setup_facts.parse_fitted(",".join(map(_text, as_list(value)))),
        "OUTPUTS",
        "The outputs that have LEDs, such as BL1-4 or MAIN1-3,CAM.  [default: all]",
    ),
    "i2c_mode": Option(
        _parse_i2c_mode,
        "MODE",
        "The I2C timing limits for an LED matrix driver: fast-plus or fast.  [default: fast-plus]",
    ),
    "glitch_ns": Option(
        _integer_parser(0, setup_facts.MAX_GLITCH_NS),
        "NS",
        f"Filter out spikes of up to this many nanoseconds.  [default: {setup_facts.DEFAULT_GLITCH_NS}]",
    ),
    # A current needs its unit: 0.5 could be meant as amperes or as milliamperes.
    "max_current": Option(
        _quantity_parser("a current with its unit", "500mA or 1.5A", {"a": 1e3, "ma": 1, "ua": 1e-3}),
        "CURRENT",
        "Fail if all LEDs together ever draw more than this, such as 500mA.",
    ),
    "min_frame_rate": Option(
        _quantity_parser("a frame rate", "30 or 30Hz", {"": 1, "hz": 1, "fps": 1, "khz": 1e3}),
        "RATE",
        "Fail if a chip gets fewer frames per second than this, such as 30.",
    ),
    "max_bus_load": Option(
        _parse_bus_load, "SHARE", "Fail if a bus is busy for more than this share of the time, such as 50%."
    ),
}
# These describe the board and not its recording, so they also hold for a simulation.
HARDWARE_OPTIONS = ("chip", "board", "board_bus", "other", "r_ref", "r_ext", "fitted")
_SETUP_OPTIONS = ("r_ref", "r_ext", "fitted", "i2c_mode", "glitch_ns", "from_reset", "page", "mux")


def parse_options(given: Mapping[str, object], spell: Callable[[str], str] = str) -> dict[str, Any]:
    """Checks and converts options.

    A value of None means that the option was not given. `spell` gives an option's name as the user wrote it,
    for error messages.
    """
    parsed = {}
    for name, value in given.items():
        if name not in OPTIONS:
            raise unknown("option", name, OPTIONS)
        if value is not None:
            try:
                parsed[name] = OPTIONS[name].parse(value)
            except (ValueError, LedlintError) as error:
                raise LedlintError(f"{spell(name)}: {error}") from None
    return parsed


@dataclass(frozen=True)
class Settings:
    """The reading options for one capture, with defaults for those that were not given."""

    chips: tuple[NamedChip, ...]
    others: frozenset[int]
    channels: dict[str, str]
    samplerate: Fraction | None
    unitsize: int
    vdd: float | None
    address_bits: int | None
    setup: setup_facts.Setup
    time_unit: int | None = None  # as a power of ten of a second
    budgets: Budgets = Budgets()  # noqa: RUF009
    refusal: str | None = None  # why the options that the capture states for itself cannot be used
    board: Board | None = None
    board_buses: tuple[str, ...] = ()
    board_setups: tuple[setup_facts.Setup, ...] = ()  # one for each chip of the board
    further_chips: tuple[NamedChip, ...] = ()  # those that are named beside the board's

    @classmethod
    def of(cls, parsed: Mapping[str, Any]) -> "Settings":
        settings = cls(
            parsed.get("chip", ()),
            parsed.get("other", frozenset()),
            {line: parsed[line] for line in LINES if line in parsed},
            parsed.get("samplerate"),
            parsed.get("unitsize", 1),
            parsed.get("vdd"),
            parsed.get("address_bits"),
            setup_facts.Setup(**{name: parsed[name] for name in _SETUP_OPTIONS if name in parsed}),
            parsed.get("time_unit"),
            refusal=parsed.get("refusal"),
            budgets=Budgets(*map(parsed.get, Budgets._fields)),
        )
        if "board" in parsed:
            return settings._with_board(parsed)
        if "board_bus" in parsed:
            raise LedlintError("--board-bus names the buses of a board; give --board too")
        return settings

    def _with_board(self, parsed: Mapping[str, Any]) -> "Settings":
        board, buses = with_variants(parsed["board"], self.chips), parsed.get("board_bus", ())
        known = dict.fromkeys(chip.bus for chip in board.chips if chip.bus)
        for name in buses:
            if name not in known:
                cure = "" if known else "this board names none, so leave out --board-bus"
                raise LedlintError(f"{board.path}: {unknown('bus', name, known, cure)}")
        if len(set(buses)) < len(buses):
            raise LedlintError(f"--board-bus gives {','.join(buses)}; name each bus only once")
        further = tuple(
            named
            for named in self.chips
            if not any(competes(*named, chip.part, chip.address) for chip in board.chips)
        )
        setups = tuple(chip_setups(board, self.setup, parsed))
        settings = replace(self, board=board, board_buses=buses, board_setups=setups, further_chips=further)
        captured = [index for index, chip in enumerate(board.chips) if not buses or chip.bus in buses]
        return settings.with_board_chips([(index, None) for index in captured])

    def with_board_chips(self, places: Iterable[tuple[int, int | None]]) -> "Settings":
        """The settings in which only these chips of the board are named.

        Each is given by its index and its multiplexer port. Where several buses have one address, the first
        chip's variant and resistor apply, because the traffic cannot tell variants apart.
        """
        assert self.board
        setup = copy(self.setup)
        named: dict[object, NamedChip] = {}
        setup.of_chips = {}
        for index, port in places:
            chip = self.board.chips[index]
            named.setdefault((PARTS[chip.part].decoder, chip.address), NamedChip(chip.part, chip.address))
            setup.of_chips.setdefault((chip.address, port), self.board_setups[index])
        return replace(self, chips=(*named.values(), *self.further_chips), setup=setup)

    def chips_on(self, bus: str) -> list[NamedChip]:
        return [chip for chip in self.chips if bus == PARTS[chip.name].bus]
