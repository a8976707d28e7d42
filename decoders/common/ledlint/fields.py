"""The bit fields of a register, as data, and the text that describes their values."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Field:
    """Bits `high` down to `low` of a register. The number that they hold is the field's code.

    `meanings` has the text for each code. A code is reserved if its entry is None or is missing. A field
    without `meanings` is a plain number.
    """

    def __init__(
        self, name: "str", high: "int", low: "int", meanings: "Sequence[str | None] | None" = None
    ) -> "None":
        self.name = name
        self.mask = (1 << high + 1) - (1 << low)
        self._high = high
        self._low = low
        self._meanings = meanings

    def named(self, meanings: "Sequence[str | None]") -> "Field":
        """Returns a copy of the field with other meanings, for a chip that uses the same bits differently."""
        return Field(self.name, self._high, self._low, meanings)

    def code(self, value: "int") -> "int":
        return (value & self.mask) >> self._low

    def meaning(self, value: "int") -> "str | None":
        code = self.code(value)
        if self._meanings is None:
            return str(code)
        return self._meanings[code] if code < len(self._meanings) else None

    def describe(self, value: "int") -> "str":
        meaning = self.meaning(value) or "reserved code {}".format(self.code(value))
        return "{} {}".format(self.name, meaning).strip()


class Register:
    """A register's name and its fields.

    A bit that is in no field is reserved and must be 0. `spare` is the mask of the exceptions: bits that are
    in no field, but are not reported as reserved when they are set.
    """

    def __init__(self, name: "str", *fields: "Field", spare: "int" = 0) -> "None":
        self.name = name
        self.fields = fields
        self.used_bits = sum(field.mask for field in fields) | spare

    def reserved_codes(self, value: "int") -> "list[Field]":
        """Returns the fields that hold a reserved code in this value."""
        return [field for field in self.fields if field.meaning(value) is None]

    def describe(self, value: "int") -> "str":
        return ", ".join(field.describe(value) for field in self.fields)


class Flags(Register):
    """A status register. `flags` names its bits from D0 up, and its description lists those that are set."""

    def __init__(self, name: "str", *flags: "str") -> "None":
        super().__init__(name)
        self._flags = flags

    def describe(self, value: "int") -> "str":
        return ", ".join(set_bits(value, self._flags)) or "nothing pending"


OFF_ON = ("off", "on")


def set_bits(value: "int", names: "Sequence[str]") -> "list[str]":
    return [name for bit, name in enumerate(names) if name and value >> bit & 1]


def resistors(ohms: "Sequence[int]", always: "Sequence[int]" = ()) -> "list[str]":
    """Returns the meanings for a field that selects a pull resistor, given the ohms of each code.

    With the codes in `always`, the resistor stays connected while the LEDs are driven.
    """
    texts = ["{:g} kOhm".format(each / 1000) if each else "none" for each in ohms]
    return [text + " all the time" if code in always else text for code, text in enumerate(texts)]


def numbered(prefix: "str", numbers: "Sequence[int]") -> "str":
    """Writes ascending pin numbers in short form: BL and 1, 2, 3, 6 give BL1-3,6."""
    runs = []  # type: list[list[int]]
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return prefix + ",".join(str(a) if a == b else "{}-{}".format(a, b) for a, b in runs)
