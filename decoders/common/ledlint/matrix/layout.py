"""The register map of a matrix driver, as data.

A `RegisterMap` has pages, and a `Page` has blocks. A `Block` is a run of consecutive registers with one
purpose, such as all PWM values.
"""

from enum import Enum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..fields import Register
    from .grid import Grid

# The command register selects the page. Where a chip has the lock register, KEY must be written to it first.
COMMAND = 0xFD
LOCK = 0xFE
KEY = 0xC5
# The pointer stops here: no datasheet says where a burst goes once it has left the map.
OFF_THE_MAP = 0x100

READ, WRITE = 1, 2
READ_WRITE = READ | WRITE


class Role(Enum):
    """What a block of registers is for."""

    PWM = "a PWM value for each LED"
    PER_LED = "anything else that is written for each LED"
    SETTING = "named registers that hold what is written"
    RESULT = "open/short results"
    STATUS = "registers whose value comes from the chip itself, such as an ID"
    PAGE_SELECT = "FDh"
    LOCK = "FEh"
    UNKNOWN_PAGE = "addresses that are a register on some page, while the page is not known"
    NO_REGISTER = "addresses where no register is"


class Block:
    """Consecutive registers with one purpose, from `first` up to but not including `beyond`.

    `access` is READ, WRITE, both or 0. `defaults` are the values after a reset, if those are known.
    """

    # This is False for a register that can be reached from every page, such as FDh.
    is_paged = True

    def __init__(
        self, role: "Role", first: "int", count: "int", access: "int", defaults: "bytes | None" = None
    ) -> "None":
        self.role = role
        self.first = first
        self.beyond = first + count
        self.access = access
        self.defaults = defaults
        self.is_per_led = role in (Role.PWM, Role.PER_LED)

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        """Returns the register's name, and what the value means."""
        meaning = "page unknown" if self.role is Role.UNKNOWN_PAGE else "no such register"
        return "Register {:02X}h".format(register), meaning


class Bytes(Block):
    """A block with one register for each of `dots`, such as PWM values.

    `cleared` says that a reset sets the registers to 0. Otherwise their values are then unknown.
    """

    def __init__(
        self,
        role: "Role",
        title: "str",
        first: "int",
        grid: "Grid",
        dots: "range",
        access: "int" = READ_WRITE,
        cleared: "bool" = True,
    ) -> "None":
        super().__init__(role, first, len(dots), access, bytes(len(dots)) if cleared else None)
        self.title = title
        self._grid = grid
        self._dots = dots

    def index(self, register: "int") -> "int":
        """Returns the register's dot, even if that dot has no LED."""
        return self._dots[register - self.first]

    def dot(self, register: "int") -> "int | None":
        """Returns the dot of the register's LED, or None if the register is in a gap."""
        dot = self.index(register)
        return dot if dot in self._grid.places else None

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        name = self._grid.name(self.index(register))
        if name is None:
            return "{} {:02X}h".format(self.title, register), "no LED here"
        return "{} {}".format(self.title, name), "{:.0f}%".format(value / 2.56)


class Bits(Block):
    """A block with one bit for each dot, such as on/off bits.

    `words` are the block's title and the word for a set bit, as in ("Short", "shorted"). `groups` lists the
    dots of each register from D0 up. By default, each register has the next eight dots.
    """

    def __init__(
        self,
        role: "Role",
        words: "tuple[str, str]",
        first: "int",
        grid: "Grid",
        access: "int" = READ_WRITE,
        cleared: "bool" = True,
        groups: "Sequence[Sequence[int]] | None" = None,
    ) -> "None":
        self.groups = groups or [range(dot, dot + 8) for dot in range(0, grid.size, 8)]
        count = len(self.groups)
        super().__init__(role, first, count, access, bytes(count) if cleared else None)
        self._title, self._state = words
        self._grid = grid

    def leds(self, register: "int", value: "int" = 0xFF) -> "list[int]":
        """Returns the dots whose bit is set in this value of the register. Gaps are left out."""
        group = self.groups[register - self.first]
        return [dot for bit, dot in enumerate(group) if value >> bit & 1 and dot in self._grid.places]

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        chosen = self.leds(register, value)
        name = "{} {}".format(self._title, self._grid.group_name(self.leds(register)))
        return name, "{} {}".format(self._grid.group_name(chosen) if chosen else "none", self._state)


