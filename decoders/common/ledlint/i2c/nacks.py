"""The check of transfers that a chip did not acknowledge: what was lost, and whether a retry made it good."""

from ..findings import Finding
from ..units import counted
from .device import I2cDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol  # novermin

    from ..chip import Chip
    from ..rules import Rule
    from ..signals import Signal
    from .message import Message

    class Aftermath(Protocol):  # novermin
        """What a refused transfer did to the chip's later writes, as far as that is known yet."""

        @property
        def changed(self) -> "Signal[[]]": ...

        def effect(self) -> "str": ...


# A retry may begin with an unlock and a page select, so the transfer itself is at most the third.
_MOST_TRANSFERS_UNTIL_RETRY = 3
_MOST_AWAITED = 8
_BYTES_SHOWN = 4


class _Refusal:
    """One transfer that was not acknowledged. `index` is that of the refused data byte; the address is -1."""

    def __init__(self, message: "Message", aftermath: "Aftermath | None") -> "None":
        self.index = message.accepted() if message.acked() else -1
        self.read = message.read
        self.sent = b"" if message.read else message.data
        self.aftermath = aftermath
        self.subject = (self.index < 0, aftermath is None)
        self.transfers_since = 0
        self.was_retried = False
        # This one, and the equal ones that were refused while it waited for a retry.
        self.tries = 1

    def is_retried_by(self, message: "Message") -> "bool":
        # A master that stopped at the address may begin its retry with a write that sets the register.
        return not self.sent or (not message.read and message.data.startswith(self.sent))

    def consequence(self) -> "str":
        effect = self.aftermath.effect() if self.aftermath else ""
        # Where the bytes were never sent, what followed says more than a guess at a retry.
        return " ".join(filter(None, (self._outcome() if self.sent or not effect else "", effect)))

    def _outcome(self) -> "str":
        if self.was_retried and self.sent:
            return "The master retried with success, so nothing of this transfer was lost."
        if self.was_retried:
            return "The chip acknowledged a later transfer; if that was a retry, nothing was lost."
        lost = self.sent[max(self.index, 0) :]
        if not lost:
            return ""
        shown = " ".join("{:02X}h".format(value) for value in lost[:_BYTES_SHOWN])
        more = " ..." if len(lost) > _BYTES_SHOWN else ""
        alive = (
            " The chip answered again later, but the master did not retry this transfer."
            if self.transfers_since
            else ""
        )
        return "Lost: {} ({}{}).{}".format(counted(len(lost), "byte"), shown, more, alive)


class _Series:
    """The refusals that a host counts as one fault, and describes by the first."""

    def __init__(self, first: "_Refusal", finding: "Finding") -> "None":
        self.first = first
        self.finding = finding
        self.count = 0


class NackCheck:
    """Reports each refusal of one chip, and then watches the next few transfers for its retry."""

    def __init__(self, chip: "Chip") -> "None":
        self._chip = chip
        self._awaited = []  # type: list[_Refusal]
        self._series = {}  # type: dict[object, _Series]
        # How many refusals of each subject a retry has made good.
        self._made_good = {}  # type: dict[object, int]

    def report(self, rule: "Rule", message: "Message", aftermath: "Aftermath | None" = None) -> "None":
        refusal, what = _Refusal(message, aftermath), "its address"
        if refusal.index >= 0:
            what = "data byte {} ({:02X}h)".format(refusal.index + 1, refusal.sent[refusal.index])
        went_on = len(message.data) > refusal.index + 1
        finding = Finding(
            rule,
            message.span(refusal.index),
            "the chip did not acknowledge {}, so the transfer was lost from there on.{}",
            what,
            " The master kept sending, where it should have sent STOP." if went_on else "",
            subject=refusal.subject,
            consequence=refusal.consequence(),
        )
        finding = self._chip.report(finding)
        series = self._series.setdefault(finding.kind(), _Series(refusal, finding))
        series.count += 1
        if aftermath and series.first is refusal:
            aftermath.changed.connect(self._send_updates)
        self._await_retry(refusal)
        self._send_updates()

    def withdraw(self) -> "None":
        """The chip never answers at all, which another finding says."""
        for series in self._series.values():
            self._chip.update(series.finding, withdrawn=True)

    def _await_retry(self, refusal: "_Refusal") -> "None":
        for earlier in self._awaited:
            if (earlier.index, earlier.read, earlier.sent) == (refusal.index, refusal.read, refusal.sent):
                earlier.tries += 1
                return
        self._awaited = self._awaited[: _MOST_AWAITED - 1] + [refusal]
        self._addressed().connect(self._look_for_retry)

    def _look_for_retry(self, message: "Message") -> "None":
        if not message.acked() or (not message.read and message.accepted() < len(message.data)):
            return
        for refusal in self._awaited:
            refusal.transfers_since += 1
            refusal.was_retried = refusal.is_retried_by(message)
            if refusal.was_retried:
                self._made_good[refusal.subject] = self._made_good.get(refusal.subject, 0) + refusal.tries
        self._awaited = [
            each
            for each in self._awaited
            if not each.was_retried and each.transfers_since < _MOST_TRANSFERS_UNTIL_RETRY
        ]
        if not self._awaited:
            self._addressed().disconnect(self._look_for_retry)
        self._send_updates()

    def _send_updates(self) -> "None":
        for series in self._series.values():
            sentences = [series.first.consequence()]
            made_good = min(self._made_good.get(series.first.subject, 0), series.count)
            if made_good and series.count > 1:
                sentences.append("A retry succeeded for {} of the {}.".format(made_good, series.count))
            self._chip.update(series.finding, consequence=" ".join(filter(None, sentences)))

    def _addressed(self) -> "Signal[[Message]]":
        assert isinstance(self._chip.device, I2cDevice)
        return self._chip.device.addressed
