import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.solvers.registry import BUILT_IN
from ridebench.instances import InputError, generate, import_trips, write
from ridebench.instances.datasets import catalog

from .user_solvers import prove, serve, street

MANUAL = Path(__file__).parents[2] / "docs" / "compare.md"


def labels(campaign):
    return [entrant.label for entrant in campaign.entrants]


def keys(instance=None, solver="ga", **settings):
    campaign = plan_campaign(instance or street(), solvers=solver, **{"seeds": 1, **settings})
    return {job.key for job in campaign.jobs}


def test_a_solver_without_a_seed_runs_once():
    campaign = plan_campaign("paper", solvers=["milp", prove, "ga"], seeds=3)
    runs = [(job.entrant.label, job.seed) for job in campaign.jobs]
    assert runs == [("milp", 0), ("prove", 0), ("ga", 0), ("ga", 1), ("ga", 2)]


def test_a_sweep_varies_the_solvers_that_leave_the_parameter_open():
    solvers = ["milp", "ga", "ga:population=8"]
    campaign = plan_campaign("paper", solvers=solvers, sweep={"population": [4, 6]})
    assert labels(campaign) == ["milp", "ga:population=4", "ga:population=6", "ga:population=8"]


def test_limits_come_from_the_solver_then_the_campaign_then_the_default():
    campaign = plan_campaign("paper", solvers=["ga", "ga:time_limit=2", "milp"], iterations=9)
    limits = [(entrant.time_limit, entrant.iterations) for entrant in campaign.entrants]
    assert limits == [(None, 9), (2, 9), (10, None)]


def test_the_default_grace_lets_a_peer_take_63_seconds_on_a_limit_of_10():
    assert plan_campaign("paper", solvers=serve).settings.deadline(10) > 63
    assert plan_campaign("paper", solvers=serve, grace=2).settings.deadline(10) == 12


def test_a_run_is_the_same_only_if_the_same_would_be_run():
    assert keys() == keys(street("renamed")) == keys(solver="ga:population=200")
    assert keys() == keys(solver={"name": "ga", "label": "x"}, time_limit=10, reference="bound")
    changed = [
        keys(street(fare=3.01)),
        keys(solver="ga:population=201"),
        keys(time_limit=11),
        keys(iterations=500),
        keys(solver="milp"),
        keys(solver="milp", threads=2),
    ]
    assert len(keys().union(*changed)) == len(changed) + 1


def test_a_missing_peer_is_named_before_anything_runs(monkeypatch):
    monkeypatch.setitem(BUILT_IN, "pyvrp", replace(BUILT_IN["pyvrp"], library="not-installed"))
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    with pytest.raises(InputError, match="pip install"):
        plan_campaign("paper", solvers="pyvrp")


def test_instances_that_share_a_name_are_told_apart_and_repeats_dropped():
    campaign = plan_campaign([street(), street(), street(fare=4)], solvers=serve)
    first, second = (problem.name for problem in campaign.problems)
    assert first != second
    assert first.startswith("street-")


