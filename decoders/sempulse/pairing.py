"""From trains to writes, as the chip pairs them: an address and its data by turns.

A run is the trains between two moments at which the chip is sure to expect an address. A capture may start
inside one. Its trains are then held back until it shows which pairing makes legal traffic of them.
"""

from ..common.ledlint.findings import Finding, truncated
from . import guess, rules
from .review import Review
from .trains import MAX_ADDRESS, MAX_DATA, Write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..common.ledlint.chip import Chip
    from ..common.ledlint.limits import Gauge
    from .device import SemPulseDevice
    from .trains import Listener, Train

_RESETS_AT_HOLD = "the bus was reset by the hold after the overlong address"
_HOLD_FOLLOWED = "the last train was whole, and SPIF stayed high after the capture ended"
_FIRST_IS = "the first whole train of the capture is {}"

# With this many trains held back, the pairings are compared. The last number bounds the memory.
_COMPARED_AT = (16, 64, 256, 1024, 4096)
# A pairing is proven once the other needs three more faults.
_PROOF = 3 * guess.FAULT
# A high this many times the longest within the line's trains is taken for the end of a hold.
_UNLIKE_A_TRAIN = 4


class Pairing:
    def __init__(
        self,
        chip: "Chip",
        device: "SemPulseDevice",
        listener: "Listener",
        report: "Callable[[Finding], Finding]",
        address_hold: "Gauge",
        data_hold: "Gauge",
    ) -> "None":
        assert chip.timebase
        self._chip = chip
        self._device = device
        self._listener = listener
        self._review = Review(chip, device.accepts, report, self._ignore_address)
        self._address_hold = address_hold
        self._data_hold = data_hold
        # The gauge for the high after the last train that was taken.
        self._hold = None  # type: Gauge | None
        self.address = None  # type: Train | None
        self.writes = 0
        # How many trains at the start belong to a write that the capture does not hold whole.
        self.skipped = 0
        # The chip may not have been listening since this run began.
        self.undefined = False
        self._opening = None if chip.board.from_reset else []  # type: list[Train] | None
        self._uncertain = False
        self._longest_high = 0
        # What the roles of this run's trains rest on: its start, and an overflow within it.
        self._assumption = None  # type: str | None
        self._since_overflow = None  # type: str | None
        # What every count rests on.
        self._doubt = None  # type: str | None

    def doubt_counts(self, assumption: "str") -> "None":
        self._doubt = assumption
        self._review.assumption = self._assumption or assumption

    def train(self, train: "Train") -> "None":
        self._longest_high = max(self._longest_high, train.longest_high)
        if self._opening is None:
            self._take(train)
            return
        self._opening.append(train)
        if len(self._opening) in _COMPARED_AT:
            self._settle(closed=False, must=len(self._opening) == _COMPARED_AT[-1])

    def held(self, length: "int") -> "None":
        """The high after the last train is over."""
        gauge, self._hold = self._hold, None
        if gauge:
            gauge.note(length, length)

    def expects_address(self) -> "bool":
        return self._opening is None and self.address is None

    def has_stopped(self, train: "Train", high: "int") -> "bool":
        """Whether a train is likely to be whole, if the capture ends after this much of a high."""
        longest = max(self._longest_high, train.longest_high)
        # A file that stores only changes ends with its last edge. A cut that close to one is rare.
        return high > _UNLIKE_A_TRAIN * longest or (high <= 1 and longest > _UNLIKE_A_TRAIN)

    def advance(self, sample: "int") -> "None":
        if not self._opening:
            self._chip.advance(sample)

    def end_run(self, sample: "int", how: "str", limit_s: "float | None" = None) -> "Finding | None":
        """`how` ended the wait for data. Returns the finding on an address that was left over, if any."""
        self._settle(closed=True)
        address, timeout = self.address, None
        if address:
            template = "address {:02X}h got no data {}, and was dropped."
            timeout = Finding(
                rules.T_HOLDA, (address.start, sample), template, address.number, how, limit_s=limit_s
            )
        told = self._review.end_run(timeout, closed=True)
        if address and self._assumption:
            # The other pairing may be the true one after all.
            self._device.forget(sample)
        self._start_run()
        return told

    def cut_run(self) -> "Train | None":
        """End a run that would have gone on. Returns the address that waits for data, which is no fault."""
        self._settle(closed=False)
        address = self.address
        self._review.end_run(None, closed=False)
        self._start_run()
        return address

    def lose_step(self) -> "None":
        """The next train may be an address or data, as at the start of a capture."""
        self._opening, self._hold = [], None

    def open_with(self, skipped: "int") -> "None":
        """Take the trains that were held back. The first after the `skipped` ones is an address."""
        trains, self._opening, self.skipped = self._opening or [], None, skipped
        for train in trains[:skipped]:
            self._listener.train(train, "partial" if train.partial else "data", train.held_until)
        if trains[:skipped]:
            span = (trains[0].start, trains[:skipped][-1].end)
            self._chip.sink.finding(truncated(span, "starts", "a SemPulse write"))
        for train in trains[skipped:]:
            self.held(train.hold_before)
            self._take(train)

    def unsettled_since(self) -> "int | None":
        """The start of the earliest train whose write is still to be told."""
        if self._opening:
            return self._opening[0].start
        ignored = self._review.unsettled_since()
        return self.address.start if ignored is None and self.address else ignored

    def _start_run(self) -> "None":
        if self.address:
            self._hold = None
        self.address = self._assumption = self._since_overflow = None
        self._review.assumption = self._doubt
        self.undefined = self._uncertain = False

    def _settle(self, closed: "bool", must: "bool" = True) -> "None":
        if not self._opening:
            self._opening = None
            return
        trains = [train for train in self._opening if not train.cut_off] or self._opening
        choices = self._possible_skips(self._opening)
        costs = {skipped: self._cost(trains[skipped:], closed) for skipped in choices}
        margin = max(costs.values()) - min(costs.values())
        proven = margin >= _PROOF
        if not (proven or must):
            return
        # A pairing is not the better one for leaving nothing to check.
        empty = [skipped for skipped in choices if len(trains[skipped:]) < 2 and not closed]
        skipped = min(choices, key=lambda each: costs[each] + (guess.FAULT if each in empty else 0))
        if not proven:
            first_is_data = skipped == (2 if trains[0].partial else 1)
            self._assumption = _FIRST_IS.format("data" if first_is_data else "an address")
            self._review.assumption = self._assumption
            self._uncertain = len(choices) > 1 and costs[skipped] == max(costs.values())
        self.open_with(skipped)

    def _possible_skips(self, trains: "list[Train]") -> "tuple[int, ...]":
        """How many trains may come before the first address. Where both fit, the first is taken."""
        first = trains[0]
        if first.number > MAX_DATA:
            return (0,)
        if not first.partial:
            return (0, 1)
        if len(trains) == 1 or trains[1].number > MAX_DATA:
            return (1,)
        follows_hold = 0 < _UNLIKE_A_TRAIN * self._longest_high < first.hold_before
        return (0, 1) if follows_hold and self._device.accepts(first.number, trains[1].number) else (1, 2)

    def _cost(self, trains: "list[Train]", closed: "bool") -> "int":
        holds = [train.hold_before for train in trains[1 : _COMPARED_AT[1]]]
        reader = guess.Reader(self._device.accepts, holds, closed, odd=closed and len(trains) % 2 == 1)
        return guess.cost(reader.read(trains))

    def _take(self, train: "Train") -> "None":
        address, self.address = self.address, None
        train.damaged = train.damaged or self.undefined
        write, too_long = None, address is None and train.number > MAX_ADDRESS
        if too_long:
            self._since_overflow = _RESETS_AT_HOLD
        elif address is None:
            self.address = train
        else:
            write = self._write(address, train)
        self._hold = self._address_hold if self.address else self._data_hold
        self._review.add(train, write, too_long)
        self._listener.train(train, "data" if address else "address", train.held_until)

    def _write(self, address: "Train", data: "Train") -> "Write":
        write = Write(address.number, data.number, address.start, data.held_until)
        self._chip.advance(write.end)
        if data.number > MAX_DATA:
            self._device.ignore_overflow(write, write.register, "{} pulses of data".format(data.number + 1))
            self._listener.overflow(write)
            return write
        cut_off = _HOLD_FOLLOWED if data.cut_off else None
        write.assumption = cut_off or self._assumption or self._since_overflow or self._doubt
        write.uncertain = address.partial or data.cut_off or self._uncertain or self._doubt is not None
        write.before_start_up = self.undefined
        self.writes += 1
        self._device.write(write)
        self._listener.write(write)
        return write

    def _ignore_address(self, address: "Train", data: "Train | None") -> "None":
        # The chip has taken the data for the next address, so the data's place belongs to another write.
        write = Write(address.number, (data or address).number, address.start, address.held_until)
        reason = "{} pulses of address".format(address.number + 1)
        self._device.ignore_overflow(write, address.number if data else None, reason)
        if data:
            self._listener.overflow(write)
