"""Logs of messages: each kind gives the messages that were sent."""

import gzip
import subprocess
from fractions import Fraction

import pytest

from ledlint.commands.decode import Traffic, bus_rows
from ledlint.errors import LedlintError
from ledlint.readers import open_capture
from readers import logs
from readers.logs import TRAFFIC, Sent, page, write
from readers.writers import saved
from support import analysed, checked, device, faults, finding
from synth import MHZ

KINDS = logs.every_kind(TRAFFIC)
LOCKED, NACK = "is31fl3733.locked-write", "is31fl3733.nack"


@pytest.fixture
def log(tmp_path):
    return lambda text, name="log", **options: open_capture(str(saved(tmp_path, text, name)), **options)


def heard(capture):
    found = bus_rows(Traffic(analysed(capture), True))
    return [Sent(row["address"], bytes(row["data"]), row["read"], row["acked"]) for row in found]


def sent(traffic):
    return [message for transfer in traffic for message in transfer]


def resaved(text):
    """By a spreadsheet that writes decimal commas."""
    cells = [line.replace('"', "").split(",") for line in text.removeprefix("\ufeff").splitlines()]
    lines = [";".join(cell.replace(".", ",") for cell in row) + ";;" for row in cells]
    return "\r\n".join(["Bench 2;;", *lines[:5], ";;;", "the reset, at last;;", *lines[5:]]).encode("utf-16")


MANNERS = {
    **KINDS,
    **{
        f"{kind} resaved": resaved(KINDS[kind])
        for kind in ("data_table", "analyzer_export", "results", "tektronix", "dsview", "kingst_bytes")
    },
    "compressed": gzip.compress(KINDS["buslog"].encode()),
    "buslog in any spelling": KINDS["buslog"].lower().replace(" 0", "\t0x").replace("\n", "  # a remark\r\n"),
    "export with 7 bits": logs.analyzer_export(TRAFFIC, 7),
    "export in decimal": logs.analyzer_export(TRAFFIC, spell=str),
    "export in binary": logs.analyzer_export(TRAFFIC, spell=lambda v: f"0b  {v >> 4:04b}  {v & 15:04b}"),
    "export in characters": logs.analyzer_export(TRAFFIC, 7, logs.characters),
    "export with no packets": logs.analyzer_export(TRAFFIC, numbered=False),
    "results in characters": logs.results(TRAFFIC, 8, logs.characters),
    "results in both": logs.results(TRAFFIC, 7, lambda v: f"{logs.characters(v)} (0x{v:02X})"),
    "results with no titles": KINDS["results"].partition("\n")[2],
    "results among others": KINDS["results"].replace("NAK\n", "NAK\n0.0001,SPI,MOSI: 0x01;  MISO: 0xFF\n"),
    "table among others": KINDS["data_table"].replace(
        ",,,,\n", ',,,,\n"Async Serial","data",0.1,0.1,,,,0x55\n'
    ),
    "results with hard spaces": KINDS["results"].replace(" ", "\u00a0"),
    "annotations from a terminal": f"$ sigrok-cli -i a.sr -P i2c\n{KINDS['annotations']}$ \n",
    "tektronix with 7 bits": logs.tektronix(TRAFFIC, 7),
    "linux with no times": "".join(f"{line.partition(': ')[2]}\n" for line in KINDS["linux"].splitlines()),
}


@pytest.mark.parametrize("manner", MANNERS)
def test_a_log_gives_what_was_sent(log, manner):
    assert heard(log(MANNERS[manner])) == sent(TRAFFIC)


@pytest.mark.parametrize("kind", KINDS)
def test_a_log_has_the_findings_and_state_of_its_waveform_and_no_timing(log, kind):
    capture, wave = log(KINDS[kind]), logs.waveform(TRAFFIC)
    assert faults(capture) == faults(wave) == {LOCKED, NACK}
    assert device(capture) == device(wave)
    assert checked(capture).timing == []
    assert "timing was not checked" in checked(capture).assumptions[0]


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_log_is_parsed_once_and_kept_in_a_file(log, monkeypatch, tmp_path, kind):
    monkeypatch.setattr("ledlint.readers.logs.spool._MOST_HELD", 20)
    monkeypatch.setattr("ledlint.readers.logs.log._ITEMS_IN_A_BLOCK", 3)
    monkeypatch.setattr("ledlint.readers.sources.text._BLOCK_BYTES", 300)
    capture = log(KINDS[kind])
    (tmp_path / "log").unlink()
    assert heard(capture) == sent(TRAFFIC)


