"""The check that a chip which gets frames has been set up.

Frames with no set-up are also what a running board sends. So this is a note, unless something else in the
capture shows that the chip has only just started.
"""

from collections import namedtuple

from .... import guesses
from ....findings import Finding
from ....rules import NOTE, WARNING
from ....timebase import MS
from ....units import address_text
from ...device import MatrixDevice
from .verdict import Verdict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....i2c.chip import I2cChip
    from ..reporter import Reporter
    from .frames import FirstFrames

# A sign that the chip has just started: a sentence that tells it, and the guess that it leaves open.
_Sign = namedtuple("_Sign", "sentence is_convincing assumption")

_SHUTDOWN = "shutdown bit"
_GENERAL_CALL = 0x00
# Firmware looks for an optional part once or twice, and a set-up takes more writes than that.
_LEAST_SET_UP_WRITES = 3
# Fewer PWM values than this are a look at one or two LEDs, and nobody misses a set-up in such a capture.
_LEAST_FRAME_VALUES = 7
# Drivers set their chips up one after the other, and public ones wait 10 ms at most between two.
_QUIET_START_NS = 100 * MS

_SHARED_SUPPLY = guesses.doubtful(
    guesses.EARLIER_STATE,
    "the chip lost its supply along with the bus",
    "the capture shows the bus, but not the chip's supply",
)
_NOT_BEFORE = guesses.earlier_state("the chip was not set up before the capture began")
_STARTS_SHUT_DOWN = guesses.undocumented("the chip starts in shutdown")


def unwritten_steps(device: "MatrixDevice") -> "list[str]":
    """Names the registers that the LEDs need, and whose values the capture has not shown."""
    steps, memory = device.spec.set_up, device.memory
    settings = ((_SHUTDOWN, steps.shutdown), ("global current", steps.global_current))
    found = [
        name for name, register in settings if register is not None and memory.function(register) is None
    ]
    if not any(any(memory.plane(*place).known) for place in steps.enables.values()):
        found.append(steps.enables_name)
    return found


