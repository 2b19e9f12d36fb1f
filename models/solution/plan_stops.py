"""A plan's routes for writing out, including those that the checker could not schedule."""

from collections.abc import Iterator

from .plan import Route, Solution, Visit
from .verdict import TimedRoute, Verdict


def routes_to_write(solution: Solution, verdict: Verdict | None) -> Iterator[TimedRoute | Route]:
    """Each driven route with its times or, if it names an unknown vehicle or rider, without."""
    timed = {
        Route(route.vehicle, [Visit(stop.request, stop.action) for stop in route.stops]): route
        for route in (verdict.routes if verdict else ())
    }
    return (timed.get(route, route) for route in solution.routes if route.stops)
