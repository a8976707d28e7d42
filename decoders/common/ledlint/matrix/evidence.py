"""The messages by which the matrix drivers are told from other devices, and from each other."""

from ..i2c.message import STOP
from ..i2c.recognition import Evidence
from .layout import COMMAND, KEY, LOCK, Role
from .paging import Lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..i2c.message import Message
    from .device import MatrixDevice

# The function page of the IS31FL3731. No other driver that ledlint knows selects it.
FRAME_CHIPS_PAGE = 0x0B

_UNLOCK = bytes((LOCK, KEY))


def selected_page(message: "Message") -> "int | None":
    """The page, if the message is a write to FDh and nothing more."""
    is_select = not message.read and len(message.data) == 2 and message.data[0] == COMMAND
    return message.data[1] if is_select else None


def unlocks(message: "Message") -> "bool":
    return not message.read and message.data[:2] == _UNLOCK


def signature(message: "Message") -> "Evidence":
    """For a message of two bytes that marks the chip."""
    return Evidence.SIGNATURE if message.ending == STOP else Evidence.SIGNATURE_WITHOUT_STOP


def ordinary(device: "MatrixDevice", message: "Message") -> "Evidence":
    """For a message that neither marks the chip nor rules it out."""
    if message.read:
        return Evidence.READ_OF_UNLOCK if device.paging.lock is Lock.UNLOCKED else Evidence.READ
    if not message.data:
        return Evidence.PROBE
    is_missing = device.paging.blocks[message.data[0]].role is Role.NO_REGISTER
    return Evidence.WRITE_TO_NO_REGISTER if is_missing else Evidence.WRITE
