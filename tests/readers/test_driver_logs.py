"""The logs of drivers on a mock bus."""

import json

import pytest

from ledlint.readers import open_capture
from readers import logs
from readers.writers import saved
from support import checked, devices
from synth import STANDARD, US, I2c, Wave


def test_a_log_goes_through_every_command(cli, tmp_path):
    log = saved(tmp_path, logs.buslog(logs.TRAFFIC), "a.buslog")
    table = saved(tmp_path, logs.results(logs.TRAFFIC), "b.csv")
    recording = logs.waveform(logs.TRAFFIC).save(tmp_path / "c.sr", 4_000_000)
    report = json.loads(cli("check", tmp_path, "-j1", "--format", "json").stdout)["captures"]
    assert [(each["status"], bool(each["timing"])) for each in report] == [("fail", False)] * 2 + [
        ("fail", True)
    ]
    assert [cli("diff", each, recording, "--scl", "SCL").returncode for each in (log, table)] == [0, 0]
    rows = [json.loads(line) for line in cli("decode", log, "--format", "jsonl").stdout.splitlines()]
    (first_pwm,) = (row for row in rows if (row["page"], row["register"]) == (1, 0))
    for offset, values in ((-1e-6, [0, 0]), (85e-6, [0x22, 0]), (175e-6, [0x22, 0x2C])):
        state = json.loads(cli("state", log, "--at", first_pwm["time_s"] + offset, "--format", "json").stdout)
        assert [led["pwm"] for led in state["devices"][0]["outputs"][:2]] == values
    cli("report", log, "--output", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert "is31fl3733.locked-write" in page
    assert "could not be read again" not in page


def as_waveform(text):
    """By the definition of the format, and with none of its reader."""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    if lines[0][0] in "HL":
        line = Wave(SPIF=int(lines[0][0] == "H"))
        for level, time in map(str.split, lines):
            line.set("SPIF", int(level == "H"), float(time) * US)
        return line
    bus = I2c(STANDARD)
    for parts in (line.split(";") for line in lines):
        for number, (kind, *fields) in enumerate(map(str.split, parts), 1):
            if kind == "D":
                bus.wait(float(fields[0]) * US)
            elif kind == "W":
                bus.write(*(int(field, 16) for field in fields), stop=number == len(parts))
            else:
                bus.read(*(int(field, 16) for field in fields))
    return bus


def outcome(source, **options):
    # The bus load depends on the clock, which a driver's log does not give.
    findings = [
        (each.rule, each.severity, each.address, each.count)
        for each in checked(source, **options).findings
        if each.rule != "capture.busy-bus"
    ]
    return findings, [
        (each["chip"], each["address"], each["registers"]) for each in devices(source, **options)
    ]


@pytest.mark.parametrize("options", [{}, {"from_reset": True}])
def test_each_public_driver_gives_the_same_as_a_log_and_as_a_waveform(real_data, options):
    paths = sorted((real_data / "drivers").glob("*.txt"))
    assert paths
    for path in paths:
        assert outcome(open_capture(str(path)), **options) == outcome(
            as_waveform(path.read_text()), **options
        ), path
