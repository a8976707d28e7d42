"""The unit of a CSV file's times, and sample rates that are taken from them. All input is synthesized."""

import random

import pytest

import ledlint
from cases.table import ltc, sc644
from ledlint import LedlintError
from ledlint.commands.check import check_file
from ledlint.readers import open_capture
from ledlint.settings import Settings, parse_options
from readers.writers import saved
from scope import Scope
from synth import MHZ, US, I2cTiming

# The LTC3209 needs SCL low for 1300 ns.
SHORT_LOW = ltc(timing=I2cTiming(low=1003, high=1811, su_dat=707))
TITLES = {
    1e9: "Time [s]|Time/s|t / s|time_s|Time in seconds|sec|Zeit [s]|Time|t|Zeit|Elapsed time"
    "|\u65f6\u95f4(\u79d2)",
    1e6: "Time/ms|Time (ms)|TIME(MS)|time_ms|timeMs|timems|t_ms|Time in ms|Time, ms|Time ms|ms|[ms]|millis"
    "|msec|Time (msec)|Time [milliseconds]|Zeit in ms|Temps (ms)|time.ms|Time-ms|timestamp_ms|elapsed_ms"
    "|Time {ms}|Time <ms>|Time (1e-3 s)|Time [10^-3 s]|Millisekunden|Capture time (ms)"
    "|\u0412\u0440\u0435\u043c\u044f, \u043c\u0441",
    1e3: "t (\u00b5s)|t (\u03bcs)|Time/\u00b5s|time_us|TimeUs|Time [uS]|micros|usec|Time in microseconds"
    "|Zeit/us|Time (\u00c2\u00b5s)|Time (micro seconds)|t[us]|Time (0.001 ms)|sample_time_us",
    10: "Time (10 ns)|Time [x10ns]",
    1: "[ns]|Time/ns|time_ns|nanos|Time (nsec)|t in ns|timestamp (ns)",
    1e-3: "Time [ps]|time_ps",
}
LOW_TIME = pytest.approx(1003e-9, abs=2e-9)
TITLED = [(title, nanoseconds) for nanoseconds, titles in TITLES.items() for title in titles.split("|")]
TRACES = Scope(10 * MHZ).traces(ltc())


def table(wave, header, spell):
    """A row for each change, at its exact time. `spell` gets nanoseconds."""
    levels, rows = dict(wave.first), []
    for time in [0, *sorted({time for edges in wave.edges.values() for time in edges}), wave.now]:
        levels = {name: level ^ (time in wave.edges[name]) for name, level in levels.items()}
        rows.append(",".join([spell(time), *map(str, levels.values())]))
    return "\n".join([header, *rows, ""])


def volts(header, spell, traces=TRACES, period=100):
    rows = enumerate(zip(*(each.tolist() for each in traces.values()), strict=True))
    return header + "\n" + "".join(f"{spell(row * period)},{a:.2f},{b:.2f}\n" for row, (a, b) in rows)


@pytest.fixture
def check(tmp_path):
    return lambda text, **options: check_file(str(saved(tmp_path, text)), Settings.of(parse_options(options)))


def faults(checked):
    assert not checked.error
    return {(each.rule, each.severity) for each in checked.findings if each.severity != "note"}


def low_time(checked):
    assert not checked.error
    (found,) = (each for each in checked.findings if each.rule == "i2c.t-low")
    return found.measured_s


@pytest.mark.parametrize(("title", "nanoseconds"), TITLED)
def test_the_title_gives_the_unit(check, tmp_path, title, nanoseconds):
    header, spell = f'"{title}",SCL,SDA', lambda time: f"{time / nanoseconds:.12g}"
    assert low_time(check(table(SHORT_LOW, header, spell))) == LOW_TIME
    if "," not in title:
        assert open_capture(str(saved(tmp_path, volts(header, spell)))).samplerate == 10 * MHZ


@pytest.mark.parametrize(
    "header",
    [
        "Time,SCL,SDA\nms,,",
        "Time,SCL,SDA\n(ms),-,-",
        "Zeit,SCL,SDA\n[ms],[],[]",
        "# time_ms,SCL,SDA",
        "# time unit: ms\nt,SCL,SDA",
        "Horizontal Units,ms\nTIME,SCL,SDA",
    ],
)
def test_the_header_gives_the_unit(check, header):
    assert low_time(check(table(SHORT_LOW, header, lambda time: f"{time / 1e6:.6f}"))) == LOW_TIME
    assert check(volts(header, lambda time: f"{time / 1e6:.6f}")).samplerate_hz == 10 * MHZ


@pytest.mark.parametrize("seed", range(4))
def test_each_cell_gives_its_unit(check, seed):
    chance = random.Random(seed)

    def spell(time):
        unit, size = chance.choice([("ns", 1), (" us", 1e3), ("\u00b5s", 1e3), (" ms", 1e6), ("s", 1e9)])
        return f"{time / size:.9f}{unit}"

    assert low_time(check(table(SHORT_LOW, "Time,SCL,SDA", spell))) == LOW_TIME


