"""References from earlier folders, the columns for tuning, and the manual's example."""

import re
import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from ridebench.benchmarks import BoundError, compare, plot_convergence, report
from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.statistics import measure
from ridebench.benchmarks.statistics.earlier import with_earlier_runs
from ridebench.heuristics.hga import Parameters
from ridebench.instances import InputError, write
from tests.support.command import run

from . import user_solvers
from .stored import findings_for, outcome
from .user_solvers import prove, serve, serving, street

ROOT = Path(__file__).parents[2]
BUSY = "import time\nwhile time.process_time() < 0.3: pass\nprint(flush=True)\ninput()"


def store_runs(folder, instances, solvers, made, **settings):
    """Each run has the same outcome, and no solver is started."""
    campaign = with_earlier_runs(plan_campaign(instances, solvers=solvers, seeds=1, **settings))
    store = Store(folder)
    store.begin(campaign)
    for job in campaign.jobs:
        store.save(job, made)
    return measure(store)


def test_a_lone_trial_has_its_true_gap_and_its_folder_stands_alone(tmp_path, capsys):
    findings_for(tmp_path / "optima", street("renamed"), {"a": [[outcome(40, bound=40)]]})
    write(street(), tmp_path / "street.json")
    (tmp_path / "trial.toml").write_text(
        'instances = ["street.json"]\nseeds = 1\nreferences_from = "optima"\nout = "trial"\n'
        f'solvers = ["{user_solvers.__name__}:serve:riders=B"]'
    )
    assert "75.00%" in run(capsys, "compare", tmp_path / "trial.toml").out
    findings_for(tmp_path / "weaker", street(), {"a": [[20]]})
    flag = "--references-from", tmp_path / "weaker"
    assert "50.00%" in run(capsys, "compare", tmp_path / "trial.toml", *flag).out
    shutil.rmtree(tmp_path / "weaker")
    (row,) = report(tmp_path / "trial").itertuples()
    assert (row.profit, row.reference, row.reference_kind, row.gap) == (10, 20, "best_found", 0.5)
    assert f"bounds in {tmp_path / 'weaker'}" in (tmp_path / "trial/report.html").read_text()


@pytest.mark.parametrize(
    ("earlier", "now", "preferred", "expected"),
    [
        ([outcome(40, bound=40)], outcome(10), "best_found", (40, "optimum", 0.75)),
        ([outcome(20), outcome(bound=50)], outcome(10), "best_known", (50, "bound", 0.8)),
        ([outcome(20), outcome(bound=50)], outcome(10), "best_found", (20, "best_found", 0.5)),
        ([outcome(20)], outcome(30), "best_known", (20, "best_known", -0.5)),
        ([outcome(20, bound=40)], outcome(40), "best_known", (40, "optimum", 0)),
        ([outcome(40)], outcome(10, bound=40), "best_known", (40, "optimum", 0.75)),
        ([outcome(40)], outcome(), "best_known", (40, "best_found", 1)),
    ],
)
def test_plans_and_bounds_are_pooled_also_through_a_chain_of_folders(
    tmp_path, earlier, now, preferred, expected
):
    folders = [tmp_path / str(number) for number in range(len(earlier))]
    for folder, made in zip(folders, earlier, strict=True):
        store_runs(folder, street(), serve, made)
    store_runs(tmp_path / "link", street(), serve, outcome(1), references_from=folders)
    for source in (folders, tmp_path / "link"):
        settings = {"reference": preferred, "references_from": source}
        (row,) = store_runs(tmp_path / "new", street(), serve, now, **settings).runs.itertuples()
        assert (row.reference, row.reference_kind, row.gap) == expected


def test_an_earlier_proof_is_held_against_new_plans_and_the_reverse(tmp_path):
    store_runs(tmp_path / "false", street(), prove, outcome(20, bound=20))
    with pytest.raises(BoundError, match=r"prove \(seed 0\) in .*false claims the bound 20"):
        compare(street(), serve, seeds=1, references_from=tmp_path / "false")
    wrong = outcome(status="infeasible")
    findings = store_runs(
        tmp_path / "new", street(), prove, wrong, references_from=tmp_path / "false"
    )
    assert re.search("no plan exists, but .* in .*false earns 20", findings.contradictions[0])


def test_an_instance_that_only_shares_a_name_gets_no_reference(tmp_path):
    store_runs(tmp_path, street(), serve, outcome(40))
    with pytest.raises(InputError, match="references_from: found no plan or bound for street in"):
        compare(street(fare=4), serve, references_from=tmp_path)
    with pytest.raises(InputError, match="is not a result folder"):
        compare(street(), serve, references_from=tmp_path / "typo")
    with pytest.warns(UserWarning, match="no plan or bound for other in"):
        findings = store_runs(
            tmp_path, [street(), street("other", 4)], prove, outcome(10), references_from=tmp_path
        )
    assert list(findings.runs["gap"]) == [0.75, 0]


