"""The tables from which `MatrixDevice` learns how one kind of chip behaves."""

from enum import Enum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..device import Access
    from ..fields import Field
    from .grid import Grid
    from .layout import Block, RegisterMap
    from .memory import Memory


class SoftwareReset:
    """A register of the function page that resets the chip: by a write of `key`, or by a read if it has none.

    If the chip does not surely keep its page, the page is unknown after the reset.
    """

    def __init__(self, register: "int", key: "int | None", keeps_page: "bool") -> "None":
        self.register = register
        self.key = key
        self.keeps_page = keeps_page


class PinAction(Enum):
    """When a side pin holds the I2C interface in reset. The value is the reason for an ignored byte."""

    WHILE_HIGH = "{} is high"
    WHILE_LOW = "{} is low"
    ON_RISE = "{} rose"


class InterfacePin:
    """A side pin that resets the I2C interface."""

    def __init__(self, name: "str", action: "PinAction") -> "None":
        self.name = name
        self.action = action
        self.reason = action.value.format(name.upper())


class IdRegister:
    """A register that identifies the chip. With no `value`, it holds the chip's 8-bit address."""

    def __init__(self, page: "int | None", register: "int", value: "int | None" = None) -> "None":
        self.page = page
        self.register = register
        self.value = value


class FunctionField:
    """A field of a register on the function page."""

    def __init__(self, register: "int", field: "Field") -> "None":
        self.register = register
        self.field = field


class SetUpSteps:
    """What a driver must write before a PWM value lights an LED.

    `shutdown` and `global_current` are function registers. For each page of PWM values, `enables` has the
    page and the block that enable the same LEDs one by one, and `enables_name` says what those are.
    """

    def __init__(
        self,
        shutdown: "int",
        global_current: "int | None",
        enables_name: "str",
        enables: "dict[int, tuple[int, Block]]",
    ) -> "None":
        self.shutdown = shutdown
        self.global_current = global_current
        self.enables_name = enables_name
        self.enables = enables


class MatrixSpec:
    """One part's LEDs, registers and peculiarities. All but the first three are optional.

    `power_up_page` is None if it is not documented. `sync` has the meanings "master", "slave" and "off".
    `ignores_write` gives the reason why a write to a function register has no effect in the chip's present
    state, and `garbles_read` says whether a read of a page may give wrong values. `is_asleep` says whether
    the chip may fail to acknowledge the transfer that wakes it, which is a write to `wake_register`.
    `input_volts` gives V_IL and V_IH where a register sets them. `strobes` are the function registers that
    start an action when they are written, and hold nothing. `changing_settings` are those that the chip
    itself may change.
    """

    def __init__(
        self,
        grid: "Grid",
        register_map: "RegisterMap",
        set_up: "SetUpSteps",
        power_up_page: "int | None" = None,
        reset: "SoftwareReset | None" = None,
        interface_pin: "InterfacePin | None" = None,
        id_register: "IdRegister | None" = None,
        sync: "FunctionField | None" = None,
        ignores_write: "Callable[[Memory, Access], str | None] | None" = None,
        garbles_read: "Callable[[Memory, int | None], bool] | None" = None,
        is_asleep: "Callable[[Memory], bool | None] | None" = None,
        wake_register: "int" = 0,
        strobes: "tuple[int, ...]" = (),
        changing_settings: "tuple[int, ...]" = (),
        input_volts: "Callable[[Memory], tuple[float, float]] | None" = None,
    ) -> "None":
        self.grid = grid
        self.map = register_map
        self.set_up = set_up
        self.power_up_page = power_up_page
        self.reset = reset
        self.interface_pin = interface_pin
        self.id_register = id_register
        self.sync = sync
        self.ignores_write = ignores_write
        self.garbles_read = garbles_read
        self.is_asleep = is_asleep
        self.wake_register = wake_register
        self.strobes = strobes
        self.changing_settings = changing_settings
        self.input_volts = input_volts