@pytest.mark.parametrize(
    "title", ["Time", "t", "Zeit", "", "Time [ticks]", "time_min", "Time/foo", "Time (?s)", "Time (4 ns)"]
)
@pytest.mark.parametrize(("unit", "nanoseconds"), [("ms", 1e6), ("us", 1e3), ("ns", 1)])
def test_an_unknown_unit_is_refused_until_it_is_given(check, title, unit, nanoseconds):
    header, spell = f"{title},SCL,SDA", lambda time: f"{time / nanoseconds:.12g}"
    text = table(SHORT_LOW, header, spell)
    assert "--time-unit" in check(text).error
    assert low_time(check(text, time_unit=unit)) == LOW_TIME
    if title:
        assert "--time-unit" in check(volts(header, spell)).error
        assert check(volts(header, spell), time_unit=unit).samplerate_hz == 10 * MHZ


def test_the_users_unit_beats_the_title(tmp_path):
    path = saved(tmp_path, table(SHORT_LOW, "Time [s],SCL,SDA", lambda time: f"{time / 1e6:.6f}"))
    assert "i2c.t-low" in set(ledlint.check(path, time_unit="ms", config=False).findings["rule"])
    with pytest.raises(LedlintError, match="unit"):
        parse_options({"time_unit": "fortnight"})


def test_channels_may_be_named_like_units(tmp_path):
    assert open_capture(str(saved(tmp_path, "T,S,MS\n1,0,1\n0,0,1\n1,1,0\n"))).channels == ["T", "S", "MS"]


def seconds(time):
    return f"{time / 1e9:.9f}"


def on_grid(step, low, high):
    long = -(-1300 // step) * step
    timing = I2cTiming(low, high, su_dat=low // step // 2 * step, hd_sta=long, su_sto=long, buf=20 * long)
    return table(ltc(timing=timing), "Time [s],SCL,SDA", seconds)


@pytest.mark.parametrize("step", [10, 20, 25, 50, 100, 125, 200, 250, 300, 400, 500, 625])
def test_a_grid_does_not_hide_a_limit_that_exact_times_break(check, step):
    short = 1299 // step * step
    text = on_grid(step, short, 2 * short)
    assert faults(check(text)) & {("capture.rests-on-guess", "warning"), ("i2c.t-low", "error")}
    assert faults(check(text, samplerate="1G")) == {("i2c.t-low", "error")}
    assert faults(check(text, samplerate=f"{1e9 / step}")) == set()
    assert faults(check(on_grid(step, short + step, 2 * short))) == set()


@pytest.mark.parametrize("megahertz", [12, 16])
def test_regular_traffic_on_an_analyzers_grid_is_still_doubted(check, megahertz):
    wave = ltc(timing=I2cTiming(low=1250, high=1250, su_dat=round(7e3 / megahertz), hd_sta=1250, su_sto=1250))
    assert faults(check(table(wave, "Time [s],SCL,SDA", seconds))) & {
        ("capture.rests-on-guess", "warning"),
        ("i2c.t-low", "error"),
    }


@pytest.mark.parametrize("megahertz", [4, 10, 16, 24, 25])
def test_jitter_shows_that_times_were_sampled(check, megahertz):
    rate, wave = megahertz * MHZ, ltc(timing=I2cTiming(low=1301, high=1512, su_dat=770))
    wave.write(0x1B, 0x41, 0x55, 0x00)
    checked = check(table(wave, "Time [s],SCL,SDA", lambda time: f"{-(-time * rate // 10**9) / rate:.9f}"))
    assert checked.samplerate_hz == rate
    assert not {each for each in faults(checked) if megahertz > 4 or each[1] == "error"}


@pytest.mark.parametrize("microseconds", [1, 2, 5, 10, 25, 50, 100, 125, 200])
def test_regular_sempulse_is_not_taken_for_a_slow_analyzer(check, microseconds):
    wave = sc644((1, 5), (0, 7), low=microseconds * US, high=microseconds * US)
    checked = check(table(wave, "Time [s],SPIF", seconds))
    assert faults(checked) == set()
    assert [each.chip for each in checked.devices] == ["sc644"]


@pytest.mark.parametrize("digits", [2, 3, 4, 5])
@pytest.mark.parametrize("start", [-150_000, 0, 950_000, 12_290_000, 99_900_000, 1_234_000_000])
@pytest.mark.parametrize("period", [40, 100])
def test_rounded_times_of_a_scope_give_the_true_rate_or_a_refusal(check, digits, start, period):
    traces = Scope(10**9 // period).traces(ltc())
    text = volts("Time,SCL,SDA", lambda time: f"{(start + time) / 1e9:.{digits}E}", traces, period)
    checked = check(text)
    if checked.error:
        assert "--samplerate" in checked.error
        checked = check(text, samplerate=10**9 // period)
    assert checked.samplerate_hz == pytest.approx(1e9 / period, rel=0.002)
    assert faults(checked) == set()
