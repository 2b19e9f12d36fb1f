"""A depth-first search for the best plan that given routes allow.

A route's *loss* is minus its reduced profit. A plan falls short of the linear program's value by at
least the sum of its losses. That rules out nearly all combinations where the two values are close.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Floats, Indices, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.route_table import RouteTable
from ..budget import Budget
from .master import Master

_STEPS_PER_RIDER, _MOST_STEPS, _STEPS_PER_ITERATION = 20_000, 3_000_000, 3000
_ITERATIONS_PER_CALL = 40
# In cost scales. The program's value may be too low, as it has not seen all of the routes.
_MARGIN, _LEAST_GAIN = 0.05, 1e-6


# A route, or leaving a rider out. Riders are decided in order of rank.
OPTION = record_type(
    # That of its first rider in this order.
    rank=np.int64,
    # Its riders' ranks lie between these places of `Choice.ranks`.
    begin=np.int64,
    end=np.int64,
    vehicle_type=np.int64,
    loss=np.float64,
    value=np.float64,
)


class Choice(NamedTuple):
    # By rank, and then by loss. Those of rank r begin at firsts[r]; rank n has none.
    options: Records
    firsts: Indices
    ranks: Indices
    # Vehicles of each type, and then room for all who are left out.
    idle: Indices
    # How many routes a plan may have.
    most_routes: int
    # For each rank; rank n never is.
    is_decided: NDArray[np.bool_]
    # The options taken so far, and those of the best plan.
    path: Indices
    best: Indices


def better_plan(
    master: Master, budget: Budget, routes: RouteTable, to_beat: float
) -> RouteTable | None:
    """Routes that together earn more than `to_beat`, if a search of limited size finds any."""
    n, cost_scale = master.context.n, master.context.cost_scale
    ceiling = master.value + _MARGIN * cost_scale
    losses = -master.duals.reduced_profits(routes)
    # In order of loss, and without copies.
    distinct = np.unique(losses + 1e-9 * cost_scale * _labels(routes), return_index=True)[1]
    distinct = distinct[: master.context.parameters.combined_routes * n]
    routes = routes.take(distinct[losses[distinct] < ceiling - to_beat])
    choice, order = _lay_out(master, routes)
    most_steps = min(_STEPS_PER_RIDER * n, _MOST_STEPS)
    found, steps = _combine(choice, to_beat + _LEAST_GAIN * cost_scale, ceiling, most_steps)
    budget.charge(_ITERATIONS_PER_CALL + steps / _STEPS_PER_ITERATION)
    chosen = order[choice.best[:found]]
    return routes.take(chosen[chosen < len(routes)]) if found else None


def _labels(routes: RouteTable) -> Floats:
    """A number that is the same for the same type and riders, and hardly ever otherwise."""
    return np.add.reduceat(np.sin(routes.stops), routes.starts[:-1]) + np.cos(routes.vehicle_types)


def _lay_out(master: Master, routes: RouteTable) -> tuple[Choice, Indices]:
    """Also returns each option's route. Numbers past the last route leave a rider out."""
    n, vehicle_types = master.context.n, master.context.problem.vehicle_types
    # The most valuable riders come first, since leaving one out soon ends a branch.
    rank_of = np.argsort(np.argsort(-master.rider_values, kind="stable"))
    ranks = np.append(rank_of[routes.stops[routes.stops < n]], rank_of)
    starts = np.append(routes.starts // 2, routes.starts[-1] // 2 + 1 + np.arange(n))
    options = np.zeros(len(routes) + n, OPTION)
    options["begin"], options["end"] = starts[:-1], starts[1:]
    options["rank"] = np.minimum.reduceat(ranks, starts[:-1])
    options["vehicle_type"] = np.append(routes.vehicle_types, np.full(n, len(vehicle_types)))
    options["loss"] = np.append(-master.duals.reduced_profits(routes), master.rider_values).clip(0)
    options["value"][: len(routes)] = master.values(routes)
    order = np.lexsort((options["loss"], options["rank"]))
    choice = Choice(
        options=options[order],
        firsts=np.searchsorted(options["rank"][order], np.arange(n + 2)),
        ranks=ranks,
        idle=np.append(vehicle_types["vehicles"], n),
        most_routes=master.most_vehicles,
        is_decided=np.zeros(n + 1, bool),
        path=np.zeros(n, np.int64),
        best=np.zeros(n, np.int64),
    )
    return choice, order


@kernel
def _combine(choice: Choice, to_beat: float, ceiling: float, most_steps: int) -> tuple[int, int]:
    """The number of options in `choice.best`, which is 0 if none beat `to_beat`, and the steps."""
    options, firsts = choice.options, choice.firsts
    depth = rank = option = found = steps = 0
    loss = value = 0.0
    while steps < most_steps:
        steps += 1
        if option == firsts[rank + 1] or ceiling - loss - options[option].loss <= to_beat:
            if depth == 0:
                break
            depth -= 1
            last = options[choice.path[depth]]
            _mark(choice, choice.path[depth], False)
            rank, option = last.rank, choice.path[depth] + 1
            loss, value = loss - last.loss, value - last.value
        elif _is_open(choice, option):
            _mark(choice, option, True)
            choice.path[depth] = option
            depth += 1
            loss, value = loss + options[option].loss, value + options[option].value
            while choice.is_decided[rank]:
                rank += 1
            option = firsts[rank]
            routes = depth - (len(choice.path) - choice.idle[-1])
            if rank == len(choice.path) and value > to_beat and routes <= choice.most_routes:
                found, to_beat = depth, value
                for place in range(depth):
                    choice.best[place] = choice.path[place]
        else:
            option += 1
    return found, steps


@inline_kernel
def _is_open(choice: Choice, index: int) -> bool:
    option = choice.options[index]
    place = option.begin
    while place < option.end and not choice.is_decided[choice.ranks[place]]:
        place += 1
    return place == option.end and choice.idle[option.vehicle_type] > 0


@inline_kernel
def _mark(choice: Choice, index: int, is_taken: bool) -> None:
    option = choice.options[index]
    choice.idle[option.vehicle_type] += -1 if is_taken else 1
    for place in range(option.begin, option.end):
        choice.is_decided[choice.ranks[place]] = is_taken
