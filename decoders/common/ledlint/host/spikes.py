"""The decoders' I2C spike filter, which works on lists of edges.

It has two stages. The first drops each pulse that is certainly a glitch. The second, `NoiseFilter`, judges
wider pulses by the clock around them. An edge is passed on once it is settled, that is, once no later edge
can show it to be noise. The checker has a filter that uses numpy, and a property test holds the two equal.
"""

from bisect import bisect_left, bisect_right
from operator import sub

from ..i2c.message import SCL, SDA
from ..i2c.wire.noise import HISTORY, INITIAL_HISTORY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..i2c.bus import I2cBus


class EdgeSpikeFilter:
    """Filters one bus. The decoder appends the samples of new edges to `clock` and `data`."""

    def __init__(self, bus: "I2cBus", levels: "int") -> "None":
        self.clock = []  # type: list[int]
        self.data = []  # type: list[int]
        # Every edge before this has been passed on.
        self.settled = 0
        # How long an edge takes to settle, unless a pulse is suspect.
        self.delay = bus.noise.certain_glitch + bus.noise.delay + bus.noise.possible_glitch + 1
        self._noise = bus.noise
        self._line_faults = bus.line_faults
        # The edges that have passed the first stage, and the levels of the lines after them.
        self._lines = {SCL: list(INITIAL_HISTORY), SDA: list(INITIAL_HISTORY)}
        self._levels = levels

    def holds_edges(self) -> "bool":
        """Whether any edge is not settled yet."""
        return bool(self.clock or self.data) or max(map(len, self._lines.values())) > HISTORY

    def filter(self, known: "int") -> "tuple[list[int], list[int]]":
        """Returns the newly settled edges of SCL and of SDA. All edges before `known` must be appended."""
        known -= self._noise.certain_glitch
        # SDA goes first, since it looks at SCL as it was recorded.
        for line, edges in ((SDA, self.data), (SCL, self.clock)):
            self._drop_glitches(line, edges)
            passed = bisect_left(edges, known)
            self._lines[line] += edges[:passed]
            self._levels ^= line if passed % 2 else 0
            del edges[:passed]
        clock, data = self._lines[SCL], self._lines[SDA]
        settled = self._noise.remove_spikes(clock, data, self._levels, known)[1]
        # Whether an SDA edge is early data shows only with the fall of SCL after it.
        last_clock, last_data = (
            edges[max(bisect_left(edges, settled), HISTORY) - 1] for edges in (clock, data)
        )
        if last_clock < last_data and settled - last_data <= self._noise.possible_glitch:
            settled = last_data
        self.settled = max(self.settled, settled)
        return _take_settled(clock, settled), _take_settled(data, settled)

    def _drop_glitches(self, line: "int", edges: "list[int]") -> "None":
        width = self._noise.certain_glitch
        if len(edges) < 2 or min(map(sub, edges[1:], edges)) > width:
            return
        kept = []  # type: list[int]
        for edge in edges:
            if not kept or edge - kept[-1] > width:
                kept.append(edge)
                continue
            start = kept.pop()
            # A glitch on SDA is reported only while SCL is high, where it could pass for a START or STOP.
            if line == SCL or (self._levels & SCL) != bisect_right(self.clock, edge) % 2:
                self._line_faults.glitch(line, (start, edge))
        edges[:] = kept


def _take_settled(edges: "list[int]", until: "int") -> "list[int]":
    """Returns the new edges before `until`, and deletes all of them that are not needed as history."""
    beyond = max(bisect_left(edges, until), HISTORY)
    given = edges[HISTORY:beyond]
    del edges[: beyond - HISTORY]
    return given
