"""The hybrid GA's main loop."""

import numpy as np

from ...models.solving.packing import pack_by_diving
from ...models.solving.route_table import RouteTable
from .budget import Stage
from .crossover import cross
from .education import Educator
from .fleet import FleetReducer
from .individual import Individual, Routes
from .population import Population

# Iterations per rider. A child's annealing is short and cool, to keep what it inherited.
_FOUNDER, _CHILD, _CATCHING_UP = 100, 15, 200
_SHORTEST_STAGE = 300
_CHILD_HEAT = 0.3
# One long annealing gains from up to about this many iterations per pair of riders. Only a larger
# budget is better spent on a population.
_SATURATION = 13
_IMMIGRATION = 0.05
# Shares of the budget.
_PROBE, _FOUNDING, _FOR_FLEET, _LAST_FOR_FLEET, _MOST_FOR_PACKING = 0.04, 0.6, 0.4, 0.7, 0.08
_ITERATIONS_PER_PACKING, _POOLED_ROUTES_PER_RIDER, _MOST_POOLED_ROUTES = 50_000, 50, 5_000


class Evolution:
    def __init__(self, educator: Educator, rng: np.random.Generator) -> None:
        self._educator, self._rng = educator, rng
        self._setting, self._budget = educator.setting, educator.budget
        self._problem, self._n = self._setting.problem, self._setting.n
        self._parameters = self._setting.parameters
        self._reducer = FleetReducer(educator, rng)
        self._spent_on_fleet = 0.0
        self._packing_interval = float(_ITERATIONS_PER_PACKING)
        self._next_packing = self._budget.iterations + self._packing_interval

    def run(self) -> None:
        """Spend the budget. The outcome is the educator's best individual."""
        educator, budget = self._educator, self._budget
        iterations_expected = self._make_first_plan()
        if self._parameters.population == 1 or iterations_expected < self._saturation:
            self._reducer.shrink_best(Stage(budget, until=_LAST_FOR_FLEET), _LAST_FOR_FLEET)
            educator.anneal(educator.best, Stage(budget))
            return

        population = Population(self._n, self._parameters.population)
        population.add(self._with_fewer_vehicles(_FOR_FLEET / 2) or educator.best, 0.0)
        births = 1
        while not budget.is_over:
            is_founding = births < population.size and budget.spent < _FOUNDING
            if self._is_time_to_shrink():
                newcomer = self._with_fewer_vehicles(budget.spent + _PROBE)
            elif self._is_time_to_pack():
                newcomer = self._packed()
            elif is_founding or len(population) < 2 or self._rng.random() < _IMMIGRATION:
                newcomer, births = self._founder(), births + 1
            else:
                host, donor = population.parents(self._rng)
                newcomer = self._raised(cross(self._problem, host.routes, donor.routes, self._rng))
            if newcomer is not None:
                population.add(newcomer, self._parameters.diversity * (1.1 - budget.spent))

    def _make_first_plan(self) -> float:
        """Returns how many iterations the whole budget seems to hold."""
        educator, budget = self._educator, self._budget
        by_time = np.argsort(self._problem.nodes["earliest"][: self._n], kind="stable")
        plan = educator.fill(educator.best.routes, by_time, self._setting.vehicles)
        educator.calibrate(plan)
        began = budget.spent
        probe = Stage(budget, self._founder_iterations, began + _PROBE)
        plan = educator.anneal(plan, probe)
        expected = probe.made / max(budget.spent - began, 1e-9)
        if plan.missing:
            educator.complete(plan.routes, self._setting.vehicles, Stage(budget, until=_FOR_FLEET))
        return expected

    @property
    def _saturation(self) -> float:
        """Choosing among many optional riders needs a slower cooling than any founder gets."""
        choice = 1 if self._setting.required.all() else max(1, self._n / _FOUNDER) ** 2
        return _SATURATION * choice * self._n**2

    @property
    def _founder_iterations(self) -> int:
        return max(_SHORTEST_STAGE, min(_FOUNDER, 2 * self._n) * self._n)

    def _founder(self) -> Individual:
        educator, budget, n = self._educator, self._budget, self._n
        nobody = Routes.from_kinds(self._problem, [])
        plan = educator.fill(nobody, self._rng.permutation(n), self._setting.vehicles)
        if plan.missing:
            plan = educator.complete(
                plan.routes, self._setting.vehicles, Stage(budget, _CATCHING_UP * n)
            )
        if self._setting.vehicles_first:
            plan = educator.anneal(plan, Stage(budget, _CHILD * n))
            plan = self._reducer.catch_up(plan, Stage(budget, _CATCHING_UP * n))
        return educator.anneal(plan, Stage(budget, self._founder_iterations))

    def _raised(self, routes: Routes) -> Individual | None:
        """A child's routes, filled up and annealed; None if its required riders do not fit."""
        educator, iterations = self._educator, max(_CHILD * self._n, _SHORTEST_STAGE)
        fleet = educator.fleet_for(routes)
        if len(fleet) < len(educator.best.routes.used):
            fleet = np.union1d(fleet, educator.best.routes.used)[: len(educator.best.routes.used)]
        child = educator.fill(routes, self._rng.permutation(self._n), fleet)
        if child.missing:
            child = educator.complete(child.routes, fleet, Stage(self._budget, iterations))
        if child.missing > educator.best.missing:
            return None
        return educator.anneal(child, Stage(self._budget, iterations), _CHILD_HEAT)

    def _is_time_to_shrink(self) -> bool:
        spent = self._budget.spent
        return (
            self._reducer.has_hope
            and self._spent_on_fleet < _FOR_FLEET * spent
            and spent < _LAST_FOR_FLEET
        )

    def _with_fewer_vehicles(self, until: float) -> Individual | None:
        budget, began = self._budget, self._budget.spent
        smaller = self._reducer.shrink_best(
            Stage(budget, until=until), min(until + 0.1, _LAST_FOR_FLEET)
        )
        self._spent_on_fleet += budget.spent - began + 1e-3
        return smaller and self._educator.anneal(smaller, Stage(budget, self._founder_iterations))

    def _is_time_to_pack(self) -> bool:
        is_due = self._budget.iterations >= self._next_packing
        return self._parameters.set_packing and is_due and not self._educator.best.missing

    def _packed(self) -> Individual | None:
        """A child of all plans seen. Packing comes less often while it brings nothing."""
        educator, budget, problem = self._educator, self._budget, self._problem
        best = educator.best
        plan = RouteTable.from_routes(problem, best.routes.to_kinds(problem))
        pool = educator.searcher.pooled_routes(
            min(_POOLED_ROUTES_PER_RIDER * self._n, _MOST_POOLED_ROUTES)
        )
        routes = plan.take(np.isfinite(plan.profits)) + pool
        fleet_size = len(plan) if self._setting.vehicles_first else None
        packing = pack_by_diving(
            problem, routes, budget.run, fleet_size, _MOST_FOR_PACKING * budget.seconds
        )
        child = self._raised(Routes.from_kinds(problem, packing)) if len(packing) else None
        if educator.best.profit <= best.profit + budget.run.tolerance:
            self._packing_interval *= 1.3
        self._next_packing = budget.iterations + self._packing_interval
        return child
