"""A plan: which vehicle visits which stops, in what order."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...instances import validation as valid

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
class Solution:
    """The routes of a plan, valid or not. A request on none of them is declined."""

    routes: Sequence[Route] = ()

    def __post_init__(self) -> None:
        valid.check_fields(self, routes=valid.list_of(valid.instance_of(Route)))


def visited_requests(solution: Solution) -> set[str]:
    return {stop.request for route in solution.routes for stop in route.stops}
