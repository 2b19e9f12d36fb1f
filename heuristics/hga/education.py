"""Improving one individual: annealing, and finding room for required riders."""

from operator import attrgetter

import numpy as np

from .budget import Budget, Stage
from .cooling import climate_at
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
# Iterations between two rechainings, for each that the first was worth.
_RECHAINING_PAUSE = 30
_ITERATIONS_PER_RECHAINING, _RIDERS_PER_ITERATION, _PAIRS_PER_ITERATION = 20, 5, 100
# Penalties on a missing rider, in typical stakes: at first, and more for each iteration. Gentle
# ones are slower, but keep routes short meanwhile, which makes room too.
Pressure = tuple[float, float]
FORCEFUL, GENTLE, PATIENT = (100, 1.0), (3, 0.1), (0.2, 0.0007)

_fitness = attrgetter("fitness")
_MOST_FARE_IN_TRIPS = 10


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
        # Required riders compete too, though none is left out.
        scarcity = np.clip(4 * unserved, 0.5, 1)
        # A reward that only says "serve all first" would keep the search too hot to save driving.
        fare = min(self.setting.fare, _MOST_FARE_IN_TRIPS * self.setting.trip_cost)
        self._hot = max(self._hot, _HOT_IN_FARES * fare * scarcity)

    def fleet_for(self, routes: Routes) -> Indices:
        """The vehicles that the search may use."""
        is_capped = self.setting.vehicles_first and len(routes.used)
        return routes.used if is_capped else self.setting.vehicles

    def fill(self, routes: Routes, order: Indices, fleet: Indices) -> Individual:
        """Insert the unserved riders greedily, in the given order."""
        self.searcher.load(routes, fleet)
        self.searcher.insert(order)
        return self._note(self.searcher.current())

    def anneal(
        self, individual: Individual, stage: Stage, heat: float = 1.0, focus: Indices | None = None
    ) -> Individual:
        """Cool down over the stage; from the hottest temperature if `heat` is 1.

        With a `focus`, the plan changes only around those riders.
        """
        searcher, setting, budget = self.searcher, self.setting, self.budget
        focus = np.arange(setting.n) if focus is None else focus
        searcher.focus_on(focus)
        # An idle vehicle that is unlike those in use may be better placed.
        is_uniform = len(setting.problem.vehicle_types) == 1
        fleet = self.fleet_for(individual.routes) if is_uniform else setting.vehicles
        searcher.set_penalties(setting.required * setting.prohibitive)
        searcher.load(individual.routes, fleet)
        best, spread, long_route = individual, 0.0, self._riders_to_spread_over(individual.routes)
        while not stage.is_over:
            climate = climate_at(stage, heat, len(focus))
            # Either step makes the searcher forget its best plan.
            if climate.spread * long_route != spread:
                best, spread = max(searcher.best(), best, key=_fitness), climate.spread * long_route
                searcher.spread_fixed_costs(spread)
            if setting.parameters.rechaining and budget.iterations >= self._next_rechaining:
                best = max(searcher.best(), best, key=_fitness)
                self._rechain(fleet, climate.idling_discount)
            budget.iterations += searcher.anneal(self._step(stage), climate.temperature * self._hot)
            if (profit := searcher.best_profit) is not None:
                budget.run.trace_profit(profit)
        best = max(searcher.best(), best, key=_fitness)
        searcher.spread_fixed_costs(0.0)
        return self._note(best)

    def _riders_to_spread_over(self, routes: Routes) -> float:
        """Those of a long route; none if there are no fixed costs, or vehicles come first."""
        if not self.setting.fixed_cost or self.setting.vehicles_first:
            return 0.0
        return max(routes.sizes.max() / 2, self.setting.n / len(routes.sizes))

    def _rechain(self, fleet: Indices, idling_discount: float) -> None:
        searcher, budget, began = self.searcher, self.budget, self.budget.iterations
        routes = searcher.current().routes
        setting = self.setting.with_cheaper_idling(idling_discount)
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
        cost_scale = setting.cost_scale + (0.0 if setting.vehicles_first else setting.fixed_cost)
        first, step = pressure
        searcher.set_penalties(setting.required * first * cost_scale)
        temperature = _WHILE_COMPLETING * self._hot
        while searcher.best_profit is None and not stage.is_over:
            self.budget.iterations += searcher.anneal(
                self._step(stage), temperature, step * cost_scale
            )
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
