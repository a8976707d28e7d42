"""Synthesizing what an oscilloscope shows of a waveform. Times are in nanoseconds."""

import math
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synth import SECOND, Wave

Volts = NDArray[np.float32]
# From a time on, the line heads for a voltage, and would take so long from 30% to 70% of the way.
Step = tuple[float, float, float]

# An RC edge takes this many time constants from 30% to 70%.
RC_30_TO_70 = math.log(0.7 / 0.3)


@dataclass(frozen=True)
class Scope:
    """The bus, and the instrument on it: 8 bits over `full_scale` volts, or with 0 no steps at all."""

    rate: int
    high: float = 3.3
    low: float = 0.0
    rise: float = 100
    fall: float = 20
    noise: float = 0.015
    full_scale: float = 5.12
    seed: int = 0

    def steps(self, wave: Wave, name: str) -> list[Step]:
        times = enumerate([0, *wave.edges[name]], wave.first[name])
        return [
            (time, self.high, self.rise) if count % 2 else (time, self.low, self.fall)
            for count, time in times
        ]

    def trace(self, steps: list[Step], end: float, channel: int = 0) -> Volts:
        chance = np.random.default_rng([self.seed, channel])
        times = np.arange(math.ceil(end * self.rate / SECOND)) * (SECOND / self.rate)
        volts, level = np.empty(len(times)), steps[0][1]
        for (start, target, edge), until in zip(steps, [*(step[0] for step in steps[1:]), end], strict=True):
            first, beyond = times.searchsorted((start, until))
            speed = RC_30_TO_70 / edge
            volts[first:beyond] = target + (level - target) * np.exp((start - times[first:beyond]) * speed)
            level = target + (level - target) * math.exp((start - until) * speed)
        volts += chance.normal(0, self.noise, len(volts))
        step = self.full_scale / 256
        return (np.rint(volts / step) * step if step else volts).astype(np.float32)

    def traces(self, wave: Wave) -> dict[str, Volts]:
        return {
            name: self.trace(self.steps(wave, name), wave.now, channel)
            for channel, name in enumerate(wave.first)
        }


def save_traces(path: Path, traces: dict[str, Volts], rate: int) -> Path:
    """As a sigrok session."""
    keys = ["[global]", "sigrok version=0.5.2", "", "[device 1]", f"samplerate={rate} Hz"]
    keys += [f"total analog={len(traces)}", *(f"analog{n}={name}" for n, name in enumerate(traces, 1)), ""]
    members = {"version": b"2", "metadata": "\n".join(keys).encode()}
    members |= {f"analog-1-{n}-1": each.astype("<f4").tobytes() for n, each in enumerate(traces.values(), 1)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            # A fixed date makes the file the same each time.
            archive.writestr(zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0)), data, zipfile.ZIP_DEFLATED)
    return path
