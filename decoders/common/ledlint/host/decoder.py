"""What all the sigrok decoders share: their options, the sample rate, and finding the end of the capture."""

from contextlib import contextmanager

from ..rules import ERROR
from ..setup_facts import DEFAULT_R_REF, MAX_GLITCH_NS, Setup, parse_fitted, parse_mux, parse_page
from ..timebase import Timebase
from ..units import parse_ohms
from .annotator import Annotator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any  # novermin

FROM_RESET = {
    "id": "from_reset",
    "desc": "Capture starts from reset",
    "default": "no",
    "values": ("no", "yes"),
}
_UNKNOWN = "unknown"
PAGE = {"id": "page", "desc": "Page selected at the start", "default": _UNKNOWN}
FITTED = {"id": "fitted", "desc": "Fitted outputs", "default": "all"}

# When the session closes, wait() fails with SystemError in libsigrokdecode 0.5.3, and EOFError in later ones.
_END_OF_SESSION = (EOFError, SystemError)

# How many samples a decoder that has nothing to do skips at a time.
_LONG_WAIT = 2**30


class Host:
    """The base of each decoder. Each `pd.py` mixes it into sigrok's own Decoder class."""

    api_version = 3
    license = "mit"
    tags = ["IC", "Lighting"]

    if TYPE_CHECKING:

        def __getattr__(self, name: "str") -> "Any":
            """Stands for the attributes that sigrok's class and the decoder add."""

    def __init__(self) -> "None":
        self.reset()

    def reset(self) -> "None":
        self.timebase = None  # type: Timebase | None
        # The sample at which decoding began. DSView can decode from a cursor, and the models count from
        # there.
        self.origin = 0
        # Is called once, with the last sample, when the capture ends.
        self.at_end = None  # type: Callable[[int], None] | None

    def metadata(self, key: "int", value: "int") -> "None":
        if key == self.sigrok.SRD_CONF_SAMPLERATE and value:
            self.timebase = Timebase(value)

    def start(self) -> "None":
        self.out_ann = self.register(self.sigrok.OUTPUT_ANN)
        self.out_python = self.register(self.sigrok.OUTPUT_PYTHON)

    def first_levels(self) -> "list[int]":
        """Waits for the first sample, which becomes the origin, and returns the level of each channel."""
        levels = list(self.wait())
        self.origin = self.samplenum
        return levels

    def now(self) -> "int":
        """The present sample, counted from the origin."""
        return int(self.samplenum - self.origin)

    @contextmanager
    def finishing(self, at_end: "Callable[[int], None]") -> "Iterator[None]":
        """Goes around the loop of `wait` calls, and calls `at_end` when the capture ends.

        sigrok-cli signals the end only by making `wait` fail.
        """
        self.at_end = at_end
        try:
            yield
        except _END_OF_SESSION:
            self._end_at(self.now())
            raise

    def end(self) -> "None":
        """DSView calls this at the end of the capture, while `decode` still waits."""
        self._end_at(max(getattr(self, "last_samplenum", 0), getattr(self, "samplenum", 0)) - self.origin)

    def _end_at(self, last: "int") -> "None":
        at_end, self.at_end = self.at_end, None
        if at_end:
            at_end(last)

    def setup(self) -> "Setup":
        """Returns the facts that the user gave as options. Raises ValueError if one cannot be read."""
        options = self.options
        setup = Setup(
            r_ref=parse_ohms(options.get("r_ref", DEFAULT_R_REF)),
            fitted=parse_fitted(options.get("fitted", "")),
            from_reset=self.choice("from_reset") == "yes",
        )
        if "r_ext" in options:
            setup.r_ext = parse_ohms(options["r_ext"])
        if options.get("page", _UNKNOWN).lower() not in (_UNKNOWN, ""):
            setup.page = parse_page(options["page"])
        if "i2c_mode" in options:
            setup.i2c_mode = self.choice("i2c_mode")
        if options.get("mux", "none").lower() != "none":
            setup.mux = parse_mux(options["mux"])
        setup.glitch_ns = options.get("glitch_ns", 0)
        if not 0 <= setup.glitch_ns <= MAX_GLITCH_NS:
            raise ValueError("glitch_ns must be 0 to {}".format(MAX_GLITCH_NS))
        return setup

    def choice(self, name: "str") -> "str":
        """Returns an option that has a list of values. sigrok-cli does not check it against that list."""
        declared = vars(type(self))["options"]
        values = next(option["values"] for option in declared if option["id"] == name)
        value = str(self.options[name]).lower()
        if value not in values:
            raise ValueError("{} is '{}', but must be one of {}".format(name, value, ", ".join(values)))
        return value

    def refuse(self, reason: "str", end: "int") -> "None":
        """Draws an error that says why nothing is decoded."""
        Annotator(self).annotate(0, end, ERROR, [reason, "Nothing was checked", "!!"])

    def idle(self) -> "None":
        """Skips the rest of the capture. Returning from `decode` would be a failure to sigrok."""
        while True:
            self.wait({"skip": _LONG_WAIT})
