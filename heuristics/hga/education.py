"""Improving one individual: annealing, and finding room for required riders."""

from operator import attrgetter

import numpy as np

from ...models.jit.arrays import Indices
from .budget import Budget, Stage
from .context import SearchContext
from .cooling import Thermostat, cooling_at
from .fragments import fragments_of, reassign
from .lns.searcher import Searcher
from .population import Individual, Routes

_FEWEST_STEPS = 10
# What reassigning fragments takes, beside the assignment itself.
_ITERATIONS_PER_REASSIGNMENT, _RIDERS_PER_ITERATION, _PAIRS_PER_ITERATION = 20, 5, 100

_fitness = attrgetter("fitness")


class Educator:
    """Runs the compiled search on individuals, and keeps the best one that it has seen."""

    def __init__(
        self,
        context: SearchContext,
        budget: Budget,
        searcher: Searcher,
        start: Routes,
        rng: np.random.Generator,
    ) -> None:
        self.context, self.budget, self.searcher, self.rng = context, budget, searcher, rng
        self._parameters = context.parameters
        self.thermostat = Thermostat(context)
        # Reassignment takes time for each pair of a rider and a vehicle.
        self._next_reassignment = context.n * len(context.vehicles) / _PAIRS_PER_ITERATION
        self.searcher.load(start, context.vehicles)
        self.best = self.searcher.best()

    def fleet_for(self, routes: Routes) -> Indices:
        """The vehicles that the search may use."""
        is_capped = self.context.vehicles_first and len(routes.used)
        return routes.used if is_capped else self.context.vehicles

    def fill(self, routes: Routes, order: Indices, fleet: Indices) -> Individual:
        """Insert the unserved riders greedily, in the given order."""
        self.searcher.load(routes, fleet)
        self.searcher.insert(order)
        return self._note(self.searcher.current())

    def anneal(
        self, individual: Individual, stage: Stage, heat: float = 1.0, focus: Indices | None = None
    ) -> Individual:
        """Cool down over the stage; from the start temperature if `heat` is 1.

        With a `focus`, the plan changes only around those riders.
        """
        searcher, context, budget = self.searcher, self.context, self.budget
        focus = np.arange(context.n) if focus is None else focus
        searcher.focus_on(focus)
        # An unused vehicle that is unlike those in use may be better placed.
        is_uniform = len(context.problem.vehicle_types) == 1
        fleet = self.fleet_for(individual.routes) if is_uniform else context.vehicles
        searcher.set_penalties(context.required * context.prohibitive)
        searcher.load(individual.routes, fleet)
        best, spread, long_route = individual, 0.0, self._riders_to_spread_over(individual.routes)
        # The first interval is not measured, as the plan has yet to warm up.
        interval, earlier = self._parameters.parting_iterations * len(focus), None
        next_reading = interval
        while not stage.is_over:
            cooling = cooling_at(self._parameters, stage, heat, len(focus))
            if stage.made >= next_reading:
                routes = searcher.current().routes
                if earlier is not None:
                    self.thermostat.adjust(earlier, routes, focus, cooling)
                earlier, next_reading = routes, stage.made + interval
            # Either step makes the searcher forget its best plan.
            if cooling.spread * long_route != spread:
                best, spread = max(searcher.best(), best, key=_fitness), cooling.spread * long_route
                searcher.spread_fixed_costs(spread)
            if self._parameters.rechaining and budget.iterations >= self._next_reassignment:
                best = max(searcher.best(), best, key=_fitness)
                self._reassign(fleet, cooling.idling_discount)
            temperature = cooling.temperature * self.thermostat.start_temperature
            budget.iterations += searcher.anneal(self._step(stage), temperature)
            if (profit := searcher.best_profit) is not None:
                budget.run.trace_profit(profit)
        best = max(searcher.best(), best, key=_fitness)
        searcher.spread_fixed_costs(0.0)
        return self._note(best)

    def _riders_to_spread_over(self, routes: Routes) -> float:
        """Those of a long route; none if there are no fixed costs, or vehicles come first."""
        if not self.context.fixed_cost or self.context.vehicles_first:
            return 0.0
        return max(routes.sizes.max() / 2, self.context.n / len(routes.sizes))

    def _reassign(self, fleet: Indices, idling_discount: float) -> None:
        searcher, budget, began = self.searcher, self.budget, self.budget.iterations
        routes = searcher.current().routes
        context = self.context.with_cheaper_idling(idling_discount)
        fragments = fragments_of(context, routes, lateness=self.rng.random())
        chained = reassign(context, budget, routes, fragments, fleet, self.rng)
        searcher.load(chained if chained.sizes.max() <= searcher.most_stops else routes, fleet)
        budget.charge(_ITERATIONS_PER_REASSIGNMENT + context.n / _RIDERS_PER_ITERATION)
        pause = self._parameters.reassignment_pause * (budget.iterations - began)
        self._next_reassignment = budget.iterations + pause

    def complete(
        self,
        routes: Routes,
        fleet: Indices,
        stage: Stage,
        pressure: tuple[float, float] | None = None,
    ) -> Individual:
        """Search for a plan in which `fleet` serves all required riders; failing that, the most.

        `pressure` holds a missing rider's penalty and its growth, which are forceful by default.
        """
        searcher, context, parameters = self.searcher, self.context, self._parameters
        searcher.load(routes, fleet)
        searcher.insert(np.flatnonzero(context.required))
        scale = context.cost_scale + (0.0 if context.vehicles_first else context.fixed_cost)
        penalty, growth = pressure or (parameters.forceful_penalty, parameters.forceful_growth)
        searcher.set_penalties(context.required * penalty * scale)
        temperature = parameters.completion_temperature * self.thermostat.guess
        while searcher.best_profit is None and not stage.is_over:
            self.budget.iterations += searcher.anneal(
                self._step(stage), temperature, growth * scale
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
