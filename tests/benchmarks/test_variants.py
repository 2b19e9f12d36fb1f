"""Campaigns and validation under a variant."""

import math
import sys
from dataclasses import replace

import pytest

from ridebench.benchmarks import compare, report, validate
from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.statistics.earlier import with_earlier_runs
from ridebench.benchmarks.validation import agreement, random_instances
from ridebench.instances import InputError, read
from ridebench.models import Solution, Variant, check, solve_milp
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.variants import TIMES, UNTIMED, all_plans, cap

TWO = on_a_line([car()], [ride("A", 1, 5), ride("B", 9, 12)])
SOURCE = """
from ridebench.models import Variant
def bonus(instance, verdict):
    if instance.vehicles[0].capacity == 13:
        raise RuntimeError("no luck")
    return -{} * len(verdict.served)
def over_cap(instance, verdict):
    return {{"cap": max(0, verdict.distance - 11)}}
def rows(model):
    model.problem.addConstraint(model.distance <= 11)
    model.add_cost(-{} * sum(model.served.values()))
mine = Variant(cost=bonus, violations=over_cap, milp=rows)
"""


def asks(instance, time_limit, seed, variant):
    return max(
        (plan("A+ A-"), Solution()), key=lambda p: check(instance, p, variant=variant).profit
    )


def ignores(instance, time_limit, seed, variant=None):
    return solve_milp(instance)


def has_its_own(instance, time_limit, seed, variant="fast"):
    return Solution()


def test_a_campaign_belongs_to_its_variant(tmp_path, monkeypatch):
    file, out = tmp_path / "my_variant.py", tmp_path / "out"
    monkeypatch.syspath_prepend(tmp_path)
    file.write_text(SOURCE.format(200, 200))
    solvers = ["milp", "ga:population=50,iterations=5", "hga", asks, ignores, has_its_own]
    settings = {"variant": f"{file}:mine", "seeds": 1}
    with pytest.warns(UserWarning, match="variant mine: cost raised RuntimeError: no luck"):
        runs = compare(
            [TWO, replace(TWO, name="cursed", vehicles=[car(capacity=13)])],
            solvers,
            out=out,
            **settings,
        )
    good, cursed = runs[:6], runs[6:]
    statuses = ["optimal", "feasible", "unsupported", "feasible", "invalid", "unsupported"]
    assert list(good["status"]) == statuses
    assert list(good["profit"].dropna()) == [295] * 3
    assert set(good["reference"]) == {295}
    assert math.isnan(good["bound"].iloc[4])
    assert set(cursed["status"]) == {"crashed", "unsupported"}

    def keys(**settings):
        return {job.key for job in plan_campaign([TWO], solvers=solvers, **settings).jobs}

    def references(**settings):
        return with_earlier_runs(plan_campaign([TWO], references_from=out, **settings))

    stored = Store(out).stored_keys()
    assert keys(**settings) <= stored
    assert references(**settings).problems[0].earlier_runs[0]["profit"] == 295
    file.write_text(SOURCE.format(30, 30))
    for other in (settings, {}):
        assert not keys(**other) & stored
        with pytest.raises(InputError, match="holds runs of the variant mine"):
            references(**other)

    file.unlink()
    del sys.modules["my_variant"]
    assert report(out)["gap"].equals(runs["gap"])
    assert "breaks the variant&#39;s cap" in (out / "report.html").read_text("utf-8")


def test_a_variant_has_no_best_known_value_and_its_settings_count(tmp_path):
    store, keys = Store(tmp_path), set()
    for variant in (None, cap(20), cap(30), cap(30)):
        store.begin(plan_campaign([read("city-small")], solvers=["milp"], variant=variant))
        assert (store.manifest()["instances"][0]["best_known"] is None) == bool(variant)
        keys |= store.listed_keys()
    assert len(keys) == 3


def test_validation_tries_every_valid_plan():
    for instance in random_instances.enumerable_instances(0)[:3]:
        valid = [each for each in all_plans(instance) if check(instance, each).feasible]
        assert len(agreement.valid_plans(instance)) == len(valid)


def few_riders(instance, verdict):
    return {"few": max(0, len(verdict.served) - 10)}


def curfew(instance, verdict):
    return {"curfew": sum(stop.start > 300 for route in verdict.routes for stop in route.stops)}


@pytest.fixture
def fewer_instances(monkeypatch):
    monkeypatch.setattr(random_instances, "_ENUMERABLE", 4)
    monkeypatch.setattr(agreement, "_SCALES", [1, 30, 1000])


@pytest.mark.usefixtures("fewer_instances")
@pytest.mark.parametrize(
    ("variant", "outcomes"),
    [
        (cap(200), {"cap": "respected", "rows": "respected"}),
        (replace(cap(200), milp=cap(201).milp), {"cap": "disagrees", "rows": "respected"}),
        (replace(cap(200), milp=cap(199).milp), {"cap": "respected", "rows": "disagrees"}),
        (replace(UNTIMED["spread"], milp=UNTIMED["driving"].milp), {"cost": "disagrees"}),
        (replace(cap(200), milp=UNTIMED["load"].milp), {"cost": "disagrees"}),
        (TIMES, {"cost": "respected", "rows": "respected"}),
        (Variant(violations=curfew, milp=lambda model: None), {"curfew": "disagrees"}),
        (Variant(violations=few_riders, milp=lambda model: None), {"few": "untested"}),
        (Variant(violations=few_riders), {"rows": "untested"}),
    ],
)
def test_rows_are_held_against_the_python_parts(variant, outcomes):
    validation = validate(variant=variant)
    assert {name: validation[name].outcome for name in outcomes} == outcomes
    assert validation.passed == ("disagrees" not in outcomes.values())
    assert ("is untested on" in str(validation)) == ("untested" in outcomes.values())
    assert all(len(row.example.requests) <= 2 for row in validation.rows if row.example)


@pytest.mark.usefixtures("fewer_instances")
@pytest.mark.parametrize(("solver", "outcome"), [("milp", "respected"), (ignores, "broken")])
def test_a_solver_is_validated_under_the_variant(solver, outcome):
    assert validate(solver, variant=cap(14), time_limit=20)["solver"].outcome == outcome
