"""What the checks of this folder ask about single LEDs."""

from ....units import counted, listed
from ...layout import Bits
from ...memory import flags_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ...device import MatrixDevice
    from ...layout import Bytes

_MOST_NAMES = 3


def scanned_leds(device: "MatrixDevice", block: "Bytes") -> "list[int]":
    """Returns the registers of this block whose LEDs exist, and are not known to be left out of the scan."""
    lines, places = device.display.lines() or len(device.grid.rows), device.grid.places
    dots = ((register, block.index(register)) for register in range(block.first, block.beyond))
    return [register for register, dot in dots if dot in places and places[dot][0] < lines]


def switched_on(device: "MatrixDevice", page: "int", block: "Bytes") -> "dict[int, bool | None]":
    """For each scanned LED of this PWM block, by register: whether its on/off bit or its scaling is not 0."""
    place = device.spec.set_up.enables[page]
    plane = device.memory.bit_plane(*place) if isinstance(place[1], Bits) else device.memory.plane(*place)
    flags = flags_of(plane)
    return {register: flags[register - block.first] for register in scanned_leds(device, block)}


def led_names(device: "MatrixDevice", dots: "Sequence[int]") -> "str":
    """Returns a text such as "2 LEDs (SW1/CS1, SW1/CS2)"."""
    names = [device.grid.name(dot) or "" for dot in dots]
    return "{} ({})".format(counted(len(dots), "LED"), listed(names, _MOST_NAMES))
