"""Parses single events, as include/trace/events/i2c.h and smbus.h print them."""

import re
from dataclasses import dataclass

from ...sources.files import quoted
from ..entries import line_error

CURE = "copy the trace again, as the kernel prints it"
MAX_BYTES_PRINTED = 64
# The flags of a message.
TEN_BITS, NO_START, STOP = 0x0010, 0x4000, 0x8000

_BYTES = r"(?:[0-9a-f]{2}(?:[- ][0-9a-f]{2})*)?"
# trace-cmd cannot print the buffer of an SMBus event, and complains in its place.
_BUFFER = rf"(?: l=(?P<length>[0-9]{{1,5}})(?: \[(?:(?P<data>{_BYTES})|(?P<complaint>ARG TYPE [^\]]*))\])?)?"
_TARGET = r"a=(?P<address>[0-3][0-9a-f]{2}) f=(?P<flags>[0-9a-f]{4})"
I2C_MESSAGE = re.compile(rf"(?P<bus>i2c-[0-9]{{1,5}}) #(?P<place>[0-9]{{1,5}}) {_TARGET}{_BUFFER}")
I2C_RESULT = re.compile(r"(?P<bus>i2c-[0-9]{1,5}) n=[0-9]{1,5} ret=(?P<result>-?[0-9]{1,5})")
SMBUS = re.compile(
    rf"(?P<bus>i2c-[0-9]{{1,5}}) {_TARGET} c=(?P<command>[0-9a-f]{{1,2}}) (?P<protocol>[A-Z0-9_]+){_BUFFER}"
    r"(?: (?:rd|wr) res=(?P<result>-?[0-9]{1,5}))?"
)


@dataclass
class Request:
    """One message that a driver asked for. `data` may be shorter than `length`, as the kernel cuts it."""

    line: int
    address: int
    flags: int
    read: bool
    data: bytes
    length: int


def fields_of(line: int, pattern: re.Pattern[str], words: str) -> re.Match[str]:
    match = pattern.fullmatch(words)
    if not match:
        raise line_error(line, f"{quoted(words)} is not what this event prints; {CURE}")
    return match


def request_of(line: int, fields: re.Match[str], read: bool) -> Request:
    data = bytes.fromhex((fields["data"] or "").replace("-", " "))
    return Request(
        line, int(fields["address"], 16), int(fields["flags"], 16), read, data, int(fields["length"] or 0)
    )


def smbus_requests(line: int, fields: re.Match[str], read: bool) -> list[Request]:
    """Return the I2C messages that make up an SMBus command on the wire."""
    traced, protocol = request_of(line, fields, read), fields["protocol"]
    command = (
        b"" if protocol == "QUICK" or (protocol == "BYTE" and read) else bytes([int(fields["command"], 16)])
    )
    # The kernel keeps the length of a block in its first byte, and this protocol does not send that.
    skipped = 1 if protocol == "I2C_BLOCK_DATA" else 0
    data, length = traced.data[skipped:], max(traced.length - skipped, 0)

    def message(is_read: bool, payload: bytes, size: int) -> Request:
        return Request(line, traced.address, traced.flags & TEN_BITS, is_read, payload, size)

    if not read:
        return [message(False, command + data, len(command) + length)]
    return (
        [message(False, command, 1), message(True, data, length)]
        if command
        else [message(True, data, length)]
    )
