"""The Lagrangian bound of the hub relaxation.

Each round prices trips and adds the best to a pool. It then moves the riders' prizes, which are
their fares less their dual values, to where the smoothed bound over the pool is least. Hasty rounds
do most of that work, and exact ones give the bounds. Labels remember more while time allows.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from ....instances import generate
from ...jit.arrays import Floats
from ...routing.network import Network
from ...runtime.run import Run
from ..events.building import build_events
from ..events.dual import minimise
from ..events.relaxations import whole_vehicles
from ..graph import Graph, build_graph, least_distances
from ..limits import Limits, MemoryLimitError
from ..rows import LARGEST_GUESS, Duals, Rows
from ..time_costs import detour_refunds
from .labelling import LABEL, Effort, Labels, advance
from .relaxation import LAST_TICK, HubModel, find_hubs, relax
from .trips import FROZEN, Trips, best_trips

# The others ride for free, so they must be few.
_LEAST_SHARE_WITH_A_HUB = 0.8
# One of up to this size names the riders aboard, and so gives a better bound as quickly.
_SMALL_EVENT_GRAPH = 100_000
# It may take this share of the time left, and one exact round this share of that.
_TIME_SHARE, _MOST_SECONDS, _ROUND_SHARE = 0.8, 300.0, 0.4
# Counting more parties than this multiplies the labels, and their windows seldom let them all in.
_MOST_PARTIES_TO_COUNT = 12
# How many stops a label remembers, and how many more rounds must fit to take up the next number.
_MEMORIES, _ROUNDS_TO_REMEMBER_MORE = (3, 6, 12, 20), 20
# Each effort with its most rounds.
_HASTY = [(Effort(6, 0.0, 1.0), 8), (Effort(12, 0.3, 0.4), 16), (Effort(30, 0.6, 0.2), 16)]
_MOST_EXACT_ROUNDS = 8
# An effort has done its part once it finds less than this share of the gap beyond the pool.
# No gap counts as more than the second share of all prizes.
_NEAR_ENOUGH, _WIDEST_GAP = 0.02, 0.3
# In scales: the temperature and the radius of trust at first and at last, and their decay.
_HOT, _COLD, _WIDE, _NARROW, _DECAY = 0.1, 0.02, 0.3, 0.12, 0.95
_STEPS_PER_MOVE, _TRIPS_PER_STOP, _POOL_PER_STOP = 50, 12, 80
_MOST_LABELS, _LABELS_PER_CALL = 8_000_000, 4000


class TooManyLabelsError(Exception):
    """A round would not fit into its time or memory."""


def hub_bounds(network: Network, graph: Graph, rows: Rows, limits: Limits) -> Iterator[float]:
    """Bounds on the plans that `rows` allow, if most riders have a hub and many can share."""
    hub_of, problem = find_hubs(graph), network.problem
    if np.sum(hub_of >= 0) < (least := _LEAST_SHARE_WITH_A_HUB * network.n):
        return
    try:
        if build_events(whole_vehicles(problem, graph), limits, _SMALL_EVENT_GRAPH) is not None:
            return
        shortest = graph._replace(distance=least_distances(network, graph, limits))
        model = relax(problem, shortest, hub_of)
        if model is not None and len(model.stops) >= least:
            yield from HubDual(model, graph, rows, limits).bounds()
    except (MemoryLimitError, MemoryError):
        return


def warm_up_hubs() -> None:
    instance = generate(2, 1, kind="stadium")
    network, limits = Network(instance, for_bounds=True), Limits(Run(instance, "exact"), math.inf)
    graph = build_graph(network, limits)
    model = relax(network.problem, graph, find_hubs(graph))
    assert model is not None
    labels = Labels.new(model, np.ones(len(model.stops)), 1.0, Effort(), 1000)
    advance(model, labels, 2 * LAST_TICK)
    best_trips(model, labels, 1)


class HubDual:
    def __init__(self, model: HubModel, graph: Graph, rows: Rows, limits: Limits) -> None:
        self._model, self._rows, self._limits, self._run = model, rows, limits, limits.run
        problem, n = rows.problem, len(graph.riders)
        self._types = problem.vehicle_types
        least_ride = graph.least_time[:n, n : 2 * n].diagonal()
        self._fares = problem.riders["revenue"] + detour_refunds(problem, least_ride)
        # A rider who may be declined has no negative dual value.
        self._most = np.where(np.isfinite(rows.lower[:n]), math.inf, self._fares)[model.riders]
        self._scale = self._typical_prize()
        self._prizes = np.minimum(0.7 * self._scale, self._most)
        self._temperature, self._radius = _HOT * self._scale, _WIDE * self._scale
        self._pool = Trips.none(model)
        self._seconds = min(_TIME_SHARE * self._run.remaining, _MOST_SECONDS)
        self._deadline = self._run.elapsed + self._seconds

    def bounds(self) -> Iterator[float]:
        """One from each exact round, until they stop falling or time is up."""
        model = self._model
        counts_seats = model.capacity <= _MOST_PARTIES_TO_COUNT * model.stops["seats"].mean()
        for relaxed in [model] * bool(counts_seats) + [model.without_seats()]:
            has_bound = False
            try:
                for bound in self._descend(relaxed):
                    has_bound = True
                    yield bound
                return
            except TooManyLabelsError:
                if has_bound:
                    return

    def _descend(self, model: HubModel) -> Iterator[float]:
        hasty = _HASTY
        for memory in _MEMORIES:
            self._model = model.remembering(memory)
            for _ in range(_MOST_EXACT_ROUNDS):
                for effort, rounds in hasty:
                    self._settle(effort, rounds)
                began, hasty = self._run.elapsed, _HASTY[-1:]
                bound, is_near = self._round(Effort())
                yield bound
                rounds_left = (self._deadline - self._run.elapsed) / max(
                    self._run.elapsed - began, 1e-3
                )
                if rounds_left < 1 or bound == -math.inf:
                    return
                if is_near:
                    break
            if rounds_left < _ROUNDS_TO_REMEMBER_MORE or not self._drop_repeats():
                return

    def _settle(self, effort: Effort, rounds: int) -> None:
        for _ in range(rounds):
            if self._round(effort)[1]:
                return

    def _round(self, effort: Effort) -> tuple[float, bool]:
        """The bound if pricing missed nothing, and whether the pool had nearly known it."""
        labels = self._price(effort)
        bound, known = self._bound(labels.arrived[self._model.origin + 1 :]), self._pool_bound()
        self._pool += best_trips(self._model, labels, _TRIPS_PER_STOP)
        self._move()
        gap = min(abs(bound - self._run.profit), _WIDEST_GAP * self._scale * len(self._prizes))
        return bound, max(bound - known, known - self._pool_bound()) <= _NEAR_ENOUGH * gap

    def _price(self, effort: Effort) -> Labels:
        model, run = self._model, self._run
        size = LABEL.itemsize + model.from_hub.nbytes
        room = int(np.clip(self._limits.room / (3 * size), 1, _MOST_LABELS))
        labels = Labels.new(model, self._prizes, self._scale, effort, room)
        # Exact pricing takes several times as long as any other.
        seconds = _ROUND_SHARE * self._seconds / (1 if effort == Effort() else 4)
        deadline = min(run.elapsed + seconds, self._deadline)
        while labels.progress[0].tick <= LAST_TICK:
            self._limits.check_time()
            if run.elapsed > deadline or not advance(model, labels, _LABELS_PER_CALL):
                raise TooManyLabelsError
        return labels

    def _bound(self, gains: Floats) -> float:
        """From what a vehicle of each type can gain at the prizes. Other riders have none."""
        values = np.zeros(len(self._rows.lower))
        values[: len(self._fares)] = self._fares
        values[self._model.riders] -= self._prizes
        return Duals(self._rows, values).bound(gains - self._types["fixed_cost"])

    def _pool_bound(self) -> float:
        frozen = FROZEN * self._scale
        return self._bound(frozen * self._pool.gains(self._prizes, frozen))

    def _move(self) -> None:
        pool, start, temperature, radius = self._pool, self._prizes, self._temperature, self._radius

        def objective(steps: Floats) -> tuple[float, Floats]:
            self._limits.check_time()
            move = steps * temperature
            earned, use = self._smoothed(start + move)
            value = earned + (move @ move / (2 * radius) - move.sum()) / temperature
            return value, np.exp(use) @ pool.visits - 1 + move / radius

        lower, upper = np.maximum(-start, -2 * radius), np.minimum(self._most - start, 2 * radius)
        steps = minimise(objective, lower / temperature, upper / temperature, _STEPS_PER_MOVE)
        self._prizes = np.clip(start + steps * temperature, 0.0, self._most)
        if len(pool.costs) > 1.5 * (kept := _POOL_PER_STOP * len(start)):
            self._pool = pool.take(np.argsort(-self._smoothed(self._prizes)[1])[:kept])
        self._temperature = max(_DECAY * temperature, _COLD * self._scale)
        self._radius = max(_DECAY * radius, _NARROW * self._scale)

    def _smoothed(self, prizes: Floats) -> tuple[float, Floats]:
        """In temperatures, what the vehicles earn; and the logarithm of each trip's use."""
        vehicles, temperature = self._types["vehicles"], self._temperature
        gains = self._pool.gains(prizes, temperature)
        # Setting out hinges on the sum of many prizes, and must be softer.
        softness = math.sqrt(np.clip(len(prizes) / vehicles.sum(), 1, 10))
        odds = (gains - self._types["fixed_cost"] / temperature) / softness
        setting_out = np.log(vehicles) + special.log_expit(odds)
        earned = float(softness * vehicles @ np.logaddexp(0.0, odds))
        return earned, self._pool.chains.through(setting_out - gains)

    def _drop_repeats(self) -> bool:
        """Returns whether any trip of the pool served a stop twice."""
        pool = self._pool
        is_elementary = pool.visits.max(axis=1).toarray().ravel() <= 1
        self._pool = pool.take(np.flatnonzero(is_elementary))
        return not is_elementary.all()

    def _typical_prize(self) -> float:
        """What the best plan falls short of the fares by, or else a leg from the hub, per rider."""
        model, run = self._model, self._run
        count = len(model.stops)
        prize = (self._fares.sum() - run.profit) / len(self._fares)
        if not math.isfinite(prize):
            prize = np.median(model.cost[count, :count])
        return float(np.clip(prize, run.cost_scale / 100, LARGEST_GUESS * run.cost_scale))
