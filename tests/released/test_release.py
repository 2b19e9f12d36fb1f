"""Programs and files made for a release keep working.

Each release wrote the folder that is named after it. `documented.txt` lists the paths in its docs.
"""

import json
import pkgutil
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from ridebench.benchmarks import report
from ridebench.instances import read, write
from ridebench.models import check, read_solution
from tests.released.surface import surface

HERE = Path(__file__).parent
TODAY = surface()


@pytest.fixture(params=["01a6aaf", "a483500"])
def release(request):
    return HERE / request.param


@pytest.fixture
def released(release):
    return json.loads((release / "surface.json").read_text())


def test_every_path_in_its_docs_can_be_imported(release):
    for path in (release / "documented.txt").read_text().split():
        assert pkgutil.resolve_name(path) is not None, path


def test_every_name_takes_the_arguments_that_it_took(released):
    for name, old in released["names"].items():
        new = TODAY["names"][name]
        if old is not None:
            old_order, new_order = (
                [a.partition("=")[0] for a in each if a[0] != "*"] for each in (old, new)
            )
            assert new_order[: len(old_order)] == old_order, name
            assert all(_is_kept(argument, new) for argument in old), name
            assert all("=" in argument or argument in old for argument in new), name


def _is_kept(argument, arguments):
    """With its default, or None for that. It may gain a default, and a dataclass more fields."""
    same = argument, f"{argument.partition('=')[0]}=None"
    longer = f"{argument}=", f"{argument.removesuffix(')')}, "
    return any(each in same or each.startswith(longer) for each in arguments)


def test_every_command_takes_the_flags_that_it_took(released):
    for command, flags in released["commands"].items():
        today = TODAY["commands"][command]
        assert flags.keys() <= today.keys(), command
        assert all(flags.get(flag) for flag, is_required in today.items() if is_required), command


def test_every_solver_has_the_parameters_that_it_had(released):
    for solver, parameters in released["solvers"].items():
        assert parameters.items() <= TODAY["solvers"][solver].items(), solver


@pytest.mark.usefixtures("unrendered")
def test_a_result_folder_reports_whole(release, tmp_path):
    folder = shutil.copytree(release / "results", tmp_path / "results")
    before = pd.read_csv(folder / "runs.csv")
    report(folder)
    after = pd.read_csv(folder / "runs.csv")
    pd.testing.assert_frame_equal(after[before.columns], before)
    page = (folder / "report.html").read_text()
    # The page shortens a long label, and says what it leaves out.
    assert all(part in page for label in before["solver"] for part in re.split("[:,]", label))


@pytest.mark.parametrize("file", sorted(HERE.glob("*/*.solution.json")), ids=lambda file: file.name)
def test_a_solution_keeps_its_profit_and_service(file):
    name, stored = file.name.partition(".")[0], json.loads(file.read_text())
    instance = read("paper" if name == "paper" else file.with_name(f"{name}.json"))
    verdict = check(instance, read_solution(file, instance))
    assert verdict.feasible
    assert verdict.profit == stored["profit"]
    for measure, value in stored.get("service", {}).items():
        assert getattr(verdict.service, measure) == pytest.approx(value), measure


@pytest.mark.parametrize("name", ["paratransit.json", "town.json"])
def test_an_instance_loses_nothing_when_it_is_read_and_written(name, tmp_path):
    old, new = HERE / "a483500" / name, tmp_path / name
    write(read(old), new)
    assert json.loads(new.read_text()) == json.loads(old.read_text())
