"""The rules of SemPulse and the SC644."""

from cases.table import case, sc644
from synth import MHZ, MS, US


@case("sempulse.t-su", "error")
def _(bad):
    wave = sc644()
    wave.shut_down()
    wave.wake(999 * US if bad else 1 * MS)
    wave.write(5, 3)
    return wave


case("sempulse.t-hi", "error")(lambda bad: sc644((5, 3), high=(251 if bad else 250) * US))
case("sempulse.t-lo", "error", rate=50 * MHZ)(lambda bad: sc644((5, 3), low=700 if bad else 750))
case("sempulse.t-holda", "error")(lambda bad: sc644((5, 3), hold=(5001 if bad else 5000) * US))
case("sempulse.address-overflow", "error", options={"chip": "sempulse"})(lambda bad: sc644((31 + bad, 3)))
case("sempulse.data-overflow", "error")(lambda bad: sc644((0, 63 + bad)))


@case("sempulse.t-holdd", "warning")
def _(bad):
    wave = sc644((6, 1))
    wave.pulses(6, wave.hold)
    wave.pulses(4, (240 if bad else 500) * US)
    wave.shut_down()
    return wave


@case("sempulse.split-train", "error")
def _(bad):
    """Two pauses, so that no address is left over."""
    wave = sc644((5, 1))
    for value in range(20, 26):
        wave.pulses(2, wave.hold)
        wave.pulses(12, (50 * value if bad and value in (21, 25) else 240) * US)
        wave.pulses(value - 11, wave.hold)
    return wave


@case("sempulse.glitch", "warning", rate=50 * MHZ)
def _(bad):
    wave = sc644((5, 3))
    if bad:
        wave.set("SPIF", 0, 40)
        wave.set("SPIF", 1, wave.hold)
    wave.write(6, 1)
    return wave


case("sc644.no-such-register", "error")(lambda bad: sc644((0x0A + bad, 1)))
case("sc644.reserved-bits", "error")(lambda bad: sc644((0x06, 7 + bad)))
case("sc644.reserved-code", "error")(lambda bad: sc644((0x01, 4 - bad)))
case("sc644.fade-in-sequence", "warning")(lambda bad: sc644((1, 0 if bad else 4), (9, 1), (0, 0x3F), (1, 10)))
case("sc644.unused-output", "error", options={"fitted": "BL1-4"})(
    lambda bad: sc644((0, 0x1F if bad else 0x0F))
)


@case("sc644.write-during-fade", "error", rate=4 * MHZ)
def _(bad):
    """Ten steps of 8 ms."""
    wave = sc644((1, 4), (9, 7), (0, 0x3F), (1, 14))
    wave.wait((70 if bad else 79) * MS)
    wave.write(1, 20)
    return wave
