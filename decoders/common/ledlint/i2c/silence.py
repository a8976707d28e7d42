"""What could be a chip of ours and was not checked: calls that nobody answers, and chips not recognised."""

from .. import rules
from ..chip import chip_label
from ..findings import Finding
from ..units import address_text, counted, listed
from .multiplexer import ports_in
from .recognition import Naming, State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from ..guesses import Guess
    from .address_stats import AddressTraffic
    from .chip import Candidate, I2cChip

    Calls = dict[int, AddressTraffic]

# Firmware looks for an optional part once or twice.
_LEAST_TRIES = 3
# The others are reserved: master codes, the START byte and the like, which need no answer.
_DEVICE_ADDRESSES = range(0x08, 0x7C)
_MOST_OPTIONS = 3
_MOST_ADDRESSES = 16


class SilenceCheck:
    """Judges the calls of a whole capture.

    `parts` are all that the host has models of, `candidates` those looked for, and `chips` those that ran.
    """

    def __init__(
        self,
        parts: "Sequence[Candidate]",
        candidates: "Sequence[Candidate]",
        chips: "Sequence[I2cChip]",
        others: "frozenset[int]",
    ) -> "None":
        self._others = others
        self._parts = parts
        self._candidates = candidates
        self._chips = chips
        self._present = []  # type: list[I2cChip]
        # Each address that a named or a recognised part can have.
        self._expected = []  # type: list[Candidate]
        self._silent_chips = set()  # type: set[I2cChip]

    def findings(
        self, calls: "Calls", calls_by_ports: "dict[int, Calls]", assumption: "Guess | None"
    ) -> "Iterator[Finding]":
        """For the end of the capture. `calls_by_ports` is empty unless there is a multiplexer."""
        self._present = [chip for chip in self._chips if chip.present]
        known = [(each.model, each.name) for each in self._candidates if each.naming is not Naming.UNNAMED]
        known += [(chip.model, chip.name) for chip in self._present]
        self._expected = [
            each for model, name in known for each in model.candidates(name, None, Naming.UNNAMED)
        ]
        bus_is_dead = not any(traffic.answered for traffic in calls.values())
        for ports, calls_there in sorted((calls_by_ports or {0: calls}).items()):
            for finding in self._unanswered(calls_there, ports, bus_is_dead):
                finding = finding.assuming(assumption)
                calls[finding.address or 0].reported_as_silent = True
                if finding.severity == rules.ERROR:
                    calls[finding.address or 0].failed_as_silent = True
                yield finding
        yield from self._unrecognised(calls)

    def _unanswered(self, calls: "Calls", ports: "int", bus_is_dead: "bool") -> "Iterator[Finding]":
        """`calls` are those that went to one mask of the multiplexer's ports."""
        port = ports_in(ports)[0]
        for address, traffic in sorted(calls.items()):
            if traffic.answered or not traffic.tries() or address not in _DEVICE_ADDRESSES:
                continue
            chips = [chip for chip in self._present if (chip.address, chip.port) == (address, port)]
            if address in self._others and not chips:
                continue
            if not traffic.writes and not all(chip.model.answers_reads for chip in chips):
                continue
            severity, sentences = self._severity(address, bus_is_dead)
            if traffic.tries() < _LEAST_TRIES:
                severity = rules.WARNING if self._may_have_given_up(address) else None
            if not severity:
                continue
            for chip in chips:
                self._silent_chips.add(chip)
                chip.nacks.withdraw()
            assert traffic.first
            yield Finding(
                rules.NO_ANSWER,
                traffic.first,
                "this address is called {}{}, and never answers. {}",
                "once" if traffic.tries() == 1 else "{} times".format(traffic.tries()),
                "" if port is None else " on port {}".format(port),
                " ".join(filter(None, sentences)),
                severity=severity,
                address=address,
                subject=(address, ports),
            )

    def _unrecognised(self, calls: "Calls") -> "Iterator[Finding]":
        """Where no chip was recognised at all, `no_chip` says the same."""
        taken = {chip.address for chip in self._present}
        for address, traffic in sorted(calls.items()):
            if not taken or address in taken or not traffic.has_data:
                continue
            names = [each.name for each in self._parts if each.address == address]
            why = "other chips were named, but none at this address"
            if any(each.address == address for each in self._candidates):
                names = [
                    chip.name
                    for chip in self._chips
                    if chip.address == address and not chip.recognition.is_dismissed()
                ]
                why = "nothing in it identifies a supported chip"
            if names:
                assert traffic.first
                template = "the traffic to this address ({}) was not checked: {}. {}"
                facts = (
                    counted(traffic.tries(), "message"),
                    why,
                    _how_to_name((name, address) for name in names),
                )
                yield Finding(
                    rules.UNRECOGNISED, traffic.first, template, *facts, address=address, subject=address
                )

    def _severity(self, address: "int", bus_is_dead: "bool") -> "tuple[str | None, list[str]]":
        """The severity, if it is a finding at all, and sentences on who may be meant."""
        dead = "Nothing on this bus answers." if bus_is_dead else ""
        if any(each.address == address for each in self._expected):
            return rules.ERROR, [dead, _owners(address, self._expected), self._if_other(address)]
        taken = {chip.address for chip in self._present if chip not in self._silent_chips}
        slip = _slip(address, [each for each in self._expected if each.address not in taken])
        owners = _owners(address, self._parts)
        if bus_is_dead or (slip and not self._present):
            return rules.ERROR, [dead, slip or _slip(address, self._parts), owners]
        if owners:
            return rules.WARNING, [owners, slip, self._if_other(address)]
        return None, []

    def _may_have_given_up(self, address: "int") -> "bool":
        """Whether firmware may have stopped at its first refused call to the only chip that it drives."""
        is_ours = _owners(address, self._parts) or _slip(address, self._parts)
        return bool(is_ours) and not self._present and not self._expected

    def _if_other(self, address: "int") -> "str":
        is_named = any(each.address == address and each.naming is Naming.ADDRESS for each in self._candidates)
        return "" if is_named else "If another kind of device is meant, give --other {:02X}.".format(address)


