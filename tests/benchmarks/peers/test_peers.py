import json
import sys
import tomllib
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from ridebench.benchmarks.peers import UnsupportedError
from ridebench.benchmarks.solvers import find_solver
from ridebench.instances import Economics, InputError, Travel, generate, read, write
from ridebench.instances.features import FEATURES, Feature
from tests.support.brute_force import best_profit
from tests.support.command import run
from tests.support.data import SHARED, expected_optima, needs_shared, read_case
from tests.support.interrupts import ctrl_c_when
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance, without
from tests.support.tiny import tiny_instance

PEERS = ["pyvrp", "ortools", "vroom", "commiv"]


def peer(name):
    pytest.importorskip(name)
    return import_module(f"ridebench.benchmarks.peers.{name}")


def as_deliveries(instance):
    """The instance within what every peer expresses: all required, one type, no ride limit."""
    first, travel = replace(instance.vehicles[0], max_duration=None), instance.travel
    return replace(
        instance,
        economics=Economics(fare=instance.economics.fare),
        travel=travel if travel.speed else Travel.matrix(travel.time, travel.time),
        vehicles=[replace(first, id=str(number)) for number in range(1, 4)],
        requests=[replace(each, required=True, max_ride_time=None) for each in instance.requests],
    )


with_sample = pytest.mark.parametrize("sample", [15, pytest.param(None, marks=pytest.mark.slow)])


def optimal_share(name, instances, sample):
    """Of the first `sample` feasible instances that the peer takes. No plan may be invalid."""
    hits = []
    for instance in instances:
        if len(hits) == sample:
            break
        try:
            result = peer(name).solve(instance, time_limit=0.05)
        except UnsupportedError:
            continue
        assert result.status in ("feasible", "unknown"), instance.name
        if (optimum := best_profit(instance)) is not None:
            hits.append(result.profit == pytest.approx(optimum, abs=1e-3))
    assert len(hits) >= 10
    return sum(hits) / len(hits)


# The shares are low because a busy machine may give a peer little of its time.
@pytest.mark.parametrize("name", PEERS)
@with_sample
def test_required_riders_are_mostly_routed_optimally(name, sample):
    instances = map(as_deliveries, map(tiny_instance, range(100, 130)))
    assert optimal_share(name, instances, sample) > 0.5


@pytest.mark.parametrize(("name", "share"), [("pyvrp", 0.5), ("ortools", 0.5), ("vroom", 0.2)])
@with_sample
def test_pooling_is_translated_faithfully(name, share, sample):
    assert optimal_share(name, map(tiny_instance, range(100, 160)), sample) > share


@pytest.mark.parametrize("name", ["pyvrp", "ortools"])
@pytest.mark.parametrize(("fare", "profit"), [(14, 0), (15, 0.5)])
def test_waiting_is_priced_exactly(name, fare, profit):
    """The trip costs 5 to drive, and 19 of waiting at 0.5."""
    instance = on_a_line([car()], [ride("A", 1, 5, (0, 1), (24, 30), fare)], waiting_cost=0.5)
    assert peer(name).solve(instance, time_limit=0.2).profit == profit


@pytest.mark.parametrize("name", PEERS[:3])
def test_a_window_that_closes_before_any_shift_stays_closed(name):
    riders = [ride("A", 0, 5, (3, 7)), ride("B", 0, 2)]
    instance = on_a_line([car(window=(8, None))], riders)
    assert peer(name).solve(instance, time_limit=0.2).profit == 98


@pytest.mark.parametrize("case", ["ride-limit", "late-pickup", "impossible-rider", "unix-times"])
def test_ortools_takes_the_whole_model(case):
    result = peer("ortools").solve(read_case(case), time_limit=0.2)
    assert result.profit == pytest.approx(expected_optima()[case])


MUST = ride("A", 1, 5, required=True)
CHAIR = {"wheelchair": 1}


def alongside(first, second, *fleet, **changes):
    """Sharing drives 21, and taking turns 58 or more."""
    riders = [ride("A", 1, 20, required=True, **first), ride("B", 2, 21, required=True, **second)]
    return replace(on_a_line(fleet or [car()], riders), **changes)