@pytest.mark.parametrize(
    "options",
    [
        ["-P", "i2c"],
        ["-P", "i2c", "--protocol-decoder-samplenum"],
        ["-P", "i2c:address_format=unshifted", "-A", "i2c=addr-data", "--protocol-decoder-samplenum"],
        ["-P", "i2c,eeprom24xx"],
        ["-P", "i2c", "-A", "i2c=address-read:address-write:data-read:data-write:nack"],
    ],
)
def test_what_sigrok_cli_prints(log, tmp_path, sigrok_cli, options):
    source = logs.waveform(TRAFFIC).save(tmp_path / "a.sr", 4 * MHZ)
    text = subprocess.run([sigrok_cli, "-i", source, *options], check=True, capture_output=True).stdout
    assert heard(log(text)) == sent(TRAFFIC)
    if "--protocol-decoder-samplenum" in options:
        timed = finding(log(text, samplerate=Fraction(4 * MHZ)), LOCKED)
        assert timed.time_s == finding(open_capture(str(source)), LOCKED).time_s


def test_a_log_with_no_times_places_findings_by_line(log):
    lines = KINDS["annotations"].splitlines()
    locked = finding(log(KINDS["annotations"]), LOCKED)
    assert locked.time_s is None
    assert lines[locked.start_sample - 1] == "i2c-1: Data write: 00"
    assert lines[locked.start_sample - 3] == "i2c-1: Data write: FD"


DETECTION = logs.buslog([*TRAFFIC[:3], write(0x01, 0x01), write(0x00, 0x05)]) + "{}"
DETECTION += "W 50 FE C5\nW 50 FD 00\nW 50 18 ; R 50 00\n"


@pytest.mark.parametrize(
    ("wait", "clock", "too_soon"),
    [("", "", True), ("D 3264\n", "", False), ("D 2800\n", "", False), ("D 2800\n", "F 400000\n", True)],
)
def test_time_in_a_buslog_passes_by_its_waits_and_transfers(log, wait, clock, too_soon):
    assert ("is31fl3733.osd-wait" in faults(log(clock + DETECTION.format(wait)))) == too_soon


@pytest.mark.parametrize("kind", KINDS)
def test_a_rule_that_needs_time_uses_the_logs_or_is_not_checked(log, kind):
    read = [Sent(0x50, b"\x18"), Sent(0x50, b"\0", read=True)]
    traffic = [*TRAFFIC[:3], write(0x01, 0x01), write(0x00, 0x05), *page(0), read]
    assert ("is31fl3733.osd-wait" in faults(log(logs.every_kind(traffic)[kind]))) == (
        kind not in ("annotations", "pulseview", "terminal")
    )


def test_a_refused_data_byte_in_a_buslog(log):
    assert "data byte 2 (00h)" in finding(log("W 1B 80 00 00\nW 1B 80 00! 00!\n"), "ltc3209.nack").message


@pytest.mark.parametrize(
    ("pulse", "rules"), [("L 2\nH 2\n", set()), ("L\nD 2\nH\nD 2\n", set()), ("L\nH 2\n", {"sempulse.t-lo"})]
)
def test_levels_in_a_buslog(log, pulse, rules):
    capture = log(f"L 12000\nH 1500\n{pulse * 2}D 600\n{pulse * 9}D 600\nW 1B 80 00 00\n", "a.buslog")
    found = {each.rule for each in checked(capture, glitch_ns=0).findings}
    assert found == rules
    assert [each.chip for each in checked(capture, glitch_ns=0).devices] == ["ltc3209-1", "sc644"]


