"""The decoders inside the real sigrok-cli."""

import itertools
import subprocess

import numpy as np
import pytest

import make
from cases.table import LTC, ltc, matrix, sc644
from in_dsview import Session
from in_sigrok import decoder
from ledlint.readers import Edges, open_capture
from ledlint.sigrok.session_file import write_session
from support import CAPTURES, CORPUS, EXAMPLES, accesses, checked
from synth import MHZ, US, I2cTiming, Matrix

ROWS = {
    "sempulse": ("pulses", "trains", "registers", "outputs", "findings", "tallies"),
    "ltc3209": ("bytes", "registers", "bursts", "outputs", "findings", "tallies"),
}
ROWS |= dict.fromkeys(
    ("is31fl3733", "is31fl3731", "is31fl3741a", "is31fl3743a", "snled27351"), ROWS["ltc3209"]
)
EACH_CAPTURE = pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.stem)


def decoder_of(path):
    name = path.stem.partition("_")[0].replace("sc644", "sempulse").replace("keyboard", "is31fl3733")
    return name, decoder(name, open_capture(str(path)).channels)


def bytewise(packets):
    return [
        (each["address"], each["op"], each["page"], each["register"] + index & 0xFF, value, each["applied"])
        for each in packets
        for index, value in enumerate(each["data"])
    ]


def checker_accesses(path):
    fields = ("address", "op", "page", "register", "value", "applied")
    return [tuple(row[field] for field in fields) for row in accesses(open_capture(str(path)))]


def test_the_corpus_is_what_its_script_makes(tmp_path):
    make.make_all(tmp_path)
    assert sorted(make.CAPTURES) == [path.name for path in CORPUS]
    for path in EXAMPLES:
        kept, fresh = (open_capture(str(each)) for each in (path, tmp_path / path.name))
        rows = [
            [(b.samples.tolist(), b.levels.tolist()) for b in c.edges(range(len(c.channels)))]
            for c in (kept, fresh)
        ]
        assert (kept.channels, kept.samplerate, rows[0]) == (fresh.channels, fresh.samplerate, rows[1])


def test_they_are_listed_beside_every_stock_decoder(sigrok, sigrok_cli):
    stock = subprocess.run([sigrok_cli, "-L"], capture_output=True, text=True, check=True).stdout
    added = set(sigrok.run("-L").splitlines()) ^ set(stock.splitlines())
    assert {line.split()[0] for line in added} == {*ROWS, "probe"}


@pytest.mark.posix
def test_the_shared_folder_may_be_the_first_that_sigrok_loads(sigrok_cli, sigrok, tmp_path):
    (tmp_path / "common").symlink_to(sigrok.folder / "common")
    listed = subprocess.run(
        [sigrok_cli, "-L"], capture_output=True, text=True, env={"SIGROKDECODE_DIR": str(tmp_path)}
    )
    assert (listed.stderr, " i2c " in listed.stdout, " spiflash " in listed.stdout) == ("", True, True)


@pytest.mark.parametrize("name", ROWS)
def test_they_follow_sigroks_conventions(name, sigrok):
    shown = sigrok.run("-P", name, "--show")
    sections = {}
    for line in shown.splitlines():
        if line.startswith("- "):
            sections[list(sections)[-1]].append(line[2:].split()[0].rstrip(":"))
        else:
            sections[line.partition(":")[0]] = []
    assert tuple(sections["Annotation rows"]) == ROWS[name]
    assert set(sections["Annotation classes"]).isdisjoint(ROWS[name])
    assert len(shown.partition("Description: ")[2].partition("\n")[0]) <= 55
    assert "ledlint rules ID" in shown


@EACH_CAPTURE
def test_the_same_transactions_and_rules_as_the_checker(path, sigrok):
    name, stack = decoder_of(path)
    assert bytewise(sigrok.packets(path, stack, "ACCESS")) == checker_accesses(path)
    told = {each.text.partition(":")[0] for each in sigrok.annotations(path, stack, f"{name}=findings")}
    assert told == {each.rule for each in checked(open_capture(str(path))).findings}


