"""A folder imports only from those before it, and no files import each other in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    "instances",
    "models/solution",
    "models/jit",
    "models/routing",
    "models/runtime",
    "models",
    "heuristics",
    "benchmarks",
    "cli",
]
FILES = {file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")}


def imported_by(file):
    """Also inside functions and for type checking."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                places = base / f"{name.name}.py", base / name.name / "__init__.py"
                places += base.with_suffix(".py"), base / "__init__.py"
                yield next(place for place in places if place in FILES)


def layer_of(file):
    return next(rank for rank, layer in enumerate(LAYERS) if file.is_relative_to(ROOT / layer))


def test_imports_follow_the_layers():
    upward = [(a, b) for a in FILES for b in imported_by(a) if layer_of(b) > layer_of(a)]
    assert not upward


def test_no_files_import_each_other_in_a_circle():
    order = TopologicalSorter({file: set(imported_by(file)) for file in FILES}).static_order()
    assert set(order) == FILES
