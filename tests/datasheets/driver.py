"""A driver that prints a buslog for one chip, and asks the command line what it makes of it."""

import json
import tempfile
from pathlib import Path

from ledlint.cli import run

# The lowest address of each kind of matrix chip, and the page of its function registers.
MATRICES = {
    "is31fl3731": (0x74, 0x0B),
    "is31fl3733": (0x50, 3),
    "is31fl3741a": (0x30, 4),
    "is31fl3743a": (0x20, 2),
    "snled27351": (0x74, 3),
}
WITHOUT_LOCK = ("is31fl3731", "snled27351")


def family(chip):
    return "is31fl3733" if chip.startswith(("is31fl3733", "is31fl3736", "is31fl3737")) else chip


def ask(command, capture, *options):
    """The JSON of a command. `capture` is the text of a buslog, or a function that saves a file at a path."""
    with tempfile.TemporaryDirectory() as folder:
        path, answer = Path(folder, "capture"), Path(folder, "answer.json")
        if isinstance(capture, str):
            path.write_text("# buslog 1\n" + capture)
        else:
            capture(path)
        assert run([command, str(path), "--no-config", *map(str, options), "-o", str(answer)]) in (0, 1)
        return json.loads(answer.read_text())


def counts(report):
    """How often each rule was breached, by its name without the prefix."""
    found = {}
    for each in report["captures"][0]["findings"]:
        name = each["rule"].partition(".")[2]
        found[name] = found.get(name, 0) + each["count"]
    return found


class Driver:
    """Each step returns the driver, so that steps can be chained. The chip is named, and begins in reset."""

    def __init__(self, chip, *options, from_reset=True):
        self.chip = chip
        self.options = ["--chip", chip, *options, *(["--from-reset"] if from_reset else [])]
        self.lines = []

    def wait(self, microseconds):
        self.lines.append(f"D {microseconds}")
        return self

    def ask(self, command, *options):
        return ask(command, "\n".join(self.lines), *self.options, *options)

    def accesses(self):
        return self.ask("decode")["rows"]

    def breaches(self):
        return counts(self.ask("check"))

    def state(self, *options):
        (device,) = self.ask("state", *options)["devices"]
        return device

    def outputs(self, *options):
        return {each["name"]: each for each in self.state(*options)["outputs"]}

    def registers(self):
        return {(each["page"], each["register"]): each["value"] for each in self.state()["registers"]}


class MatrixDriver(Driver):
    """A page of None is for the registers that are there whatever the page."""

    def __init__(self, chip, *options, from_reset=True):
        self.address, self.function_page = MATRICES[family(chip)]
        super().__init__(f"{chip}@{self.address:02X}", *options, from_reset=from_reset)
        self._has_lock = chip not in WITHOUT_LOCK
        self._page = None

    def send(self, *data):
        self.lines.append(f"W {self.address:02X} {bytes(data).hex(' ')}")
        return self

    def select(self, page):
        if page not in (None, self._page):
            if self._has_lock:
                self.send(0xFE, 0xC5)
            self.send(0xFD, page)
            self._page = page
        return self

    def write(self, page, register, *values):
        return self.select(page).send(register, *values)

    def set(self, register, *values):
        return self.write(self.function_page, register, *values)

    def read(self, page, register, *values):
        self.select(page).send(register)
        self.lines[-1] += f" ; R {self.address:02X} {bytes(values).hex(' ')}"
        return self


class LtcDriver(Driver):
    def send(self, rega, regb, regc):
        self.lines.append(f"W 1B {rega:02X} {regb:02X} {regc:02X}")
        return self


class Sc644Driver(Driver):
    def __init__(self, *options):
        super().__init__("sc644", *options, from_reset=False)
        self.lines += ["L 12000", "H 1500"]

    def set(self, register, value):
        for count in (register, value):
            self.lines += ["L 2", "H 2"] * count + ["L 2", "H 700"]
        return self
