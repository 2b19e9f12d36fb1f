"""The Lagrangian bound of the hub relaxation.

Each round prices trips and adds the best to a pool. It then moves the riders' prizes, which are
their fares less their dual values, to where the smoothed bound over the pool is least. Hasty rounds
do most of that work, and exact ones give the bounds. While time allows, labels then remember more,
and at last pay for idling.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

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
from ..limits import LimitError, Limits
from ..rows import LARGEST_GUESS, Duals, Rows
from ..time_costs import detour_refunds
from .labelling import LABEL, Effort, Labels, advance
from .relaxation import LAST_TICK, HubModel, find_hubs, relax, with_idling
from .trips import FROZEN, Trips, best_trips

# The others ride for free, so they must be few.
_LEAST_SHARE_WITH_A_HUB = 0.8
# An event graph gives a better bound as quickly up to this size, and so much for each second left.
_SMALL_EVENT_GRAPH, _SIZE_PER_SECOND = 500_000, 12_000
# It may take this share of the time left, and one exact round this share of that.
_TIME_SHARE, _MOST_SECONDS, _ROUND_SHARE = 0.8, 300.0, 0.5
# In seconds. A shorter time says more about the machine's load than about the labels.
_A_MOMENT = 0.1
# Seats are not counted where more parties fit, as each possible load has its own labels.
_MOST_PARTIES_TO_COUNT = 12
# How many stops a label remembers, and how many more rounds must fit to take up a finer model.
_MEMORIES, _ROUNDS_TO_SPARE = (3, 6, 12, 20), 20
# A stage has done its part once a round finds less than the first share of the gap.
# No gap counts as more than the second share of all prizes.
_NEAR_ENOUGH, _WIDEST_GAP = 0.02, 0.3
# In scales, which are typical prizes: the temperature and the radius of trust, at first and at
# last. Then their decay in each round.
_HOT, _COLD, _WIDE, _NARROW, _DECAY = 0.1, 0.015, 0.3, 0.12, 0.94
# In scales too. Low prizes keep the first labels few.
_FIRST_PRIZE = 0.7
_STEPS_PER_MOVE, _TRIPS_PER_STOP, _POOL_PER_STOP = 50, 12, 80
_MOST_LABELS, _LEGS_PER_CALL = 8_000_000, 400_000


class Stage(NamedTuple):
    effort: Effort
    most_rounds: int
    # An exact round takes as long as so many of these, which shows early if it will not fit.
    per_exact_round: float


_HASTY = [
    Stage(Effort(6, 0.0, 1.0), 8, 100),
    Stage(Effort(12, 0.3, 0.4), 16, 35),
    Stage(Effort(30, 0.6, 0.2), 16, 6),
]
_EXACT = Stage(Effort(), 8, 1)


class TooManyLabelsError(Exception):
    """A round would not fit into its time or memory."""


def hub_bounds(network: Network, graph: Graph, rows: Rows, limits: Limits) -> Iterator[float]:
    """Bounds on the plans that `rows` allow, if most riders have a hub and many can share."""
    hub_of, problem = find_hubs(graph), network.problem
    if np.sum(hub_of >= 0) < (least := _LEAST_SHARE_WITH_A_HUB * network.n):
        return
    with suppress(LimitError, MemoryError):
        small = min(_SMALL_EVENT_GRAPH, _SIZE_PER_SECOND * limits.run.remaining)
        if build_events(whole_vehicles(problem, graph), limits, small) is not None:
            return
        limits.reserve_tables(len(graph.nodes))
        shortest = graph._replace(distance=least_distances(network, graph, limits))
        model = relax(problem, shortest, hub_of)
        if model is not None and len(model.stops) >= least:
            yield from HubDual(model, graph, rows, limits).bounds()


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
    """Only exact rounds give bounds, so all else here can weaken one but not falsify it."""

    def __init__(self, model: HubModel, graph: Graph, rows: Rows, limits: Limits) -> None:
        if model.capacity > _MOST_PARTIES_TO_COUNT * model.stops["seats"].mean():
            model = model.without_seats()
        self._model, self._graph = model.remembering(_MEMORIES[0]), graph
        self._rows, self._limits, self._run = rows, limits, limits.run
        problem, n = rows.problem, len(graph.riders)
        self._types = problem.vehicle_types
        least_ride = graph.least_time[:n, n : 2 * n].diagonal()
        self._fares = problem.riders["revenue"] + detour_refunds(problem, least_ride)
        self._scale = self._typical_prize()
        self._prizes = np.minimum(_FIRST_PRIZE * self._scale, self._most)
        self._least, self._has_time_to_spare = math.inf, False
        self._seconds = min(_TIME_SHARE * self._run.remaining, _MOST_SECONDS)
        self._deadline = self._run.elapsed + self._seconds
        self._start_afresh()

    def bounds(self) -> Iterator[float]:
        """One from each exact round, until they stop falling or time is up."""
        with suppress(TooManyLabelsError):
            yield from self._converge(_HASTY)
            for memory in _MEMORIES[1:]:
                if self._has_time_to_spare and self._drop_repeats():
                    self._model = self._model.remembering(memory)
                    yield from self._converge(_HASTY[-1:])
            priced = with_idling(self._model, self._rows.problem, self._graph)
            if self._has_time_to_spare and priced is not None:
                self._model, refunds = priced
                self._fares = self._fares + refunds
                self._start_afresh()
                yield from self._converge(_HASTY)

    def _converge(self, hasty: list[Stage]) -> Iterator[float]:
        """It gives up once the pool shows that this model will not lower the bound."""
        run = self._run
        for _ in range(_EXACT.most_rounds):
            for stage in hasty:
                for _ in range(stage.most_rounds):
                    if self._deadline - run.elapsed < self._seconds / 2 or self._round(stage)[1]:
                        break
            if self._pool_bound() > self._least:
                return
            began, hasty = run.elapsed, hasty[-1:]
            bound, is_near = self._round(_EXACT)
            self._least, seconds = min(self._least, bound), run.elapsed - began
            self._has_time_to_spare = run.elapsed + _ROUNDS_TO_SPARE * seconds < self._deadline
            yield bound
            if is_near or bound == -math.inf or run.elapsed + seconds > self._deadline:
                return

    def _start_afresh(self) -> None:
        self._pool = Trips.none(self._model)
        self._temperature, self._radius = _HOT * self._scale, _WIDE * self._scale

    @property
    def _most(self) -> Floats:
        """Of the prizes: a rider who may be declined has no negative dual value."""
        is_required = np.isfinite(self._rows.lower[: len(self._fares)])
        return np.where(is_required, math.inf, self._fares)[self._model.riders]

    def _round(self, stage: Stage) -> tuple[float, bool]:
        """The bound if pricing missed nothing, and whether such rounds have little left to find."""
        labels = self._price(stage)
        bound, known = self._bound(labels.arrived[self._model.origin + 1 :]), self._pool_bound()
        self._pool += best_trips(self._model, labels, _TRIPS_PER_STOP)
        self._move()
        gap = min(abs(bound - self._run.profit), _WIDEST_GAP * self._scale * len(self._prizes))
        is_near = max(bound - known, known - self._pool_bound()) <= _NEAR_ENOUGH * gap
        return bound, is_near and self._temperature <= _COLD * self._scale

    def _price(self, stage: Stage) -> Labels:
        model, run = self._model, self._run
        size = LABEL.itemsize + model.from_hub.nbytes
        room = int(np.clip(self._limits.room / (3 * size), 1, _MOST_LABELS))
        labels = Labels.new(model, self._prizes, self._scale, stage.effort, room)
        seconds = max(_ROUND_SHARE * self._seconds / stage.per_exact_round, _A_MOMENT)
        deadline = min(run.elapsed + seconds, self._deadline)
        steps = _LEGS_PER_CALL // len(model.stops)
        while labels.progress[0].tick <= LAST_TICK:
            self._limits.check_time()
            if run.elapsed > deadline or not advance(model, labels, steps):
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
