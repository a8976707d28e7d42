"""Decides which findings a run of trains gets, so that one fault is reported once.

While all writes of a run are legal, their findings are reported at once. A damaged train, an overlong address
or an illegal write makes the run suspicious, since the chip may be out of step with the driver. From then on
findings wait until the run ends, or until enough later trains are in sight. Then what the driver meant
(intent.py) is compared with what the chip took. A write that the chip took as it was meant gets its own
findings. The others are only counted, in the finding on the fault that caused them.
"""

from collections import deque

from ..common.ledlint.findings import Finding
from ..common.ledlint.units import counted
from . import intent, rules
from .intent import IntentFinder
from .trains import MAX_ADDRESS, MAX_DATA, write_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..common.ledlint.chip import Chip
    from ..common.ledlint.guesses import Guess  # noqa: F401
    from .intent import Attempt
    from .trains import Train, Write

# A long run is judged in parts, each with this many trains after it in sight.
_LOOK_AHEAD = 64


class Cause:
    """A reported fault that has put the chip out of step, and the writes that have gone wrong since."""

    def __init__(self, finding: "Finding") -> "None":
        self.finding = finding
        self.first_wrong = None  # type: Write | None
        self.wrong = 0

    def add(self, write: "Write") -> "str":
        """Counts one more wrong write. Returns the sentence that now sums them up."""
        first = self.first_wrong = self.first_wrong or write
        self.wrong += 1
        more = (
            ", and then {} with address and data out of step".format(counted(self.wrong - 1, "more write"))
            if self.wrong > 1
            else ""
        )
        return "The chip took {}{}.".format(write_text(first.register, first.value), more)


