"""A chip's registers, and which of them the capture has shown."""

from collections import namedtuple

from .layout import OFF_THE_MAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any  # novermin

    from ..fields import Field
    from .layout import Block, RegisterMap

# One property of every dot, such as its PWM value. Both fields have one byte for each dot. Where the capture
# has not shown a value, both bytes are 0.
Plane = namedtuple("Plane", "values known")

# Python would first copy `bytes` into a bytearray, each time that it assigns them to a slice of one.
_KNOWN = bytearray(b"\xff")
# For each value of a register, its eight bits as eight bytes, from D0 up.
_SPREAD = [bytes(value >> bit & 1 for bit in range(8)) for value in range(256)]


def unknown_plane(size: "int") -> "Plane":
    return Plane(bytes(size), bytes(size))


def values_of(plane: "Plane") -> "list[int | None]":
    return [value if known else None for value, known in zip(*plane)]


def flags_of(plane: "Plane") -> "list[bool | None]":
    return [bool(value) if known else None for value, known in zip(*plane)]


class Memory:
    """The values of all registers, and which of them are known.

    Here, page None holds the registers that can be reached from every page. `any_page_known` is False only
    while no register of a numbered page is known.
    """

    def __init__(self, register_map: "RegisterMap") -> "None":
        self._map = register_map
        self._pages = sorted(register_map.pages) + [None]  # type: Sequence[int | None]
        self._values = {page: bytearray(OFF_THE_MAP) for page in self._pages}
        self._known = {page: bytearray(OFF_THE_MAP) for page in self._pages}
        self.any_page_known = False

    def reset(self) -> "None":
        for page in self._pages:
            self.forget(page)
            for block in self._map.unpaged if page is None else self._map.pages[page].blocks:
                if block.defaults:
                    self.store(page, block.first, block.defaults)

    def forget(self, page: "int | None", first: "int" = 0, beyond: "int" = OFF_THE_MAP) -> "None":
        self._values[page][first:beyond] = self._known[page][first:beyond] = bytes(beyond - first)

    def forget_pages(self) -> "None":
        for page in self._map.pages:
            self.forget(page)
        self.any_page_known = False

    def store(self, page: "int | None", register: "int", data: "bytes") -> "None":
        count = len(data)
        self._values[page][register : register + count] = data
        self._known[page][register : register + count] = _KNOWN * count
        if page is not None:
            self.any_page_known = True

    def learn(self, page: "int | None", register: "int", data: "bytes") -> "None":
        """Takes the values that a read gave.

        They fill in unknown registers, and never overwrite known ones.
        """
        for place, value in enumerate(data, register):
            if not self._known[page][place]:
                self.store(page, place, bytes((value,)))

    def count_equal(self, page: "int | None", register: "int", data: "bytes") -> "int":
        """Returns how many of the registers from this one on are known to hold their byte of `data`."""
        place = slice(register, register + len(data))
        differing = int.from_bytes(self._values[page][place], "big") ^ int.from_bytes(data, "big")
        equal = int.from_bytes(self._known[page][place], "big") & ~differing
        return equal.to_bytes(len(data), "big").count(0xFF)

    def get(self, page: "int | None", register: "int") -> "int | None":
        return self._values[page][register] if self._known[page][register] else None

    def function(self, register: "int") -> "int | None":
        """Returns the value of a register on the function page, or None if it is unknown."""
        return self.get(self._map.function_page, register)

    def field(self, register: "int", field: "Field", meanings: "Sequence[Any] | None" = None) -> "Any":
        """Returns the code in a field of a function register, or with `meanings`, that code's entry there.

        It returns None if the register is unknown or the code is reserved.
        """
        value = self.function(register)
        if value is None or field.meaning(value) is None:
            return None
        return field.code(value) if meanings is None else meanings[field.code(value)]

    def flag(self, register: "int", field: "Field") -> "bool | None":
        """Says whether a field of a function register is not 0, or returns None if it is unknown."""
        value = self.function(register)
        return None if value is None else bool(field.code(value))

    def plane(self, page: "int", block: "Block") -> "Plane":
        """Returns the plane of a block that has one register for each dot."""
        place = slice(block.first, block.beyond)
        return Plane(bytes(self._values[page][place]), bytes(self._known[page][place]))

    def bit_plane(self, page: "int", block: "Block") -> "Plane":
        """Returns the plane of a block that has eight dots in each register."""
        values, known = self.plane(page, block)
        return Plane(
            b"".join([_SPREAD[value] for value in values]),
            b"".join([_SPREAD[each] for each in known]),
        )

    def listing(self) -> "list[tuple[int | None, int, int]]":
        """Returns the page, address and value of each known register."""
        return [
            (page, register, self._values[page][register])
            for page in self._pages
            for register, known in enumerate(self._known[page])
            if known
        ]
