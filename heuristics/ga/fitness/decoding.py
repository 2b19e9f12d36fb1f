"""Decoding: from any chromosome to a plan that breaks no rule, by leaving riders out."""

from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Ints, Records
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.problem import Problem
from ....models.routing.route import INFEASIBLE, new_scratch, route_profit
from ..chromosome import SEPARATOR, segment_end


class Workspace(NamedTuple):
    """Arrays that decoding reuses."""

    # Where each node stands in its chromosome.
    position: Ints
    route: Ints
    trial: Ints
    timing: Records
    # The last chromosome decoded, without the riders who were left out.
    decoded: Ints


def new_workspace(problem: Problem, genes: int) -> Workspace:
    # A route may be written with its start and its end.
    position, route, trial, decoded = (np.zeros(genes + 2, np.int32) for _ in range(4))
    return Workspace(position, route, trial, new_scratch(problem), decoded)


@kernel
def score_profits(
    problem: Problem, vehicle_types: Ints, population: Ints, scores: Records, space: Workspace
) -> None:
    required = 0
    for rider in problem.riders:
        required += rider.required
    for row in range(len(population)):
        profit, placed, _ = decode(problem, vehicle_types, population[row], space)
        scores[row].shortfall, scores[row].value = required - placed, profit
        scores[row].is_valid = placed == required


@kernel
def decode(
    problem: Problem, vehicle_types: Ints, genes: Ints, space: Workspace
) -> tuple[float, int, int]:
    """Write a feasible plan to `space.decoded`. Returns its profit, required riders and length."""
    total, placed, length, first = 0.0, 0, 0, 0
    for vehicle_type in vehicle_types:
        if first:
            space.decoded[length] = SEPARATOR
            length += 1
        end = segment_end(genes, first)
        profit, stops = _fit_route(problem, vehicle_type, genes[first:end], space)
        required = 0
        for node in space.route[:stops]:
            required += node < len(problem.riders) and problem.riders[node].required
        if profit > 0 or required:
            total, placed = total + profit, placed + required
            for node in space.route[:stops]:
                space.decoded[length] = node + 1
                length += 1
        first = end + 1
    return total, placed, length


@inline_kernel
def _fit_route(
    problem: Problem, vehicle_type: int, segment: Ints, space: Workspace
) -> tuple[float, int]:
    """Keep the riders of a segment who fit, in `space.route`. Returns its profit and length.

    If not all do, riders are tried in the order of their pickups, the required ones first.
    """
    n, route, trial = len(problem.riders), space.route, space.trial
    for position in range(len(segment)):
        route[position] = segment[position] - 1
        space.position[segment[position] - 1] = position
    profit = route_profit(problem, vehicle_type, route[: len(segment)], space.timing)
    if profit > INFEASIBLE:
        return profit, len(segment)
    profit, stops = 0.0, 0
    for required in (True, False):
        for gene in segment:
            if gene > n or problem.riders[gene - 1].required != required:
                continue
            _merge(route[:stops], gene - 1, gene - 1 + n, space.position, trial)
            extended = route_profit(problem, vehicle_type, trial[: stops + 2], space.timing)
            if extended > INFEASIBLE:
                profit, stops = extended, stops + 2
                for position in range(stops):
                    route[position] = trial[position]
    return profit, stops


@inline_kernel
def _merge(route: Ints, pickup: int, dropoff: int, position: Ints, merged: Ints) -> None:
    """The route with two more stops, all in the chromosome's order."""
    before_pickup = before_dropoff = 0
    for index in range(len(route)):
        is_after_pickup = int(position[route[index]] > position[pickup])
        is_after_dropoff = int(position[route[index]] > position[dropoff])
        merged[index + is_after_pickup + is_after_dropoff] = route[index]
        before_pickup += 1 - is_after_pickup
        before_dropoff += 1 - is_after_dropoff
    merged[before_pickup], merged[before_dropoff + 1] = pickup, dropoff
