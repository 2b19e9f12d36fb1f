from dataclasses import replace

import pytest

from ridebench.instances import InputError, Request, Stop, read
from ridebench.models import Route, Solution, check, read_solution
from tests.support.brute_force import route_value
from tests.support.data import CASES
from tests.support.lines import car, on_a_line, plan, random_routes, ride, visits
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance

A, B = ride("A", 1, 5), ride("B", 2, 4)
ONE, TWO = [car()], [car("1"), car("2")]

# A fleet, requests, a plan, and its only violation: constraint, vehicle, rider and size.
FAULTS = {
    "required": (ONE, [A, replace(B, required=True)], plan("A+ A-"), ("(2)", None, "B", 1)),
    "unknown rider": (ONE, [A], plan("Z+ Z-"), ("(2)", "1", "Z", 1)),
    "unknown vehicle": (ONE, [A], plan("", "A+ A-"), ("(3)", "2", None, 1)),
    "two routes": (
        ONE,
        [A, B],
        Solution([Route("1", visits("A+ A-")), Route("1", visits("B+ B-"))]),
        ("(3)", "1", None, 1),
    ),
    "twice": (ONE, [A], plan("A+ A+ A-"), ("(6)", "1", "A", 1)),
    "never dropped": (ONE, [A], plan("A+"), ("(7)", "1", "A", 1)),
    "never boards": (ONE, [A], plan("A-"), ("(7)", "1", "A", 1)),
    "transfer": (TWO, [A], plan("A+", "A-"), ("(7)", "1", "A", 1)),
    "order": (ONE, [A, B], plan("B+ A- A+ B-"), ("precedence", "1", "A", 1)),
    "duration": ([car(max_duration=3)], [A], plan("A+ A-"), ("(10)", "1", None, 2)),
    "duration by waiting": (
        [car(max_duration=15)],
        [ride("A", 1, 5, board=(0, 1), alight=(20, 30))],
        plan("A+ A-"),
        ("(10)", "1", None, 5),
    ),
    "late": (ONE, [ride("A", 1, 5, alight=(0, 2))], plan("A+ A-"), ("(11)", "1", "A", 3)),
    "late home": ([car(end=0, window=(0, 9))], [A], plan("A+ A-"), ("(11)", "1", None, 1)),
    "seats": (
        [car(capacity=2)],
        [A, replace(B, seats=2)],
        plan("A+ B+ B- A-"),
        ("(12)", "1", "B", 1),
    ),
    "ride": (
        ONE,
        [replace(A, max_ride_time=4), ride("B", 2, 7)],
        plan("A+ B+ B- A-"),
        ("ride_time", "1", "A", 4),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_reported_alone(fault):
    """A list of stops cannot break (4), (5), (13) or (14), and (8) and (9) define its schedule."""
    vehicles, requests, solution, expected = FAULTS[fault]
    verdict = check(on_a_line(vehicles, requests), solution)
    assert [(v.constraint, v.vehicle, v.request, v.size) for v in verdict.violations] == [expected]
    assert verdict.profit is None


def test_profit_is_split_into_its_parts():
    rider = Request("A", Stop(1, (0, 3), service=2), Stop(5, (20, 30), service=1), revenue=100)
    instance = on_a_line([car(end=0, fixed_cost=7), car("2", fixed_cost=50)], [rider], 0.5)
    verdict = check(instance, plan("A+ A-", ""))
    parts = verdict.fares, verdict.driving_cost, verdict.waiting_cost, verdict.fixed_cost
    assert parts == (100, 10, 5.5, 7)
    assert verdict.profit == 77.5
    [route] = verdict.routes
    assert (route.departure, route.finish) == (2, 26)
    assert [(s.arrival, s.start, s.load) for s in route.stops] == [(3, 3, 1), (9, 20, 0)]


@pytest.mark.parametrize("clock", [0, 1_700_000_000])
@pytest.mark.parametrize(("late", "is_feasible"), [(0, True), (5e-7, True), (2e-6, False)])
def test_times_may_be_off_by_a_millionth(clock, late, is_feasible):
    rider = ride("A", 1, 5, alight=(0, clock + 5 - late))
    instance = on_a_line([car(window=(clock, None))], [rider])
    assert check(instance, plan("A+ A-")).feasible == is_feasible


@pytest.mark.parametrize("make", [tiny_instance, mixed_instance])
@pytest.mark.parametrize("seed", range(0, 300, 30))
def test_routes_are_judged_as_by_difference_constraints(seed, make):
    outcomes = set()
    for instance in map(make, range(seed, seed + 30)):
        for vehicle, stops in random_routes(instance, 15):
            verdict = check(instance, Solution([Route(vehicle.id, stops)]))
            is_feasible = all(each.constraint == "(2)" for each in verdict.violations)
            value = verdict.objective if is_feasible else None
            assert value == pytest.approx(route_value(instance, vehicle, stops), abs=1e-6)
            outcomes.add(is_feasible)
            if is_feasible:
                assert_schedule_holds(instance, vehicle, verdict.routes[0])
    assert outcomes == {True, False}


def assert_schedule_holds(instance, vehicle, route, slack=1e-5):
    """The times that the checker reports are themselves a valid schedule with that waiting."""
    requests = {request.id: request for request in instance.requests}
    place, free, waiting, boarded = vehicle.start, route.departure, 0, {}
    for timed in route.stops:
        request = requests[timed.request]
        stop = getattr(request, timed.action)
        arrival = free + instance.legs(place, stop.location)[1]
        assert max(arrival, stop.earliest) - slack <= timed.start <= stop.latest + slack
        if timed.action == "dropoff" and request.max_ride_time is not None:
            assert timed.start - boarded[request.id] <= request.max_ride_time + slack
        place, free = stop.location, timed.start + stop.service
        waiting += timed.start - arrival
        boarded[request.id] = free
        free += timed.cleaning
    last_leg = 0 if vehicle.end is None else instance.legs(place, vehicle.end)[1]
    assert route.finish == pytest.approx(free + last_leg, abs=slack)
    assert vehicle.earliest - slack <= route.departure <= route.finish <= vehicle.latest + slack
    assert route.waiting == pytest.approx(waiting, abs=slack)


def test_the_papers_routes_break_its_windows():
    paper, untimed = read("paper"), read("paper-untimed")
    table_4 = read_solution(CASES / "table-4.solution.json", paper)
    verdict = check(paper, table_4)
    assert verdict.distance == pytest.approx(542.6486, abs=1e-4)
    assert {each.constraint for each in verdict.violations} == {"(11)"}
    assert "(11) rider 9 is picked up 2.53 h late by vehicle 2" in map(str, verdict.violations)
    assert check(untimed, table_4).profit == pytest.approx(822.6269, abs=1e-4)


def test_arguments_of_the_wrong_type_are_named():
    with pytest.raises(InputError, match="solution: expected a value of type Solution"):
        check(read("paper"), None)
