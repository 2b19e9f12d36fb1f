import subprocess
import sys
from functools import partial

import pytest

from ridebench.benchmarks import compare
from ridebench.benchmarks.solvers.registry import find_solver
from ridebench.heuristics import solve_ga, solve_hga
from ridebench.instances import InputError, read
from ridebench.models import solve_exact, solve_milp

from .. import user_solvers as mine

MINE = mine.__name__


def test_a_name_carries_parameters_and_settings_to_the_solver():
    solver = find_solver("ga: population=20, mutation=0.5,iterations=7")
    result = solver.solve(read("paper"), seed=4, iterations=99)
    direct = solve_ga(read("paper"), population=20, mutation=0.5, iterations=7, seed=4)
    assert result.solver == "ga:population=20,mutation=0.5,iterations=7"
    assert (result.solution, result.iterations) == (direct.solution, 7)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("gaa", "did you mean 'ga'"),
        ("ga:populaton=5", "did you mean 'population'"),
        ("ga:population=1", "solver ga: population: expected a whole number"),
        ("ga:population", "expected solver options"),
        ("ga:mutation=0,mutation=1", "given twice"),
        ("ga:time_limit=-1", "time_limit: expected a number that is not negative"),
        ("milp:iterations=5", "iterations: this solver does not take it"),
        ("pyvrp:neighbors=2", "did you mean 'neighbours'"),
        ("pyvrp:history=0", "history: expected a whole number of at least 1"),
        ("ortools:metaheuristic=tabu_serch", "did you mean 'tabu_search'"),
        ("vroom:exploration=6", "from 0 to 5"),
        ("commiv:minimise_fleet=2", "true or false"),
        ("no_such_module:solve", "cannot import no_such_module"),
        ("no_such_file.py:solve", "no such file"),
        (f"{MINE}:srve", "did you mean 'serve'"),
        (f"{MINE}:serve:rider=A", "did you mean 'riders'"),
        (f"{MINE}:serving", r"expected serving\(instance, time_limit, seed\)"),
    ],
)
def test_a_bad_name_says_what_is_wrong(spec, message):
    with pytest.raises(InputError, match=message):
        find_solver(spec)


@pytest.mark.parametrize(
    ("spec", "status", "profit"),
    [
        ("serve:riders=A", "feasible", 20),
        ("improve", "feasible", 40),
        ("overload", "invalid", None),
        ("prove", "optimal", 40),
        # It calls itself optimal, but its bound does not say so.
        ("prove:bound=50", "feasible", 40),
    ],
)
def test_the_checker_and_not_the_user_decides_status_and_profit(spec, status, profit):
    result = find_solver(f"{MINE}:{spec}").solve(mine.street())
    assert (result.status, result.profit) == (status, profit)


def test_only_reported_improvements_enter_the_trace():
    seen = []
    find_solver(mine.improve).solve(mine.street(), on_progress=seen.append)
    assert [point.profit for point in seen] == [10, 40]


def test_limit_and_seed_arrive_under_any_names():
    seen = []
    for function in (
        lambda problem, seconds, number: seen.append((seconds, number)),
        lambda problem, *, seed, time_limit: seen.append((time_limit, seed)),
        lambda problem, **given: seen.append((given["time_limit"], given["seed"])),
    ):
        assert find_solver(function).solve(mine.street(), time_limit=2, seed=7).status == "unknown"
    assert seen == [(2, 7)] * 3


def test_an_answer_that_is_no_plan_is_refused():
    with pytest.raises(InputError, match="to return a Solution"):
        find_solver(lambda instance, time_limit, seed: [[1, 2]]).solve(mine.street())


def test_our_own_functions_run_as_functions():
    def relay(instance, **given):
        return solve_milp(instance, **given)

    def strict(instance, **given):
        return mine.prove(instance, **given)

    def renamed(instance, seconds, number, **others):
        return mine.serve(instance, seconds, number, **others)

    uncut = {"name": partial(solve_exact, cuts=False), "label": "uncut"}
    functions = [solve_exact, solve_milp, uncut, solve_hga, solve_ga]
    runs = compare(mine.street(), [*functions, relay, strict, renamed], seeds=2, iterations=50)
    assert list(runs["profit"]) == [40] * (3 + 5 * 2)
    assert list(runs["status"][:3]) == ["optimal"] * 3


def test_one_of_our_functions_has_its_parameters_checked_beforehand():
    with pytest.raises(InputError, match="did you mean 'population'"):
        find_solver("ridebench.heuristics:solve_ga:populaton=5")


def test_the_registry_and_the_commands_load_no_heavy_library():
    code = (
        "import sys, ridebench.benchmarks.solvers, ridebench.cli.compare, ridebench.cli.report;"
        "print(*{'pandas', 'matplotlib', 'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
