"""A register map as data: pages, and on each the blocks of consecutive registers that are alike."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..fields import Register
    from .grid import Grid

COMMAND = 0xFD
LOCK = 0xFE
KEY = 0xC5
# The pointer stops here: no datasheet says where a burst goes once it has left the map.
OFF_THE_MAP = 0x100

READ, WRITE = 1, 2
READ_WRITE = READ | WRITE

# What a block is for. PER_LED is anything but PWM that is written for each LED; UNPLACED, an address
# whose meaning depends on a page that is not known.
PWM, PER_LED, SETTING, RESULT, STATUS, SELECT, UNLOCK, UNPLACED, NOTHING = range(9)


class Block:
    """`defaults` are its values after a reset, where they are known."""

    def __init__(
        self, role: "int", first: "int", count: "int", access: "int", defaults: "bytes | None" = None
    ) -> "None":
        self.role = role
        self.first = first
        self.beyond = first + count
        self.access = access
        self.defaults = defaults

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        meaning = "page unknown" if self.role == UNPLACED else "no such register"
        return "Register {:02X}h".format(register), meaning


class Bytes(Block):
    """A byte for each of `dots`. What it means as a current is the chip's to add."""

    def __init__(
        self,
        role: "int",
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
        return self._dots[register - self.first]

    def dot(self, register: "int") -> "int | None":
        """That of the register's LED, if it has one."""
        dot = self.index(register)
        return dot if dot in self._grid.places else None

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        name = self._grid.name(self.index(register))
        if name is None:
            return "{} {:02X}h".format(self.title, register), "no LED here"
        return "{} {}".format(self.title, name), "{:.0f}%".format(value / 2.56)


class Bits(Block):
    """A bit for each dot, from D0 up. `groups` has each register's dots; by default, eight in a row."""

    def __init__(
        self,
        role: "int",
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
        """The dots of those of the register's LEDs whose bit is set in `value`."""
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
        role: "int" = SETTING,
    ) -> "None":
        super().__init__(role, first, len(layouts), access, defaults)
        self.layouts = layouts

    def describe(self, register: "int", value: "int") -> "tuple[str, str]":
        layout = self.layouts[register - self.first]
        return layout.name, layout.describe(value)


class Page:
    def __init__(self, name: "str", *blocks: "Block") -> "None":
        self.name = name
        self.blocks = blocks


_NOTHING = Block(NOTHING, 0, 2**31, 0)


class RegisterMap:
    """`unpaged` blocks are there whatever the page, and so are FDh and, with `lock`, FEh."""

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
        self.unpaged = list(unpaged) + [Block(SELECT, COMMAND, 1, WRITE if lock else READ_WRITE)]
        if lock:
            self.unpaged.append(Block(UNLOCK, LOCK, 1, READ_WRITE))
        self._tables = {}  # type: dict[int | None, list[Block]]

    def blocks_on(self, page: "int | None") -> "list[Block]":
        """The block at each address, up to OFF_THE_MAP."""
        if page not in self._tables:
            table = self._tables[page] = [_NOTHING] * (OFF_THE_MAP + 1)
            for block in list(self._unplaced() if page is None else self.pages[page].blocks) + self.unpaged:
                table[block.first : block.beyond] = [block] * (block.beyond - block.first)
        return self._tables[page]

    def page_matters(self, register: "int") -> "bool":
        return self.blocks_on(None)[register].role == UNPLACED

    def page_text(self, page: "int") -> "str":
        return "page {}".format(page if page < 10 else "{:02X}h".format(page))

    def describe(self, page: "int | None", register: "int", value: "int") -> "tuple[str, str]":
        block = self.blocks_on(page)[register]
        if block.role == UNLOCK:
            return "Write lock", "unlocked" if value == KEY else "locked"
        if block.role == SELECT:
            name = self.pages[value].name if value in self.pages else "reserved"
            return "Page select", "{}, {}".format(self.page_text(value), name)
        return block.describe(register, value)

    def _unplaced(self) -> "list[Block]":
        """The runs of addresses that are a register on some page."""
        runs = []  # type: list[Block]
        blocks = [block for page in self.pages.values() for block in page.blocks]
        for block in sorted(blocks, key=lambda block: block.first):
            if runs and block.first <= runs[-1].beyond:
                runs[-1].beyond = max(runs[-1].beyond, block.beyond)
            else:
                runs.append(Block(UNPLACED, block.first, block.beyond - block.first, READ_WRITE))
        return runs
