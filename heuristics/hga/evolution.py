"""The hybrid GA's main loop, how it divides its budget, and how new individuals come about."""

import numpy as np

from .budget import Stage
from .education import Educator
from .fleet_reduction import FleetReducer
from .packing.packer import Packer, Packing
from .packing.pricer import Pricer, can_afford_pricing
from .population import Individual, Population, Routes

# In cost scales.
_LEAST_GAIN = 1e-6


class Evolution:
    def __init__(self, educator: Educator) -> None:
        self._educator, self._rng = educator, educator.rng
        self._context, self._budget, self._n = educator.context, educator.budget, educator.context.n
        self._parameters = parameters = self._context.parameters
        self._reducer = FleetReducer(educator, self._rng)
        self._breeder = _Breeder(educator, self._reducer)
        self._population = Population(parameters.population)
        self._spent_on_fleet = 0.0
        self._packer = Packer(educator)
        self._priced_packer: Packer | None = None
        pause = parameters.packing_pause * self._n**2
        self._packing_pause = min(pause, parameters.longest_packing_pause)
        self._next_packing = self._budget.iterations + self._packing_pause

    def run(self) -> None:
        """Spend the budget. The outcome is the educator's best individual."""
        iterations_expected = self._make_first_plan()
        # One long annealing gains more from a short budget than a population would.
        is_short = iterations_expected < self._saturation and not self._context.has_few_riders
        if not is_short and not self._context.required.all():
            self._breeder.lengthen(iterations_expected)
        if can_afford_pricing(self._context, self._educator.best.routes, iterations_expected):
            # The program keeps to the best plan's fleet where vehicles come first.
            self._with_fewer_vehicles(self._parameters.fleet_share / 2)
            self._try_pricing(iterations_expected, is_short)
        if self._population.size == 1 or (is_short and not self._priced_packer):
            self._anneal_one_plan()
        else:
            self._evolve(is_short)

    def _anneal_one_plan(self) -> None:
        educator, until = self._educator, self._parameters.last_fleet_share
        self._reducer.shrink_best(Stage(self._budget, until=until), until)
        start = self._reducer.best_start()
        heat = 1.0 if start is educator.best else self._parameters.refill_heat
        educator.anneal(start, Stage(self._budget), heat)

    def _evolve(self, is_short: bool) -> None:
        budget, population, parameters = self._budget, self._population, self._parameters
        smaller = self._with_fewer_vehicles(parameters.fleet_share / 2)
        population.add(smaller or self._educator.best)
        births = 1
        while not budget.is_over:
            if self._is_time_to_shrink():
                newcomer = self._with_fewer_vehicles(budget.spent + parameters.probe_share)
            elif self._is_time_to_pack():
                newcomer = self._packed()
            elif births < population.size and budget.spent < parameters.initial_share:
                newcomer, births = self._initial(is_short or births % 2 == 0), births + 1
            else:
                newcomer = self._breeder.mutant(population.parent(self._rng))
            if newcomer is not None:
                population.add(newcomer)

    def _make_first_plan(self) -> float:
        """Returns how many iterations the whole budget seems to hold."""
        educator, budget, vehicles = self._educator, self._budget, self._context.vehicles
        plan = educator.fill(educator.best.routes, self._context.by_time, vehicles)
        educator.thermostat.calibrate(plan.routes)
        began = budget.spent
        until = began + self._parameters.probe_share
        probe = Stage(budget, self._breeder.initial_iterations, until)
        plan = educator.anneal(plan, probe)
        expected = probe.made / max(budget.spent - began, 1e-9)
        if plan.missing:
            stage = Stage(budget, until=self._parameters.fleet_share)
            educator.complete(plan.routes, vehicles, stage)
        return expected

    @property
    def _saturation(self) -> float:
        """Choosing among many optional riders needs a slower cooling than any individual gets."""
        is_choosing, period = not self._context.required.all(), self._context.period
        choice = max(1, is_choosing * period / self._parameters.riders_at_saturation) ** 2
        return self._parameters.saturation * choice * period * self._n

    def _try_pricing(self, expected: float, is_short: bool) -> None:
        """Make an individual from priced routes. Pricing goes on only if it helps."""
        breeder, context, parameters, n = self._breeder, self._context, self._parameters, self._n
        if is_short:
            least = parameters.priced_iterations_if_short * n
            breeder.initial_iterations = max(least, parameters.priced_share_if_short * expected)
        packer = Packer(self._educator, Pricer(context, self._budget))
        shares = parameters.least_pricing_share, parameters.most_pricing_share
        packing = packer.pack(
            np.clip(parameters.pricing_iterations * n / max(expected, 1), *shares)
        )
        is_futile = is_short and packing.promise < parameters.least_promise * context.cost_scale * n
        # Where not one route came out whole, the shares are too small to tell anything.
        if is_futile or (packing.rounded == 1 and not context.has_few_riders and not is_short):
            breeder.raised(packing.routes)
            return
        self._priced_packer = packer
        if individual := breeder.initial_from(packing):
            self._population.add(individual)

    def _initial(self, is_priced: bool) -> Individual | None:
        if self._priced_packer and is_priced and not self._priced_packer.is_overtaken:
            packing = self._priced_packer.pack(self._parameters.packing_share)
            return self._breeder.initial_from(packing)
        return self._breeder.initial()

    def _is_time_to_shrink(self) -> bool:
        spent = self._budget.spent
        return (
            self._reducer.has_hope
            and self._spent_on_fleet < self._parameters.fleet_share * spent
            and spent < self._parameters.last_fleet_share
        )

    def _with_fewer_vehicles(self, until: float) -> Individual | None:
        budget, began = self._budget, self._budget.spent
        at_the_latest = min(until + 0.1, self._parameters.last_fleet_share)
        smaller = self._reducer.shrink_best(Stage(budget, until=until), at_the_latest)
        self._spent_on_fleet += budget.spent - began + 1e-3
        stage = Stage(budget, self._breeder.initial_iterations)
        return smaller and self._educator.anneal(smaller, stage)

    def _is_time_to_pack(self) -> bool:
        is_due = self._budget.iterations >= self._next_packing
        return self._parameters.set_packing and is_due and not self._educator.best.missing

    def _packed(self) -> Individual | None:
        """A child of all plans seen. Packing comes less often while it brings nothing."""
        educator, budget, parameters = self._educator, self._budget, self._parameters
        before, priced = educator.best, self._priced_packer
        child = self._breeder.raised(self._packer.pack(parameters.packing_share).routes)
        has_time = parameters.repricing_from < budget.spent < parameters.repricing_until
        if priced and priced.is_within_reach and not priced.is_overtaken and has_time:
            child = self._breeder.raised(priced.pack(parameters.packing_share).routes) or child
        if educator.best.profit <= before.profit + _LEAST_GAIN * self._context.cost_scale:
            self._packing_pause *= parameters.packing_back_off
        self._next_packing = budget.iterations + self._packing_pause
        return child