TWO_GROUPS = alongside({"group": "a"}, {})
DIFFERENCES = {
    "one place": (alongside({"needs": CHAIR}, {"needs": CHAIR}, car(resources=CHAIR)), PEERS[:3]),
    "no seat": (
        alongside({"needs": CHAIR, "seats": 0}, {}, car("1", 1), car("2", 0, 1, resources=CHAIR)),
        PEERS[:3],
    ),
    "private": (alongside({}, {"private": True}), PEERS),
    "private, and no seat": (
        alongside({"needs": CHAIR, "seats": 0}, {"private": True}, car(resources=CHAIR)),
        PEERS[:3],
    ),
    "own costs": (alongside({}, {}, car("1", 1), car("2", 9, distance_cost=0.5)), PEERS[:3]),
    "one cost, one group": (
        alongside({"group": "a"}, {"group": "a"}, car(distance_cost=2), cleaning={"a": 9}),
        PEERS,
    ),
    "groups": (TWO_GROUPS, ["ortools"]),
    "cleaning": (
        alongside({"group": "a"}, {}, car(max_duration=65), cleaning={"a": 9}),
        ["ortools"],
    ),
}


@pytest.mark.parametrize(
    ("case", "name"), [(case, name) for case, (_, names) in DIFFERENCES.items() for name in names]
)
def test_a_peer_keeps_the_differences_that_it_takes(case, name):
    instance = DIFFERENCES[case][0]
    assert peer(name).solve(instance, time_limit=0.2).profit == best_profit(instance)


@pytest.mark.parametrize(("name", "share"), [("pyvrp", 0.5), ("ortools", 0.5), ("vroom", 0.2)])
@with_sample
def test_mixed_differences_are_translated_faithfully(name, share, sample):
    instances = map(mixed_instance, range(40 if name == "ortools" else 70))
    if name != "ortools":
        instances = (without("groups", each) for each in instances)
    assert optimal_share(name, instances, sample) > share


def test_a_peer_declines_more_cost_matrices_than_memory_holds():
    instance = generate(300, 100)
    fleet = [replace(each, distance_cost=1 + n / 100) for n, each in enumerate(instance.vehicles)]
    with pytest.raises(UnsupportedError, match="100 different driving costs"):
        peer("pyvrp").solve(replace(instance, vehicles=fleet))


@pytest.mark.parametrize(
    ("name", "instance", "feature"),
    [
        ("pyvrp", read_case("ride-limit"), "ride-time limits"),
        ("pyvrp", read_case("detour-beats-waiting"), "idling that costs more than driving"),
        ("vroom", read_case("ride-limit"), "ride-time limits"),
        ("vroom", on_a_line([car(max_duration=3)], [MUST]), "duration limits"),
        *((name, TWO_GROUPS, "groups") for name in ("pyvrp", "vroom", "commiv")),
        ("commiv", DIFFERENCES["one place"][0], "resources"),
        ("commiv", read("paper"), "optional requests"),
        ("commiv", read("paper-untimed"), "an idling cost"),
        ("commiv", on_a_line([car(), car("2", start=3)], [MUST]), "vehicles that differ"),
    ],
)
def test_a_peer_names_what_it_cannot_express(name, instance, feature):
    with pytest.raises(UnsupportedError, match=f"{name} cannot solve .*{feature}"):
        peer(name).solve(instance, time_limit=0.1)


@pytest.mark.parametrize("name", PEERS)
def test_a_new_feature_is_refused_until_a_peer_declares_it(name, monkeypatch):
    assert set(peer(name).SUPPORTS) <= FEATURES.keys()
    monkeypatch.setitem(FEATURES, "tolls", Feature("road tolls", lambda _: True))
    with pytest.raises(UnsupportedError, match=r"cannot express road tolls$"):
        peer(name).solve(on_a_line([car()], [MUST]), time_limit=0.1)


@pytest.mark.parametrize("name", PEERS)
def test_a_limit_that_cannot_bind_is_no_reason_to_decline(name):
    rider = ride("A", 1, 5, required=True, max_ride_time=500)
    instance = on_a_line([car(window=(0, 100), max_duration=500)], [rider])
    assert peer(name).solve(instance, time_limit=0.1).profit == best_profit(instance)


@pytest.mark.parametrize("name", ["pyvrp", "vroom"])
@pytest.mark.slow
def test_a_peer_does_not_spend_many_time_limits_on_its_first_plans(name, tmp_path, capsys):
    """With their own ways to begin, PyVRP takes half a minute here, and VROOM over a minute."""
    peer(name)
    instance, plan = tmp_path / "instance.json", tmp_path / "plan.json"
    write(read("week-medium") if name == "pyvrp" else generate(1000, 100), instance)
    assert (
        run(capsys, "solve", instance, "--solver", name, "--time-limit", 2, "--out", plan).code == 0
    )
    written = json.loads(plan.read_text())
    assert written["seconds"] < 15
    assert written["profit"] > 0


