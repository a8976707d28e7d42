"""An I2C message: all that lies between a START and the next START or STOP."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..timebase import Span

# The lines, as bits of their levels.
SCL = 1
SDA = 2

CLOCKS_PER_BYTE = 9
# Fewer clocks outside a message are a power-up or a nudge, not traffic.
LEAD_IN_CLOCKS = 2

STOP = 0
REPEATED_START = 1
END_OF_CAPTURE = 2


class Message:
    """`octets` are the bytes that got their acknowledge bit, address first. `nacks` has those bits.

    `firsts` and `lasts` are the samples at which each of those bytes begins and ends. The bus fills in
    `ports`, the mask of the multiplexer's ports that the message went to, and `high_speed`.
    """

    ports = 0
    high_speed = False
    # How many more bytes followed `data`, whose values a log leaves out.
    unrecorded = 0
    # Only a `WireMessage` has these.
    clocks = ()  # type: Sequence[int]
    stray = 0
    is_malformed = False
    # A `WireMessage` has `clocks` in place of these.
    firsts = lasts = ()  # type: Sequence[int]

    def __init__(
        self,
        start: "int",
        end: "int",
        ending: "int",
        octets: "bytes",
        nacks: "bytes",
        firsts: "Sequence[int]" = (),
        lasts: "Sequence[int]" = (),
    ) -> "None":
        self.start = start
        self.end = end
        self.ending = ending
        self.octets = octets
        self.nacks = nacks
        self.firsts = firsts
        self.lasts = lasts
        self.address = octets[0] >> 1 if octets else None
        self.read = octets[0] & 1 == 1 if octets else False
        self.data = octets[1:]

    def acked(self) -> "bool":
        """Whether the address was acknowledged."""
        return not self.nacks[0]

    def accepted(self) -> "int":
        """How many data bytes were acknowledged before the first that was not."""
        refused = self.nacks.find(1)
        return len(self.data) if refused < 0 else max(refused - 1, 0)

    def padded(self) -> "Message":
        """The message at its true length.

        A zero, the most harmless value, stands for each unrecorded byte.
        """
        zeros, times = bytes(self.unrecorded), [self.lasts[-1]] * self.unrecorded
        octets, nacks = self.octets + zeros, self.nacks + zeros
        return Message(
            self.start,
            self.end,
            self.ending,
            octets,
            nacks,
            list(self.firsts) + times,
            list(self.lasts) + times,
        )

    def broken_bits(self) -> "int":
        """The bits of a byte that a START or STOP cut off. The last clock only sets up that condition."""
        if self.ending == END_OF_CAPTURE:
            return 0
        return max(len(self.clocks) % CLOCKS_PER_BYTE - 1, 0)

    def span(self, index: "int") -> "Span":
        """Where a data byte lies. The address byte is number -1."""
        return self.firsts[index + 1], self.lasts[index + 1]

    def starts(self, first: "int", count: "int") -> "Sequence[int]":
        """Where each of these data bytes begins."""
        return self.firsts[first + 1 : first + 1 + count]


class WireMessage(Message):
    """A message that was framed from SCL and SDA. A byte lies between its first and its ninth clock.

    `clocks` are the samples at which SCL rose. `stray` counts the clocks between the last STOP and the START.
    """

    def __init__(
        self,
        start: "int",
        end: "int",
        ending: "int",
        octets: "bytes",
        nacks: "bytes",
        clocks: "Sequence[int]",
        stray: "int" = 0,
    ) -> "None":
        # This runs for every message, so it is spared the call of the base class's constructor.
        self.start = start
        self.end = end
        self.ending = ending
        self.octets = octets
        self.nacks = nacks
        self.address = octets[0] >> 1 if octets else None
        self.read = octets[0] & 1 == 1 if octets else False
        self.data = octets[1:]
        self.clocks = clocks
        self.stray = stray
        self.is_malformed = stray > 0 or len(clocks) % CLOCKS_PER_BYTE > 1

    def span(self, index: "int") -> "Span":
        first = (index + 1) * CLOCKS_PER_BYTE
        return self.clocks[first], self.clocks[first + CLOCKS_PER_BYTE - 1]

    def starts(self, first: "int", count: "int") -> "Sequence[int]":
        return self.clocks[
            (first + 1) * CLOCKS_PER_BYTE : (first + 1 + count) * CLOCKS_PER_BYTE : CLOCKS_PER_BYTE
        ]
