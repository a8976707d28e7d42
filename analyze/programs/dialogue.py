"""Runs a program to its end or its time limit, and answers what it prints."""

from codecs import BOM_UTF8
from collections.abc import Callable, Sequence
from contextlib import closing
from time import monotonic

from ..errors import LedlintError
from ..models import rules
from ..readers.sources.files import decoded, quoted
from ..readers.sources.limits import MAX_LINE_BYTES
from ..results.catalogue import HIDDEN_TRANSFER, PROGRAM_FAILED, UNUSED_FAULT
from ..results.records import Finding
from ..simulator.bench import Bench
from .process import Process
from .protocol import Player, hides_a_transfer, statement_in

# The program's exit and the time limit are looked for this often.
_POLL_S = 0.1
# Delays are simulated, so a test that is silent for this long is probably stuck, and the user is told.
_SILENCE_S = 5.0
# After the program has exited, a process that it detached may still hold its output open.
_DRAIN_S = 1.0
_FLUSH_ADVICE = (
    "If it waits for an answer, it must end its question with a newline and flush standard output first, "
    "as fflush(stdout) does"
)


class Dialogue:
    """One run of a program on a bench.

    `show` gets the program's other output, and `notify` a sentence for a user who is waiting. Afterwards,
    `findings` are about the program, and `error` says why it could not be followed to its end, if so.
    """

    def __init__(self, bench: Bench, show: Callable[[bytes], None], notify: Callable[[str], None]) -> None:
        self.bench, self.player = bench, Player(bench)
        self.findings: list[Finding] = []
        self.error: str | None = None
        self._show, self._notify = show, notify
        self._lines = 0
        self._unfinished = self._blank_line = b""
        self._hidden_transfers: Finding | None = None

    def run(self, command: Sequence[str], timeout_s: float) -> None:
        try:
            with closing(Process(command)) as process:
                failure = self._follow(process, timeout_s)
        except LedlintError as error:
            self.error = str(error)
        else:
            if failure:
                self._report(PROGRAM_FAILED, f"The program {failure}.")
            else:
                for sentence in self.bench.unused_faults():
                    self._report(UNUSED_FAULT, sentence)

    def _follow(self, process: Process, timeout_s: float) -> str | None:
        """Returns how the program failed, if it did."""
        last_heard = started = monotonic()
        deadline, has_notified = started + timeout_s, False
        while process.is_running():
            if chunk := process.read(_POLL_S):
                self._take(process, chunk)
                last_heard = monotonic()
            silence_s = monotonic() - last_heard
            if monotonic() > deadline and process.is_running():
                return self._describe_hang(timeout_s, silence_s)
            if silence_s > _SILENCE_S and not has_notified:
                self._notify(f"the program has printed nothing for {_SILENCE_S:g} s. {_FLUSH_ADVICE}")
                has_notified = True
        process.kill()
        while chunk := process.read(_DRAIN_S):
            self._take(process, chunk)
            if monotonic() > deadline + timeout_s:
                return f"exited, but its output did not end in time; raise --timeout above {timeout_s:g}"
        failure = process.failure()
        # A crash can cut the last line anywhere, and half a transfer would give false findings.
        if self._unfinished and not (failure and statement_in(decoded(self._unfinished))):
            self._take(process, b"\n")
        return failure

    def _describe_hang(self, timeout_s: float, silence_s: float) -> str:
        stopped = f"was stopped after {timeout_s:g} s"
        if silence_s < min(_SILENCE_S, timeout_s / 2):
            return f"{stopped}, and was still printing. End its loop, or raise --timeout"
        last = f", and left {quoted(self._unfinished)} without a newline" if self._unfinished else ""
        return (
            f"{stopped}. It had printed nothing for {silence_s:.1f} s{last}. {_FLUSH_ADVICE}. "
            "Only a line with a ? gets an answer"
        )

    def _take(self, process: Process, chunk: bytes) -> None:
        *lines, self._unfinished = (self._unfinished + chunk).split(b"\n")
        for line in lines:
            self._lines += 1
            try:
                answer = self._take_line(line)
            except LedlintError as error:
                shown = quoted(line.strip())
                raise LedlintError(f"line {self._lines} of its output, {shown}: {error}") from None
            if answer:
                process.write_line(answer)
        if len(self._unfinished) > MAX_LINE_BYTES:
            raise LedlintError(
                f"line {self._lines + 1} of its output has over {MAX_LINE_BYTES} bytes; end each line with a "
                "newline"
            )

    def _take_line(self, line: bytes) -> str | None:
        text = decoded(line.removeprefix(BOM_UTF8))
        # A shim prints a newline before each statement. The blank line that this may leave is not shown.
        blank_line, self._blank_line = self._blank_line, b""
        if statement := statement_in(text):
            return self.player.play(statement)
        if text.strip():
            self._show(blank_line + line + b"\n")
        else:
            self._show(blank_line)
            self._blank_line = line + b"\n"
        if hides_a_transfer(text):
            self._report_hidden_transfer(text)
        return None

    def _report_hidden_transfer(self, text: str) -> None:
        if self._hidden_transfers:
            self._hidden_transfers.count += 1
            return
        message = (
            f"Line {self._lines} of the output, {quoted(text)}, has a transfer after other text. "
            "It was not simulated. Print a newline before each buslog line, or a # before debug text."
        )
        self._hidden_transfers = self._report(HIDDEN_TRANSFER, message)

    def _report(self, rule: rules.Rule, message: str) -> Finding:
        now_ns = self.bench.now_ns
        finding = Finding(rule.id, rule.severity, None, None, now_ns / 1e9, now_ns, now_ns, message=message)
        self.findings.append(finding)
        return finding