def test_vroom_says_when_it_has_another_objective():
    assert "no profit objective" in peer("vroom").solve(read("paper"), time_limit=1).message
    assert peer("vroom").solve(on_a_line([car()], [MUST]), time_limit=1).message == ""


@needs_shared
@pytest.mark.parametrize("name", ["pyvrp", "commiv"])
def test_a_best_known_plan_is_reached_despite_rounding(name):
    result = peer(name).solve(read(SHARED / "data/li-lim/instances/lc101.txt"), time_limit=1)
    assert (len(result.verdict.routes), round(result.verdict.distance, 2)) == (10, 828.94)


@pytest.mark.parametrize("name", ["pyvrp", "commiv"])
def test_the_fleet_comes_first(name):
    """Two vehicles would drive 40, and one drives 60."""
    riders = [
        ride("A", 5, 5, (10, 10), required=True),
        ride("B", 25, 25, (30, 30), required=True),
        ride("C", 5, 5, (50, 50), required=True),
    ]
    fleet = [car(str(number), start=15, end=15, fixed_cost=1e6) for number in range(3)]
    verdict = peer(name).solve(on_a_line(fleet, riders), time_limit=0.3).verdict
    assert (len(verdict.routes), verdict.distance) == (1, 60)


@pytest.mark.parametrize("name", ["pyvrp", "ortools"])
def test_ctrl_c_keeps_the_best_plan(name):
    with ctrl_c_when() as press:
        result = peer(name).solve(read("paper-fast"), time_limit=60, on_progress=press)
    assert (result.status, result.interrupted) == ("feasible", True)


@pytest.mark.parametrize("name", PEERS)
def test_no_requests(name):
    assert peer(name).solve(on_a_line([car()], []), time_limit=0.1).profit == 0


def test_a_missing_peer_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "vroom", None)
    with pytest.raises(InputError, match=r"pip install .*\[peers\]"):
        find_solver("vroom").solve(read("paper"))


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("linux", "aarch64", False),
        ("win32", "AMD64", False),
    ],
)
def test_commiv_is_asked_for_only_where_it_has_a_wheel(monkeypatch, system, machine, has_wheel):
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    peers = {
        each.name: each for each in map(Requirement, project["optional-dependencies"]["peers"])
    }
    platform = {"sys_platform": system, "platform_machine": machine}
    assert peers["commiv"].marker.evaluate(platform) == has_wheel

    solver = find_solver("commiv")
    monkeypatch.setitem(sys.modules, "commiv", None)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("sys.platform", system)
    with pytest.raises(InputError, match="pip install" if has_wheel else "commiv has no wheel"):
        solver.warm_up()


@pytest.mark.parametrize(
    ("requests", "given", "expected"),
    [(99, {}, (50, 25, 300)), (100, {}, (120, 10, 50)), (100, {"neighbours": 60}, (60, 10, 50))],
)
def test_pyvrp_gets_the_settings_for_the_size_unless_given(monkeypatch, requests, given, expected):
    adapter, library, seen = peer("pyvrp"), import_module("pyvrp"), []
    solve = library.solve

    def spy(data, *arguments, params, **options):
        perturbations = params.perturbation.max_perturbations
        seen.append((params.neighbourhood.num_neighbours, perturbations, params.ils.history_length))
        return solve(data, *arguments, params=params, **options)

    monkeypatch.setattr(library, "solve", spy)
    adapter.solve(generate(requests, 10), time_limit=0, **given)
    assert seen == [expected]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pyvrp", "narrow_windows=true,perturbations=1,history=1,neighbours=1000,fleet_share=0"),
        ("ortools", "first_solution=all_unperformed,metaheuristic=tabu_search"),
        ("ortools", "first_solution=local_cheapest_cost_insertion,penalty_factor=0.3"),
        ("vroom", "exploration=0"),
        ("commiv", "minimise_fleet=false"),
    ],
)
def test_a_peer_runs_with_other_parameters(name, options):
    peer(name)
    instance = on_a_line([car(fixed_cost=100)], [MUST])
    result = find_solver(f"{name}:{options}").solve(instance, time_limit=0.2)
    assert result.profit == best_profit(instance)


def test_narrowed_windows_leave_pyvrp_a_detour_that_is_faster():
    instance = read_case("detour-is-faster")
    result = peer("pyvrp").solve(instance, time_limit=0.2, narrow_windows=True)
    assert result.profit == pytest.approx(expected_optima()["detour-is-faster"])