def test_a_parameter_that_anyone_sets_has_a_column_with_everyones_value(tmp_path):
    solvers = [
        "ga:iterations=7",
        {"name": "ga", "label": "tuned", "population": 30, "mutation": 0.5, "evaluations": 90},
        "hga:tail_swaps=false",
        "hga:cooling=2.5",
        {"name": serve, "riders": "=A"},
        {"name": prove, "riders": 3},
    ]
    store_runs(tmp_path, street(), solvers, outcome(0))
    assert report(tmp_path)["cpu_seconds"].isna().all()
    runs = pd.read_csv(tmp_path / "runs.csv", dtype=str, keep_default_na=False)
    columns = runs.filter(like="param_").to_dict("list")
    hga = Parameters()
    assert columns == {
        "param_iterations": ["7", "", "", "", "", ""],
        "param_population": ["200", "30", *[str(hga.population)] * 2, "", ""],
        "param_mutation": ["0.05", "0.5", "", "", "", ""],
        "param_cooling": ["", "", str(hga.cooling), "2.5", "", ""],
        "param_evaluations": ["", "90", "", "", "", ""],
        "param_tail_swaps": ["", "", "False", "True", "", ""],
        "param_riders": ["", "", "", "", "'=A", "3"],
    }
    assert "beam_width" not in (tmp_path / "report.html").read_text()
    assert "beam_width" in (tmp_path / "tables/solvers.csv").read_text()


def test_a_misspelt_sweep_gets_a_hint():
    with pytest.raises(InputError, match=r"left to vary; did you mean 'cooling'\?$"):
        compare(street(), "hga", sweep={"coling": [1, 2]})


def work(instance, time_limit, place):
    """Uses 0.3 s of a processor, unless it sleeps."""

    def spin():
        while time.thread_time() < 0.3:
            pass

    if place == "asleep":
        time.sleep(0.3)
    elif place == "thread":
        (thread := threading.Thread(target=spin)).start()
        thread.join()
    else:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        work.child = subprocess.Popen([sys.executable, "-c", BUSY], **pipes)
        work.child.stdout.readline()
        if place == "ended child":
            work.child.communicate(b"\n")
    return serving("AB")


def test_cpu_seconds_count_threads_and_children_once_and_not_sleep():
    places = ["thread", "ended child", "live child", "asleep"]
    runs = compare(street(), {"name": work, "place": places}, time_limit=60)
    assert list(runs["param_place"]) == places
    assert list(runs["cpu_seconds"]) == pytest.approx([0.35, 0.35, 0.35, 0], abs=0.1)


def test_a_notebooks_plot_has_the_reports_short_labels(tmp_path):
    labels = [f"ga:constraints=repair,iterations=500,population={n}" for n in (10, 20)]
    findings_for(tmp_path, street(), {labels[0]: [[10]], labels[1]: [[20]]})
    (legend,) = plot_convergence(tmp_path).legends
    assert [text.get_text() for text in legend.texts] == ["ga:population=10", "ga:population=20"]


def test_look_alike_groups_are_warned_of_once(tmp_path, capsys):
    a, b = street().requests
    with pytest.warns(UserWarning, match="different groups"):
        odd = replace(street(), requests=[replace(a, group="dog"), replace(b, group="Dogs")])
    write(odd, tmp_path / "odd.json")
    solver = f"{user_solvers.__name__}:prove"
    done = run(capsys, "compare", tmp_path / "odd.json", "--solver", solver, "--out", tmp_path)
    assert done.err.count("different groups") == 1
    with pytest.warns(UserWarning, match="different groups") as caught:
        compare(tmp_path / "odd.json", solver, out=tmp_path)
    assert len(caught) == 1


@pytest.mark.parametrize("trials", [2, pytest.param(20, marks=pytest.mark.slow)])
def test_the_manuals_tuning_example(tmp_path, monkeypatch, capsys, trials):
    manual = (ROOT / "docs" / "compare.md").read_text()
    pattern = r"`tune.py`:\n\n```python\n(.*?)```\n\n```\n(.*?)```"
    source, output = re.search(pattern, manual, re.DOTALL).groups()
    monkeypatch.chdir(tmp_path)
    exec(source.replace("n_trials=20", f"n_trials={trials}"), names := {})
    gaps = [trial.value for trial in names["study"].trials]
    assert len(set(gaps)) > 1
    assert min(gaps) > 0
    runs = pd.read_csv("out/tuned/runs.csv")
    assert set(runs["reference_kind"]) == {"optimum"}
    assert set(runs["instance"]).isdisjoint(pd.read_csv("out/optima/runs.csv")["instance"])
    tuned = runs[runs["solver"] == "tuned"]
    assert set(tuned["param_population"]) == {names["study"].best_params["population"]}
    assert trials < 20 or capsys.readouterr().out.split() == output.split()
