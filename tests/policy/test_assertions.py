"""`outputs` in ledlint.toml, and the marks, pins and power cycles of a buslog."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ledlint
from ledlint.buses.files import analyse_file
from ledlint.buses.rerun import chips_at
from ledlint.buses.visits import visit_chips
from ledlint.commands.levels import output_levels
from ledlint.readers import Log
from ledlint.settings import Settings
from support import CORPUS


def page(number, address="50"):
    return f"W {address} FE C5\nW {address} FD {number:02X}\n"


def sempulse(*writes):
    return "".join("L 2\nH 2\n" * (number + 1) + "D 600\n" for write in writes for number in write)


# With GCC and PWM at FFh, the datasheet gives 840 V / 20 kOhm * (255 / 256)^2 / 12.75 = 3.268 mA.
LIT = page(3) + "W 50 00 01 FF\n" + page(0) + "W 50 00 01\n" + page(1) + "W 50 00 FF\n"
BOOT = f"C\nM cold\n{LIT}M Booted\nP SDB 0\nM asleep\nD 1000\nP SDB 1\nM twice\nM twice\n"
BREATHING = "C\n" + LIT + page(2) + "W 50 00 01\n" + page(3) + "W 50 00 03\nW 50 0E 00\n"
BLINKING = "C\nW 74 FD 0B\nW 74 0A 01\nW 74 05 09\nW 74 FD 00\nW 74 00 01\nW 74 12 01\nW 74 24 FF\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def configure(entry, log=BOOT, more=""):
    Path("a.buslog").write_text(log)
    block = f'[[captures]]\nglob = "*.buslog"\noutputs = [{{ {entry} }}]\n'
    Path("ledlint.toml").write_text(f"version = 1\n{block}{more}")


def mismatches(entry, log=BOOT, more="", **options):
    configure(entry, log, more)
    result = ledlint.check("a.buslog", **options)
    assert result.summary["error"].isna().all(), str(result)
    messages = list(result.findings.query("rule == 'outputs.mismatch'")["message"])
    assert not (messages and result.ok)
    return " ".join(messages)


@pytest.mark.parametrize(
    "entry",
    [
        'name = "SW1/CS1", min = "3.2mA", max = "3300uA"',
        'name = "sw1/cs1", at = "booted", address = 0x50, min = "3.2 mA"',
        'name = "*", at = "asleep", max = "0mA"',
        'name = "*", at = "cold", max = "0mA"',
        'name = "SW1/CS1", at = "1ms", max = "0mA"',
    ],
)
def test_an_assertion_that_holds(entry):
    assert mismatches(entry) == ""


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ('name = "SW1/*", max = "3mA"', "SW1/* should be at most 3 mA at the end, but SW1/CS1 is 3.268 mA."),
        ('name = "SW1/CS1", at = "asleep", min = "1mA"', "at the mark 'asleep', but SW1/CS1 is 0 mA."),
        ('name = "BL1", max = "1mA"', "no output has such a name"),
        ('name = "SW1/CS1", max = "5V"', "is measured in mA"),
        ('name = "*", address = 0x51, max = "9mA"', "no chip is at the address"),
        ('name = "*", port = 1, max = "9mA"', "no chip is at the address or port"),
        ('name = "*", at = "9s", max = "9mA"', "outside the capture"),
        ('name = "*", at = "boted", max = "9mA"', "no mark 'boted'; its marks are cold, booted"),
        ('name = "*", at = "twice", max = "9mA"', "more than once"),
    ],
)
def test_an_assertion_that_fails_or_cannot_be_checked(entry, words):
    assert words in mismatches(entry)


def test_mismatches_come_in_time_order_and_are_not_called_repeats():
    configure('name = "SW2/*", min = "1mA" }, { name = "SW3/*", at = "cold", min = "1mA"')
    text = str(ledlint.check("a.buslog"))
    assert text.index("SW3/*") < text.index("SW2/*")
    assert "and 12 more" in text
    assert "16 times" not in text


def test_an_unknown_output_fails():
    assert "SW2/CS1 is unknown" in mismatches('name = "SW2/CS1", max = "9mA"', LIT)


@pytest.mark.parametrize(
    ("log", "chip", "word"), [(BREATHING, "is31fl3733", "breathing"), (BLINKING, "is31fl3731", "blinking")]
)
def test_an_output_that_swings_must_stay_in_bounds_throughout(log, chip, word):
    name = "SW1/CS1" if word == "breathing" else "C1-1"
    assert mismatches(f'name = "{name}", max = "4mA"', log, chip=chip) == ""
    for bound in ('max = "3mA"', 'min = "0.1mA"'):
        assert f"is {word} between 0 and 3." in mismatches(f'name = "{name}", {bound}', log, chip=chip)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ('name = "A"', "any value would pass"),
        ('name = "A", min = "0mA"', "any value would pass"),
        ('max = "1mA"', "needs the name"),
        ('name = "A", max = 7', "with its unit"),
        ('name = "A", max = "7ms"', "with its unit"),
        ('name = "A", min = "1V", max = "7mA"', "a current and the other a voltage"),
        ('name = "A", min = "8mA", max = "7mA"', "min is above max"),
        ('name = "A", max = "7mA", at = "1 minute"', "not a time"),
        ('name = "A", max = "7mA", address = 0xA0', "address must be"),
        ('name = "A", maxx = "7mA"', "maxx"),
    ],
)
def test_a_bad_entry_is_refused(entry, words):
    configure(entry)
    with pytest.raises(ledlint.LedlintError, match=words):
        ledlint.check("a.buslog")


def test_a_later_block_adds_to_the_assertions():
    later = '[[captures]]\nglob = "a.buslog"\noutputs = [{ name = "SW2/CS2", min = "1mA" }]\n'
    found = mismatches('name = "SW1/CS1", max = "0mA"', more=later)
    assert "SW1/CS1 is" in found
    assert "SW2/CS2 is" in found


def test_assertions_whose_capture_is_gone_fail(cli):
    configure('name = "*", max = "9mA"', more='[[captures]]\nglob = "gone.sr"\n')
    assert cli("check", ".").returncode == 0
    with open("ledlint.toml", "a") as file:
        file.write('outputs = [{ name = "*", max = "9mA" }]\n')
    assert cli("check", ".").returncode == 1


def test_workers_executors_and_reports_have_the_mismatch(cli):
    configure('name = "SW1/CS1", at = "booted", max = "0mA"')
    Path("b.buslog").write_text(BOOT)
    with ThreadPoolExecutor(2) as pool:
        for how in ({"jobs": 2}, {"executor": pool}):
            assert list(ledlint.check(".", **how).findings["rule"]).count("outputs.mismatch") == 2
    for form in ("junit", "github", "csv", "json"):
        assert "SW1/CS1 is 3.268 mA" in cli("check", "a.buslog", "--format", form).stdout
    assert cli("report", "a.buslog", "-o", "r.html").returncode == 1
    assert "SW1/CS1 is 3.268 mA" in Path("r.html").read_text()


def test_a_mismatch_can_be_ignored_or_expected_but_is_never_adopted(cli):
    configure('name = "SW1/CS1", max = "0mA"')
    assert cli("check", ".", "--ignore", "outputs.mismatch").returncode == 0
    result = cli("check", ".", "--update-expected")
    assert (result.returncode, "not adopted" in result.stderr) == (1, True)
    expect = 'expect = [{ rule = "outputs.mismatch", max-count = 1 }]\n'
    configure('name = "SW1/CS1", max = "0mA"', more=expect)
    assert cli("check", ".").returncode == 0
    configure('name = "SW2/*", min = "1mA"', more=expect)
    assert cli("check", ".", "--update-expected").returncode == 1


def test_many_moments_share_one_more_reading(monkeypatch):
    readings, stretches = [], Log.stretches
    monkeypatch.setattr(Log, "stretches", lambda log: readings.append(1) or stretches(log))
    entries = " }, { ".join(f'name = "*", at = "{100 * step}us", max = "9mA"' for step in range(1, 20))
    assert mismatches(entries, chip="is31fl3733") == ""
    assert len(readings) == 2


@pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.stem)
def test_one_reading_sees_what_stopping_at_each_moment_does(path):
    with analyse_file(str(path), Settings.of({})) as analysis:
        samples = [analysis.end * step // 7 for step in range(1, 8)]
        for sample, seen in visit_chips(analysis, samples, output_levels).items():
            assert list(seen.values()) == [output_levels(chip, sample) for chip in chips_at(analysis, sample)]


def test_a_moment_inside_a_burst_sees_the_bytes_so_far():
    log = "C\n" + LIT + page(0) + "W 50 00 FF\n" + page(1) + "M burst\nW 50 00 FF FF FF FF\n"
    configure('name = "*", max = "9mA"', log)
    # At 100 kHz the fourth byte, which is the value of CS2, ends 370 us after the START.
    at = ledlint.state("a.buslog", at="burst").time_s + 400e-6
    assert "SW1/CS1 is 3.268 mA, SW1/CS2 is 3.268 mA." in mismatches(
        f'name = "*", at = {at}, max = "0mA"', log
    )


def test_state_at_a_mark(cli):
    Path("a.buslog").write_text("# buslog 1\n" + BOOT)
    led = ledlint.state("a.buslog", at="booted").outputs.iloc[0]
    assert (led["pwm"], led["on"], round(led["current_ma"], 2)) == (255, True, 3.27)
    (device,) = json.loads(cli("state", "a.buslog", "--at", "asleep", "--format", "json").stdout)["devices"]
    assert "SDB low" in device["summary"]


def test_pins_of_a_buslog_reach_the_models():
    Path("a.buslog").write_text("W 1B 00 F0 00\nM low\nP CAMHL high\n")
    before, after = (ledlint.state("a.buslog", at=at, chip="ltc3209").outputs for at in ("low", None))
    assert before["current_ma"][1] == 0 < after["current_ma"][1]
    for level, lit in ((0, 1), (1, 0)):
        Path("a.buslog").write_text(f"C\nP IICRST 1\nP IICRST {level}\n{LIT}")
        assert (ledlint.state("a.buslog", chip="is31fl3733@50").outputs["current_ma"] > 0).sum() == lit


@pytest.mark.parametrize(
    ("traffic", "chip"),
    [(LIT, "is31fl3733"), ("W 1B 80 00 00\n", "ltc3209"), ("H 6000\n" + sempulse((1, 20), (0, 63)), "sc644")],
)
def test_a_power_cycle_resets_the_chips(traffic, chip):
    Path("a.buslog").write_text(f"C\n{traffic}M lit\nC\nM dark\n{traffic}")
    lit, dark, again = (ledlint.state("a.buslog", at=at, chip=chip).outputs for at in ("lit", "dark", None))
    assert lit["current_ma"].sum() > 0
    assert (dark["current_ma"].fillna(dark["voltage_v"]) == 0).all()
    assert again.equals(lit)
    assert ledlint.check("a.buslog", chip=chip, fail_on="warning").ok


@pytest.mark.parametrize("line", ["M", "M 5ms", "P SDB", "P SDB 2", "P RESET 0", "C 5", "Mark x"])
def test_a_bad_line_of_a_buslog_is_refused(line):
    Path("a.buslog").write_text(f"W 1B 80 00 00\n{line}\n")
    with pytest.raises(ledlint.LedlintError, match="line 2"):
        ledlint.state("a.buslog")


def test_a_pass_says_how_many_assertions_it_checked():
    configure('name = "SW1/CS1", min = "3mA" }, { name = "SW1/CS2", max = "0mA"')
    assert "; 2 assertions)" in str(ledlint.check("a.buslog"))
    assert "assertion" not in str(ledlint.check("a.buslog", config=False))
