"""For each rule, a capture that trips it and its nearest legal neighbour.

A case is a function of one flag, `bad`. The numbers in it are typed from the datasheets.
"""

import importlib
import pkgutil

from cases.configured import CONFIGURED
from cases.table import CASES

__all__ = ["CASES", "CONFIGURED"]

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"cases.{_module.name}")
