"""--board: what a board tells the models, and how its LEDs are joined to their outputs."""

import json

import pytest

import ledlint
from ledlint import LedlintError
from ledlint.batch.planning import plan
from ledlint.boards import load_board
from ledlint.buses.files import analyse_file
from ledlint.buses.rerun import chips_at
from ledlint.commands.check import summarise
from ledlint.policy.config import ConfigFinder
from ledlint.settings import Settings, parse_options
from ledlint.sigrok.setup_file import attachments
from support import RATE, analysed, checked, devices, faults, finding, outputs
from synth import MHZ, MS, I2c, Matrix, SemPulse

PAD = """version = 1
[chips.U1]
part = "is31fl3733"
address = 0x50
r-ext = "20k"
[chips.U2]
part = "is31fl3737"
address = 0x55
r-ext = "40k"
[leds]
Esc = { chip = "U1", channels = ["SW1/CS1", "SW1/CS2", "SW1/CS3"] }
Power = { channels = "U2:SW1/CS7" }
"""
SPLIT = """version = 1
[chips.L]
part = "is31fl3733"
address = 0x50
bus = "left"
[chips.R]
part = "is31fl3733"
address = 0x50
bus = "right"
[leds]
Q = { channels = "L:SW1/CS1" }
P = { channels = "R:SW1/CS1" }
Enter = { channels = "R:SW1/CS2" }
"""
PHONE = """version = 1
[chips.display]
part = "sc644"
[chips.keypad]
part = "ltc3209"
r-ref = "20k"
[leds]
Top = { channels = "display:BL1" }
Bottom = { channels = "display:BL2" }
Left = { channels = "keypad:MAIN1" }
Right = { channels = "keypad:MAIN2" }
Flash = { channels = "keypad:CAM" }
"""
# The IS31FL3733's datasheet: 840 V / R_EXT x GCC / 256 x PWM / 256 / 12.75, with GCC 80h and PWM FFh.
FULL_MA_AT_20K = 42 * 0.5 * 255 / 256 / 12.75


@pytest.fixture
def board(tmp_path):
    def save(text):
        (tmp_path / "board.toml").write_text(text)
        return tmp_path / "board.toml"

    return save


def lit(wave=None, address=0x50, pwm=(0xFF,)):
    wave = wave or Matrix()
    wave.address = address
    wave.power_up()
    wave.page(1)
    wave.send(0, *pwm)
    return wave


def pad():
    return lit(lit(), 0x55)


def halves(first=("SCL1", "SDA1"), second=("SCL2", "SDA2"), second_pwm=(0xFF, 0), first_wave=None):
    """Two buses, one after the other."""
    wave, later = lit(first_wave, pwm=(0xFF, 0)), Matrix()
    later.wait(wave.now)
    lit(later, pwm=second_pwm)
    names = dict(
        zip((*first, *second), [(w, line) for w in (wave, later) for line in ("SCL", "SDA")], strict=True)
    )
    later.first, later.edges = (
        {name: getattr(each, part)[line] for name, (each, line) in names.items()}
        for part in ("first", "edges")
    )
    return later


def first_leds(analysis):
    return [
        each.led.name for chip in analysis.chips() for each in analysis.board_join.leds_on(chip, "SW1/CS1")
    ]


def first_currents(wave, **options):
    return [each["outputs"][0]["current_ma"] for each in devices(wave, **options)]


def test_a_board_names_its_chips_and_gives_each_its_resistor(board):
    assert [each["chip"] for each in devices(pad(), board=board(PAD))] == ["is31fl3733", "is31fl3737"]
    assert first_currents(pad(), board=board(PAD)) == pytest.approx(
        [FULL_MA_AT_20K, FULL_MA_AT_20K / 2], 0.001
    )
    assert first_currents(pad(), board=board(PAD), r_ext="20k") == pytest.approx([FULL_MA_AT_20K] * 2, 0.001)
    assert "capture.chip-missing" in faults(lit(), board=board(PAD))


def test_pulseview_gets_each_chips_resistor(board):
    found = [each.options for each in attachments(analysed(pad(), board=board(PAD)))]
    assert [(each["address"], each["variant"], each["r_ext"]) for each in found] == [
        ("50", "is31fl3733", "20k"),
        ("55", "is31fl3737", "40k"),
    ]


