"""The rules of the IS31FL3731, IS31FL3741A, IS31FL3743A and SNLED27351."""

from cases.table import case
from family import Frames, Sonix, Tall, Wide
from synth import FAST, FAST_PLUS, MHZ, MS, US


def started(kind, page=None, pins=None, **how):
    wave = kind(**(pins or {}))
    wave.power_up(**how)
    if page is not None:
        wave.page(page)
    return wave


def send_each(wave, *writes):
    for write in writes:
        wave.send(*write)


def _then(kind, name, severity, step, page=None, **how):
    @case(f"{kind.chip}.{name}", "warning" if kind is Sonix and severity == "error" else severity)
    def _(bad):
        wave = started(kind, page, **how)
        step(wave, bad)
        return wave


def _light(wave, bad, shutdown):
    wave.send(shutdown, 0x00 if bad else 0x01)
    wave.page(wave.pwm_page)
    wave.send(wave.first_led, 9)


def _shared(kind, last_page, last_pwm, read_only, writable, shutdown):
    _then(kind, "reserved-page", "error", lambda wave, bad: wave.page(last_page + bad))
    _then(
        kind,
        "no-such-register",
        "error",
        lambda wave, bad: wave.send(last_pwm, *[1] * (1 + bad)),
        kind.pwm_page,
    )
    _then(kind, "read-only", "error", lambda wave, bad: wave.send(read_only if bad else writable, 1))
    _then(kind, "undefined-read", "note", lambda wave, bad: wave.fetch(0xD0 if bad else shutdown, 1))
    _then(kind, "nack", "error", lambda wave, bad: wave.send(writable, 1, acked=3 - bad))
    _then(kind, "left-dark", "warning", lambda wave, bad: _light(wave, bad, shutdown))


_shared(Frames, last_page=7, last_pwm=0xB3, read_only=0x07, writable=0x08, shutdown=0x0A)
_shared(Sonix, last_page=4, last_pwm=0xBF, read_only=0x12, writable=0x13, shutdown=0x00)
_shared(Wide, last_page=4, last_pwm=0xB3, read_only=0x03, writable=0x02, shutdown=0x00)
_shared(Tall, last_page=2, last_pwm=0xC6, read_only=0x23, writable=0x24, shutdown=0x00)


def _detect(wave, gcc, wait=MS, again=None):
    send_each(wave, (0x01, gcc, 0x00), (0x00, 0x03))
    wave.wait(wait)
    wave.fetch(0x03, 0)
    if again:
        wave.fetch(again, 0)


def _after_reset(wave, bad):
    wave.reset()
    if not bad:
        wave.page(wave.function_page)
    wave.send(0x01, 0x10)


def _raise_sdb(wave, bad):
    wave.send(0x01, stop=not bad)
    wave.set("SDB", 1, 10 * US)
    if bad:
        wave.byte(0x20)
        wave.stop()


def _scaled(kind, gcc, wrong_gcc, scan_of_relative):
    _then(kind, "locked-write", "error", lambda wave, bad: send_each(wave, *[(0xFE, 0xC5), (0xFD, 1)][bad:]))
    _then(kind, "bad-key", "warning", lambda wave, bad: wave.send(0xFE, 0xC4 if bad else 0x00))
    _then(
        kind,
        "write-only",
        "warning",
        lambda wave, bad: wave.fetch(kind.reset_register if bad else 0x01, 0x80),
    )
    _then(kind, "reserved-bits", "warning", lambda wave, bad: wave.send(0x02, 0x08 if bad else 0x07))
    _then(kind, "wrong-id", "warning", lambda wave, bad: wave.fetch(0xFC, kind.address * (1 if bad else 2)))
    _then(kind, "reset-key", "warning", lambda wave, bad: wave.send(kind.reset_register, 0xAE + bad))
    _then(kind, "page-after-reset", "note", _after_reset)
    _then(kind, "sdb-in-transfer", "error", _raise_sdb, pins={"SDB": 0})
    _then(kind, "osd-current", "warning", lambda wave, bad: _detect(wave, wrong_gcc if bad else gcc))
    _then(kind, "osd-stale", "warning", lambda wave, bad: _detect(wave, gcc, again=0x04 - bad))

    @case(f"{kind.chip}.unlock-not-seen", "warning")
    def _(bad):
        wave = kind()
        send_each(wave, *[(0xFE, 0xC5), (0xFD, 1)][bad:])
        wave.page(0)
        return wave

    @case(f"{kind.chip}.look-alike", "note")
    def _(bad):
        wave = kind()
        wave.page(kind.function_page)
        wave.send(0x00, (scan_of_relative if bad else scan_of_relative - 1) << 4)
        return wave


