"""The pytest fixture `ledlint_simulator`.

pytest loads this module at every start, so it imports the simulator only when a test asks for one.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .simulator.simulator import Simulator

_SIMULATORS = pytest.StashKey[list["Simulator"]]()


@pytest.fixture
def ledlint_simulator(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Simulator"]]:
    """Makes a `ledlint.Simulator` from the same arguments, and routes `time.sleep` into the latest one.

    If the test fails, its report shows the findings.
    """
    from .simulator.simulator import Simulator

    simulators = request.node.stash[_SIMULATORS] = []
    with ExitStack() as patches:

        def make(*arguments: Any, **options: Any) -> Simulator:
            simulators.append(Simulator(*arguments, **options))
            patches.enter_context(simulators[-1].patch_time())
            return simulators[-1]

        yield make
    del request.node.stash[_SIMULATORS]


# The older kind of wrapper is used, because a user's pytest may be as old as 7.0.
@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed:
        for simulator in item.stash.get(_SIMULATORS, []):
            report.sections.append(("ledlint findings", str(simulator.check())))
