import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from ridebench.benchmarks import compare
from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.running import run_campaign
from ridebench.benchmarks.running.runner import Forecast
from ridebench.benchmarks.statistics import measure
from ridebench.instances import write
from ridebench.instances.formats.json_format import fingerprint
from tests.support.interrupts import heed_ctrl_c

from . import user_solvers as mine
from .user_solvers import starts, street, wait_until

ROOT = Path(__file__).parents[2]


def run(folder, instances, solvers, retry_failed=False, **settings):
    run_campaign(plan_campaign(instances, solvers=solvers, **settings), folder, retry_failed)
    return measure(Store(folder)).runs


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_each_failure_is_a_row_and_the_rest_go_on():
    solvers = [mine.throw, mine.die, mine.leave, mine.decline, mine.overload, mine.serve]
    solvers.insert(3, {"name": mine.dawdle, "label": "hang", "time_limit": 0})
    solvers.append({"name": mine.dawdle, "label": "overrun", "time_limit": 0, "seconds": 0.2})
    with pytest.warns(UserWarning, match="in 1 of 1 run, first on street: ") as warned:
        runs = compare(street(), solvers, seeds=1, grace=2, jobs=2).set_index("solver")

    told = [str(each.message) for each in warned]
    assert [text.split(" in ")[0] for text in told] == [
        *("throw crashed", "die crashed", "leave crashed", "hang hung")
    ]
    assert told[0].endswith("ZeroDivisionError: no riders")
    assert warned[0].filename == __file__
    assert list(runs["status"]) == [
        *("crashed", "crashed", "crashed", "hung", "unsupported", "invalid"),
        *("feasible", "feasible"),
    ]
    causes = [
        "ZeroDivisionError: no riders",
        "signal 9",
        "code 3",
        "within 2 s",
        "straight",
        "(12)",
    ]
    assert all(cause in message for cause, message in zip(causes, runs["message"], strict=False))
    assert list(runs["gap"]) == [1] * 6 + [0, 0]
    assert runs.loc["overrun", "seconds"] >= 0.2


def test_a_stored_run_has_all_that_is_needed_to_repeat_it(tmp_path):
    (key,) = run(tmp_path, street(), mine.improve, seeds=1, time_limit=4)["run"]
    stored = json.loads((tmp_path / "runs" / f"{key}.json").read_text())
    assert (stored["format"], stored["fingerprint"]) == (1, fingerprint(street()))
    assert [stop["request"] for stop in stored["plan"]["routes"][0]["stops"]] == list("AABB")
    assert [profit for _, profit, _ in stored["trace"]] == [10, 40, 40]
    assert stored["setup"]["time_limit"] == 4
    assert sys.version.startswith(stored["versions"]["python"])
    assert stored["machine"]["cores"] == os.cpu_count()


def test_solvers_take_turns_on_each_instance(tmp_path):
    solvers = [
        {"name": mine.gated, "folder": str(tmp_path), "label": str(limit), "time_limit": limit}
        for limit in (5, 6)
    ]
    runs = run(tmp_path, [street(), street("dear", fare=4)], solvers, seeds=2)
    assert [seed for seed, *_ in starts(tmp_path)] == [0, 0, 1, 1] * 2
    assert list(runs["seed"]) == [0, 1] * 4


def test_extending_makes_only_the_new_and_the_damaged_runs(tmp_path):
    solver = {"name": mine.gated, "folder": str(tmp_path)}
    first = run(tmp_path, street(), solver, seeds=2)
    (tmp_path / "runs" / f"{first['run'][1]}.json").write_text("")
    with pytest.warns(UserWarning, match="damaged"):
        runs = run(tmp_path, [street(), street("dear", fare=4)], [solver, mine.serve], seeds=3)
    assert [seed for seed, *_ in starts(tmp_path)] == [0, 1, 1, 2, 0, 1, 2]
    assert list(runs["profit"]) == [40] * 6 + [60] * 6


def test_a_crash_is_kept_until_a_retry_is_asked_for(tmp_path):
    solver = {"name": mine.gated, "folder": str(tmp_path / "logs")}
    assert list(run(tmp_path, street(), solver, seeds=1)["status"]) == ["crashed"]
    (tmp_path / "logs").mkdir()
    assert list(run(tmp_path, street(), solver, seeds=1)["status"]) == ["crashed"]
    assert list(run(tmp_path, street(), solver, True, seeds=1)["status"]) == ["feasible"]


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_campaign_keeps_finished_runs_and_resumes(tmp_path, stop, code):
    write(street(), tmp_path / "street.json")
    solver = f"{mine.__name__}:gated:folder={tmp_path},held_seed=2"
    arguments = ["compare", tmp_path / "street.json", "--solver", solver, "--seeds", "4"]
    with subprocess.Popen(
        [sys.executable, "-m", "ridebench.cli", *arguments, "--out", tmp_path],
        cwd=ROOT,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    ) as command:
        wait_until(lambda: len(starts(tmp_path)) == 3)
        os.killpg(command.pid, stop)
    assert command.returncode == code
    assert list(measure(Store(tmp_path)).runs["seed"]) == [0, 1]
    wait_until(lambda: not is_alive(starts(tmp_path)[-1][1]))

    (tmp_path / "open").touch()
    assert list(run(tmp_path, street(), solver, seeds=4)["profit"]) == [40] * 4
    assert [seed for seed, *_ in starts(tmp_path)] == [0, 1, 2, 2, 3]


UNGUARDED = """
from ridebench.benchmarks import compare
from ridebench.models import Solution
print("started")
state = []
def warm_up():
    state.append("warm")
def idle(instance, time_limit, seed):
    assert state == ["warm"]
    return Solution()
print(*compare(["paper"], solvers=[idle], seeds=2, jobs=2)["profit"])
"""


def test_a_script_needs_no_main_guard_and_its_warm_up_comes_first(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed.split() == ["started", "0.0", "0.0"]
    assert [file.name for file in tmp_path.iterdir()] == ["script.py"]


def test_the_manuals_solver_works_and_an_edit_to_it_is_noticed(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "compare.md").read_text()
    source = re.search(r"`greedy.py`:\n\n```python\n(.*?)```", manual, re.DOTALL)[1]
    (tmp_path / "greedy.py").write_text(source)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    runs = run(tmp_path, "paper", "greedy:solve:attempts=50", seeds=2)
    assert list(runs["status"]) == ["feasible"] * 2
    assert runs["profit"].between(1, 571.96).all()
    assert (runs["time_to_best"] < runs["seconds"]).all()

    def first_key():
        return plan_campaign("paper", solvers="greedy.py:solve:attempts=50").jobs[0].key

    assert first_key() == runs["run"][0]
    (tmp_path / "greedy.py").write_text(source + "\nEDITED = True\n")
    assert first_key() != runs["run"][0]


def test_the_time_left_follows_each_solvers_own_runs(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    solvers = [mine.serve, {"name": mine.prove, "time_limit": 60}]
    jobs = plan_campaign(street(), solvers=solvers, seeds=3).jobs
    forecast = Forecast(jobs, processes=2)
    assert forecast.seconds_left() == (3 * 10 + 60) / 2
    forecast.record(jobs[0], 1.0)
    assert forecast.seconds_left() == (2 * 1 + 60) / 2
