"""Improving one individual: annealing, and finding room for required riders."""

import math
from operator import attrgetter

import numpy as np

from .budget import Budget, Stage
from .individual import Individual, Routes
from .kernels.sets import Indices
from .pieces import pieces_of
from .rechaining import rechain
from .searcher import Searcher
from .setting import Setting

_FEWEST_STEPS = 10
# Temperatures, in typical trip costs. Where seats are short, the hottest follows the fares.
_HOT, _HOT_IN_FARES = 0.3, 0.5
# As a share of the hottest.
_WHILE_COMPLETING = 1 / 3
# The temperature falls by this factor, and at last to nothing. That quench takes some iterations
# per rider, within limits on its share of a stage.
_COOLING = 15
_QUENCH_PER_RIDER, _LEAST_QUENCH, _MOST_QUENCH = 8, 0.08, 0.6
# Above this heat two costs are softened, the more the hotter it is. Fixed costs are spread over up
# to some times a route's riders. Rechaining gets a discount on idling, since it would otherwise
# judge a stretch that nobody serves yet by direct trips alone.
_TRUE_COSTS_BELOW = 0.3
_SPREAD, _SPREAD_STEPS = 1.5, 12
_IDLING_DISCOUNT = 0.3
# Iterations between two rechainings, for each that the first was worth.
_RECHAINING_PAUSE = 30
_ITERATIONS_PER_RECHAINING, _RIDERS_PER_ITERATION, _PAIRS_PER_ITERATION = 20, 5, 100
# Penalties on a missing rider, in typical stakes: at first, and more for each iteration. Gentle
# ones are slower, but keep routes short meanwhile, which makes room too.
Pressure = tuple[float, float]
FORCEFUL, GENTLE, PATIENT = (100, 1.0), (3, 0.1), (0.2, 0.0007)

_fitness = attrgetter("fitness")


class Educator:
    """Runs the compiled search on individuals, and keeps the best one that it has seen."""

    def __init__(
        self,
        setting: Setting,
        budget: Budget,
        searcher: Searcher,
        start: Routes,
        rng: np.random.Generator,
    ) -> None:
        self.setting, self.budget, self.searcher, self.rng = setting, budget, searcher, rng
        self._hot = _HOT * setting.trip_cost
        # Rechaining takes time for each pair of a rider and a vehicle.
        self._next_rechaining = setting.n * len(setting.vehicles) / _PAIRS_PER_ITERATION
        self.searcher.load(start, setting.vehicles)
        self.best = self.searcher.best()

    def calibrate(self, typical: Individual) -> None:
        """Where riders compete for seats, it must get hot enough to trade one for another."""
        unserved = 1 - typical.routes.sizes.sum() / (2 * self.setting.n)
        scarcity = np.clip(4 * unserved, 0.5, 1)
        self._hot = max(self._hot, _HOT_IN_FARES * self.setting.fare * scarcity)

    def fleet_for(self, routes: Routes) -> Indices:
        """The vehicles that the search may use."""
        is_capped = self.setting.vehicles_first and len(routes.used)
        return routes.used if is_capped else self.setting.vehicles

    def fill(self, routes: Routes, order: Indices, fleet: Indices) -> Individual:
        """Insert the unserved riders greedily, in the given order."""
        self.searcher.load(routes, fleet)
        self.searcher.insert(order)
        return self._note(self.searcher.current())

    def anneal(self, individual: Individual, stage: Stage, heat: float = 1.0) -> Individual:
        """Cool down over the stage; from the hottest temperature if `heat` is 1."""
        searcher, setting, budget = self.searcher, self.setting, self.budget
        # An idle vehicle that is unlike those in use may be better placed.
        is_uniform = len(setting.problem.kinds) == 1
        fleet = self.fleet_for(individual.routes) if is_uniform else setting.vehicles
        searcher.set_penalties(setting.required * setting.prohibitive)
        searcher.load(individual.routes, fleet)
        best, spread = individual, 0.0
        while not stage.is_over:
            warmth = max(heat * (1 - stage.progress) - _TRUE_COSTS_BELOW, 0) / (
                1 - _TRUE_COSTS_BELOW
            )
            new_spread = self._spread(individual.routes, warmth)
            if new_spread != spread:
                best, spread = max(searcher.best(), best, key=_fitness), new_spread
                searcher.spread_fixed_costs(spread)
            if setting.parameters.rechaining and budget.iterations >= self._next_rechaining:
                best = max(searcher.best(), best, key=_fitness)
                self._rechain(fleet, warmth)
            budget.iterations += searcher.anneal(self._step(stage), self._temperature(stage, heat))
            if (profit := searcher.best_profit) is not None:
                budget.run.trace_profit(profit)
        searcher.spread_fixed_costs(0.0)
        return self._note(max(searcher.best(), best, key=_fitness))

    def _temperature(self, stage: Stage, heat: float) -> float:
        progress = min(stage.progress, 1)
        needed = _QUENCH_PER_RIDER * self.setting.n * progress / (stage.made + 1)
        quench = min(max(needed, _LEAST_QUENCH), _MOST_QUENCH)
        return self._hot * _COOLING ** (heat * (1 - progress) - 1) * min(1, (1 - progress) / quench)

    def _spread(self, routes: Routes, warmth: float) -> float:
        """Over how many riders a vehicle's fixed cost is spread."""
        if not self.setting.fixed_cost or self.setting.vehicles_first:
            return 0.0
        riders = max(routes.sizes.max() / 2, self.setting.n / len(routes.sizes))
        return _SPREAD * riders * math.ceil(_SPREAD_STEPS * warmth) / _SPREAD_STEPS

    def _rechain(self, fleet: Indices, warmth: float) -> None:
        searcher, budget, began = self.searcher, self.budget, self.budget.iterations
        routes = searcher.current().routes
        setting = self.setting.with_cheaper_idling(_IDLING_DISCOUNT * warmth)
        pieces = pieces_of(setting, routes, searcher.visits, lateness=self.rng.random())
        chained = rechain(setting, budget, routes, pieces, fleet, self.rng)
        searcher.load(chained if chained.sizes.max() <= searcher.most_stops else routes, fleet)
        budget.charge(_ITERATIONS_PER_RECHAINING + setting.n / _RIDERS_PER_ITERATION)
        self._next_rechaining = budget.iterations + _RECHAINING_PAUSE * (budget.iterations - began)

    def complete(
        self, routes: Routes, fleet: Indices, stage: Stage, pressure: Pressure = FORCEFUL
    ) -> Individual:
        """Search for a plan in which `fleet` serves all required riders; failing that, the most."""
        searcher, setting = self.searcher, self.setting
        searcher.load(routes, fleet)
        searcher.insert(np.flatnonzero(setting.required))
        stake = setting.stake + (0.0 if setting.vehicles_first else setting.fixed_cost)
        first, step = pressure
        searcher.set_penalties(setting.required * first * stake)
        temperature = _WHILE_COMPLETING * self._hot
        while searcher.best_profit is None and not stage.is_over:
            self.budget.iterations += searcher.anneal(self._step(stage), temperature, step * stake)
        return self._note(searcher.best())

    def _step(self, stage: Stage) -> int:
        most = 1 + stage.iterations / _FEWEST_STEPS
        return self.budget.allow(min(self.searcher.iterations_per_step, most))

    def _note(self, individual: Individual) -> Individual:
        if individual.fitness > self.best.fitness:
            self.best = individual
        if not individual.missing:
            self.budget.run.trace_profit(individual.profit)
        return individual
