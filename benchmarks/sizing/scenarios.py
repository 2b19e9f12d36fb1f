"""A study's scenarios, each a fleet size with pooled or private rides, and their best plans."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, islice
from typing import NamedTuple

from ...instances import Instance, Vehicle
from ...models import Route, Solution, Verdict, check
from ...models.runtime.tolerance import gap_tolerance
from ...models.runtime.unserved import explain_unserved
from ...models.solution.reading import solution_from_document
from ..campaigns.store import Document
from ..statistics.reference import claimed_bound

# These reasons for leaving a rider out speak of a plan, and not of the rider.
_OF_THE_PLAN = ("displaced", "unprofitable", "overlooked")

# Two sums of the same amounts may differ by this share.
_ROUNDING = 1e-12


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


def line_up(vehicles: Sequence[Vehicle], size: int) -> list[Vehicle]:
    """The fleet of that size, which is a part of every larger one.

    Types and shifts keep their proportions. Past the given vehicles come copies of them.
    """
    ordered = _in_proportion(vehicles)
    return list(islice(chain(ordered, _copies(ordered)), size))


def moved_to_front(plan: Solution, fleet: Sequence[Vehicle]) -> tuple[Solution, int]:
    """The plan on the first vehicles that equal its own, and the size of fleet that has those."""
    kinds = {vehicle.id: replace(vehicle, id="any") for vehicle in fleet}
    free = defaultdict(list)
    for place, vehicle in reversed(list(enumerate(fleet))):
        free[kinds[vehicle.id]].append(place)
    stops = {free[kinds[route.vehicle]].pop(): route.stops for route in plan.routes if route.stops}
    routes = [Route(fleet[place].id, stops[place]) for place in sorted(stops)]
    return Solution(routes), max(stops, default=-1) + 1


def _in_proportion(vehicles: Sequence[Vehicle]) -> list[Vehicle]:
    """Vehicles that differ only in their places form a group, spread evenly over the line."""
    groups = defaultdict(list)
    for vehicle in vehicles:
        groups[replace(vehicle, id="any", start=0, end=None)].append(vehicle)
    equally_large = Counter(map(len, groups.values()))
    turns = {size: iter(_scattered(rivals)) for size, rivals in equally_large.items()}
    places: dict[str, float] = {}
    for group in groups.values():
        offset = (next(turns[len(group)]) + 0.5) / equally_large[len(group)]
        places |= {vehicle.id: (rank + offset) / len(group) for rank, vehicle in enumerate(group)}
    return sorted(vehicles, key=lambda vehicle: places[vehicle.id])


def _scattered(size: int) -> list[int]:
    """A turn for each of `size` things, so that those who go first come from all over the list.

    A roster in the order of its shifts would otherwise give a small fleet only the early ones.
    """
    order = sorted(range(size), key=lambda number: f"{number:032b}"[::-1])
    return sorted(range(size), key=order.__getitem__)


def _copies(vehicles: Sequence[Vehicle]) -> Iterator[Vehicle]:
    taken = {vehicle.id for vehicle in vehicles}
    for lap in count(2):
        for vehicle in vehicles:
            name = f"{vehicle.id}#{lap}"
            while name in taken:
                name += "#"
            taken.add(name)
            yield replace(vehicle, id=name)


class _Plan(NamedTuple):
    profit: float
    source: Scenario
    needs: Scenario
    solution: Solution


@dataclass(frozen=True)
class Outcome:
    """`source` is the scenario whose run found the plan. `bound` is infinite without a proof."""

    status: str
    bound: float
    run: Document
    source: Scenario | None = None
    solution: Solution | None = None
    verdict: Verdict | None = None
    contradiction: str = ""


def pool_runs(runs: Mapping[Scenario, Document], scenarios: Scenarios) -> dict[Scenario, Outcome]:
    """The best that is known of each scenario: pooled fleets first, each from small to large.

    A plan of a smaller or private fleet is also one of a larger or pooled fleet, and a bound
    carries the other way. So an unlucky search cannot make more vehicles, or pooling, look worse.
    """
    plans = list(_plans(runs, scenarios))
    ordered = sorted(runs, key=lambda scenario: (not scenario.pooled, scenario.vehicles))
    return {scenario: _outcome(scenario, plans, runs, scenarios) for scenario in ordered}


def _plans(runs: Mapping[Scenario, Document], scenarios: Scenarios) -> Iterator[_Plan]:
    for source, run in runs.items():
        if run["profit"] is not None:
            found = solution_from_document(run["plan"])
            solution, size = moved_to_front(found, scenarios[source].vehicles)
            is_pooled = bool(run["service"]["shared_share"])
            yield _Plan(run["profit"], source, Scenario(size, is_pooled), solution)


def _outcome(
    scenario: Scenario, plans: list[_Plan], runs: Mapping[Scenario, Document], scenarios: Scenarios
) -> Outcome:
    wider = [run for other, run in runs.items() if other.includes(scenario)]
    bound, own = min(map(claimed_bound, wider)), runs[scenario]
    fitting = [plan for plan in plans if scenario.includes(plan.needs)]
    if not fitting:
        return Outcome("infeasible" if bound == -math.inf else own["status"], bound, own)
    best = max(fitting, key=lambda plan: (plan.profit, plan.source == scenario))
    verdict = check(scenarios[scenario], best.solution)
    slack = scenarios.tolerance + _ROUNDING * abs(best.profit)
    if best.profit > bound + 2 * slack:
        fault = f"{scenario.name}: a plan earns {best.profit:.10g}, above the bound {bound:.10g}"
        return Outcome("feasible", math.inf, own, best.source, best.solution, verdict, fault)
    is_proved = any(
        run["status"] == "optimal" and run["profit"] <= best.profit + _ROUNDING * abs(best.profit)
        for run in wider
    )
    status = "invalid" if verdict.violations else "optimal" if is_proved else "feasible"
    return Outcome(status, max(bound, best.profit), own, best.source, best.solution, verdict)
