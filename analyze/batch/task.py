"""The check of one capture, in a form that can be sent to another process."""

from collections.abc import Callable
from typing import NamedTuple

from ..commands.assertions import Assertion
from ..commands.check import check_file
from ..results.records import Checked
from ..settings import Settings


class Task(NamedTuple):
    """All that a worker needs to check one capture."""

    path: str
    settings: Settings
    assertions: tuple[Assertion, ...]

    def check(self, progress: Callable[[float], None] | None = None) -> Checked:
        return check_file(self.path, self.settings, progress, self.assertions)
