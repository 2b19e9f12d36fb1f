"""The heuristic pricer: how Python sets up and widens the beam search for whole routes."""

import math
from itertools import cycle

import numpy as np

from ....models.jit.arrays import Floats, Indices, Ints
from ....models.jit.heap import new_heap
from ....models.routing.route_table import RouteTable
from ..budget import Budget
from ..context import SearchContext
from ..population import Routes
from .labelling import (
    FINISH,
    LABEL,
    LEADER,
    LEVELS,
    MOST_ORDERED,
    NO_LABEL,
    STEP,
    Beam,
    find_routes,
)
from .master import Duals

# Bounds a call, in which compiled code sees no clock, to about a tenth of a second.
_MOST_LABELS, _MOST_LABELS_PER_RIDER = 200_000, 2000
_ITERATIONS_PER_CALL, _LABELS_PER_ITERATION = 15, 30
# Twice the width makes a little over twice the labels.
_ROOM_TO_WIDEN = 2.5

# Routes of more stops are too many for a linear program to choose among.
_LONGEST_ROUTE = 120
_MOST_NODES = 2500
# The least budget for pricing, in iterations: by riders, by their cube, and by pairs of nodes.
_PER_RIDER, _PER_CUBED_RIDERS, _PER_PAIR = 100, 1 / 150, 1 / 50
# The program needs the more rounds, the more riders a route has. So the least budget for each rider
# also grows with the cube of their number, up to a limit.
_PER_CUBED_ROUTE, _MOST_RIDERS_COUNTED = 2 / 3, 12
# Among a few riders, annealing finds long routes sooner than the program converges on them.
_PER_CUBED_STOPS = 4


def can_afford_pricing(context: SearchContext, typical: Routes, iterations: float) -> bool:
    n, nodes, parameters = context.n, len(context.problem.nodes), context.parameters
    is_wanted = parameters.pricing and parameters.set_packing and parameters.population > 1
    # Rounding leaves riders out, and the smallest fleet has no room for them.
    suits = not context.vehicles_first or context.has_few_riders
    suits &= context.period == n
    is_small = nodes <= _MOST_NODES and typical.sizes.max() <= _LONGEST_ROUTE
    needed = max(_PER_RIDER * n, _PER_CUBED_RIDERS * n**3, _PER_PAIR * nodes**2)
    if context.has_few_riders:
        needed = max(needed, _PER_CUBED_STOPS * int(typical.sizes.max()) ** 3)
    else:
        riders = min(typical.riders_per_route, _MOST_RIDERS_COUNTED)
        needed = max(needed, _PER_CUBED_ROUTE * n * riders**3)
    return is_wanted and suits and is_small and iterations >= needed


