"""Lists every rule by its ID: those of the chip models, and those that only the checker reports."""

from ..boards.rules import RULES as BOARD_RULES
from ..buses.analog.rules import RULES as ANALOG_RULES
from ..errors import unknown
from ..models import CHIPS, rules

UNCHECKED = rules.Rule(
    "capture.unchecked",
    rules.WARNING,
    "A line named SCL, SDA or SPIF was left out",
    reason="It has edges, and the verdict says nothing about them. Where options chose other lines, it is a "
    "note.",
    source=rules.OWN,
    cause="A loose probe on it or on its partner, a name left over from another recording, or a bus too "
    "broken to be recognised.",
    cure="Check the probes. To have it checked as it is, name it with --scl and --sda, or --spif.",
)
BUS_NOT_CAPTURED = rules.Rule(
    "capture.bus-not-captured",
    rules.NOTE,
    "One of the board's buses is not in the capture",
    reason="The verdict says nothing about the chips on that bus.",
    source=rules.OWN,
    cause="Only one half of a split keyboard was probed, or the firmware never used that bus.",
    cure="To require the bus, raise this rule to an error in ledlint.toml. If it is left out on purpose, "
    "name "
    "the captured bus with --board-bus.",
)
RESTS_ON_GUESS = rules.Rule(
    "capture.rests-on-guess",
    rules.WARNING,
    "A doubtful guess may hide an error",
    reason="The capture can be read in more than one way, and another reading would give an error.",
    source=rules.OWN,
    cause="Neither the file nor an option says which reading is right, and the traffic does not show it.",
    cure="Say which reading is right, on the command line or in ledlint.toml, or record a capture that shows "
    "it.",
)
EXPECTED_MISSING = rules.Rule(
    "capture.expected-missing",
    rules.ERROR,
    "An expected finding does not occur",
    reason="A known-bad capture that has stopped failing no longer shows what it was kept for.",
    source=rules.OWN,
    cause="The capture was recorded again after a fix, its options changed, or it was deleted or moved.",
    cure="Remove it from `expect` in ledlint.toml, or run `ledlint check --update-expected`.",
)
EXPECTED_WORSE = rules.Rule(
    "capture.expected-worse",
    rules.ERROR,
    "An expected finding has grown worse",
    reason="A fault was accepted as it was then: not more often, graver, or further beyond its limit.",
    source=rules.OWN,
    cause="A change in the firmware or the board, or a longer recording.",
    cure="Mend the fault, or accept it as it is now with `ledlint check --update-expected`.",
)
DEAD_GLOB = rules.Rule(
    "capture.dead-glob",
    rules.WARNING,
    "A glob in ledlint.toml misses its captures",
    reason="The chips, limits and `fail-on` of its block are then not applied to them. It is an error if the "
    "block asserts `outputs`.",
    source=rules.OWN,
    cause="A renamed folder, a slip in spelling or case, or a nearer ledlint.toml.",
    cure="Mend the glob, which is relative to ledlint.toml, or remove its block.",
)
UNRESOLVED = rules.Rule(
    "capture.unresolved",
    rules.ERROR,
    "A limit that must be resolved is not",
    reason="`require-resolved` asks for proof that the limit is met, and the samples give none.",
    source=rules.OWN,
    cause="Too low a sample rate, timing right on the limit, or no traffic that shows this interval.",
    cure="Sample faster, or give the firmware some margin.",
)
OUTPUT_MISMATCH = rules.Rule(
    "outputs.mismatch",
    rules.ERROR,
    "An output is not what ledlint.toml asserts",
    reason="Legal traffic can still leave an LED dark or too bright. An assertion that cannot be checked "
    "fails too.",
    source=rules.OWN,
    cause="A change in the firmware, a capture that does not show the set-up, or a wrong name, address or "
    "time in `outputs`.",
    cure="See what the outputs do with `ledlint state --at`, and mend the firmware or the assertion.",
)
BUSY_BUS = rules.Rule(
    "capture.busy-bus",
    rules.NOTE,
    "The bus is nearly always busy",
    reason="Frames cannot come any faster, and a driver that waits for each transfer leaves the firmware no "
    "time for other work, such as reading keys.",
    source=rules.OWN,
    cause="A slow clock, one transfer for each byte, or values that are sent again unchanged. A mock bus "
    "that logs no waits also looks like this.",
    cure="Run `ledlint stats`, which shows the frame time and the writes that changed nothing.",
)
OVER_BUDGET = rules.Rule(
    "outputs.over-budget",
    rules.ERROR,
    "The current, frame rate or bus load is beyond its budget",
    reason="`max-current`, `min-frame-rate` or `max-bus-load` sets a limit, and the capture breaks it.",
    source=rules.OWN,
    cause="Too many LEDs at full brightness; or a slow clock, or more traffic than the frames need.",
    cure="Run `ledlint stats` to see each chip's share. Lower the global current, or send less or faster.",
)
UNJUDGED = rules.Rule(
    "outputs.unjudged",
    rules.ERROR,
    "A budget cannot be judged",
    reason="A capture that does not show the figure must not pass as keeping its budget. Where only the "
    "set-up, or the time after the last frame, is left out, it is a note.",
    source=rules.OWN,
    cause="The capture starts on a running board, has no times, or has fewer than two frames.",
    cure="Record from power-up and for longer, or set the budget only for the captures that can show it.",
)
PROGRAM_FAILED = rules.Rule(
    "program.failed",
    rules.ERROR,
    "The program under `simulate` failed, crashed or did not end",
    reason="Its own tests did not pass, and the traffic that was checked may be only a part.",
    source=rules.OWN,
    cause="A failed assertion, a main loop that never ends, or a wait for the answer to a line that was not "
    "flushed.",
    cure="Mend the program; its own output or a debugger shows where it stopped.",
)
HIDDEN_TRANSFER = rules.Rule(
    "program.hidden-transfer",
    rules.WARNING,
    "A transfer follows other text on its line",
    reason="The line is passed through as text, so the simulated chips never get the transfer.",
    source=rules.OWN,
    cause="A test framework or a printf that leaves its line unfinished, or debug text that quotes a "
    "transfer.",
    cure="Print a newline before each buslog line, or a # before the debug text.",
)

_FIGURE_RULES = (BUSY_BUS, OVER_BUDGET, UNJUDGED)
NO_LED = rules.Rule(
    "board.no-led",
    rules.WARNING,
    "A channel is lit that has no LED",
    reason="The light was probably meant for an LED that stays dark. It is a note if the capture shows the "
    "PWM value, but not whether the channel is switched on.",
    source=rules.OWN,
    cause="A wrong entry in the firmware's LED map, the wrong board, or firmware that fills a whole matrix.",
    cure="Compare the firmware's map with `ledlint board`. If it is meant, ignore the rule.",
)

_CHECKER_RULES = (
    NO_LED,
    *_FIGURE_RULES,
    PROGRAM_FAILED,
    HIDDEN_TRANSFER,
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
