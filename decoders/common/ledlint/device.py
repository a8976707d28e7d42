"""The device: the part of a chip model that does what the silicon does.

A device holds registers, and changes them as it is written, read and reset. It knows no rules and no display
text. It announces what happens through signals, which checks and hosts observe. A value that the capture has
not shown is None.
"""

from .signals import Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol  # novermin

    from .timebase import Span

    class ByteSpans(Protocol):  # novermin
        """Where the data bytes of a message or a SemPulse write lie in the capture."""

        start = 0  # type: int
        end = 0  # type: int

        def span(self, index: "int") -> "Span": ...

        def starts(self, first: "int", count: "int") -> "Sequence[int]": ...


class Access:
    """Bytes that were written to, or read from, consecutive registers with one outcome.

    `op` is "write" or "read". The bytes are those of `source` from `offset` on. If the device ignored them,
    `ignored` is the reason. `uncertain` says that the bytes may have been decoded wrongly.
    """

    __slots__ = ("data", "ignored", "offset", "op", "page", "register", "source", "uncertain")

    def __init__(
        self,
        op: "str",
        page: "int | None",
        register: "int | None",
        data: "bytes",
        source: "ByteSpans",
        offset: "int" = 0,
        ignored: "str | None" = None,
        uncertain: "bool" = False,
    ) -> "None":
        self.op = op
        self.page = page
        self.register = register
        self.data = data
        self.source = source
        self.offset = offset
        self.ignored = ignored
        self.uncertain = uncertain

    def span(self, index: "int") -> "Span":
        return self.source.span(self.offset + index)

    def starts(self) -> "Sequence[int]":
        """The sample at which each byte begins."""
        return self.source.starts(self.offset, len(self.data))

    def whole_span(self) -> "Span":
        return self.span(0)[0], self.span(len(self.data) - 1)[1]

    def register_at(self, index: "int") -> "int | None":
        return None if self.register is None else (self.register + index) & 0xFF


class Device:
    """The signals and questions that all devices have in common, whatever their bus."""

    def __init__(self) -> "None":
        # Every access, once its outcome is known.
        self.accessed = Signal()  # type: Signal[[Access]]
        # What happened in this span may have changed the outputs, at the span's end.
        self.outputs_changed = Signal()  # type: Signal[[Span]]
        # All registers went back to their defaults at this sample.
        self.was_reset = Signal()  # type: Signal[[int]]

    def registers(self) -> "list[tuple[int | None, int, int]]":
        """The page, address and value of each register whose value is known."""
        raise NotImplementedError

    def power_up(self, sample: "int") -> "None":
        """The supply has just come on. A device takes its power-on state, and then calls this."""
        self.was_reset.emit(sample)
        self.outputs_changed.emit((sample, sample))

    def input_volts(self) -> "tuple[float, float] | None":
        """V_IL and V_IH of its bus pins, if its registers set them."""
        return None

    def selects_page(self, register: "int") -> "bool":
        """Whether this is the page register or its lock, which only steer later accesses."""
        return False