class Pricer:
    """
    Attributes
    ----------
    width
        How many partial routes are kept at a stop for each number of riders aboard. It is halved
        whenever they outgrow their store; at 0, nothing is found.
    """

    def __init__(self, context: SearchContext, budget: Budget) -> None:
        self._problem, self._budget = context.problem, budget
        self._parameters = parameters = context.parameters
        self._has_few_riders = context.has_few_riders
        self.width = (
            parameters.beam_width_if_few if context.has_few_riders else parameters.beam_width
        )
        # The width at which the labels would about fill their store.
        self._room = math.inf
        # Searches take these in turn, as each misses routes that the other finds.
        self._optimisms = cycle((0.0, parameters.beam_optimism))
        problem, n = context.problem, context.n
        size = min(_MOST_LABELS, _MOST_LABELS_PER_RIDER * n) + len(problem.nodes)
        keys = np.random.default_rng(0).integers(1, 2**62, size=len(problem.nodes))
        starts = problem.vehicle_types["start"]
        keys[starts] = keys[starts][context.family_of]
        pickups = problem.nodes[:n]
        successors, last_calls = _successors(context)
        self._beam = Beam(
            labels=np.zeros(size, LABEL),
            heap=new_heap(size),
            leaders=np.zeros((0, 0), LEADER),
            bars=np.zeros(2 * n * LEVELS),
            finishes=np.zeros(n + len(problem.vehicle_types), FINISH),
            successors=successors,
            last_calls=last_calls,
            node_keys=keys,
            widest_window=float((pickups["latest"] - pickups["earliest"]).max()),
            takes_shortcuts=context.takes_shortcuts,
            is_thorough=False,
            seen_by=np.zeros(2 * n, np.int64),
            due=np.zeros(n + 1, np.int64),
            optimism=0.0,
            ordered=np.zeros(MOST_ORDERED, np.int64),
            steps=np.zeros(MOST_ORDERED + 1, STEP),
        )

    def routes(self, duals: Duals) -> tuple[RouteTable, RouteTable]:
        """Routes that earn more than their dual values, and runners-up that may at others."""
        if not self.width:
            return (RouteTable.from_routes(self._problem, []),) * 2
        made = self._search(duals, self.width, is_thorough=False)
        self._room = self.width * len(self._beam.labels) / (made + 1)
        if made + 2 * len(self._problem.riders) > len(self._beam.labels):
            self.width //= 2
        winners = self._traced(np.setdiff1d(self._beam.finishes["label"], [NO_LABEL]))
        return winners, self._best_ends(made, self._parameters.runners_up * len(duals.riders))

    def near_misses(self, duals: Duals) -> RouteTable:
        """Many routes that earn about their dual values, even where a like one earns more."""
        n, widest = len(duals.riders), self._parameters.widest_beam
        width = widest if self._has_few_riders and self._room > widest else self.width
        if not width or self._budget.is_over:
            return RouteTable.from_routes(self._problem, [])
        made = self._search(duals, width, is_thorough=True)
        return self._best_ends(made, self._parameters.near_misses * n)

    def _best_ends(self, made: int, most: int) -> RouteTable:
        labels = self._beam.labels[:made]
        ends = np.flatnonzero((labels["aboard"] == 0) & (labels["parent"] != NO_LABEL))
        ranking = np.argsort(-labels["score"][ends], kind="stable")
        return self._traced(ends[ranking[:most]])

    def _search(self, duals: Duals, width: int, is_thorough: bool) -> int:
        """Returns the number of labels made."""
        leaders = np.zeros((len(self._beam.bars), width), LEADER)
        optimism = next(self._optimisms)
        beam = self._beam._replace(leaders=leaders, optimism=optimism, is_thorough=is_thorough)
        problem = self._problem
        beam.leaders["score"] = beam.bars[:] = -math.inf
        beam.seen_by[:] = beam.finishes["label"] = NO_LABEL
        beam.finishes["gain"] = 0.0
        prizes = problem.riders["revenue"] - duals.riders
        made = find_routes(
            problem, beam, prizes, -problem.vehicle_types["fixed_cost"] - duals.vehicle_types
        )
        self._budget.charge(_ITERATIONS_PER_CALL + made / _LABELS_PER_ITERATION)
        return made

    def widen(self) -> bool:
        """False if a wider beam would take too long."""
        has_room = self._room > _ROOM_TO_WIDEN * self.width
        can_widen = has_room and 0 < self.width < self._parameters.widest_beam
        self.width *= 1 + can_widen
        return can_widen

    def _traced(self, last_labels: Indices) -> RouteTable:
        labels = self._beam.labels
        parents, steps = labels["parent"], [last_labels]
        while (is_going := parents[steps[-1]] != NO_LABEL).any():
            steps.append(np.where(is_going, parents[steps[-1]], steps[-1]))
        nodes = labels["node"][np.array(steps[::-1]).T]
        is_stop = nodes < 2 * len(self._problem.riders)
        vehicle_types = labels["vehicle_type"][last_labels]
        routes = RouteTable.priced(
            self._problem, vehicle_types, is_stop.sum(axis=1), nodes[is_stop]
        )
        return routes.take(np.isfinite(routes.profits))


def _successors(context: SearchContext) -> tuple[Ints, Floats]:
    """For each stop the pickups that follow with the least driving and idling; see `Beam`."""
    n = context.n
    stops, pickups = context.problem.nodes[: 2 * n, None], context.problem.nodes[:n]
    drive = context.network.matrices()[1][: 2 * n, :n]
    arrival = stops["earliest"] + stops["service"] + drive
    remoteness = drive + 0.5 * np.maximum(pickups["earliest"] - arrival, 0)
    remoteness[arrival > pickups["latest"]] = math.inf
    nearest = np.argsort(remoteness, axis=1, kind="stable")[:, : context.parameters.beam_successors]
    last_calls = np.take_along_axis(pickups["latest"] - drive, nearest, axis=1)
    order = np.argsort(-last_calls, axis=1, kind="stable")
    rows = np.arange(2 * n)[:, None]
    return nearest[rows, order].astype(np.int32), last_calls[rows, order]
