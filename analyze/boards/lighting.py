"""Notes when each output of a chip first lights, so that it can be compared with a board's map.

Which of the board's chips it is, and so which outputs have an LED, is known only at the end of a capture.
"""

from ..models import Chip, MatrixDevice

Span = tuple[int, int]


class FirstLight:
    """Watches one chip. `lit` has the place where each output was first known to shine.

    `perhaps_lit` has that for the outputs that got a PWM value while the capture did not show what else they
    depend on.
    """

    def __init__(self, chip: Chip) -> None:
        self.lit: dict[str, Span] = {}
        self.perhaps_lit: dict[str, Span] = {}
        self._chip = chip
        # The same two as sets of dots, for a matrix.
        self._lit_dots = self._perhaps_dots = 0
        chip.device.outputs_changed.connect(self.look)

    def look(self, span: Span) -> None:
        device = self._chip.device
        if not isinstance(device, MatrixDevice):
            for name in self._chip.view.driven(span[1]):
                self.lit.setdefault(name, span)
            return
        for picture in device.display.coming_pictures(span[1]):
            if new := picture.shining & ~self._lit_dots:
                self._lit_dots |= new
                self.lit |= dict.fromkeys(_names(device, new), span)
            if new := picture.wanted & picture.possible & ~picture.shining & ~self._perhaps_dots:
                self._perhaps_dots |= new
                self.perhaps_lit |= dict.fromkeys(_names(device, new), span)


def _names(device: MatrixDevice, dots: int) -> list[str]:
    is_in = dots.to_bytes(device.grid.size, "little")
    return [device.grid.name(dot) or "" for dot, member in enumerate(is_in) if member]
