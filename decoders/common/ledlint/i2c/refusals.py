"""Transfers that a chip did not acknowledge: what was lost, and whether the master made it good."""

from collections import Counter

from ..findings import Finding
from ..units import counted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..rules import Rule
    from .message import Message

# A retry may begin with an unlock and a page select, so the transfer itself is at most the third.
_PATIENCE = 3
_MOST_AWAITED = 8
_BYTES_SHOWN = 4


class Nack(Finding):
    """Its text grows as later messages show what became of the transfer."""

    def __init__(
        self, rule: "Rule", message: "Message", refusals: "Refusals", effect: "Callable[[], str] | None"
    ) -> "None":
        self.index = message.accepted() if message.acked() else -1
        super().__init__(rule, message.span(self.index), "")
        self.subject = (self.index < 0, effect is None)
        self.read = message.read
        self.sent = b"" if message.read else message.data
        # How many transfers the chip has taken since, and whether one of them was this one again.
        self.taken_since = 0
        self.retried = False
        # This one, and those like it that were refused while it waited for a retry.
        self.tries = 1
        self._went_on = len(message.data) > self.index + 1
        self._refusals = refusals
        self._effect = effect

    def applies(self) -> "bool":
        return super().applies() and not self._refusals.never_answers

    def is_repeated_by(self, message: "Message") -> "bool":
        # A master that stopped at the address may begin its retry with a write that sets the register.
        return not self.sent or (not message.read and message.data.startswith(self.sent))

    def fact(self) -> "str":
        what = "its address"
        if self.index >= 0:
            what = "data byte {} ({:02X}h)".format(self.index + 1, self.sent[self.index])
        sentences = ["the chip did not acknowledge {}, and took nothing from there on.".format(what)]
        if self._went_on:
            sentences.append("The master went on, where it should have sent STOP.")
        effect = self._effect() if self._effect else ""
        # Where the bytes were never sent, what followed says more than a guess at a retry.
        sentences += [self._outcome() if self.sent or not effect else "", effect]
        made_good = self._refusals.made_good[self.subject]
        if self.count > 1 and made_good:
            sentences.append("A retry made good {} of the {}.".format(min(made_good, self.count), self.count))
        return " ".join(filter(None, sentences))

    def _outcome(self) -> "str":
        if self.retried and self.sent:
            return "The master retried with success, so nothing of this transfer was lost."
        if self.retried:
            return "It answered a later try, so it is alive; if that was a retry, nothing was lost."
        lost = self.sent[max(self.index, 0) :]
        if not lost:
            return ""
        shown = " ".join("{:02X}h".format(value) for value in lost[:_BYTES_SHOWN])
        more = " ..." if len(lost) > _BYTES_SHOWN else ""
        alive = " The chip answered again, but got no retry of this." if self.taken_since else ""
        return "Lost: {} ({}{}).{}".format(counted(len(lost), "byte"), shown, more, alive)


class Refusals:
    """Those of one chip."""

    def __init__(self) -> "None":
        self.awaited = []  # type: list[Nack]
        # Set at the end, when `i2c.no-answer` says it all.
        self.never_answers = False
        # By the findings' subject.
        self.made_good = Counter()  # type: Counter[object]

    def add(self, nack: "Nack") -> "None":
        for earlier in self.awaited:
            if (earlier.index, earlier.read, earlier.sent) == (nack.index, nack.read, nack.sent):
                earlier.tries += 1
                return
        self.awaited = self.awaited[: _MOST_AWAITED - 1] + [nack]

    def follow(self, message: "Message") -> "None":
        """A later message to the chip."""
        if not message.acked() or (not message.read and message.accepted() < len(message.data)):
            return
        for nack in self.awaited:
            nack.taken_since += 1
            nack.retried = nack.is_repeated_by(message)
            if nack.retried:
                self.made_good[nack.subject] += nack.tries
        self.awaited = [nack for nack in self.awaited if not nack.retried and nack.taken_since < _PATIENCE]