def _owners(address: "int", parts: "Iterable[Candidate]") -> "str":
    names = _names(each for each in parts if each.address == address)
    return "This is a possible address of the {}.".format(names) if names else ""


def _names(parts: "Iterable[Candidate]") -> "str":
    return " or ".join(sorted({chip_label(each.name, None) for each in parts}))


def _slip(address: "int", parts: "Sequence[Candidate]") -> "str":
    """One library takes a 7-bit address and the next the address byte, so it gets shifted wrongly."""
    doubled = () if address & 1 else (address >> 1, address >> 1 | 0x40)
    slips = (
        ((address << 1, address << 1 | 1), "right: a 7-bit address was given where the 8-bit form is wanted"),
        (doubled, "left: the 8-bit form was given where a 7-bit address is wanted"),
    )
    for meant, how in slips:
        found = [each for each in parts if each.address in meant]
        if found:
            lowest = min(each.address for each in found)
            names = _names(each for each in found if each.address == lowest)
            return "Address {} may be {} ({}) shifted {}.".format(
                address_text(address), address_text(lowest), names, how
            )
    return ""


def _how_to_name(chips: "Iterable[tuple[str, int]]") -> "str":
    options = sorted({"--chip {}@{:02X}".format(*each) for each in chips})
    fits = (
        "The traffic fits more than one chip. "
        if len({option[-2:] for option in options}) < len(options)
        else ""
    )
    return "{}If the device is a supported chip, name it with {}.".format(
        fits, " or ".join(options[:_MOST_OPTIONS])
    )


def _resemblance(chips: "Iterable[I2cChip]") -> "str":
    resembling = [chip for chip in chips if chip.recognition.state is State.RESEMBLING]
    template = "The device at {:02X}h looks like an {} that is never unlocked. "
    return "".join(template.format(chip.address, chip.name.upper()) for chip in resembling)


def _seen(addresses: "Iterable[int]") -> "str":
    return listed([address_text(address) for address in sorted(set(addresses))], _MOST_ADDRESSES) or "none"


def no_chip(buses: "Sequence[Calls]", candidates: "Sequence[I2cChip]", end: "int") -> "Finding | None":
    """`candidates` are chips whose address was used, but not in a way that marks the chip."""
    called = [traffic for calls in buses for traffic in calls.values() if traffic.tries()]
    if called and all(traffic.reported_as_silent for traffic in called):
        return None
    hint = "None of this traffic can be for a supported chip."
    answering = {address for calls in buses for address, traffic in calls.items() if traffic.answered}
    if candidates and not any(chip.address in answering for chip in candidates):
        hint = "No address that a supported chip can have answers."
    elif candidates:
        candidates = [chip for chip in candidates if chip.address in answering]
        hint = _resemblance(candidates) + _how_to_name((chip.name, chip.address) for chip in candidates)
    template = "the capture has I2C traffic, but no supported chip was recognised. Addresses seen: {}. {}"
    return Finding(
        rules.NO_CHIP, (end, end), template, _seen(address for calls in buses for address in calls), hint
    )


def chip_missing(
    name: "str", possible: "Iterable[int]", buses: "Sequence[Calls]", end: "int"
) -> "Finding | None":
    """For a named chip that can have the `possible` addresses. None where `i2c.no-answer` has said why."""
    own = [(address, calls[address]) for address in possible for calls in buses if address in calls]
    if any(traffic.failed_as_silent for _, traffic in own):
        return None
    answering = [address for address, traffic in own if traffic.answered]
    called = [address for address, traffic in own if traffic.tries()]
    if any(traffic.has_data for _, traffic in own):
        what = "the traffic to {} was not recognised as that chip's; give its address too".format(
            _seen(answering)
        )
    elif answering:
        what = "{} acknowledges its address, but gets no data".format(_seen(answering))
    elif called:
        what = "{} is called and does not answer".format(_seen(called))
    elif own:
        what = "only an address scan calls it, and gets no answer"
    else:
        what = "nothing in the capture talks to it"
    seen = _seen(address for calls in buses for address in calls)
    return Finding(
        rules.CHIP_MISSING, (end, end), "{} was named, but {}. I2C addresses seen: {}.", name, what, seen
    )