class _Breeder:
    """A newcomer is None if its required riders do not fit."""

    def __init__(self, educator: Educator, reducer: FleetReducer) -> None:
        self._educator, self._reducer, self._rng = educator, reducer, educator.rng
        self._context, self._budget, self._n = educator.context, educator.budget, educator.context.n
        self._parameters = parameters = self._context.parameters
        per_rider = min(parameters.initial_iterations, 2 * self._n)
        self.initial_iterations = max(parameters.shortest_stage, per_rider * self._n)
        per_period = parameters.mutant_iterations * self._context.period
        self._mutant_iterations = max(parameters.shortest_stage, per_period)

    def lengthen(self, budget: float) -> None:
        """Let annealings grow with the budget, as a brief one seldom gets back to its parent."""
        parameters, period = self._parameters, self._context.period
        self.initial_iterations = max(self.initial_iterations, parameters.priced_share * budget)
        share = parameters.mutant_share * budget * period / self._n
        most = parameters.longest_mutation * period**2
        self._mutant_iterations = max(self._mutant_iterations, min(share, most))

    def initial(self) -> Individual:
        """A plan that owes nothing to the others."""
        educator, budget, vehicles = self._educator, self._budget, self._context.vehicles
        catching_up = self._parameters.catch_up_iterations * self._n
        nobody = Routes.from_types(self._context.problem, [])
        plan = educator.fill(nobody, self._rng.permutation(self._n), vehicles)
        if plan.missing:
            plan = educator.complete(plan.routes, vehicles, Stage(budget, catching_up))
        if self._context.vehicles_first:
            plan = educator.anneal(plan, Stage(budget, self._parameters.child_iterations * self._n))
            plan = self._reducer.catch_up(plan, Stage(budget, catching_up))
        return educator.anneal(plan, Stage(budget, self.initial_iterations))

    def initial_from(self, packing: Packing) -> Individual | None:
        """The more of a packing was rounded, the longer and hotter it is annealed."""
        parameters, iterations = self._parameters, packing.rounded * self.initial_iterations
        heat = packing.rounded * self._heat_for(iterations / self._n, parameters.rounded_heat)
        return self.raised(packing.routes, iterations, heat, parameters.last_priced_share)

    def _heat_for(self, iterations_per_rider: float, least: float) -> float:
        """A plan may get the hotter, the longer it has to cool."""
        parameters = self._parameters
        lengths = parameters.few_rounded_iterations, parameters.many_rounded_iterations
        heats = least, max(least, parameters.rounded_heat_if_long)
        return float(np.interp(iterations_per_rider, lengths, heats))

    def mutant(self, parent: Individual) -> Individual | None:
        """The parent, with one period heated and annealed again. None if that gained nothing."""
        parameters, size = self._parameters, self._context.period
        first = np.clip(self._rng.integers(-size // 2, self._n - size // 2), 0, self._n - size)
        period = self._context.by_time[first : first + size]
        stage = Stage(self._budget, self._mutant_iterations)
        heat = self._heat_for(stage.iterations / size, parameters.mutant_heat)
        mutant = self._educator.anneal(parent, stage, heat, period)
        return mutant if mutant.fitness > parent.fitness else None

    def raised(
        self, routes: Routes, iterations: float = 0, heat: float = 0, until: float = 1.0
    ) -> Individual | None:
        """Inherited routes, filled up and annealed; briefly and coolly unless more is asked."""
        educator, parameters = self._educator, self._parameters
        least = max(parameters.child_iterations * self._n, parameters.shortest_stage)
        iterations, heat = max(iterations, least), max(heat, parameters.child_heat)
        fleet, used = educator.fleet_for(routes), educator.best.routes.used
        if len(fleet) < len(used):
            fleet = np.union1d(fleet, used)[: len(used)]
        child = educator.fill(routes, self._rng.permutation(self._n), fleet)
        if child.missing:
            child = educator.complete(child.routes, fleet, Stage(self._budget, iterations))
        if child.missing > educator.best.missing:
            return None
        return educator.anneal(child, Stage(self._budget, iterations, until), heat)
