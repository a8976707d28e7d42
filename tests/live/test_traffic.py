"""What `decode` lists while a stream arrives."""

import pytest

from ledlint.buses.analysis import analyse
from ledlint.buses.live import following
from ledlint.buses.live.following import SoFar
from ledlint.commands.decode import Traffic
from ledlint.commands.filters import NO_FILTER, Filter
from ledlint.live import traffic
from ledlint.output.traffic import render_traffic
from ledlint.settings import Settings
from support import captured
from synth import Matrix


def listed(wave, wanted=NO_FILTER):
    """The lines of the stream, those of the same capture as a file, and the notices."""
    capture, notices = captured(wave, names=["D0", "D1"]), []
    whole = list(render_traffic(Traffic(analyse(capture, Settings.of({})), False, wanted)))
    capture._step = 100
    unread = SoFar(capture, Settings.of({}), [], 0, None)
    live = traffic.LiveTraffic(unread, False, wanted, notices.append, lambda: None)
    return list(render_traffic(live)), whole, notices


@pytest.fixture(autouse=True)
def search_after_every_block(monkeypatch):
    monkeypatch.setattr(following, "_SEARCH_EVERY_S", 0)


def recognised_late():
    wave = Matrix()
    for value in range(40):
        wave.send(0x05, 0x30 + value)
    wave.power_up()
    return wave


@pytest.mark.parametrize("wanted", [NO_FILTER, Filter(registers=frozenset({5})), Filter(changes=True)])
def test_the_backlog_is_listed_once_the_chip_is_recognised(wanted):
    live, whole, notices = listed(recognised_late(), wanted)
    assert (live, notices) == (whole, [])
    assert len(live) >= 40


def test_a_backlog_that_overflows_says_what_it_lost(monkeypatch):
    monkeypatch.setattr(traffic, "MOST_BACKLOG_BYTES", 120)
    live, whole, (notice,) = listed(recognised_late())
    assert live == whole[-len(live) :]
    assert f"lacks its first {len(whole) - len(live)} transactions" in notice


def test_a_chip_that_is_dismissed_is_taken_back():
    wave = Matrix()
    for _ in range(4):
        wave.write(0x1B, 0x01, 0x00, 0x00)
    wave.read(0x1B, 0x12, 0x34)
    live, whole, (notice,) = listed(wave)
    assert live
    assert not whole
    assert "at 1Bh is withdrawn" in notice
