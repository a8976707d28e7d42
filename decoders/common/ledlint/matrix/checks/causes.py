"""A fault that goes on, such as a stray byte in each write, and the findings that merely follow from it."""

from ...findings import Update
from ...rules import ERROR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...findings import Finding
    from ...guesses import Guess
    from ...i2c.chip import I2cChip
    from .misdirection import Misdirection


class Causes:
    """Passes on the findings about single accesses, unless a cause that has been reported explains them.

    Their advice would mislead. But a breach of the datasheet must still fail the check, so a cause that
    explains an error becomes an error itself.
    """

    def __init__(self, chip: "I2cChip", misdirection: "Misdirection") -> "None":
        self._chip, self._misdirection = chip, misdirection
        self._cause = None  # type: Finding | None
        # Whether the cause also explains the faults of page selects, and writes to an unknown page.
        self.covers_paging = False
        self._beside_errors = ""
        # The findings that begin before this sample are about a transfer that has its finding already.
        self.explained_until = 0
        # The first finding of each kind, and whether it is about paging, in case a cause turns up later.
        self._firsts = {}  # type: dict[object, tuple[Finding, bool]]

    def begin(
        self, cause: "Finding", since: "int", covers_paging: "bool" = False, beside_errors: "str" = ""
    ) -> "None":
        """Reports a cause, and takes back the faults that were first seen from `since` on.

        A cause that accounts for only some of the traffic gives `beside_errors`. Later errors then stand,
        with that sentence added.
        """
        self._cause = self._chip.report(cause)
        self.covers_paging, self._beside_errors = covers_paging, beside_errors
        self._misdirection.spoil(None)
        for kind, (finding, is_about_paging) in list(self._firsts.items()):
            if finding.start >= since and (covers_paging or not is_about_paging):
                del self._firsts[kind]
                self.withdraw(finding)
                if not beside_errors:
                    self._absorb(finding)

    def end(self) -> "None":
        self._cause, self.covers_paging = None, False

    def report(
        self, finding: "Finding", assumption: "Guess | None" = None, is_about_paging: "bool" = False
    ) -> "Finding | None":
        """Returns the finding as the host got it, or None if it is explained."""
        if finding.start < self.explained_until:
            return None
        if self._cause and (self.covers_paging or not is_about_paging):
            finding = finding.assuming(assumption)
            if not (self._beside_errors and finding.severity == ERROR):
                self._absorb(finding)
                return None
            finding = finding.replace(consequence=self._beside_errors)
        reported = self._chip.report(finding, assumption)
        self._firsts.setdefault(reported.kind(), (reported, is_about_paging))
        return reported

    def withdraw(self, reported: "Finding") -> "None":
        self._chip.sink.update(Update(reported, withdrawn=True))

    def _absorb(self, finding: "Finding") -> "None":
        cause = self._cause
        if cause and finding.severity == ERROR and cause.severity != ERROR and not self._chip.doubt:
            self.withdraw(cause)
            consequence = "As a result, the writes also break the rule {}.".format(finding.rule.id)
            self._cause = self._chip.report(cause.replace(severity=ERROR, consequence=consequence))
