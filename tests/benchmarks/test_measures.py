import math
from dataclasses import replace

import pytest

from ridebench.benchmarks import BoundError, compare
from ridebench.benchmarks.campaigns import store
from ridebench.benchmarks.reporting.charts import time_ratios
from ridebench.benchmarks.statistics.reference import Reference
from ridebench.instances import Vehicle
from ridebench.instances.datasets.best_known import BestKnown

from .stored import findings_for, outcome
from .user_solvers import prove, serve, street

STREETS = [street(f"street-{fare}", fare) for fare in range(1, 9)]


@pytest.fixture
def on_record(monkeypatch):
    def set_record(profit, vehicles=None, distance=None, proven=False):
        record = BestKnown(profit, vehicles, distance, proven, "a table", 0.01)
        monkeypatch.setattr(store, "best_known", lambda instance: record)

    return set_record


@pytest.mark.parametrize(
    ("reference", "profit", "gap"),
    [
        *((200, 150, 0.25), (200, 220, -0.1), (200, -100, 1.5), (200, 200 - 1e-9, 0)),
        *((-100, -110, 0.1), (-100, -90, -0.1), (0, 0, 0), (0, -5, 1), (0, 5, -1)),
    ],
)
def test_the_gap_is_defined_for_any_signs(reference, profit, gap):
    assert Reference("optimum", reference, 1e-6).gap(profit) == pytest.approx(gap, abs=1e-15)


@pytest.mark.parametrize(
    ("bound", "record", "preferred", "kind", "reference"),
    [
        (None, None, "best_known", "best_found", 80),
        (120, None, "best_known", "bound", 120),
        (120, (100, False), "best_known", "best_known", 100),
        (120, (100, False), "bound", "bound", 120),
        (None, (100, False), "bound", "best_known", 100),
        (120, (100, False), "best_found", "best_found", 80),
        (120, (100, True), "bound", "optimum", 100),
        # One run's bound proves another's plan.
        (80, (70, False), "best_known", "optimum", 80),
    ],
)
def test_the_choice_of_reference(tmp_path, on_record, bound, record, preferred, kind, reference):
    if record:
        on_record(record[0], proven=record[1])
    outcomes = {"prover": [[outcome(50, bound=bound)]], "searcher": [[80]]}
    findings = findings_for(tmp_path, street(), outcomes, ["prover"], reference=preferred)
    assert list(findings.runs["reference_kind"]) == [kind, kind]
    assert list(findings.runs["gap"]) == pytest.approx([1 - 50 / reference, 1 - 80 / reference])
    assert list(findings.summary.index) == ["searcher"]


def test_beating_a_record_is_a_negative_gap_but_its_rounding_is_none(tmp_path, on_record):
    on_record(100)
    runs = findings_for(tmp_path, street(), {"a": [[110, 100.004, 99.996]]}).runs
    assert list(runs["gap"]) == list(runs["best_known_gap"]) == [-0.1, 0, 0]


def test_failures_count_at_least_as_much_as_the_worst_plan(tmp_path):
    crash = outcome(status="crashed")
    outcomes = {"flaky": [[100, crash], [10, crash]], "poor": [[90], [-20]]}
    summary = findings_for(tmp_path, STREETS[:2], outcomes).summary
    assert dict(summary["gap"]) == pytest.approx({"flaky": (0.5 + 1.5) / 2, "poor": (0.1 + 3) / 2})
    columns = ["valid", "valid_gap", "at_reference", "served"]
    assert list(summary.loc["flaky", columns]) == [0.5, 0, 0.5, 0.25]


def test_an_instance_without_any_plan_has_no_gap_only_if_that_is_proved(tmp_path):
    outcomes = {"a": [[outcome(status="infeasible")], [outcome()]], "b": [[outcome()]] * 2}
    runs = findings_for(tmp_path, STREETS[:2], outcomes).runs
    assert list(runs["gap"].fillna(-1)) == [-1, -1, 1, 1]
    assert list(runs["valid"]) == [True, False, False, False]


def test_times_and_the_primal_integral_by_hand(tmp_path):
    climb = outcome(100, seconds=9, trace=[[1, 50, None], [3, 96, None], [6, 100, None]])
    outcomes = {
        "a": [[climb]],
        "quick": [[outcome(97, seconds=1.5)]],
        "late": [[outcome(80, seconds=63)]],
    }
    findings = findings_for(tmp_path, street(), outcomes, target=0.05, time_limit=10)
    runs = findings.runs
    assert list(runs["time_to_best"]) == [6, 1.5, 63]
    assert list(runs["time_to_target"].fillna(-1)) == [3, 1.5, -1]
    integrals = [1 + 2 * 0.5 + 3 * 0.04, 1.5 + 8.5 * 0.03, 10]
    assert list(runs["primal_integral"]) == pytest.approx(integrals)
    assert dict(findings.summary["overran"]) == {"a": 0, "quick": 0, "late": 1}
    assert dict(time_ratios(runs).iloc[0]) == {"a": 2, "quick": 1, "late": math.inf}


