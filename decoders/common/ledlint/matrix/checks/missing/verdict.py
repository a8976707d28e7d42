"""A finding that is reported early, for PulseView, and taken back if later writes disprove it."""

from ....findings import Update

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....findings import Finding
    from ..reporter import Reporter
    from .frames import FirstFrames


class Verdict:
    """What one check holds of the time since the last reset or power loss."""

    def __init__(self, reporter: "Reporter", frames: "FirstFrames") -> "None":
        self._reporter = reporter
        self._reported = None  # type: Finding | None
        self._gist = None  # type: object
        # The kinds of finding that earlier resets and power losses have made final.
        self._final = set()  # type: set[object]
        frames.started_over.connect(self._make_final)

    def give(self, finding: "Finding | None") -> "None":
        """Replaces the present finding, unless this one says the same."""
        gist = finding and (finding.severity, finding.fact())
        if gist == self._gist:
            return
        chip = self._reporter.chip
        # A withdrawal takes all findings of a kind with it.
        if self._reported and self._reported.kind() not in self._final:
            chip.sink.update(Update(self._reported, withdrawn=True))
        self._gist = gist
        self._reported = chip.report(finding) if finding else None

    def _make_final(self) -> "None":
        if self._reported:
            self._final.add(self._reported.kind())
        self._reported = self._gist = None


class FramesCheck:
    """The base of a check that judges the frames since the last reset or power loss."""

    def __init__(self, reporter: "Reporter", frames: "FirstFrames") -> "None":
        self._reporter, self._device, self._frames = reporter, reporter.device, frames
        self._verdict = Verdict(reporter, frames)
        self._start_over()
        frames.started_over.connect(self._start_over)
        frames.settled.connect(self._judge)

    def _start_over(self) -> "None":
        raise NotImplementedError

    def _judge(self) -> "None":
        raise NotImplementedError
