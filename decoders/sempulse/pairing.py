"""From trains to writes, as the chip pairs them: an address and its data by turns.

A run is the trains between two moments at which the chip is sure to expect an address: after a shutdown, or
after 5 ms of high. The pairing is in one of three states:

    opening            The capture may have started inside a run. Trains are held back in `_opening` until
                       the run ends, or until they prove which of them are addresses (see opening.py).
    expects address    The next train is an address. One above 31 is ignored, and the state stays.
    expects data       `run.address` waits. The next train is its data, and the device gets the write.
"""

from ..common.ledlint import guesses
from ..common.ledlint.findings import Finding, truncated
from . import rules
from .opening import HOLD_RATIO, align
from .review import Review
from .trains import MAX_ADDRESS, MAX_DATA, Write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..common.ledlint.chip import Chip
    from ..common.ledlint.guesses import Guess
    from ..common.ledlint.limits import Gauge  # noqa: F401
    from .device import SemPulseDevice
    from .timing import SpifTiming
    from .trains import Listener, Train

_RESETS_AT_HOLD = guesses.doubtful(
    guesses.DATASHEET,
    "the chip expects a new address after the hold that ends the overlong one",
    "the datasheet does not say when the chip starts counting again",
)
_HOLD_FOLLOWED = guesses.doubtful(
    guesses.LOST_EDGES,
    "the last pulse train was complete, and SPIF stayed high after the capture ended",
    "the capture ends before that train's hold does",
)

# With this many trains held back, the pairings are compared. The last number bounds the memory.
_COMPARED_AT = (16, 64, 256, 1024, 4096)


class RunState:
    """What is known of the present run. A new run starts with these values."""

    def __init__(self) -> "None":
        # The address that waits for its data.
        self.address = None  # type: Train | None
        # The run began too soon after a shutdown, so the chip may not have been listening.
        self.before_start_up = False
        # What the roles of its trains rest on: where it started, and what an overlong address did.
        self.start_assumption = None  # type: Guess | None
        self.overflow_assumption = None  # type: Guess | None
        # Its trains could as well be paired the other way.
        self.tied = False


