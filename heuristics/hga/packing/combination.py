"""Searching the routes that the prices favour for a better plan."""

import numpy as np

from ....models.jit.arrays import Floats
from ....models.routing.route_table import RouteTable
from ..budget import Budget
from ..kernels.combining import OPTION, Choice, combine
from ..kernels.sets import Indices
from .master import Master

_ROUTES_PER_RIDER = 60
_STEPS_PER_RIDER, _MOST_STEPS, _STEPS_PER_ITERATION = 20_000, 3_000_000, 3000
_ITERATIONS_PER_CALL = 40
# In stakes. The program's value may be too low, as it has not seen all of the routes.
_MARGIN, _LEAST_GAIN = 0.05, 1e-6


def better_plan(
    master: Master, budget: Budget, routes: RouteTable, to_beat: float
) -> RouteTable | None:
    """Routes that together are worth more than `to_beat`, if a search of limited size finds any."""
    n, cost_scale = master.setting.n, master.setting.cost_scale
    ceiling = master.value + _MARGIN * cost_scale
    losses = -master.prices.surplus(routes)
    # In order of loss, and without copies.
    distinct = np.unique(losses + 1e-9 * cost_scale * _labels(routes), return_index=True)[1]
    distinct = distinct[: _ROUTES_PER_RIDER * n]
    routes = routes.take(distinct[losses[distinct] < ceiling - to_beat])
    choice, order = _lay_out(master, routes)
    most_steps = min(_STEPS_PER_RIDER * n, _MOST_STEPS)
    found, steps = combine(choice, to_beat + _LEAST_GAIN * cost_scale, ceiling, most_steps)
    budget.charge(_ITERATIONS_PER_CALL + steps / _STEPS_PER_ITERATION)
    chosen = order[choice.best[:found]]
    return routes.take(chosen[chosen < len(routes)]) if found else None


def _labels(routes: RouteTable) -> Floats:
    """A number that is the same for the same kind and riders, and hardly ever otherwise."""
    return np.add.reduceat(np.sin(routes.stops), routes.starts[:-1]) + np.cos(routes.vehicle_types)


def _lay_out(master: Master, routes: RouteTable) -> tuple[Choice, Indices]:
    """Also returns each option's route. Numbers past the last route leave a rider out."""
    n, vehicle_types = master.setting.n, master.setting.problem.vehicle_types
    # The dearest riders come first, since leaving one out soon ends a branch.
    rank_of = np.argsort(np.argsort(-master.rider_values, kind="stable"))
    ranks = np.append(rank_of[routes.stops[routes.stops < n]], rank_of)
    starts = np.append(routes.starts // 2, routes.starts[-1] // 2 + 1 + np.arange(n))
    options = np.zeros(len(routes) + n, OPTION)
    options["begin"], options["end"] = starts[:-1], starts[1:]
    options["rank"] = np.minimum.reduceat(ranks, starts[:-1])
    options["vehicle_type"] = np.append(routes.vehicle_types, np.full(n, len(vehicle_types)))
    options["loss"] = np.append(-master.prices.surplus(routes), master.rider_values).clip(0)
    options["worth"][: len(routes)] = master.worth(routes)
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
