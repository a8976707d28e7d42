"""All that a program may rely on, as one fact a line. Run as a script, it prints them.

It uses only what the latest release has. Run with that release, it gives the list that pins it.
"""

import importlib
import inspect
import json
import sys
import types
from pathlib import Path

import click
import pandas as pd
from click.testing import CliRunner

import ledlint
import ledlint_decoders
from ledlint.cli import ledlint as command_line

CAPTURES = Path(__file__).parents[2] / "captures"
STORED = Path(__file__).parent / "release_1_1_0"
FAULTS = {
    "sc644": "split_train",
    "ltc3209": "read_bit",
    "is31fl3733": "locked_write",
    "is31fl3731": "random_frame",
    "is31fl3741a": "burst_off_the_page",
    "is31fl3743a": "counted_from_zero",
    "snled27351": "left_dark",
}
CHIPS = list(FAULTS)
CLEAN = [CAPTURES / f"{chip}_clean.sr" for chip in CHIPS]
FAULTY = [CAPTURES / f"{chip}_{fault}.sr" for chip, fault in FAULTS.items()]


def commands():
    for name, command in {"": command_line, **command_line.commands}.items():
        for parameter in command.params:
            if isinstance(parameter, click.Argument):
                yield f"command {name} takes {parameter.human_readable_name} x {parameter.nargs}"
                continue
            kind = "flag" if parameter.is_flag else "values" if parameter.multiple else "value"
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"command {name} {flag}: {kind}"
            for choice in getattr(parameter.type, "choices", ()):
                yield f"command {name} {parameter.opts[0]} {choice}"


def printed(*arguments):
    return CliRunner().invoke(command_line, list(map(str, arguments))).stdout


def fields(place, value):
    """Each field, and the type of each one that is not null."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{place}.{key}"
            yield from fields(f"{place}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from fields(f"{place}[]", inner)
    elif value is not None:
        yield f"{place}: {'number' if type(value) in (int, float) else type(value).__name__}"


def documents():
    check = ("check", *CLEAN, *FAULTY, "-j1", "--no-config", "--ignore", "ltc3209.read-bit")
    report = json.loads(printed(*check, "--format", "json"))
    yield f"json schema {report['schema']}"
    yield from fields("json check", report)
    yield from fields("json rules", json.loads(printed("rules", "--format", "json")))
    for chip, clean, faulty in zip(CHIPS, CLEAN, FAULTY, strict=True):
        yield from fields(f"json state {chip}", json.loads(printed("state", clean, "--format", "json")))
        for other in (faulty, FAULTY[0]):
            yield from fields("json diff", json.loads(printed("diff", clean, other, "--format", "json")))
        for level in ((), ("--bus",)):
            rows = map(json.loads, printed("decode", faulty, *level, "--format", "jsonl").splitlines())
            yield from fields(" ".join(("json decode", *level)), list(rows))
    tables = {"check": check, "decode": ("decode", FAULTY[1]), "decode --bus": ("decode", FAULTY[1], "--bus")}
    for name, call in tables.items():
        for number, column in enumerate(printed(*call, "--format", "csv").splitlines()[0].split(",")):
            yield f"csv {name} column {number}: {column}"


def rarer_fields():
    """Those that only a configuration, a lost file, an oscilloscope, a multiplexer or a B part shows."""
    two_ports = (STORED / "two_ports.buslog", "--no-config", "--mux", "70")
    calls = [
        (STORED, "--exclude", "two_ports.buslog"),
        (STORED / "gone.sr", "--no-config"),
        (CAPTURES / "is31fl3733_weak_pull_ups.sr",),
        two_ports,
        (CLEAN[2], "--no-config", "--mux", "70"),
    ]
    for call in calls:
        yield from fields("json check", json.loads(printed("check", *call, "-j1", "--format", "json")))
    for command in ("decode", "state"):
        yield from fields(
            f"json {command} with a multiplexer", json.loads(printed(command, *two_ports, "--format", "json"))
        )
    b_part = ("state", CLEAN[2], "--chip", "is31fl3733b", "--format", "json")
    yield from fields("json state is31fl3733b", json.loads(printed(*b_part)))


def rules():
    for rule in json.loads(printed("rules", "--format", "json"))["rules"]:
        yield f"rule {rule['id']}: {rule['severity']}"


def api():
    for name in ledlint.__all__:
        yield f"api {name}"
        if inspect.isfunction(getattr(ledlint, name)):
            for number, each in enumerate(inspect.signature(getattr(ledlint, name)).parameters.values()):
                place = number if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.name
                default = "" if each.default is each.empty else f" = {each.default}"
                yield f"api {name}({place}: {each.name}{default})"
    results = {
        "check()": ledlint.check(FAULTY[1]),
        "state()": ledlint.state(FAULTY[1]),
        "diff()": ledlint.diff(CLEAN[1], FAULTY[1]),
    }
    values = {"decode()": ledlint.decode(FAULTY[1]), "decode(bus=True)": ledlint.decode(FAULTY[1], bus=True)}
    for call, result in results.items():
        values |= {f"{call}.{name}": value for name, value in vars(result).items() if name[0] != "_"}
    for name, value in values.items():
        yield f"api {name}: {type(value).__name__}"
        if isinstance(value, pd.DataFrame):
            for number, (column, dtype) in enumerate(value.dtypes.items()):
                yield f"api {name} column {number}: {column}, {dtype}"


def decoders():
    sys.modules["sigrokdecode"] = types.SimpleNamespace(Decoder=type("Decoder", (), {}))
    for entry in Path(ledlint_decoders.__path__[0]).glob("*/pd.py"):
        decoder = importlib.import_module(f"ledlint_decoders.{entry.parent.name}.pd").Decoder
        name = f"decoder {decoder.id}"
        for kind in ("inputs", "outputs"):
            yield from (f"{name} {kind}: {each}" for each in getattr(decoder, kind))
        # sigrok-cli connects channels by position, and PulseView's saved set-ups number the classes.
        for kind in ("channels", "optional_channels"):
            for number, channel in enumerate(getattr(decoder, kind, ())):
                yield f"{name} {kind} {number}: {channel['id']}"
        for option in decoder.options:
            yield f"{name} option {option['id']} = {option['default']!r}"
            yield from (f"{name} option {option['id']} takes {value}" for value in option.get("values", ()))
        classes = [each for each, _ in decoder.annotations]
        yield from (f"{name} class {number}: {each}" for number, each in enumerate(classes))
        for row, _, members in decoder.annotation_rows:
            yield from (f"{name} row {row} shows {classes[member]}" for member in members)


if __name__ == "__main__":
    print(*sorted({*commands(), *documents(), *rarer_fields(), *rules(), *api(), *decoders()}), sep="\n")
