"""From any chromosome to a plan that breaks no rule.

Decoding leaves out the riders who do not fit. Repair then finds them new places, and writes the
result back.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.jit.arrays import Indices, Ints, Records
from ...models.jit.decorators import allocating_kernel, inline_kernel, kernel
from ...models.routing.insertion import InsertionEvaluator, best_insertion
from ...models.routing.insertion import insert as insert_rider
from ...models.routing.plan import UNSERVED, Plan, set_route
from ...models.routing.problem import Problem, dropoff_of, is_pickup
from ...models.routing.route import INFEASIBLE, route_profit
from ...models.routing.timetable import new_timetable
from ..chromosome import SEPARATOR, insert, segment_end, segment_of

# A repair cannot be interrupted, so on a large instance it leaves some riders to later ones.
_MOST_RIDERS_TRIED = 200


class Workspace(NamedTuple):
    """Arrays that decoding reuses."""

    # Where each node stands in its chromosome.
    position: Ints
    route: Ints
    trial: Ints
    timetable: Records
    # The last chromosome decoded, without the riders who were left out.
    decoded: Ints


def new_workspace(problem: Problem, genes: int) -> Workspace:
    position, route, trial, decoded = (np.zeros(genes + 1, np.int32) for _ in range(4))
    return Workspace(position, route, trial, new_timetable(problem), decoded)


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
            required += is_pickup(problem, node) and problem.riders[node].required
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
    route, trial = space.route, space.trial
    for position in range(len(segment)):
        route[position] = segment[position] - 1
        space.position[segment[position] - 1] = position
    profit = route_profit(problem, vehicle_type, route[: len(segment)], space.timetable)
    if profit > INFEASIBLE:
        return profit, len(segment)
    profit, stops = 0.0, 0
    for required in (True, False):
        for gene in segment:
            if not is_pickup(problem, gene - 1) or problem.riders[gene - 1].required != required:
                continue
            _merge(route[:stops], gene - 1, dropoff_of(problem, gene - 1), space.position, trial)
            extended = route_profit(problem, vehicle_type, trial[: stops + 2], space.timetable)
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


@allocating_kernel
def repair_all(
    problem: Problem,
    vehicle_types: Ints,
    population: Ints,
    space: Workspace,
    tools: tuple[Plan, InsertionEvaluator],
) -> None:
    """The chromosomes have a segment for the declined riders, and the plan one row per segment."""
    is_placed = np.zeros(2 * len(problem.riders) + 1, np.bool_)
    vehicles = np.empty(len(vehicle_types), np.int64)
    for genes in population:
        length = decode(problem, vehicle_types, genes, space)[2]
        is_placed[:] = False
        for gene in space.decoded[:length]:
            is_placed[gene] = True
        open_to_more = vehicles[: _take_up(problem, space, length, tools[0], vehicles)]
        length = _place_riders(
            problem, genes, (space.decoded, length, is_placed), tools, open_to_more
        )
        space.decoded[length] = SEPARATOR
        for gene in genes:
            if gene != SEPARATOR and not is_placed[gene]:
                length += 1
                space.decoded[length] = gene
        for position in range(len(genes)):
            genes[position] = space.decoded[position]


@kernel
def _take_up(problem: Problem, space: Workspace, length: int, plan: Plan, vehicles: Indices) -> int:
    """Copy the decoded routes that fit the plan's rows. Lists their vehicles, and counts them."""
    count = first = 0
    for vehicle in range(len(vehicles)):
        end = segment_end(space.decoded[:length], first)
        if end - first + 2 <= plan.paths.shape[1]:
            for position in range(first, end):
                space.route[position - first] = space.decoded[position] - 1
            set_route(problem, plan, vehicle, space.route[: end - first])
            vehicles[count] = vehicle
            count += 1
        first = end + 1
    return count


@kernel
def _place_riders(
    problem: Problem,
    genes: Ints,
    repaired: tuple[Ints, int, np.ndarray],
    tools: tuple[Plan, InsertionEvaluator],
    vehicles: Indices,
) -> int:
    """Add riders in the order of their pickups, the required ones first. Returns the new length."""
    (decoded, length, is_placed), (plan, evaluator), tried = repaired, tools, 0
    for required in (True, False):
        for gene in genes:
            rider = gene - 1
            if gene == SEPARATOR or is_placed[gene] or not is_pickup(problem, rider):
                continue
            if problem.riders[rider].required != required or tried == _MOST_RIDERS_TRIED:
                continue
            tried += 1
            most = math.inf if required else problem.riders[rider].revenue
            at = best_insertion(problem, plan, evaluator, rider, vehicles, (most, 0.0))
            if at.vehicle != UNSERVED:
                insert_rider(problem, plan, rider, at)
                first, partner = (
                    segment_of(decoded[:length], at.vehicle)[0],
                    dropoff_of(problem, rider) + 1,
                )
                insert(decoded, length, first + at.pickup_gap, gene)
                insert(decoded, length + 1, first + at.dropoff_gap + 1, partner)
                is_placed[gene] = is_placed[partner] = True
                length += 2
    return length
