"""What the checker finds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...instances import Economics, Units
from ...instances.problem import RIDERS_PRICES
from ...instances.support.display import Figures, ShowsFigures, amount, counted
from .plan import Drive, Route, Solution, Visit
from .service import Service, describe_service

# The parts of a verdict beyond objective (1), each with what it pays for.
FURTHER_COSTS = {**RIDERS_PRICES, "variant_cost": "variant"}


@dataclass(frozen=True)
class Violation:
    """One broken constraint.

    Attributes
    ----------
    constraint
        The paper's equation, such as ``"(11)"``; or ``"precedence"``, ``"ride_time"``,
        ``"no_road"``, ``"drive"``, ``"resource"``, ``"group"`` or ``"private"``.
    vehicle, request
        The ids concerned, where there is one.
    size
        By how much: a time, a number of seats, an amount of a resource, or a count.
    """

    constraint: str
    vehicle: str | None
    request: str | None
    size: float
    message: str

    def __str__(self) -> str:
        label = self.constraint if self.constraint.startswith("(") else f"({self.constraint})"
        return f"{label} {self.message}"


@dataclass(frozen=True)
class TimedStop:
    """A stop with its arrival, start of service, and the load on leaving, in seats.

    `cleaning` is the time that passes after its service, before the vehicle drives on. `people`
    counts all who are aboard on leaving, also those who take no seat, as in a wheelchair.
    `lateness` is the time by which the service starts after the stop's `due`.
    """

    request: str
    action: str
    location: int
    arrival: float
    start: float
    load: int
    cleaning: float = 0.0
    people: int = 0
    lateness: float = 0.0


class DrivenLeg(NamedTuple):
    """The recorded drives before a stop or after the last, and the distance that they count as."""

    drives: tuple[Drive, ...]
    distance: float


@dataclass(frozen=True)
class TimedRoute:
    """A route with its schedule. `waiting` is the time that its vehicle idles.

    If it records its drives, `driven` has those before each stop, and then those after the last.
    """

    vehicle: str
    stops: tuple[TimedStop, ...]
    departure: float
    finish: float
    distance: float
    waiting: float
    driven: tuple[DrivenLeg, ...] = ()

    @property
    def drives(self) -> tuple[Drive, ...] | None:
        return tuple(each for leg in self.driven for each in leg.drives) if self.driven else None


@dataclass(frozen=True, repr=False)
class Verdict(ShowsFigures):
    """A plan's violations, its schedule, and the parts of objective (1).

    The parts are given for an invalid plan too; its `profit` and its `service` measures are None.
    `waiting` is the time that vehicles idle. How long riders wait is in `service`, and what that
    costs in `rider_wait_cost`. `timed` tells that the schedule is the plan's own.
    """

    violations: tuple[Violation, ...]
    fares: float
    driving_cost: float
    waiting_cost: float
    fixed_cost: float
    distance: float
    waiting: float
    served: tuple[str, ...]
    routes: tuple[TimedRoute, ...]
    service: Service | None = None
    rider_wait_cost: float = 0.0
    detour_cost: float = 0.0
    lateness_cost: float = 0.0
    timed: bool = False
    variant_cost: float = 0.0
    variant: str = ""
    replanned: bool = False

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        """The fares less all costs, whether or not the plan is valid."""
        riders_time = self.rider_wait_cost + self.detour_cost + self.lateness_cost
        beyond = riders_time + self.variant_cost
        return self.fares - self.driving_cost - self.waiting_cost - self.fixed_cost - beyond

    @property
    def profit(self) -> float | None:
        return self.objective if self.feasible else None

    def timed_plan(self) -> Solution:
        """The routes as a plan that fixes the times of this schedule."""
        routes = [_as_route(route, timed=True) for route in self.routes]
        return Solution(routes, replanned=self.replanned)

    def __repr__(self) -> str:
        worth = f"profit {amount(self.objective)}" if self.feasible else self.violations[0]
        served = counted(len(self.served), "request")
        return f"<Verdict {status_of(self)}; {served} served; {worth}>"

    def _figures(self) -> Figures:
        return {
            "status": status_of(self),
            "profit": amount(self.objective) if self.feasible else None,
            "fares": amount(self.fares),
            "driving cost": amount(self.driving_cost),
            "idling cost": amount(self.waiting_cost),
            "fixed cost": amount(self.fixed_cost),
            **{name.replace("_", " "): amount(cost) for name, cost in further_costs(self).items()},
            "times": "fixed by the plan" if self.timed else None,
            "served": counted(len(self.served), "request"),
            "vehicles": f"{len(self.routes):,}",
            "distance": amount(self.distance),
            "idling": amount(self.waiting),
            **describe_service(self.service, Units()),
            "violations": [str(violation) for violation in self.violations],
        }


def status_of(verdict: Verdict) -> str:
    violations = counted(len(verdict.violations), "violation")
    return "feasible" if verdict.feasible else f"invalid: {violations}"


def further_costs(verdict: Verdict, prices: Economics | None = None) -> dict[str, float]:
    """The parts beyond objective (1) that are worth showing: those paid, or with a price."""
    costs = {name: getattr(verdict, name) for name in FURTHER_COSTS}
    return {name: cost for name, cost in costs.items() if cost or getattr(prices, name, 0)}


def is_live(plan: Solution | Verdict) -> bool:
    """Whether it is the record of a live run, in which every route has its drives."""
    has_drives = [route.drives is not None for route in plan.routes]
    return any(has_drives) and all(has_drives) and not plan.replanned


def is_missing_rider(violation: Violation) -> bool:
    return violation.constraint == "(2)" and violation.vehicle is None


def routes_to_write(solution: Solution, verdict: Verdict | None) -> Iterator[TimedRoute | Route]:
    """Each driven route with its times or, if it names an unknown vehicle or rider, without."""
    timed = {_as_route(each, solution.timed): each for each in (verdict.routes if verdict else ())}
    return (timed.get(route, route) for route in solution.routes if route.is_driven)


def _as_route(route: TimedRoute, timed: bool) -> Route:
    visits = [Visit(stop.request, stop.action) for stop in route.stops]
    starts = [stop.start for stop in route.stops] if timed else None
    return Route(route.vehicle, visits, starts, route.drives)
