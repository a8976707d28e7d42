"""I2C multiplexers: the one that the user has named, and devices that act like one.

A TCA9548A or a relative opens one port for each bit of the last byte written to it, at the next STOP. Chips
behind different ports may then share an address, and a chip before the multiplexer hears everything.
"""

from functools import lru_cache

from .. import guesses, rules
from ..findings import Finding
from .message import STOP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import I2cChip
    from .message import Message

PORTS = range(8)

# What an HT16K33 display at these addresses is told in one byte: oscillator on, display on, and brightness.
_DISPLAY_COMMANDS = frozenset([0x21, 0x81, 0x83, 0x85, 0x87] + list(range(0xE0, 0xF0)))
# A PCA9544A or PCA9547 takes an enable bit and a port's number, in place of a bit for each port.
_NUMBERED_PORTS = (range(0x04, 0x08), range(0x08, 0x10))


@lru_cache(maxsize=None)
def ports_in(mask: "int") -> "list[int | None]":
    """None stands for the bus before the multiplexer, and for a port that the capture has not shown."""
    return [port for port in PORTS if mask >> port & 1] or [None]


class SwitchUse:
    """Which devices the master calls first after it has switched ports. The switch was made for those."""

    def __init__(self) -> "None":
        self._served = set()  # type: set[int]
        self._has_just_switched = False

    def switched(self) -> "None":
        self._has_just_switched = True

    def called(self, address: "int") -> "None":
        if self._has_just_switched:
            self._served.add(address)
        self._has_just_switched = False

    def is_before_it(self, chip: "I2cChip", message: "Message") -> "bool":
        """Whether a chip that is now called with other ports open than the last time is not behind them.

        It is not if the ports are only ever switched for other devices, and the master goes on where it left
        off.
        """
        return chip.address not in self._served and chip.present and chip.device.is_continued_by(message)


class Multiplexer:
    """The multiplexer that the user has named. It decides which chips are behind it."""

    def __init__(self, address: "int", from_reset: "bool") -> "None":
        self.guesses = []  # type: list[guesses.Guess]
        self._address = address
        self._open = 0 if from_reset else None  # type: int | None
        self._chosen = self._open
        self._use = SwitchUse()
        # For each device before the multiplexer, the ports under which its chips were made.
        self._ports_of_upstream = {}  # type: dict[int, int]
        # The ports with which each address was first called, while it has been called with no others.
        self._first_ports = {}  # type: dict[int, int | None]

    def route(self, message: "Message", chips: "list[I2cChip]") -> "int":
        """The mask of the ports that the message goes to. `chips` are all that have been called."""
        mask, address = self._open or 0, message.address
        if address == self._address:
            self._take(message)
        elif address is not None:
            self._use.called(address)
            if address not in self._ports_of_upstream and message.acked():
                self._place(address, mask, message, chips)
            mask = self._ports_of_upstream.get(address, mask)
        if message.ending == STOP:
            self._open = self._chosen
        return mask

    def power_lost(self) -> "None":
        self._open = self._chosen = None

    def _take(self, message: "Message") -> "None":
        if message.acked() and message.data and message.read:
            self._chosen = message.data[0]
        elif message.acked() and message.accepted():
            self._chosen = message.data[message.accepted() - 1]
            self._use.switched()

    def _place(self, address: "int", mask: "int", message: "Message", chips: "list[I2cChip]") -> "None":
        first = self._first_ports.setdefault(address, mask)
        earlier = [chip for chip in chips if chip.address == address]
        is_one_chip = first is not None and len(ports_in(first)) == 1
        if self._open == 0:
            evidence = "it answers while all ports are closed"
        elif first == mask or first is None:
            return
        elif is_one_chip and any(self._use.is_before_it(chip, message) for chip in earlier):
            evidence = (
                "the ports are switched only for other devices, and its own transfers continue across a "
                "change of port"
            )
        else:
            self._first_ports[address] = None
            return
        self._ports_of_upstream[address] = (first or 0) if is_one_chip else 0
        for chip in earlier if is_one_chip else ():
            chip.port = None
        taken = "{:02X}h is upstream of the multiplexer".format(address)
        self.guesses.append(guesses.sure(guesses.MULTIPLEXER, taken, evidence))


