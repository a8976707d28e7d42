"""What listens to one bus. By itself it keeps the findings, each fault once."""

from collections.abc import Iterable

from ..models import events, i2c_message, trains


class Recorder(events.Sink, trains.Listener):
    wants_timing = True

    def __init__(self) -> None:
        self._findings: dict[object, events.Finding] = {}

    def message(self, message: i2c_message.Message) -> None:
        """The bus has dealt with this I2C message."""

    def finding(self, finding: events.Finding) -> None:
        _tally(self._findings, finding.kind(), finding)

    def findings(self) -> Iterable[events.Finding]:
        """Once the capture has ended, and it is settled which chips are there."""
        standing: dict[object, events.Finding] = {}
        for finding in self._findings.values():
            if finding.stands():
                finding.unless_present = ()
                _tally(standing, finding.kind(), finding)
        self._findings = standing
        return standing.values()


class Untimed(Recorder):
    """Judging I2C timing is a quarter of a pass, which is spared where only the traffic is wanted."""

    wants_timing = False


def _tally(findings: dict[object, events.Finding], kind: object, finding: events.Finding) -> None:
    known = findings.setdefault(kind, finding)
    if known is finding:
        return
    if finding.start < known.start:
        findings[kind], known, finding = finding, finding, known
    known.absorb(finding)
