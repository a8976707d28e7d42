"""A stand-in for DSView's decoder library, with the habits in which it differs from sigrok's.

- `wait` refills one tuple, and fails if the decoder still holds it.
- At the end of the capture it sets `last_samplenum` and calls `end`. Only afterwards does `wait` fail, and by
  then nobody listens.
- The user can decode from a cursor, so the first sample need not be sample 0.
- `matched` is a bit mask. An annotation has at most ten texts, and none may start with `@`.

Python 3.4 runs this file too.
"""

import importlib
import sys
import types
from bisect import bisect_right
from unittest import mock

_UNCONNECTED = 255
_MOST_TEXTS = 10


class Base:
    def register(self, kind):
        return kind

    def put(self, start, end, kind, content):
        if self.session.is_open:
            self.session.take(start, end, kind, content)

    def wait(self, conditions=None):
        return self.session.wait(self, conditions)


API = types.SimpleNamespace(Decoder=Base, OUTPUT_ANN=0, OUTPUT_PYTHON=1, SRD_CONF_SAMPLERATE=10000)


class Session:
    def __init__(self, name, names, rate, rows, cursor=0, **options):
        """Each channel is connected to the pin of its name. Decoding begins at the sample `cursor`."""
        with mock.patch.dict(sys.modules, sigrokdecode=API):
            decoder = importlib.import_module("ledlint_decoders." + name + ".pd").Decoder()
        pins = [each["name"] for each in decoder.channels + getattr(decoder, "optional_channels", ())]
        self._bits = [list(names).index(pin) if pin in names else None for pin in pins]
        self._samples, self._levels, self._end = rows.samples.tolist(), rows.levels.tolist(), rows.end
        self._row, self._pins = bisect_right(self._samples, cursor) - 1, None
        self.is_open, self.packets, self.annotations = True, [], []
        decoder.session, decoder.samplenum = self, cursor
        decoder.options = {each["id"]: each["default"] for each in decoder.options}
        decoder.options.update({key: type(decoder.options[key])(value) for key, value in options.items()})
        decoder.metadata(API.SRD_CONF_SAMPLERATE, rate)
        decoder.start()
        try:
            decoder.decode()
        except SystemError:
            if self.is_open:
                raise

    def facts(self, kind):
        return [facts for name, facts in self.packets if name == kind]

    def take(self, start, end, kind, content):
        assert 0 <= start <= end
        if kind == API.OUTPUT_PYTHON:
            self.packets.append(content)
        else:
            self.annotations.append((start, end, content[0], content[1]))
            assert len(content[1]) <= _MOST_TEXTS
            assert not any(text.startswith("@") for text in content[1])

    def wait(self, decoder, conditions):
        # The two references that are ours are the attribute and the argument.
        if self._pins is not None and sys.getrefcount(self._pins) > 2:
            raise SystemError("the decoder still holds the tuple of pins")
        if conditions:
            self._advance(decoder, [conditions] if isinstance(conditions, dict) else conditions)
        levels = self._levels[self._row]
        self._pins = tuple(_UNCONNECTED if bit is None else levels >> bit & 1 for bit in self._bits)
        return self._pins

    def _advance(self, decoder, conditions):
        due = min(
            (decoder.samplenum + each["skip"] for each in conditions if "skip" in each), default=self._end
        )
        watched = sum(1 << self._bits[pin] for each in conditions for pin, how in each.items() if how == "e")
        decoder.matched = 1
        while self._row + 1 < len(self._samples) and self._samples[self._row + 1] <= due:
            self._row += 1
            if (self._levels[self._row] ^ self._levels[self._row - 1]) & watched:
                due = self._samples[self._row]
        if due >= self._end:
            decoder.last_samplenum = self._end - 1
            decoder.end()
            self.is_open = False
            raise SystemError("the session was destroyed")
        decoder.samplenum = due
