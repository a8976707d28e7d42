"""Running the decoders inside the real sigrok-cli."""

import json
import os
import re
import shutil
import subprocess
from typing import NamedTuple

from support import ROOT

# A decoder to stack above ours, which shows their Python output.
PROBE = """
import json
import os
import sigrokdecode as srd

class Decoder(srd.Decoder):
    api_version = 3
    id = name = longname = desc = "probe"
    license = "mit"
    inputs = ["sempulse", "ltc3209", "is31fl3733", "is31fl3731", "is31fl3741a", "is31fl3743a", "snled27351"]
    outputs = []
    tags = ["Util"]
    annotations = (("packet", "Packet"),)

    def reset(self):
        pass

    def start(self):
        self.out = self.register(srd.OUTPUT_ANN)

    def decode(self, start, end, packet):
        self.put(start, end, self.out, [0, [json.dumps(packet, default=list)]])
"""


class Annotation(NamedTuple):
    start: int
    end: int
    text: str


class Sigrok:
    def __init__(self, program, folder):
        self.program = program
        self.folder = folder / "decoders"
        shutil.copytree(ROOT / "decoders", self.folder)
        (self.folder / "probe").mkdir()
        (self.folder / "probe" / "__init__.py").write_text(PROBE)

    def run(self, *arguments):
        environment = os.environ | {"SIGROKDECODE_DIR": str(self.folder)}
        command = [self.program, *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=200)
        assert (result.returncode, result.stderr) == (0, "")
        return result.stdout

    def annotations(self, path, stack, shown):
        text = self.run("-i", path, "-P", stack, "-A", shown, "--protocol-decoder-samplenum")
        found = (re.fullmatch(r"(\d+)-(\d+) [\w-]+: (.*)", line).groups() for line in text.splitlines())
        return [Annotation(int(start), int(end), text) for start, end, text in found]

    def packets(self, path, stack, kind):
        packets = (json.loads(each.text) for each in self.annotations(path, stack + ",probe", "probe"))
        return [facts for name, facts in packets if name == kind]


def decoder(name, channels, **options):
    """The argument of -P, with each channel connected to the pin of its name."""
    pins = [f"{channel.lower()}={channel}" for channel in channels]
    return ":".join([name, *pins, *(f"{key}={value}" for key, value in options.items())])
