"""The bridge between an instance with its ids and the numbered nodes that solvers work on."""

import statistics
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...instances import Instance, Request, Vehicle
from ...instances.features import prices_riders_time
from ...instances.problem import direct_legs
from ...instances.support import limits
from ...instances.travel import EARTH_RADIUS_KM, lacks_roads
from ..jit.arrays import Amounts, Floats, Ints, Records
from ..solution.plan import DROPOFF, PICKUP, Route, Solution, Visit
from .missing_roads import stand_in, with_closed_windows
from .problem import ANYWHERE, NODE, RIDER, VEHICLE_TYPE, Problem
from .timescale import Timescale

# A vehicle type, and the nodes that it visits between its start and its end.
NodeRoute = tuple[int, Sequence[int]]

# What the route core knows of `instances.features`.
SUPPORTS = (
    *("optional_requests", "idling_cost", "fixed_costs", "own_driving_costs", "ride_limits"),
    *("duration_limits", "resources", "groups", "private_rides", "cleaning", "missing_roads"),
    *("rider_wait_cost", "detour_cost", "lateness_cost"),
)

# With more places, a table of legs outgrows the processor's cache.
_MOST_TABULATED_PLACES = 450
# That of a vehicle's start and end. As an index it gives the last cleaning time, which is 0.
_NO_GROUP = -1


