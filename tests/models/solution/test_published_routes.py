"""The checker against plans and values that others published."""

import csv

import pytest

from ridebench.instances import read
from ridebench.models import check, read_solution
from tests.support.data import CASES, SHARED, needs_shared

ROUTE_FILES = sorted(SHARED.glob("data/*/solutions/*"))
# This route file is older than the table of best-known values.
SUPERSEDED = {"bar-n100-6": 788}


@needs_shared
@pytest.mark.parametrize("route_file", ROUTE_FILES, ids=lambda path: path.name)
def test_route_file_passes_at_its_published_value(route_file):
    family = route_file.parents[1]
    name = route_file.name.split(".")[0].removesuffix("_soln")
    with (family / "best-known.csv").open() as table:
        published = next(row for row in csv.DictReader(table) if row["instance"] == name)
    instance = read(family / "instances" / f"{name}.txt")

    verdict = check(instance, read_solution(route_file, instance))

    assert verdict.violations == ()
    assert verdict.distance == pytest.approx(
        SUPERSEDED.get(name, float(published["cost"])), abs=0.011
    )
    if family.name != "cordeau":
        assert len(verdict.routes) == int(published["vehicles"])


@needs_shared
def test_best_pooling_plans_earn_their_reference_profit():
    with (SHARED / "pooling/reference.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 10
    for row in rows:
        instance = read(SHARED / "pooling" / f"{row['instance']}.json")
        plan = read_solution(SHARED / "pooling/best" / f"{row['instance']}.json", instance)
        assert check(instance, plan).profit == pytest.approx(float(row["best_profit"]), abs=1e-4)


def test_table_4_breaks_the_papers_own_windows():
    instance = read("paper")
    verdict = check(instance, read_solution(CASES / "table-4.solution.json", instance))

    assert verdict.profit is None
    assert verdict.distance == pytest.approx(542.6486, abs=1e-4)
    assert "(11) rider 9 is picked up 2.53 h late by vehicle 2" in map(str, verdict.violations)


def test_table_4_is_feasible_without_the_windows():
    instance = read("paper-untimed")
    verdict = check(instance, read_solution(CASES / "table-4.solution.json", instance))

    assert verdict.profit == pytest.approx(822.6269, abs=1e-4)
