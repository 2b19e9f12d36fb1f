"""What a second campaign in one folder makes again, what it says, and what it keeps."""

import json
import sys

import pytest

from ridebench.benchmarks import report
from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.running import run_campaign
from ridebench.benchmarks.statistics import measure
from ridebench.instances import InputError

from . import user_solvers as mine
from .stored import findings_for
from .user_solvers import starts, street

SOLVER = """
from tests.benchmarks.user_solvers import serving
def solve(instance, time_limit, seed):
    {}
    return serving(ops.RIDERS)
"""


def profits(folder, solvers=None, instance=None, fresh=False, **settings):
    if solvers:
        campaign = plan_campaign(instance or street(), solvers=solvers, **{"seeds": 1, **settings})
        run_campaign(campaign, folder, fresh=fresh)
    return list(measure(Store(folder)).runs["profit"])


@pytest.mark.parametrize(
    "statement", ["import my_ops as ops", "ops = __import__('_'.join(['my', 'ops']))"]
)
def test_an_edit_to_an_imported_module_gives_new_runs(tmp_path, monkeypatch, capsys, statement):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "my_solver", None)
    del sys.modules["my_solver"]
    (tmp_path / "my_solver.py").write_text(SOLVER.format(statement))
    out, solvers = tmp_path / "out", ["my_solver:solve", mine.serve]

    (tmp_path / "my_ops.py").write_text("RIDERS = 'B'")
    assert profits(out, solvers) == profits(out, solvers) == [10, 40]
    assert capsys.readouterr().err == "ridebench: 2 runs are stored already, 0 to go\n"

    (tmp_path / "my_ops.py").write_text("RIDERS = ['A']")
    assert profits(out, solvers) == [20, 40]
    why, _, rest = capsys.readouterr().err.splitlines()
    assert why.startswith("ridebench: my_solver:solve: making 1 run again: ")
    assert why.endswith("my_ops.py changed")
    assert rest.endswith("1 to go")
    assert profits(out / "earlier" / "1") == [10, 40]


def test_fresh_makes_every_run_again_and_keeps_the_old_ones(tmp_path, capsys):
    solver = {"name": mine.gated, "folder": str(tmp_path)}
    profits(tmp_path, solver, seeds=2)
    old = {file.name: file.read_bytes() for file in (tmp_path / "runs").iterdir()}
    profits(tmp_path, solver, fresh=True, seeds=2)
    assert [seed for seed, *_ in starts(tmp_path)] == [0, 1, 0, 1]
    assert "making 2 runs again: fresh" in capsys.readouterr().err
    assert {f.name: f.read_bytes() for f in (tmp_path / "earlier/1/runs").iterdir()} == old


def test_another_limit_or_instance_is_named_and_a_new_seed_is_not(tmp_path, capsys):
    profits(tmp_path, mine.serve)
    profits(tmp_path, mine.serve, street(fare=4), time_limit=3, seeds=2)
    why = "making 1 run again: the instance changed; time_limit went from 10.0 to 3.0"
    assert why in capsys.readouterr().err


def test_a_run_whose_code_is_not_on_record_is_kept_but_not_reused(tmp_path, capsys):
    findings_for(tmp_path, [street()], {"A": [[7.0]]})
    (file,) = (tmp_path / "runs").iterdir()
    run = json.loads(file.read_text())
    del run["setup"]["code"]
    file.with_stem("released").write_text(json.dumps(run))
    file.unlink()
    manifest = tmp_path / "campaign.json"
    manifest.write_text(manifest.read_text().replace(file.stem, "released"))

    assert profits(tmp_path, {"name": mine.serve, "riders": "A"}) == [20]
    assert "no record of the code" in capsys.readouterr().err
    assert profits(tmp_path / "earlier" / "1") == [7]


@pytest.mark.parametrize(
    ("locked", "method", "action"),
    [("runs.csv", "replace", "written"), ("tables/tests.csv", "unlink", "removed")],
)
def test_a_report_file_that_is_open_in_excel_is_named(
    tmp_path, monkeypatch, locked, method, action
):
    findings_for(tmp_path, [street()], {"A": [[7.0]]})
    locked = tmp_path / locked
    locked.parent.mkdir(exist_ok=True)
    locked.touch()
    usual = getattr(type(locked), method)

    def refuse(*paths, **options):
        if locked in paths:
            raise PermissionError(13, "Access is denied")
        return usual(*paths, **options)

    monkeypatch.setattr(type(locked), method, refuse)
    message = f"{locked.name}: cannot be {action}: Access is denied; close it.*The runs are safe"
    with pytest.raises(InputError, match=message):
        report(tmp_path)
    assert not list(tmp_path.rglob("*.part*"))
