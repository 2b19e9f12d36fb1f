"""The examples in the manual's pages on `ga` and the evaluator run, and print what they show."""

import doctest
import re
import sys
from pathlib import Path

import pytest

from ridebench.benchmarks.solvers import find_solver
from ridebench.instances import read

DOCS = Path(__file__).parents[3] / "docs"
FILE_TO_SAVE = re.compile(r"Save \w+ as `(\w+)\.py`:\s+```python\n(.*?)```", re.DOTALL)


@pytest.fixture(autouse=True)
def saved_files(tmp_path, monkeypatch):
    pages = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    files = dict(FILE_TO_SAVE.findall(pages))
    for module, text in files.items():
        (tmp_path / f"{module}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for module in files:
        sys.modules.pop(module, None)


def test_the_examples_print_what_the_page_shows():
    failed, attempted = doctest.testfile(
        str(DOCS / "ga.md"), False, optionflags=doctest.NORMALIZE_WHITESPACE, encoding="utf-8"
    )
    assert attempted
    assert not failed


def test_the_solver_with_pymoo_improves_on_its_first_generation():
    pytest.importorskip("pymoo")
    result = find_solver("with_pymoo:solve:evaluations=3000").solve(read("paper"), time_limit=600)
    assert (result.status, result.evaluations, len(result.history)) == ("feasible", 3000, 30)
    assert result.profit > max(result.history[0].profit, 300)


def test_the_ga_of_the_walk_finds_the_optimum():
    result = find_solver("my_ga:solve").solve(read("paper"), time_limit=600)
    assert result.profit == pytest.approx(571.9572, abs=1e-4)
