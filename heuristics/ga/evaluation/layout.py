"""The instance as the measuring kernels see it: with the numbers that it states.

A `Network` adds the checker's tolerance to each limit, and has stand-ins for missing roads. That
keeps the valid plans as they are, but would change the sizes of violations.
"""

import math

import numpy as np

from ....instances import Instance
from ....instances.travel import lacks_roads
from ....models.jit.arrays import Floats
from ....models.routing.network import Network
from ....models.routing.problem import Problem
from ..chromosome import vehicle_kinds


def stated_problem(instance: Instance, network: Network) -> Problem:
    """Each vehicle is a kind of its own here, in the order of the fleet."""
    problem, requests, fleet = network.problem, instance.requests, instance.vehicles
    stops = [each.pickup for each in requests] + [each.dropoff for each in requests]
    riders, vehicle_types = problem.riders.copy(), problem.vehicle_types[vehicle_kinds(network)]
    nodes = problem.nodes[[*range(len(stops)), *vehicle_types["start"], *vehicle_types["end"]]]
    vehicle_types["start"] = len(stops) + np.arange(len(fleet))
    vehicle_types["end"] = vehicle_types["start"] + len(fleet)
    windowed = [*stops, *fleet, *fleet]
    nodes["earliest"] = network.timescale.openings([each.earliest for each in windowed])
    nodes["latest"] = network.timescale.openings([each.latest for each in windowed])
    riders["max_ride"] = [each.pickup.service + _limit(each.max_ride_time) for each in requests]
    vehicle_types["max_duration"] = [_limit(each.max_duration) for each in fleet]
    resources, legs = problem.resources[vehicle_kinds(network)], _stated_legs(network)
    return problem._replace(
        nodes=nodes, riders=riders, vehicle_types=vehicle_types, resources=resources, legs=legs
    )


def _stated_legs(network: Network) -> Floats:
    """Where there is no road, the distance is infinite and only cleaning takes time."""
    legs, places = network.problem.legs, network.problem.nodes["place"]
    if lacks_roads(network.instance.travel):
        origins, destinations = np.nonzero(~network.roads())
        legs = legs.copy()
        legs[places[origins], places[destinations], 0] = math.inf
        legs[places[origins], places[destinations], 1] = network.cleaning(origins, destinations)
    return legs


def _limit(span: float | None) -> float:
    return math.inf if span is None else span
