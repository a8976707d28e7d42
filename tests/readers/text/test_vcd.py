"""What simulators put into a VCD file: vectors, aliases and exact times."""

import random
from fractions import Fraction

import pytest

from ledlint.buses.wiring import find_channel
from ledlint.readers import open_capture
from readers.writers import read_capture, saved

SIMAVR = "$timescale 10ns $end $scope module logic $end $var wire 1 ! PB1 $end $upscope $end"


def dump(tmp_path, header, body="#0", **options):
    timescale = "" if "$timescale" in header else "$timescale 1us $end"
    return open_capture(str(saved(tmp_path, f"{timescale} {header} $enddefinitions $end\n{body}")), **options)


@pytest.mark.parametrize(
    ("declared", "names"),
    [
        ("PORTB", ["PORTB[0]", "PORTB[1]"]),
        ("p [5:4]", ["p[4]", "p[5]"]),
        ("p[0:1]", ["p[1]", "p[0]"]),
        ("mem[3] [0:-1]", ["mem[3][-1]", "mem[3][0]"]),
    ],
)
def test_bits_of_a_vector_are_channels_after_the_plain_signals(tmp_path, declared, names):
    capture = dump(tmp_path, f"$var wire 2 ! {declared} $end $var wire 1 % a $end", "#0 b01 ! 0% #1 b10 ! #2")
    assert capture.channels == ["a", *names]
    assert read_capture(capture).rows == [(0, 0b010), (1, 0b100)]


@pytest.mark.parametrize("seed", range(6))
def test_vectors_agree_with_a_reading_bit_by_bit(tmp_path, monkeypatch, seed):
    """IEEE 1364 fills a short value up with 0, or with its first digit if that is x or z."""
    monkeypatch.setattr("ledlint.readers.sources.text._BLOCK_BYTES", 700)
    chance = random.Random(seed)
    widths = {"b": 1, "#": 3, "z": 8, "r1": 33, "0": 64}
    history = {(key, bit): [] for key, width in widths.items() for bit in range(width)}
    body = ""
    for time in range(200):
        key = chance.choice(list(widths))
        digits = "".join(chance.choices("01zx", (3, 3, 1, seed * 3), k=chance.randint(1, widths[key])))
        body += f"#{time}\nb{digits} {key}\n"
        for bit, digit in enumerate(reversed(digits.rjust(widths[key], digits[0].replace("1", "0")))):
            if digit != "x":
                history[key, bit].append((time, int(digit != "0")))
    header = "".join(f"$var wire {width} {key} v{width} $end\n" for key, width in widths.items())
    capture = dump(tmp_path, header, body, samplerate=Fraction(10**6))
    for channel, levels in enumerate(history.values()):
        rows = [(0, levels[0][1] if levels else 1)]
        for time, level in levels:
            rows += [(time, level)] if level != rows[-1][1] else []
        assert capture.edge_counts[channel] == len(rows) - 1
        if channel % 9 == 0:
            assert read_capture(capture, [channel]).rows == rows


def test_the_widest_vectors_give_way(tmp_path, monkeypatch):
    monkeypatch.setattr("ledlint.readers.vcd.signals.MAX_VCD_VECTOR_BITS", 40)
    capture = dump(tmp_path, "$var reg 512 a line $end $var reg 36 b data $end $var reg 8 c port $end")
    assert capture.channels == [f"port[{bit}]" for bit in range(8)]
    assert "2 widest vectors" in capture.assumptions[-1]


@pytest.mark.parametrize(
    ("wanted", "channel"),
    [("scl", 0), ("tb.scl", 0), ("tb.dut.clk_i", 0), ("CLK_I", 0), ("dut.gpio[5]", 2), ("tb.port[1]", 2)],
)
def test_any_alias_or_path_names_a_signal(tmp_path, wanted, channel):
    capture = dump(
        tmp_path,
        "$scope module tb $end $scope module dut $end $var wire 1 ! clk_i $end $var wire 2 % gpio [5:4] $end "
        "$upscope $end $var wire 1 ! scl $end $var wire 2 % port [1:0] $end $upscope $end",
    )
    assert capture.aliases(0) == ["scl", "tb.scl", "tb.dut.clk_i"]
    assert find_channel(capture.channels, wanted, "scl", capture.aliases) == channel


@pytest.mark.parametrize(
    ("header", "exact"),
    [
        ("$version Icarus Verilog $end $var wire 1 ! a $end", True),
        ("$version 2023.2 $end $var reg 1 ! a $end", True),
        ("$var wire 1 ! a $end $var wire 1 ! b $end", True),
        ("$version QUARTUS_VCD_EXPORT 1.0 $end $var reg 1 ! a $end", False),
        ("$scope module top $end $var wire 1 ! Channel_0 $end", False),
    ],
)
def test_a_simulator_is_told_from_an_analyzer(tmp_path, header, exact):
    header, body = f"$timescale 1ps $end {header}", "#0 1! #1250000 0! #2500000 1! #6250000 0!"
    capture = dump(tmp_path, header, body)
    assert (capture.exact, capture.samplerate) == (exact, 10**8 if exact else 800_000)
    assert ("a simulator's" if exact else "an analyzer's") in capture.assumptions[0]
    forced = dump(tmp_path, header, body, samplerate=Fraction(4 * 10**6))
    assert (forced.exact, forced.samplerate, forced.assumptions) == (False, 4 * 10**6, [])


@pytest.mark.parametrize(("megahertz", "exact"), [(4, True), (20, True), (8, False), (16, False)])
def test_simavr_is_exact_where_a_cycle_is_a_whole_number_of_ticks(tmp_path, megahertz, exact):
    body = "".join(f"#{cycle * 100 // megahertz} {cycle % 2}!\n" for cycle in (0, 7, 16, 31))
    capture = dump(tmp_path, SIMAVR, body)
    assert (capture.exact, capture.samplerate) == (exact, 10**8)
    assert "simavr" in capture.assumptions[0]


def test_simavr_steps_back_by_a_tick_and_ends_at_its_last_change(tmp_path):
    wave = read_capture(dump(tmp_path, SIMAVR, "#0 0! #26 1! #25 1! #50 0!"))
    assert (wave.rows, wave.length) == ([(0, 0), (26, 1), (50, 0)], 50 + 100_000)