@pytest.mark.parametrize(
    ("traffic", "bits", "given", "address"),
    [
        ([Sent(0x50, b"\0")], 8, None, 0x50),  # too wide for 7 bits
        ([Sent(0x3F, b"\0")], 7, None, 0x3F),  # odd
        ([Sent(0x24, b"\0"), Sent(0x24, b"\0", read=True)], 8, None, 0x24),
        ([Sent(0x36, b"\0"), Sent(0x36, b"\0", read=True)], 7, None, 0x36),
        ([Sent(0x1B, b"\0\0\0")], 8, None, 0x1B),  # 36h: only as 1Bh is it a supported chip's
        ([Sent(0x50, b"\0")], 7, None, 0x50),
        ([Sent(0x36, b"\0\0\0")], 7, 7, 0x36),
        ([Sent(0x28, b"\0")], 8, 8, 0x28),
    ],
)
def test_address_bits_are_worked_out_or_given(log, traffic, bits, given, address):
    capture = log(logs.results([traffic], bits), address_bits=given)
    assert {message.address for message in heard(capture)} == {address}
    assert f"have {bits} bits" in (capture.guesses[0].taken if capture.guesses else capture.assumptions[-1])


def test_the_option_does_not_touch_a_log_that_fixes_its_addresses(log):
    assert heard(log(KINDS["buslog"], address_bits=8)) == sent(TRAFFIC)


def test_messages_that_are_told_apart_by_their_pauses_prove_no_error(log):
    locked = finding(log(MANNERS["export with no packets"]), LOCKED)
    assert (locked.severity, "each pause" in locked.message) == ("warning", True)
    assert finding(log(KINDS["analyzer_export"]), LOCKED).severity == "error"


def test_each_analyzer_of_a_table_is_a_bus(log):
    second = logs.data_table([[Sent(0x1B, b"\x80\0\0")]], "I2C [1]").partition("\n")[2]
    found = checked(log(KINDS["data_table"] + second))
    assert [(each.chip, each.channels) for each in found.devices] == [
        ("is31fl3733", {"log": "I2C"}),
        ("ltc3209-1", {"log": "I2C [1]"}),
    ]


def test_a_table_that_ends_inside_a_message_raises_no_alarm(log):
    table = logs.data_table([[Sent(0x1B, b"\x80\0\0")]] * 2).splitlines(keepends=True)
    assert {each.rule for each in checked(log("".join(table[:-2]))).findings} == {"capture.truncated"}


def test_linux_smbus_events_count_once_where_they_are_emulated(log):
    expected = [*sent(TRAFFIC[:4]), Sent(0x33, answered=False)]
    assert heard(log(logs.SMBUS)) == expected


def test_linux_joins_a_message_with_no_start_to_the_one_before(log):
    trace = (
        "1.000000: i2c_write: i2c-0 #0 a=050 f=0000 l=1 [00]\n"
        "1.000001: i2c_write: i2c-0 #1 a=050 f=4000 l=2 [01-80]\n"
        "1.000400: i2c_result: i2c-0 n=2 ret=2\n"
    )
    assert heard(log(trace)) == write(0, 1, 0x80)


def test_linux_prints_64_bytes_and_the_rest_is_unknown(log):
    capture = log(logs.linux([*TRAFFIC[:9], write(0, *[7] * 100)]))
    assert [led["pwm"] for led in device(capture)["outputs"]] == [7] * 63 + [None] * 37 + [0] * 92
    assert "only 64 bytes" in capture.assumptions[-1]


def test_after_lost_events_nothing_is_assumed(log):
    lines = logs.linux([*TRAFFIC[:4], *page(1), write(0x40, 0xFF)]).splitlines(keepends=True)
    assert faults(log("".join(lines[:-6] + lines[-2:]))) == {"is31fl3733.no-such-register"}
    assert faults(log("".join([*lines[:-6], "CPU:1 [LOST 4 EVENTS]\n", *lines[-2:]]))) == set()


def damaged(kind, old, new):
    assert old in KINDS[kind]
    return KINDS[kind].replace(old, new, 1)


