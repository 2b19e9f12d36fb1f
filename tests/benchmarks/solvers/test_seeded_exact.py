"""`exact` with its start from `hga`."""

import pytest

from ridebench.benchmarks.solvers.registry import find_solver
from ridebench.instances import generate
from tests.support.data import expected_optima, read_case
from tests.support.interrupts import ctrl_c_when


@pytest.mark.parametrize(("case", "optimum"), expected_optima().items())
def test_cases(case, optimum):
    result = find_solver("exact").solve(read_case(case))
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.profit == pytest.approx(optimum, abs=1e-4)


def test_ctrl_c_during_the_heuristic_keeps_its_plan():
    with ctrl_c_when(lambda point: point.profit > 0) as on_progress:
        result = find_solver("exact").solve(generate(100, 14), on_progress=on_progress)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.profit < result.bound
