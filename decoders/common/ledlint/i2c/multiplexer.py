"""A TCA9548A or a relative: each bit of the last byte written to it opens one port, at the next STOP."""

from functools import lru_cache

from .. import guesses, rules
from ..findings import Finding
from .message import STOP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import I2cChip
    from .message import Message

PORTS = range(8)


@lru_cache(maxsize=None)
def ports_in(mask: "int") -> "list[int | None]":
    """None stands for the bus before the multiplexer, and for a port that the capture has not shown."""
    return [port for port in PORTS if mask >> port & 1] or [None]


class Multiplexer:
    """The multiplexer that the user has named. A device that answers with all ports closed is before it."""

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


class MuxDetector:
    """Notices devices that act like a multiplexer, though the user has named none at their address."""

    def __init__(self) -> "None":
        # The last byte that each has got.
        self.last_bytes = {}  # type: dict[int, int]
        self._other_devices = set()  # type: set[int]
        self._chips_in_doubt = set()  # type: set[I2cChip]
        self._at_last_transfer = {}  # type: dict[I2cChip, dict[int, int]]

    def take_message(self, address: "int", message: "Message") -> "None":
        """Sensors and displays have these addresses too. They take or give more than that one byte."""
        data = message.data
        if address in self._other_devices or not (data and message.acked()):
            return
        if len(data) > 1 or (message.read and self.last_bytes.get(address, data[0]) != data[0]):
            self._other_devices.add(address)
            self.last_bytes.pop(address, None)
        else:
            self.last_bytes[address] = data[0]

    def take_transfer(self, chip: "I2cChip", message: "Message") -> "None":
        """A chip is in doubt once it is called with other ports open than the last time."""
        if chip in self._chips_in_doubt or (self.last_bytes and not any(self.last_bytes.values())):
            return
        then = self._at_last_transfer.get(chip, self.last_bytes)
        self._at_last_transfer[chip] = dict(self.last_bytes)
        switched = [each for each in sorted(self.last_bytes) if then.get(each) != self.last_bytes[each]]
        if switched and switched[0] != chip.address:
            template = (
                "one-byte writes to {0:02X}h lie between its transfers, as to a multiplexer, so this may be "
                "several chips. With --mux {0:02X}, each port has its own."
            )
            chip.report(Finding(rules.MULTIPLEXER, message.span(-1), template, switched[0]))
            self._chips_in_doubt.add(chip)
            chip.doubt = guesses.doubtful(
                guesses.MULTIPLEXER,
                "it is one chip, whatever is written to {:02X}h".format(switched[0]),
                "that address gets one-byte writes between the chip's transfers, as a multiplexer does",
                "--mux {0:02X} or --other {0:02X}".format(switched[0]),
            )
