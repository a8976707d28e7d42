"""What `check` says while a stream arrives. The streams are in memory, and the wall clock is the test's."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from ledlint.buses.analysis import analyse
from ledlint.buses.live import following, runner
from ledlint.buses.live.following import Follower
from ledlint.buses.recorder import Recorder
from ledlint.commands.check import summarise
from ledlint.live.news import News
from ledlint.policy.verdict import Policy, parse_policy
from ledlint.readers import Edges, open_capture
from ledlint.settings import Settings, parse_options
from support import CORPUS, RATE, InMemory
from synth import MS, US, Matrix


@pytest.fixture(autouse=True)
def search_after_every_block(monkeypatch):
    monkeypatch.setattr(following, "_SEARCH_EVERY_S", 0)


def stream(*waves, block_rows=200):
    """The waves side by side, on channels with no telling names."""
    rows = [wave.rows(RATE) for wave in waves]
    samples = np.unique(np.concatenate([each.samples for each in rows]))
    levels = sum(
        each.levels[each.samples.searchsorted(samples, "right") - 1].astype(np.uint8) << 2 * place
        for place, each in enumerate(rows)
    )
    edges = Edges(samples, levels, max(each.end for each in rows))
    return InMemory([f"D{bit}" for bit in range(2 * len(waves))], RATE, edges, block_rows)


def told(capture, step_s=1.0, policy=None, **options):
    """What is said before the stream ends, what is said then, and the final result."""
    follower = Follower(capture, Settings.of(parse_options(options, str)), Recorder)
    news = News(policy or Policy(), False, count(0, step_s).__next__)
    lines = [line for so_far in follower.steps() if not so_far.has_ended for line in news.latest(so_far)]
    whole = follower.conclude()
    return lines, news.closing(whole), summarise("-", whole)


def having(lines, *words):
    return [line for line in lines if all(word in line for word in words)]


def running_board(lead=100 * US):
    wave = Matrix(lead=lead)
    wave.power_up()
    wave.page(1)
    return wave


@pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.stem)
def test_the_result_is_that_of_the_file_and_no_error_is_left_standing(path):
    file = open_capture(str(path))
    samples, levels, ends = zip(*file.edges(range(len(file.channels))), strict=True)
    rows = Edges(np.concatenate(samples), np.concatenate(levels), ends[-1])
    names = [f"D{bit}" for bit in range(len(file.channels))]
    capture = InMemory(names, file.samplerate, rows, max(len(rows.samples) // 25, 7))
    lines, closing, checked = told(capture)
    whole = summarise("-", analyse(capture, Settings.of({})))
    # The search counts its evidence by the window, and those depend on the blocks.
    assert replace(checked, guesses=[]) == replace(whole, guesses=[])
    assert [(each.taken, each.sure) for each in checked.guesses] == [
        (each.taken, each.sure) for each in whole.guesses
    ]
    printed = {line.split("  error  ")[1].split()[0] for line in having(lines, "  error  ")}
    standing = {rule for rule in printed if not having(lines + closing, rule, " the error at ")}
    assert standing <= {each.rule for each in checked.findings if each.severity == "error"}


def test_repeats_are_counted_ever_more_rarely():
    wave = running_board()
    for _ in range(600):
        wave.send(0xFD, 1)
    lines, _, checked = told(stream(wave), step_s=0.1)
    assert len(having(lines, "error  is31fl3733.locked-write")) == 1
    # About 200 steps make 20 s, in which the pauses of 1, 2, 4 and 8 s end.
    assert len(having(lines, "again", "times so far")) == 4
    assert [each.count for each in checked.findings if each.rule.endswith("locked-write")] == [600]


def test_a_consequence_is_told_later():
    wave = running_board()
    wave.send(0xFD, 3)
    for _ in range(3):
        wave.send(0x00, *range(1, 17))
    lines, _, _ = told(stream(wave, block_rows=50))
    assert having(lines, "update  is31fl3733.locked-write", "landed on page 1")


@pytest.mark.parametrize(
    ("in_message", "levels", "words"),
    [
        (False, {"SDA": 0}, "warning  i2c.stuck-low  SDA stays low"),
        (True, {"SDA": 1}, "warning  i2c.stuck-low  SCL stays low"),
        (True, {"SDA": 0}, "warning  i2c.stuck-low  SCL and SDA stay low"),
        (False, {"SCL": 0, "SDA": 0}, "as if the supply were off"),
    ],
)
def test_a_line_is_reported_while_it_is_still_stuck(in_message, levels, words):
    wave = running_board()
    if in_message:
        wave.start()
        wave.byte(0xA0)
        wave.set("SCL", 0, US)
    for line, level in levels.items():
        wave.set(line, level, US)
    wave.wait(150 * MS)
    lines, closing, _ = told(stream(wave))
    assert having(lines, words)
    assert not having(lines + closing, "withdrawn")


def test_an_address_that_answers_after_all_is_withdrawn():
    wave = Matrix()
    for _ in range(20):
        wave.send(acked=0)
    wave.power_up()
    lines, _, checked = told(stream(wave, block_rows=40))
    (printed,), (withdrawn,) = (having(lines, word + "  i2c.no-answer") for word in ("error", "withdrawn"))
    assert lines.index(printed) < lines.index(withdrawn)
    assert "i2c.no-answer" not in [each.rule for each in checked.findings]


def test_the_errors_of_a_chip_that_is_dismissed_are_taken_back():
    wave = Matrix()
    wave.write(0x1B, 0x01, 0x00, 0x10)
    for _ in range(3):
        wave.wait(MS)
        wave.write(0x48, 0x12, 0x34, 0x56)
    wave.read(0x1B, 0x12, 0x34)
    wave.write(0x48, 0x12, 0x34, 0x56)
    lines, _, checked = told(stream(wave, block_rows=20))
    assert having(lines, "error  ltc3209.test-mode")
    assert having(lines, "withdrawn  ltc3209.test-mode", "no longer looks like that of the LTC3209")
    assert not checked.devices


def test_an_ignored_rule_is_not_told():
    wave = running_board()
    wave.send(0xFD, 3)
    wave.wait(MS)
    assert having(told(stream(wave))[0], "locked-write")
    policy = Policy.of(parse_policy("is31fl3733.locked-write", None, None))
    assert not having(told(stream(wave), policy=policy)[0], "locked-write")


def busy_and_late():
    busy, late = running_board(), running_board(lead=30 * MS)
    while busy.now < 40 * MS:
        busy.send(0x00, *range(40, 72))
    late.send(0xFD, 3)
    return busy, late


def test_a_bus_that_starts_after_the_history_is_read_whole(monkeypatch):
    monkeypatch.setattr(runner, "HISTORY_ROWS", 5000)
    capture = stream(*busy_and_late(), block_rows=1000)
    capture.rereadable = False
    lines, _, checked = told(capture)
    assert having(lines, "error  is31fl3733.locked-write", "SCL=D2, SDA=D3")
    assert checked == summarise("-", analyse(capture, Settings.of({})))


@pytest.mark.parametrize("is_kept", [True, False])
def test_a_bus_whose_start_was_missed_is_read_again_or_says_so(monkeypatch, is_kept):
    monkeypatch.setattr(runner, "HISTORY_ROWS", 5000)
    busy, late = busy_and_late()
    late.spike("SCL", MS, 5 * US)
    capture = stream(busy, late, block_rows=1000)
    capture.rereadable = is_kept
    _, _, checked = told(capture)
    assert [each.rule for each in checked.findings if each.severity == "error"] == ["is31fl3733.locked-write"]
    assert bool(having(checked.assumptions, "D2 and D3 was found late")) != is_kept
