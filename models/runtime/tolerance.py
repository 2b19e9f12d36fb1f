"""How close a bound must come to a plan to prove it optimal, and when no bound can."""

import numpy as np

from ...instances import Instance
from ...instances.problem import direct_legs
from ..solution.checker import TIME_TOLERANCE
from ..solution.verdict import Verdict

# Shares of the cost scale: the gap that counts as closed, and the most blur that a proof allows.
_CLOSED, _MOST_BLUR = 1e-6, 1e-3
_BLUR_FOR_TIES = 1e-4
_ROWS_SAMPLED = 32
# What rounding may do to a sum of money, as a share of its terms.
_ROUNDING = 1e-13
# A bound lets each route wait less by the slack on its deadlines, rounding included.
_WAITING_SLACK = 2 * TIME_TOLERANCE


class Tolerance:
    """It follows small requests and the plan at hand, so a huge number elsewhere hides no gap."""

    def __init__(self, instance: Instance) -> None:
        prices, (distance, time) = instance.economics, direct_legs(instance)
        self._waiting_cost = prices.waiting_cost
        routes = min(len(instance.vehicles), len(instance.requests))
        self._most_underrated = prices.waiting_cost * _WAITING_SLACK * routes
        driving = min((cost for cost in instance.distance_costs if cost), default=0.0)
        amounts = _positive(instance.revenues, driving * distance)
        if (table := instance.travel.distance) is not None:
            # Every direct distance may be a huge number that stands for "no road".
            rows = table[:: 1 + len(table) // _ROWS_SAMPLED]
            amounts += _positive(driving * rows[np.isfinite(rows)])
        fixed_costs = [vehicle.fixed_cost for vehicle in instance.vehicles]
        amounts = amounts or _positive(
            prices.waiting_cost * time, fixed_costs, [prices.waiting_cost]
        )
        amounts = amounts or [np.ones(1)]
        self._typical = min(float(np.quantile(each, 0.25, method="lower")) for each in amounts)
        self._least = min(float(each.min()) for each in amounts)

    def cost_scale(self, plan: Verdict | None) -> float:
        """A low fare or trip cost, and no more than the plan's own for each rider."""
        if plan is None:
            return self._typical
        riders = max(len(plan.served), 1)
        turnover = plan.fares + plan.driving_cost + plan.waiting_cost
        driving = plan.driving_cost / riders or self._typical
        return min(self._typical, driving, max(turnover / riders, self._least))

    def above(self, plan: Verdict | None) -> float:
        """The largest gap that counts as closed."""
        cost_scale = self.cost_scale(plan)
        # An equally good plan may wait on more of its routes.
        waiting = min(self._most_underrated, _BLUR_FOR_TIES * cost_scale)
        if plan is None:
            return _CLOSED * cost_scale + waiting
        return _CLOSED * cost_scale + max(waiting, self._underrated_waiting(plan)) + _rounding(plan)

    def doubt(self, plan: Verdict) -> str:
        """Why a closed gap would be no proof; empty if it is one."""
        if _rounding(plan) > _MOST_BLUR * self.cost_scale(plan):
            return "not proved: the plan's amounts differ too much in size for double precision"
        if self._underrated_waiting(plan) > _MOST_BLUR * self.cost_scale(plan):
            return (
                "not proved: waiting for the checker's tolerance of 1e-6 costs too much to "
                "neglect; use a smaller unit of time"
            )
        return ""

    def _underrated_waiting(self, plan: Verdict) -> float:
        return self._waiting_cost * sum(min(route.waiting, _WAITING_SLACK) for route in plan.routes)


def gap_tolerance(instance: Instance) -> float:
    """The gap that counts as closed before any plan is known."""
    return Tolerance(instance).above(None)


def _rounding(plan: Verdict) -> float:
    return _ROUNDING * (plan.fares + plan.driving_cost + plan.waiting_cost + plan.fixed_cost)


def _positive(*families: object) -> list[np.ndarray]:
    arrays = (np.asarray(family, float) for family in families)
    return [array[array > 0] for array in arrays if np.any(array > 0)]
