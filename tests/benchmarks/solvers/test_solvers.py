import csv
import json
import subprocess
import sys
from functools import partial

import pytest

from ridebench.benchmarks import compare
from ridebench.benchmarks.peers import UnsupportedError
from ridebench.benchmarks.solvers.registry import find_solver
from ridebench.heuristics import solve_ga, solve_hga
from ridebench.instances import InputError, generate, read, write
from ridebench.models import solve_exact, solve_milp
from tests.support.command import run
from tests.support.data import expected_optima, read_case
from tests.support.interrupts import ctrl_c_when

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


@pytest.mark.parametrize(("options", "profit"), [("", 40), (":iterations=1", 20)])
@pytest.mark.usefixtures("unrendered")
def test_a_solver_with_iterations_runs_in_every_command(options, profit, tmp_path, capsys):
    write(mine.street(), street := tmp_path / "street.json")
    given = street, "--solver", f"{MINE}:counted{options}", "--out"
    assert run(capsys, "solve", *given, tmp_path / "plan.json").code == 0
    assert json.loads((tmp_path / "plan.json").read_text())["profit"] == profit
    assert run(capsys, "compare", *given, tmp_path / "compare", "--seeds", 1).code == 0
    (row,) = csv.DictReader((tmp_path / "compare/runs.csv").read_text().splitlines())
    assert float(row["profit"]) == profit
    assert run(capsys, "fleet", *given, tmp_path / "fleet", "--sizes", 1).code == 0
    stored = [json.loads(file.read_text()) for file in tmp_path.glob("fleet/runs/*.json")]
    assert {each["profit"] for each in stored} == {profit}


def test_a_setting_that_nobody_gave_leaves_a_default_and_no_limit_is_a_number():
    seen = []

    def with_defaults(instance, seconds, iterations=7, start="cold"):
        seen.append((seconds, iterations, start))

    def ready_for_none(instance, iterations, time_limit=None):
        seen.append((time_limit, iterations))

    for function in (with_defaults, ready_for_none):
        find_solver(function).solve(mine.street(), seed=3)
        find_solver(function).solve(mine.street(), iterations=5)
    assert seen == [(10, 7, "cold"), (1e6, 5, "cold"), (10, None), (None, 5)]


def test_no_limit_can_be_passed_on_to_our_solvers():
    def relay(instance, time_limit, seed, iterations=9):
        return solve_hga(instance, time_limit=time_limit, seed=seed, iterations=iterations)

    instance = generate(30, 4)
    relayed = find_solver(relay).solve(instance, iterations=200)
    assert relayed.solution == solve_hga(instance, iterations=200, seed=0).solution


def test_a_solver_that_declares_its_features_is_refused_the_others():
    for spec in (f"{MINE}:idle", partial(mine.idle)):
        assert find_solver(spec).solve(mine.street()).profit == 0
        with pytest.raises(UnsupportedError, match=r"idle cannot solve .* ride-time limits"):
            find_solver(spec).solve(read_case("ride-limit"))


@pytest.mark.parametrize(
    ("supports", "message"), [(["group"], "did you mean 'groups'"), ("groups", "expected a list")]
)
def test_a_bad_declaration_says_what_is_wrong(supports, message):
    function = partial(mine.serve)
    function.supports = supports
    with pytest.raises(InputError, match=f"solver serve: supports.*{message}"):
        find_solver(function)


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


@pytest.mark.parametrize(("case", "optimum"), expected_optima().items())
def test_exact_with_its_start_from_hga_proves_the_cases(case, optimum):
    result = find_solver("exact").solve(read_case(case))
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.profit == pytest.approx(optimum, abs=1e-4)


def test_ctrl_c_during_the_heuristic_keeps_its_plan():
    with ctrl_c_when(lambda point: point.profit > 0) as on_progress:
        result = find_solver("exact").solve(generate(100, 14), on_progress=on_progress)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.profit < result.bound
