"""Tests that a result says how every channel and every address was treated."""

import json

import pytest

import ledlint
from cases.table import LTC, ltc, sc644
from support import RATE, checked
from synth import MS, US, I2c, Matrix, Wave


def blinking(name="LED", period=MS):
    wave = Wave(**{name: 0})
    for _ in range(300):
        wave.set(name, 1, period / 2)
        wave.set(name, 0, period / 2)
    return wave


def joined(names, *waves):
    """One waveform of all their lines."""
    both = Wave(**dict(zip(names, (level for wave in waves for level in wave.first.values()), strict=True)))
    both.edges = dict(zip(names, (edges for wave in waves for edges in wave.edges.values()), strict=True))
    both.now = max(wave.now for wave in waves)
    return both


@pytest.fixture
def busy_board(tmp_path):
    bus = ltc()
    bus.write(0x48, 1, 2)
    bus.write(0x49, acked=0)
    bus.write(LTC, 1, 0, 0)
    wave = joined(["SCL", "SDA", "D2", "D3", "LED", "IDLE"], bus, bus, blinking(), Wave(idle=1))
    return wave.save(tmp_path / "a.sr", RATE)


def test_json_lists_the_channels_with_edges_and_the_addresses(busy_board, cli):
    (capture,) = json.loads(cli("check", busy_board, "--format", "json").stdout)["captures"]
    assert [(each["name"], each["role"], each["line"], each["reason"]) for each in capture["channels"]] == [
        ("SCL", "bus", "scl", None),
        ("SDA", "bus", "sda", None),
        ("D2", "copy", "scl", None),
        ("D3", "copy", "sda", None),
        ("LED", "left-out", None, "neither I2C nor SemPulse"),
    ]
    assert [tuple(each.values()) for each in capture["addresses"]] == [
        (0, LTC, "ltc3209-1", 2, 2),
        (0, 0x48, None, 1, 1),
        (0, 0x49, None, 1, 0),
    ]


def test_the_api_the_text_and_the_report_list_them_too(busy_board, cli, tmp_path):
    result = ledlint.check(busy_board)
    assert list(result.channels["role"]) == ["bus", "bus", "copy", "copy", "left-out"]
    assert list(result.addresses["answered"]) == [2, 1, 0]
    for line in (
        "Other addresses: 48h (1 of 1 answered), 49h (0 of 1 answered)",
        "Channels that are copies of a bus line: D2, D3",
        "Channels that were not checked: LED",
    ):
        assert f"  {line}\n" in str(result)
    cli("report", busy_board, "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert all(part in page for part in ("a copy of SDA", "left out: neither I2C nor SemPulse", "<td>49h"))


def test_a_pass_says_what_it_covers(cli, tmp_path):
    other = I2c()
    other.write(0x48, 1, 2)
    result = cli("check", other.save(tmp_path / "a.sr", RATE))
    assert (result.returncode, "(bus timing only: no supported chip)" in result.stdout) == (0, True)
    assert "(registers and timing of 1 chip)" in cli("check", ltc().save(tmp_path / "b.sr", RATE)).stdout


def test_a_second_data_line_on_one_clock_is_checked_and_named(cli, tmp_path):
    wave = Matrix()
    wave.power_up()
    first = list(wave.edges["SDA"])
    wave.power_up()
    wave.send(0xFD, 1)
    wave.first = {"SCL": 1, "SDA1": 1, "SDA2": 1}
    wave.edges = {"SCL": wave.edges["SCL"], "SDA1": first, "SDA2": wave.edges["SDA"][len(first) :]}
    result = cli("check", wave.save(tmp_path / "a.sr", RATE))
    assert "error  is31fl3733.locked-write  [SCL/SDA2] 50h" in result.stdout
    assert "Timing of IS31FL3733 at 50h on SCL/SDA1" in result.stdout
    assert "truncated" not in result.stdout


def test_a_line_named_spif_whose_every_hold_is_too_short_fails_beside_a_clean_bus():
    wave = joined(["SCL", "SDA", "SPIF"], ltc(), sc644((0, 0x3F), (1, 10), (2, 10), hold=400 * US))
    assert "sempulse.t-hi" in {each.rule for each in checked(wave).findings if each.severity == "error"}


def test_a_named_line_that_is_plainly_something_else_is_reported():
    result = checked(joined(["SCL", "SDA", "SPIF"], ltc(), blinking(period=10 * US)))
    assert [(each.rule, each.severity) for each in result.findings] == [("capture.unchecked", "warning")]
    assert result.findings[0].message.startswith("SPIF has edges and was not checked")


def test_a_line_that_the_options_leave_out_is_only_a_note():
    result = checked(joined(["SCL", "SDA", "SPIF"], ltc(), sc644((5, 3))), scl="SCL", sda="SDA")
    assert [(each.rule, each.severity) for each in result.findings] == [("capture.unchecked", "note")]
