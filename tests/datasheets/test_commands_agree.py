"""`check`, `decode` and `state` read one capture alike."""

import pytest

from datasheets.driver import ask, counts


@pytest.mark.parametrize(
    ("address", "function_page", "reset", "options"),
    [("30", "04", "3F", ()), ("30", "04", "3F", ("--chip", "is31fl3741a")), ("20", "02", "2F", ())],
)
def test_a_write_after_a_reset_and_a_read_is_on_one_page_in_every_command(
    address, function_page, reset, options
):
    # On page 0, registers 10h and 11h are PWM values. On the function page they are read-only.
    lines = ["W {0} FE C5", "W {0} FD {1}", "W {0} {2} AE", "D 1000", "W {0} 00 ; R {0} 00", "W {0} 10 FF FF"]
    log = "\n".join(lines).format(address, function_page, reset)
    (device,) = ask("state", log, *options)["devices"]
    page = device["settings"]["page"]
    stored = {(each["page"], each["register"]) for each in device["registers"] if each["value"] == 0xFF}
    writes = [(row["page"], row["applied"]) for row in ask("decode", log, *options)["rows"][-2:]]
    breaches = counts(ask("check", log, *options))
    assert page in (0, int(function_page))
    assert writes == [(page, page == 0)] * 2
    assert stored == ({(0, 0x10), (0, 0x11)} if page == 0 else set())
    assert ("read-only" in breaches, "left-dark" in breaches) == (page != 0, page == 0)
