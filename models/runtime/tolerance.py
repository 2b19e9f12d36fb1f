"""How close a bound must come to a plan to prove it optimal, and when no bound can."""

import numpy as np

from ...instances import Instance
from ...instances.features import FEATURES
from ...instances.problem import direct_legs
from ..solution.checker import TIME_TOLERANCE
from ..solution.verdict import Verdict

# Shares of the cost scale: the gap that counts as closed, and the most blur that a proof allows.
_CLOSED, _MOST_BLUR = 1e-6, 1e-3
_BLUR_FOR_TIES = 1e-4
_ROWS_SAMPLED = 32
# What rounding may do to a sum of money, as a share of its terms.
_ROUNDING = 1e-13
# A bound may move each time by the slack on deadlines and limits, rounding included.
_SLACK = 2 * TIME_TOLERANCE
_LIMITS = "ride_limits", "duration_limits"


class Tolerance:
    """It follows small requests and the plan at hand, so a huge number elsewhere hides no gap."""

    def __init__(self, instance: Instance) -> None:
        prices, (distance, time) = instance.economics, direct_legs(instance)
        self._prices, riders = prices, len(instance.requests)
        self._has_limits = any(FEATURES[name].is_in(instance) for name in _LIMITS)
        per_rider = prices.rider_wait_cost + prices.detour_cost + 2 * prices.lateness_cost
        routes = min(len(instance.vehicles), riders)
        self._most_underrated = _SLACK * (prices.waiting_cost * routes + per_rider * riders)
        driving = min((cost for cost in instance.distance_costs if cost), default=0.0)
        amounts = _positive(instance.revenues, driving * distance)
        if (table := instance.travel.distance) is not None:
            # Every direct distance may be a huge number that stands for "no road".
            rows = table[:: 1 + len(table) // _ROWS_SAMPLED]
            amounts += _positive(driving * rows[np.isfinite(rows)])
        fixed_costs = [vehicle.fixed_cost for vehicle in instance.vehicles]
        riders_prices = prices.rider_wait_cost, prices.detour_cost, prices.lateness_cost
        per_time = min(filter(None, (prices.waiting_cost, *riders_prices)), default=0.0)
        amounts = amounts or _positive(per_time * time, fixed_costs, [per_time])
        amounts = amounts or [np.ones(1)]
        self._typical = min(float(np.quantile(each, 0.25, method="lower")) for each in amounts)
        self._least = min(float(each.min()) for each in amounts)

    def cost_scale(self, plan: Verdict | None) -> float:
        """A low fare or trip cost, and no more than the plan's own for each rider."""
        if plan is None:
            return self._typical
        riders = max(len(plan.served), 1)
        driving = plan.driving_cost / riders or self._typical
        return min(self._typical, driving, max(_turnover(plan) / riders, self._least))

    def above(self, plan: Verdict | None) -> float:
        """The largest gap that counts as closed."""
        cost_scale = self.cost_scale(plan)
        # An equally good plan may gain from the slack in more places.
        blur = min(self._most_underrated, _BLUR_FOR_TIES * cost_scale)
        if plan is None:
            return _CLOSED * cost_scale + blur
        return _CLOSED * cost_scale + max(blur, self._underrated_time(plan)) + _rounding(plan)

    def doubt(self, plan: Verdict) -> str:
        """Why a closed gap would be no proof; empty if it is one."""
        if _rounding(plan) > _MOST_BLUR * self.cost_scale(plan):
            return "not proved: the plan's amounts differ too much in size for double precision"
        if self._underrated_time(plan) > _MOST_BLUR * self.cost_scale(plan):
            return (
                "not proved: waiting for the checker's tolerance of 1e-6 costs too much to "
                "neglect; use a smaller unit of time"
            )
        return ""

    def _underrated_time(self, plan: Verdict) -> float:
        """What the slack takes off the plan's costs of time."""
        prices, saved = self._prices, 0.0
        for route in plan.routes:
            # Only idling with riders aboard makes their detours depend on the schedule.
            per_idling = prices.waiting_cost + prices.detour_cost * len(route.stops) / 2
            saved += per_idling * min(route.waiting, _SLACK)
        if self._has_limits:
            # A later deadline lets no service start sooner, but a longer ride or route does.
            saved += min(plan.rider_wait_cost, prices.rider_wait_cost * _SLACK * len(plan.served))
            stops = (stop for route in plan.routes for stop in route.stops)
            saved += prices.lateness_cost * sum(min(stop.lateness, _SLACK) for stop in stops)
        return saved


def gap_tolerance(instance: Instance) -> float:
    """The gap that counts as closed before any plan is known."""
    return Tolerance(instance).above(None)


def _turnover(plan: Verdict) -> float:
    riders_time = plan.rider_wait_cost + abs(plan.detour_cost) + plan.lateness_cost
    return plan.fares + plan.driving_cost + plan.waiting_cost + riders_time


def _rounding(plan: Verdict) -> float:
    return _ROUNDING * (_turnover(plan) + plan.fixed_cost)


def _positive(*families: object) -> list[np.ndarray]:
    arrays = (np.asarray(family, float) for family in families)
    return [array[array > 0] for array in arrays if np.any(array > 0)]
