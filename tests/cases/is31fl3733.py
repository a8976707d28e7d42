"""The rules of the IS31FL3733."""

from cases.table import case, matrix
from synth import US, Matrix


def _then(rule, severity, step, page=3, options=None, **power_up):
    @case(rule, severity, options=options)
    def _(bad):
        wave = matrix(page, **power_up)
        step(wave, bad)
        return wave


def _select(wave, unlock):
    if unlock:
        wave.send(0xFE, 0xC5)
    wave.send(0xFD, 1)
    return wave


_then("is31fl3733.locked-write", "error", lambda wave, bad: _select(wave, not bad))
case("is31fl3733.unlock-not-seen", "warning")(lambda bad: _select(Matrix(), not bad))
_then("is31fl3733.bad-key", "warning", lambda wave, bad: wave.send(0xFE, 0xC4 if bad else 0x00))
_then("is31fl3733.reserved-page", "error", lambda wave, bad: wave.page(3 + bad))
_then("is31fl3733.no-such-register", "error", lambda wave, bad: wave.send(0xBE, *[1] * (2 + bad)), page=1)
_then("is31fl3733.read-only", "error", lambda wave, bad: wave.send(0x17 + bad, 1), page=0)
_then("is31fl3733.write-only", "warning", lambda wave, bad: wave.fetch(0x11 - bad, 0))
_then("is31fl3733.undefined-read", "note", lambda wave, bad: wave.fetch(0xF1 + bad, 0))
_then("is31fl3733.reserved-bits", "warning", lambda wave, bad: wave.send(0x00, 3 + bad), page=2)
_then("is31fl3733.reserved-code", "error", lambda wave, bad: wave.send(0x02, 8 + bad << 1))
_then("is31fl3733.nack", "error", lambda wave, bad: wave.send(0x01, 0x40, acked=3 - bad))
_then(
    "is31fl3733.left-dark",
    "warning",
    lambda wave, bad: wave.send(0x00, 0x01 - bad) or (wave.page(1), wave.send(0, 9)),
)


def _breathe(wave, *steps):
    for register, value in steps:
        wave.send(register, value)


_then(
    "is31fl3733.time-update",
    "warning",
    lambda wave, bad: _breathe(wave, *[(2, 0x22), (0, 3), (0x0E, 0)][: 3 - bad]),
)
_then(
    "is31fl3733.breath-order",
    "note",
    lambda wave, bad: _breathe(wave, (0, 3), (0x0E, 0), (2, 0x22), *[(0, 1), (0, 3)] * (not bad), (0x0E, 0)),
)


def _detect(wave, gcc=1, wait=3264 * US, again=None):
    wave.send(0x01, gcc)
    wave.send(0x00, 0x05)
    # The page select and the pointer take 330 us.
    wave.wait(wait - 300 * US)
    wave.page(0)
    wave.fetch(0x18, 0)
    if again:
        wave.fetch(again, 0)


_then("is31fl3733.osd-current", "warning", lambda wave, bad: _detect(wave, gcc=1 + bad))
_then("is31fl3733.osd-wait", "warning", lambda wave, bad: _detect(wave, wait=(3200 if bad else 3264) * US))
_then("is31fl3733.osd-stale", "warning", lambda wave, bad: _detect(wave, again=0x19 - bad))


@case("is31fl3733.osd-off", "warning")
def _(bad):
    wave = matrix(0)
    wave.send(0x00, 0x00 if bad else 0x01)
    wave.page(3)
    _detect(wave)
    return wave


_then(
    "is31fl3733.test-mode",
    "warning",
    lambda wave, bad: _breathe(wave, (0xE0, 1), (0xE1, 0), (0xE2, bad), (0xE3, 0), (0xE0, 0)),
)
_then("is31fl3733.sync-no-master", "note", lambda wave, bad: wave.send(0x00, 0x81 if bad else 0x41))


@case(
    "capture.page-unknown",
    "warning",
    options=lambda bad: {"chip": "is31fl3733@50"} | ({} if bad else {"page": 1}),
)
def _(bad):
    wave = Matrix()
    wave.send(0x00, 0x10, 0x20)
    return wave


@case("is31fl3733.sync-conflict", "warning")
def _(bad):
    wave = matrix(configuration=0x41)
    wave.address = 0x53
    wave.power_up(configuration=0x41 if bad else 0x81)
    return wave


@case("is31fl3733.bus-reset", "error")
def _(bad):
    wave = Matrix(IICRST=0)
    wave.page(1)
    wave.set("IICRST", 1, 10 * US)
    wave.set("IICRST", int(bad), 10 * US)
    wave.send(0x00, 0x00)
    return wave


_then(
    "is31fl3733.b-only",
    "note",
    lambda wave, bad: wave.send(0x00, 0x09),
    options=lambda bad: {"chip": "is31fl3733" if bad else "is31fl3733b"},
)