_scaled(Wide, gcc=0x01, wrong_gcc=0x02, scan_of_relative=3)
_scaled(Tall, gcc=0x0F, wrong_gcc=0x0E, scan_of_relative=3)
_then(Wide, "reserved-code", "error", lambda wave, bad: wave.send(0x36, 0b0011 + bad))
_then(Tall, "reserved-code", "error", lambda wave, bad: wave.send(0x00, 0b1010 + bad << 4))
# The pointer and the read's address take about 100 us of the two scans, which are 751 us.
_then(Tall, "osd-wait", "warning", lambda wave, bad: _detect(wave, 0x0F, (600 if bad else 700) * US))
_then(Tall, "sync-no-master", "note", lambda wave, bad: wave.send(0x25, 0x80 if bad else 0xC0))
_then(Tall, "counted-from-zero", "warning", lambda wave, bad: wave.send(1 - bad, *[9] * 198), page=0)


@case("is31fl3743a.sync-conflict", "warning")
def _(bad):
    wave = Tall()
    for wave.address, sync in ((0x20, 0xC0 if bad else 0x80), (0x23, 0xC0)):
        wave.page(2)
        wave.send(0x25, sync)
    return wave


_then(Sonix, "reserved-code", "error", lambda wave, bad: wave.send(0x14, 11 + bad))
_then(Sonix, "wrong-id", "warning", lambda wave, bad: wave.fetch(0x11, 0x8A + bad))

_then(Frames, "reserved-bits", "warning", lambda wave, bad: wave.send(0x06, 1 + bad))
_then(Frames, "random-frame", "warning", lambda wave, bad: wave.send(0x01, int(bad)))
_then(Frames, "audio-conflict", "warning", lambda wave, bad: send_each(wave, (0x06, 1), (0x09, 0x10 * bad)))


def _read_frame(wave, bad):
    wave.send(0x0A, int(bad))
    wave.page(0)
    wave.fetch(0x12, 0)


def _shut_down(wave, bad):
    wave.set("SDB", 0, 10 * US)
    wave.set("SDB", int(not bad), 10 * US)
    wave.send(0x01, 0)


def _switch_twice(wave, bad):
    wave.clear(1)
    wave.page(0x0B)
    # 26 ms of fading out and 3.5 ms of darkness come before 26 ms of fading in.
    send_each(wave, (0x09, 0x10), (0x01, 1))
    wave.wait((45 if bad else 56) * MS)
    wave.send(0x01, 0)


_then(Frames, "frame-read", "warning", _read_frame)
_then(Frames, "hardware-shutdown", "error", _shut_down, pins={"SDB": 1})
_then(Frames, "switch-in-fade", "warning", _switch_twice)


def _read_unwritten(kind):
    @case(f"{kind.chip}.unwritten-read", "warning", options={"from_reset": True})
    def _(bad):
        wave = kind()
        wave.page(wave.function_page)
        send_each(wave, *[(0x0A, 0)] if kind is Frames else [(0x13, 0xAA), (0x16, 0xC0)])
        wave.page(0)
        wave.send(0x00, 0)
        wave.fetch(int(bad), 0)
        return wave


_read_unwritten(Frames)
_read_unwritten(Sonix)


@case("snled27351.fast-clock", "note", rate=50 * MHZ)
def _(bad):
    wave = Sonix(timing=FAST_PLUS if bad else FAST)
    wave.power_up()
    return wave
