"""The rest of the day as an ordinary instance, so that any solver can plan it again.

A vehicle starts where it can next turn. Each rider aboard is a required request from there, at that
very time, who needs a resource that only this vehicle has. An empty vehicle that is out has such a
request of no length. What is left of a ride limit or a duration limit is a deadline.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...instances import Instance, Request, Stop, Travel, Vehicle
from ...instances.matrices import NO_ROAD, longest_leg
from ...models.routing.plan import UNSERVED
from ...models.solution.plan import DROPOFF, PICKUP, Route, Solution, Visit
from ..solvers.registry import Solver
from .fleet.board import OPTIONAL, REQUIRED
from .fleet.bookings import changed
from .fleet.driving import Traffic
from .fleet.ground import NEVER
from .fleet.motion import SLACK


class Present:
    """Of some vehicles, with the riders on their routes and further `waiting` ones.

    With a `prize`, riders who must be served are optional instead, and pay that much more.
    """

    def __init__(
        self,
        traffic: Traffic,
        vehicles: Iterable[int],
        waiting: Iterable[int] = (),
        prize: float = 0,
    ) -> None:
        self._traffic, self._board = traffic, traffic.board
        board = traffic.board
        self._numbers = list(vehicles)
        # The node that each location stands for, and the stops that only say where a vehicle is.
        self._nodes: list[int] = []
        self._pinned: dict[int, list[Visit]] = {}
        self._cleaning = {} if board.is_matrix else dict(board.cleaning)
        riders = [node for v in self._numbers for node in board.stops(v) if node < board.n]
        requests = [self._request(slot, prize) for slot in dict.fromkeys([*riders, *waiting])]
        fleet = [self._vehicle(vehicle, requests) for vehicle in self._numbers]
        groups = {request.group for request in requests}
        self.instance = Instance(
            name=board.name,
            units=board.units,
            economics=board.economics,
            travel=self._travel(),
            locations=[*map(self._point, self._nodes)] if board.ground.locations else [],
            vehicles=fleet,
            requests=requests,
            cleaning={name: time for name, time in self._cleaning.items() if name in groups},
        )

    def visits(self, vehicle: int) -> list[Visit]:
        """Its route as it stands."""
        return [*self._pinned[vehicle], *map(self._board.visit_at, self._board.stops(vehicle))]

    def plan(self) -> Solution:
        return Solution([Route(self._board.vehicles[v].id, self.visits(v)) for v in self._numbers])

    def routes(self, solution: Solution) -> dict[int, list[int]]:
        """A plan's stops for the board. Of vehicles that are alike, each keeps most of its own."""
        board = self._board
        routes: dict[int, list[int]] = {vehicle: [] for vehicle in self._numbers}
        alike: dict[int, list[int]] = {}
        for route in solution.routes:
            vehicle = board.vehicle_numbers[route.vehicle]
            routes[vehicle] = [
                board.node_of(visit) for visit in route.stops if visit not in self._pinned[vehicle]
            ]
        for vehicle in self._numbers:
            if not self._pinned[vehicle]:
                alike.setdefault(board.kinds[vehicle], []).append(vehicle)
        for twins in alike.values():
            if len(twins) > 1:
                routes |= _matched([routes[v] for v in twins], {v: board.stops(v) for v in twins})
        return routes

    def _location(self, node: int) -> int:
        self._nodes.append(node)
        return len(self._nodes) - 1

    def _stop(self, node: int, **changes: Any) -> Stop:
        return changed(self._board.stop_at(node), location=self._location(node), **changes)

    def _request(self, slot: int, prize: float) -> Request:
        board, priority = self._board, self._board.priority[slot]
        request = board.requests[slot]
        bonus = 0.0 if priority == OPTIONAL else prize / 2 if priority == REQUIRED else prize
        return changed(
            request,
            pickup=self._stop(slot),
            dropoff=self._stop(board.n + slot),
            required=priority != OPTIONAL and not prize,
            revenue=(request.revenue or 0.0) + bonus,
        )

    def _deadline(self, node: int, earliest: float) -> float | None:
        latest = self._board.fleet.problem.nodes["latest"].item(node)
        return None if latest >= NEVER else max(self._board.origin + latest - SLACK, earliest)

    def _vehicle(self, vehicle: int, requests: list[Request]) -> Vehicle:
        """It adds the requests that say where the vehicle is."""
        board, own = self._board, self._board.vehicles[vehicle]
        start, time = 2 * board.n + vehicle, board.origin + board.free_at.item(vehicle)
        end = start + len(board.vehicles)
        own = changed(
            own,
            start=self._location(start),
            end=None if own.end is None else self._location(end),
            window=(time, self._deadline(end, time)),
        )
        self._pinned[vehicle] = []
        if not board.cars["is_out"][vehicle]:
            return own
        here, seat, pins = Stop(own.start, (time, time)), f"place in vehicle {vehicle + 1}", []
        for slot in board.aboard(vehicle):
            request, opens = board.requests[slot], board.requests[slot].dropoff.earliest
            dropoff = self._stop(
                board.n + slot, window=(opens, self._deadline(board.n + slot, opens))
            )
            needs = {**request.needs, seat: 1}
            changes: dict[str, Any] = {"needs": needs, "required": True, "max_ride_time": None}
            pins.append(replace(request, pickup=here, dropoff=dropoff, **changes))
        self._pinned[vehicle] = [Visit(request.id, PICKUP) for request in pins]
        if not pins:
            name, group = f"(vehicle {own.id} is here)", self._group_to_clean_after(vehicle)
            changes = {"seats": 0, "required": True, "revenue": 0.0, "group": group}
            pins.append(Request(name, here, here, needs={seat: 1}, **changes))
            self._pinned[vehicle] = [Visit(name, PICKUP), Visit(name, DROPOFF)]
        requests += pins
        resources = {**own.resources, seat: len(pins)}
        return replace(own, resources=resources, max_duration=None, fixed_cost=0.0)

    def _group_to_clean_after(self, vehicle: int) -> str | None:
        """An instance cannot say that cleaning is half done. This way the route ahead holds."""
        board, riders = self._board, self._board.fleet.problem.riders
        if not self._cleaning or not (left := riders["cleaning"].item(vehicle)):
            return None
        ahead = board.stops(vehicle)
        if ahead and riders["group"][ahead[0]] == riders["group"][vehicle]:
            return board.requests[ahead[0]].group
        self._cleaning[name := f"(last rider of vehicle {vehicle + 1})"] = left
        return name

    def _point(self, node: int) -> Any:
        board = self._board
        is_end, vehicle = divmod(node - 2 * board.n, len(board.vehicles))
        if is_end < 0:
            return board.ground.locations[board.stop_at(node).location]
        if is_end:
            return board.ground.locations[board.vehicles[vehicle].end]
        place = self._traffic.place_of(vehicle)
        return board.ground.coordinates(place) if board.is_matrix else place

    def _travel(self) -> Travel:
        """A matrix is cut from the core's, which has cleaning and the legs from each vehicle."""
        board = self._board
        if not board.is_matrix:
            return board.ground.travel
        rows = board.fleet.problem.nodes["place"][self._nodes]
        distance, time = np.moveaxis(board.ground.legs[rows[:, None], rows], -1, 0).copy()
        time[time >= NEVER] = NO_ROAD
        # No route leads to where a vehicle is, but not every solver knows of missing roads.
        is_vehicle = rows <= len(board.vehicles)
        time[:, is_vehicle] = np.minimum(time[:, is_vehicle], longest_leg(time))
        return Travel("matrix", distance=distance, time=time)


