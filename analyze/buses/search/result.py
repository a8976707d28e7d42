"""What the search gives: plain records, which hold no edges and no tallies."""

from dataclasses import dataclass
from typing import NamedTuple

from ..wiring import COPY, IN_BUS, LEFT_OUT, Channel, Wiring

# The reason for leaving out a line that would have been checked if no option had named a bus.
BY_CHOICE = "the options name other lines"


class BusLine(NamedTuple):
    """One line of one bus, such as its "sda"."""

    wiring: Wiring
    line: str


@dataclass(frozen=True)
class ChannelFacts:
    """What the search saw of one channel."""

    name: str
    was_searched: bool
    edges: int | None  # None if it was not searched and the reader does not count edges
    ends_high: bool
    named_as: str | None  # the line that its name says it is
    reason_if_left_out: str

    def activity(self) -> str:
        level = "high" if self.ends_high else "low"
        return f"{self.edges} edges, ends {level}" if self.edges else f"always {level}"


@dataclass(frozen=True)
class SearchResult:
    """The buses of a capture, and what else is on its channels. The keys are channel numbers."""

    wirings: list[Wiring]
    copies: dict[int, BusLine]  # the channels that only repeat a line of a bus
    channels: dict[int, ChannelFacts]  # in order; all but those that were known to be idle beforehand
    channels_not_searched: int  # 0 if an option names a bus, since no other bus is wanted then

    def channel_roles(self, checked: list[Wiring]) -> list[Channel]:
        """What became of each channel that has edges. `checked` are the buses that had traffic."""
        roles = {
            channel: (COPY, copied) for channel, copied in self.copies.items() if copied.wiring in checked
        }
        # A line of several buses is listed with the first.
        for wiring in reversed(checked):
            roles |= {channel: (IN_BUS, BusLine(wiring, line)) for line, channel in wiring.lines.items()}
        listed = []
        for channel, facts in self.channels.items():
            if channel in roles:
                role, (wiring, line) = roles[channel]
                listed.append(Channel(facts.name, facts.edges, role, checked.index(wiring), line))
            elif facts.edges or not facts.was_searched:
                reason = facts.reason_if_left_out
                listed.append(Channel(facts.name, facts.edges, LEFT_OUT, None, facts.named_as, reason))
        return listed
