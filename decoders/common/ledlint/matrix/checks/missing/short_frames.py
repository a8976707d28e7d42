"""The check that frames reach all LEDs that are switched on.

A driver may update only some LEDs, so LEDs that are left out prove nothing by themselves. They are reported
only if the frames end where a known mistake would end them: one byte early, or at the size of a buffer.
"""

from collections import Counter, namedtuple

from ....findings import Finding
from ....rules import NOTE, WARNING
from ...layout import Bits, Role
from .frames import registers_of
from .leds import led_names, switched_on
from .verdict import FramesCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ...layout import Block, Bytes
    from .frames import Burst, Sweep

# How the frames end, and whether a board could hardly be meant to work that way.
_Mistake = namedtuple("_Mistake", "sentence is_convincing")

# By the number of values that get through, the buffer's size. It may also hold the register address, and the
# chip's address.
_BUFFERS = {size - taken: size for size in (16, 32, 64, 128) for taken in (0, 1, 2)}
# Below this, a burst is as likely to be a row, or the whole of a small board.
_SMALLEST_USUAL_BUFFER = 32
# Fewer neighbouring registers than this are single LEDs, not a frame or a piece of one.
_LEAST_RUN = 7
_LEAST_FRAMES = 3
_COLOURS = 3


class ShortFrameCheck(FramesCheck):
    """Compares the usual shape of the first frames with the LEDs that are switched on."""

    def _start_over(self) -> "None":
        # For each block, the registers that frames have left out so far, as bits. It is None until judged.
        self._left_out = None  # type: dict[Block, int] | None
        self._device.stored.disconnect(self._watch_left_out)

    def _judge(self) -> "None":
        if self._left_out is not None:
            return
        self._left_out, sweeps = {}, self._frames.sweeps()
        findings = []  # type: list[Finding]
        for block in sorted({sweep.block for sweep in sweeps}, key=lambda block: block.index(block.first)):
            finding = self._find(block, [sweep for sweep in sweeps if sweep.block is block])
            findings += [finding] if finding else []
        if findings:
            self._verdict.give(([each for each in findings if each.severity == WARNING] or findings)[0])
            self._device.stored.connect(self._watch_left_out)

    def _watch_left_out(self, access: "Access", block: "Block") -> "None":
        """If a later write reaches those LEDs, the frames were only partial updates."""
        if self._left_out and self._left_out.get(block, 0) & registers_of(access):
            self._verdict.give(None)
            self._device.stored.disconnect(self._watch_left_out)

    def _find(self, block: "Bytes", sweeps: "list[Sweep]") -> "Finding | None":
        shapes = Counter(tuple(sorted(sweep.bursts)) for sweep in sweeps)
        bursts, repeats = max(shapes.items(), key=lambda item: (item[1], item[0]))
        lit = next((sweep.lit for sweep in sweeps if sweep.lit), None)
        if not lit or lit.page is None or self._starts_on_no_register(lit.page, bursts[0]):
            return None
        written = 0
        for sweep in sweeps:
            written |= sweep.written
        states = switched_on(self._device, lit.page, block)
        unwritten = [register for register in sorted(states) if not written >> register & 1]
        missed = [register for register in unwritten if states[register]]
        are_known_on = bool(missed)
        missed = missed or [register for register in unwritten if states[register] is None]
        # A buffer that cuts the frames cuts the scaling at the same place, and so leaves the rest off.
        is_scaling_cut = not missed and self._has_scaling(lit.page)
        missed = unwritten if is_scaling_cut else missed
        if not missed or missed[0] < bursts[0].first:
            return None
        # For each LED that is left out, the burst that should have gone on to it.
        cut = {register: [each for each in bursts if each.first < register][-1] for register in missed}
        # Where only some LEDs are switched on, the firmware has picked those that the board has.
        are_picked = False in states.values()
        mistake = None if is_scaling_cut else self._one_byte_short(lit.page, block, bursts, cut, are_picked)
        mistake = mistake or self._cut_by_buffer(block, bursts, cut)
        is_habit = are_known_on and repeats >= _LEAST_FRAMES
        if not mistake or not (is_habit or mistake.is_convincing):
            return None
        assert self._left_out is not None
        self._left_out[block] = sum(1 << register for register in missed)
        return Finding(
            self._reporter.rules["short-frame"],
            lit.span(len(lit.data) - 1),
            "frames never reach {}, which {}. {}",
            led_names(self._device, [block.index(register) for register in missed]),
            ("is" if len(missed) == 1 else "are") + " switched on" if are_known_on else "may be in use",
            mistake.sentence,
            severity=WARNING if is_habit and mistake.is_convincing else NOTE,
        )

    def _has_scaling(self, page: "int") -> "bool":
        return not isinstance(self._device.spec.set_up.enables[page][1], Bits)

    def _starts_on_no_register(self, page: "int", burst: "Burst") -> "bool":
        """Such a frame is shifted and not short, which another rule says."""
        start = burst.beyond - burst.sent
        return self._device.map.blocks_on(page)[start].role is Role.NO_REGISTER

    def _one_byte_short(
        self,
        page: "int",
        block: "Bytes",
        bursts: "tuple[Burst, ...]",
        cut: "dict[int, Burst]",
        picked: "bool",
    ) -> "_Mistake | None":
        if any(register != burst.beyond for register, burst in cut.items()):
            return None
        if any(_run_length(bursts, burst) < _LEAST_RUN for burst in cut.values()):
            return None
        if len(cut) > 1:
            sentence = (
                "Each piece of a frame is one byte short; its length may leave out the register address."
            )
        else:
            sentence = "Each frame stops one byte short, before {}.".format(
                self._device.map.place_text(page, min(cut))
            )
        return _Mistake(sentence, picked or self._is_column_used(block, max(cut)))

    def _is_column_used(self, block: "Bytes", register: "int") -> "bool":
        """If no LED of this one's column has a PWM value, the board may just have fewer columns."""
        places = self._device.grid.places
        column = places[block.index(register)][1]
        return any(
            places[block.index(each)][1] == column
            for sweep in self._frames.sweeps()
            if sweep.block is block
            for each in sweep.shining
            if block.index(each) in places
        )

    def _cut_by_buffer(
        self, block: "Bytes", bursts: "tuple[Burst, ...]", cut: "dict[int, Burst]"
    ) -> "_Mistake | None":
        sent = max(burst.sent for burst in bursts)
        if sent not in _BUFFERS or any(burst.sent != sent for burst in cut.values()):
            return None
        # A driver whose pieces follow on from each other knows its buffer, and ends the frame on purpose.
        if any(_run_length(bursts, burst) > burst.sent for burst in cut.values()):
            return None
        size, grid = _BUFFERS[sent], self._device.grid
        ends = [grid.places.get(block.index(burst.beyond - 1)) for burst in cut.values()]
        ends_rows = all(place and place[1] == len(grid.columns) - 1 for place in ends)
        # A small board's frame ends with a row, or with the third colour of an LED.
        may_be_whole = ends_rows or sent % _COLOURS == 0
        if size < _SMALLEST_USUAL_BUFFER and ends_rows:
            return None
        sentence = "Each {} ends after {} values, as when an I2C buffer of {} bytes drops the rest.".format(
            "frame" if len(bursts) == 1 else "piece of a frame", sent, size
        )
        return _Mistake(sentence, size >= _SMALLEST_USUAL_BUFFER and (sent == size - 1 or not may_be_whole))


def _run_length(bursts: "tuple[Burst, ...]", last: "Burst") -> "int":
    """How many registers in a row are written, up to the end of this burst. `bursts` are sorted."""
    first = last.first
    for burst in reversed(bursts):
        if burst.beyond == first:
            first = burst.first
    return int(last.beyond - first)
