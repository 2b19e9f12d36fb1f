"""The table of the set `services`: how it is filled, and how a report uses it."""

import csv

import pytest

from ridebench.benchmarks.records import update_records
from ridebench.instances import InputError, read
from ridebench.instances.datasets import best_known, catalog
from ridebench.instances.formats.json_format import fingerprint
from ridebench.models import Route, Solution, Visit, check

from .stored import findings_for, outcome

NAME = "wide-small"
INSTANCE = read(NAME)


def ride(rider, **fields):
    """A run whose plan serves one rider."""
    visits = [Visit(rider, "pickup"), Visit(rider, "dropoff")]
    profit = check(INSTANCE, Solution([Route("1", visits)])).profit
    routes = [{"vehicle": "1", "stops": [vars(visit) for visit in visits]}]
    return outcome(profit, plan={"format": 1, "routes": routes}, **fields)


WORST, *_, BEST = sorted("123456", key=lambda rider: ride(rider)["profit"])
PROFIT = ride(BEST)["profit"]


@pytest.fixture
def record(tmp_path, monkeypatch):
    """Records one run in a table of its own, which `best_known` then reads, and returns the row."""
    table = tmp_path / "services.csv"
    table.write_text(
        f"instance,profit,bound,proven,fingerprint\n{NAME},,,no,{fingerprint(INSTANCE)}\n"
    )
    rows = []
    monkeypatch.setattr(best_known, "bundled_table", lambda name: rows * (name == table.name))
    monkeypatch.setattr(best_known, "_records", best_known._records.__wrapped__)

    def add(run):
        findings_for(tmp_path / "results", INSTANCE, {"a": [[run]]})
        update_records([tmp_path / "results"], table)
        rows[:] = csv.DictReader(table.read_text().splitlines())
        return best_known.best_known(INSTANCE)

    return add


def test_values_only_improve_and_are_proven_where_they_meet(record):
    assert record(ride(WORST)).bound is None
    assert record(ride(BEST, bound=50.0000001)).bound == 50.000001
    kept = record(ride(WORST, bound=60))
    assert (kept.profit, kept.bound, kept.proven) == (round(PROFIT, 6), 50.000001, False)
    assert record(ride(WORST, bound=PROFIT)).proven


def test_a_plan_is_priced_again_and_one_above_the_bound_is_refused(record):
    assert record(ride(WORST) | {"profit": 1e3}).profit < PROFIT
    known = record(ride(WORST, bound=PROFIT - 0.01))
    with pytest.raises(InputError, match="the table of the set services claims the bound"):
        record(ride(BEST))
    assert best_known.best_known(INSTANCE) == known


@pytest.mark.parametrize(("own", "reference"), [(None, 50), (70, 50), (40, 40)])
def test_a_report_takes_the_tables_bound_unless_a_run_has_a_tighter(
    record, tmp_path, own, reference
):
    record(ride(BEST, bound=50))
    runs = {"a": [[ride(WORST, bound=own)]]}
    found = findings_for(tmp_path / "later", INSTANCE, runs, reference="bound").runs
    assert (found["reference"][0], found["reference_kind"][0]) == (reference, "bound")


def test_no_shipped_plan_is_above_its_bound():
    rows = catalog.bundled_table("services.csv")
    assert all(float(row["profit"] or "-inf") <= float(row["bound"] or "inf") for row in rows)
