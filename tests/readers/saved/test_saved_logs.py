"""Logs with the flaws and habits of the tools that save them. All but the last test's are synthesized."""

import re

import pytest

from ledlint.errors import LedlintError
from ledlint.readers import open_capture
from readers import logs
from readers.logs import TRAFFIC, Sent, page, write
from readers.test_logs import LOCKED, heard, sent
from readers.writers import saved
from support import analysed, checked, faults


@pytest.fixture
def log(tmp_path):
    return lambda text, **options: open_capture(str(saved(tmp_path, text, "log")), **options)


def findings(capture, **options):
    return [(each.rule, each.severity, each.message) for each in checked(capture, **options).findings]


@pytest.mark.parametrize("address", [0x7F, 0x23])
def test_rows_of_noise_do_not_split_messages(log, address):
    traffic = TRAFFIC * 3
    noise = "".join(f"{9 + step * 1e-6},0,0x{address:02X},0xFF,Write,ACK\n" for step in range(2))
    text = logs.analyzer_export(traffic, 7, numbered=False) + noise
    assert heard(log(text))[:-1] == sent(traffic)


def test_a_few_long_messages_among_single_bytes_stay_whole(log):
    traffic = [*[write(1)] * 9, write(2, 3)]
    assert heard(log(logs.analyzer_export(traffic, numbered=False))) == sent(traffic)


def test_single_bytes_with_long_pauses_stay_apart(log):
    rows = [(0, "Write,ACK"), (2e-4, "Read,NAK"), (4e-4, "Write,ACK")]
    text = "".join(f"{turn + time},0,0x50,0x01,{kind}\n" for turn in range(3) for time, kind in rows)
    assert [each.data for each in heard(log(logs.analyzer_export([]) + text))] == [b"\1"] * 9


@pytest.mark.parametrize("read", [False, True])
@pytest.mark.parametrize("starts", [False, True])
def test_the_second_byte_of_a_10_bit_address_is_data(log, read, starts):
    traffic = [[Sent(0x78, b"\xa0\1", read)], *TRAFFIC]
    text = re.sub("Data (.*: A0)", r"Address \1", logs.annotations(traffic), count=1)
    assert heard(log(text if starts else re.sub(".*(Start|Stop).*\n", "", text))) == sent(traffic)


def test_pulseview_in_latin_1_with_each_start_after_its_address(log):
    text = re.sub(r"(.*Start.*\n)(.*Address .*\n)", r"\2\1", logs.pulseview(TRAFFIC))
    assert heard(log(text.encode("latin-1"))) == sent(TRAFFIC)


def test_kingsts_table_of_messages(log):
    capture = log(logs.kingst_messages(TRAFFIC[:-2]))
    assert (heard(capture), faults(capture)) == (sent(TRAFFIC[:-2]), {LOCKED})
    assert "does not show acknowledges" in " ".join(capture.assumptions)


def test_dsview_with_more_columns_and_7_bits(log):
    text = re.sub(r"(?m)^([0-9]+,[0-9.]+),", r"\1,,", logs.dsview(TRAFFIC, 7))
    assert heard(log(text.replace("[ns],", "[ns],1:I²C: Bits,"))) == sent(TRAFFIC)


def test_a_terminal_with_remarks_and_wrapped_lines(log):
    text = "# at boot\n" + logs.terminal(TRAFFIC).replace("\n", "\n\n").replace(" 0x2C", "\n0x2C")
    assert heard(log(text)) == sent(TRAFFIC)


@pytest.mark.parametrize("writer", [logs.terminal, logs.annotations, logs.linux])
def test_colour_codes_make_no_difference(log, writer):
    assert heard(log(re.sub("(?m)^(.+)$", "\x1b[1;32m\\1\x1b[0m", writer(TRAFFIC)))) == sent(TRAFFIC)


def in_ascii(traffic, unprintable=r"\x{:02X}", quote='"{}"'):
    def spell(match):
        value = int(match[1], 16)
        return quote.format(chr(value).replace('"', '""')) if 32 <= value < 127 else unprintable.format(value)

    return re.sub("0x(..)", spell, logs.data_table(traffic))


@pytest.mark.parametrize("address", [0x20, 0x30, 0x50])
def test_a_data_table_in_ascii(log, address):
    traffic = [[Sent(address, bytes(range(256)))], [Sent(address, b"1", read=True)]]
    assert heard(log(in_ascii(traffic))) == sent(traffic)
    traffic[0] = [Sent(address, b"\xfe 4.\\")]
    assert heard(log(in_ascii(traffic, quote="{}"))) == sent(traffic)


def test_a_data_table_in_decimal(log):
    text = re.sub("0x(..)", lambda match: str(int(match[1], 16)), logs.data_table(TRAFFIC))
    assert heard(log(text)) == sent(TRAFFIC)


def burst(address, number, *data):
    return [[Sent(address, each)] for each in (b"\xfe\xc5", bytes([0xFD, number]), bytes(data))]


LONG_WRITES = {
    "off the page": (
        [*burst(0x30, 4, 0, 1, 0x80), *burst(0x30, 2, 0, *[255] * 180), *burst(0x30, 0, 0, *[64] * 351)],
        "is31fl3741a.no-such-register",
    ),
    "off the page in the printed part": (
        [*burst(0x30, 4, 0, 1, 0x80), *burst(0x30, 2, 0, *[255] * 180), *burst(0x30, 0, 160, *[64] * 90)],
        "is31fl3741a.no-such-register",
    ),
    "padded": (
        [
            *burst(0x20, 2, 0, 1, 0x80),
            *burst(0x20, 1, 0, 0, *[255] * 198),
            *burst(0x20, 0, 0, 0, *[64] * 198),
        ],
        None,
    ),
    "from zero": (
        [*burst(0x20, 2, 0, 1, 0x80), *burst(0x20, 1, 1, *[255] * 198), *burst(0x20, 0, 0, *[64] * 198)],
        "is31fl3743a.counted-from-zero",
    ),
    "shut down": (
        [*burst(0x50, 3, 0, 0, 0x80), *burst(0x50, 0, 0, *[255] * 24), *burst(0x50, 1, 0, *[64] * 192) * 2],
        "is31fl3733.left-dark",
    ),
    "lit only by bytes that are not printed": (
        [*burst(0x50, 3, 0, 1, 0x80), *burst(0x50, 0, 23, 255), *burst(0x50, 1, 0, *[64] * 192) * 2],
        None,
    ),
}


