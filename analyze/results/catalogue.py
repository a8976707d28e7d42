"""Lists every rule by its ID: those of the chip models, and those that only the checker reports."""

from ..boards.rules import RULES as BOARD_RULES
from ..buses.analog.rules import RULES as ANALOG_RULES
from ..errors import unknown
from ..models import CHIPS, rules

UNCHECKED = rules.Rule(
    "capture.unchecked",
    rules.WARNING,
    "A line named SCL, SDA or SPIF was not checked",
    reason="The line has edges, and the verdict says nothing about them. The finding is a note if your "
    "options chose other lines.",
    source=rules.OWN,
    cause="A probe on this line or on the bus's other line is loose, the name is left over from another "
    "recording, or the bus is too broken to be recognised.",
    cure="Check the probes. To check the line anyway, name it with --scl and --sda, or --spif.",
)
BUS_NOT_CAPTURED = rules.Rule(
    "capture.bus-not-captured",
    rules.NOTE,
    "One of the board's buses is not in the capture",
    reason="The verdict says nothing about the chips on that bus.",
    source=rules.OWN,
    cause="Only one half of a split keyboard was probed, or the firmware never used that bus.",
    cure="To require the bus, raise this rule to an error in ledlint.toml. If you left the bus out on "
    "purpose, name the captured bus with --board-bus.",
)
RESTS_ON_GUESS = rules.Rule(
    "capture.rests-on-guess",
    rules.WARNING,
    "A doubtful guess may hide an error",
    reason="The capture can be interpreted in more than one way, and another interpretation would give an "
    "error.",
    source=rules.OWN,
    cause="Neither the file nor an option says which interpretation is right, and the traffic does not show "
    "it.",
    cure="Confirm or correct the guess with an option, on the command line or in ledlint.toml, or record a "
    "capture that leaves no doubt.",
)
EXPECTED_MISSING = rules.Rule(
    "capture.expected-missing",
    rules.ERROR,
    "An expected finding does not occur",
    reason="A known-bad capture that has stopped failing no longer shows what it was kept for.",
    source=rules.OWN,
    cause="The capture was recorded again after a fix, its options changed, or it was deleted or moved.",
    cure="Remove the finding from `expect` in ledlint.toml, or run `ledlint check --update-expected`.",
)
EXPECTED_WORSE = rules.Rule(
    "capture.expected-worse",
    rules.ERROR,
    "An expected finding has grown worse",
    reason="An entry in `expect` accepts a fault only as it was then. The fault now occurs more often, has "
    "a higher severity, or is further beyond its limit.",
    source=rules.OWN,
    cause="The firmware or the board has changed, or the recording is longer.",
    cure="Fix the fault, or accept it as it is now with `ledlint check --update-expected`.",
)
DEAD_GLOB = rules.Rule(
    "capture.dead-glob",
    rules.WARNING,
    "A glob in ledlint.toml does not match its captures",
    reason="The chips, limits and `fail-on` in that `[[captures]]` block are then not applied to the "
    "captures. The finding is an error if the block asserts `outputs`.",
    source=rules.OWN,
    cause="A folder was renamed, the glob has the wrong spelling or letter case, or a nearer ledlint.toml "
    "applies to the captures.",
    cure="Correct the glob, which is relative to ledlint.toml, or remove its block.",
)
UNRESOLVED = rules.Rule(
    "capture.unresolved",
    rules.ERROR,
    "The capture does not prove that a required timing limit is met",
    reason="`require-resolved` asks for proof that the limit is met, and the samples give none.",
    source=rules.OWN,
    cause="The sample rate is too low, the timing is right on the limit, or no traffic shows this interval.",
    cure="Sample faster, or give the firmware some margin.",
)
OUTPUT_MISMATCH = rules.Rule(
    "outputs.mismatch",
    rules.ERROR,
    "An output is not what ledlint.toml asserts",
    reason="Legal traffic can still leave an LED dark or too bright. An assertion that cannot be checked "
    "fails too.",
    source=rules.OWN,
    cause="The firmware has changed, the capture does not show the set-up, or `outputs` has a wrong name, "
    "address or time.",
    cure="See what the outputs do with `ledlint state --at`, and correct the firmware or the assertion.",
)
BUSY_BUS = rules.Rule(
    "capture.busy-bus",
    rules.NOTE,
    "The bus is nearly always busy",
    reason="Frames cannot come any faster, and a driver that waits for each transfer leaves the firmware no "
    "time for other work, such as reading keys.",
    source=rules.OWN,
    cause="The clock is slow, each byte has a transfer of its own, or values are sent again unchanged. A "
    "mock bus that logs no delays also looks like this.",
    cure="Run `ledlint stats`, which shows the frame time and the writes that changed nothing.",
)
OVER_BUDGET = rules.Rule(
    "outputs.over-budget",
    rules.ERROR,
    "The current, frame rate or bus load is beyond its budget",
    reason="`max-current`, `min-frame-rate` or `max-bus-load` sets a limit, and the capture does not meet "
    "it.",
    source=rules.OWN,
    cause="Too many LEDs are at full brightness, the clock is slow, or the driver sends more than the "
    "frames need.",
    cure="Run `ledlint stats` to see each chip's share. Lower the global current, send less data, or raise "
    "the I2C clock.",
)
UNJUDGED = rules.Rule(
    "outputs.unjudged",
    rules.ERROR,
    "The capture does not show whether a budget is met",
    reason="A capture that does not show the current, the frame rate or the bus load must not pass as "
    "meeting a budget for it. The finding is a note if only the set-up, or the time after the last frame, "
    "could not be judged.",
    source=rules.OWN,
    cause="The capture starts on a running board, has no times, or has fewer than two frames.",
    cure="Record from power-up and for longer, or set the budget only for the captures that can show it.",
)
PROGRAM_FAILED = rules.Rule(
    "program.failed",
    rules.ERROR,
    "The program under `simulate` failed, crashed or did not end",
    reason="The program's own tests did not pass, and it may have sent only a part of its traffic.",
    source=rules.OWN,
    cause="An assertion failed, the main loop never ends, or the program waits for the answer to a line "
    "that it did not flush.",
    cure="Fix the program. Its own output or a debugger shows where it stopped.",
)
HIDDEN_TRANSFER = rules.Rule(
    "program.hidden-transfer",
    rules.WARNING,
    "A transfer follows other text on its line",
    reason="The line is passed through as text, so the simulated chips never get the transfer.",
    source=rules.OWN,
    cause="A test framework or a printf leaves its line unfinished, or debug text quotes a transfer.",
    cure="Print a newline before each buslog line, or a # before the debug text.",
)
UNUSED_FAULT = rules.Rule(
    "program.unused-fault",
    rules.WARNING,
    "An injected NACK never happened",
    reason="The test did not reach the error handling that it was meant to try.",
    source=rules.OWN,
    cause="The program sent fewer transfers than `after` lets pass, or none that has the given byte.",
    cure="Inject the NACK earlier, or correct its address, byte or `after`.",
)

