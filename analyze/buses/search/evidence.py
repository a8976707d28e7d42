"""How sure it is that some edges are a bus.

Strong evidence is enough on its own, and no other signal should give it. Fair evidence is enough for the only
channel that moves. Weak evidence is enough where a channel's name or the user already points to the bus, so
that badly broken traffic is still checked.
"""

import numpy as np

from ...readers.edges.capture import Samples

NONE, WEAK, FAIR, STRONG = range(4)

FEW = 8
SPI_BYTE = 8


def unusual(widths: Samples) -> Samples:
    """Those that are not within a fifth, and one sample, of the median."""
    if not len(widths):
        return widths
    usual = int(np.partition(widths, len(widths) // 2)[len(widths) // 2])
    return widths[abs(widths - usual) > usual // 5 + 1]


def uniform(widths: Samples, share: float) -> bool:
    return len(unusual(widths)) <= (1 - share) * len(widths)
