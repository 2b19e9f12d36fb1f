"""The hybrid GA's main loop, and how it divides its budget."""

import numpy as np

from .breeder import Breeder
from .budget import Stage
from .education import Educator
from .fleet import FleetReducer
from .individual import Individual
from .packing.packer import Packer
from .packing.pathfinder import Pathfinder, can_afford_pricing
from .population import Population
from .setting import FEW_RIDERS

# One long annealing gains from up to about this many iterations per pair of riders in a period. A
# smaller budget is short: it goes to that annealing or, if pricing can help, to a long founder.
_SATURATION, _RIDERS_AT_SATURATION = 13, 160
_IMMIGRATION, _MUTATION = 0.05, 0.6
# Shares of the budget.
_PROBE, _FOUNDING, _FOR_FLEET, _LAST_FOR_FLEET, _FOR_PACKING = 0.04, 0.3, 0.4, 0.7, 0.05
_FIRST_PRICING, _MOST_FIRST_PRICING, _REPRICING = 0.15, 0.25, (0.5, 0.9)
_FOUNDER, _FOUNDER_IF_SHORT = 0.06, 0.45
# A failed try at a smaller fleet is worth keeping in part.
_REFILLED_HEAT = 0.8
# Iterations per rider that these get in any case.
_LEAST_FIRST_PRICING, _LEAST_FOUNDER_IF_SHORT = 50, 200
# In stakes per rider: a program that promises less has found nothing that annealing would not.
_LEAST_PROMISE = 0.005
# In stakes.
_LEAST_GAIN = 1e-6
# Iterations: per pair of riders, and in all.
_BETWEEN_PACKINGS, _MOST_BETWEEN_PACKINGS, _BACK_OFF = 4, 50_000, 1.3


class Evolution:
    def __init__(self, educator: Educator) -> None:
        self._educator, self._rng = educator, educator.rng
        self._setting, self._budget, self._n = educator.setting, educator.budget, educator.setting.n
        self._parameters = self._setting.parameters
        self._reducer = FleetReducer(educator, self._rng)
        self._breeder = Breeder(educator, self._reducer)
        self._population = Population(self._n, self._parameters.population)
        self._spent_on_fleet = 0.0
        self._packer = Packer(educator)
        self._pricer: Packer | None = None
        self._packing_interval: float = min(_MOST_BETWEEN_PACKINGS, _BETWEEN_PACKINGS * self._n**2)
        self._next_packing: float = self._budget.iterations + self._packing_interval

    def run(self) -> None:
        """Spend the budget. The outcome is the educator's best individual."""
        educator, budget, population = self._educator, self._budget, self._population
        iterations_expected = self._make_first_plan()
        is_short = iterations_expected < self._saturation and self._n > FEW_RIDERS
        if can_afford_pricing(self._setting, educator.best.routes, iterations_expected):
            # The program keeps to the best plan's fleet where vehicles come first.
            self._with_fewer_vehicles(_FOR_FLEET / 2)
            self._try_pricing(iterations_expected, is_short)
        if population.size == 1 or (is_short and not self._pricer):
            self._reducer.shrink_best(Stage(budget, until=_LAST_FOR_FLEET), _LAST_FOR_FLEET)
            start = self._reducer.best_start()
            educator.anneal(start, Stage(budget), 1.0 if start is educator.best else _REFILLED_HEAT)
            return

        population.add(self._with_fewer_vehicles(_FOR_FLEET / 2) or educator.best, 0.0)
        births = 1
        while not budget.is_over:
            is_founding = births < population.size and budget.spent < _FOUNDING
            is_immigrant = not is_short and self._rng.random() < _IMMIGRATION
            if self._is_time_to_shrink():
                newcomer = self._with_fewer_vehicles(budget.spent + _PROBE)
            elif self._is_time_to_pack():
                newcomer = self._packed()
            elif is_founding or is_immigrant:
                newcomer, births = self._founder(is_short or births % 2 == 0), births + 1
            elif len(population) < 2 or self._rng.random() < _MUTATION:
                newcomer = self._breeder.mutant(population.parents(self._rng)[0])
            else:
                newcomer = self._breeder.child(*population.parents(self._rng))
            if newcomer is not None:
                population.add(newcomer, self._parameters.diversity * (1.1 - budget.spent))

    def _make_first_plan(self) -> float:
        """Returns how many iterations the whole budget seems to hold."""
        educator, budget = self._educator, self._budget
        plan = educator.fill(educator.best.routes, self._setting.by_time, self._setting.vehicles)
        educator.calibrate(plan)
        began = budget.spent
        probe = Stage(budget, self._breeder.founder_iterations, began + _PROBE)
        plan = educator.anneal(plan, probe)
        expected = probe.made / max(budget.spent - began, 1e-9)
        if plan.missing:
            educator.complete(plan.routes, self._setting.vehicles, Stage(budget, until=_FOR_FLEET))
        return expected

    @property
    def _saturation(self) -> float:
        """Choosing among many optional riders needs a slower cooling than any founder gets."""
        is_choosing = not self._setting.required.all()
        period = self._setting.period
        choice = max(1, is_choosing * period / _RIDERS_AT_SATURATION) ** 2
        return _SATURATION * choice * period * self._n

    def _try_pricing(self, expected: float, is_short: bool) -> None:
        """Make a founder from priced routes. Pricing goes on only if it helps."""
        breeder, n = self._breeder, self._n
        if is_short:
            least = _LEAST_FOUNDER_IF_SHORT * n
            breeder.founder_iterations = max(least, _FOUNDER_IF_SHORT * expected)
        elif not self._setting.required.all():
            breeder.founder_iterations = max(breeder.founder_iterations, _FOUNDER * expected)
        pricer = Packer(self._educator, Pathfinder(self._setting, self._budget))
        share = np.clip(_LEAST_FIRST_PRICING * n / expected, _FIRST_PRICING, _MOST_FIRST_PRICING)
        packing = pricer.pack(share)
        is_futile = is_short and packing.promise < _LEAST_PROMISE * self._setting.cost_scale * n
        # Where not one route came out whole, the shares are too small to tell anything.
        if is_futile or (packing.rounded == 1 and n > FEW_RIDERS and not is_short):
            breeder.raised(packing.routes)
            return
        self._pricer = pricer
        if founder := breeder.founder_from(packing):
            self._population.add(founder, 0.0)

    def _founder(self, is_priced: bool) -> Individual | None:
        if self._pricer and is_priced:
            return self._breeder.founder_from(self._pricer.pack(_FOR_PACKING))
        return self._breeder.founder()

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
        stage = Stage(budget, self._breeder.founder_iterations)
        return smaller and self._educator.anneal(smaller, stage)

    def _is_time_to_pack(self) -> bool:
        is_due = self._budget.iterations >= self._next_packing
        return self._parameters.set_packing and is_due and not self._educator.best.missing

    def _packed(self) -> Individual | None:
        """A child of all plans seen. Packing comes less often while it brings nothing."""
        educator, budget, best = self._educator, self._budget, self._educator.best
        child = self._breeder.raised(self._packer.pack(_FOR_PACKING).routes)
        has_time = _REPRICING[0] < budget.spent < _REPRICING[1]
        if self._pricer and self._pricer.is_within_reach and has_time:
            child = self._breeder.raised(self._pricer.pack(_FOR_PACKING).routes) or child
        if educator.best.profit <= best.profit + _LEAST_GAIN * self._setting.cost_scale:
            self._packing_interval *= _BACK_OFF
        self._next_packing = budget.iterations + self._packing_interval
        return child
