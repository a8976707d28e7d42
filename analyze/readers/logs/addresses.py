"""Works out whether a log writes 7-bit addresses, or 8-bit ones that include the read/write bit."""

from .entries import Entry, line_error

_MAX_7_BIT_ADDRESS = 0x7F


class AddressWidth:
    """Collects the addresses of a log, to find their width or to verify a given one."""

    def __init__(self) -> None:
        self._lines: dict[tuple[int, bool], int] = {}  # where each address and direction first occurs

    def see(self, entry: Entry) -> None:
        if not entry.has_seven_bits:
            self._lines.setdefault((entry.address, entry.read), entry.line)

    def require(self, bits: int, cure: str) -> None:
        """Raise an error that ends with `cure` if some address cannot have this many bits."""
        for (address, read), line in self._lines.items():
            if bits == 7 and address > _MAX_7_BIT_ADDRESS:
                raise line_error(line, f"{address:02X}h is no 7-bit address; {cure}")
            if bits == 8 and address & 1 and not read:
                raise line_error(line, f"{address:02X}h is odd, so it is no 8-bit address of a write; {cure}")

    def shown(self) -> tuple[int, str] | None:
        """Return the width in bits and the evidence in words, or None if the addresses fit both widths."""
        written = {address for address, read in self._lines if not read}
        read = {address for address, read in self._lines if read}
        every = written | read
        if wide := [address for address in every if address > _MAX_7_BIT_ADDRESS]:
            return 8, f"{min(wide):02X}h does not fit 7"
        if odd := [address for address in written if address & 1]:
            return 7, f"{min(odd):02X}h is odd, and is written to"
        if even := [address for address in read if not address & 1]:
            return 7, f"{min(even):02X}h is even, and is read from"
        if pairs := [address for address in written if address + 1 in read]:
            return 8, f"writes go to {min(pairs):02X}h and reads to {min(pairs) + 1:02X}h"
        return None
