"""Removing vehicles: empty a route, and find its riders places on the others."""

import numpy as np

from .budget import Stage
from .education import Educator
from .population import Individual

# Where driving matters, a try is begun only if there is time for this multiple of the last.
_GROWTH = 2


class FleetReducer:
    """Tries that fail grow longer, and take turns between two kinds of penalties."""

    def __init__(self, educator: Educator, rng: np.random.Generator) -> None:
        self._educator, self._rng = educator, rng
        self._failures = self._bad_failures = 0
        self._last_failure: Individual | None = None
        context = educator.context
        self._parameters = context.parameters
        self._minds_driving = (
            context.fixed_cost < context.parameters.overriding_cost * context.trip_cost
        )

    @property
    def has_hope(self) -> bool:
        """Whether the best plan's fleet might still shrink."""
        best = self._educator.best
        can_shrink = self._educator.context.vehicles_first and len(best.routes.used) > 1
        return (
            can_shrink and not best.missing and self._bad_failures < self._parameters.hopeless_tries
        )

    def shrink_best(self, stage: Stage, until: float) -> Individual | None:
        """Start tries during the stage; one may run on up to `until`. None if the fleet stays."""
        educator, parameters, smaller = self._educator, self._parameters, None
        plan, budget, needed = educator.best, educator.budget, 0.0
        first_try = parameters.first_try_iterations
        if self._minds_driving:
            first_try = parameters.patient_try_iterations
        while self.has_hope and not stage.is_over and budget.spent + needed < until:
            length, began = first_try * educator.context.n * 2**self._failures, budget.spent
            attempt = self._drop_vehicle(
                plan, Stage(budget, length, until), self._failures % 2 == 1
            )
            needed = _GROWTH * (budget.spent - began) * self._minds_driving
            self._last_failure = attempt if attempt.missing else None
            if attempt.missing:
                self._failures += 1
                is_bad = attempt.missing >= parameters.hopeless_riders
                self._bad_failures = self._bad_failures + 1 if is_bad else 0
            else:
                # Keep to the kind of try that worked.
                self._failures, self._bad_failures = max(self._failures - 2, self._failures % 2), 0
                plan = smaller = attempt
        return smaller

    def best_start(self) -> Individual:
        """For annealing. A failed try has packed its routes well, and needs but one more."""
        educator, best = self._educator, self._educator.best
        if self._last_failure is None or not self._minds_driving:
            return best
        stage = Stage(educator.budget, self._parameters.refill_iterations * educator.context.n)
        refilled = educator.complete(self._last_failure.routes, best.routes.used, stage)
        return best if refilled.missing else refilled

    def catch_up(self, plan: Individual, stage: Stage) -> Individual:
        """Shrink another plan's fleet towards that of the best."""
        target = len(self._educator.best.routes.used)
        while len(plan.routes.used) > max(target, 1) and not plan.missing and not stage.is_over:
            attempt = self._drop_vehicle(plan, stage, gently=self._rng.random() < 0.5)
            plan = plan if attempt.missing else attempt
        return plan

    def _drop_vehicle(self, plan: Individual, stage: Stage, gently: bool) -> Individual:
        used = plan.routes.used
        dropped = np.argmin(plan.routes.sizes[used] * (1 + self._rng.random(len(used))))
        parameters, pressure = self._parameters, None
        if gently:
            pressure = parameters.gentle_penalty, parameters.gentle_growth
        elif self._minds_driving:
            pressure = parameters.patient_penalty, parameters.patient_growth
        return self._educator.complete(plan.routes, np.delete(used, dropped), stage, pressure)
