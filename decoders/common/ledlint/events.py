"""What the models tell their host. Events hold facts; their text is made only when it is asked for."""

from .rules import ERROR, WARNING
from .units import seat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol  # novermin

    from .chip import Chip
    from .rules import Rule
    from .timebase import Timebase

    class Placed(Protocol):  # novermin
        def span(self, index: "int") -> "tuple[int, int]": ...

        def starts(self, first: "int", count: "int") -> "Sequence[int]": ...


_FEW = 4


class Finding:
    """A breach of a rule between two samples, or several like it, of which this is the first."""

    chip = None  # type: Chip | None
    address = None  # type: int | None
    # Set on another device's finding when its address may yet turn out to be one of these chips'.
    unless_present = ()  # type: tuple[Chip, ...]
    # Findings of one rule and chip count as the same fault when this is equal.
    subject = None  # type: object
    assumption = None  # type: str | None
    measured_s = None  # type: float | None
    limit_s = None  # type: float | None
    # The samples between which a time was measured, the first time that the fault occurred.
    interval = None  # type: tuple[int, int] | None
    count = 1

    def __init__(self, rule: "Rule", span: "tuple[int, int]", template: "str", *facts: "object") -> "None":
        self.rule = rule
        self.severity = rule.severity
        self.start, self.end = span
        self._template = template
        self._facts = facts

    def assume(self, assumption: "str | None") -> "None":
        """A finding that rests on an assumption proves nothing, so it is at most a warning."""
        if assumption and not self.assumption:
            self.assumption = assumption
            if self.severity == ERROR:
                self.severity = WARNING

    def measure(self, interval: "tuple[int, int]", timebase: "Timebase") -> "None":
        self.interval = interval
        self.measured_s = timebase.seconds(interval[1] - interval[0])

    def stands(self) -> "bool":
        """Whether it applies, given which chips have been recognised so far."""
        if self.chip:
            return self.chip.present
        return not any(chip.present for chip in self.unless_present)

    def kind(self) -> "tuple[object, ...]":
        """Findings of one kind are one fault that repeats."""
        return self.rule, self.severity, self.chip, self.unless_present, self.subject

    def absorb(self, repeat: "Finding") -> "None":
        self.count += repeat.count

    def fact(self) -> "str":
        return self._template.format(*self._facts)

    def message(self) -> "str":
        port = self.chip.port if self.chip else None
        place = "" if self.address is None else seat(self.address, port) + ": "
        assumed = " This assumes that {}.".format(self.assumption) if self.assumption else ""
        return place + self.fact() + assumed


class Access:
    """Bytes written to, or read from, consecutive registers that all met the same fate."""

    ignored = None  # type: str | None
    context = None  # type: object

    def __init__(
        self,
        chip: "Chip",
        op: "str",
        page: "int | None",
        register: "int | None",
        data: "bytes",
        source: "Placed",
        offset: "int" = 0,
    ) -> "None":
        self.chip = chip
        self.op = op
        self.page = page
        self.register = register
        self.data = data
        self._source = source
        self._offset = offset

    def span(self, index: "int") -> "tuple[int, int]":
        return self._source.span(self._offset + index)

    def starts(self) -> "Sequence[int]":
        """Where each byte begins."""
        return self._source.starts(self._offset, len(self.data))

    def whole_span(self) -> "tuple[int, int]":
        return self.span(0)[0], self.span(len(self.data) - 1)[1]

    def register_at(self, index: "int") -> "int | None":
        return None if self.register is None else (self.register + index) & 0xFF

    def describe(self, index: "int") -> "tuple[str, str]":
        """The name of a byte's register, and what its value means."""
        return self.meaning(self.register_at(index), self.data[index])

    def likeness(self) -> "tuple[object, ...]":
        """Where this is equal, so is `meaning`."""
        return self.chip, self.op, self.page, self.register is None, self.ignored, self.context

    def meaning(self, register: "int | None", value: "int") -> "tuple[str, str]":
        name, meaning = self.chip.describe(self.page, register, value, self.context)
        if self.ignored:
            meaning = "ignored: " + self.ignored
        return name, meaning

    def arrow(self) -> "str":
        return "<-" if self.op == "write" else "->"

    def line(self, index: "int") -> "str":
        name, meaning = self.describe(index)
        return "{} {} {:02X}h{}".format(
            name, self.arrow(), self.data[index], ": " + meaning if meaning else ""
        )

    def headline(self) -> "str":
        """A burst on one line."""
        name, meaning = self.describe(0)
        low, high = min(self.data), max(self.data)
        values = "all {:02X}h".format(low) if low == high else "{:02X}h to {:02X}h".format(low, high)
        last = self.describe(len(self.data) - 1)[0]
        ignored = ": " + meaning if self.ignored else ""
        return "{} .. {} {} {} bytes, {}{}".format(name, last, self.arrow(), len(self.data), values, ignored)

    def lines(self) -> "list[str]":
        """A few registers are told one by one, and a longer burst as a whole."""
        return [self.headline()] if len(self.data) > _FEW else [self.line(i) for i in range(len(self.data))]


class Sink:
    """A host's ear. It overrides what it cares for."""

    def access(self, access: "Access") -> "None":
        pass

    def finding(self, finding: "Finding") -> "None":
        pass

    def outputs(self, chip: "Chip", span: "tuple[int, int]") -> "None":
        """What happened in `span` may have changed the chip's outputs, at its end."""

    def reset(self, chip: "Chip", sample: "int") -> "None":
        """All the chip's registers went back to their defaults."""