class Pairing:
    """Takes the trains of one line, gives their writes to the device, and has each run reviewed."""

    def __init__(
        self,
        chip: "Chip",
        device: "SemPulseDevice",
        listener: "Listener",
        timing: "SpifTiming",
        report: "Callable[[Finding], Finding]",
    ) -> "None":
        self._chip = chip
        self._device = device
        self._listener = listener
        self._timing = timing
        self._review = Review(chip, device.accepts, report, self._ignore_address)
        self.run = RunState()
        self.writes = 0
        # How many trains at the start belong to a write that the capture does not hold whole.
        self.skipped = 0
        self._opening = None if chip.setup.from_reset else []  # type: list[Train] | None
        # The gauge for the hold after the last train that was taken.
        self._hold_gauge = None  # type: Gauge | None
        # Of the highs within all trains so far.
        self._longest_high = 0
        # What the count of every train rests on.
        self._count_assumption = None  # type: Guess | None

    def add(self, train: "Train") -> "None":
        """A train is over."""
        if train.longest_high > self._longest_high:
            self._longest_high = train.longest_high
        if self._opening is None:
            self._take(train)
            return
        self._opening.append(train)
        if len(self._opening) in _COMPARED_AT:
            self._end_opening(run_is_over=False, only_if_proven=len(self._opening) < _COMPARED_AT[-1])

    def doubt_counts(self, assumption: "Guess") -> "None":
        """From now on, the number of pulses in each train rests on this assumption."""
        self._count_assumption = assumption
        self._review.assumption = self.run.start_assumption or assumption

    def measure_hold(self, length: "int") -> "None":
        """The high after the last train is over."""
        if self._hold_gauge:
            self._hold_gauge.note(length, length)
            self._hold_gauge = None

    def expects_address(self) -> "bool":
        return self._opening is None and self.run.address is None

    def seems_whole(self, train: "Train", high: "int") -> "bool":
        """Whether a train is likely to be whole, if the capture ends after this much of a high."""
        longest = max(self._longest_high, train.longest_high)
        if high > self._timing.high.most_legal or high > HOLD_RATIO * longest:
            return True
        # A file that stores only changes ends with its last edge. A cut that close to one is rare.
        return high <= 1 and longest > HOLD_RATIO

    def advance(self, sample: "int") -> "None":
        """Lets time pass for the chip, unless it has yet to get writes that are held back."""
        if not self._opening:
            self._chip.advance(sample)

    def end_run(self, sample: "int", how: "str", limit_s: "float | None" = None) -> "Finding | None":
        """The chip stops waiting for data: `how` says when, and `limit_s` after how long.

        Returns the finding on an address that was left over, if one was reported.
        """
        self._end_opening(run_is_over=True)
        address, time_out = self.run.address, None
        if address:
            template = "address {:02X}h got no data {}, and was dropped."
            span = (address.start, sample)
            time_out = Finding(rules.T_HOLDA, span, template, address.number, how, limit_s=limit_s)
        reported = self._review.end_run(time_out, run_is_over=True)
        if address and self.run.start_assumption:
            # The other pairing may be the true one after all.
            self._device.forget(sample)
        self._start_run()
        return reported

    def cut_run(self) -> "Train | None":
        """Ends a run that would have gone on. Returns the address that waits for data, which is no fault."""
        self._end_opening(run_is_over=False)
        address = self.run.address
        self._review.end_run(None, run_is_over=False)
        self._start_run()
        return address

    def lose_step(self) -> "None":
        """The next train may be an address or data, as at the start of a capture."""
        self._opening, self._hold_gauge = [], None

    def take_opening(self, skipped: "int") -> "None":
        """Takes the trains that were held back. The first after the `skipped` ones is an address."""
        trains, self._opening, self.skipped = self._opening or [], None, skipped
        left_out = trains[:skipped]
        for train in left_out:
            self._listener.train(train, "partial" if train.partial else "data")
        if left_out:
            span = (left_out[0].start, left_out[-1].end)
            self._chip.sink.finding(truncated(span, "starts", "a SemPulse write"))
        for train in trains[skipped:]:
            self.measure_hold(train.hold_before)
            self._take(train)

    def unsettled_since(self) -> "int | None":
        """The start of the earliest train whose write the device has yet to get."""
        if self._opening:
            return self._opening[0].start
        ignored = self._review.unsettled_since()
        return self.run.address.start if ignored is None and self.run.address else ignored

    def _start_run(self) -> "None":
        if self.run.address:
            self._hold_gauge = None
        self.run = RunState()
        self._review.assumption = self._count_assumption

    def _end_opening(self, run_is_over: "bool", only_if_proven: "bool" = False) -> "None":
        if not self._opening:
            self._opening = None
            return
        alignment = align(self._opening, self._device.accepts, self._longest_high, run_is_over)
        if alignment.assumption:
            if only_if_proven:
                return
            self.run.start_assumption = self._review.assumption = alignment.assumption
            self.run.tied = alignment.tied
        self.take_opening(alignment.skipped)

    def _take(self, train: "Train") -> "None":
        """Gives a train the role that the chip gives it."""
        run = self.run
        address, run.address = run.address, None
        if run.before_start_up:
            train.damaged = True
        if address:
            self._review.add_data(train, self._write(address, train))
        elif train.number > MAX_ADDRESS:
            run.overflow_assumption = _RESETS_AT_HOLD
            self._review.add_address(train, ignored=True)
        else:
            run.address = train
            self._review.add_address(train, ignored=False)
        self._hold_gauge = self._timing.address_hold if run.address else self._timing.data_hold
        self._listener.train(train, "data" if address else "address")

    def _write(self, address: "Train", data: "Train") -> "Write":
        write = Write(address.number, data.number, address.start, data.held_until)
        self._chip.advance(write.end)
        if data.number > MAX_DATA:
            self._device.ignore_overflow(write, write.register, "{} pulses of data".format(data.number + 1))
            self._listener.overflow(write)
            return write
        run, of_counts = self.run, self._count_assumption
        of_end = _HOLD_FOLLOWED if data.cut_off else None
        write.assumption = of_end or run.start_assumption or run.overflow_assumption or of_counts
        if write.assumption:
            self._chip.rest_on(write.assumption)
        write.uncertain = address.partial or data.cut_off or run.tied or of_counts is not None
        write.before_start_up = run.before_start_up
        self.writes += 1
        self._device.write(write)
        self._listener.write(write)
        return write

    def _ignore_address(self, address: "Train", data: "Train | None") -> "None":
        """Shows an overlong address as an ignored write. If no data was sent for it, it is the value too."""
        # The chip has taken the data for the next address, so the data's place belongs to another write.
        write = Write(address.number, (data or address).number, address.start, address.held_until)
        pulses = "{} pulses of address".format(address.number + 1)
        self._device.ignore_overflow(write, address.number if data else None, pulses)
        if data:
            self._listener.overflow(write)
