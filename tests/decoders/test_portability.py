"""PulseView for Windows embeds Python 3.4. These are the breaks that vermin does not see."""

import ast
import re
import subprocess
import sys

import pytest

from ledlint.sigrok.installer import DECODERS
from support import ROOT

SOURCES = sorted((ROOT / "decoders").rglob("*.py"))


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_the_syntax_is_that_of_python_3_4(path):
    source = path.read_text("ascii")
    for node in ast.walk(ast.parse(source, feature_version=(3, 4))):
        if isinstance(node, ast.Call):
            starred = [index for index, each in enumerate(node.args) if isinstance(each, ast.Starred)]
            assert starred in ([], [len(node.args) - 1]), node.lineno
            if starred or any(each.arg is None for each in node.keywords):
                assert not re.search(r",\s*\)$", ast.get_source_segment(source, node)), node.lineno
        if isinstance(node, ast.FunctionDef):
            assert not re.search(r"\*\w+(: \"[^\"]*\")?,\s*\) ->", ast.get_source_segment(source, node)), (
                node.lineno
            )


def test_at_run_time_they_need_only_an_old_standard_library():
    script = (
        "import sys, types; sys.modules['typing'] = None;"
        "sys.modules['sigrokdecode'] = types.SimpleNamespace(Decoder=type('Decoder', (), {}));"
        f"sys.path.insert(0, {str(ROOT / 'decoders')!r});"
        f"print(*(__import__(name).Decoder.id for name in {DECODERS}))"
    )
    assert (
        subprocess.check_output([sys.executable, "-ISB", "-c", script], text=True)
        == " ".join(DECODERS) + "\n"
    )
