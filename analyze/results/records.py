"""What a check finds in one capture, as plain data. The fields are those of the JSON report."""

from dataclasses import dataclass, field

from ..buses.wiring import Channel
from .catalogue import SEVERITIES

PASS, FAIL, UNREADABLE = "pass", "fail", "unreadable"


@dataclass
class Finding:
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


@dataclass
class Timing:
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
    bus: str
    channels: dict[str, str]
    found_by: str


@dataclass
class Device:
    chip: str
    address: int | None
    channels: dict[str, str]
    port: int | None = None


@dataclass
class Address:
    """An I2C address that was called."""

    bus: int
    address: int
    chip: str | None
    messages: int
    answered: int


@dataclass
class Ignored:
    rule: str
    count: int
    reason: str | None


@dataclass
class Checked:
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

    def counts(self) -> dict[str, int]:
        """Of the findings that are not expected, by severity."""
        severities = [finding.severity for finding in self.findings if not finding.expected]
        return {f"{severity}s": severities.count(severity) for severity in SEVERITIES}


@dataclass
class ConfigUse:
    """What one ledlint.toml did to a run. `findings` are about the file itself."""

    path: str
    status: str
    captures: int
    expected: int
    ignored: int
    lowered: int
    excluded: int
    findings: list[Finding]
