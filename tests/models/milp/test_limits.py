"""Time limits, Ctrl-C, starting plans, memory and bad arguments."""

import itertools
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from ridebench.instances import InputError, generate, read
from ridebench.models import check, solve_milp, write_lp
from ridebench.models.milp import limits
from ridebench.models.milp.building import build_model
from ridebench.models.milp.columns import Columns
from ridebench.models.milp.limits import _estimate_arcs
from ridebench.models.milp.variables import VehicleModel
from ridebench.models.runtime.highs.engine import from_pulp, run_highs
from ridebench.models.runtime.highs.mip import solve_mip, solve_relaxation
from ridebench.models.runtime.run import Run
from tests.models.milp.forms import FORMS
from tests.models.seeds import with_stride
from tests.support.brute_force import best_plan, best_profit
from tests.support.data import expected_optima
from tests.support.interrupts import ctrl_c_when
from tests.support.lines import plan
from tests.support.tiny import tiny_instance


def pretend_memory(monkeypatch, in_use):
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=in_use()))


def test_a_time_out_is_not_called_optimal():
    result = solve_milp(read("paper-fast"), time_limit=0.5, tighten=False)
    assert result.status == "feasible"
    assert "time limit" in result.message
    assert result.bound is None or result.bound >= expected_optima()["paper-fast"]


def test_no_plan_in_time_is_not_called_infeasible():
    assert solve_milp(read("paper-untimed"), time_limit=0).status == "unknown"


def test_the_starting_plan_survives_a_time_out():
    instance, start = read("paper"), plan("2+ 2-")
    result = solve_milp(instance, start=start, time_limit=0)
    assert (result.status, result.profit) == ("feasible", check(instance, start).profit)


@pytest.mark.parametrize("form", ["events", "riders", "vehicles"])
@with_stride
def test_a_plan_is_a_solution_of_the_tightened_model(form, stride):
    """A start that is not would be dropped in silence."""
    for instance in map(tiny_instance, range(0, 60, stride)):
        if (best := best_plan(instance)) is not None:
            with FORMS[form]():
                model = build_model(instance, tighten=True, for_highs=True)
            highs, columns = from_pulp(model.problem), Columns(model)
            values = columns.values(best)
            for integer in [*model.x.values(), *model.s]:
                column = columns.position[integer.name]
                highs.changeColBounds(column, values[column], values[column])
            run_highs(highs, 60)
            assert highs.getInfo().primal_solution_status
            found = columns.plan(np.array(highs.getSolution().col_value))
            assert check(instance, found).profit == pytest.approx(best_profit(instance), abs=1e-5)


@pytest.mark.parametrize("moment", ["profit", "bound"])
def test_ctrl_c_keeps_the_best_plan(moment):
    """The first profit comes before the model is built, and the first bound from inside HiGHS."""
    with ctrl_c_when(lambda point: getattr(point, moment) is not None) as press:
        result = solve_milp(generate(20, 4), on_progress=press, time_limit=60)
    assert (result.status, result.interrupted, result.message) == ("feasible", True, "interrupted")


@pytest.mark.parametrize("moment", ["profit", "bound"])
def test_a_solve_that_fills_its_memory_returns_its_plan(monkeypatch, moment):
    """While it builds the model, and while it searches."""
    in_use = [0]

    def fill(point):
        if getattr(point, moment):
            in_use.append(2**31)

    pretend_memory(monkeypatch, lambda: in_use[-1])
    monkeypatch.setattr(limits, "_SECONDS_BETWEEN_READINGS", 0)
    result = solve_milp(generate(20, 4), on_progress=fill, memory_gb=1)
    assert result.status == "feasible"
    assert result.message == "stopped short of the memory cap of 1 GB set by memory_gb"
    assert result.profit > 0


def test_an_lp_file_that_fills_the_memory_is_refused(monkeypatch, tmp_path):
    readings = itertools.chain([0, 0], itertools.repeat(2**31))
    pretend_memory(monkeypatch, lambda: next(readings))
    with pytest.raises(InputError, match="too large for milp: stopped short of the memory cap"):
        write_lp(read("paper"), tmp_path / "model.lp", memory_gb=1)


def test_less_memory_gets_a_smaller_form(monkeypatch):
    pretend_memory(monkeypatch, lambda: 0)
    ample, less, least = (
        build_model(read("paper-fast"), tighten=True, limits=limits.Limits(memory_gb))
        for memory_gb in (1, 0.05, 0.01)
    )
    assert ample.layers[0].y
    assert less.layers[0].f
    assert isinstance(least, VehicleModel)


def test_a_relaxation_that_was_stopped_does_not_stop_the_search():
    instance = read("paper")
    highs = from_pulp(build_model(instance, tighten=True).problem)
    assert solve_relaxation(highs, 60, 1, should_stop=lambda: True) is None
    deaf = {"on_solution": id, "on_bound": id, "should_stop": bool}
    assert solve_mip(highs, Run(instance, "test"), start=None, threads=1, **deaf).finished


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
    with FORMS["vehicles"]():
        arcs = len(build_model(instance, tighten=True).x)
    assert _estimate_arcs(instance, tighten=True) == pytest.approx(arcs, rel=0.3)


def test_the_sample_for_that_estimate_may_lack_a_group_that_is_cleaned_after():
    first, second, *rest = (instance := generate(60, 2)).requests
    requests = [first, replace(second, group="ill"), *rest]
    instance = replace(instance, requests=requests, cleaning={"ill": 5})
    assert solve_milp(instance, time_limit=0).profit > 0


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
