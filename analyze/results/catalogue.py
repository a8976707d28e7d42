"""Every rule by its ID: those of the models, and those that only a configuration can raise."""

from ..errors import unknown
from ..models import CHIPS, rules

EXPECTED_MISSING = rules.Rule(
    "capture.expected-missing",
    rules.ERROR,
    "An expected finding does not occur",
    reason="A known-bad capture that has stopped failing no longer shows what it was kept for.",
    source=rules.OWN,
    cause="The capture was recorded again after a fix, or its options changed.",
    cure="Remove it from `expect` in ledlint.toml, or run `ledlint check --update-expected`.",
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

RULES = {
    rule.id: rule
    for rule in sorted(
        [*rules.RULES, EXPECTED_MISSING, UNRESOLVED, *(rule for model in CHIPS for rule in model.RULES)],
        key=lambda rule: rule.id,
    )
}
SEVERITIES = (rules.ERROR, rules.WARNING, rules.NOTE)


def find_rule(rule_id: object) -> rules.Rule:
    if not isinstance(rule_id, str) or rule_id not in RULES:
        raise unknown("rule", rule_id, RULES, "`ledlint rules` lists them")
    return RULES[rule_id]