@pytest.mark.parametrize(
    "path", [path for path in CORPUS if not path.name.startswith("sc644")], ids=lambda path: path.stem
)
def test_stacked_on_the_stock_i2c_decoder(path, sigrok):
    stack = "i2c:scl=SCL:sda=SDA," + decoder_of(path)[0]
    assert bytewise(sigrok.packets(path, stack, "ACCESS")) == checker_accesses(path)
    # With packets there are no edges to time, and no end of the capture.
    wanted = {each.rule for each in checked(open_capture(str(path))).findings} - {
        "i2c.t-low",
        "is31fl3733.left-dark",
        "is31fl3733.not-set-up",
        "snled27351.left-dark",
    }
    assert {each["rule"] for each in sigrok.packets(path, stack, "FINDING")} == wanted


@EACH_CAPTURE
def test_annotations_of_a_row_do_not_overlap(path, sigrok):
    name, stack = decoder_of(path)
    for row in ROWS[name]:
        spans = sorted(sigrok.annotations(path, stack, f"{name}={row}"))
        assert [(a, b) for a, b in itertools.pairwise(spans) if a.end > b.start] == [], row


@EACH_CAPTURE
def test_in_dsview_the_same_transactions_as_the_checker(path):
    capture = open_capture(str(path))
    samples, levels, ends = zip(*capture.edges(range(len(capture.channels))), strict=True)
    rows = Edges(np.concatenate(samples), np.concatenate(levels), ends[-1])
    session = Session(decoder_of(path)[0], capture.channels, int(capture.samplerate), rows)
    assert bytewise(session.facts("ACCESS")) == checker_accesses(path)


def test_the_stand_in_for_dsview_fails_a_decoder_that_keeps_the_tuple(monkeypatch):
    kept, wait = [], Session.wait
    monkeypatch.setattr(Session, "wait", lambda *arguments: kept.append(wait(*arguments)) or kept[-1])
    with pytest.raises(SystemError, match="still holds"):
        Session("ltc3209", ["SCL", "SDA"], 12 * MHZ, ltc().rows(12 * MHZ))


def test_several_faults_of_one_transfer_sit_side_by_side_on_their_pulses(sigrok, tmp_path):
    wave = ltc(timing=I2cTiming(low=1000, high=400, su_dat=500))
    wave.write(LTC, 1, 0, 0)
    found = sorted(
        sigrok.annotations(
            wave.save(tmp_path / "a.sr", 100 * MHZ), decoder("ltc3209", wave.first), "ltc3209=findings"
        )
    )
    assert [each.text.partition(":")[0] for each in found] == ["i2c.t-low", "i2c.t-high", "i2c.f-scl"] * 2
    assert [each[:2] for each in found[:3]] == [(10110, 10210), (10210, 10250), (10250, 10350)]


def test_a_tally_runs_on_from_a_fault(sigrok):
    path = CAPTURES / "sc644_write_during_fade.sr"
    (fault,), tally = (
        sigrok.annotations(path, "sempulse", f"sempulse={row}") for row in ("findings", "tallies")
    )
    assert (tally[0].start, tally[0].text[:10]) == (fault.end, "<- 1 fault")
    assert tally[-1].end - fault.end > 200_000


def test_the_last_write_appears_with_nothing_after_it(sigrok, tmp_path):
    pulses, bus = sc644((5, 3), hold=501 * US), ltc(0x80, 0, 0, timing=I2cTiming(buf=0))
    for name, wave, text in (
        ("sempulse", pulses, "LDO1 <- 03h: 3.1 V"),
        ("ltc3209", bus, "REGA <- 80h: MAIN 14 mA"),
    ):
        found = sigrok.annotations(
            wave.save(tmp_path / "a.sr", 24 * MHZ), decoder(name, wave.first), f"{name}=registers"
        )
        assert found[0].text == text


