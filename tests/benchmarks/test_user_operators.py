"""A user's operator for `ga` in a campaign: naming it, sending it, and noticing an edit."""

import pickle
import sys

import pytest

from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.running import run_campaign
from ridebench.benchmarks.running.dispatch import Packer
from ridebench.benchmarks.solvers import find_solver
from ridebench.benchmarks.statistics import measure
from ridebench.instances import InputError

from .user_solvers import street

QUICK = "ga:population=4,iterations=2,mutation=1"
OPERATORS = """
import numba
@numba.njit
def keep(genes, n, rng):
    return genes{}
def first(fitness, count, rng):
    return [0] * count
"""


@pytest.fixture
def operators(tmp_path, monkeypatch):
    """The file of the module `my_operators`, which is forgotten afterwards."""
    monkeypatch.setattr(sys, "path", [*sys.path])
    (file := tmp_path / "my_operators.py").write_text(OPERATORS.format(""))
    yield file
    sys.modules.pop("my_operators", None)


def test_an_edit_gives_new_runs_of_the_new_code_although_the_old_is_loaded(operators, capsys):
    def runs():
        solver = f"{QUICK},mutation_operator={operators}:keep"
        run_campaign(plan_campaign(street(), solvers=solver, seeds=1), operators.parent)
        return measure(Store(operators.parent)).runs.iloc[0]

    assert runs()["method"] == runs()["method"] == "fitness profit, mutation keep"
    assert "1 run is stored already, 0 to go" in capsys.readouterr().err
    operators.write_text(OPERATORS.format("[::-1]"))
    edited = runs()
    assert "making 1 run again: my_operators.py changed" in capsys.readouterr().err
    assert edited["status"] == "crashed"
    assert "mutation_operator: keep returned a malformed chromosome" in edited["message"]


def test_a_campaign_file_finds_operators_beside_it_also_in_a_sweep(operators):
    (file := operators.with_name("study.toml")).write_text(
        'instances = "paper"\nsolvers = [{ name = "ga", label = "ga" }]\n'
        '[sweep]\nselection = ["rank", "my_operators.py:first"]'
    )
    rank, own = plan_campaign(file).entrants
    assert (rank.label, own.label) == ("ga selection=rank", "ga selection=my_operators.py:first")
    assert own.setup["parameters"]["selection"] == "first()"
    assert "my_operators.py" in own.code.digests.keys() - rank.code.digests.keys()


def test_a_function_from_a_notebook_counts_with_the_values_that_it_uses():
    def entrant(step):
        scope = {"__name__": "__main__", "STEP": step}
        exec("def every(fitness, count, rng): return [STEP] * count", scope)
        return plan_campaign(street(), solvers={"name": "ga", "selection": scope["every"]}).jobs[0]

    assert entrant(1).entrant.label == "ga:selection=every"
    assert entrant(1).key == entrant(1).key != entrant(2).key


def test_another_machine_gets_the_operators_module(operators):
    campaign = plan_campaign(street(), solvers=f"{QUICK},selection={operators}:first")
    packed = Packer(campaign, remote=True).task(campaign.jobs[0]).solver
    operators.unlink()
    del sys.modules["my_operators"]
    assert pickle.loads(packed).solve(street()).method.endswith("selection first")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("mutation_operator={}:kep", "did you mean 'keep'"),
        ("mutation_operator=no_such_file.py:keep", "no such file"),
        ("crossover_operator={}:keep", r"expected a function of \(parent, donor, n, rng\)"),
        ("mutation={}:keep", "an operator goes in mutation_operator"),
    ],
)
def test_a_bad_operator_is_refused_before_any_run(operators, option, message):
    with pytest.raises(InputError, match=message):
        find_solver(f"ga:{option.format(operators)}")
