"""A plan: which vehicle visits which stops, in what order, and perhaps when."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from ...instances import InputError
from ...instances.support import validation as valid
from ...instances.support.display import Figures, ShowsFigures, counted

PICKUP, DROPOFF = "pickup", "dropoff"

# Coordinates. On a matrix it is a number: a location or, past the last of those, a street node.
Place = Any


@dataclass(frozen=True)
class Visit:
    """A stop on a route: a request's id, and ``"pickup"`` or ``"dropoff"``."""

    request: str
    action: str

    def __post_init__(self) -> None:
        valid.check_fields(self, request=valid.identifier, action=valid.one_of(PICKUP, DROPOFF))


@dataclass(frozen=True)
class Drive:
    """A stretch that is driven without a halt, by the direct way.

    Its ends are coordinates. On a matrix they are locations, after which come the street nodes.
    """

    origin: Place
    destination: Place
    leave: float
    arrive: float

    def __post_init__(self) -> None:
        valid.check_fields(
            self, origin=as_place, destination=as_place, leave=valid.number, arrive=valid.number
        )


def as_place(value: object) -> Place:
    return valid.whole(value) if isinstance(value, Real) else valid.point(value)


@dataclass(frozen=True)
class Route:
    """A vehicle's id and its stops.

    `starts` fixes the start of service at each stop. Without it, the checker finds the best times.
    With it, `drives` may list all that the vehicle drives, as in a live run.
    """

    vehicle: str
    stops: Sequence[Visit]
    starts: Sequence[float] | None = None
    drives: Sequence[Drive] | None = None

    def __post_init__(self) -> None:
        valid.check_fields(
            self, vehicle=valid.identifier, stops=valid.list_of(valid.instance_of(Visit))
        )
        if self.starts is not None:
            valid.check_fields(self, starts=valid.list_of(valid.number))
            if len(self.starts) != len(self.stops):
                problem = f"expected a time for each of {counted(len(self.stops), 'stop')}"
                raise InputError(f"{problem}, found {len(self.starts)}", "starts")
        if self.drives is not None:
            valid.check_fields(self, drives=valid.list_of(valid.instance_of(Drive)))
            if self.starts is None:
                raise InputError("only a timed plan can record its drives", "drives")

    @property
    def is_driven(self) -> bool:
        return bool(self.stops or self.drives)


@dataclass(frozen=True)
class Solution(ShowsFigures):
    """The routes of a plan, valid or not. A request on none of them is declined.

    `replanned` marks a plan that was changed under way, whose drives are no sign of a live run.
    """

    routes: Sequence[Route] = ()
    replanned: bool = field(default=False, kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        valid.check_fields(
            self, routes=valid.list_of(valid.instance_of(Route)), replanned=valid.flag
        )
        if self.timed and (bare := [r.vehicle for r in self.routes if r.stops and not r.starts]):
            problem = f"the route of vehicle {bare[0]} has no times, and another has"
            raise InputError(f"{problem}; give `starts` to every route or to none", "routes")

    @property
    def timed(self) -> bool:
        """Whether the plan fixes its times."""
        return any(route.starts or route.drives for route in self.routes)

    def untimed(self) -> "Solution":
        """The same routes, with the times left to the checker."""
        return Solution([Route(route.vehicle, route.stops) for route in self.routes])

    def _figures(self) -> Figures:
        driven = [route for route in self.routes if route.stops]
        return {
            "requests": f"{len(visited_requests(self)):,}",
            "vehicles": f"{len(driven):,}",
            "times": "fixed by the plan" if self.timed else None,
            "routes": [
                f"{route.vehicle}: {' '.join(signed(s.request, s.action) for s in route.stops)}"
                for route in driven
            ],
        }


def signed(request: str, action: str) -> str:
    """A stop in short: +A picks rider A up, and -A drops A off."""
    return ("+" if action == PICKUP else "-") + request


def visited_requests(solution: Solution) -> set[str]:
    return {stop.request for route in solution.routes for stop in route.stops}
