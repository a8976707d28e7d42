"""Where a keyboard's keys and LEDs are.

QMK has two coordinate systems. A key layout is in key widths, and the LED layout spreads the whole keyboard
over 224 by 64 units. An LED of a key gets that key's place, and the others are scaled to fit among them.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..records import Source
from .build import NO_LED, USE_A_BOARD_FILE, Build
from .c.constants import Initializer, parse_initializer
from .c.macros import Macros, expand, tokenize
from .tree import QmkError, error_at

Position = tuple[int, int]

# Key widths for each unit of the LED layout, on a keyboard of 15 by 5 keys. They serve when no fit can be
# made.
_USUAL_SCALES = (14 / 224, 4 / 64)
# Four of the largest chip on each of two halves.
_MOST_LEDS = 2 * 4 * 351


@dataclass(frozen=True)
class Key:
    """A key of a layout. `x` and `y` are its centre."""

    matrix: Position | None
    x: float
    y: float
    width: float
    height: float
    label: str


class Place(NamedTuple):
    """An entry of the LED layout. Once it is arranged, it is in key widths and may fill a `key`."""

    x: float
    y: float
    flags: int
    matrix: Position | None
    source: Source
    key: Key | None = None


def key_layouts(build: Build, macros: Macros) -> dict[str, list[Key]]:
    """The layouts by name. Older trees give the matrix positions only in LAYOUT macros."""
    layouts = {}
    for name in build.info.get(dict, "layouts"):
        keys = [
            _key(build, "layouts", name, "layout", index)
            for index in range(len(build.info.get(list, "layouts", name, "layout")))
        ]
        if keys and not any(key.matrix for key in keys):
            positions = macro_positions(name, len(keys), macros)
            keys = [replace(key, matrix=positions.get(index)) for index, key in enumerate(keys)]
        layouts[name] = keys
    return layouts


def _key(build: Build, *keys: str | int) -> Key:
    info = build.info
    entry = info.get(dict, *keys)
    width, height = (info.number(*keys, name, default=1) if name in entry else 1.0 for name in "wh")
    x, y = info.number(*keys, "x", default=0) + width / 2, info.number(*keys, "y", default=0) + height / 2
    if "r" in entry:
        angle, about_x, about_y = (info.number(*keys, name, default=0) for name in ("r", "rx", "ry"))
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        right, down = x - about_x, y - about_y
        x, y = about_x + right * cos - down * sin, about_y + right * sin + down * cos
    return Key(info.pair(*keys, "matrix"), x, y, width, height, str(entry.get("label") or ""))


def macro_positions(name: str, count: int, macros: Macros) -> dict[int, Position]:
    """The matrix position of each argument of a LAYOUT macro, if there is one that takes this many."""
    if name not in macros:
        return {}
    source, markers = macros[name].source, {f"argument_{index}": index for index in range(count)}
    try:
        call = tokenize(f"{name}({', '.join(markers)});", source)
        rows = parse_initializer(expand(call, macros), source).elements(name)
        cells = {(y, x): cell for y, row in enumerate(rows) for x, cell in enumerate(row.elements(name))}
    except QmkError:
        # QMK's tools skip a layout that does not fit its macro, and the firmware still builds.
        return {}
    return {markers[text]: at for at, cell in cells.items() for text, _ in cell.tokens if text in markers}


def led_layout(build: Build, key_positions: frozenset[Position]) -> tuple[list[Place], Source]:
    """The places of the LEDs, and where they are listed. As in QMK, a g_led_config in C wins over JSON."""
    if config := build.variable("g_led_config"):
        places, source = _places_in_c(config, key_positions), config.source
    else:
        places, source = _places_in_json(build), build.info.source(build.feature, "layout")
    if not places:
        cause = f"the LEDs have no places; add {build.feature}.layout or g_led_config, or {USE_A_BOARD_FILE}"
        raise error_at(build.driver_source, cause)
    if len(places) > _MOST_LEDS:
        raise error_at(source, f"the layout has {len(places)} LEDs, which is more than its chips can drive")
    return places, source


def _places_in_json(build: Build) -> list[Place]:
    info, layout = build.info, (build.feature, "layout")
    places = []
    for index in range(len(info.get(list, *layout))):
        keys = (*layout, index)
        info.get(dict, *keys)
        x, y, flags = (info.number(*keys, name, default=0) for name in ("x", "y", "flags"))
        places.append(Place(x, y, int(flags), info.pair(*keys, "matrix"), info.source(*keys)))
    return places


def _places_in_c(config: Initializer, key_positions: frozenset[Position]) -> list[Place]:
    matrix, points, flags = config.members("g_led_config", "matrix_co", "point", "flags")
    positions: dict[int, Position] = {}
    for y, row in enumerate(matrix.elements("the matrix of g_led_config")):
        for x, cell in enumerate(row.elements("a row of the matrix of g_led_config")):
            # An LED may serve several positions, as for a key that can be split. It takes the first real key.
            if (led := cell.number()) != NO_LED and positions.get(led) not in key_positions:
                positions[led] = (y, x)
    flags_of = dict(enumerate(each.number() for each in flags.elements("the flags of g_led_config")))
    places = []
    for index, point in enumerate(points.elements("the points of g_led_config")):
        x, y = (each.number() for each in point.members("a point of g_led_config", "x", "y"))
        places.append(Place(x, y, flags_of.get(index, 0), positions.get(index), point.source))
    return places


def best_layout(layouts: Sequence[list[Key]], places: list[Place]) -> dict[Position, Key]:
    """The keys of the first layout that has the most keys with an LED, and the fewest without."""
    lit = {place.matrix for place in places}
    choices = [{key.matrix: key for key in keys if key.matrix} for keys in layouts]
    return max(choices, key=lambda keys: (len(lit & keys.keys()), -len(keys)), default={})


def arrange(places: list[Place], keys: dict[Position, Key]) -> list[Place]:
    """Converts the places to key widths.

    Of several LEDs at one matrix position, the nearest fills the key.
    """
    pairs = [(place, keys[place.matrix]) for place in places if place.matrix in keys]
    x_scale, x_start = _fit([(place.x, key.x) for place, key in pairs], _USUAL_SCALES[0])
    y_scale, y_start = _fit([(place.y, key.y) for place, key in pairs], _USUAL_SCALES[1])
    arranged = [each._replace(x=x_start + x_scale * each.x, y=y_start + y_scale * each.y) for each in places]
    for key in {key for _, key in pairs}:
        distances = {
            index: math.hypot(place.x - key.x, place.y - key.y)
            for index, place in enumerate(arranged)
            if place.matrix == key.matrix
        }
        if distances:
            nearest = min(distances, key=distances.__getitem__)
            arranged[nearest] = arranged[nearest]._replace(x=key.x, y=key.y, key=key)
    return arranged


def _fit(pairs: list[tuple[float, float]], usual_scale: float) -> tuple[float, float]:
    """The slope and the intercept of the line through pairs of an LED's coordinate and its key's."""
    if not pairs:
        return usual_scale, 0.5
    units, widths = zip(*pairs, strict=True)
    if len(set(units)) > 1 and len(set(widths)) > 1:
        slope, intercept = statistics.linear_regression(units, widths)
        return slope, intercept
    return usual_scale, statistics.fmean(widths) - usual_scale * statistics.fmean(units)
