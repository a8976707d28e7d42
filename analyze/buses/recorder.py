"""The host's side of one bus: it receives the chips' events, and keeps their findings."""

from ..boards.lighting import FirstLight
from ..models import Chip, Guess, Sink, i2c_message, rules, timebase, trains
from ..models import findings as model_findings


class Recorder(Sink, trains.Listener):
    """Keeps each fault once. A command that wants the traffic too overrides the other methods."""

    wants_timing = True
    # A doubtful guess on which all findings rest, such as that these lines are a bus at all.
    bus_doubt: Guess | None = None

    def __init__(self) -> None:
        self._tally = model_findings.Tally()
        self.first_lights: dict[Chip, FirstLight] = {}
        self.power_losses: list[tuple[int, int]] = []
        # For how long the bus has carried traffic, and when the latest ended.
        self.busy_samples = self.busy_until = 0

    def begin(self, clock: timebase.Timebase | None) -> None:
        """The bus is about to run, with this sample rate."""

    def chip_made(self, chip: Chip) -> None:
        if chip.setup.is_on_board:
            self.first_lights[chip] = FirstLight(chip)

    def message(self, message: i2c_message.Message) -> None:
        """The bus has dealt with this I2C message."""
        # A log may give the messages of one transfer the same span, which must count once.
        start, end, until = message.start, message.end, self.busy_until
        if end > until:
            self.busy_samples += end - (start if start > until else until)
            self.busy_until = end

    def write(self, write: trains.Write) -> None:
        self.busy_samples += write.end - write.start
        self.busy_until = write.end

    def finding(self, finding: model_findings.Finding) -> None:
        self._tally.add(finding)
        if finding.rule is rules.POWER_LOSS:
            self.power_losses.append((finding.start, finding.end))

    def update(self, update: model_findings.Update) -> None:
        self._tally.update(update)

    def findings(self) -> list[model_findings.Finding]:
        """The findings that apply to the chips recognised so far."""
        return [each.assuming(self.bus_doubt) for each in self._tally.applicable()]


class Untimed(Recorder):
    """For a pass that wants only the traffic. Judging I2C timing would take a quarter of its time."""

    wants_timing = False

    def chip_made(self, chip: Chip) -> None:
        """Nor does it matter which outputs light."""
