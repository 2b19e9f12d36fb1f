"""What a study is asked, and the instances that it solves to answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...instances import Economics, Instance, Request, Vehicle
from ...instances.problem import RIDERS_PRICES
from ...models import Solution
from ...models.runtime.tolerance import gap_tolerance
from ...models.runtime.unserved import explain_unserved
from .lineup import line_up

# These reasons for leaving a rider out speak of a plan, and not of the rider.
_OF_THE_PLAN = ("displaced", "unprofitable", "overlooked")
# One more rider served outweighs the fares and costs of so many. Far more would blunt a search.
_RIDERS_OUTWEIGHED = 10


class Operation(NamedTuple):
    """A way to run the service.

    Without a `capacity`, vehicles keep their seats. Without a `notice`, all is known in advance.
    """

    pooled: bool = True
    capacity: int | None = None
    notice: float | None = None

    @property
    def is_live(self) -> bool:
        return self.notice is not None


class Scenario(NamedTuple):
    vehicles: int
    operation: Operation

    @property
    def name(self) -> str:
        pooled, capacity, notice = self.operation
        name = f"{'pooled' if pooled else 'private'}-{self.vehicles}"
        name += "" if capacity is None else f"-seats-{capacity}"
        return name + ("" if notice is None else f"-notice-{notice}".removesuffix(".0"))

    def includes(self, other: "Scenario") -> bool:
        """Whether every plan of the other is a plan of this one. A live run stands for itself."""
        ours, theirs = self.operation, other.operation
        if ours.is_live:
            return self == other
        has_seats = (ours.capacity or 0) >= (theirs.capacity or 0)
        return self.vehicles >= other.vehicles and ours.pooled >= theirs.pooled and has_seats


class Trial(NamedTuple):
    """A run that seeks a scenario's best plan or, if it `counts`, a bound on the riders served."""

    scenario: Scenario
    counts: bool = False


@dataclass
class Scenarios:
    """The instance of each scenario. `hourly_costs` are by capacity."""

    instance: Instance
    operations: tuple[Operation, ...] = (Operation(True), Operation(False))
    serves_first: bool = False
    policy: str = ""
    hourly_costs: Mapping[int | None, float] = field(default_factory=dict)
    _variants: dict[Scenario, Instance] = field(default_factory=dict, init=False)

    @cached_property
    def unservable(self) -> dict[str, str]:
        """The reason for each request that not even the largest vehicles could serve alone."""
        largest = replace(self.instance, vehicles=self.largest_vehicles)
        reasons = explain_unserved(largest, Solution())
        return {request: why for request, why in reasons.items() if why not in _OF_THE_PLAN}

    @cached_property
    def largest_vehicles(self) -> list[Vehicle]:
        return self._vehicles(max(each.capacity or 0 for each in self.operations))

    @cached_property
    def tolerance(self) -> float:
        """What solvers maximise counts as equal within this."""
        return gap_tolerance(self.with_bonus(self.instance, Operation()))

    def __getitem__(self, scenario: Scenario) -> Instance:
        if scenario not in self._variants:
            size, operation = scenario
            self._variants[scenario] = replace(
                self.instance,
                name=f"{self.instance.name}-{scenario.name}",
                vehicles=line_up(self._vehicles(operation.capacity), size),
                requests=[self._request(each, operation) for each in self.instance.requests],
            )
        return self._variants[scenario]

    def bonus(self, operation: Operation) -> float:
        """What a solver is paid for each rider beside the fare, so that serving comes first.

        A policy only gets enough to make every ride pay. With more, it drives far and turns riders
        away for the sake of others who may never come.
        """
        if not self.serves_first:
            return 0.0
        if operation.is_live:
            return self._highest_cost
        riders = min(len(self.instance.requests), _RIDERS_OUTWEIGHED)
        return riders * (self._highest_cost + max(self.instance.revenues, default=0.0))

    def with_bonus(self, instance: Instance, operation: Operation) -> Instance:
        if not (bonus := self.bonus(operation)):
            return instance
        fares = zip(instance.requests, instance.revenues, strict=True)
        requests = [replace(request, revenue=fare + bonus) for request, fare in fares]
        return replace(instance, name=f"{instance.name}-served", requests=requests)

    def posed(self, trial: Trial) -> Instance:
        """The instance as the trial's solver gets it."""
        instance = self[trial.scenario]
        if not trial.counts:
            return self.with_bonus(instance, trial.scenario.operation)
        # Each rider pays 1 and nothing costs, so a bound on profit is one on the riders served.
        return replace(
            instance,
            name=f"{instance.name}-counted",
            economics=Economics(distance_cost=0),
            vehicles=[replace(v, fixed_cost=0, distance_cost=None) for v in instance.vehicles],
            requests=[replace(request, revenue=1) for request in instance.requests],
        )

    def _vehicles(self, capacity: int | None) -> list[Vehicle]:
        return [replace(v, capacity=capacity or v.capacity) for v in self.instance.vehicles]

    def _request(self, request: Request, operation: Operation) -> Request:
        known_at = request.known_at
        if known_at is None and operation.notice:
            known_at = max(0.0, request.pickup.earliest - operation.notice)
        return replace(
            request,
            private=request.private or not operation.pooled,
            # One who is required and out of reach would leave every size without a plan.
            required=request.required and request.id not in self.unservable,
            known_at=known_at,
        )

    @cached_property
    def _highest_cost(self) -> float:
        """About the most that one ride adds to a plan's costs. No proof rests on it."""
        instance, prices = self.instance, self.instance.economics
        pickups = np.array([each.pickup.location for each in instance.requests], int)
        dropoffs = np.array([each.dropoff.location for each in instance.requests], int)
        starts = np.resize([each.start for each in instance.vehicles], len(pickups))
        legs = instance.legs(np.r_[starts, pickups, dropoffs], np.r_[pickups, dropoffs, starts])
        distance, time = (3 * float(each[np.isfinite(each)].max(initial=0.0)) for each in legs)
        openings = [each.pickup.earliest for each in instance.requests] or [0.0]
        per_time = prices.waiting_cost + sum(getattr(prices, name) for name in RIDERS_PRICES)
        cost = max(instance.distance_costs) * distance + max(
            v.fixed_cost for v in instance.vehicles
        )
        return cost + per_time * (time + max(openings) - min(openings)) or 1.0
