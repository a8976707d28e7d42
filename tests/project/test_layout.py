"""The layout that docs/architecture.md describes."""

import ast
import graphlib
import re

import pytest

from ledlint.models import CHIPS
from support import ROOT

LAYERS = """errors models boards readers settings writing buses results figures commands policy batch output
    live html sigrok api simulator pytest_plugin programs cli"""
MOST_MODULES = 13
SOURCES = [path for folder in ("analyze", "decoders") for path in (ROOT / folder).rglob("*.py")]


def module(path):
    return path.relative_to(ROOT).with_suffix("").parts


def imported(path):
    """The modules and folders of the project that a file imports, also inside functions and for types."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*module(path)[: -node.level], *(node.module.split(".") if node.module else ()))
            for each in node.names:
                inner = ROOT.joinpath(*base, each.name)
                yield (*base, each.name) if inner.is_dir() or inner.with_suffix(".py").exists() else base


def test_the_checkers_folders_import_only_those_before_them():
    order = {name: rank for rank, name in enumerate([*LAYERS.split(), "__init__", "__main__"])}
    against = [
        (module(path), target)
        for path in (ROOT / "analyze").rglob("*.py")
        for target in imported(path)
        if order[target[1]] > order[module(path)[1]]
    ]
    assert against == []


def test_imports_between_folders_run_one_way():
    needs = {}
    for path in SOURCES:
        source = module(path)
        for target in imported(path):
            parting = next((n for n, (a, b) in enumerate(zip(source, target, strict=False)) if a != b), 0)
            pair = source[: parting + 1], target[: parting + 1]
            if parting and all(ROOT.joinpath(*each).is_dir() for each in pair):
                needs.setdefault(pair[0], set()).add(pair[1])
    assert needs
    graphlib.TopologicalSorter(needs).prepare()


def test_no_modules_import_each_other_in_a_circle():
    needs = {module(path): set(imported(path)) for path in SOURCES}
    assert any(needs.values())
    graphlib.TopologicalSorter(needs).prepare()


@pytest.mark.parametrize("top", ["analyze", "decoders", "tests"])
def test_no_folder_holds_much_more_than_a_dozen_modules(top):
    folders = [path.parent for path in (ROOT / top).rglob("*.py") if path.name != "__init__.py"]
    assert {folder for folder in folders if folders.count(folder) > MOST_MODULES} == set()


def test_only_one_module_of_the_checker_knows_the_models():
    classes = [model.decoder.capitalize() for model in CHIPS]
    pattern = re.compile(rf"ledlint_decoders\.|\b({'|'.join(classes)})\b")
    knowing = [path.name for path in (ROOT / "analyze").rglob("*.py") if pattern.search(path.read_text())]
    assert knowing == ["models.py"]
