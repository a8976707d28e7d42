"""Presents the digital inputs of a mixed-signal oscilloscope as logic channels."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture, Edges
from ..edges.samples import EdgeFinder
from ..sources.limits import check_channel_count
from .capture import AnalogCapture
from .trace import AnalogTrace

_MOST_INPUTS = 16
# Link Instruments writes some first rows that are no samples.
_SETTLING_SAMPLES = 2


class Pod(NamedTuple):
    """Up to 16 digital inputs. Each sample of `trace` is a whole number, with the first input in bit 0."""

    names: list[str]
    trace: AnalogTrace


class _PodCapture(Capture):
    """Pods that were sampled together."""

    def __init__(self, format: str, pods: list[Pod]) -> None:
        self.format = format
        self.channels = [name for pod in pods for name in pod.names]
        check_channel_count(len(self.channels))
        self.samplerate, self.origin_s = pods[0].trace.samplerate, pods[0].trace.origin_s
        self._traces = [pod.trace for pod in pods]
        self._bits = [
            _MOST_INPUTS * number + bit for number, pod in enumerate(pods) for bit in range(len(pod.names))
        ]

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        finder = EdgeFinder(_MOST_INPUTS // 8 * len(self._traces), [self._bits[each] for each in channels])
        for blocks in zip(*(trace.blocks() for trace in self._traces), strict=False):
            length = min(map(len, blocks))
            words = np.column_stack([block[:length] for block in blocks])
            finder.feed(words.astype(np.int32).astype("<u2").tobytes())
            self.progress = finder.length / self._traces[0].length
            yield finder.take()


def capture_of(format: str, traces: list[AnalogTrace], pods: list[Pod], vdd: float | None) -> Capture:
    """Make one capture of an oscilloscope's analog and digital inputs."""
    pods = [pod for pod in pods if pod.trace.length]
    capture = AnalogCapture(format, traces, vdd, _PodCapture(format, pods) if pods else None)
    if any(len(pod.names) > 1 for pod in pods) and _pods_repeat_traces(capture):
        # A trace shows all that a digital input does, and is sliced at the line's own levels.
        capture = AnalogCapture(format, traces, vdd, None)
        capture.assumptions = [
            *capture.assumptions,
            "The digital inputs only repeat the traces, and were left out.",
        ]
    return capture


def _pods_repeat_traces(capture: AnalogCapture) -> bool:
    """Whether several digital inputs have a trace too, and the others rest after their first samples."""
    logic = capture.logic
    inputs = range(len(logic.channels) if logic else 0)
    others = [channel for channel in inputs if channel not in capture.lines]
    if not logic or len(inputs) - len(others) < 2 or len(others) > MAX_CHANNELS_AT_ONCE:
        return False
    return all((block.samples <= _SETTLING_SAMPLES).all() for block in logic.edges(others))