@pytest.mark.parametrize("case", LONG_WRITES)
def test_a_long_write_in_a_trace_counts_with_its_true_length(log, case):
    traffic, rule = LONG_WRITES[case]
    whole = findings(log(logs.buslog(traffic)), from_reset=True)
    assert [each[0] for each in whole] == ([rule] if rule else [])
    assert findings(log(logs.linux(traffic)), from_reset=True) == whole


def events(traffic):
    return logs.linux(traffic).splitlines(keepends=True)[2:]


@pytest.mark.parametrize(
    "marker",
    [
        "##### CPU 0 buffer started ####",
        "CPU:0 [LOST 2 EVENTS]",
        "CPU:0 [2 EVENTS DROPPED]",
        "python 812 [000] 20335.100000: PERF_RECORD_LOST lost 2",
    ],
)
def test_events_of_one_cpu_may_be_missing_long_before_the_report(log, marker):
    lines = events([*page(3), write(0, 1), *page(1), write(0, 7), *page(0), write(0xFD, 1)])
    del lines[6:8]
    assert faults(log("".join(lines[:10]))) == {LOCKED}
    lines.insert(10, marker + "\n")
    assert "error" not in {severity for _, severity, _ in findings(log("".join(lines[:-2])))}
    assert LOCKED in faults(log("".join(lines)))


def test_a_pause_too_short_for_a_transfer_hides_no_lost_one(log):
    marker = "##### CPU 0 buffer started ####\n"
    assert faults(log("".join([*events(TRAFFIC[:-3]), marker]))) == set()
    assert LOCKED in faults(log("".join([*events(TRAFFIC), marker])))


def test_a_wrapped_trace_does_not_start_at_reset(log):
    lines = "".join(events([write(0xFD, 1), write(0, 7)]))
    for written, expected in ((4, {LOCKED}), (900, set())):
        text = f"# entries-in-buffer/entries-written: 4/{written}   #P:1\n{lines}"
        assert faults(log(text), from_reset=True, chip="is31fl3733@50") & {LOCKED} == expected


@pytest.mark.parametrize(("task", "buses"), [("kworker/1:2-88", ["i2c-3"]), ("other-99", ["i2c-1", "i2c-3"])])
def test_a_transfer_that_a_multiplexer_passes_on_counts_once(log, task, buses):
    lines = [line.replace("i2c-1", "i2c-3") for line in events(page(1))]
    text = "".join(
        request + (request + result).replace("i2c-3", "i2c-1").replace("kworker/1:2-88", task) + result
        for request, result in zip(lines[::2], lines[1::2], strict=True)
    )
    assert sorted(log(text).channels) == buses


def as_trace_cmd(text):
    return re.sub(r"(smbus_\w+:.* l=[0-9]+) \[.*\]", r"\1 [ARG TYPE NOT FIELD BUT 2]", text)


def test_trace_cmd_is_read_from_its_i2c_events(log):
    text = as_trace_cmd("".join(logs.SMBUS.splitlines(keepends=True)[2:6]))
    assert heard(log("cpus=4\n" + text)) == write(0xFD, 3)


REFUSED = {
    "dots": (in_ascii(TRAFFIC, "."), "line 4: .*any unprintable byte.*hexadecimal"),
    "digits": (in_ascii([[Sent(0x30, b"12")]]), "line 3: .*decimal or ASCII"),
    "native SMBus": (as_trace_cmd(logs.SMBUS), "line 1: trace-cmd did not print.*trace_pipe"),
    "two recordings": (logs.pulseview(TRAFFIC) * 2, "time runs backwards"),
    "terminal in ASCII": ("write to P ack data: A B\n", "line 1: 'A' is not a byte.*hexadecimal"),
    "terminal cut": (logs.terminal(TRAFFIC) + "write to 0x5", "line 15: .* not a whole message"),
    "DSView in decimal": (logs.dsview(TRAFFIC).replace(": FE", ": 254"), "line 5: .*hexadecimal"),
    "DSView time": (logs.dsview(TRAFFIC).replace("180000.00", "#VALUE!"), "line 5: '#VALUE!' is not a time"),
    "terminal with a prefix": (
        logs.terminal(TRAFFIC) + "> write to 0x50 nak",
        "line 15: .* alone on its line",
    ),
    "Kingst in ASCII": (logs.kingst_messages(page(1)).replace("0xA0", "6"), "line 2: '6' is not a byte"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_advice(log, case):
    text, message = REFUSED[case]
    with pytest.raises(LedlintError, match=message):
        analysed(log(text))


def test_real_logs(real_data):
    def messages(name):
        return heard(open_capture(str(real_data / "saved" / name)))

    exchanged = messages("JohannCahier__sample.sigrok.dump")
    assert (len(exchanged), exchanged[0].data[:4]) == (37, bytes.fromhex("200B0002"))
    assert {each.address for each in messages("aidv__param_32_16_30_16_0_0_16_0.txt")} == {0x46}
    assert Sent(0x25, b"\x21\x5e") in messages("jdamewood__batt-power-on.csv")[:12]
