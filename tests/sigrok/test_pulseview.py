"""Tests `ledlint view` with the real PulseView on a virtual screen."""

import math
import os
import signal
import subprocess
import threading
from contextlib import nullcontext

import pytest

from ledlint.buses.files import analyse_file
from ledlint.errors import LedlintError
from ledlint.readers import open_capture
from ledlint.settings import Settings
from ledlint.sigrok import viewer
from support import CAPTURES, LEDLINT, checked, run

# Loaded by the Python inside PulseView, to print each annotation once PulseView has taken it.
WITNESS = """
import os, sys, types
parent = sys.modules["ledlint_decoders"] = types.ModuleType("ledlint_decoders")
parent.__path__ = [os.environ["SIGROKDECODE_DIR"]]
from ledlint_decoders.common.ledlint.host.annotator import Annotator

def annotate(self, start, end, kind, texts, real=Annotator.annotate):
    real(self, start, end, kind, texts)
    print(self._put.__self__.id, start, end, texts[0], flush=True)

Annotator.annotate = annotate
"""


@pytest.fixture(scope="module")
def display(program):
    reader, writer = os.pipe()
    # A server that resets when its last client leaves can turn the next one away.
    command = [program("Xvfb", "xvfb"), "-displayfd", str(writer), "-nolisten", "tcp", "-noreset"]
    server = subprocess.Popen(command, pass_fds=[writer])
    with os.fdopen(reader) as numbers:
        os.close(writer)
        yield ":" + numbers.readline().strip()
    server.terminate()
    server.wait()


@pytest.fixture
def view(program, display, tmp_path):
    wrapper = tmp_path / "pulseview"
    (tmp_path / "sitecustomize.py").write_text(WITNESS)
    wrapper.write_text(f'#!/bin/sh\nPYTHONPATH="{tmp_path}" exec {program("pulseview")} "$@"\n')
    wrapper.chmod(0o755)
    places = dict.fromkeys(
        ("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR", "TMPDIR"), str(tmp_path)
    )
    environment = os.environ | places | {"DISPLAY": display, "LEDLINT_PULSEVIEW": str(wrapper)}

    def log_until(wanted, *arguments):
        command = [*LEDLINT, "view", *map(str, arguments)]
        process = subprocess.Popen(
            command,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        watchdog = threading.Timer(60, os.killpg, (process.pid, signal.SIGKILL))
        watchdog.start()
        log = ""
        try:
            for line in process.stdout:
                log += line
                if wanted in line:
                    return log
            pytest.fail(f"PulseView never logged {wanted}: {log[-3000:]}")
        finally:
            watchdog.cancel()
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()

    return log_until


@pytest.mark.parametrize(
    ("name", "decoder", "form", "options"),
    [
        ("sc644_split_train", "sempulse", "sr", {}),
        ("ltc3209_clock_low_too_short", "ltc3209", "csv", {"glitch_ns": 100}),
        # Only if the option arrives does this capture have a finding.
        ("is31fl3733_clean", "is31fl3733", "vcd", {"i2c_mode": "fast"}),
        ("is31fl3731_random_frame", "is31fl3731", "sr", {"page": "0Bh"}),
        ("is31fl3741a_burst_off_the_page", "is31fl3741a", "sr", {"r_ext": "20k"}),
        ("is31fl3743a_counted_from_zero", "is31fl3743a", "sr", {}),
        ("snled27351_clean", "snled27351", "sr", {}),
    ],
)
def test_each_decoder_runs_in_pulseview(view, sigrok, tmp_path, name, decoder, form, options):
    path = CAPTURES / f"{name}.sr"
    if form != "sr":
        sigrok.run("-i", path, "-O", form, "-o", path := tmp_path / f"capture.{form}")
    findings = checked(open_capture(str(path)), **options).findings
    faults = [
        f"{decoder} {each.start_sample} {each.end_sample} {each.rule}: "
        for each in findings
        if each.rule.startswith(("i2c.t-low", decoder))
    ]
    flags = [f"--{option.replace('_', '-')}={value}" for option, value in options.items()]
    log = view(faults[0] if findings else "PWM CB12/CA16 <- ", path, *flags)
    assert "Traceback" not in log


def test_without_pulseview_it_says_how_to_get_it(tmp_path):
    result = run("view", CAPTURES / "sc644_clean.sr", env={"PATH": str(tmp_path), "LEDLINT_PULSEVIEW": ""})
    assert (result.returncode, "sigrok.org/wiki/Downloads" in result.stderr) == (2, True)


@pytest.mark.posix
@pytest.mark.parametrize(
    ("ending", "times", "starting_s", "starts", "complaint"),
    [
        ("kill -ABRT $$", 1, math.inf, 2, None),
        ("kill -ABRT $$", 99, math.inf, 4, "status -6"),
        ("kill -ABRT $$", 1, 0, 1, "status -6"),
        ("kill -TERM $$", 1, math.inf, 1, "status -15"),
        ("exit 1", 1, math.inf, 1, "status 1"),
    ],
)
def test_pulseview_is_started_again_only_if_it_aborts_on_starting(
    tmp_path, monkeypatch, ending, times, starting_s, starts, complaint
):
    log, pulseview = tmp_path / "starts", tmp_path / "pulseview"
    pulseview.write_text(
        f'#!/bin/sh\nulimit -c 0\necho >> "{log}"\n[ $(wc -l < "{log}") -gt {times} ] || {ending}\n'
    )
    pulseview.chmod(0o755)
    monkeypatch.setattr(viewer, "STARTING_S", starting_s)
    with pytest.raises(LedlintError, match=complaint) if complaint else nullcontext():
        viewer.show(str(pulseview), viewer.SessionFiles(tmp_path / "a.sr", tmp_path / "a.pvs", []))
    assert log.read_text().count("\n") == starts


def test_a_capture_too_long_for_memory_is_thinned_and_says_so(sigrok, tmp_path, monkeypatch):
    sigrok.run("-i", CAPTURES / "ltc3209_read_bit.sr", "-O", "vcd", "-o", tmp_path / "a.vcd")
    monkeypatch.setattr(viewer, "MAX_SAMPLES", 10_000)
    with (
        analyse_file(str(tmp_path / "a.vcd"), Settings.of({})) as first,
        viewer.prepared(first, "a.vcd") as session,
    ):
        assert session.notices[0].startswith("shown at 6 MHz")
        assert "ltc3209.read-bit" in {
            each.rule for each in checked(open_capture(str(session.capture))).findings
        }
    assert not session.capture.exists()
