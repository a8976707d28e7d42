"""The names of each part's outputs, as its model gives them."""

from functools import cache

from ..models import PARTS, Chip, MatrixDevice, Naming, Sink, i2c_chip, setup_facts


@cache
def output_names(part: str) -> tuple[str, ...]:
    """The outputs of a part that can drive an LED, named as `ledlint state` names them."""
    if matrix := outputs_by_dot(part):
        return tuple(matrix.values())
    return tuple(output["name"] for output in idle_chip(part).view.outputs(0) if "current_ma" in output)


@cache
def outputs_by_dot(part: str) -> dict[int, str]:
    """A matrix driver's outputs, by the index of their PWM registers. Other parts have none."""
    device = idle_chip(part).device
    return dict(device.grid.leds()) if isinstance(device, MatrixDevice) else {}


def idle_chip(part: str) -> Chip:
    model, setup = PARTS[part], setup_facts.Setup()
    if isinstance(model, i2c_chip.I2cModel):
        candidate = i2c_chip.Candidate(model, part, model.addresses[part][0], Naming.PART)
        return i2c_chip.I2cChip(candidate, setup, None, Sink())
    return Chip(model, part, None, setup, None, Sink())
