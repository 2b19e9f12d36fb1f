"""Threads that share one annealing, against one thread that plays all of their parts."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from ridebench.heuristics.hga import Parameters
from ridebench.heuristics.hga.context import SearchContext
from ridebench.heuristics.hga.lns import team
from ridebench.heuristics.hga.lns.board import adopt
from ridebench.heuristics.hga.lns.neighbours import list_ahead
from ridebench.heuristics.hga.lns.team import Team
from ridebench.heuristics.hga.population import Routes
from ridebench.instances import generate
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.heuristics.hga.checking import assert_matches_the_checker
from tests.support.crowded import crowded_instance
from tests.support.lines import car, on_a_line, ride
from tests.support.tiny import tiny_instance


def with_requests(instance, **changes):
    return replace(instance, requests=[replace(each, **changes) for each in instance.requests])


# The fewer the routes, the more edits clash.
INSTANCES = [
    *map(tiny_instance, range(25)),
    *(crowded_instance(seed, size=10) for seed in range(5)),
    generate(120, 15, seed=1),
    generate(40, 2, seed=2, window=60),
    with_requests(generate(40, 5, seed=3, window=30), max_ride_time=18),
    with_requests(generate(40, 5, seed=4, window=30), required=True),
]


class OneAfterAnother:
    """An executor whose first task makes all the iterations, so that the others only adopt."""

    def submit(self, task, *arguments):
        future = Future()
        future.set_result(task(*arguments))
        return future


@pytest.fixture
def pool():
    with ThreadPoolExecutor(3) as threads:
        yield threads


def team_for(instance, pool, time_limit=None):
    context = SearchContext(Network(instance), Parameters())
    searcher = Team(context, Run(instance, "test", time_limit), 1, 0, pool, 3)
    searcher.load(Routes.from_types(context.problem, []), context.vehicles)
    searcher.set_penalties(context.required * 1000.0)
    return context, searcher


@pytest.mark.parametrize("time_limit", [None, 600])
def test_every_state_is_what_the_checker_finds(pool, time_limit):
    for instance in INSTANCES:
        context, searcher = team_for(instance, pool, time_limit)
        for temperature in (1000.0, 10.0, 0.1):
            assert searcher.anneal(700, temperature) == 700
            for individual in (searcher.current(), searcher.best()):
                assert_matches_the_checker(context, individual)


@pytest.mark.parametrize("penalty_step", [0.0, 0.5])
def test_the_outcome_does_not_depend_on_who_makes_an_iteration(pool, penalty_step):
    for instance in INSTANCES[-8:]:
        outcomes = []
        for executor in (pool, OneAfterAnother()):
            _, searcher = team_for(instance, executor)
            # More iterations than the board has slots.
            made = searcher.anneal(5000, 3.0, penalty_step)
            outcomes.append((made, searcher.current().routes.to_lists(), searcher.best().fitness))
        assert outcomes[0] == outcomes[1], instance.name


def test_helpers_go_on_from_what_was_inserted(pool):
    context, searcher = team_for(generate(120, 15), pool)
    searcher.anneal(20, 1.0)
    searcher.insert(np.arange(context.n))
    greedy = searcher.current()
    searcher.anneal(300, 0.0)
    assert searcher.current().profit > greedy.profit
    for helper in searcher._helpers:
        assert helper.accepted.routes.tolist() == searcher._search.accepted.routes.tolist()


def test_shared_neighbours_are_those_of_a_thread_alone(pool, searcher_for):
    instance = generate(120, 15)
    (context, together), (_, alone) = team_for(instance, pool), searcher_for(instance)
    together.insert(np.arange(context.n))
    together.anneal(2000, 1.0)
    shared, own = (each._search.tools.neighbours for each in (together, alone))
    list_ahead(context.problem, own, 0, 1000)
    assert shared.is_listed.all()
    assert shared.stops.tolist() == own.stops.tolist()


def test_a_thread_that_fails_does_not_leave_the_others_waiting(pool, monkeypatch):
    _, searcher = team_for(generate(120, 15), pool)
    searcher.anneal(100, 1.0)
    anneal, helper = team.anneal, searcher._helpers[0]

    def fail_in_a_helper(search, *arguments):
        if search is helper:
            raise MemoryError
        return anneal(search, *arguments)

    monkeypatch.setattr(team, "anneal", fail_in_a_helper)
    # An iteration that is taken and never posted.
    searcher._board.next_iteration[0] += 1
    with pytest.raises(MemoryError):
        searcher.anneal(100, 1.0)


A, B = [0, 2], [1, 3]


@pytest.mark.parametrize(
    ("proposed", "threshold", "expected"),
    [
        pytest.param({1: B}, 0.0, [A, B], id="a gain"),
        pytest.param({1: A}, -1e6, [A, []], id="a rider who is served elsewhere"),
        pytest.param({1: A, 0: B}, 0.0, [B, A], id="a rider who changes routes"),
        pytest.param({0: []}, 0.0, [A, []], id="a loss"),
        pytest.param({0: []}, -1e6, [[], []], id="a loss within the threshold"),
    ],
)
def test_an_edit_is_judged_against_the_plan_as_it_is_now(
    searcher_for, proposed, threshold, expected
):
    instance = on_a_line([car("one"), car("two")], [ride("a", 1, 9), ride("b", 2, 8)])
    context, searcher = searcher_for(instance)
    searcher.load(Routes.from_lists([A, []]), context.vehicles)
    (vehicle_type,) = context.problem.vehicle_types
    changes = [
        number
        for vehicle, stops in proposed.items()
        for number in (vehicle, len(stops) + 2, vehicle_type.start, *stops, vehicle_type.end)
    ]
    adopt(searcher._search, np.array(changes, np.int32), threshold)
    assert searcher.current().routes.to_lists() == expected
    vehicle_of = searcher._search.edit.plan.vehicle_of
    assert vehicle_of.tolist() == Routes.from_lists(expected).vehicle_of(2).tolist()
