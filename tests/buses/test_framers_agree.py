"""I2C framing exists twice, in plain Python for sigrok and with numpy for the checker."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledlint.buses.i2c.run import I2cRun
from ledlint.buses.recorder import Recorder
from ledlint.buses.wiring import Wiring
from ledlint.models import i2c_noise, timebase
from ledlint.readers import Edges
from ledlint.settings import Settings, parse_options
from ledlint_decoders.common.ledlint.host.spikes import EdgeSpikeFilter
from ledlint_decoders.common.ledlint.i2c.wire.framer import FrameListener, Framer
from synth import FAST, FAST_PLUS, MHZ, SECOND, STANDARD, I2c, I2cTiming


class Witness(Recorder, FrameListener):
    def __init__(self):
        super().__init__()
        self.seen = []

    def message(self, m):
        self.seen.append((m.start, m.end, m.ending, m.octets, m.nacks, list(m.clocks), m.stray))

    def access(self, access):
        self.seen.append(
            (access.op, access.page, access.register, access.data, access.ignored, access.span(0))
        )


@st.composite
def timings(draw):
    time = st.sampled_from([0, 40, 90, 250, 300, 550, 650, 1250, 1400, 4500, 5000])
    low = draw(time)
    return I2cTiming(low, draw(time), min(draw(time), low), *(draw(time) for _ in range(4)))


@st.composite
def traffic(draw):
    wave = I2c(draw(timings()), lead=draw(st.sampled_from([0, 1000])))
    octets = st.lists(st.sampled_from([0xFE, 0xC5, 0xFD, 0x01, 0x00, 0x11]) | st.integers(0, 255), max_size=4)
    address = st.sampled_from([0x1B, 0x50, 0x51, 0x20, 0x04])
    for step in draw(st.lists(st.sampled_from("wwwwrstpbnnh"), max_size=12)):
        if step == "w":
            wave.write(
                draw(address),
                *draw(octets),
                stop=draw(st.booleans()),
                acked=draw(st.none() | st.integers(0, 4)),
            )
        elif step == "r":
            wave.read(draw(address), *draw(octets), acked=draw(st.booleans()))
        elif step == "t":
            wave.timing = draw(timings())
        elif step == "h":
            wave.wait(SECOND // 9)
        elif step == "b":
            wave.bits(*draw(st.lists(st.integers(0, 1), max_size=10)))
        elif step == "n":
            for line, time in draw(
                st.lists(
                    st.tuples(st.sampled_from(["SCL", "SDA"]), st.sampled_from([0, 10, 30, 50, 60, 700]))
                )
            ):
                wave.set(line, 1 - wave.levels[line], time)
        else:
            (wave.start if step == "s" else wave.stop)()
    return wave


def outcome(run):
    findings = sorted(
        (f.rule.id, f.severity, f.start, f.end, f.count, f.address or 0, f.measured_s or 0, f.message())
        for f in run.recorder.findings()
    )
    gauges = [(gauge.limit.key, gauge.table, gauge.least, gauge.greatest) for gauge in run.gauges()]
    return run.recorder.seen, findings, gauges, [chip.address for chip in run.chips()]


def in_both(wave, rate, borders, skipped=0, **options):
    """Each framer gets the capture in the blocks that `borders` draws for it."""
    samples, levels, end = wave.rows(rate)
    skipped %= len(samples)
    first, samples, levels = int(levels[skipped]), samples[skipped + 1 :], levels[skipped + 1 :]
    changed = levels ^ np.append(first, levels)[:-1]
    wiring, clock = Wiring("i2c", {"scl": 0, "sda": 1}, "option"), timebase.Timebase(rate)
    by_edge, by_block = (
        I2cRun(wiring, Witness(), Settings.of(parse_options(options)), clock, first) for _ in range(2)
    )

    def blocks():
        start = 0
        for border in [*sorted(borders(end)), end] if end else []:
            beyond = int(samples.searchsorted(border))
            yield slice(start, beyond), border
            start = beyond

    framer, spikes = Framer(by_edge.bus, first, by_edge.recorder), EdgeSpikeFilter(by_edge.bus, first)
    for rows, border in [*blocks(), (slice(0), i2c_noise.NO_MORE_EDGES)]:
        spikes.clock += samples[rows][changed[rows] & 1 != 0].tolist()
        spikes.data += samples[rows][changed[rows] & 2 != 0].tolist()
        framer.feed(*spikes.filter(border))
        by_edge.bus.catch_up(min(spikes.settled, end), framer.open_since())
    framer.finish(end)
    by_edge.bus.finish(end)

    for rows, border in blocks():
        by_block.feed(Edges(samples[rows], levels[rows], border))
    by_block.finish(end)
    return outcome(by_block), outcome(by_edge)


@settings(max_examples=400)
@given(traffic(), st.sampled_from([1, 4, 24, 100]), st.sampled_from([0, 50, 200]), st.data())
def test_they_agree_on_any_traffic_in_any_blocks(wave, megahertz, glitch_ns, data):
    def borders(end):
        return data.draw(st.lists(st.integers(1, end), max_size=12))

    skipped = data.draw(st.sampled_from([0, 0, 3, 10]))
    by_block, by_edge = in_both(wave, megahertz * MHZ, borders, skipped, glitch_ns=glitch_ns)
    assert by_block == by_edge


@pytest.mark.parametrize("seed", range(60))
def test_they_agree_on_noise_that_lies_across_the_borders_of_blocks(seed):
    chance, rate = random.Random(seed), [2, 4, 8, 16, 24, 100][seed % 6] * MHZ
    wave = I2c(chance.choice([STANDARD, FAST, FAST_PLUS]))
    for _ in range(4):
        wave.write(chance.choice([0x1B, 0x50, 0x04]), *chance.randbytes(3), stop=chance.random() < 0.7)
    edges = wave.edges["SCL"] + wave.edges["SDA"]
    times = [chance.choice(edges) + chance.choice([-1, 1]) * chance.randrange(700) for _ in range(25)]
    for time in times:
        wave.spike(chance.choice(["SCL", "SDA"]), time, chance.choice([20, 50, 70, 130, 300, 550]))

    def borders(end):
        return [min(time * rate // SECOND + chance.randrange(rate // 10**6), end) for time in times]

    by_block, by_edge = in_both(wave, rate, borders)
    assert by_block == by_edge
