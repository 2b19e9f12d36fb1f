"""Measuring plans whose genes are known to be in range, as the GA's are."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.travel import lacks_roads
from ...models.jit.arrays import Floats, Ints, Records
from ...models.routing.network import Network, amounts_table, resource_columns
from ...models.routing.problem import Problem
from ...models.routing.timetable import ENTRY
from ..chromosome import segment_types
from .violations import FAMILIES, NODE_USE, SERVICE, VIOLATIONS, Loading, Workspace, measure_plans


class Batch(NamedTuple):
    """Chromosomes of any lengths, end to end: number i is genes[starts[i]:starts[i + 1]]."""

    genes: Ints
    starts: NDArray[np.int64]

    @classmethod
    def of_rows(cls, table: Ints) -> "Batch":
        return cls(table.ravel(), np.arange(len(table) + 1, dtype=np.int64) * table.shape[1])


@dataclass(frozen=True, eq=False)
class Scores:
    """What `Evaluator.score` finds. Each array has an entry for each plan.

    Attributes
    ----------
    profit
        What it earns, whether or not the plan is valid.
    valid
        Whether it breaks no constraint.
    violations
        By the name of a family: the sum of the sizes of its violations. Later releases may add
        families.
    distance, wait, detour
        The distance driven, and the sums of the served riders' waits and detours. They are worked
        out when the first is read.
    """

    profit: Floats
    valid: NDArray[np.bool_]
    violations: Mapping[str, Floats]
    _measure_service: Callable[[], Records] | None = field(default=None, repr=False, kw_only=True)

    @cached_property
    def _service(self) -> Records:
        if self._measure_service is None:
            raise AttributeError("only scores from an Evaluator have this")
        return self._measure_service()

    @property
    def distance(self) -> Floats:
        return self._service["distance"]

    @property
    def wait(self) -> Floats:
        return self._service["wait"]

    @property
    def detour(self) -> Floats:
        return self._service["detour"]


class Scorer:
    def __init__(self, instance: Instance, network: Network) -> None:
        self._problem = stated_problem(instance, network)
        self._loading = _stated_loading(instance, self._problem)

    def measure(self, batch: Batch) -> Scores:
        profits, sizes = self._run(self._problem, batch, np.empty(0, SERVICE))
        violations, is_valid = dict(zip(FAMILIES, sizes.T, strict=True)), sizes.sum(axis=1) == 0
        return Scores(profits, is_valid, violations, _measure_service=partial(self._service, batch))

    def _service(self, batch: Batch) -> Records:
        problem, services = self._problem, np.zeros(len(batch.starts) - 1, SERVICE)
        if not problem.prices_time:
            # The schedules are then the shortest, even where idling is free.
            problem = problem._replace(prices_time=True, waiting_cost=1.0)
        self._run(problem, batch, services)
        return services

    def _run(self, problem: Problem, batch: Batch, services: Records) -> tuple[Floats, Floats]:
        lengths = np.diff(batch.starts)
        profits, sizes = np.empty(len(lengths)), np.zeros((len(lengths), len(FAMILIES)))
        longest, stated = lengths.max(initial=0), self._loading
        uses = np.empty(2 * len(problem.riders), NODE_USE)
        space = Workspace(uses, np.empty(longest + 2, ENTRY), np.empty(longest, np.int64))
        # Copies, so that threads can share a scorer.
        loading = stated._replace(in_group=stated.in_group.copy(), in_use=stated.in_use.copy())
        results = profits, sizes.ravel().view(VIOLATIONS), services
        measure_plans(problem, loading, (*batch,), results, space)
        return profits, sizes


def stated_problem(instance: Instance, network: Network) -> Problem:
    """With the numbers that the instance states, and each vehicle as a type of its own.

    A `Network` adds the checker's tolerance to each limit, and has stand-ins for missing roads.
    That keeps the valid plans as they are, but would change the sizes of violations.
    """
    problem, requests, fleet = network.problem, instance.requests, instance.vehicles
    stops = [each.pickup for each in requests] + [each.dropoff for each in requests]
    riders, vehicle_types = problem.riders.copy(), problem.vehicle_types[segment_types(network)]
    nodes = problem.nodes[[*range(len(stops)), *vehicle_types["start"], *vehicle_types["end"]]]
    vehicle_types["start"] = len(stops) + np.arange(len(fleet))
    vehicle_types["end"] = vehicle_types["start"] + len(fleet)
    windowed = [*stops, *fleet, *fleet]
    nodes["earliest"] = network.timescale.openings([each.earliest for each in windowed])
    nodes["latest"] = network.timescale.openings([each.latest for each in windowed])
    openings = nodes["earliest"][: len(requests)]
    riders["asked"] = np.where(riders["has_wait"], openings, riders["asked"])
    riders["max_ride"] = [each.pickup.service + _limit(each.max_ride_time) for each in requests]
    vehicle_types["max_duration"] = [_limit(each.max_duration) for each in fleet]
    legs = _stated_legs(network)
    return problem._replace(nodes=nodes, riders=riders, vehicle_types=vehicle_types, legs=legs)


def _stated_loading(instance: Instance, problem: Problem) -> Loading:
    columns = resource_columns(instance.requests)
    needs = [
        (columns[name], amount) for each in instance.requests for name, amount in each.needs.items()
    ]
    return Loading(
        is_private=np.array([each.private for each in instance.requests], np.bool_),
        first_need=np.cumsum([0, *(len(each.needs) for each in instance.requests)]),
        needs=np.array(needs, np.int64).reshape(-1, 2),
        resources=amounts_table([each.resources for each in instance.vehicles], columns),
        in_group=np.zeros(problem.riders["group"].max(initial=0) + 1, np.int64),
        in_use=np.zeros(len(columns), np.int64),
    )


def _stated_legs(network: Network) -> Floats:
    """Where there is no road, the distance is infinite and only cleaning takes time."""
    legs, places = network.problem.legs, network.problem.nodes["place"]
    if lacks_roads(network.instance.travel):
        origins, destinations = np.nonzero(~network.roads())
        legs = legs.copy()
        legs[places[origins], places[destinations], 0] = math.inf
        legs[places[origins], places[destinations], 1] = network.cleaning(origins, destinations)
    return legs


def _limit(span: float | None) -> float:
    return math.inf if span is None else span
