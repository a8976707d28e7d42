"""Register layouts as data."""

from .events import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .rules import Rule


class Field:
    """Bits `high` to `low`. `meanings` is indexed by code; a code with none is reserved."""

    def __init__(
        self, name: "str", high: "int", low: "int", meanings: "Sequence[str | None] | None" = None
    ) -> "None":
        self.name = name
        self.mask = (1 << high + 1) - (1 << low)
        self._low = low
        self._meanings = meanings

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
    def __init__(self, name: "str", *fields: "Field") -> "None":
        self.name = name
        self.fields = fields
        self.used_bits = sum(field.mask for field in fields)

    def reserved_codes(self, value: "int") -> "list[Field]":
        return [field for field in self.fields if field.meaning(value) is None]

    def describe(self, value: "int") -> "str":
        return ", ".join(field.describe(value) for field in self.fields)

    def breaches(
        self, value: "int", span: "tuple[int, int]", for_bits: "Rule", for_codes: "Rule"
    ) -> "list[Finding]":
        """Of a write: a 1 in an unused bit, and a reserved code."""
        found = []
        if value & ~self.used_bits:
            bits = numbered("D", [bit for bit in range(8) if (value & ~self.used_bits) >> bit & 1])
            template = "{} <- {:02X}h sets {}, which must be 0. The other bits mean: {}."
            found.append(Finding(for_bits, span, template, self.name, value, bits, self.describe(value)))
        codes = ", ".join(field.describe(value) for field in self.reserved_codes(value))
        if codes:
            template = "{} <- {:02X}h: {}. What the chip does with it is not defined."
            found.append(Finding(for_codes, span, template, self.name, value, codes))
        return found


OFF_ON = ("off", "on")


def numbered(prefix: "str", numbers: "Sequence[int]") -> "str":
    """Ascending pin numbers with their runs joined, as in BL1-3,6."""
    runs = []  # type: list[list[int]]
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return prefix + ",".join(str(a) if a == b else "{}-{}".format(a, b) for a, b in runs)
