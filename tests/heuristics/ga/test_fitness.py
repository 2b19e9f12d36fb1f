"""Both fitness functions against slow twins."""

import numpy as np
import pytest

from ridebench.heuristics.chromosome import to_plan
from ridebench.heuristics.ga import Parameters
from ridebench.heuristics.ga.population import Population
from ridebench.models import check
from ridebench.models.routing.network import Network
from tests.support.brute_force import route_value
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def first_generation(instance, **parameters):
    """Each chromosome's plan as it is written, its plan as reported, and its score."""
    network = Network(instance)
    population = Population(instance, Parameters(population=6, **parameters), 0, None, bool)
    for genes, score in zip(population.genes, population.scores, strict=True):
        yield to_plan(network, genes), population.plan(genes), score


def slow_decoding(instance, written):
    requests = {request.id: request for request in instance.requests}
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    for route in written.routes:

        def value(riders, route=route):
            stops = [stop for stop in route.stops if stop.request in riders]
            return route_value(instance, vehicles[route.vehicle], stops)

        riders = [stop.request for stop in route.stops if stop.action == "pickup"]
        if value(riders) is None:
            candidates, riders = sorted(riders, key=lambda name: not requests[name].required), []
            for rider in candidates:
                riders += [rider] if value([*riders, rider]) is not None else []
        if value(riders) > 0 or any(requests[name].required for name in riders):
            yield value(riders), riders


def test_profit_leaves_out_riders_who_do_not_fit_and_routes_that_lose():
    for instance in (*map(tiny_instance, range(100, 250)), *map(mixed_instance, range(80))):
        required = {request.id for request in instance.requests if request.required}
        for written, decoded, score in first_generation(instance):
            routes = list(slow_decoding(instance, written))
            missing = required.difference(*(riders for _, riders in routes))
            assert score.value == pytest.approx(sum(value for value, _ in routes), abs=1e-5)
            assert score.shortfall == len(missing)
            verdict = check(instance, decoded)
            assert verdict.objective == pytest.approx(score.value, abs=1e-5)
            assert {(v.constraint, v.request) for v in verdict.violations} == {
                ("(2)", rider) for rider in missing
            }


def test_length_is_the_distance_that_riders_are_carried_less_the_penalty():
    penalised = 0
    for instance in map(tiny_instance, range(100)):
        for written, reported, score in first_generation(
            instance, fitness="length", capacity_penalty=500
        ):
            verdict = check(instance, written)
            overload = sum(v.size for v in verdict.violations if v.constraint == "(12)")
            carried = sum(ride_lengths(instance, verdict))
            assert score.value == pytest.approx(carried - 500 * overload)
            assert reported == written
            penalised += overload > 0
    assert penalised


def ride_lengths(instance, verdict):
    for route in verdict.routes:
        places = [stop.location for stop in route.stops]
        odometer = np.cumsum([0, *instance.legs(places[:-1], places[1:])[0]])
        for stop, reading in zip(route.stops, odometer, strict=True):
            yield reading if stop.action == "dropoff" else -reading