_FIGURE_RULES = (BUSY_BUS, OVER_BUDGET, UNJUDGED)
NO_LED = rules.Rule(
    "board.no-led",
    rules.WARNING,
    "The firmware lights a channel that has no LED",
    reason="The light was probably meant for an LED that stays dark. The finding is a note if the capture "
    "shows the PWM value, but not whether the channel is switched on.",
    source=rules.OWN,
    cause="The firmware's LED map has a wrong entry, the wrong board was given, or the firmware fills the "
    "whole matrix.",
    cure="Compare the firmware's LED map with the output of `ledlint board`. If the channel is lit on "
    "purpose, ignore this rule.",
)

_CHECKER_RULES = (
    NO_LED,
    *_FIGURE_RULES,
    PROGRAM_FAILED,
    HIDDEN_TRANSFER,
    UNUSED_FAULT,
    OUTPUT_MISMATCH,
    UNCHECKED,
    BUS_NOT_CAPTURED,
    RESTS_ON_GUESS,
    EXPECTED_MISSING,
    EXPECTED_WORSE,
    DEAD_GLOB,
    UNRESOLVED,
)
RULES = {
    rule.id: rule
    for rule in sorted(
        [
            *rules.RULES,
            *ANALOG_RULES,
            *BOARD_RULES,
            *_CHECKER_RULES,
            *(rule for model in CHIPS for rule in model.rules),
        ],
        key=lambda rule: rule.id,
    )
}
# The most severe comes first.
SEVERITIES = (rules.ERROR, rules.WARNING, rules.NOTE)


def find_rule(rule_id: object) -> rules.Rule:
    if not isinstance(rule_id, str) or rule_id not in RULES:
        raise unknown("rule", rule_id, RULES, "`ledlint rules` lists them")
    return RULES[rule_id]
