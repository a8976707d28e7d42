"""What the search gives: plain records, which hold no edges and no tallies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...models import Guess, guesses, units
from ..wiring import BY_OPTION, COPY, IN_BUS, LEFT_OUT, Channel, Wiring
from .readings import CHECKED, Reading, Standing

# The reason for leaving out a line that would have been checked if no option had named a bus.
BY_CHOICE = "the options name other lines"
_MOST_LINES_NAMED = 6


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

    readings: list[Reading]
    channels: dict[int, ChannelFacts]  # in order; all but those that were known to be idle beforehand
    channels_not_searched: int  # 0 if an option names a bus, since no other bus is wanted then

    @property
    def wirings(self) -> list[Wiring]:
        """The buses to check."""
        wirings = [each.wiring for each in self.with_standing(*CHECKED)]
        return sorted(wirings, key=lambda wiring: (wiring.bus, list(wiring.lines.values())))

    @property
    def wirings_to_run(self) -> list[Wiring]:
        """The buses, and then the candidates. Without a bus there is no verdict that those could change."""
        candidates = [each.wiring for each in self.with_standing(Standing.CANDIDATE)]
        return self.wirings and self.wirings + candidates

    @property
    def copies(self) -> dict[int, BusLine]:
        """The channels that only repeat a line of a bus."""
        return {
            channel: BusLine(each.repeats, line)
            for each in reversed(self.with_standing(Standing.COPY))
            for line, channel in each.own_lines().items()
            if each.repeats
        }

    def with_standing(self, *standings: Standing) -> list[Reading]:
        return [each for each in self.readings if each.standing in standings]

    def guesses(self, names: Sequence[str]) -> list[Guess]:
        """A guess for each decision that no option made. `names` are those of the capture's channels."""
        made = [each.guess(names) for each in self.readings if each.wiring.found_by != BY_OPTION]
        decided = {channel for each in self.readings for channel in each.wiring.lines.values()}
        others = [
            facts.name
            for channel, facts in self.channels.items()
            if facts.was_searched and facts.edges and channel not in decided
        ]
        if others and len(made) == len(self.readings):
            taken = f"no bus is on {units.listed(others, _MOST_LINES_NAMED)}"
            evidence = "trial decoding gives no traffic of their own"
            made.append(guesses.sure(guesses.BUS, taken, evidence, "--scl and --sda, or --spif"))
        if self.channels_not_searched:
            taken = f"no bus is on the {self.channels_not_searched} channels that were not searched"
            evidence = "their names and scopes are the least like those of a bus"
            made.append(guesses.sure(guesses.BUS, taken, evidence, "--scl and --sda, or --spif"))
        return made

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
