"""Whether the addresses of a log have 7 bits, or 8 with the direction."""

from ...models import PARTS
from .entries import Entry, trouble

_MOST_SEVEN_BITS = 0x7F
_CHIP_ADDRESSES = {
    address for model in PARTS.values() for addresses in model.addresses.values() for address in addresses
}


class AddressWidth:
    def __init__(self) -> None:
        self._lines: dict[tuple[int, bool], int] = {}  # where each address and direction first occurs

    def see(self, entry: Entry) -> None:
        if not entry.has_seven_bits:
            self._lines.setdefault((entry.address, entry.read), entry.line)

    def require(self, bits: int, cure: str) -> None:
        for (address, read), line in self._lines.items():
            if bits == 7 and address > _MOST_SEVEN_BITS:
                raise trouble(line, f"{address:02X}h is no 7-bit address; {cure}")
            if bits == 8 and address & 1 and not read:
                raise trouble(line, f"{address:02X}h is odd, so it is no 8-bit address of a write; {cure}")

    def guess(self, usual: int) -> tuple[int, str]:
        """The bits, and the clue."""
        written = {address for address, read in self._lines if not read}
        read = {address for address, read in self._lines if read}
        every = written | read
        if wide := [address for address in every if address > _MOST_SEVEN_BITS]:
            return 8, f"{min(wide):02X}h does not fit 7"
        if odd := [address for address in written if address & 1]:
            return 7, f"{min(odd):02X}h is odd, and is written to"
        if even := [address for address in read if not address & 1]:
            return 7, f"{min(even):02X}h is even, and is read from"
        if pairs := [address for address in written if address + 1 in read]:
            return 8, f"writes go to {min(pairs):02X}h and reads to {min(pairs) + 1:02X}h"
        if chips := every & _CHIP_ADDRESSES:
            return 7, f"a supported chip can be at {min(chips):02X}h"
        if chips := {address for address in every if address >> 1 in _CHIP_ADDRESSES}:
            return 8, f"{min(chips):02X}h is then {min(chips) >> 1:02X}h, where a supported chip can be"
        return usual, "the traffic does not tell"
