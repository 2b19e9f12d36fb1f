"""`validate` and its command, through the worker processes."""

import shutil

import pytest

from ridebench.benchmarks import validate
from ridebench.benchmarks.validation.rules import RULES
from ridebench.instances import read
from ridebench.models import check, read_solution
from tests.support.brute_force import best_profit
from tests.support.command import run

from .. import user_solvers
from . import failing


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("validate")


@pytest.fixture(scope="module")
def careless(folder):
    return validate(failing.careless, out=folder)


def test_each_fault_has_its_row_and_its_instance(careless, folder):
    assert not careless
    assert {path.name for path in folder.glob("*.json")} == {
        "capacity.json",
        "crash.json",
        "crash-2.json",
    }
    assert (careless["capacity"].equation, careless["capacity"].outcome) == ("(12)", "broken")
    assert careless["ride limit"].outcome == "crashed"
    assert careless["crash"].note == "ZeroDivisionError: no time"
    assert "in careless" in (folder / "crash.log").read_text()
    assert careless["crash 2"].note == "the process exited with code 3"
    assert careless["fixed cost"].file == folder / "short" / "fixed-cost.json"


def test_the_files_show_the_fault_again(careless, folder):
    instance = read(careless["capacity"].file)
    found, best = (
        read_solution(folder / "plans" / f"capacity.{who}.json", instance)
        for who in ("solver", "optimal")
    )
    assert [request.seats for request in instance.requests] == [5]
    assert found == failing.careless(instance, 1, 0)
    assert [each.constraint for each in check(instance, found).violations] == ["(12)"]
    assert check(instance, best).profit == best_profit(instance)
    assert (folder / "capacity.png").read_bytes().startswith(b"\x89PNG")


def test_a_failed_assertion_shows_the_table(careless):
    with pytest.raises(AssertionError, match=r"(?s)careless fails: \(12\) capacity, .*respected"):
        careless.assert_passed()


def test_a_mended_solver_passes_and_leaves_only_the_users_files(careless, folder, tmp_path, capsys):
    out = shutil.copytree(folder, tmp_path / "out")
    shutil.copy(out / "capacity.json", out / "kept.json")
    (out / "notes.json").write_text("[]")
    ran = run(capsys, "validate", "--solver", f"{failing.__name__}:careful", "--out", out)
    assert ran.code == 0
    counts, _, last = ran.out.splitlines()
    assert counts == f"rules: {len(RULES) + 1} respected"
    assert last.endswith("careful passes")
    assert {path.name for path in out.rglob("*.*")} == {"kept.json", "notes.json"}


@pytest.mark.parametrize("flags", [[], ["--verbose"]])
@pytest.mark.usefixtures("unrendered")
def test_the_last_line_points_to_the_rows_that_need_attention(flags, tmp_path, capsys):
    solver = f"{failing.__name__}:free_idling"
    ran = run(capsys, "validate", "--solver", solver, "--out", tmp_path, *flags)
    lines = ran.out.splitlines()
    assert ran.code == 0
    assert lines[-1] == f"{solver} passes, but falls short on (1) idling cost, and declines groups"
    assert all(rule.name in ran.out for rule in RULES) == bool(flags)
    assert ("other rules: " in ran.out and len(lines) < 20) != bool(flags)


def test_a_solver_with_iterations_is_validated():
    validation = validate(f"{user_solvers.__name__}:idle")
    assert validation["crash"].outcome == "none"
    assert validation["ride limit"].outcome == "unsupported"
    assert validation.summary().count("  from ") == 4 < str(validation).count("  from ")


@pytest.mark.usefixtures("unrendered")
def test_a_solver_that_always_hangs_is_given_up(tmp_path, capsys):
    options = "--grace", 0.1, "--out", tmp_path
    ran = run(capsys, "validate", "--solver", f"{failing.__name__}:stuck", *options)
    assert ran.code == 1
    assert "not run" in ran.out
    assert len(read(tmp_path / "hang.json").requests) == 1


# `pytest --benchmark` validates hga and the published fitness too.
@pytest.mark.parametrize(
    "solver", [pytest.param("hga:iterations=300", marks=pytest.mark.slow), "exact", "milp"]
)
def test_our_solvers_respect_every_rule(solver):
    validation = validate(solver, time_limit=20, grace=120)
    validation.assert_passed(optimal=solver != "hga:iterations=300")
    assert {row.outcome for row in validation.rows if row.equation} == {"respected"}


@pytest.mark.slow
def test_the_published_fitness_breaks_the_windows():
    validation = validate("ga:fitness=length,population=20,iterations=5")
    assert validation["time windows"].outcome == "broken"


def test_the_profit_fitness_breaks_nothing():
    weak = validate("ga:population=20,iterations=5")
    weak.assert_passed()
    with pytest.raises(AssertionError, match="short"):
        weak.assert_passed(optimal=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--solver", "hgaa"], "did you mean 'hga'"),
        (["--solver", "ga", "--time-limit", 0], "--time-limit"),
        (["--solver", "ga", "--seed", -1], "--seed"),
        (["--solver", "ga", "--out", __file__], "cannot be written"),
    ],
)
def test_bad_input_is_refused_before_any_run(options, message, capsys):
    ran = run(capsys, "validate", *options)
    assert ran.code == 2
    assert message in ran.err
