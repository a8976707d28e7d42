"""Attaches the checks of this folder to a chip."""

from .frames import FirstFrames
from .set_up import SetUpCheck
from .short_frames import ShortFrameCheck
from .unwritten import ScalingCheck, UnwrittenPwmCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..reporter import Reporter


def attach_checks_for_missing_writes(reporter: "Reporter") -> "None":
    frames = FirstFrames(reporter)
    frames.began.connect(reporter.watch.resume)
    SetUpCheck(reporter, frames)
    ShortFrameCheck(reporter, frames)
    if "no-scaling" in reporter.rules:
        ScalingCheck(reporter, frames)
    if "unwritten-pwm" in reporter.rules:
        UnwrittenPwmCheck(reporter, frames)
