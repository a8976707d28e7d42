import json

import pytest

from cases import CASES, CONFIGURED
from cases.boards import OF_BOARDS
from cases.configured import OF_PROGRAMS
from cases.guessed import GUESSED
from cases.table import decoder_for
from cases.volts import IN_VOLTS
from in_dsview import Session
from in_sigrok import decoder
from ledlint.results.catalogue import RULES
from ledlint.sigrok.session_file import write_session
from support import RATE, ROOT, InMemory, checked

EACH_CASE = pytest.mark.parametrize("rule", CASES)


def test_every_rule_has_a_capture_that_trips_it_and_one_that_does_not():
    assert {*CASES, *CONFIGURED, *GUESSED, *IN_VOLTS, *OF_BOARDS, *OF_PROGRAMS} == set(RULES)


def in_checker(rule, bad):
    wave, rate, options = CASES[rule].of(bad)
    options = {name: value for name, value in options.items() if name != "address"}
    found = checked(InMemory(wave.first, rate, wave.rows(rate or RATE)), **options).findings
    return {(each.rule, each.severity) for each in found}


@EACH_CASE
def test_the_fault_gives_its_rule_and_no_other_error_or_warning(rule):
    found = in_checker(rule, bad=True)
    assert (rule, CASES[rule].severity) in found
    assert {name for name, severity in found if severity != "note"} <= {rule}


@EACH_CASE
def test_the_legal_neighbour_is_clean(rule):
    found = in_checker(rule, bad=False)
    assert [name for name, severity in found if severity != "note" or name == rule] == []


@EACH_CASE
@pytest.mark.parametrize("bad", [True, False])
def test_dsview_finds_the_same(rule, bad):
    wave, rate, options = CASES[rule].of(bad)
    name, options = decoder_for(wave, options)
    found = Session(name, wave.first, rate, wave.rows(rate or RATE), **options).facts("FINDING")
    assert {(each["rule"], each["severity"]) for each in found} == in_checker(rule, bad)


@EACH_CASE
@pytest.mark.parametrize("bad", [True, False])
def test_sigrok_finds_the_same(rule, bad, sigrok, tmp_path):
    wave, rate, options = CASES[rule].of(bad)
    if rule == "i2c.stuck-low":
        # A decoder learns of time only every 50 ms.
        wave.wait(50_000_000 * bad)
    write_session(tmp_path / "a.sr", list(wave.first), rate, [wave.rows(rate or RATE)])
    name, options = decoder_for(wave, options)
    found = sigrok.packets(tmp_path / "a.sr", decoder(name, wave.first, **options), "FINDING")
    assert {(each["rule"], each["severity"]) for each in found} == in_checker(rule, bad)


@pytest.mark.parametrize("rule", CONFIGURED)
@pytest.mark.parametrize("bad", [True, False])
def test_rules_of_the_configuration(rule, bad, cli, tmp_path):
    line, wave, rate = CONFIGURED[rule](bad)
    (tmp_path / "ledlint.toml").write_text(f"version = 1\n{line}\n")
    wave.save(tmp_path / "a.sr", rate)
    result = cli("check", tmp_path, "--format", "json")
    report = json.loads(result.stdout)
    found = {each["rule"] for part in (*report["captures"], *report["configs"]) for each in part["findings"]}
    assert (rule in found, result.returncode) == (bad, int(bad))


@pytest.mark.parametrize("rule", GUESSED)
@pytest.mark.parametrize("bad", [True, False])
def test_rules_about_guesses(rule, bad):
    assert [each.rule for each in checked(GUESSED[rule](bad)).findings] == [rule] * bad


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_a_rule_explains_itself(rule, cli):
    text = " ".join(cli("rules", rule.id).stdout.split())
    for part in (rule.summary, rule.reason, rule.source, rule.cause, rule.cure):
        assert part
        assert part.replace("- ", "-") in text.replace("- ", "-")


def test_the_reference_page_is_not_stale(cli):
    assert (ROOT / "docs" / "rules.md").read_text() == cli("rules", "--format", "markdown").stdout, (
        "run make docs"
    )


def test_a_misspelt_rule_gets_a_suggestion(cli):
    result = cli("rules", "locked-write")
    assert result.returncode == 2
    assert "did you mean 'is31fl3733.locked-write'" in result.stderr
