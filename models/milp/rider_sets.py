"""Cuts from what one vehicle can do: the sets of riders that it can serve, and in what distance.

The flows take half of a route that serves some riders twice, and let an early visit to a stop make
up for a late one. With few vehicles and wide windows, that leaves a large gap. So each vehicle that
sets out also chooses a set of riders, and the arcs must be as long as those sets need.

Every plan meets these rows, not only the best. So they hold under a user's rows and costs.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pulp import lpSum

from ..jit.arrays import Floats
from ..runtime.highs.engine import Highs
from ..solution.plan import Solution
from .columns import Columns
from .events import Event
from .flows import FlowModel, Layer, eq7_event_flow, eq12_event_arcs
from .limits import LimitError, Limits
from .variables import LEAST_TERM, Model, Rows, Variable, weighted

Indices = NDArray[np.intp]

_CUTS, _EVENT_ROWS = "cut_rider_sets", (eq7_event_flow.__name__, eq12_event_arcs.__name__)
_MOST_RIDERS, _MOST_SETS = 16, 10_000
# Of those with the same number of stops. The bytes allow for the shorter ones, which are kept.
_MOST_LABELS, _BYTES_PER_LABEL = 2_000_000, 400
# Lengths count in a unit that keeps them clear of HiGHS's tolerances.
_TYPICAL_LENGTH, _LONGEST = 100.0, 1e5


class RiderSet(NamedTuple):
    """A choice for a vehicle of pool h at `start`. No route for its riders beats `stops`."""

    h: int
    start: int
    stops: list[int]
    length: float


class _Labels(NamedTuple):
    """Paths with equally many stops. `riders` has a bit for each who has boarded."""

    event: Indices
    riders: Indices
    time: Floats
    length: Floats
    parent: Indices


class RiderSets:
    """Adds them to a model that needs them, if they are few enough.

    Attributes
    ----------
    choices
        Each set with its variable, which is 1 if a vehicle chooses it.
    """

    def __init__(self, model: Model, limits: Limits) -> None:
        self._model = model
        self.choices: list[tuple[RiderSet, Variable]] = []
        if isinstance(model, FlowModel) and _is_worth_trying(model):
            lengths = _arc_lengths(model)
            for number, each in enumerate(_all_sets(model, lengths, limits), start=1):
                self.choices.append((each, model.integer(f"set_{number}")))
            for layer in model.layers if self.choices else ():
                for name, row in self._cuts(layer, lengths):
                    model.add_row(f"{_CUTS}_{name}", row)

    def _cuts(self, layer: Layer, lengths: Floats) -> Rows:
        own = [(each, chosen) for each, chosen in self.choices if each.h == layer.h]
        calling = defaultdict(list)
        for each, chosen in own:
            for node in (each.start, *each.stops):
                calling[node].append(chosen)
        for node in (*layer.pool.starts, *self._model.riders):
            if layer.arcs_from[node]:
                yield layer.name(node), layer.visits(node) == lpSum(calling[node])
        if own:
            driven = weighted((lengths[arc], x) for arc, x in layer.x.items())
            yield layer.name(), driven >= weighted((each.length, chosen) for each, chosen in own)

    @contextmanager
    def relaxation(self, highs: Highs, columns: Columns) -> Iterator[None]:
        """Within it the arcs may be fractions, and the events are off. After it, the sets are."""
        names = [row.name for row in self._model.problem.constraints()]
        events, cuts = (
            np.flatnonzero([name.startswith(prefix) for name in names]).astype(np.int32)
            for prefix in (_EVENT_ROWS, _CUTS)
        )
        lp, arcs = highs.getLp(), columns.of_routes
        sides = np.array([lp.row_lower_, lp.row_upper_])[:, events]
        free = np.full(len(events), np.inf)
        highs.changeRowsBounds(len(events), events, -free, free)
        highs.changeColsIntegrality(len(arcs), arcs, np.zeros(len(arcs), np.uint8))
        yield
        highs.changeRowsBounds(len(events), events, *sides)
        highs.changeColsIntegrality(len(arcs), arcs, np.ones(len(arcs), np.uint8))
        highs.deleteRows(len(cuts), cuts)
        highs.clearSolver()

    def plan(self, columns: Columns, values: Floats) -> Solution:
        """The shortest routes of the chosen sets."""
        graph = self._model.graph
        type_at = {car.start: car.vehicle_type for car in graph.cars}
        chosen = (each for each, x in self.choices if values[columns.position[x.name]] > 0.5)
        return graph.network.solution([(type_at[each.start], each.stops) for each in chosen])


def _is_worth_trying(m: FlowModel) -> bool:
    """Where the events have periods, windows are narrow and the flows are strong by themselves."""
    has_periods = any(move.after.period for layer in m.layers for move in layer.y)
    return m.graph.n <= _MOST_RIDERS and not has_periods and not any(each.f for each in m.layers)


def _all_sets(m: FlowModel, lengths: Floats, limits: Limits) -> list[RiderSet]:
    """All or none."""
    found = (each for layer in m.layers for each in _Paths(m, layer, lengths, limits).shortest())
    try:
        sets = list(islice(found, _MOST_SETS + 1))
    except LimitError:
        return []
    return sets if len(sets) <= _MOST_SETS else []


def _arc_lengths(m: FlowModel) -> Floats:
    """Distances, less the extremes. The cuts hold for any lengths, if both sides use the same."""
    distance = m.graph.distance
    driven = [distance[arc] for layer in m.layers for arc in layer.x if distance[arc] > 0]
    lengths = np.minimum(distance / np.median(driven or [1.0]) * _TYPICAL_LENGTH, _LONGEST)
    return np.where(lengths < LEAST_TERM, 0.0, lengths)


class _Paths:
    """A dynamic programme over a pool's moves, which visits no stop twice and keeps the windows.

    It ignores the limits on rides and durations, which can only make a path shorter.
    """

    def __init__(self, m: FlowModel, layer: Layer, lengths: Floats, limits: Limits) -> None:
        graph, moves = m.graph, sorted(layer.y)
        events = sorted({event for move in moves for event in (move.before, move.after)})
        self._graph, self._layer, self._lengths, self._limits = graph, layer, lengths, limits
        self._number = {event: k for k, event in enumerate(events)}
        self._node = np.array([event.node for event in events], np.intp)
        self._boards = np.where(self._node < graph.n, 1 << self._node.clip(max=graph.n), 0)
        before = [self._number[move.before] for move in moves]
        self._first_move = np.searchsorted(before, np.arange(len(events) + 1))
        self._after = np.array([self._number[move.after] for move in moves], np.intp)
        self._latest = np.array([move.latest for move in moves]) + graph.slack

    def shortest(self) -> Iterator[RiderSet]:
        """One for each start and set of riders. Raises `LimitError` if the paths are too many."""
        layer, graph = self._layer, self._graph
        for start in (each for each in layer.pool.starts if Event(each) in self._number):
            first = self._number[Event(start)], 0, graph.earliest[start], 0.0, 0
            rounds = [_Labels(*(np.array([each]) for each in first))]
            for _ in self._limits.watch(range(2 * graph.n + 1)):
                rounds.append(labels := _undominated(self._extended(rounds[-1]), graph.n))
                for last in np.flatnonzero(self._node[labels.event] == layer.pool.end):
                    stops = list(self._nodes_back(rounds, last))[:0:-1]
                    yield RiderSet(layer.h, start, stops, float(labels.length[last]))

    def _extended(self, labels: _Labels) -> _Labels:
        """By each move that is in time, and does not fetch a rider again."""
        firsts = self._first_move[labels.event]
        counts = self._first_move[labels.event + 1] - firsts
        if counts.sum() > min(_MOST_LABELS, self._limits.room / _BYTES_PER_LABEL):
            raise LimitError("too many paths")
        parent = np.repeat(np.arange(len(counts)), counts)
        move = np.arange(len(parent)) + (firsts + counts - counts.cumsum())[parent]
        is_new = labels.riders[parent] & self._boards[self._after[move]] == 0
        is_valid = is_new & (labels.time[parent] <= self._latest[move])
        parent, event = parent[is_valid], self._after[move[is_valid]]
        i, j = self._node[labels.event[parent]], self._node[event]
        time = np.maximum(labels.time[parent] + self._graph.step[i, j], self._graph.earliest[j])
        # At the end only the length counts, so one label is left for each set.
        time[j == self._layer.pool.end] = 0.0
        riders = labels.riders[parent] | self._boards[event]
        return _Labels(event, riders, time, labels.length[parent] + self._lengths[i, j], parent)

    def _nodes_back(self, rounds: list[_Labels], label: np.intp) -> Iterator[int]:
        for labels in rounds[:0:-1]:
            yield int(self._node[labels.event[label]])
            label = labels.parent[label]


def _undominated(labels: _Labels, n: int) -> _Labels:
    """Of those with the same event and riders, each that is earlier than all the shorter ones."""
    state = labels.event << n | labels.riders
    left = np.argsort(state)
    kept = [left[:0]]
    while len(left):
        begins = np.diff(state[left], prepend=-1) != 0
        group, length = begins.cumsum() - 1, labels.length[left]
        is_shortest = length == np.minimum.reduceat(length, np.flatnonzero(begins))[group]
        shortest = np.empty(group[-1] + 1, np.intp)
        shortest[group[is_shortest]] = left[is_shortest]
        kept.append(shortest)
        left = left[labels.time[left] < labels.time[shortest][group]]
    chosen = np.concatenate(kept)
    return _Labels._make(np.take(column, chosen) for column in labels)
