"""The variants of an instance that a study solves."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...instances import Instance
from ...models import Solution
from ...models.runtime.tolerance import gap_tolerance
from ...models.runtime.unserved import explain_unserved
from .lineup import line_up

# These reasons for leaving a rider out speak of a plan, and not of the rider.
_OF_THE_PLAN = ("displaced", "unprofitable", "overlooked")


class Scenario(NamedTuple):
    vehicles: int
    pooled: bool

    @property
    def name(self) -> str:
        return f"{'pooled' if self.pooled else 'private'}-{self.vehicles}"

    def includes(self, other: "Scenario") -> bool:
        """Whether every plan of the other is a plan of this one."""
        return self.vehicles >= other.vehicles and self.pooled >= other.pooled


class Scenarios:
    """The instance of each scenario. Profits within `tolerance` count as equal."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.tolerance = gap_tolerance(instance)
        self._variants: dict[Scenario, Instance] = {}

    @cached_property
    def unservable(self) -> dict[str, str]:
        """The reason for each request that none of the vehicles could serve even alone."""
        reasons = explain_unserved(self.instance, Solution())
        return {request: why for request, why in reasons.items() if why not in _OF_THE_PLAN}

    def __getitem__(self, scenario: Scenario) -> Instance:
        if scenario not in self._variants:
            self._variants[scenario] = replace(
                self.instance,
                name=f"{self.instance.name}-{scenario.name}",
                vehicles=line_up(self.instance.vehicles, scenario.vehicles),
                requests=[
                    # One who is required and out of reach would leave every size without a plan.
                    replace(
                        request,
                        private=request.private or not scenario.pooled,
                        required=request.required and request.id not in self.unservable,
                    )
                    for request in self.instance.requests
                ],
            )
        return self._variants[scenario]
