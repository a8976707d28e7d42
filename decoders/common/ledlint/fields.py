"""Register layouts as data."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Field:
    """Bits `high` to `low`. `meanings` is indexed by code; a code with none is reserved."""

    def __init__(
        self, name: "str", high: "int", low: "int", meanings: "Sequence[str | None] | None" = None
    ) -> "None":
        self.name = name
        self.mask = (1 << high + 1) - (1 << low)
        self._high = high
        self._low = low
        self._meanings = meanings

    def named(self, meanings: "Sequence[str | None]") -> "Field":
        """The same bits, with one chip's meanings."""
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
    """`spare` bits are in no field, but a 1 in them is no breach of this register."""

    def __init__(self, name: "str", *fields: "Field", spare: "int" = 0) -> "None":
        self.name = name
        self.fields = fields
        self.used_bits = sum(field.mask for field in fields) | spare

    def reserved_codes(self, value: "int") -> "list[Field]":
        return [field for field in self.fields if field.meaning(value) is None]

    def describe(self, value: "int") -> "str":
        return ", ".join(field.describe(value) for field in self.fields)


class Flags(Register):
    """Status bits, from D0 up. Only those that are set are told."""

    def __init__(self, name: "str", *flags: "str") -> "None":
        super().__init__(name)
        self._flags = flags

    def describe(self, value: "int") -> "str":
        return ", ".join(set_bits(value, self._flags)) or "nothing pending"


OFF_ON = ("off", "on")


def set_bits(value: "int", names: "Sequence[str]") -> "list[str]":
    return [name for bit, name in enumerate(names) if name and value >> bit & 1]


def resistors(ohms: "Sequence[int]", always: "Sequence[int]" = ()) -> "list[str]":
    """The meanings of a pull resistor's codes. Those in `always` pull also while the LEDs are driven."""
    texts = ["{:g} kOhm".format(each / 1000) if each else "none" for each in ohms]
    return [text + " all the time" if code in always else text for code, text in enumerate(texts)]


def numbered(prefix: "str", numbers: "Sequence[int]") -> "str":
    """Ascending pin numbers with their runs joined, as in BL1-3,6."""
    runs = []  # type: list[list[int]]
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return prefix + ",".join(str(a) if a == b else "{}-{}".format(a, b) for a, b in runs)
