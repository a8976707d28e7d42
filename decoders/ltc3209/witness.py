"""The evidence by which an LTC3209 is told from the amplifiers, codecs and sensors that share its address."""

from ..common.ledlint.i2c.recognition import Evidence, Witness
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.i2c.recognition import Balance


class Ltc3209Witness(Witness):
    """A faulty driver repeats its one odd write, where another device's odd writes name many registers.

    So an odd write counts against the chip only the first time that it begins with a certain byte.
    """

    def __init__(self) -> "None":
        self._odd_starts = set()  # type: set[int]

    def hear(self, message: "Message") -> "list[Evidence]":
        data = message.data
        if message.read:
            return [Evidence.IMPOSSIBLE if message.acked() else Evidence.REFUSED_READ]
        is_set = len(data) == reg.SET_LENGTH
        if is_set and not reg.TEST.code(data[reg.REGC]):
            return [Evidence.WHOLE_SET]
        if not data:
            return []
        found = [Evidence.FIRST_ODD_SET] if is_set else []
        if reg.stray_byte(data):
            found.append(Evidence.SHIFTED_SET)
        if data[0] not in self._odd_starts:
            self._odd_starts.add(data[0])
            # No mistake in a driver for three bytes makes a write of more than four.
            found += [Evidence.ODD_WRITE] * (2 if len(data) > reg.SET_LENGTH + 1 else 1)
        return found

    def has_heard_enough(self, balance: "Balance") -> "bool":
        """Three bytes suit many devices, so an answered read may always come."""
        return False
