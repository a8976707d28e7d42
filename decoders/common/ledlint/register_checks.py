"""The check of a value against its register's layout, which all chips with named fields share."""

from .fields import numbered
from .findings import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .fields import Register
    from .rules import Rule
    from .timebase import Span


def reserved_use(
    layout: "Register", value: "int", span: "Span", bits_rule: "Rule | None", codes_rule: "Rule | None"
) -> "list[Finding]":
    """The findings for a 1 in an unused bit, and for a reserved code. A rule that is None is not applied."""
    found, unused = [], value & ~layout.used_bits
    if bits_rule and unused:
        bits = numbered("D", [bit for bit in range(8) if unused >> bit & 1])
        template = '{} <- {:02X}h sets {}, which must be 0. The other bits decode as "{}".'
        found.append(Finding(bits_rule, span, template, layout.name, value, bits, layout.describe(value)))
    codes = ", ".join(field.describe(value) for field in layout.reserved_codes(value))
    if codes_rule and codes:
        template = "{} <- {:02X}h selects {}. What the chip does with that is not defined."
        found.append(Finding(codes_rule, span, template, layout.name, value, codes))
    return found
