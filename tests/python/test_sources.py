"""Facts about the package's own files."""

import ast
import re
from pathlib import Path

import bosekin
from bosekin._engine import core

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "examples/python"


def public(names):
    return {name for name in names if not name.startswith("_")}


def test_the_stub_names_all_that_the_engine_has():
    nodes = ast.parse((PACKAGE / "bosekin/_core.pyi").read_text()).body
    named = [node for node in nodes if not isinstance(node, ast.Expr | ast.Import | ast.ImportFrom)]
    assert public(getattr(node, "name", None) or node.target.id for node in named) == public(dir(core))
    for node in named:
        if isinstance(node, ast.ClassDef):
            assert public(method.name for method in node.body) == public(dir(getattr(core, node.name)))


def test_every_public_name_is_listed():
    assert public(dir(bosekin)) == set(bosekin.__all__)


def test_no_front_end_uses_the_librarys_details():
    for path in [*PACKAGE.rglob("*.?pp"), *(ROOT / "examples/driver").glob("*.?pp")]:
        assert not re.search(r"\bdetail\b::|::detail\b", path.read_text()), path