REFUSED = {
    "other text": (KINDS["buslog"] + "Done.\n", "line 14: 'Done.' does not begin"),
    "byte": (damaged("buslog", "FD 03", "FD 103"), "line 2: '103' is not a byte"),
    "no address": (damaged("buslog", "R 50 00", "R"), "line 3: 'R' is no message"),
    "8 bits": (damaged("buslog", "W 50 FD", "W A0 FD"), "line 2: A0h is no 7-bit address"),
    "wait": (KINDS["buslog"] + "D -5\n", "line 14: '-5' is not a time"),
    "clock": (KINDS["buslog"] + "F 400\n", "line 14: '400' is not an I2C clock"),
    "version": ("# buslog 2\nW 50 00\n", "line 1: buslog version 2"),
    "only waits": ("# buslog 1\nD 5\n", "no transfer"),
    "only a level": ("H 5\n", "no SemPulse"),
    "long message": ("W 50" + " 00" * 65536, "line 1: .*limit of 65535 bytes"),
    "long time": ("W 50 00\nD 2e12\n", "line 2: .*limit of 13 days"),
    "table kind": (damaged("data_table", '"stop"', '"stpo"'), "line 6: 'stpo'"),
    "table cut": (KINDS["data_table"].rpartition("0x55")[0], "line 71: '' is not a byte"),
    "table time": (damaged("data_table", "0.00009000", "0.000O9"), "line 4: '0.000O9' is not a time"),
    "table order": (damaged("data_table", "0.00009000", "0.5"), "line 3: time runs backwards"),
    "table of SPI": ("name,type,start_time,duration,mosi\nSPI,result,0.1,0.1,0x55\n", "no I2C table"),
    "export cut": (KINDS["analyzer_export"][:-11], "line 32: the row is cut short"),
    "export ack": (damaged("analyzer_export", ",ACK\n", ",AC\n"), "line 2: 'AC' is neither"),
    "two widths": (damaged("results", "[0xA0]", "[0x51]"), "line 2: 51h is odd.*A0h does not fit 7"),
    "result": (damaged("results", "0xC5 + ACK", "0xC5 +"), "line 4: '0xC5 \\+' is no result"),
    "tektronix": (damaged("tektronix", "C5h", "197"), "line 2: '197' is not a byte"),
    "first result": (damaged("results", "Setup", "Setop"), "line 2: 'Setop.* is not a byte"),
    "tektronix error": (damaged("tektronix", "Nak: Unexpected Nak", "Lost"), "line 14: the error 'Lost'"),
    "annotation": (damaged("annotations", "write: C5", "write: C"), "line 6: 'Data write: C'"),
    "only data": ("i2c-1: Data write: 00\n", "no address"),
    "event": (damaged("linux", "[fe-c5]", "[fe]"), "line 3: the event is cut short"),
    "empty trace": ("# tracer: nop\n#\n", "events/i2c/enable"),
    "many buses": ("".join(logs.linux([write(0)], adapter) for adapter in range(257)), "limit of 256"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_line_and_cause(log, case):
    text, message = REFUSED[case]
    with pytest.raises(LedlintError, match=message):
        analysed(log(text))


def test_a_wrong_option_is_refused(log):
    with pytest.raises(LedlintError, match=r"line 2: A0h is no 7-bit address.*--address-bits"):
        log(KINDS["results"], address_bits=7)


def test_real_tables(real_data):
    export = heard(open_capture(str(real_data / "tables/0x3A2B__initi2c.csv")))
    # A PN532, at 24h: its command GetFirmwareVersion, and its acknowledge frame.
    assert export[:2] == [
        Sent(0x24, bytes.fromhex("0000FF02FED4022A00")),
        Sent(0x24, bytes.fromhex("010000FF00FF0002"), read=True),
    ]
    scope = heard(open_capture(str(real_data / "tables/Matts154__BusDecode.csv")))
    assert scope[2:5] == [Sent(0x50, b"\x17"), Sent(0x50, b"\x3e", read=True), Sent(0x7A, b"\x02\xf3\xbe")]
    path = real_data / "formats/decoded-not-raw/AndreiVladescu__0.826m.csv"
    table, text = heard(open_capture(str(path))), path.read_text()
    assert (len(table), {message.address for message in table}) == (text.count(',"address",0'), {0x3F})
    assert sum(len(message.data) for message in table) == text.count(',"data",0')
