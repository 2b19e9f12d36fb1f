"""Other times for the same routes. A variant may prefer them to the checker's."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ...instances import Instance
from ..solution.plan import PICKUP, Route, Solution, Visit
from ..solution.verdict import TimedRoute, Verdict

Starts = list[float]

# An open window is taken to close this many of the route's durations later.
_REACH = 10


class Schedules:
    """All that a valid route allows. `given` is the one that it came with."""

    def __init__(self, instance: Instance, route: TimedRoute) -> None:
        requests = {request.id: request for request in instance.requests}
        vehicle = next(each for each in instance.vehicles if each.id == route.vehicle)
        self._vehicle, stops = vehicle.id, route.stops
        self._visits = [Visit(stop.request, stop.action) for stop in stops]
        self.given = given = [stop.start for stop in stops]
        head, tail = given[0] - route.departure, route.finish - given[-1]

        # Each (a, b, lag) says that b starts at least that long after a.
        lags = [(k, k + 1, b.arrival - a.start) for k, (a, b) in enumerate(pairwise(stops))]
        boarding = {stop.request: k for k, stop in enumerate(stops) if stop.action == PICKUP}
        for k, stop in enumerate(stops):
            request = requests[stop.request]
            if stop.action != PICKUP and request.max_ride_time is not None:
                most = request.pickup.service + request.max_ride_time
                lags.append((k, boarding[stop.request], -most))
        if vehicle.max_duration is not None:
            lags.append((len(stops) - 1, 0, head + tail - vehicle.max_duration))
        # The given times may use the checker's tolerance.
        self._lags = [(a, b, min(lag, given[b] - given[a])) for a, b, lag in lags]

        windows = [getattr(requests[stop.request], stop.action) for stop in stops]
        opens, closes = [each.earliest for each in windows], [each.latest for each in windows]
        opens[0] = max(opens[0], vehicle.earliest + head)
        closes[-1] = min(closes[-1], vehicle.latest - tail)
        if closes[-1] == math.inf:
            closes[-1] = route.finish + _REACH * (route.finish - route.departure)
        self.earliest = self._pushed(list(map(min, opens, given)), is_later=True)
        self.latest = self._pushed(list(map(max, closes, given)), is_later=False)

    def route(self, starts: Sequence[float]) -> Route:
        return Route(self._vehicle, self._visits, starts)

    def shifted(self, starts: Starts, by: float) -> Starts:
        """All stops move together, as far as they can."""
        by = min(by, *(most - start for start, most in zip(starts, self.latest, strict=True)))
        by = max(by, *(least - start for start, least in zip(starts, self.earliest, strict=True)))
        return [max(0.0, start + by) for start in starts]

    def moved(self, starts: Starts, stop: int, by: float) -> Starts:
        """One stop moves as far as it can, and the others give way."""
        start = min(max(starts[stop] + by, self.earliest[stop]), self.latest[stop])
        return self._pushed([*starts[:stop], start, *starts[stop + 1 :]], is_later=by > 0)

    def _pushed(self, starts: Starts, is_later: bool) -> Starts:
        """Bellman and Ford's passes, which move stops only in one direction."""
        for _ in range(len(starts)):
            before = list(starts)
            for a, b, lag in self._lags if is_later else reversed(self._lags):
                if is_later:
                    starts[b] = max(starts[b], starts[a] + lag)
                else:
                    starts[a] = max(0.0, min(starts[a], starts[b] - lag))
            if starts == before:
                break
        return starts


def extreme_schedules(instance: Instance, verdict: Verdict) -> list[Solution]:
    """A valid plan at its earliest and latest times, with more idling and without."""
    routes = [Schedules(instance, route) for route in verdict.routes]
    choices = [
        (r.earliest, r.latest, r.shifted(r.given, -math.inf), r.shifted(r.given, math.inf))
        for r in routes
    ]
    plans = (
        Solution(list(map(Schedules.route, routes, starts)))
        for starts in zip(*choices, strict=True)
    )
    given = verdict.timed_plan()
    return [plan for plan in dict.fromkeys(plans) if plan != given]
