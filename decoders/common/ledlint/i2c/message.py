"""An I2C message: all that lies between a START and the next START or STOP."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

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
    """`octets` are the bytes that got their ninth clock, address first; `nacks` has their ninth bits.

    `clocks` are the samples at which SCL rose. `stray` counts clocks between the STOP before and the START.
    The bus fills in `ports`, the mask of the multiplexer's ports that it went to, and `high_speed`.
    """

    __slots__ = (
        "address",
        "clocks",
        "data",
        "end",
        "ending",
        "high_speed",
        "nacks",
        "octets",
        "ports",
        "read",
        "start",
        "stray",
    )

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
        self.start = start
        self.end = end
        self.ending = ending
        self.octets = octets
        self.nacks = nacks
        self.clocks = clocks
        self.stray = stray
        self.ports = 0
        self.high_speed = False
        self.address = octets[0] >> 1 if octets else None
        self.read = bool(octets and octets[0] & 1)
        self.data = octets[1:]

    def acked(self) -> "bool":
        return not self.nacks[0]

    def accepted(self) -> "int":
        """How many data bytes were acknowledged before the first that was not."""
        refused = self.nacks.find(1)
        return len(self.data) if refused < 0 else max(refused - 1, 0)

    def broken_bits(self) -> "int":
        """The bits of a byte that a START or STOP cut off. The last clock only sets up that condition."""
        if self.ending == END_OF_CAPTURE:
            return 0
        return max(len(self.clocks) % CLOCKS_PER_BYTE - 1, 0)

    def span(self, index: "int") -> "tuple[int, int]":
        """From the first to the ninth clock of a data byte; the address byte is number -1."""
        first = (index + 1) * CLOCKS_PER_BYTE
        return self.clocks[first], self.clocks[first + CLOCKS_PER_BYTE - 1]

    def starts(self, first: "int", count: "int") -> "Sequence[int]":
        """The first clock of each of these data bytes."""
        return self.clocks[
            (first + 1) * CLOCKS_PER_BYTE : (first + 1 + count) * CLOCKS_PER_BYTE : CLOCKS_PER_BYTE
        ]
