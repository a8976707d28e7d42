"""The width of a log's addresses, where every address fits both widths. The logs are synthesized."""

import random

import pytest

from ledlint.readers import open_capture
from readers import logs
from readers.logs import Sent
from readers.writers import saved
from support import analysed, checked

WRITERS = {
    "sigrok": lambda traffic, bits: logs.annotations(
        [[each._replace(address=each.written(bits)) for each in transfer] for transfer in traffic]
    ),
    "results": logs.results,
    "export": logs.analyzer_export,
    "tektronix": logs.tektronix,
}


@pytest.fixture
def log(tmp_path):
    return lambda text, **options: open_capture(str(saved(tmp_path, text)), **options)


def errors(capture, **options):
    return {each.rule for each in checked(capture, **options).findings if each.severity == "error"}


def with_bits(address, written, numbered):
    """One address as sigrok prints it, after its bits, the last of them first."""
    rows = [(90, 90, "Start")]
    rows += [(170 - 10 * bit, 180 - 10 * bit, address << 1 >> bit & 1) for bit in range(8)]
    rows += [
        (170, 180, "Write"),
        (100, 170, f"Address write: {written:02X}"),
        (180, 190, "ACK"),
        (200, 200, "Stop"),
    ]
    return "".join(
        (f"{first}-{last} " if numbered else "") + f"i2c-1: {text}\n" for first, last, text in rows
    )


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("bits", [7, 8])
def test_rows_of_bits_give_the_width(log, bits, numbered):
    for address in range(0x08, 0x78):
        analysis = analysed(log(with_bits(address, address << bits - 7, numbered)))
        (guess,) = analysis.guesses()
        assert list(analysis.runs[0].bus.addresses) == [address] or not (numbered or guess.is_sure)


@pytest.mark.parametrize("bits", [7, 8])
@pytest.mark.parametrize("writer", WRITERS)
def test_other_devices_get_the_true_address_or_a_doubt_and_never_an_error(log, writer, bits):
    chance = random.Random(bits)
    for address in set(range(0x08, 0x78)) - {0x1B}:
        traffic = [[Sent(address, chance.randbytes(1) + b"\1" * chance.randrange(3))] for _ in range(3)]
        traffic = [[each._replace(data=bytes([each.data[0] & 0x3F]) + each.data[1:])] for (each,) in traffic]
        capture = log(WRITERS[writer](traffic, bits))
        analysis = analysed(capture)
        is_doubted = any(not each.is_sure for each in analysis.guesses())
        assert list(analysis.runs[0].bus.addresses) == [address] or is_doubted, hex(address)
        assert errors(capture) == set(), hex(address)


@pytest.mark.parametrize("bits", [7, 8])
@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(
    ("address", "writes", "rule"),
    [
        (0x1B, [b"\x40\0\0", b"\x40\0\0", b"\x40\0"], "ltc3209"),
        *(
            (address, [b"\xfe\xc5", b"\xfd\1", b"\1\1", b"\xfd\0", b"\1\1"], "locked-write")
            for address in (0x22, 0x30, 0x32, 0x50, 0x5A)
        ),
    ],
)
def test_a_fault_is_never_a_clean_pass_and_the_option_makes_it_an_error(
    log, writer, bits, address, writes, rule
):
    text = WRITERS[writer]([[Sent(address, data)] for data in writes], bits)
    assert any(rule in each for each in errors(log(text, address_bits=bits)))
    found = {each.rule for each in checked(log(text)).findings if each.severity != "note"}
    assert any(rule in each for each in found) or "capture.rests-on-guess" in found
    if bits == 7 and writer != "tektronix":
        assert any(rule in each for each in errors(log(text)))


def test_sigroks_usual_width_is_kept_where_the_other_fits_a_chip(log):
    text = logs.annotations([[Sent(0x60, data)] for data in (b"\xfe\xc5", b"\xfd\1", b"\xe0\1")])
    assert list(analysed(log(text)).runs[0].bus.addresses) == [0x60]
    assert errors(log(text)) == set()
    assert list(analysed(log(text), chip="is31fl3741a").runs[0].bus.addresses) == [0x30]