def solve_again(
    traffic: Traffic, waiting: Sequence[int], solver: Solver, spare: int, **limits: Any
) -> bool:
    """Let a solver plan the present, and take what gains. Returns whether it was interrupted.

    `waiting` are the riders who may be on no route yet. `spare` is as for `Board.in_play`.
    """
    board = traffic.board
    vehicles = [
        vehicle
        for vehicle in board.in_play(spare).tolist()
        if not board.cars["is_withdrawn"][vehicle] and _is_on_duty(traffic, vehicle)
    ]
    left_out = [slot for slot in waiting if board.fleet.plan.vehicle_of[slot] == UNSERVED]
    if not vehicles or not (left_out or any(map(board.stops, vehicles))):
        return False
    is_short = any(board.priority[slot] != OPTIONAL for slot in left_out)
    present = Present(traffic, vehicles, left_out, board.prize() if is_short else 0.0)
    start = present.plan() if "start" in solver.engine.takes else None
    result = solver.solve(present.instance, start=start, **limits)
    if result.solution is not None and result.profit is not None:
        board.adopt(present.routes(result.solution), board.worth)
    return result.interrupted


def _is_on_duty(traffic: Traffic, vehicle: int) -> bool:
    board = traffic.board
    has_time = board.origin + board.free_at[vehicle] <= board.vehicles[vehicle].latest
    return bool(has_time and board.times(vehicle) is not None)


def _matched(routes: list[list[int]], before: dict[int, list[int]]) -> dict[int, list[int]]:
    """The routes by vehicle, those that share the most stops with a vehicle's old one first."""
    owner = {node: vehicle for vehicle, stops in before.items() for node in stops}
    pairs = [(index, owner[n]) for index, stops in enumerate(routes) for n in stops if n in owner]
    chosen: dict[int, int] = {}
    for (index, vehicle), _ in Counter(pairs).most_common():
        if index not in chosen and vehicle not in chosen.values():
            chosen[index] = vehicle
    rest = iter([vehicle for vehicle in before if vehicle not in chosen.values()])
    order = sorted(range(len(routes)), key=lambda index: not routes[index])
    return {chosen[index] if index in chosen else next(rest): routes[index] for index in order}
