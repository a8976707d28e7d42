"""The check that a chip which gets frames has been set up.

Frames with no set-up are also what a running board sends. So this is a note, unless something else in the
capture shows that the chip has only just started.
"""

from collections import namedtuple

from .... import guesses
from ....findings import Finding
from ....rules import NOTE, WARNING
from ....units import address_text
from ...device import MatrixDevice
from .verdict import Verdict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..reporter import Reporter
    from .frames import FirstFrames

# A sign that the chip has just started: a sentence that tells it, and the guess that it leaves open.
_Sign = namedtuple("_Sign", "sentence is_convincing assumption")

_SHUTDOWN = "shutdown bit"
# Fewer PWM values than this are a look at one or two LEDs, and nobody misses a set-up in such a capture.
_LEAST_FRAME_VALUES = 7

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
        signs = [each for each in (self._restart(), self._sibling()) if each]
        convincing = [each for each in signs if each.is_convincing]
        names = " or ".join(filter(None, (", ".join(missing[:-1]), missing[-1])))
        rule, template = self._reporter.rules["not-set-up"], "it gets frames, but no write to its {}. {}"
        # Firmware that wakes a chip may know that the rest is still in place.
        if convincing and _SHUTDOWN in missing:
            sign = convincing[0]
            finding = Finding(rule, span, template, names, sign.sentence, severity=WARNING)
            return finding.assuming(sign.assumption)
        if not signs and not self._has_frames():
            return None
        sentences = [each.sentence for each in signs[:1]]
        if self._frames.follows_reset:
            sentences.append("Unless those have kept their values, its LEDs may stay dark.")
        else:
            sentences.append(
                "That is right if it was set up before the capture began. If the capture starts at power-up, "
                "give --from-reset, which would find that its LEDs are left dark."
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
        return None

    def _sibling(self) -> "_Sign | None":
        """A sibling's set-up alone proves little, since the capture may begin just after this chip's.

        But drivers serve their chips in one order, so one that gets its frames second is set up second.
        """
        if not self._ready:
            return None
        sibling = (self._shining or self._ready)[0]
        is_convincing = bool(self._shining)
        sentence = "The chip at {} was set up, and this one was left out.".format(
            address_text(sibling.address, sibling.port)
        )
        return _Sign(sentence, is_convincing and not self._frames.has_unplaced_writes, _NOT_BEFORE)
