"""I2C framing exists twice, edge by edge for sigrok and with numpy for the checker."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ledlint.buses.i2c.run import I2cRun
from ledlint.buses.recorder import Recorder
from ledlint.buses.wiring import Wiring
from ledlint.models import timebase
from ledlint.readers import Edges
from ledlint.settings import Settings, parse_options
from ledlint_decoders.common.ledlint.i2c.framer import Framer, GlitchFilter, Listener
from synth import MHZ, I2c, I2cTiming


class Witness(Recorder, Listener):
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
    address = st.sampled_from([0x1B, 0x50, 0x51, 0x20])
    for step in draw(st.lists(st.sampled_from("wwwwrstpbnn"), max_size=12)):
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


@settings(max_examples=500)
@given(traffic(), st.sampled_from([1, 4, 24, 100]), st.sampled_from([0, 50, 200]), st.data())
def test_they_agree_on_any_traffic_in_any_blocks(wave, megahertz, glitch_ns, data):
    samples, levels, end = wave.rows(megahertz * MHZ)
    skipped = data.draw(st.sampled_from([0, 0, 3, 10])) % len(samples)
    first, samples, levels = int(levels[skipped]), samples[skipped + 1 :], levels[skipped + 1 :]
    options = Settings.of(parse_options({"glitch_ns": glitch_ns}))
    wiring, clock = Wiring("i2c", {"scl": 0, "sda": 1}, "option"), timebase.Timebase(megahertz * MHZ)
    by_edge, by_block = (I2cRun(wiring, Witness(), options, clock, first) for _ in range(2))

    framer = Framer(by_edge.bus, first, by_edge.recorder)
    spikes = GlitchFilter(by_edge.bus, framer.edge)
    for sample, changed in zip(
        samples.tolist(), (levels ^ np.append(first, levels)[:-1]).tolist(), strict=True
    ):
        spikes.edge(sample, changed)
    spikes.finish()
    framer.finish(end)

    start = 0
    for border in [*sorted(data.draw(st.lists(st.integers(1, end), max_size=12))), end] if end else []:
        beyond = int(samples.searchsorted(border))
        by_block.feed(Edges(samples[start:beyond], levels[start:beyond], border))
        start = beyond
    by_block.finish(end)
    assert outcome(by_block) == outcome(by_edge)
