"""What `state` shows at a moment inside a capture."""

from support import outputs
from synth import MHZ, MS, Matrix


def test_nothing_is_known_from_the_start_of_a_power_loss():
    wave = Matrix()
    wave.power_up()
    wave.page(1)
    wave.send(0x00, 0xFF)
    wave.wait(MS)
    lost_s = wave.now / 1e9
    wave.set("SCL", 0)
    wave.set("SDA", 0, 300 * MS)
    wave.set("SDA", 1)
    wave.set("SCL", 1, MS)
    before, *during = (
        outputs(wave, lost_s + after, 12 * MHZ)["SW1/CS1"] for after in (-1e-5, 1e-6, 0.05, 0.2)
    )
    assert (before > 0, during) == (True, [None] * 3)