class Network:
    """An instance laid out as in `problem`.

    Times are those of a `Timescale`: small, perhaps negative, and with the checker's tolerance
    added to each limit, so that solvers compare with it exactly. Build it `for_bounds` to lose no
    plan that the checker accepts; otherwise it has none that the checker rejects.

    A leg without a road is finite here, and too late for every window: see `missing_roads`.

    Attributes
    ----------
    instance
        The one given or, if it lacks roads, its equal with closed windows.
    n
        The number of riders.
    is_metric
        Whether legs are sure to keep the triangle inequality.
    fleet
        For each vehicle type, its vehicles' positions in the instance.
    """

    def __init__(self, instance: Instance, for_bounds: bool = False) -> None:
        self._prices_time = prices_riders_time(instance)
        self._lacks_roads = lacks_roads(instance.travel)
        self.instance = instance = with_closed_windows(instance) if self._lacks_roads else instance
        self.timescale = Timescale(instance, for_bounds)
        self.n, self.is_metric = len(instance.requests), instance.travel.metric != "matrix"
        groups: dict[Vehicle, list[int]] = {}
        for index, vehicle in enumerate(instance.vehicles):
            groups.setdefault(replace(vehicle, id="any"), []).append(index)
        self.fleet = list(groups.values())
        self._vehicle_types = list(groups)
        self._locations = np.array(
            [request.pickup.location for request in instance.requests]
            + [request.dropoff.location for request in instance.requests]
            + [each.start for each in self._vehicle_types]
            + [-1 if each.end is None else each.end for each in self._vehicle_types]
        )
        self._groups, self._cleaning_times = self._groups_to_clean_between()
        self.problem = self._lay_out()

    def routes_of(self, solution: Solution) -> list[NodeRoute]:
        """The non-empty routes of a plan whose ids are all known."""
        vehicles = self.instance.vehicles
        type_of = {vehicles[h].id: index for index, group in enumerate(self.fleet) for h in group}
        node_of = {visit: node for node, visit in enumerate(self._visits)}
        return [
            (type_of[route.vehicle], [node_of[stop] for stop in route.stops])
            for route in solution.routes
            if route.stops
        ]

    def solution(self, routes: Iterable[NodeRoute]) -> Solution:
        """Give each non-empty route the next vehicle of its type."""
        free = [iter(group) for group in self.fleet]
        stops_of = {next(free[vehicle_type]): nodes for vehicle_type, nodes in routes if len(nodes)}
        return Solution(
            [
                Route(self.instance.vehicles[vehicle].id, [self._visits[node] for node in nodes])
                for vehicle, nodes in sorted(stops_of.items())
            ]
        )

    def matrices(self) -> tuple[Floats, Floats]:
        """What `leg` gives between all nodes; 0 to the end of an open route."""
        distance, time = self._legs_between(self._locations)
        if self.problem.has_cleaning:
            time += _cleaning(self._groups[:, None], self._groups, self._cleaning_times)
        return distance, time

    def cleaning(self, origins: np.ndarray, destinations: np.ndarray) -> Floats:
        """The part of `leg`'s time that is cleaning, for each pair of nodes."""
        return _cleaning(self._groups[origins], self._groups[destinations], self._cleaning_times)

    def roads(self) -> np.ndarray:
        """Whether there is a road, between all nodes."""
        return np.isfinite(self._true_legs(self._locations)[1])

    @cached_property
    def _visits(self) -> list[Visit]:
        requests = self.instance.requests
        return [Visit(request.id, action) for action in (PICKUP, DROPOFF) for request in requests]

    def _lay_out(self) -> Problem:
        instance, travel = self.instance, self.instance.travel
        nodes = self._nodes()
        (places, groups), nodes["place"] = self._number_places()
        legs = np.zeros((0, 0, 2))
        if travel.metric == "matrix" or len(places) <= _MOST_TABULATED_PLACES:
            legs = np.stack(self._legs_between(places), axis=-1)
            if self._cleaning_times.any():
                legs[..., 1] += _cleaning(groups[:, None], groups, self._cleaning_times)
        else:
            nodes["x"], nodes["y"], nodes["z"] = self._coordinates()
        columns = resource_columns(instance.requests)
        cells = (self.n + len(self._vehicle_types)) * len(columns)
        limits.check_count(cells, limits.NEEDS, "pairs of a resource and a request or vehicle type")
        riders = self._riders(columns)
        needs = amounts_table([each.needs for each in instance.requests], columns)
        resources = amounts_table([each.resources for each in self._vehicle_types], columns)
        return Problem(
            nodes=nodes,
            riders=riders,
            vehicle_types=self._type_records(),
            needs=np.vstack([needs, -needs, np.zeros_like(resources), np.zeros_like(resources)]),
            resources=resources,
            legs=legs,
            radius=EARTH_RADIUS_KM * travel.detour if travel.metric == "haversine" else 0.0,
            time_per_distance=1 / (travel.speed or 1.0),
            distance_cost=statistics.median_low(instance.distance_costs),
            waiting_cost=instance.economics.waiting_cost,
            detour_cost=instance.economics.detour_cost,
            lateness_cost=instance.economics.lateness_cost,
            prices_time=self._prices_time,
            has_ride_limits=bool(np.isfinite(riders["max_ride"]).any()),
            has_loading_constraints=bool(needs.any() or nodes["compatibility"].any()),
            has_cleaning=bool(self._cleaning_times.any()),
        )

    def _nodes(self) -> Records:
        requests, vehicle_types, n = self.instance.requests, self._vehicle_types, self.n
        stops = [request.pickup for request in requests] + [request.dropoff for request in requests]
        windowed = [*stops, *vehicle_types, *vehicle_types]
        nodes = np.zeros(len(windowed), NODE)
        nodes["earliest"] = self.timescale.openings([item.earliest for item in windowed])
        nodes["latest"] = self.timescale.deadlines([item.latest for item in windowed])
        nodes["service"][: 2 * n] = [stop.service for stop in stops]
        nodes["load"][:n] = [request.seats for request in requests]
        nodes["load"][n : 2 * n] = -nodes["load"][:n]
        nodes["compatibility"][: 2 * n] = np.tile(_compatibility_classes(requests), 2)
        return nodes

    def _riders(self, columns: Mapping[str, int]) -> Records:
        requests = self.instance.requests
        riders = np.zeros(self.n, RIDER)
        riders["revenue"] = self.instance.revenues
        riders["max_ride"] = [each.pickup.service for each in requests]
        riders["max_ride"] += self.timescale.limits([each.max_ride_time for each in requests])
        riders["required"] = [request.required for request in requests]
        riders["group"] = _groups_of(requests)
        riders["cleaning"] = [
            self.instance.cleaning.get(each.group or "", 0.0) for each in requests
        ]
        needs = [[columns[name] for name in each.needs] for each in requests]
        riders["first_need"] = [min(each, default=len(columns)) for each in needs]
        riders["last_need"] = [max(each, default=-1) + 1 for each in needs]
        self._price_time(riders)
        return riders

    def _price_time(self, riders: Records) -> None:
        instance, clock = self.instance, self.timescale.openings
        pickups = [each.pickup for each in instance.requests]
        dropoffs = [each.dropoff for each in instance.requests]
        riders["has_wait"] = [not each.arrive_by for each in instance.requests]
        riders["wait_cost"] = instance.rider_wait_costs
        riders["direct_ride"] = direct_legs(instance)[1] + [each.service for each in pickups]
        # Where the wait is free any time will do, and one near the pickup loses the fewest digits.
        opens = clock([each.earliest for each in pickups])
        implied = clock([each.earliest for each in dropoffs]) - riders["direct_ride"]
        riders["asked"] = np.where(riders["wait_cost"] > 0, opens, np.maximum(opens, implied))
        riders["pickup_due"] = riders["dropoff_due"] = np.inf
        if instance.economics.lateness_cost:
            for field, stops in (("pickup_due", pickups), ("dropoff_due", dropoffs)):
                riders[field] = clock([np.inf if each.due is None else each.due for each in stops])

    def _type_records(self) -> Records:
        vehicles = self._vehicle_types
        types = np.zeros(len(vehicles), VEHICLE_TYPE)
        types["start"] = 2 * self.n + np.arange(len(types))
        types["end"] = types["start"] + len(types)
        types["capacity"] = [each.capacity for each in vehicles]
        types["vehicles"] = [len(group) for group in self.fleet]
        types["max_duration"] = self.timescale.limits([each.max_duration for each in vehicles])
        types["fixed_cost"] = [each.fixed_cost for each in vehicles]
        types["distance_cost"] = [self.instance.distance_costs[group[0]] for group in self.fleet]
        return types

    def _groups_to_clean_between(self) -> tuple[np.ndarray, Floats]:
        """Each node's group, and each group's time. Without cleaning, no node has a group."""
        requests, cleaning = self.instance.requests, self.instance.cleaning
        groups, of_riders = np.full(len(self._locations), _NO_GROUP), _groups_of(requests)
        times = np.zeros(self.n + 1)
        if of_riders.any() and any(cleaning.values()):
            groups[: 2 * self.n] = np.tile(of_riders, 2)
            times[of_riders] = [cleaning.get(each.group or "", 0.0) for each in requests]
        return groups, times

    def _number_places(self) -> tuple[np.ndarray, np.ndarray]:
        """The places' locations and groups, with an open end first, and each node's place.

        A location has a place for each group, so that the table of legs can hold the cleaning.
        """
        of_nodes = np.column_stack([self._locations, self._groups])
        places, numbers = np.unique(
            np.vstack([(-1, _NO_GROUP), of_nodes]), axis=0, return_inverse=True
        )
        assert numbers.flat[0] == ANYWHERE
        return places.T, numbers.ravel()[1:]

    def _legs_between(self, locations: np.ndarray) -> tuple[Floats, Floats]:
        distance, time = self._true_legs(locations)
        if self._lacks_roads:
            stand_in(self.instance, distance, time)
        return distance, time

    def _true_legs(self, locations: np.ndarray) -> tuple[Floats, Floats]:
        is_open_end = locations < 0
        known = np.where(is_open_end, 0, locations)
        distance, time = self.instance.legs(known[:, None], known[None, :])
        for table in (distance, time):
            table[:, is_open_end] = table[is_open_end, :] = 0.0
        return distance, time

    def _coordinates(self) -> tuple[Floats, Floats, Floats]:
        """Points in space, stretched by the detour factor."""
        travel = self.instance.travel
        points = np.array(self.instance.locations)[self._locations]
        if travel.metric == "euclidean":
            x, y = ((points - points[0]) * travel.detour).T
            return x, y, np.zeros_like(x)
        longitude, latitude = np.radians(points).T
        radius = EARTH_RADIUS_KM * travel.detour
        ring = radius * np.cos(latitude)
        return ring * np.cos(longitude), ring * np.sin(longitude), radius * np.sin(latitude)


def _cleaning(before: np.ndarray, after: np.ndarray, times: Floats) -> Floats:
    """Between stops of these groups."""
    return np.where((before != after) & (after != _NO_GROUP), times[before], 0.0)


def _groups_of(requests: Sequence[Request]) -> Ints:
    return _numbered(request.group for request in requests)


def _compatibility_classes(requests: Sequence[Request]) -> Ints:
    """Equal for those who may be aboard together."""
    return _numbered((each.group, each.id if each.private else None) for each in requests)


def resource_columns(requests: Sequence[Request]) -> dict[str, int]:
    """A number for each resource that someone needs."""
    names = sorted({name for request in requests for name in request.needs})
    return {name: column for column, name in enumerate(names)}


def amounts_table(rows: Sequence[Mapping[str, int]], columns: Mapping[str, int]) -> Amounts:
    table = np.zeros((len(rows), len(columns)), np.int64)
    for row, amounts in enumerate(rows):
        for name in amounts.keys() & columns.keys():
            table[row, columns[name]] = amounts[name]
    return table


def _numbered(keys: Iterable[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)