class SetUpCheck:
    """Notes what has happened on the bus when the first frame comes, and judges once more have come."""

    def __init__(self, reporter: "Reporter", frames: "FirstFrames") -> "None":
        self._reporter, self._chip, self._device = reporter, reporter.chip, reporter.device
        self._frames = frames
        self._verdict = Verdict(reporter, frames)
        # The siblings that were set up before this chip's first frame, and those of them that shone by then.
        self._ready = []  # type: list[I2cChip]
        self._shining = []  # type: list[I2cChip]
        # By address, the writes that nobody had answered by then.
        self._unanswered = {}  # type: dict[int, int]
        frames.began.connect(self._look_around)
        frames.settled.connect(self._judge)

    def _look_around(self) -> "None":
        assert self._frames.first_lit
        sample = self._frames.first_lit[0]
        self._ready, self._shining = [], []
        for chip in self._chip.siblings():
            if isinstance(chip.device, MatrixDevice) and not unwritten_steps(chip.device):
                self._ready.append(chip)
                picture = chip.device.display.picture(sample)
                if picture.wanted & picture.possible:
                    self._shining.append(chip)
        self._unanswered = {
            address: traffic.writes
            for address, traffic in self._chip.surroundings.addresses.items()
            if not traffic.answered and min(traffic.writes, traffic.tries()) >= _LEAST_SET_UP_WRITES
        }

    def _judge(self) -> "None":
        missing = unwritten_steps(self._device)
        self._verdict.give(self._finding(missing) if missing else None)

    def _finding(self, missing: "list[str]") -> "Finding | None":
        span = self._frames.first_lit
        assert span
        # What is known to keep the chip dark is for `left-dark`.
        if self._device.display.picture(span[0]).blanked:
            return None
        if self._lacks_only_random_bits(missing):
            return None
        signs = [each for each in (self._restart(), self._dead_address(), self._sibling()) if each]
        convincing = [each for each in signs if each.is_convincing]
        names = " or ".join(filter(None, (", ".join(missing[:-1]), missing[-1])))
        rule, template = (
            self._reporter.rules["not-set-up"],
            "the chip gets frames, but no write to its {}. {}",
        )
        # Firmware that wakes a chip may know that the rest is still in place.
        if convincing and _SHUTDOWN in missing:
            sign = convincing[0]
            finding = Finding(rule, span, template, names, sign.sentence, severity=WARNING)
            return finding.assuming(sign.assumption)
        if not signs and not self._has_frames():
            return None
        sentences = [each.sentence for each in signs[:1]]
        if self._frames.follows_reset or self._frames.follows_power_loss():
            sentences.append("Unless those registers have kept their values, its LEDs may stay dark.")
        else:
            sentences.append(
                "That is fine if the chip was set up before the capture began. If the capture starts at "
                "power-up, its LEDs stay dark; give --from-reset to have that reported."
            )
        return Finding(rule, span, template, names, " ".join(sentences), severity=NOTE)

    def _has_frames(self) -> "bool":
        bursts = [burst for sweep in self._frames.sweeps() for burst in sweep.bursts]
        return bool(sum(burst.beyond - burst.first for burst in bursts) >= _LEAST_FRAME_VALUES)

    def _lacks_only_random_bits(self, missing: "list[str]") -> "bool":
        """Whether only on/off bits are missing that a reset leaves random, and so does not leave dark."""
        steps = self._device.spec.set_up
        return missing == [steps.enables_name] and not any(
            block.defaults for _, block in steps.enables.values()
        )

    def _restart(self) -> "_Sign | None":
        if self._frames.follows_reset:
            return _Sign("The capture starts at power-up, so its LEDs stay dark.", True, _STARTS_SHUT_DOWN)
        lost_at, timebase = self._chip.surroundings.power_lost_at, self._chip.timebase
        if lost_at is None:
            return None
        when = " at " + timebase.text(lost_at) if timebase and lost_at else ""
        sentence = (
            "The chip has not been set up since the power loss{}, and it powers up in shutdown.".format(when)
        )
        return _Sign(sentence, True, _SHARED_SUPPLY)

    def _dead_address(self) -> "_Sign | None":
        """A set-up is sent once. An address that is still called during the frames is an absent device."""
        calls, own = self._chip.surroundings.addresses, self._chip.address
        dead = sorted(
            address
            for address, writes in self._unanswered.items()
            if calls[address].writes == writes and not calls[address].answered
        )
        if not dead:
            return None
        # An address variable that was never set, other address straps, or the address shifted by a bit.
        slips = {_GENERAL_CALL, own >> 1, own << 1 & 0x7F}.union(self._chip.model.addresses[self._chip.name])
        address = ([each for each in dead if each in slips] or dead)[0]
        sentence = (
            "Before the frames, {} writes went to {}, where nothing answers: its set-up {} sent to the wrong "
            "address."
        ).format(
            self._unanswered[address],
            address_text(address),
            "was most likely" if address in slips else "may have been",
        )
        return _Sign(sentence, address in slips and not self._frames.has_unplaced_writes, _NOT_BEFORE)

    def _sibling(self) -> "_Sign | None":
        """A sibling's set-up alone proves little, since the capture may begin just after this chip's.

        But drivers serve their chips in one order, so one that gets its frames second is set up second.
        """
        if not self._ready:
            return None
        sibling = (self._shining or self._ready)[0]
        is_convincing = bool(self._shining) or self._follows_quiet_start(sibling)
        sentence = "The chip at {} was set up, and this one was left out.".format(
            address_text(sibling.address, sibling.port)
        )
        return _Sign(sentence, is_convincing and not self._frames.has_unplaced_writes, _NOT_BEFORE)

    def _follows_quiet_start(self, sibling: "I2cChip") -> "bool":
        calls, timebase = self._chip.surroundings.addresses, self._chip.timebase
        its, own = calls[sibling.address].first, calls[self._chip.address].first
        return bool(timebase and its and own and timebase.ceil(_QUIET_START_NS) < its[0] <= own[0])
