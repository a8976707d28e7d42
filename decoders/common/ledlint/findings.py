"""Findings, the updates that follow them, and the tally that turns repeats into one finding with a count.

A finding never changes after it is made, so a host may print it at once. What a check learns later, such as
where the writes after a failed page select went, comes as an `Update`.
"""

from collections import OrderedDict

from .guesses import assumes
from .rules import ERROR, TRUNCATED, WARNING
from .units import address_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol  # novermin

    from .guesses import Guess
    from .rules import Rule
    from .timebase import Span, Timebase

    class Owner(Protocol):  # novermin
        """What a finding needs to know of the chip that it is about."""

        name = ""  # type: str
        port = None  # type: int | None
        present = False  # type: bool

        def identity(self) -> "Guess | None": ...


class Finding:
    """A breach of a rule between two samples.

    Its text is `template`, filled with `values` when someone asks for it. `{at_worst}` in a template becomes
    " at worst" if the finding stands for several. `details` set any of the attributes below.
    """

    severity = ""
    chip = None  # type: Owner | None
    address = None  # type: int | None
    # A finding about another device does not apply if one of these chips turns out to be at its address.
    unless_present = ()  # type: tuple[Owner, ...]
    # Findings of one rule and chip are repeats of one fault if their subjects are equal.
    subject = None  # type: object
    # The doubtful guess on which it rests.
    assumption = None  # type: Guess | None
    count = 1
    # How bad it is, in any unit. Of a fault's repeats, the one with the greatest excess gives the text.
    excess = 0.0
    measured_s = None  # type: float | None
    limit_s = None  # type: float | None
    # The samples between which `measured_s` was measured.
    interval = None  # type: Span | None
    # Sentences on what followed from it.
    consequence = ""
    # What the report should draw, if not the logic levels of the bus.
    drawing = None  # type: Any

    def __init__(
        self, rule: "Rule", span: "Span", template: "str", *values: "object", **details: "Any"
    ) -> "None":
        vars(self).update(
            rule=rule, severity=rule.severity, start=span[0], end=span[1], template=template, values=values
        )
        self._set(details)

    if TYPE_CHECKING:
        rule = TRUNCATED
        start = end = 0
        template = ""
        values = ()  # type: tuple[object, ...]
    else:

        def __setattr__(self, name: "str", value: "object") -> "None":
            raise AttributeError("a finding does not change; use `replace`, or send an `Update`")

    def replace(self, **details: "Any") -> "Finding":
        """Returns a copy in which these attributes differ."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self))
        copy._set(details)
        return copy

    def assuming(self, assumption: "Guess | None") -> "Finding":
        """A finding that rests on a doubtful guess proves nothing, so it is at most a warning."""
        if not assumption or assumption.is_sure or self.assumption:
            return self
        return self.replace(
            assumption=assumption, severity=WARNING if self.severity == ERROR else self.severity
        )

    def measuring(self, interval: "Span", timebase: "Timebase") -> "Finding":
        return self.replace(interval=interval, measured_s=timebase.seconds(interval[1] - interval[0]))

    def applies(self) -> "bool":
        """Whether it applies, given which chips have been recognised so far."""
        if self.chip:
            return self.chip.present
        return not any(chip.present for chip in self.unless_present)

    def as_recognised(self) -> "Finding":
        """The finding, resting on its chip's being there if that is doubtful by now."""
        return self.assuming(self.chip.identity() if self.chip else None)

    def kind(self) -> "tuple[object, ...]":
        """Findings of one kind are repeats of one fault."""
        return self.rule, self.severity, self.chip, self.unless_present, self.subject

    def fact(self) -> "str":
        """What happened and what followed, without the address and the assumption."""
        fact = self.template.format(*self.values, at_worst=" at worst" if self.count > 1 else "")
        return "{} {}".format(fact, self.consequence) if self.consequence else fact

    def message(self) -> "str":
        port = self.chip.port if self.chip else None
        place = "" if self.address is None else address_text(self.address, port) + ": "
        assumed = assumes(self.assumption.taken) if self.assumption else ""
        return place + self.fact() + assumed

    def _set(self, details: "dict[str, Any]") -> "None":
        for name in details:
            if not hasattr(self, name):
                raise TypeError("a finding has no attribute '{}'".format(name))
        vars(self).update(details)


def truncated(span: "Span", side: "str", what: "str") -> "Finding":
    """The note on a capture that cuts through a transfer. `side` is "starts" or "ends"."""
    return Finding(TRUNCATED, span, "the capture {} inside {}.", side, what, subject=side)


class Update:
    """News about a finding that a host already has.

    `details` are newer values of its attributes, such as `consequence`. If it is `withdrawn`, another finding
    has taken the place of this one and of its repeats.
    """

    def __init__(self, finding: "Finding", withdrawn: "bool" = False, **details: "Any") -> "None":
        self.finding = finding
        self.withdrawn = withdrawn
        self.details = details


class _Fault:
    """The repeats of one finding."""

    def __init__(self, finding: "Finding") -> "None":
        self.first = self.worst = finding
        self.count = finding.count
        # What updates have said of the first.
        self.updated = {}  # type: dict[str, Any]

    def add(self, repeat: "Finding") -> "None":
        self.count += repeat.count
        if repeat.start < self.first.start:
            self.first, self.updated = repeat, {}
        if repeat.excess > self.worst.excess:
            self.worst = repeat

    def total(self) -> "Finding":
        total, worst = self.first.replace(count=self.count, **self.updated), self.worst
        if worst.excess <= total.excess:
            return total
        return total.replace(
            template=worst.template, values=worst.values, excess=worst.excess, measured_s=worst.measured_s
        )


class Tally:
    """Keeps each fault once, with the place of its first occurrence, its worst value and its count."""

    def __init__(self) -> "None":
        self._faults = OrderedDict()  # type: OrderedDict[object, _Fault]

    def __bool__(self) -> "bool":
        return bool(self._faults)

    def add(self, finding: "Finding") -> "None":
        kind = finding.kind()
        if kind in self._faults:
            self._faults[kind].add(finding)
        else:
            self._faults[kind] = _Fault(finding)

    def update(self, update: "Update") -> "None":
        """Only the first occurrence is described, so news about a repeat is dropped."""
        kind = update.finding.kind()
        fault = self._faults.get(kind)
        if fault and update.withdrawn:
            del self._faults[kind]
        elif fault and fault.first is update.finding:
            fault.updated.update(update.details)

    def totals(self) -> "list[Finding]":
        """One finding for each fault so far."""
        return [fault.total() for fault in self._faults.values()]

    def applicable(self) -> "list[Finding]":
        """The totals that apply to the chips recognised so far. Other devices' findings are then merged."""
        merged = Tally()
        for total in self.totals():
            if total.applies():
                merged.add(total.replace(unless_present=()).as_recognised())
        return merged.totals()