def test_chip_beside_a_board_refines_it_or_adds_to_it(board):
    def named(*chips):
        return Settings.of(parse_options({"board": board(PAD), "chip": chips})).chips

    assert named("is31fl3733b@50") == (("is31fl3733b", 0x50), ("is31fl3737", 0x55))
    assert named("is31fl3733")[:2] == named("is31fl3733@50") == named()
    assert named("is31fl3737b") == (("is31fl3733", 0x50), ("is31fl3737b", 0x55))
    assert named("ltc3209", "is31fl3733@53")[2:] == (("ltc3209-1", None), ("is31fl3733", 0x53))
    for other in ("is31fl3736@50", "is31fl3736"):
        with pytest.raises(LedlintError, match="has IS31FL3733 at 50h; leave out the chip option"):
            named(other)


def test_outputs_and_leds_are_joined_both_ways(board):
    analysis = analysed(pad(), board=board(PAD))
    (first, second), (esc, power), join = analysis.chips(), analysis.settings.board.leds, analysis.board_join
    assert join.leds_on(first, "SW1/CS2") == [(esc, "green")]
    assert join.leds_on(second, "SW1/CS7") == [(power, None)]
    assert join.leds_on(second, "SW1/CS2") == join.guesses == []
    assert join.outputs_of(power) == [(second, "SW1/CS7")]
    earlier = chips_at(analysis, analysis.end // 2)
    assert join.for_chips(earlier).outputs_of(power) == [(earlier[1], "SW1/CS7")]


@pytest.mark.parametrize(
    ("wave", "options", "leds", "is_doubtful"),
    [
        (halves(), {}, ["Q", "P"], True),
        (halves(), {"board_bus": "right,left"}, ["P", "Q"], False),
        (halves(("SCL_R", "SDA_R"), ("SCL_L", "SDA_L")), {}, ["P", "Q"], False),
        (halves(("right scl", "right sda")), {}, ["P", "Q"], False),
        (halves(second_pwm=(0xFF, 0xFF)), {}, ["Q", "P"], True),
        (lit(), {}, ["Q"], True),
        (lit(pwm=(0xFF, 0xFF)), {}, ["P"], True),
        (lit(), {"board_bus": "right"}, ["P"], False),
    ],
)
def test_which_bus_is_which_half(board, wave, options, leds, is_doubtful):
    analysis = analysed(wave, board=board(SPLIT), **options)
    assert first_leds(analysis) == leds
    doubts = [each.option for each in analysis.guesses() if not each.is_sure]
    assert (bool(analysis.board_join.doubt), "--board-bus" in doubts) == (is_doubtful, is_doubtful)
    assert [each.rule for each in summarise("", analysis).findings if each.severity != "note"] == []


def test_one_half_with_its_own_address_is_sure_and_the_other_is_not_missing(board):
    path = board(SPLIT.replace('0x50\nbus = "right"', '0x53\nbus = "right"'))
    analysis = analysed(lit(address=0x53), board=path)
    assert (first_leds(analysis), analysis.board_join.doubt) == (["P"], None)
    assert faults(lit(address=0x53), board=path) == set()
    assert "capture.chip-missing" in faults(lit(address=0x5F), board=path)


def test_a_chip_that_only_one_half_talks_to_is_missing_on_the_other(board):
    second_chip = '[chips.{0}2]\npart = "is31fl3733"\naddress = 0x53\nbus = "{0}"\n'
    path = board(SPLIT + second_chip.format("left") + second_chip.format("right"))
    wave = halves(("SCL_L", "SDA_L"), first_wave=lit(address=0x53))
    missing = finding(wave, "capture.chip-missing", board=path)
    assert (missing.bus, missing.severity) == (1, "error")
    assert missing.message.startswith("IS31FL3733 at 53h on bus 'right' was named, but nothing")


def test_a_half_that_is_not_captured_gets_a_note(board):
    def rules(wave, **options):
        return [each.rule for each in checked(wave, board=board(SPLIT), **options).findings]

    assert (
        "IS31FL3733 at 50h on bus 'right'"
        in finding(lit(), "capture.bus-not-captured", board=board(SPLIT)).message
    )
    assert "capture.bus-not-captured" not in rules(halves()) + rules(lit(), board_bus="left")


def test_halves_with_different_variants_at_one_address(board):
    path = board(SPLIT.replace('R]\npart = "is31fl3733"', 'R]\npart = "is31fl3737"'))
    found = devices(halves(("SCL_R", "SDA_R")), board=path)
    assert [each["chip"] for each in found] == ["is31fl3737", "is31fl3733"]
    mid_stream = Matrix()
    mid_stream.send(0x00, 0xFF, 0x03)
    assert "capture.chip-missing" not in faults(mid_stream, board=path)


def test_each_port_of_a_multiplexer_is_a_bus(board):
    path, wave = board(SPLIT.replace('"right"', '"right"\nr-ext = "40k"')), Matrix()
    for ports in (0b001, 0b100):
        wave.write(0x70, ports)
        lit(wave)
    analysis = analysed(wave, board=path, mux="70", board_bus="right,left")
    assert (first_leds(analysis), [chip.r_ext() for chip in analysis.chips()]) == (["P", "Q"], [40000, 20000])


def test_halves_with_different_resistors_at_one_address(board):
    path, wave = board(SPLIT.replace('"right"', '"right"\nr-ext = "40k"')), halves(("SCL_R", "SDA_R"))
    assert first_currents(wave, board=path) == pytest.approx([FULL_MA_AT_20K / 2, FULL_MA_AT_20K], 0.001)
    analysis = analysed(wave, board=path)
    assert [chip.r_ext() for chip in chips_at(analysis, analysis.end - 1)] == [40000, 20000]


@pytest.mark.parametrize(
    ("names", "message"),
    [("middle", "unknown bus 'middle'"), ("left,left", "each bus only once"), ("left", "one name for each")],
)
def test_wrong_bus_names(board, names, message):
    with pytest.raises(LedlintError, match=message):
        analysed(halves(), board=board(SPLIT), board_bus=names)


def test_a_phone_board_implies_fitted_and_either_bus_can_be_captured_alone(board):
    keypad = I2c()
    keypad.write(0x1B, 0x40, 0, 0)
    display = SemPulse()
    display.write(0, 0x07)
    display.wait(12 * MS)
    path = board(PHONE)

    def currents(**options):
        return outputs(keypad, **options), devices(keypad, **options)[0]["settings"]

    assert currents(board=path) == currents(fitted="MAIN1-2,CAM", r_ref="20k") != currents()
    assert outputs(display, board=path) == outputs(display, fitted="BL1-2")
    assert faults(display, board=path) == faults(display, fitted="BL1-2") != faults(display)
    assert faults(keypad, board=path) == set()
    analysis = analysed(keypad, board=path)
    assert [each.led.name for each in analysis.board_join.leds_on(*analysis.chips(), "MAIN")] == [
        "Left",
        "Right",
    ]


def test_ledlint_toml_gives_a_board_relative_to_itself_and_loads_it_once(board, tmp_path, cli):
    board(PAD)
    folder = tmp_path / "captures"
    folder.mkdir()
    blocks = "".join(f'[[captures]]\nglob = "{name}.sr"\nboard = "../board.toml"\n' for name in "ab")
    (folder / "ledlint.toml").write_text("version = 1\n" + blocks)
    for name in "abc":
        pad().save(folder / f"{name}.sr", 12 * MHZ)
    a, b, c = (job.settings.board for job in plan([str(folder)], {}, ConfigFinder(True)).jobs)
    assert (a.leds is b.leds, c) == (True, None)
    report = json.loads(cli("check", folder, "-j2", "--format", "json").stdout)
    assert [each["devices"][1]["chip"] for each in report["captures"]] == ["is31fl3737"] * 2 + ["is31fl3733"]
    with analyse_file(str(folder / "c.sr"), Settings.of({})) as analysis:
        assert analysis.board_join is None


def test_the_api_takes_a_path_or_a_loaded_board(board, tmp_path):
    capture = pad().save(tmp_path / "a.sr", RATE)
    for given in (board(PAD), str(board(PAD)), load_board(board(PAD))):
        assert set(ledlint.state(capture, board=given).outputs["chip"]) == {"is31fl3733", "is31fl3737"}
    with pytest.raises(LedlintError, match="board: 5 is not a path"):
        ledlint.state(capture, board=5)
