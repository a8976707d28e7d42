"""The report's list of transactions and its search, in headless Chromium."""

import random

import ledlint
from cases.table import matrix
from ledlint.html import page as page_module
from support import CAPTURES
from synth import MHZ

KEYBOARD = CAPTURES / "keyboard_clean.sr"
CELLS = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"


def found(page, query=""):
    """The time, chip, register and text of each line."""
    page.get_by_label("Search transactions").fill(query)
    return page.locator(".transactions tbody tr").evaluate_all(CELLS)


def test_the_search_finds_what_the_filters_of_decode_do(report):
    page = report(KEYBOARD)
    registers = ("FEh", "0xFE", "fd", "0x21")
    names = ("PWM SW2/CS3", "sw2/cs1", "PWM SW[12]/CS1?", "Esc", "esc red", "Caps Lock", "[", "1", "Back*")
    for option, queries in (("register", registers), ("name", names)):
        for query in queries:
            rows = ledlint.decode(KEYBOARD, **{option: query}).head(200)
            expected = [
                (f"{row.address:02X}h", f"{row.register:02X}h", f"{row.name} <- {row.value:02X}h")
                for row in rows.itertuples()
            ]
            lines = found(page, query)
            assert len(lines) == len(expected) > 0, query
            for line, seconds, (address, register, text) in zip(lines, rows["time_s"], expected, strict=True):
                assert abs(float(line[0].split()[0]) - seconds * 1000) < 0.00051
                assert line[1].endswith(address) and line[2] == register and line[3].startswith(text)


def test_the_search_takes_an_address_and_words(report):
    page = report(KEYBOARD)
    everything = found(page)
    assert {"FEh", "00h\N{EN DASH}5Fh"} <= {register for _, _, register, _ in everything}
    of_chip = [line for line in everything if line[1].endswith("50h")]
    assert [line for line in found(page, "0x50") if line[1].endswith("50h")] == of_chip
    assert found(page, "50h FEh") == [line for line in of_chip if line[2] == "FEh"]
    assert [text for *_, text in found(page, "53h global 0x80")] == ["Global current <- 80h: 21 mA a CS pin"]
    assert found(page, "[9-1](") == []


def test_messages_that_a_recognised_chip_did_not_acknowledge_are_listed(report, tmp_path):
    wave = matrix(1)
    wave.send(0x00, 1, 2)
    wave.write(0x50, acked=0)
    wave.send(0x00, 3, acked=0)
    wave.read(0x50, acked=False)
    wave.write(0x3C, 0xAF)
    texts = [line[3] for line in found(report(wave.save(tmp_path / "a.sr", 12 * MHZ), status=1))[-4:]]
    beginnings = ["50h write NACK", "PWM SW1/CS1 <- 03h: ignored: not ack", "50h read  NACK", "3Ch write AF"]
    assert [text[: len(start)] for text, start in zip(texts, beginnings, strict=True)] == beginnings


def test_a_long_capture_keeps_what_surrounds_its_finding_and_says_that_it_is_thinned(
    report, tmp_path, monkeypatch
):
    values, select = random.Random(1), "W 50 FE C5\nW 50 FD {:02X}\n".format
    set_up = f"C\n{select(0)}W 50 00{' FF' * 24}\n{select(3)}W 50 00 01 80\n{select(1)}"
    before, after = (
        "".join(f"W 50 00 {values.randbytes(192).hex(' ')}\n" for _ in range(600)) for _ in range(2)
    )
    fault = "W 50 05 11\nW 50 FD 02\nW 50 06 22\n"
    (tmp_path / "a.buslog").write_text(f"# buslog 1\n{set_up}{before}{fault}{after}W 50 00 4D\n")
    monkeypatch.setattr(page_module, "_PAGE_BYTES", 400_000)
    page = report(tmp_path / "a.buslog", status=1)
    assert 300_000 < (tmp_path / "report.html").stat().st_size < 400_000
    replay, transactions = page.locator(".notice:visible").all_text_contents()
    assert replay.startswith("Thinned") and "This is the state at" in replay
    assert transactions.startswith("Thinned")
    assert page.locator(".led[data-name='SW1/CS1']").inner_text() == "77"
    assert found(page)[0][2] == "FEh"
    assert page.locator(".left-out").count() == 1

    page.locator(".finding h3 a").first.click()
    page.locator(".current").wait_for()
    registers = [
        line[2] for line in page.locator(".transactions tbody tr:not(.left-out)").evaluate_all(CELLS)
    ]
    place, frames = registers.index("FDh"), ["00h\N{EN DASH}BFh"] * 50
    assert registers[place - 51 : place + 52] == [*frames, "05h", "FDh", "06h", *frames]
    assert "FDh is locked" in page.inner_text(".current")