def test_the_manuals_campaign_file_resolves_paths_from_its_own_folder(tmp_path):
    for fare, name in enumerate(["cities/oslo", "li-lim/lc101", "li-lim/lc102", "li-lim/lr201"]):
        write(street(Path(name).name, fare), tmp_path / f"{name}.json")
    file = tmp_path / "study.toml"
    file.write_text(re.search(r"```toml\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1])

    campaign = plan_campaign(file, seeds=2)

    generated = [f"generated-{size}-8-{seed}" for size in (20, 50) for seed in range(3)]
    names = [problem.name for problem in campaign.problems]
    assert names == ["paper", "oslo", "lc101", "lr201", *generated]
    assert campaign.problems[-1].instance == generate(50, 8, 2)
    assert [(e.label, e.seeds, e.time_limit, e.threads, e.ranked) for e in campaign.entrants] == [
        ("ga:fitness=length", 2, 10, 1, True),
        ("ga:population=100", 2, 10, 1, True),
        ("ga:population=200", 2, 10, 1, True),
        ("hga 1 s", 10, 1, 2, True),
        ("exact:time_limit=60", 1, 60, 1, False),
    ]
    assert campaign.settings.out == tmp_path / "out" / "study"


def test_other_generator_arguments_enter_the_name():
    source = {"generate": {"requests": 4, "vehicles": 2, "window": [5, 15]}}
    _, wide = plan_campaign(source, solvers=serve).problems
    assert wide.instance == replace(generate(4, 2, window=15), name="generated-4-2-0-window=15")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instances = [", "bad.toml: broken TOML"),
        ("solvers = ['ga']", "bad.toml: instances: is missing"),
        ("format = 2\nnews = 1", "needs a newer ridebench"),
        ("instances = 'paper'\ntimelimit = 1", "did you mean 'time_limit'"),
        ("instances = 'paper'\nseeds = 0", "bad.toml: seeds: expected a whole number"),
        ("instances = []", "at least one instance"),
        ("instances = [7]", "expected an instance, a path or a name"),
        ("instances = ['gone.json']", "bad.toml: instances: gone.json: no such file"),
        ("instances = ['*.txt']", "no file or named instance matches"),
        ("instances = [{generate = {kind = 'bus'}}]", "generate.kind: 'bus' is not known"),
        ("instances = 'paper'\nsolvers = [{label = 'x'}]", "name: is missing"),
        ("instances = 'paper'\nsolvers = [{name = 'ga', population = []}]", "at least one value"),
        ("instances = 'paper'\nsolvers = [{name = 'ga', ranked = false}]", "one solver to rank"),
        ("instances = 'paper'\nsolvers = ['ga', {name = 'milp', label = 'ga'}]", "two different"),
        ("instances = 'paper'\nsolvers = 'milp'\nsweep.population = [2]", "left to vary"),
        ("instances = 'paper'\njobs = 2\nscheduler = 'x'", "does not go with a scheduler"),
    ],
)
def test_a_bad_campaign_file_names_the_cause(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        plan_campaign(tmp_path / "bad.toml")


@pytest.mark.parametrize(
    ("content", "message"), [({"format": 2}, "newer ridebench"), ({"votes": 3}, "unknown key")]
)
def test_a_newer_or_foreign_folder_is_left_untouched(tmp_path, content, message):
    (tmp_path / "campaign.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        Store(tmp_path).begin(plan_campaign("paper", solvers=serve))
    assert [json.loads(file.read_text()) for file in tmp_path.iterdir()] == [content]


def planned_names(*instances):
    return [problem.name for problem in plan_campaign(instances, solvers=["hga"]).problems]


def test_kinds_are_swept_and_the_set_is_matched_by_patterns():
    recipe = {"generate": {"kind": ["thin", "city"], "requests": 9}}
    assert planned_names(recipe, "sh*-small") == [
        *("thin-9-2-0", "generated-9-2-0", "shuttle-small", "shifts-small")
    ]


def test_a_recipe_imports_the_downloaded_trips_or_says_how_to_get_them(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDEBENCH_DATA", str(tmp_path))
    file = tmp_path / "study.toml"
    file.write_text(
        "instances = [{ import = { from = 08:00:00, to = '08:30', sample = 5, vehicles = 2, "
        "max_wait = [5, 8], seeds = 2 } }]"
    )
    with pytest.raises(InputError, match="run 'ridebench download nyc-trips'"):
        plan_campaign(file)
    rows = [f"2014-12-21 08:{at:02}:00,-73.99,40.7{at:02},-73.95,40.78" for at in range(60)]
    trips = catalog.files_named("nyc-trips")[0].cached
    trips.parent.mkdir()
    trips.write_text("\n".join(["time,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat", *rows]))
    problems = {problem.name: problem.instance for problem in plan_campaign(file).problems}
    options = {"since": "08:00", "until": "08:30", "sample": 5, "vehicles": 2, "max_wait": 8}
    assert len(problems) == 4
    direct = import_trips(trips, seed=1, **options).instance
    assert problems["nyc-trips-5-2-1-max_wait=8"].requests == direct.requests


def test_a_result_folder_holds_no_notes(tmp_path):
    day = generate(2, 1)
    day = replace(day, requests=[replace(each, notes={"Name": "Ann Lee"}) for each in day.requests])
    Store(tmp_path).begin(plan_campaign(day, solvers=serve))
    (stored,) = tmp_path.glob("instances/*.json")
    assert "Ann Lee" not in stored.read_text()
