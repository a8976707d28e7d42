"""The two stages, finding buses and running them: each by itself, and how often they read a capture."""

import numpy as np
import pytest

from ledlint import LedlintError
from ledlint.buses.blocks import read_blocks
from ledlint.buses.recorder import Recorder
from ledlint.buses.runner import WaveformRunner, timebase_of
from ledlint.buses.search.edges import LineEdges
from ledlint.buses.search.finder import BusFinder
from ledlint.buses.wiring import BY_OPTION, Wiring
from ledlint.readers import Edges
from ledlint.settings import Settings
from support import RATE, InMemory, checked
from synth import MS, I2c, merge

MESSAGES = 30
FIRST, SECOND = {"scl": 0, "sda": 1}, {"scl": 2, "sda": 3}


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """The buses start to run after a few messages, as they do after a few thousand in a real capture."""
    monkeypatch.setattr("ledlint.buses.blocks._BLOCK_ROWS", 100)
    monkeypatch.setattr("ledlint.buses.analysis._WAITING_ROWS", 1000)
    monkeypatch.setattr("ledlint.buses.search.trial.WINDOW_EDGES", 500)


class Counted(InMemory):
    readings = 0

    def edges(self, channels):
        self.readings += 1
        return super().edges(channels)


def capture_of(*leads, is_stream=False):
    """A bus for each lead time, with an LTC3209 that is sent the same write again and again."""
    waves = [I2c(lead=lead) for lead in leads]
    for level, wave in enumerate(waves, 1):
        for _ in range(MESSAGES):
            wave.write(0x1B, level, 0, 0)
    lines = [pair for wave in waves for pair in zip(wave.first.values(), wave.sampled(RATE)[0], strict=True)]
    samples, levels = merge(0, lines)
    changes = np.append(True, levels[1:] != levels[:-1])
    rows = Edges(samples[changes], levels[changes], max(wave.sampled(RATE)[1] for wave in waves))
    capture = Counted([f"D{index}" for index in range(len(lines))], RATE, rows, block_rows=100)
    capture.rereadable = not is_stream
    return capture


def message_counts(capture):
    return [each.messages for each in checked(capture).addresses]


def test_buses_that_are_busy_from_the_start_are_read_once():
    capture = capture_of(1 * MS)
    assert (message_counts(capture), capture.readings) == ([MESSAGES], 1)


@pytest.mark.parametrize(("is_stream", "readings"), [(False, 2), (True, 1)])
def test_a_bus_that_is_found_late_is_checked_from_its_start(is_stream, readings):
    capture = capture_of(1 * MS, 100 * MS, is_stream=is_stream)
    assert (message_counts(capture), capture.readings) == ([MESSAGES, MESSAGES], readings)


def test_a_stream_that_is_too_long_to_keep_fails_only_if_a_bus_is_found_late(monkeypatch):
    monkeypatch.setattr("ledlint.buses.analysis.MOST_SPOOLED_BYTES", 1000)
    assert message_counts(capture_of(1 * MS, is_stream=True)) == [MESSAGES]
    with pytest.raises(LedlintError, match="a bus was found too late in the stream"):
        checked(capture_of(1 * MS, 100 * MS, is_stream=True))


def test_the_search_gives_a_result_after_any_block_and_goes_on():
    capture = capture_of(1 * MS, 100 * MS)
    finder = BusFinder(capture, Settings.of({}), timebase_of(capture))
    results = []
    for block in read_blocks(capture, finder.channels, None):
        finder.feed(block)
        results.append(finder.result())
    found = [[wiring.lines for wiring in result.wirings] for result in results]
    assert (found[0], found[len(found) // 2 - 1], found[-1]) == ([], [FIRST], [FIRST, SECOND])


class Messages(Recorder):
    def __init__(self):
        super().__init__()
        self.starts = []

    def message(self, message):
        self.starts.append(message.start)


def test_a_runner_needs_no_search_and_gives_its_events_block_by_block():
    recorder = Messages()
    wiring = Wiring("i2c", SECOND, BY_OPTION)
    runner = WaveformRunner(capture_of(1 * MS, 2 * MS), [wiring], Settings.of({}), lambda: recorder)
    steps = [(runner.settled_until(), len(recorder.starts)) for _ in runner.read(None)]
    runner.finish()
    assert len(recorder.starts) == MESSAGES
    assert len({settled for settled, _ in steps}) > MESSAGES // 2
    for settled, delivered in steps:
        assert all(start >= settled for start in recorder.starts[delivered:])


@pytest.mark.parametrize("spacing", [1, 5, 10_000])
def test_edges_are_counted_alike_by_search_and_by_table(spacing):
    edges = 7 + np.random.default_rng(1).integers(1, spacing + 1, 200).cumsum()
    samples = np.concatenate(([0], edges - 1, edges, edges + 1, [edges[-1] + 99]))
    line, expected = LineEdges(1, edges), (edges < samples[:, None]).sum(axis=1)
    for count in (3, len(samples), len(samples)):
        assert line.count_before(samples[:count]).tolist() == expected[:count].tolist()
