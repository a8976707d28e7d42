"""What the LTC3209 does: three bytes wait in a holding latch, and a STOP moves them to the DACs.

Any STOP does, even one that ends another device's transfer. But once the chip has acknowledged its address
again, the waiting set is lost. So an access is announced only when its outcome is known.
"""

from ..common.ledlint.device import Access
from ..common.ledlint.i2c.device import I2cDevice
from ..common.ledlint.i2c.message import END_OF_CAPTURE
from ..common.ledlint.signals import Signal
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.setup_facts import Setup
    from ..common.ledlint.timebase import Span

_CUT_OFF = "the capture ends first"


class Ltc3209Device(I2cDevice):
    """`values` are REGA, REGB and REGC, and `camhl` is the level of that pin. Each is None while unknown."""

    def __init__(self, name: "str", setup: "Setup") -> "None":
        super().__init__()
        self.groups = reg.PARTS[name]
        self.r_ref = setup.r_ref
        self.fitted = setup.fitted_of(**{group.name: group.pins for group in self.groups})
        self.values = bytes(reg.SET_LENGTH) if setup.from_reset else None  # type: bytes | None
        self.camhl = None  # type: bool | None
        self._latch = []  # type: list[Access]

        self.read_attempted = Signal()  # type: Signal[[Message]]
        self.write_too_short = Signal()  # type: Signal[[Message]]
        # These bytes followed a whole set in this message.
        self.extra_bytes = Signal()  # type: Signal[[Access, Message]]
        self.set_lost = Signal()  # type: Signal[[Access]]
        self.set_applied = Signal()  # type: Signal[[Access]]

    def registers(self) -> "list[tuple[int | None, int, int]]":
        return [(None, register, value) for register, value in enumerate(self.values or b"")]

    def camera_is_high(self) -> "bool":
        return bool(self.camhl or (self.values and reg.SCAMHILO.code(self.values[reg.REGC])))

    def is_shut_down(self) -> "bool":
        assert self.values
        return not (self.values[reg.REGA] or self.values[reg.REGB] or reg.AUX.code(self.values[reg.REGC]))

    def currents_ma(self) -> "list[float]":
        """The current of one pin in each group. The list is empty while the registers are unknown."""
        return [
            ma if self.fitted[group.name] else 0.0 for group, ma in zip(self.groups, self.set_currents_ma())
        ]

    def set_currents_ma(self) -> "list[float]":
        """The same as the registers ask for it, even of a group that has no LED."""
        if not self.values:
            return []
        main, cam, control = self.values
        codes = (
            main,
            (reg.CAM_HIGH if self.camera_is_high() else reg.CAM_LOW).code(cam),
            reg.AUX.code(control),
        )
        return [group.current_ma(code, self.r_ref) for group, code in zip(self.groups, codes)]

    def total_ma(self) -> "float":
        return sum(ma * len(self.fitted[group.name]) for group, ma in zip(self.groups, self.currents_ma()))

    def acknowledges(self, read: "bool", sample: "int") -> "bool":
        return not read

    def answer(self, count: "int") -> "list[int | None]":
        return [None] * count

    def receive(self, message: "Message") -> "None":
        self.addressed.emit(message)
        if message.read:
            self.read_attempted.emit(message)
            return
        self.probed(message)
        data, taken = message.data, message.accepted()
        if taken >= reg.SET_LENGTH:
            self._fill_latch(message)
        elif taken < len(data) or not message.acked():
            self.refused.emit(message)
            self._ignore(message, "not acknowledged")
        elif message.ending == END_OF_CAPTURE:
            self._ignore(message, _CUT_OFF)
        elif data or message.broken_bits():
            self.write_too_short.emit(message)
            self._ignore(message, "not a whole set")

    def probed(self, message: "Message") -> "None":
        if self._latch and message.acked() and not message.read:
            self.set_lost.emit(self._latch[0])
            self._empty_latch("addressed again before a STOP")

    def stop(self, span: "Span") -> "None":
        access = self._latch[0]
        self._empty_latch(None)
        self.values = access.data
        self.set_applied.emit(access)
        self.outputs_changed.emit(span)

    def set_pin(self, name: "str", sample: "int", high: "bool") -> "None":
        self.camhl = high
        self.outputs_changed.emit((sample, sample))

    def lose_power(self, sample: "int") -> "None":
        self._empty_latch("no STOP was seen")
        self.values = None
        self.power_lost.emit(sample)
        self.outputs_changed.emit((sample, sample))

    def power_up(self, sample: "int") -> "None":
        self.values = bytes(reg.SET_LENGTH)
        super().power_up(sample)

    def finish(self, end: "int", cut_short: "bool") -> "None":
        self._empty_latch(_CUT_OFF)
        super().finish(end, cut_short)

    def _fill_latch(self, message: "Message") -> "None":
        whole_set, extra = message.data[: reg.SET_LENGTH], message.data[reg.SET_LENGTH :]
        self._latch = [Access("write", None, 0, whole_set, message)]
        self.undecided_since = message.start
        if extra:
            ignored = "only three bytes count"
            self._latch.append(Access("write", None, reg.SET_LENGTH, extra, message, reg.SET_LENGTH, ignored))
            self.extra_bytes.emit(self._latch[1], message)

    def _empty_latch(self, ignored: "str | None") -> "None":
        for access in self._latch:
            access.ignored = access.ignored or ignored
            self.accessed.emit(access)
        self._latch, self.undecided_since = [], None

    def _ignore(self, message: "Message", reason: "str") -> "None":
        if message.data:
            self.accessed.emit(Access("write", None, 0, message.data, message, ignored=reason))
