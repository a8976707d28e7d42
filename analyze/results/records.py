"""The result of checking a capture, as plain records. Their fields are those of the JSON report."""

from dataclasses import dataclass, field

from ..buses.wiring import Channel
from ..models import guesses
from .catalogue import SEVERITIES

PASS, FAIL, UNREADABLE = "pass", "fail", "unreadable"


@dataclass(frozen=True)
class Guess:
    """A guess as it is reported. The fields are explained at `Guess` in the chip models' `guesses`."""

    topic: str
    taken: str
    evidence: str
    option: str | None
    sure: bool
    may_hide: str | None

    @classmethod
    def of(cls, guess: guesses.Guess) -> "Guess":
        return cls(guess.topic, guess.taken, guess.evidence, guess.option, guess.is_sure, guess.may_hide)

    def sentence(self) -> str:
        return guesses.doubtful(self.topic, self.taken, self.evidence, self.option).sentence()


@dataclass
class Finding:
    """A finding as it is reported: a rule that was broken, where it was first broken, and how often."""

    rule: str
    severity: str
    chip: str | None = None
    address: int | None = None
    time_s: float | None = None
    start_sample: int | None = None
    end_sample: int | None = None
    count: int = 1
    measured_s: float | None = None
    limit_s: float | None = None
    message: str = ""
    bus: int | None = None  # an index into the capture's buses
    expected: bool = False
    guess: Guess | None = None  # the doubtful guess that it rests on, or is about


@dataclass
class Timing:
    """The shortest and longest measurement of one timing parameter, compared with its limits."""

    rule: str
    chip: str | None
    address: int | None
    table: str
    min_s: float
    max_s: float
    limit_min_s: float | None
    limit_max_s: float | None
    margin_s: float | None
    resolution_s: float
    verdict: str | None
    bus: int
    port: int | None = None


@dataclass
class Bus:
    """A bus in the capture: its type, the channel of each of its lines, and how it was found."""

    bus: str
    channels: dict[str, str]
    found_by: str


@dataclass
class Device:
    """A supported chip in the capture. `port` is the multiplexer port that it is behind, if any."""

    chip: str
    address: int | None
    channels: dict[str, str]
    port: int | None = None


@dataclass
class Address:
    """An I2C address that was called, with how many messages it got and how many it acknowledged."""

    bus: int
    address: int
    chip: str | None
    messages: int
    answered: int


@dataclass
class Ignored:
    """A rule whose findings the user chose to ignore, and how often they occurred."""

    rule: str
    count: int
    reason: str | None


@dataclass
class Checked:
    """The result of checking one capture. If it could not be read, `error` says why."""

    path: str
    status: str = UNREADABLE
    error: str | None = None
    format: str | None = None
    samplerate_hz: float | None = None
    duration_s: float | None = None
    channels_not_searched: int = 0
    assumptions: list[str] = field(default_factory=list)
    buses: list[Bus] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)
    addresses: list[Address] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    ignored: list[Ignored] = field(default_factory=list)
    timing: list[Timing] = field(default_factory=list)
    config: str | None = None  # the ledlint.toml that was used
    guesses: list[Guess] = field(default_factory=list)
    assertions: int = 0  # how many entries of `outputs` were checked

    def doubtful_guesses(self) -> list[Guess]:
        return [guess for guess in self.guesses if not guess.sure]

    def counts(self) -> dict[str, int]:
        """Returns the number of findings of each severity, without the expected ones."""
        severities = [finding.severity for finding in self.findings if not finding.expected]
        return {f"{severity}s": severities.count(severity) for severity in SEVERITIES}


@dataclass
class ConfigUse:
    """The effect of one ledlint.toml on a run. `findings` are about the file itself."""

    path: str
    status: str
    captures: int
    expected: int
    ignored: int
    lowered: int
    excluded: int
    findings: list[Finding]
