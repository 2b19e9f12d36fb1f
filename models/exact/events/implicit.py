"""The implicit event graph: passes of `labelling`, and near-optimal subgraphs of their labels."""

import math
from contextlib import suppress

import numpy as np

from ....instances import generate
from ...jit.arrays import Floats, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...jit.heap import ENTRY
from ...routing.network import Network
from ...routing.problem import rider_at
from ...runtime.run import Run
from ..graph import Graph, Words, build_graph, mirror_of, steps_per_call
from ..limits import LimitError, Limits
from ..pricing.labels import FINISHED, FULL, NONE
from .building import CROWDED
from .labelling import LABEL, Terms, begin, count_aboard, extend, new_labels, new_terms, toggled
from .relaxations import (
    EventModel,
    Shift,
    Subproblem,
    can_repeat_endlessly,
    for_labelling,
    whole_vehicles,
)
from .subgraph import (
    POINTS_PER_CALL,
    Subgraph,
    Workspace,
    add_arc,
    allowed_regret,
    new_workspace,
    queue_points,
    shortfalls,
    take_point,
)

# One way for a vehicle type, the `owner`-th of its subproblem, to set out. Its time is mirrored.
DEPARTURE = record_type(
    owner=np.int64, duty=np.int64, node=np.int64, time=np.float64, cost=np.float64
)
_LABELS_PER_CALL = 10_000
_FEWEST_POINTS, _MOST_POINTS = 10_000, 50_000
_SECONDS_TO_SORT = 1.5e-7
# A pass may be ahead of its even pace by this share of its allowance.
_HEAD_START = 0.2


class TooManyLabelsError(Exception):
    """A pass would overrun its allowance, or more riders can be aboard than a label holds."""


