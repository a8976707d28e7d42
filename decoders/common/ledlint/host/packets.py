"""Turns the packets of sigrok's `i2c` decoder into messages. They have no edges, so no timing is checked.

A START opens a message. Each byte comes as a BITS packet and then an ACK or NACK packet, which completes it.
A STOP or a repeated START closes the message and gives it to the bus.
"""

from ..i2c.message import CLOCKS_PER_BYTE, REPEATED_START, STOP, WireMessage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..i2c.bus import I2cBus
    from ..i2c.wire.framer import FrameListener

_CONDITIONS = {"START": "start", "START REPEAT": "repeated start", "STOP": "stop"}


class PacketFramer:
    """Takes the place of `Framer` when the decoder is stacked on `i2c`."""

    def __init__(self, bus: "I2cBus", listener: "FrameListener") -> "None":
        self._bus = bus
        self._listener = listener
        self._start = None  # type: int | None
        # The value, first sample and last sample of each bit of the byte that is not acknowledged yet.
        self._bits = []  # type: list[list[int]]
        self._octets = bytearray()
        self._nacks = bytearray()
        self._clocks = []  # type: list[int]

    def packet(self, sample: "int", kind: "str", payload: "Any") -> "None":
        if kind == "BITS":
            self._bits = sorted(payload, key=lambda bit: bit[1])
        elif kind in ("ACK", "NACK") and len(self._bits) == 8:
            value = sum(bit[0] << 7 - index for index, bit in enumerate(self._bits))
            self._clocks += [bit[1] for bit in self._bits] + [sample]
            self._listener.byte(len(self._octets), value, kind == "NACK", self._clocks[-CLOCKS_PER_BYTE:])
            self._octets.append(value)
            self._nacks.append(kind == "NACK")
            self._bits = []
        elif kind in _CONDITIONS:
            self._listener.condition(sample, _CONDITIONS[kind])
            if self._start is not None:
                ending = STOP if kind == "STOP" else REPEATED_START
                message = WireMessage(
                    self._start, sample, ending, bytes(self._octets), bytes(self._nacks), self._clocks
                )
                self._bus.message(message)
                self._listener.message(message)
            self._start = None if kind == "STOP" else sample
            self._octets, self._nacks, self._clocks = bytearray(), bytearray(), []
