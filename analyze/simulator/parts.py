"""Which chips a simulation has, and the options with which its buslog says so."""

from collections.abc import Mapping

from ..errors import LedlintError, unknown
from ..models import PARTS
from ..readers.logs.buslog import STATED_OPTIONS
from ..settings import NamedChip, Settings, as_list, parse_options
from .journal import Option

SPIF = "spif"


class Parts:
    """The `chips`, each at its address, their `pins` and their `setup`, from the options that a user gave."""

    def __init__(self, given: Mapping[str, object]) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        for name in given:
            if name not in STATED_OPTIONS:
                raise unknown("option of a simulation", name, STATED_OPTIONS)
        settings = Settings.of(parse_options({**given, "from_reset": True}))
        if settings.board and (bus := _only_bus(settings)):
            given["board_bus"] = bus
            settings = Settings.of(parse_options({**given, "board": settings.board, "from_reset": True}))
        if not settings.chips:
            raise LedlintError("a simulation needs a chip; name one, such as is31fl3733@50, or give a board")
        self.chips = _strapped(settings.chips)
        self.setup = settings.setup
        models = [PARTS[chip.name] for chip in self.chips]
        self.pins = [pin for model in models for pin in (model.pins if model.bus == "i2c" else (SPIF,))]
        self.options = [
            Option("chip", name if address is None else f"{name}@{address:02X}")
            for name, address in self.chips
        ]
        self.options += [
            Option(name, " ".join(",".join(map(str, as_list(value))).split()))
            for name, value in given.items()
            if name not in ("chip", "board")
        ]
        self.board_path = settings.board.path.resolve() if settings.board else None


def _only_bus(settings: Settings) -> str | None:
    """A simulation has one I2C bus.

    If the board has several, this is the one that was named, or the first.
    """
    assert settings.board
    names = dict.fromkeys(chip.bus for chip in settings.board.chips if chip.address is not None)
    chosen = [name for name in settings.board_buses if name in names]
    if len(chosen) > 1:
        raise LedlintError("a simulation has one I2C bus; make a simulator for each board_bus")
    return next(iter(names)) if len(names) > 1 and not settings.board_buses else None


def _strapped(chips: tuple[NamedChip, ...]) -> list[NamedChip]:
    """An I2C chip with no address gets its lowest free one. The lowest has all address pins at ground."""
    taken, strapped = {chip.address for chip in chips}, []
    for name, address in chips:
        if address is None and (possible := PARTS[name].addresses[name]):
            address = next((each for each in possible if each not in taken), None)
            if address is None:
                raise LedlintError(f"other chips are at all addresses of the {name}; leave one of them out")
            taken.add(address)
        strapped.append(NamedChip(name, address))
    return strapped
