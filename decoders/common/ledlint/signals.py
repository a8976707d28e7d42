"""How a device announces an event to the checks and hosts that observe it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Generic, ParamSpec  # novermin

    Arguments = ParamSpec("Arguments")
else:
    # Python 3.4 has no `typing`, so at run time the base class is `object`.
    Arguments = None
    Generic = {Arguments: object}


class Signal(Generic[Arguments]):
    """One kind of event. `emit` calls each handler with the event's facts, in the order of connection."""

    def __init__(self) -> "None":
        # A tuple, so that a handler may disconnect itself while it is called.
        self.handlers = ()  # type: tuple[Callable[Arguments, object], ...]

    def connect(self, handler: "Callable[Arguments, object]") -> "None":
        if handler not in self.handlers:
            self.handlers += (handler,)

    def disconnect(self, handler: "Callable[Arguments, object]") -> "None":
        self.handlers = tuple(each for each in self.handlers if each != handler)

    if TYPE_CHECKING:

        def emit(self, *facts: "Arguments.args", **named: "Arguments.kwargs") -> "None": ...

    else:

        def emit(self, *facts: "object") -> "None":
            for handler in self.handlers:
                handler(*facts)
