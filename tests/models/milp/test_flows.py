"""The rules that shrink and strengthen the default model lose no valid route."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from ridebench.instances import generate
from ridebench.models import Route, Solution
from ridebench.models.milp import search
from ridebench.models.milp.building import _objective_unit, build_model
from ridebench.models.milp.columns import Columns
from ridebench.models.milp.cuts import _trips, cut_trips
from ridebench.models.milp.graph import build_graph
from ridebench.models.milp.limits import Limits
from ridebench.models.milp.rider_sets import RiderSets
from ridebench.models.milp.tightening import Tightening
from ridebench.models.routing.network import Network
from ridebench.models.runtime.highs.engine import from_pulp, run_highs
from tests.models.milp.forms import FORMS, solve_in_form
from tests.models.seeds import with_stride
from tests.support.brute_force import best_profit, route_value
from tests.support.lines import car, on_a_line, plan, random_routes, ride
from tests.support.mixed import mixed_instance
from tests.support.tiny import lacking_roads, tiny_instance


def pools(*fleet):
    riders = [ride("A", 1, 5), ride("B", 1, 5, needs={"wheelchair": 1})]
    return len(build_model(on_a_line(fleet, riders), tighten=True).pools)


def test_vehicles_that_differ_only_at_the_start_share_their_arcs():
    assert pools(car("1"), car("2", start=3, fixed_cost=7, window=(2, None))) == 1


@pytest.mark.parametrize(
    "difference",
    [
        *({"end": 0}, {"capacity": 1}, {"max_duration": 9}, {"window": (0, 9)}),
        *({"resources": {"wheelchair": 1}}, {"distance_cost": 2}),
    ],
)
def test_other_vehicles_do_not(difference):
    assert pools(car("1"), car("2", **difference)) == 2


def test_no_stop_is_a_way_around_cleaning():
    """So without a matrix, tightening may still take the direct leg for the quickest way."""
    cleaned = [each for each in map(mixed_instance, range(100)) if any(each.cleaning.values())]
    assert sum(each.travel.metric != "matrix" for each in cleaned) >= 10
    for instance in cleaned:
        graph = build_graph(Network(instance))
        quickest = Tightening(graph).quickest
        for stop in range(2 * graph.n):
            assert np.all(quickest <= quickest[:, stop, None] + quickest[stop] + 1e-9)


@pytest.mark.parametrize("form", ["events", "whole-windows", "rider-sets", "riders", "vehicles"])
@with_stride
def test_every_valid_route_is_in_the_model_at_its_value(form, stride):
    """Not only the best one, which a rule that is too strict often spares."""
    valid_routes = 0
    plain = *map(tiny_instance, range(400, 430)), *map(lacking_roads, range(12))
    for instance in (*plain, *map(mixed_instance, range(20)))[::stride]:
        requests = [replace(request, required=False) for request in instance.requests]
        instance = replace(instance, requests=requests)
        with FORMS[form]():
            model = build_model(instance, tighten=True)
        if form == "rider-sets":
            RiderSets(model, Limits())
        highs, columns = from_pulp(model.problem), Columns(model)
        for vehicle, stops in random_routes(instance, 15):
            if (value := route_value(instance, vehicle, stops)) is not None:
                values = columns.values(Solution([Route(vehicle.id, stops)]))
                fixed = values[columns.of_arcs]
                highs.changeColsBounds(len(fixed), columns.of_arcs, fixed, fixed)
                run_highs(highs, 60)
                assert highs.getInfo().primal_solution_status, instance.name
                profit = -highs.getObjectiveValue() * _objective_unit(instance)
                assert profit == pytest.approx(value, abs=1e-4), instance.name
                valid_routes += 1
    assert valid_routes > 100 / stride


def test_periods_tighten_the_bound():
    def relaxation(form):
        with FORMS[form]():
            highs = from_pulp(build_model(generate(12, 2, seed=3), tighten=True).problem)
        highs.setOptionValue("solve_relaxation", True)
        run_highs(highs, 60)
        return -highs.getObjectiveValue()

    assert relaxation("events") < relaxation("whole-windows") < relaxation("vehicles")


@pytest.mark.parametrize("capacity", [2, 3, 4, 5])
def test_declining_riders_saves_no_more_trips_than_the_cut_allows(capacity):
    for parties in ([1] * 7, [2, 1, 2, 1, 1], [2, 2, 2], [capacity, 1, 1]):
        seats = np.array(parties)
        trips, saved = _trips(seats, capacity)
        assert trips == -(-seats.sum() // capacity)
        for count in range(len(seats) + 1):
            for declined in map(list, combinations(range(len(seats)), count)):
                needed = -(-(seats.sum() - seats[declined].sum()) // capacity)
                assert needed >= trips - saved[declined].sum() - 1e-9


@pytest.mark.parametrize("form", ["events", "riders"])
def test_cuts_on_trips_keep_the_optimum(monkeypatch, form):
    """Crowds that go the same way, of whom the last may not be worth a trip."""
    cuts = []

    def counted(*arguments):
        for cut in cut_trips(*arguments):
            cuts.append(cut)
            yield cut

    monkeypatch.setattr(search, "cut_trips", counted)
    for capacity, seats, fare in [(2, [1, 1, 1], 100), (2, [1, 1, 1], 19), (3, [2, 1, 1], 17)]:
        riders = [ride(str(k), 1 + k, 20 + k, seats=q, revenue=fare) for k, q in enumerate(seats)]
        instance = on_a_line([car(name, capacity=capacity) for name in "12"], riders)
        result = solve_in_form(form, instance)
        assert (result.status, result.profit) == ("optimal", pytest.approx(best_profit(instance)))
    assert cuts


def test_cutting_off_a_plan_spares_the_plans_that_add_a_route():
    instance = on_a_line([car("1"), car("2")], [ride("A", 1, 5), ride("B", 2, 4)])
    columns = Columns(build_model(instance, tighten=True))

    def values(*routes):
        return columns.values(plan(*routes))

    def passes(row, solution):
        terms = (weight * solution[columns.position[x.name]] for x, weight in row.items())
        return sum(terms) + row.constant >= 0

    row = columns.other_than(values("A+ A-"))
    assert not passes(row, values("A+ A-"))
    assert all(passes(row, values(*other)) for other in [[], ["B+ B-"], ["A+ A-", "B+ B-"]])
