"""The commands on other tools' files, and what `solve` says of a plan that serves nobody."""

import json
import shutil

import pandas as pd
import pytest

from tests.support.command import run
from tests.support.data import CASES

DISTANCES = {
    "zero-limits.txt": 40,
    "vrplib-pdptw.vrp": 40,
    "vroom-shipments.json": 180,
    "matrix-null.json": 2,
}


@pytest.mark.parametrize("name", DISTANCES)
def test_solve_and_check(capsys, tmp_path, name):
    file, out = CASES / "formats" / name, tmp_path / "plan.json"
    assert run(capsys, "solve", file, "--solver", "exact", "--out", out).code == 0
    solution = json.loads(out.read_text())
    assert (solution["status"], solution["distance"]) == ("optimal", DISTANCES[name])
    assert run(capsys, "check", file, out).code == 0


@pytest.mark.usefixtures("unrendered")
def test_compare_takes_a_folder_of_them(capsys, tmp_path):
    (folder := tmp_path / "instances").mkdir()
    for name in DISTANCES:
        shutil.copy(CASES / "formats" / name, folder)
    assert run(capsys, "compare", folder, "--solver", "exact", "--out", tmp_path / "out").code == 0
    assert sorted(pd.read_csv(tmp_path / "out/runs.csv")["distance"]) == sorted(DISTANCES.values())


def test_the_empty_plan_after_a_time_out_is_not_called_feasible(capsys):
    outcome = run(capsys, "solve", "paper", "--solver", "exact", "--time-limit", 0)
    assert "no plan that serves anybody: time ran out" in outcome.out
    assert "feasible" not in outcome.out


@pytest.mark.parametrize(
    ("instance", "plan", "profit"),
    [
        ("two-depots.vrp", "numbered-routes.sol", "-12.0000"),
        # A reward of 10,000, less VROOM's cost of 420.
        ("vroom-options.json", "vroom-output.json", "9580.0000"),
    ],
)
def test_check_takes_other_tools_plans(capsys, instance, plan, profit):
    outcome = run(capsys, "check", CASES / "formats" / instance, CASES / "formats" / plan)
    assert outcome.code == 0
    assert profit in outcome.out


def test_groups_that_look_alike_get_one_warning(capsys):
    outcome = run(capsys, "solve", CASES / "formats/group-case.json", "--solver", "exact")
    assert " ".join(outcome.err.split()).count("different groups: 'school' and 'School'") == 1