class Named(Block):
    """Registers that each have a name and fields of their own."""

    def __init__(
        self,
        first: "int",
        layouts: "Sequence[Register]",
        access: "int" = READ_WRITE,
        defaults: "bytes | None" = None,
        role: "Role" = Role.SETTING,
    ) -> "None":
        super().__init__(role, first, len(layouts), access, defaults)
        self.layouts = layouts

    def layout(self, register: "int") -> "Register":
        return self.layouts[register - self.first]

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        layout = self.layout(register)
        return layout.name, layout.describe(value)


class Page:
    """A page's name and its blocks."""

    def __init__(self, name: "str", *blocks: "Block") -> "None":
        self.name = name
        self.blocks = blocks


_NO_REGISTER = Block(Role.NO_REGISTER, 0, 2**31, 0)


class RegisterMap:
    """A chip's pages by number. `function_page` is the one with the chip's settings.

    Some registers can be reached from every page: FDh, the `unpaged` blocks, and FEh if the chip has a
    `lock`.
    """

    def __init__(
        self,
        pages: "dict[int, Page]",
        function_page: "int",
        unpaged: "Sequence[Block]" = (),
        lock: "bool" = False,
    ) -> "None":
        self.pages = pages
        self.function_page = function_page
        self.has_lock = lock
        # The chips with a lock are also those whose FDh cannot be read.
        self.unpaged = list(unpaged) + [Block(Role.PAGE_SELECT, COMMAND, 1, WRITE if lock else READ_WRITE)]
        if lock:
            self.unpaged.append(Block(Role.LOCK, LOCK, 1, READ_WRITE))
        for block in self.unpaged:
            block.is_paged = False
        self._tables = {}  # type: dict[int | None, list[Block]]

    def blocks_on(self, page: "int | None") -> "list[Block]":
        """Returns the block at each address from 0 to OFF_THE_MAP. A `page` of None is an unknown page."""
        if page not in self._tables:
            table = self._tables[page] = [_NO_REGISTER] * (OFF_THE_MAP + 1)
            for block in (
                list(self._blocks_of_any_page() if page is None else self.pages[page].blocks) + self.unpaged
            ):
                table[block.first : block.beyond] = [block] * (block.beyond - block.first)
        return self._tables[page]

    def pwm_index(self, page: "int | None", register: "int") -> "int | None":
        """Returns the dot of a PWM register, or None for any other register."""
        block = self.blocks_on(page)[register]
        return block.index(register) if block.role is Role.PWM and isinstance(block, Bytes) else None

    def page_matters(self, register: "int") -> "bool":
        """Says whether the effect of an access to this address depends on the selected page."""
        return self.blocks_on(None)[register].role is Role.UNKNOWN_PAGE

    def page_text(self, page: "int") -> "str":
        return "page {}".format(page if page < 10 else "{:02X}h".format(page))

    def place_text(self, page: "int | None", register: "int") -> "str":
        return "{:02X}h".format(register) + ("" if page is None else " on " + self.page_text(page))

    def describe(self, page: "int | None", register: "int", value: "int") -> "tuple[str, str]":
        block = self.blocks_on(page)[register]
        if block.role is Role.LOCK:
            return "Write lock", "unlocked" if value == KEY else "locked"
        if block.role is Role.PAGE_SELECT:
            name = self.pages[value].name if value in self.pages else "reserved"
            return "Page select", "{}, {}".format(self.page_text(value), name)
        return block.describe(register, value)

    def _blocks_of_any_page(self) -> "list[Block]":
        """Returns the blocks for an unknown page: the addresses that are a register on at least one page."""
        runs = []  # type: list[Block]
        blocks = [block for page in self.pages.values() for block in page.blocks]
        for block in sorted(blocks, key=lambda block: block.first):
            if runs and block.first <= runs[-1].beyond:
                runs[-1].beyond = max(runs[-1].beyond, block.beyond)
            else:
                runs.append(Block(Role.UNKNOWN_PAGE, block.first, block.beyond - block.first, READ_WRITE))
        return runs