def test_classical_instances_show_vehicles_and_distance_apart(tmp_path, on_record):
    fleet = [Vehicle(name, 0, 1, window=(0, 500), fixed_cost=1e5) for name in "123"]
    required = [replace(request, required=True) for request in street().requests]
    instance = replace(street(fare=0), vehicles=fleet, requests=required)
    on_record(-200_100, vehicles=2, distance=100)
    outcomes = {
        "longer": [[outcome(-200_110, vehicles=2, distance=110)]],
        "larger": [[outcome(-300_090, vehicles=3, distance=90)]],
        "equal": [[outcome(-200_100.004, vehicles=2, distance=100.004)]],
    }
    findings = findings_for(tmp_path, instance, outcomes)
    assert list(findings.runs["extra_vehicles"]) == [0, 1, 0]
    assert list(findings.runs["distance_gap"]) == pytest.approx([0.1, -0.1, 0])
    assert list(findings.runs["time_to_target"].notna()) == [False, False, True]
    assert list(findings.summary.index) == ["equal", "longer", "larger"]
    assert list(findings.summary["distance_gap"].fillna(-1)) == pytest.approx([0, 0.1, -1])


@pytest.mark.parametrize(
    ("claim", "record", "message"),
    [
        (outcome(30, bound=30), None, "claims the bound 30, but a valid plan of b"),
        (outcome(status="infeasible"), None, "claims that no plan exists, but"),
        (outcome(30, bound=45), (50, False), "but the best-known plan earns 50"),
        (outcome(30), (35, True), "the published optimum is 35, but"),
    ],
)
def test_a_refuted_proof_is_named_and_not_used(tmp_path, on_record, claim, record, message):
    if record:
        on_record(record[0], proven=record[1])
    findings = findings_for(tmp_path, street(), {"a": [[claim]], "b": [[40]]}, reference="bound")
    (contradiction,) = findings.contradictions
    assert message in contradiction
    assert not {"optimum", "bound"} & set(findings.runs["reference_kind"])


def test_python_raises_when_a_plan_beats_anothers_bound_or_its_own():
    solvers = [{"name": prove, "bound": 20, "riders": ["A", "AB"]}, serve]
    with pytest.raises(BoundError, match=r"(?s)claims the bound 20.*lies below a valid") as raised:
        compare(street(), solvers, seeds=1)
    assert list(raised.value.runs["profit"]) == [20, 40, 40]


def test_a_tie_and_a_contradiction_allow_for_the_rounding_of_a_large_profit(tmp_path):
    outcomes = {"a": [[outcome(1e12, status="optimal", bound=1e12)]], "b": [[1e12 + 0.5]]}
    findings = findings_for(tmp_path, street(), outcomes)
    assert (findings.contradictions, list(findings.runs["gap"])) == ([], [0, 0])
    assert findings_for(tmp_path, street(), outcomes | {"b": [[1e12 + 5]]}).contradictions


def empty(**fields):
    return outcome(0.0, served=0, vehicles=0, **fields)


@pytest.mark.parametrize(
    ("run", "other", "has_plan"),
    [
        (empty(seconds=10), 40, False),
        (empty(seconds=10), outcome(), False),
        (empty(seconds=10), -5, False),
        (empty(message="the time limit is too short to build the model"), 40, False),
        (empty(seconds=10, bound=50), outcome(), False),
        # It finished, or searched, and chose to serve nobody.
        (empty(), 40, True),
        (empty(seconds=10, iterations=900), 40, True),
        # Nothing is better than serving nobody.
        (empty(seconds=10, status="optimal", bound=0), outcome(), True),
        (empty(seconds=10), outcome(bound=0), True),
        (empty(seconds=10), empty(seconds=10, iterations=900), True),
    ],
)
def test_a_run_cut_off_with_the_empty_plan_has_no_plan(tmp_path, run, other, has_plan):
    row = findings_for(tmp_path, street(), {"a": [[run]], "b": [[other]]}).runs.iloc[0]
    assert row["valid"] == (row["profit"] == 0) == (row["status"] != "unknown") == has_plan


def test_an_unfinished_campaign_ranks_on_the_instances_that_all_have_met(tmp_path):
    findings = findings_for(tmp_path, STREETS[:2], {"a": [[90], [50]], "b": [[100]]})
    assert findings.missing == 1
    assert dict(findings.summary["gap"]) == pytest.approx({"b": 0, "a": 0.1})


@pytest.mark.parametrize(
    ("profit", "best", "bound", "record", "ends"),
    [
        (60, 80, 120, None, (0.25, 0.5)),
        (60, 80, 120, (100, False), (0.4, 0.5)),
        (60, 80, 120, (70, False), (0.25, 0.5)),
        (60, 80, 120, (100, True), (0.4, 0.4)),
        (60, 80, 80, None, (0.25, 0.25)),
        (60, 80, None, None, (0.25, math.nan)),
        (None, 80, 120, None, (1, 1)),
        (-120, -100, -80, None, (0.2, 0.5)),
        (-40, 80, 160, None, (1.25, 1.5)),
        (-120, -100, 50, None, (0.2, math.nan)),
    ],
)
def test_the_gap_range_runs_from_the_best_plan_to_the_bound(
    tmp_path, on_record, profit, best, bound, record, ends
):
    if record:
        on_record(record[0], proven=record[1])
    runs = {"a": [[profit]], "b": [[outcome(best, bound=bound)]]}
    row = findings_for(tmp_path, STREETS[0], runs).runs.iloc[0]
    assert (row["gap_low"], row["gap_high"]) == pytest.approx(ends, nan_ok=True)
