"""Programs and files made for release 01a6aaf keep working. It wrote the folder 01a6aaf."""

import json
import shutil
from pathlib import Path

import pandas as pd

from ridebench.benchmarks import report
from ridebench.instances import read
from ridebench.models import check, read_solution
from tests.released.surface import surface

RELEASE = Path(__file__).parent / "01a6aaf"
RELEASED, TODAY = json.loads((RELEASE / "surface.json").read_text()), surface()


def test_every_name_takes_the_arguments_that_it_took():
    for name, old in RELEASED["names"].items():
        new = TODAY["names"][name]
        if old is not None:
            old_order, new_order = (
                [a.partition("=")[0] for a in each if a[0] != "*"] for each in (old, new)
            )
            assert new_order[: len(old_order)] == old_order, name
            assert all(_is_kept(argument, new) for argument in old), name
            assert all("=" in argument or argument in old for argument in new), name


def _is_kept(argument, arguments):
    """With its default; one that had none may gain one, and None may stand for the old one."""
    same = argument, f"{argument.partition('=')[0]}=None"
    return any(each in same or each.startswith(f"{argument}=") for each in arguments)


def test_every_command_takes_the_flags_that_it_took():
    for command, flags in RELEASED["commands"].items():
        today = TODAY["commands"][command]
        assert flags.keys() <= today.keys(), command
        assert all(flags.get(flag) for flag, is_required in today.items() if is_required), command


def test_every_solver_has_the_parameters_that_it_had():
    for solver, parameters in RELEASED["solvers"].items():
        assert parameters.items() <= TODAY["solvers"][solver].items(), solver


def test_a_result_folder_reports_whole(tmp_path):
    folder = shutil.copytree(RELEASE / "results", tmp_path / "results")
    before = pd.read_csv(folder / "runs.csv")
    report(folder)
    after = pd.read_csv(folder / "runs.csv")
    pd.testing.assert_frame_equal(after[before.columns], before)
    assert all(solver in (folder / "report.html").read_text() for solver in before["solver"])


def test_a_solution_keeps_its_profit():
    instance, file = read("paper"), RELEASE / "paper.solution.json"
    profit = check(instance, read_solution(file, instance)).profit
    assert profit == json.loads(file.read_text())["profit"]
