"""The simulator keeps the model's rules, and no policy learns of the future."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from ridebench.benchmarks import Decision, simulate
from ridebench.instances import InputError, Stop, Travel, generate, import_trips, write
from ridebench.models import Visit, check, read_solution, write_solution

from ...support.command import run
from ...support.data import SHARED, needs_shared
from ...support.interrupts import ctrl_c_when
from ...support.mixed import mixed_instance
from .days import KINDS, day_of, line_day, street_day, whimsical

POLICIES = {"insertion": None, "lookahead": 4, "replan": 20, whimsical: None}


def play(day, policy, **options):
    return simulate(day, policy, iterations=POLICIES[policy], **options)


def assert_sound(run):
    """Only a required rider may be missing, and the stops alone are worth at least as much."""
    assert [each for each in run.verdict.violations if each.constraint != "(2)"] == []
    assert check(run.instance, run.solution.untimed()).objective >= run.verdict.objective - 1e-5
    known = {each.id: each.known_at or 0 for each in run.instance.requests}
    for route in run.solution.routes:
        assert all(known[s.request] <= t for s, t in zip(route.stops, route.starts, strict=True))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_every_policy_keeps_every_rule(kind, seed, policy):
    run = play(day_of(kind, seed, 14 if policy == "replan" else 25), policy, notice=seed % 3 * 4)
    assert_sound(run)
    assert run.verdict.served or policy in ("replan", "lookahead")


@pytest.mark.parametrize("first", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (25, 50))])
@pytest.mark.parametrize("policy", POLICIES)
def test_tiny_days_with_groups_resources_and_missing_roads(policy, first):
    for seed in range(first, first + 25):
        assert_sound(play(mixed_instance(seed), policy, notice=seed % 2 * 6, batch=seed % 3))


@pytest.mark.parametrize("policy", POLICIES)
def test_on_streets_vehicles_turn_at_nodes(policy, tmp_path):
    day = street_day(tmp_path)
    run = play(day, policy)
    assert_sound(run)
    ends = {drive.destination for route in run.solution.routes for drive in route.drives}
    assert max(ends) >= len(day.locations) or policy is not whimsical
    write_solution(run, tmp_path / "run.json")
    assert check(day, read_solution(tmp_path / "run.json", day)).profit == run.profit


def test_a_vehicle_turns_on_its_line_and_the_detour_counts_as_idling():
    day = line_day((10, 12, (0, 99)), (2, 1, (4, 7)), waiting_cost=0.5)
    run = simulate(day, "insertion")
    drives = [
        (d.origin[0], d.destination[0], d.leave, d.arrive) for d in run.solution.routes[0].drives
    ]
    expected = [(0, 4, 0, 4), (4, 2, 4, 6), (2, 1, 6, 7), (1, 10, 7, 16), (10, 12, 16, 18)]
    assert np.array(drives) == pytest.approx(np.array(expected))
    assert run.profit == pytest.approx(3 * 3 - 18 - 0.5 * 4)
    assert run.service.empty_share == pytest.approx(15 / 18)


def test_on_a_bare_matrix_it_turns_only_at_a_location():
    day = line_day((10, 12, (0, 99)), (2, 1, (4, 7)))
    table = abs(np.subtract.outer(*[[x for x, _ in day.locations]] * 2))
    run = simulate(replace(day, travel=Travel.matrix(table, table)), "insertion")
    assert run.unserved == {"B": "declined"}


def test_a_vehicle_that_only_moves_pays_for_it():
    def roam(state):
        decision = Decision(state)
        decision.send("v1", (0, 3))
        return decision

    day = line_day((1, 2, (5, 9)), vehicles=[{"fixed_cost": 7, "end": 0}], waiting_cost=0.5)
    assert simulate(day, roam).profit == pytest.approx(-7 - 6 - 0.5 * 6)


def test_notice_and_batches_set_when_a_request_is_answered():
    def moments(**options):
        seen = []
        simulate(day, lambda s: seen.append((s.now, len(s.new))) or Decision(s), **options)
        return seen

    day = line_day((1, 2, (5, 9)), (1, 2, (6, 9)), (1, 2, (8, 9), {"known_at": 1}))
    assert moments() == [(1, 1), (5, 1), (6, 1)]
    assert moments(notice=5.5) == [(0, 1), (0.5, 1), (1, 1)]
    assert moments(batch=3) == [(3, 1), (6, 2)]


def test_declining_a_required_rider_makes_the_run_invalid():
    run = simulate(line_day((9, 2, (0, 1), {"required": True})))
    assert run.profit is None
    assert "rider A is required" in str(run.verdict.violations[0])


def test_a_clock_of_unix_times_changes_nothing():
    def later(each):
        return replace(each, window=tuple(t and t + 1.7e9 for t in each.window))

    day = day_of("shifts")
    riders = [replace(r, pickup=later(r.pickup), dropoff=later(r.dropoff)) for r in day.requests]
    shifted = replace(day, requests=riders, vehicles=[*map(later, day.vehicles)])
    profits = [simulate(each, "insertion").profit for each in (day, shifted)]
    assert profits[0] == pytest.approx(profits[1], abs=1e-4)


def events_before(run, moment):
    """A drive that is under way then shows by where and when it began."""
    return {
        (route.vehicle, *event)
        for route in run.solution.routes
        for event in (
            *zip(route.starts, route.stops, strict=True),
            *((drive.leave, drive.origin) for drive in route.drives),
            *((drive.arrive, drive.destination) for drive in route.drives),
        )
        if event[0] < moment
    }


def with_another_future(day, moment):
    """More riders, elsewhere, richer and with new needs. They come first in the lists."""
    kept = [each for each in day.requests if each.pickup.earliest < moment]
    grown = day.travel.metric != "matrix"
    far = [(x + 1, y + 0.5) for x, y in day.locations[:40]] * grown

    def moved(stop):
        return replace(stop, location=stop.location + len(far))

    others = [
        replace(
            kept[0],
            id=f"later {k}",
            pickup=Stop(k, (moment + k, None)),
            dropoff=Stop(k + 1),
            revenue=1e3,
            max_ride_time=500,
            needs={"oxygen": k % 2},
        )
        for k in range(39)
    ]
    return replace(
        day,
        locations=[*far, *day.locations],
        requests=others
        + [replace(r, pickup=moved(r.pickup), dropoff=moved(r.dropoff)) for r in kept],
        vehicles=[
            replace(v, start=v.start + len(far), end=None if v.end is None else v.end + len(far))
            for v in day.vehicles
        ],
    )


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("kind", ["city", "shifts", "streets"])
def test_changing_later_requests_changes_no_earlier_event(kind, policy):
    day = day_of(kind)
    day = replace(day, vehicles=[replace(each, fixed_cost=0) for each in day.vehicles])
    moment = sorted(each.pickup.earliest for each in day.requests)[14]
    other = with_another_future(day, moment)
    if policy == "replan":
        other = replace(other, requests=other.requests[:3] + other.requests[39:])
    runs = play(day, policy), play(other, policy)
    assert events_before(runs[0], moment) == events_before(runs[1], moment) != set()
    assert events_before(runs[0], math.inf) != events_before(runs[1], math.inf)


def test_nothing_that_a_policy_can_reach_depends_on_later_requests():
    def contents(thing, seen):
        if isinstance(thing, np.ndarray):
            return thing.shape, repr(thing.ravel()[:2000].tolist())
        if isinstance(thing, str | float | int) or callable(thing) or id(thing) in seen:
            return None if not isinstance(thing, str | float | int) else thing
        seen[id(thing)] = thing
        if isinstance(thing, np.random.Generator):
            return thing.bit_generator.state
        parts = thing.items() if isinstance(thing, dict) else getattr(thing, "__dict__", thing)
        parts = parts.items() if isinstance(parts, dict) else parts
        return [contents(part, seen) for part in parts] if hasattr(parts, "__iter__") else None

    def glimpse(day):
        def spy(state):
            if len(states) < 3:
                states.append(contents(state, {}))
            return whimsical(state)

        states = []
        simulate(day, spy)
        return states

    day = day_of("city")
    moment = sorted(each.pickup.earliest for each in day.requests)[4]
    assert glimpse(day) == glimpse(with_another_future(day, moment))
    assert glimpse(day) != glimpse(replace(day, vehicles=day.vehicles[1:]))


def stops(text):
    return [Visit(word[1], "pickup" if word[0] == "+" else "dropoff") for word in text.split()]


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda d: d.route("v1", stops("-A")), "rider B was accepted, and is on no route"),
        (lambda d: d.route("v1", stops("+B -B")), "rider A is never dropped off"),
        (lambda d: d.route("v2", stops("-A")), "rider A is dropped off, but is not aboard"),
        (lambda d: d.route("v2", stops("+B -B")), "rider B is on two vehicles' routes"),
        (lambda d: d.route("v1", stops("+B -B -A")), "rider A is dropped off 2.00 late"),
        (lambda d: d.route("v2", stops("+C -C")), "rider C is picked up 5.00 late"),
        (lambda d: d.route("v2", stops("+D -D")), "rider D is neither new nor"),
        (lambda d: d.wait("v1", 9), "vehicle v1 would be late if it went on at 9.00"),
        (lambda d: d.send("v2", (60, 0)), "vehicle v2 cannot drive to .* and finish in time"),
        (lambda d: d.send("v3", (0, 0)), "there is no vehicle 'v3'"),
    ],
)
def test_a_broken_promise_is_refused_with_its_cause(act, cause):
    def policy(state):
        decision = Decision(state)
        if state.now == 0:
            decision.route("v1", stops("+A -A +B -B"))
        else:
            assert state.vehicles["v1"][1:5] == ((2, 0), 2, True, ("A",))
            act(decision)
        return decision

    rides = (1, 5, (0, 9), {"max_ride_time": 6}), (6, 7, (0, 50)), (6, 7, (2, 3)), (1, 2, (8, 9))
    with pytest.raises(InputError, match=f"policy policy, at time 2.00: {cause}"):
        simulate(line_day(*rides, vehicles=[{}, {"window": (0, 50)}]), policy)


def test_a_policy_may_draft_several_decisions():
    def policy(state):
        first, second = Decision(state), Decision(state)
        first.accept(first.offers(state.new[0])[0])
        second.accept(second.offers(state.new[0])[1])
        return first

    day = line_day((1, 5, (0, 9)), vehicles=[{"at": 3}, {}])
    assert [route.vehicle for route in simulate(day, policy).solution.routes] == ["v2"]
    with pytest.raises(InputError, match="to return a Decision"):
        simulate(day, lambda state: None)


@pytest.mark.parametrize("kind", ["city", "streets", "paratransit", "shifts"])
def test_offers_add_up_to_the_profit(kind):
    def policy(state):
        decision = Decision(state)
        for request in state.new:
            for offer in decision.offers(request, 1):
                decision.accept(offer)
                gains.append(offer.gain)
        return decision

    gains, day = [], day_of(kind, 2)
    day = replace(day, vehicles=[replace(each, end=None) for each in day.vehicles])
    assert simulate(day, policy).profit == pytest.approx(sum(gains), abs=1e-4)


def test_ctrl_c_keeps_a_valid_record_of_the_day_so_far():
    day = generate(40, 12, kind="contract")
    with ctrl_c_when(lambda done: done >= 10) as press:
        run = simulate(day, "insertion", notice=30, on_progress=lambda done, _: press(done))
    assert run.interrupted
    assert 10 <= len(run.instance.requests) < 40
    assert check(run.instance, run.solution).profit == run.profit is not None


def test_the_command_writes_what_check_accepts(capsys, tmp_path):
    day, plan = tmp_path / "day.json", tmp_path / "run.json"
    write(day_of("city", requests=8), day)
    played = run(capsys, "simulate", day, "--iterations", 4, "--hindsight", 5, "--out", plan)
    checked = run(capsys, "check", day, plan, "--export", tmp_path / "stops.csv")
    document = json.loads(plan.read_text())
    assert (played.code, checked.code) == (0, 0)
    assert f"{document['profit']:.4f}" in checked.out
    assert document["timed"]
    assert document["profit"] <= document["bound"]
    assert set(document["routes"][0]["drives"][0]) == {"from", "to", "leave", "arrive"}
    assert f"of which the run earns {document['profit'] / document['bound']:.1%}" in played.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--policy", "lookahed"], "did you mean 'lookahead'"),
        (["--policy", "none.py:mine"], "no such file"),
        (["--solver", "ga"], "goes only with the policy 'replan'"),
        (["--notice", "-1"], "notice: expected a number that is not negative"),
        (["--batch", "nan"], "batch: expected a finite number"),
        (["--history", "shuttle-small"], "history: its times are in min"),
    ],
)
def test_bad_options_are_named(capsys, options, cause):
    outcome = run(capsys, "simulate", "paper", *options)
    assert outcome.code == 2
    assert cause in outcome.err


@needs_shared
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_drive_that_goes_on_is_no_faster_than_a_matrix_that_was_rounded_up():
    table, roads = "trips/nyc-yellow-2015-06.csv", "roads/manhattan-from-graph.osm.pbf"
    options = {"sample": 100, "seed": 1, "vehicles": 6, "roads": SHARED / "data" / roads}
    day = import_trips(SHARED / "data" / table, **options).instance
    assert simulate(day, "insertion").verdict.violations == ()
