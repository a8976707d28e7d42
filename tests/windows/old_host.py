"""Runs the decoders on the jobs in a JSON file, and prints what each put out. Python 3.4 runs this file.

It loads them as sigrok does, by their own names from one folder.
"""

import array
import importlib
import json
import sys
import types
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
DECODERS = TESTS.parent / "decoders"
sys.path[:0] = [str(DECODERS), str(TESTS)]

import in_dsview  # noqa: E402


def import_every_module():
    sys.modules["sigrokdecode"] = in_dsview.API
    for path in DECODERS.glob("*/pd.py"):
        assert importlib.import_module(path.parent.name).Decoder.id == path.parent.name
    paths = [path.relative_to(DECODERS).with_suffix("") for path in sorted(DECODERS.rglob("*.py"))]
    for path in paths:
        importlib.import_module(
            "ledlint_decoders." + ".".join(part for part in path.parts if part != "__init__")
        )
    return len(paths)


def decode(job):
    rows = types.SimpleNamespace(
        samples=array.array("q", job["samples"]), levels=array.array("q", job["levels"]), end=job["end"]
    )
    session = in_dsview.Session(job["decoder"], job["channels"], job["rate"], rows, **job["options"])
    return {"packets": session.packets, "annotations": session.annotations}


def main():
    modules = import_every_module()
    with open(sys.argv[1]) as file:
        outputs = {name: decode(job) for name, job in json.load(file).items()}
    print(json.dumps({"python": sys.version_info[:2], "modules": modules, "outputs": outputs}, default=list))


if __name__ == "__main__":
    main()