class MuxDetector:
    """Notices devices that act like a multiplexer, though the user has named none at their address.

    A chip that is called with other ports open than the last time may be several chips. What is found in it
    then rests on its being one, until it is told again all that its errors can depend on.
    """

    def __init__(self) -> "None":
        # The last byte that each such device has got.
        self.last_bytes = {}  # type: dict[int, int]
        self._other_devices = set()  # type: set[int]
        self._use = SwitchUse()
        self._at_last_transfer = {}  # type: dict[I2cChip, dict[int, int]]
        self._chips_before_it = set()  # type: set[I2cChip]
        self._guess_of = {}  # type: dict[I2cChip, guesses.Guess]

    def take_message(self, address: "int", message: "Message") -> "None":
        """Sensors and displays have these addresses too. They take or give more than a mask of ports."""
        data = message.data
        if address in self._other_devices or not (data and message.acked()):
            return
        reads_other = message.read and self.last_bytes.get(address, data[0]) != data[0]
        if len(data) > 1 or reads_other or data[0] in _DISPLAY_COMMANDS:
            self._other_devices.add(address)
            self.last_bytes.pop(address, None)
            for chip in self._guess_of:
                self._end_doubt(chip)
        else:
            self.last_bytes[address] = data[0]
            self._use.switched()

    def take_call(self, address: "int") -> "None":
        if address not in self.last_bytes:
            self._use.called(address)

    def take_transfer(self, chip: "I2cChip", message: "Message") -> "None":
        if self.last_bytes and not any(self.last_bytes.values()):
            # It answers while all ports are closed.
            self._chips_before_it.add(chip)
        if chip in self._chips_before_it:
            self._end_doubt(chip)
            return
        then = self._at_last_transfer.get(chip, self.last_bytes)
        self._at_last_transfer[chip] = dict(self.last_bytes)
        switches = [
            address
            for address, now in sorted(self.last_bytes.items())
            if address != chip.address and _opens_other_ports(then.get(address), now)
        ]
        if switches and chip not in self._guess_of and self._use.is_before_it(chip, message):
            self._chips_before_it.add(chip)
        elif switches:
            self._begin_doubt(chip, switches[0], message)
        if chip.device.starts_afresh(message):
            self._end_doubt(chip)

    def _begin_doubt(self, chip: "I2cChip", mux: "int", message: "Message") -> "None":
        if chip not in self._guess_of:
            template = (
                "between the transfers to this address, {0:02X}h gets one-byte writes, as a multiplexer "
                "does. So there may be several chips at this address. Give --mux {0:02X} to check the chips "
                "on each port separately."
            )
            self._guess_of[chip] = guesses.doubtful(
                guesses.MULTIPLEXER,
                "{:02X}h is one chip, and not several behind a multiplexer at {:02X}h".format(
                    chip.address, mux
                ),
                "{:02X}h gets one-byte writes between the chip's transfers, as a multiplexer does".format(
                    mux
                ),
                "--mux {0:02X} or --other {0:02X}".format(mux),
            )
            chip.rest_on(self._guess_of[chip])
            chip.report(Finding(rules.MULTIPLEXER, message.span(-1), template, mux))
        chip.doubt = chip.doubt or self._guess_of[chip]

    def _end_doubt(self, chip: "I2cChip") -> "None":
        if chip.doubt is self._guess_of.get(chip):
            chip.doubt = None


def _opens_other_ports(then: "int | None", now: "int") -> "bool":
    """Chips at one address need ports that are never open together. `then` is None if it is not known."""
    if then is None:
        return True
    return then != now and (not then & now or any(then in each and now in each for each in _NUMBERED_PORTS))
