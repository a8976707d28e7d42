"""Which findings a run of trains deserves. What went wrong because of a fault is told with that fault."""

from collections import deque

from ..common.ledlint.findings import Finding
from ..common.ledlint.units import counted
from . import guess, rules
from .trains import MAX_ADDRESS, MAX_DATA, write_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..common.ledlint.chip import Chip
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
        self.first_wrong = self.first_wrong or write
        self.wrong += 1
        more = ", and {} out of step".format(counted(self.wrong - 1, "more write")) if self.wrong > 1 else ""
        return "The chip took {}{}.".format(self.first_wrong.text(), more)


class Review:
    """`overflowed` hears of each address that is too long, once it is known whether data was sent for it."""

    def __init__(
        self,
        chip: "Chip",
        accepts: "Callable[[int, int], bool]",
        report: "Callable[[Finding], Finding]",
        overflowed: "Callable[[Train, Train | None], None]",
    ) -> "None":
        self._accepts = accepts
        assert chip.timebase
        self._chip = chip
        self._timebase = chip.timebase
        self._report = report
        self._overflowed = overflowed
        # What the roles of the trains rest on.
        self.assumption = None  # type: str | None
        self._trains = []  # type: list[Train]
        # The chip's own reading: the write that each data train ended, and the addresses that it ignored.
        self._writes = {}  # type: dict[Train, Write]
        self._ignored = set()  # type: set[Train]
        self._holds = deque(maxlen=2 * _LOOK_AHEAD)  # type: deque[int]
        self._suspicious = False
        self._cause = None  # type: Cause | None

    def add(self, train: "Train", write: "Write | None", ignored: "bool") -> "None":
        """The chip made `write` of this train and the one before, or `ignored` it as an address."""
        if self._trains:
            self._holds.append(train.hold_before)
        self._trains.append(train)
        if write:
            self._writes[train] = write
        if ignored:
            self._ignored.add(train)
        self._suspicious = self._suspicious or self._is_suspicious(train)
        if write and not self._suspicious:
            self._tell(write)
        if len(self._trains) >= 2 * _LOOK_AHEAD:
            self._judge_oldest()

    def end_run(self, timeout: "Finding | None", closed: "bool") -> "Finding | None":
        """`timeout` says that the chip was left with an address. Unless `closed`, the run was cut off.

        Returns the finding that tells of that address, if one was made.
        """
        told = None
        if self._suspicious or timeout:
            reader = guess.Reader(self._accepts, self._holds, closed, odd=timeout is not None)
            told = self._judge(reader, reader.read(self._trains), len(self._trains), timeout)
        self._drop(len(self._trains))
        self._suspicious, self._cause = False, None
        return told

    def unsettled_since(self) -> "int | None":
        return min((train.start for train in self._ignored), default=None)

    def _is_suspicious(self, train: "Train") -> "bool":
        write = self._writes.get(train)
        if train.damaged or train in self._ignored:
            return True
        return write is not None and not self._accepts(write.register, write.value)

    def _judge_oldest(self) -> "None":
        if not self._suspicious:
            self._drop(_LOOK_AHEAD)
            return
        reader = guess.Reader(self._accepts, self._holds, closed=False, odd=False)
        steps, count = reader.read(self._trains), 0
        for step in steps:
            if count < _LOOK_AHEAD:
                count += len(step.trains)
        self._judge(reader, steps, count, None)
        self._drop(count)

    def _drop(self, count: "int") -> "None":
        for train in self._trains[:count]:
            self._writes.pop(train, None)
            self._ignored.discard(train)
        del self._trains[:count]

    def _judge(
        self, reader: "guess.Reader", steps: "list[guess.Step]", count: "int", timeout: "Finding | None"
    ) -> "Finding | None":
        """Report on the steps that hold the first `count` trains."""
        faults = [step for step in steps if step.kind != guess.WRITE or step.trains[1] in self._writes]
        told = None  # type: Cause | None
        for step in steps:
            if count <= 0:
                break
            count -= len(step.trains)
            if step.kind == guess.WRITE and step.trains[1] in self._writes:
                self._cause = None
                self._tell(self._writes[step.trains[1]])
                continue
            if step.is_split():
                # The last split of a run is why the chip is left with an address.
                leaves = timeout if step is faults[-1] else None
                self._cause = self._split(step, reader.rival(self._trains, steps, step), leaves)
                told = self._cause if leaves else None
            elif step.kind == guess.LEFT_OVER and timeout:
                told = self._send(timeout, self.assumption)
            elif step.kind not in (guess.WRITE, guess.LEFT_OVER):
                self._cause = None if step.kind == guess.DAMAGED else self._overflow(step)
            self._follow_chip(step)
        # Timing Example 2: one wrong write, whose own fault the chip now has to bear.
        if told and told.first_wrong and told.wrong == 1:
            self._tell(told.first_wrong)
        return told.finding if told else None

    def _follow_chip(self, step: "guess.Step") -> "None":
        """Note what the chip made of trains that it did not take as they were meant."""
        for train in step.trains:
            write = self._writes.get(train)
            if write and write.value <= MAX_DATA and self._cause:
                self._chip.update(self._cause.finding, consequence=self._cause.add(write))
            if train in self._ignored:
                has_data = step.kind == guess.LONG_ADDRESS and len(step.trains) == 2
                self._overflowed(train, step.trains[1] if has_data else None)

    def _split(self, step: "guess.Step", rival: "guess.Step | None", timeout: "Finding | None") -> "Cause":
        half = step.second_half()
        guessed = "write was probably meant to be {}: a high of {} split its {}.".format(
            write_text(*step.meant()), self._timebase.text(half.hold_before), step.kind
        )
        if rival:
            guessed += " {} would fit too.".format(write_text(*rival.meant()))
        if timeout:
            cause = timeout.replace(template="{} The {}", values=(timeout.fact(), guessed))
        else:
            pause = (half.start - half.hold_before, half.start)
            cause = Finding(rules.SPLIT_TRAIN, pause, "a {}", guessed).measuring(pause, self._timebase)
        return self._send(cause, self.assumption)

    def _overflow(self, step: "guess.Step") -> "Cause":
        if step.kind == guess.LONG_ADDRESS:
            rule, train, what, most = rules.ADDRESS_OVERFLOW, step.trains[0], "address", MAX_ADDRESS
        else:
            what = "data for {:02X}h".format(step.trains[0].number)
            rule, train, most = rules.DATA_OVERFLOW, step.trains[1], MAX_DATA
        more = " or more" if train.endless else ""
        template = "{}{} pulses give {}{} as the {}, and the most is {}, so the write is ignored."
        facts = (train.number + 1, more, train.number, more, what, most)
        cause = Finding(rule, (train.start, train.end), template, *facts)
        # Too long for either role, it is a fault whichever it was.
        return self._send(cause, self.assumption if train.number <= MAX_DATA else None)

    def _tell(self, write: "Write") -> "None":
        findings, write.findings = write.findings, []
        for finding in findings:
            self._report(finding)

    def _send(self, finding: "Finding", assumption: "str | None") -> "Cause":
        return Cause(self._report(finding.assuming(assumption)))
