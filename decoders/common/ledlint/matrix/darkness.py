"""Whether any LED ever lit, and if none did, why."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .picture import Picture


class Darkness:
    """It looks at every picture until it is `settled` that an LED may have lit."""

    def __init__(self) -> "None":
        self.settled = False
        # Where an LED first got a PWM value, and whether one has got a second: the firmware is then
        # refreshing the display, and its set-up is over.
        self.first_pwm = None  # type: tuple[int, int] | None
        self.refreshed = False
        self._written = set()  # type: set[tuple[int | None, int]]
        self._wanted = 0
        self._nearest_miss = []  # type: list[str]

    def pwm_set(self, page: "int | None", registers: "list[int]", first: "tuple[int, int]") -> "None":
        """These LEDs' registers got a value other than 0."""
        self.first_pwm = self.first_pwm or first
        places = {(page, register) for register in registers}
        self.refreshed = self.refreshed or not self._written.isdisjoint(places)
        self._written |= places

    def look(self, picture: "Picture") -> "None":
        # At the start of a capture all is unknown, which says nothing until some LED is asked to shine.
        if picture.shining or (self.first_pwm and picture.possible):
            self.settled = True
        elif picture.wanted:
            self._wanted |= picture.wanted
            reasons = picture.reasons(picture.wanted)
            if not self._nearest_miss or len(reasons) <= len(self._nearest_miss):
                self._nearest_miss = reasons

    def why(self, last: "Picture") -> "str":
        """What was in the way when the LEDs came nearest to shining, and above all what still is."""
        remaining = last.reasons(self._wanted)
        if not self._nearest_miss:
            return ", ".join(remaining) or "they are in a frame that was never shown"
        lasting = [reason for reason in self._nearest_miss if reason in remaining]
        if lasting:
            return ", ".join(lasting)
        return ", ".join(self._nearest_miss) + " for as long as they were set"
