"""Fuzz a reader with atheris: `PYTHONPATH=tests:captures python -m readers.fuzz csv -max_total_time=120`.

The first argument is `sr`, `dsl`, `sal`, `zip`, `bin`, `csv`, `vcd`, `log` or `scope`, or one kind of these,
such as `log-linux` or `scope-bin`. The rest go to libFuzzer.
"""

import contextlib
import sys
import tempfile
import warnings
from functools import cache
from pathlib import Path

# A checksum would stop nearly every mutation, so sessions are mutated as members and zipped afterwards.
BORDER = b"<member>"


@cache
def seeds():
    from readers import logs, writers
    from readers.analog import scopes

    wave = writers.random_wave(edges=12, steps=(1, 9))
    sessions = {
        "sr": writers.sr_members(wave, 30),
        "dsl": writers.dsl_members(wave, 5),
        "sal-1": writers.sal_members(wave, 1, 40),
        "sal-2": writers.sal_members(wave, 2, 40),
        "sal-3": writers.sal_members(wave, 3, 40, (5, 50), timeManager={"t0": {"type": "trigger"}}),
        "sal-4": writers.sal_members(wave, 4, 40),
    }
    files = {f"bin-{version}": writers.saleae_binary(wave, 0, version) for version in (0, 1)}
    for name, data in writers.every_format(wave).items():
        family = "zip" if name in sessions else "vcd" if "vcd" in name else "csv"
        files[f"{family}-{name}"] = data
    files["csv-counts"] = b"; Samplerate: 24 MHz\nnanoseconds,logic,logic\n41,1,0\n123,0,0\n164,0,1\n"
    files["csv-dedup"] = writers.sigrok_git_csv(wave, dedup=True, header=False).encode()
    files["csv-microseconds"] = writers.sigrok_git_csv(wave._replace(rate=10**6)).encode()
    files["csv-interval"] = b"Sample Interval,0.4 us\nA,B\n1,1\n1,1\n0,1\n0,1\n0,0\n"
    files["csv-resaved"] = b'Title\r\n"Time [s]";A;B\r\n0;1;1\r\n1,65E-05;0;1\r\n;;\r\n0,0002671;0;0\r\n'
    files["csv-gaps"] = b"Time [s],A,B\n0.0,X,1\n0.1,1,1\n0.2,0,X\n0.3,1,0\n0.4,X,X\n"
    files["csv-hex"] = b"Time[s], Data[Hex]\n0.0, 3\n0.1, 1A\n0.25, 0\n"
    files["vcd-gaps"] = files["vcd-vcd-1ns"] + b"$dumpoff xb x# $end #9000 $dumpon 1b 0# $end #9500 0b\n"
    files |= {f"log-{name}": text.encode() for name, text in logs.every_kind(logs.TRAFFIC).items()}
    files["log-buslog-levels"] = b"# buslog 1\nF 400000\nL 12000\nH\nD 1500\nL 2\nH 600\nW 1B! 01\nL\nH 600\n"
    files["log-linux-smbus"] = logs.SMBUS.encode()
    files["log-linux-losses"] = files["log-linux"] + b"CPU:1 [LOST 4 EVENTS]\n## CPU 2 buffer started ##\n"
    files["log-linux-long"] = logs.linux([*logs.page(1), logs.write(0, *range(200))]).encode()
    files["log-kingst_messages"] = logs.kingst_messages(logs.TRAFFIC).encode()
    files["log-data_table-ascii"] = files["log-data_table"].replace(b"0x50", b"P").replace(b"0x", b"\\x")
    files["log-analyzer_export-pauses"] = logs.analyzer_export(logs.TRAFFIC, numbered=False).encode()
    files |= scopes.seeds()
    for name, members in sessions.items():
        parts = [part for member in members.items() for part in member]
        files[name] = b"".join(BORDER + (part.encode() if isinstance(part, str) else part) for part in parts)
    return files


def read_or_refuse(folder, data):
    from ledlint.buses.analysis import analyse
    from ledlint.commands.check import summarise
    from ledlint.errors import LedlintError
    from ledlint.readers import Log, open_capture
    from ledlint.settings import Settings
    from readers import writers

    if data.startswith(BORDER):
        parts = data.split(BORDER)[1:]
        names = (name[:200].decode("latin-1").partition("\0")[0] or "_" for name in parts[::2])
        data = dict(zip(names, parts[1::2], strict=False))
    with contextlib.suppress(LedlintError):
        capture = open_capture(str(writers.saved(folder, data)))
        if isinstance(capture, Log):
            summarise("log", analyse(capture, Settings.of({})))
        else:
            writers.read_capture(capture)


def main(family, *options):
    import importlib
    import pkgutil

    import atheris

    with atheris.instrument_imports(include=["ledlint"]):
        import ledlint.readers

        for module in pkgutil.walk_packages(ledlint.readers.__path__, "ledlint.readers."):
            importlib.import_module(module.name)
    warnings.simplefilter("error")
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        for name, data in seeds().items():
            if name.startswith(family):
                (corpus / name).write_bytes(data)
        arguments = [sys.argv[0], str(corpus), "-timeout=5", "-rss_limit_mb=1000", *options]
        atheris.Setup(arguments, lambda data: read_or_refuse(Path(scratch), data))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
