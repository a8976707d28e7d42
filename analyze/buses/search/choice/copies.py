"""Judging lines that carry the same traffic as a bus, before any of them has been run.

They may be the far side of a level shifter, or lead to a second chip that is sent the same bytes. So they are
checked as the bus's twin, unless they cannot give other findings or are no wires at all.
"""

from ...wiring import Wiring
from ..names import Place
from ..readings import Reading, Standing
from ..trial import TrialDecoder


def judge_repeat(
    trial: TrialDecoder, wiring: Wiring, bus: Wiring, taken: set[int], lacks_acks: bool
) -> Reading:
    """The `taken` channels are lines of a bus already."""
    lines = {channel: bus.lines[line] for line, channel in wiring.lines.items()}
    own = tuple(channel for channel in lines if channel not in taken)
    places = {channel: trial.names.place(channel, lines[channel], lacks_acks) for channel in own}
    if inner := tuple(channel for channel in own if places[channel] is Place.INSIDE):
        evidence = "the traffic is the same, and the name or scope is that of a signal inside a device"
        return Reading(wiring, Standing.COPY, evidence, bus, inner)
    delays = {trial.delay(channel, original) for channel, original in lines.items()}
    if len(delays) == 1 and None not in delays:
        return Reading(wiring, Standing.COPY, "every edge is the same, except for a fixed delay", bus, own)
    if Place.UNCLEAR in places.values():
        evidence = "the traffic is that of another bus, and these may be signals inside a device"
        return Reading(wiring, Standing.DOUBTFUL_BUS, evidence, bus, own)
    return Reading(
        wiring, Standing.BUS, "the traffic is that of another bus, but the findings differ", bus, own
    )
