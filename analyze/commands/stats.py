"""Gives the figures of a capture: what its LEDs draw, how they are driven, and how busy its buses are."""

from ..buses.analysis import Analysis
from ..errors import LedlintError
from ..figures.measure import Figures, measure
from .check import missing_chips
from .guessed import guessed_for_traffic


def figures_of(analysis: Analysis) -> Figures:
    """Returns the figures. It raises if a named chip is missing, since the totals would leave that out."""
    # A chip that a log states, and never talks to, stays in reset and adds nothing.
    if analysis.settings.chips and not analysis.capture.states_its_chips:
        for finding in missing_chips(analysis):
            raise LedlintError(" ".join([finding.message, *guessed_for_traffic(analysis).sentences()]))
    return measure(analysis)
