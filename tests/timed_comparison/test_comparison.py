"""What ``pytest --benchmark`` runs: a benchmark per instance and solver, and a round per seed."""

import pytest

from .instances import RIDERS_TIME, SMALL

SOLVERS = [
    *("exact", "milp", "hga:time_limit=0.3", "ga", "ga:fitness=length"),
    *(f"ga:constraints={way}" for way in ("penalty", "feasibility_first", "repair")),
]


class HarnessClock:
    """pytest-benchmark's timer. It advances by the seconds that the harness measured for a run.

    Timing the harness from outside would add starting a process and loading the kernels.
    """

    seconds = 0.0

    @classmethod
    def now(cls):
        return cls.seconds

    @classmethod
    def advance(cls, seconds):
        cls.seconds += seconds


@pytest.mark.benchmark(timer=HarnessClock.now)
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("instance", [*SMALL, RIDERS_TIME], ids=lambda instance: instance.name)
def test_solve(benchmark, findings, instance, solver):
    runs = findings.runs.query("instance == @instance.name and solver == @solver")
    measured = iter(runs["seconds"])
    benchmark.group = instance.name
    benchmark.extra_info.update(
        gap=runs["gap"].mean(),
        reference_kind=runs["reference_kind"].iloc[0],
        statuses=list(runs["status"]),
    )
    benchmark.pedantic(lambda: HarnessClock.advance(next(measured)), rounds=len(runs))

    assert findings.cases[instance.name].evidence.contradictions == []
    allowed = {
        "exact": {"optimal"},
        # It may run out of time before its first plan.
        "milp": {"optimal", "feasible", "unknown"},
        # The published fitness ignores the time windows.
        "ga:fitness=length": {"feasible", "invalid"},
        # They keep invalid plans in the population, and need not reach a valid one.
        "ga:constraints=penalty": {"feasible", "unknown", "invalid"},
        "ga:constraints=feasibility_first": {"feasible", "unknown", "invalid"},
    }
    assert set(runs["status"]) <= allowed.get(solver, {"feasible"})