class Review:
    """Reviews the runs of one line, one after the other.

    It calls `address_ignored` with each overlong address and its data, once it knows whether any was sent.
    """

    def __init__(
        self,
        chip: "Chip",
        accepts: "Callable[[int, int], bool]",
        report: "Callable[[Finding], Finding]",
        address_ignored: "Callable[[Train, Train | None], None]",
    ) -> "None":
        assert chip.timebase
        self._chip = chip
        self._timebase = chip.timebase
        self._accepts = accepts
        self._report = report
        self._address_ignored = address_ignored
        # What the roles of the trains rest on.
        self.assumption = None  # type: Guess | None
        # The trains of this run that are not judged yet.
        self._trains = []  # type: list[Train]
        # What the chip made of them: the write that each data train ended, and the addresses that it ignored.
        self._writes = {}  # type: dict[Train, Write]
        self._ignored = set()  # type: set[Train]
        # The lengths of the line's latest holds.
        self._holds = deque(maxlen=2 * _LOOK_AHEAD)  # type: deque[int]
        self._suspicious = False
        # The fault for which the chip is out of step, if it is.
        self._cause = None  # type: Cause | None

    def add_address(self, train: "Train", ignored: "bool") -> "None":
        """The chip took this train for an address, which it `ignored` if it was too long."""
        if ignored:
            self._ignored.add(train)
        if ignored or train.damaged:
            self._suspicious = True
        self._add(train)

    def add_data(self, train: "Train", write: "Write") -> "None":
        """The chip made `write` of this train and the one before."""
        self._writes[train] = write
        if train.damaged or not self._accepts(write.register, write.value):
            self._suspicious = True
        if write.findings and not self._suspicious:
            self._report_findings_of(write)
        self._add(train)

    def end_run(self, time_out: "Finding | None", run_is_over: "bool") -> "Finding | None":
        """Judges the rest of the run. Unless `run_is_over`, it was cut off and would have gone on.

        `time_out` is the finding to report if the chip was left with an address. Returns it as reported.
        """
        reported = None
        if self._suspicious or time_out:
            finder = IntentFinder(self._accepts, self._holds, run_is_over, time_out is not None)
            attempts = finder.explain(self._trains)
            reported = self._judge(finder, attempts, len(attempts), time_out)
        self._drop(len(self._trains))
        self._suspicious, self._cause = False, None
        return reported

    def unsettled_since(self) -> "int | None":
        """The start of the earliest overlong address that is not judged yet."""
        return min((train.start for train in self._ignored), default=None)

    def _add(self, train: "Train") -> "None":
        if self._trains:
            self._holds.append(train.hold_before)
        self._trains.append(train)
        if len(self._trains) >= 2 * _LOOK_AHEAD:
            self._drop(self._judge_oldest() if self._suspicious else _LOOK_AHEAD)

    def _judge_oldest(self) -> "int":
        """Judges the attempts that begin in the older half of the trains. Returns their count of trains."""
        finder = IntentFinder(self._accepts, self._holds, run_is_over=False, address_left_over=False)
        attempts = finder.explain(self._trains)
        count = trains = 0
        while trains < _LOOK_AHEAD:
            trains += len(attempts[count].trains)
            count += 1
        self._judge(finder, attempts, count, None)
        return trains

    def _drop(self, count: "int") -> "None":
        for train in self._trains[:count]:
            self._writes.pop(train, None)
        self._ignored.difference_update(self._trains[:count])
        del self._trains[:count]

    def _judge(
        self, finder: "IntentFinder", attempts: "list[Attempt]", count: "int", time_out: "Finding | None"
    ) -> "Finding | None":
        """Reports on the first `count` attempts. Returns the finding on a left-over address, if any."""
        # The writes after the last of these are merely out of step, so it is why an address is left over.
        decisive = [each for each in attempts if each.kind != intent.WRITE or self._taken_as_meant(each)]
        left_over = None  # type: Cause | None
        for attempt in attempts[:count]:
            write = self._taken_as_meant(attempt)
            if write:
                self._cause = None
                self._report_findings_of(write)
                continue
            if attempt.is_split():
                rival = finder.rival(self._trains, attempts, attempt)
                if time_out and attempt is decisive[-1]:
                    self._cause = left_over = self._report_split(attempt, rival, time_out)
                else:
                    self._cause = self._report_split(attempt, rival, None)
            elif attempt.kind == intent.LEFT_OVER and time_out:
                left_over = Cause(self._report(time_out.assuming(self.assumption)))
            elif attempt.kind in (intent.LONG_ADDRESS, intent.LONG_DATA):
                self._cause = self._report_overflow(attempt)
            elif attempt.kind == intent.DAMAGED:
                self._cause = None
            self._note_what_the_chip_took(attempt)
        # As in the datasheet's Timing Example 2, the split made one wrong write. Its own faults matter then.
        if left_over and left_over.first_wrong and left_over.wrong == 1:
            self._report_findings_of(left_over.first_wrong)
        return left_over.finding if left_over else None

    def _taken_as_meant(self, attempt: "Attempt") -> "Write | None":
        """The chip's write, if it paired the attempt's two trains as the driver did."""
        return self._writes.get(attempt.trains[1]) if attempt.kind == intent.WRITE else None

    def _note_what_the_chip_took(self, attempt: "Attempt") -> "None":
        """Follows up trains that the chip did not take as they were meant."""
        for train in attempt.trains:
            write = self._writes.get(train)
            if write and write.value <= MAX_DATA and self._cause:
                self._chip.update(self._cause.finding, consequence=self._cause.add(write))
            if train in self._ignored:
                has_data = attempt.kind == intent.LONG_ADDRESS and len(attempt.trains) == 2
                self._address_ignored(train, attempt.trains[1] if has_data else None)

    def _report_split(self, split: "Attempt", rival: "Attempt | None", time_out: "Finding | None") -> "Cause":
        half = split.second_half()
        meant = "write was probably meant to be {}: a pause of {} split its {}.".format(
            write_text(*split.meant()),
            self._timebase.text(half.hold_before),
            "address" if split.kind == intent.SPLIT_ADDRESS else "data",
        )
        if rival:
            meant += " {} would fit too.".format(write_text(*rival.meant()))
        if time_out:
            finding = time_out.replace(template="{} The {}", values=(time_out.fact(), meant))
        else:
            pause = (half.start - half.hold_before, half.start)
            finding = Finding(rules.SPLIT_TRAIN, pause, "a {}", meant).measuring(pause, self._timebase)
        return Cause(self._report(finding.assuming(self.assumption)))

    def _report_overflow(self, attempt: "Attempt") -> "Cause":
        if attempt.kind == intent.LONG_ADDRESS:
            rule, train, role, most = rules.ADDRESS_OVERFLOW, attempt.trains[0], "address", MAX_ADDRESS
        else:
            role = "data for {:02X}h".format(attempt.trains[0].number)
            rule, train, most = rules.DATA_OVERFLOW, attempt.trains[1], MAX_DATA
        more = " or more" if train.endless else ""
        template = "{}{} pulses give {}{} as the {}, but the maximum is {}, so the write is ignored."
        values = (train.number + 1, more, train.number, more, role, most)
        finding = Finding(rule, (train.start, train.end), template, *values)
        # Too long for either role, it is a fault whichever it was.
        return Cause(self._report(finding.assuming(self.assumption if train.number <= MAX_DATA else None)))

    def _report_findings_of(self, write: "Write") -> "None":
        findings, write.findings = write.findings, []
        for finding in findings:
            self._report(finding)
