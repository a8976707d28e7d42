"""What QMK's build would make of a keyboard: its lighting feature, its driver, its macros and its C files."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..records import Source
from .c.constants import Initializer
from .c.macros import Macro, Macros
from .c.preprocessor import Preprocessor
from .drivers import DRIVERS, DRIVERS_BY_NAME, Driver
from .info import Info
from .makefile import Makefiles, Setting
from .tree import KeyboardTree, error_at

NO_LED = 255
USE_A_BOARD_FILE = "describe the board in a board file"
_FEATURES = ("rgb_matrix", "led_matrix")


class Build:
    """`feature` is rgb_matrix or led_matrix, and `macros` are those that each C file starts with."""

    def __init__(self, tree: KeyboardTree) -> None:
        self.tree = tree
        self.info = Info(tree)
        self.make = Makefiles(tree, self._make_defaults())
        self.feature, setting = self._lighting()
        self.driver_source = setting.source
        self.driver = self._driver(setting)
        self.macros = self._configuration()
        self._compiled: dict[Path, Preprocessor] = {}

    def variable(self, name: str) -> Initializer | None:
        """The value of the C variable whose name matches this pattern. The deepest folder wins."""
        for path in self._c_files(name):
            if path not in self._compiled:
                self._compiled[path] = Preprocessor(self.tree, self.macros)
                self._compiled[path].read(path)
            if found := self._compiled[path].initializer(name):
                return found
        return None

    def _c_files(self, name: str) -> Iterator[Path]:
        """First the files that are known to be compiled, and then any others that mention the name."""
        compiled = self.tree.files("{}.c")
        if sources := self.make.variables.get("SRC"):
            names = [each.lstrip("/") for each in sources.value.split() if each.endswith(".c")]
            compiled += [path for each in names if (path := self.tree.find(each, sources.source))]
        for path in sorted(compiled, key=lambda path: -len(path.parts)):
            if re.search(rf'{name}|#\s*include\s*["Q]', self.tree.read(path)):
                yield path
        for folder in reversed(self.tree.folders):
            for path in sorted(folder.glob("*.c")):
                if path not in compiled and path.is_file() and re.search(name, self.tree.read(path)):
                    yield path

    def _make_defaults(self) -> dict[str, Setting]:
        info, here = self.info, Source(self.tree.folder)
        defaults = {
            f"{feature.upper()}_ENABLE": Setting("yes" if is_on else "no", here)
            for feature, is_on in info.get(dict, "features").items()
        }
        if info.get(bool, "split", "enabled"):
            defaults["SPLIT_KEYBOARD"] = Setting("yes", here)
        for feature in _FEATURES:
            if driver := info.get(str, feature, "driver"):
                defaults[f"{feature.upper()}_DRIVER"] = Setting(driver, info.source(feature, "driver"))
        return defaults

    def _lighting(self) -> tuple[str, Setting]:
        """The feature and its driver. A feature that is off still counts, since a keymap may turn it on."""
        choices = []
        for feature in _FEATURES:
            enable = self.make.variables.get(f"{feature.upper()}_ENABLE")
            driver = self.make.variables.get(f"{feature.upper()}_DRIVER")
            # The oldest trees name the driver where later ones say yes.
            if not driver and enable and enable.value not in ("yes", "no", ""):
                driver = enable
            if driver:
                is_on = enable is not None and enable.value != "no"
                choices.append((is_on, driver.value.lower() in DRIVERS_BY_NAME, feature, driver))
        if not choices:
            raise error_at(
                self.info.source(),
                f"{self.tree.name} names no driver in rgb_matrix.driver or led_matrix.driver; "
                f"if its own code drives an LED chip, {USE_A_BOARD_FILE}",
            )
        return max(choices)[2:]

    def _driver(self, setting: Setting) -> Driver:
        name = setting.value.lower()
        if name in DRIVERS_BY_NAME:
            return DRIVERS_BY_NAME[name]
        if name == "custom":
            cause = f"the driver is 'custom', so the keyboard has its own lighting code; {USE_A_BOARD_FILE}"
        elif name.endswith("spi"):
            cause = f"the driver '{setting.value}' uses SPI, and ledlint reads these chips only over I2C"
        else:
            known = ", ".join(driver.names[0] for driver in DRIVERS)
            cause = f"the driver is '{setting.value}', a chip that ledlint does not know; it knows {known}"
        raise error_at(setting.source, cause)

    def _configuration(self) -> Macros:
        preprocessor = Preprocessor(self.tree, self._command_line_macros())
        for path in self.tree.files("config.h"):
            preprocessor.read(path)
        prefix = self.feature.upper()
        count = self.info.number(self.feature, "led_count", default=0)
        count = count or len(self.info.get(list, self.feature, "layout"))
        if count:
            preprocessor.macros.setdefault(f"{prefix}_LED_COUNT", Macro(f"{count:.0f}", self.driver_source))
        if halves := self.info.pair(self.feature, "split_count"):
            source = self.info.source(self.feature, "split_count")
            preprocessor.macros.setdefault(f"{prefix}_SPLIT", Macro("{{{}, {}}}".format(*halves), source))
        for path in reversed(self.tree.files("post_config.h")):
            preprocessor.read(path)
        return preprocessor.macros

    def _command_line_macros(self) -> Macros:
        """The macros that the build gives to the compiler, and those of QMK's headers that tables use."""
        prefix, folders = self.feature.upper(), self.tree.name.split("/")
        values = {"NO_LED": str(NO_LED), "true": "1", "false": "0", "TRUE": "1", "FALSE": "0"}
        flags = {"NONE": 0, "MODIFIER": 1, "UNDERGLOW": 2, "KEYLIGHT": 4, "INDICATOR": 8, "ALL": 255}
        values |= {f"LED_FLAG_{name}": str(value) for name, value in flags.items()}
        defined = [name for name, setting in self.make.variables.items() if setting.value == "yes"]
        defined += [f"{prefix}_ENABLE"]
        defined += [start + name.upper() for name in self.driver.names for start in ("", f"{prefix}_")]
        for depth in range(len(folders)):
            defined.append("KEYBOARD_" + "_".join(folders[: depth + 1]).replace(".", ""))
        values |= dict.fromkeys(defined, "1")
        for name, value in re.findall(r"-D\s*(\w+)(?:=(\S*))?", self.make.value("OPT_DEFS")):
            values[name] = value or "1"
        return {name: Macro(value, self.driver_source) for name, value in values.items()}