class ImplicitGraph:
    """Prices like a `BackwardProgramme`, for a model from `for_labelling`.

    Attributes
    ----------
    beam
        As in `Terms`. With one, `solve` gives only an estimate.
    allowance
        The seconds for a pass.
    labels, labels_with, seconds
        Totals over all passes: labels kept, the same by rider aboard, and their time.
    """

    def __init__(self, model: EventModel, limits: Limits) -> None:
        self.model, self._limits, n = model, limits, len(model.riders)
        self.is_endless, self.is_reached = can_repeat_endlessly(model.graph), ~model.is_free
        self.beam, self.allowance = 0, math.inf
        self.labels, self.labels_with, self.seconds = 0, np.zeros(n), 0.0
        self._mirror = _mirror_with_duties(model, limits)
        legs = np.stack([self._mirror.distance, self._mirror.time], axis=-1)
        legs[np.diag_indices(len(legs))] = 0.0
        self._legs = legs, np.ascontiguousarray(legs.swapaxes(0, 1))
        self._labels = new_labels(n, limits.room / 8)
        # Some of the last pass's labels' times, which tell how far the next one has come.
        self._times = np.sort(self._mirror.nodes["earliest"][: 2 * n])

    def __len__(self) -> int:
        return int(self._labels.tally[0].kept)

    def solve(self, sub: Subproblem, shift: Shift, prizes: Floats) -> Floats:
        """For each of its vehicle types, the most that a path's prizes exceed its cost."""
        model, n, began = self.model, len(self.model.riders), self._limits.run.elapsed
        # Riders' time is free here, but a negative detour would have earned something.
        earned = prizes[:n] + model.most_earned - model.problem.riders["revenue"]
        earned[self.is_endless | model.is_free] = 0.0
        self._terms = terms = new_terms(self._mirror, self._legs, sub, earned, self.beam)
        self._prizes, self._departures = prizes, _departures(model, sub)
        for_ending, for_beginning = np.split(prizes[n:], 2)
        duties = np.unique(self._departures["duty"])
        first = np.zeros(len(duties), LABEL)
        first["node"] = len(terms.earliest) - len(model.duties) + duties
        first["cost"], first["time"] = -for_ending[duties], terms.earliest[first["node"]]
        self._label(first)

        kept = self._labels.kept[: len(self)]
        self._times = np.sort(kept["time"][:: 1 + len(kept) // 1000])
        count_aboard(self._mirror, self._labels, self.labels_with)
        _price_departures(terms, kept[kept["aboard"] == 0], self._departures)
        self._gains = for_beginning[self._departures["duty"]] - self._departures["cost"]
        self._reduced = np.full(len(sub.vehicle_types), -math.inf)
        np.maximum.at(self._reduced, self._departures["owner"], self._gains)
        self.labels += len(kept)
        self.seconds += self._limits.run.elapsed - began
        return self._reduced

    def _label(self, first: Records) -> None:
        problem, terms, limits = self.model.problem, self._terms, self._limits
        self._labels = self._labels._replace(
            beams=np.zeros((2 * len(terms.loads), self.beam + 2), ENTRY)
        )
        while len(self._labels.queued) < len(first):
            self._double("queued")
        begin(terms, self._labels, first)
        began, work = limits.run.elapsed, steps_per_call(problem, _LABELS_PER_CALL)
        while (outcome := extend(problem, self._mirror, terms, self._labels, work)) != FINISHED:
            limits.check_time()
            now = terms.first_time + self._labels.tally[0].bucket / terms.buckets_per_time
            share_done = np.searchsorted(self._times, now) / len(self._times)
            allowed = self.allowance * min(_HEAD_START + share_done, 1.0)
            if outcome == CROWDED or limits.run.elapsed - began > allowed:
                raise TooManyLabelsError
            if outcome == FULL:
                self._double("kept" if len(self) == len(self._labels.kept) else "queued")

    def _double(self, name: str) -> None:
        """Unlike a resized array, a new one gets large pages of memory, which are quicker."""
        full = getattr(self._labels, name)
        self._limits.reserve(2 * full.nbytes)
        larger = np.empty(2 * len(full), LABEL)
        larger[: len(full)] = full
        self._labels = self._labels._replace(**{name: larger})

    def subgraph(
        self, sub: Subproblem, fixed_costs: Floats, size: int, most_regret: tuple[float, float]
    ) -> Subgraph:
        """Of the last pass, with about `size` points. See `new_workspace`."""
        self._limits.reserve(2 * LABEL.itemsize * len(self))
        self._limits.reserve_seconds(_SECONDS_TO_SORT * len(self))
        kept = self._labels.kept[: len(self)]
        kept = kept.take(np.argsort(kept["aboard"]))
        is_possible = self._gains > -math.inf
        departures, nodes = self._departures[is_possible], len(self._mirror.nodes)
        types, count = len(sub.vehicle_types), len(departures)
        size = min(max(size, _FEWEST_POINTS), _MOST_POINTS) + count
        work = new_workspace(self.model.graph, len(kept), size, types + nodes, most_regret)

        # A point for each vehicle type has arcs to those of its departures.
        roots, starts, arcs = work.points[:types], work.points[types:][:count], work.arcs[:count]
        roots["time"], roots["final_regret"] = -math.inf, math.inf
        roots["end_arc"] = np.cumsum(np.bincount(departures["owner"], minlength=types))
        roots["first_arc"][1:], work.tally[0].arcs = roots["end_arc"][:-1], count
        arcs["target"] = types + np.arange(count)
        arcs["regret"] = self._reduced[departures["owner"]] - self._gains[is_possible]
        starts["regret"] = shortfalls(self._reduced - fixed_costs)[departures["owner"]]
        starts["regret"] += arcs["regret"]
        starts["time"], starts["outlook"] = -departures["time"], departures["cost"]
        starts["label"], starts["state"] = departures["node"], NONE
        queue_points(work, types, starts["regret"])
        found = kept, kept["aboard"].copy(), np.full(nodes, NONE)
        for left in range(size, 0, -POINTS_PER_CALL):
            self._limits.check_time()
            if not _take_points(self._mirror, self._terms, found, work, min(left, POINTS_PER_CALL)):
                break

        n, duties, none = len(self.model.riders), len(self.model.duties), len(self._prizes)
        prize_at, points = np.full(nodes, none), work.points[: work.tally[0].points]
        prize_at[:n], prize_at[-duties:] = np.arange(n), n + np.arange(duties)
        points["node"] = prize_at[points["label"]]
        roots["node"], starts["node"] = none, n + duties + departures["duty"]
        return Subgraph(work, sub.vehicle_types, self._reduced, self._prizes)


def warm_up_implicit_graph() -> None:
    """No solve that is small enough for a warm-up reaches these kernels."""
    instance = generate(3, 1)
    network, limits = Network(instance, for_bounds=True), Limits(Run(instance, "exact"), 1.0)
    with suppress(LimitError):
        whole = whole_vehicles(network.problem, build_graph(network, limits))
        graph = ImplicitGraph(for_labelling(whole, network, limits), limits)
        [sub] = graph.model.subproblems
        graph.solve(sub, sub.shifts[0], np.ones(network.n + 2 * len(graph.model.duties)))
        graph.subgraph(sub, np.zeros(1), 1, (1.0, 1.0))


def _mirror_with_duties(model: EventModel, limits: Limits) -> Graph:
    """In place of the vehicles' ends, each duty has one."""
    graph, vehicle_types = model.graph, model.problem.vehicle_types
    ends = [vehicle_types[duty.vehicle_types[0]].end for duty in model.duties]
    order = np.append(np.arange(len(graph.nodes) - len(vehicle_types)), ends)
    limits.reserve_tables(len(order))
    nodes, cells = graph.nodes[order], np.ix_(order, order)
    closings = [duty.shifts[0].closing for duty in model.duties]
    nodes["earliest"][-len(ends) :] = nodes["latest"][-len(ends) :] = closings
    time = graph.time[cells]
    graph = graph._replace(nodes=nodes, stop_costs=graph.stop_costs[order])
    return mirror_of(graph._replace(distance=graph.distance[cells], time=time, least_time=time))


def _departures(model: EventModel, sub: Subproblem) -> Records:
    owners = {vehicle_type: owner for owner, vehicle_type in enumerate(sub.vehicle_types.tolist())}
    starts, earliest = model.problem.vehicle_types["start"], model.graph.nodes["earliest"]
    rows = [
        (owners[each], index, starts[each], -max(earliest[starts[each]], duty.shifts[0].opening), 0)
        for index, duty in enumerate(model.duties)
        for each in duty.vehicle_types.tolist()
        if each in owners
    ]
    return np.array(sorted(rows), DEPARTURE)


@inline_kernel
def _cost_by(terms: Terms, label: Records, node: int, deadline: float) -> float:
    """Of driving on to a node; infinite if that is too late."""
    cost = label.cost + terms.distance_cost * terms.legs_into[node, label.node, 0]
    return cost if label.time + terms.legs_into[node, label.node, 1] <= deadline else math.inf


@kernel
def _price_departures(terms: Terms, empty: Records, departures: Records) -> None:
    for departure in departures:
        departure.cost = math.inf
        for label in empty:
            departure.cost = min(
                departure.cost, _cost_by(terms, label, departure.node, departure.time)
            )


@kernel
def _take_points(
    graph: Graph, terms: Terms, found: tuple[Records, Words, Words], work: Workspace, count: int
) -> bool:
    """Add `count` more points to the subgraph. False if points or room run out before.

    A point's `state` is the label that it follows, and its `label` that one's node. The labels
    are sorted by their riders, and `best` is working space by node.
    """
    kept, keys, best = found
    for _ in range(count):
        index = take_point(work, len(best))
        if index == NONE:
            return False
        point, aboard = work.points[index], 0
        node, deadline = point.label, -point.time
        if point.state != NONE and node >= 2 * len(graph.riders):
            point.final_regret = 0.0
            continue
        if point.state != NONE:
            aboard = toggled(graph, keys[point.state], rider_at(graph, node))
        first, end = _first_from(keys, aboard), _first_from(keys, aboard + 1)
        most = point.outlook + allowed_regret(work, point)
        for index in range(first, end):
            label = kept[index]
            if _cost_by(terms, label, node, deadline) <= most:
                is_best = best[label.node] == NONE or label.cost < kept[best[label.node]].cost
                best[label.node] = index if is_best else best[label.node]
        for index in range(first, end):
            label, draft = kept[index], work.points[work.tally[0].points]
            if best[label.node] == index:
                best[label.node], draft.state, draft.label = NONE, index, label.node
                latest = deadline - terms.legs_into[node, label.node, 1]
                draft.time = -max(label.time, min(latest, terms.latest[label.node]))
                draft.outlook = label.cost + terms.prizes[label.node]
                add_arc(
                    work, point, max(0.0, _cost_by(terms, label, node, math.inf) - point.outlook)
                )
    return True


@inline_kernel
def _first_from(keys: Words, key: int) -> int:
    """The place of the first sorted key that is no lower."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low
