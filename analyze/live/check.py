"""Checks a pipe, and tells of its findings while it is still arriving."""

from collections.abc import Callable, Iterable
from functools import partial

from ..batch.planning import Job
from ..buses.analysis import MOST_SPOOLED_BYTES, Analysis
from ..buses.live.following import Follower
from ..buses.runner import MakeRecorder
from ..commands.check import check_file
from ..readers import Capture, Log, spooled
from ..results.records import Checked
from ..settings import Settings
from .news import News

# Prints lines at once.
Tell = Callable[[Iterable[str]], None]


def check_live(job: Job, tell: Tell, colour: bool) -> Checked:
    follow = partial(_analyse_aloud, News(job.policy, colour), tell)
    return check_file(job.path, job.settings, None, job.policy.outputs, follow)


def _analyse_aloud(
    news: News, tell: Tell, capture: Capture, settings: Settings, make_recorder: MakeRecorder
) -> Analysis:
    if not isinstance(capture, Log):
        capture = spooled(capture, MOST_SPOOLED_BYTES)
    follower = Follower(capture, settings, make_recorder)
    for so_far in follower.steps():
        if not so_far.has_ended:
            tell(news.latest(so_far))
    # If there is no bus in the end, what was printed is still corrected.
    analysis: Analysis = so_far
    try:
        analysis = follower.conclude()
    finally:
        tell(news.closing(analysis))
    return analysis
