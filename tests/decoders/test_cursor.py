"""Decoding from a cursor in DSView gives what a file cropped there gives."""

import numpy as np
import pytest

from in_dsview import Session
from ledlint.readers import Edges, open_capture
from support import CAPTURES

DECODERS = {"sc644": "sempulse"}
NAMES = ["sc644_clean", "sc644_split_train", "ltc3209_clean", "is31fl3733_locked_write", "is31fl3731_clean"]


def cropped(rows, start):
    first = int(rows.samples.searchsorted(start, "right")) - 1
    return Edges(np.maximum(rows.samples[first:] - start, 0), rows.levels[first:], rows.end - start)


@pytest.mark.parametrize("name", NAMES)
def test_a_cursor_is_as_good_as_a_cropped_file(name):
    capture = open_capture(str(CAPTURES / f"{name}.sr"))
    samples, levels, ends = zip(*capture.edges(range(len(capture.channels))), strict=True)
    rows = Edges(np.concatenate(samples), np.concatenate(levels), ends[-1])
    chip = name.partition("_")[0]
    setting = DECODERS.get(chip, chip), capture.channels, int(capture.samplerate)
    in_traffic = [int(rows.samples[len(rows.samples) * part // 4]) + 1 for part in (1, 2, 3)]
    for cursor in [*in_traffic, rows.end // 9, rows.end * 2 // 3]:
        from_cursor, from_file = Session(*setting, rows, cursor), Session(*setting, cropped(rows, cursor))
        assert from_cursor.packets == from_file.packets
        moved = [(start + cursor, end + cursor, *rest) for start, end, *rest in from_file.annotations]
        assert from_cursor.annotations == moved
        assert moved or cursor not in in_traffic
