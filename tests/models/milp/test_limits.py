"""Time limits, Ctrl-C, starting plans, memory and bad arguments."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

from ridebench.instances import InputError, generate, read
from ridebench.models import check, solve_milp, write_lp
from ridebench.models.milp.building import build_model
from ridebench.models.milp.columns import Columns
from ridebench.models.milp.size import _estimate_arcs
from ridebench.models.solving.highs.engine import from_pulp, run_highs
from tests.support.brute_force import best_plan, best_profit
from tests.support.data import expected_optima
from tests.support.interrupts import ctrl_c_when
from tests.support.lines import plan
from tests.support.tiny import tiny_instance


def test_a_time_out_is_not_called_optimal():
    result = solve_milp(read("paper-fast"), time_limit=0.5)
    assert result.status == "feasible"
    assert "time limit" in result.message
    assert result.bound is None or result.bound >= expected_optima()["paper-fast"]


def test_no_plan_in_time_is_not_called_infeasible():
    assert solve_milp(read("paper-untimed"), time_limit=0).status == "unknown"


def test_the_starting_plan_survives_a_time_out():
    instance, start = read("paper"), plan("2+ 2-")
    result = solve_milp(instance, start=start, time_limit=0)
    assert (result.status, result.profit) == ("feasible", check(instance, start).profit)


def test_a_plan_is_a_solution_of_the_tightened_model():
    """A start that is not would be dropped in silence."""
    for instance in map(tiny_instance, range(60)):
        if (best := best_plan(instance)) is not None:
            model = build_model(instance, tighten=True, for_highs=True)
            highs, columns = from_pulp(model.problem), Columns(model)
            values = columns.values(best)
            for binary in [*model.x.values(), *model.s, *model.y.values()]:
                column = columns.position[binary.name]
                highs.changeColBounds(column, values[column], values[column])
            run_highs(highs, 60)
            assert highs.getInfo().primal_solution_status
            found = columns.plan(np.array(highs.getSolution().col_value))
            assert check(instance, found).profit == pytest.approx(best_profit(instance), abs=1e-5)


@pytest.mark.parametrize("moment", ["profit", "bound"])
def test_ctrl_c_keeps_the_best_plan(moment):
    """The first profit comes before the model is built, and the first bound from inside HiGHS."""
    with ctrl_c_when(lambda point: getattr(point, moment) is not None) as press:
        result = solve_milp(read("paper-fast"), on_progress=press, time_limit=60)
    assert (result.status, result.interrupted, result.message) == ("feasible", True, "interrupted")


def test_a_search_that_fills_its_memory_returns_its_plan(monkeypatch):
    readings = itertools.count(step=2**30)
    monkeypatch.setattr("ridebench.models.milp.solver._memory_in_use", lambda: next(readings))
    result = solve_milp(read("paper-fast"), time_limit=60, memory_gb=1)
    assert (result.status, result.message) == ("feasible", "stopped at the memory limit")


def test_a_model_too_large_is_refused(tmp_path):
    instance = generate(1000, 100)
    with pytest.raises(InputError, match=r"too large for milp: .* arcs needs .* GB"):
        solve_milp(instance)
    with pytest.raises(InputError, match="too large"):
        write_lp(instance, tmp_path / "model.lp")
    with pytest.raises(InputError, match=r"memory_gb allows 0\.01 GB"):
        solve_milp(generate(50, 8), memory_gb=0.01)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_a_limit_on_address_space_counts():
    script = (
        "import os, resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))\n"
        "os.environ['OPENBLAS_NUM_THREADS'] = '1'\n"
        "from ridebench.instances import generate; from ridebench.models import solve_milp\n"
        "solve_milp(generate(150, 20), time_limit=1)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "too large for milp" in done.stderr


def test_the_estimate_of_size_is_near_the_truth():
    instance = generate(70, 2)
    arcs = len(build_model(instance, tighten=True).x)
    assert _estimate_arcs(instance, tighten=True) == pytest.approx(arcs, rel=0.3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tigthen": False}, "did you mean 'tighten'"),
        ({"tighten": "no"}, "tighten: expected true or false"),
        ({"memory_gb": 0}, "memory_gb: expected a number above 0"),
        ({"threads": 0}, "threads: expected a whole number"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_milp(read("paper"), **arguments)
