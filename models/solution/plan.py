"""A plan: which vehicle visits which stops, in what order."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...instances.support import validation as valid
from ...instances.support.display import Figures, ShowsFigures

PICKUP, DROPOFF = "pickup", "dropoff"


@dataclass(frozen=True)
class Visit:
    """A stop on a route: a request's id, and ``"pickup"`` or ``"dropoff"``."""

    request: str
    action: str

    def __post_init__(self) -> None:
        valid.check_fields(self, request=valid.identifier, action=valid.one_of(PICKUP, DROPOFF))


@dataclass(frozen=True)
class Route:
    """A vehicle's id and its stops. It has no times: the checker works them out."""

    vehicle: str
    stops: Sequence[Visit]

    def __post_init__(self) -> None:
        valid.check_fields(
            self, vehicle=valid.identifier, stops=valid.list_of(valid.instance_of(Visit))
        )


@dataclass(frozen=True)
class Solution(ShowsFigures):
    """The routes of a plan, valid or not. A request on none of them is declined."""

    routes: Sequence[Route] = ()

    def __post_init__(self) -> None:
        valid.check_fields(self, routes=valid.list_of(valid.instance_of(Route)))

    def _figures(self) -> Figures:
        driven = [route for route in self.routes if route.stops]
        return {
            "requests": f"{len(visited_requests(self)):,}",
            "vehicles": f"{len(driven):,}",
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
