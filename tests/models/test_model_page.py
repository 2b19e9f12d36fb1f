"""The worked example of docs/model.md prints what it shows."""

import doctest
from dataclasses import replace
from pathlib import Path

from ridebench.instances import read
from ridebench.models import solve_milp

PAGE = Path(__file__).parents[2] / "docs" / "model.md"


def test_the_example_prints_what_the_page_shows():
    failed, attempted = doctest.testfile(str(PAGE), False, encoding="utf-8")
    assert attempted
    assert not failed


def test_milp_proves_the_same_on_the_papers_instance():
    paper = read("paper")
    requests = [replace(r, group="ill" if r.id in ("4", "6") else None) for r in paper.requests]
    result = solve_milp(replace(paper, requests=requests, cleaning={"ill": 0.25}), time_limit=60)
    assert f"cleaned  {result.status} {result.profit:8.2f}" in PAGE.read_text("utf-8")