def test_the_outputs_row_follows_a_fade_and_a_pin(sigrok):
    fade = [
        each.text for each in sigrok.annotations(CAPTURES / "sc644_clean.sr", "sempulse", "sempulse=outputs")
    ]
    steps = [text.split()[1] for text, _ in itertools.groupby(fade) if text.startswith("BL1-4")]
    assert " ".join(dict.fromkeys(steps)) == "0.5 1 1.5 2 2.5 3.5 4 4.5 5 6 7 8 9 10"
    flash = sigrok.packets(CAPTURES / "ltc3209_clean.sr", "ltc3209:scl=SCL:sda=SDA:camhl=CAMHL", "OUTPUTS")
    assert [each["text"].split(", ")[1] for each in flash[-4:-1]] == [
        "CAM 53.3 mA",
        "CAM 267 mA",
        "CAM 53.3 mA",
    ]


def test_a_burst_is_one_line_with_its_bytes_beneath(sigrok, tmp_path):
    wave = Matrix()
    wave.page(1)
    wave.send(0x00, *range(192))
    path, stack = wave.save(tmp_path / "a.sr", 12 * MHZ), decoder("is31fl3733", wave.first)
    (burst,), singles = (
        sigrok.annotations(path, stack, f"is31fl3733={row}") for row in ("bursts", "registers")
    )
    assert "192 bytes" in burst.text
    assert (len(singles), singles[2].start, singles[-1].end) == (194, burst.start, burst.end)


@pytest.mark.parametrize("level", [0, 1])
def test_unused_inputs_that_sigrok_cli_connects_by_position_are_not_pins(level, sigrok, tmp_path):
    wave = Matrix(D2=level, D3=level, D4=level)
    wave.power_up()
    wave.page(1)
    wave.send(0x00, 0x80)
    assert sigrok.packets(wave.save(tmp_path / "a.sr", 12 * MHZ), "is31fl3733", "FINDING") == []


def test_board_facts_are_options(sigrok, tmp_path):
    wave = matrix(1, gcc=255)
    wave.send(0x00, 255)
    stack = decoder("is31fl3733", wave.first, r_ext="40k")
    found = sigrok.annotations(wave.save(tmp_path / "a.sr", 12 * MHZ), stack, "is31fl3733=registers")
    assert found[-1].text == "PWM SW1/CS1 <- FFh: 100%, 1.63 mA"


@pytest.mark.parametrize(
    "stack",
    ["ltc3209:r_ref=lots", "is31fl3733:address=1B", "i2c,is31fl3733:variant=x", "sempulse:fitted=BL9"],
)
def test_a_bad_option_is_one_clear_annotation(stack, sigrok):
    name = stack.split(",")[-1].split(":")[0]
    (only,) = sigrok.annotations(CAPTURES / "ltc3209_read_bit.sr", stack, name)
    assert only.text.startswith("Nothing was checked: ")


def test_sempulse_says_that_it_needs_a_sample_rate(sigrok, tmp_path):
    write_session(tmp_path / "a.sr", ["SPIF"], None, [sc644((5, 3)).rows(MHZ)])
    (only,) = sigrok.annotations(tmp_path / "a.sr", "sempulse", "sempulse")
    assert only.text.startswith("capture.no-samplerate")


@EACH_CAPTURE
@pytest.mark.parametrize("form", ["vcd", "csv"])
def test_converted_by_sigrok_cli_it_gives_the_same_findings(path, form, sigrok, tmp_path):
    sigrok.run("-i", path, "-O", form, "-o", tmp_path / "converted")
    original, converted = (checked(open_capture(str(each))) for each in (path, tmp_path / "converted"))
    assert (converted.findings, converted.timing, converted.devices) == (
        original.findings,
        original.timing,
        original.devices,
    )
