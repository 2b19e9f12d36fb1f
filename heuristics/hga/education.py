"""Improving one individual: annealing, and finding room for required riders."""

import numpy as np

from .budget import Budget, Stage
from .individual import Individual, Routes
from .kernels.sets import Indices
from .searcher import Searcher
from .setting import Setting

_FEWEST_STEPS = 10
# Temperatures, in typical trip costs. Where seats are short, the hottest follows the fares.
_HOT, _COLD, _WHILE_COMPLETING = 0.3, 0.02, 0.1
_HOT_IN_FARES = 0.5
# Penalties on a missing rider, in typical stakes: at first, and more for each iteration.
_PROHIBITIVE = 1000
_FORCEFUL, _GENTLE = (100, 1.0), (3, 0.1)


class Educator:
    """Runs the compiled search on individuals, and keeps the best one that it has seen."""

    def __init__(self, setting: Setting, budget: Budget, searcher: Searcher, start: Routes) -> None:
        self.setting, self.budget, self.searcher = setting, budget, searcher
        self._stake = max(setting.trip_cost, setting.fare)
        self._fixed_cost = float(setting.problem.kinds["fixed_cost"].max())
        self._hot, self._cold = _HOT * setting.trip_cost, _COLD * setting.trip_cost
        self.searcher.load(start, setting.vehicles)
        self.best = self.searcher.best()

    def calibrate(self, typical: Individual) -> None:
        """Where riders compete for seats, it must get hot enough to trade one for another."""
        unserved = 1 - typical.routes.sizes.sum() / (2 * self.setting.n)
        self._hot = max(self._hot, _HOT_IN_FARES * self.setting.fare * min(1, 4 * unserved))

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
        searcher, penalty = self.searcher, _PROHIBITIVE * self._stake + self._fixed_cost
        searcher.set_penalties(self.setting.required * penalty)
        searcher.load(individual.routes, self.fleet_for(individual.routes))
        while not stage.is_over:
            warmth = heat * (1 - min(stage.progress, 1))
            temperature = self._cold * (self._hot / self._cold) ** warmth
            self.budget.iterations += searcher.anneal(self._step(stage), temperature)
            if (profit := searcher.best_profit) is not None:
                self.budget.run.trace_profit(profit)
        return self._note(searcher.best())

    def complete(
        self, routes: Routes, fleet: Indices, stage: Stage, gently: bool = False
    ) -> Individual:
        """Search for a plan in which `fleet` serves all required riders; failing that, the most.

        Gentle penalties are slower, but keep routes short meanwhile, which makes room too.
        """
        searcher, setting = self.searcher, self.setting
        searcher.load(routes, fleet)
        searcher.insert(np.flatnonzero(setting.required))
        stake = self._stake + (0.0 if setting.vehicles_first else self._fixed_cost)
        first, step = _GENTLE if gently else _FORCEFUL
        searcher.set_penalties(setting.required * first * stake)
        temperature = _WHILE_COMPLETING * setting.trip_cost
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
