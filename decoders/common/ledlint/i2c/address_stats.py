"""Who is called on a bus and who answers, and which of the calls are only an address scan."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .message import Message

# A board has up to four of one LED driver side by side, and its firmware tries them in turn.
_SCAN_ADDRESSES = 5
# Once it is this long, a run that passes an address with no known device is taken for the start of a scan.
_EARLY_SCAN_ADDRESSES = 3
# A scan may leave out an address that is in use, and try each for writing, for reading, and once more.
_SCAN_STEP = 2
_SCAN_TRIES = 3


class AddressTraffic:
    """The counts of the messages to one address."""

    def __init__(self) -> "None":
        self.messages = 0
        self.answered = 0
        self.writes = 0
        self.in_scans = 0
        # Whether it ever took or gave data, outside a scan.
        self.has_data = False
        # Where its address byte is, in the first message outside a scan.
        self.first = None  # type: tuple[int, int] | None
        # Whether it has the finding `i2c.no-answer`, and has it as an error. Others are then needless.
        self.reported_as_silent = self.failed_as_silent = False

    def tries(self) -> "int":
        """The messages outside scans."""
        return self.messages - self.in_scans


class AddressStats:
    """Counts the messages to each address, and tells those of an address scan from the others.

    A probe is a write of no bytes or a read of one. A run of probes to neighbouring addresses becomes a scan
    once it has reached enough of them, and its earlier probes are then counted as part of it too.
    """

    def __init__(self, named: "Iterable[int]") -> "None":
        self.addresses = {}  # type: dict[int, AddressTraffic]
        self._named = frozenset(named)
        # How often each address was probed, in the present run of probes to neighbouring addresses.
        self._run = {}  # type: dict[int, int]
        self._last = 0

    def count(self, address: "int", message: "Message") -> "bool":
        """Returns whether the message is part of a scan, as far as can be told yet."""
        traffic = self.addresses.get(address)
        if traffic is None:
            traffic = self.addresses[address] = AddressTraffic()
        traffic.messages += 1
        if traffic.first is None:
            traffic.first = message.span(-1)
        answered = not message.nacks[0]
        if answered:
            traffic.answered += 1
        if not message.read:
            traffic.writes += 1
        if len(message.data) <= message.read:
            if self._probe(address):
                return True
        elif len(self._run) >= _SCAN_ADDRESSES and abs(address - self._last) <= _SCAN_STEP:
            # A scan that sends a byte to whoever answers, or stops to ask what it has found.
            self._last = address
        elif self._run:
            self._run = {}
        if answered and message.data:
            traffic.has_data = True
        return False

    def _probe(self, address: "int") -> "bool":
        if abs(address - self._last) > _SCAN_STEP or self._run.get(address) == _SCAN_TRIES:
            self._run = {}
        run, self._last = self._run, address
        was_scan = len(run) >= _SCAN_ADDRESSES
        run[address] = run.get(address, 0) + 1
        if was_scan:
            self._discount(address, 1)
        elif len(run) == _SCAN_ADDRESSES:
            for each, probes in run.items():
                self._discount(each, probes)
        return len(run) >= _EARLY_SCAN_ADDRESSES and not all(map(self._is_known, run))

    def _is_known(self, address: "int") -> "bool":
        return address in self._named or self.addresses[address].has_data

    def _discount(self, address: "int", probes: "int") -> "None":
        traffic = self.addresses[address]
        traffic.in_scans += probes
        if not traffic.tries():
            traffic.first = None
