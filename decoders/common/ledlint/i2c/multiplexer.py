"""A TCA9548A or a relative: each bit of the last byte written to it opens one port, at the next STOP."""

from .message import STOP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .message import Message

PORTS = range(8)


def ports_in(mask: "int") -> "list[int | None]":
    """None stands for the bus before the multiplexer, and for a port that the capture has not shown."""
    return [port for port in PORTS if mask >> port & 1] or [None]


class Multiplexer:
    def __init__(self, address: "int", from_reset: "bool") -> "None":
        self._address = address
        self._open = 0 if from_reset else None  # type: int | None
        self._chosen = self._open
        self._upstream = set()  # type: set[int | None]

    def route(self, message: "Message") -> "int":
        """The mask of the ports that the message goes to."""
        if self._open == 0 and message.octets and message.acked():
            self._upstream.add(message.address)
        mask = 0 if message.address in self._upstream else self._open or 0
        if message.address == self._address and message.acked() and message.data:
            if message.read:
                self._chosen = message.data[0]
            elif message.accepted():
                self._chosen = message.data[message.accepted() - 1]
        if message.ending == STOP:
            self._open = self._chosen
        return mask

    def power_lost(self) -> "None":
        self._open = self._chosen = None
