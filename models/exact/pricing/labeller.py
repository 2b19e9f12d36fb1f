"""The labelling loop: take the earliest label, and extend it to every node that it can reach.

`Labeller` runs it in short calls, within the limits on time and memory.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit.arrays import Floats, Ints, Records
from ...jit.decorators import allocating_kernel, inline_kernel, kernel
from ...routing.loading import has_room
from ...routing.problem import Problem, dropoff_of, is_pickup, rider_at
from ..graph import Graph, Words, list_members, lowest, most_aboard, steps_per_call
from ..limits import Limits
from ..time_costs import MOST_PIECES, charge_at, joint_cost, moved
from .extension import begin_after, charge_duals, drive, duration_at, extend, window_slice
from .labels import (
    FINISHED,
    FULL,
    LABEL,
    NONE,
    PAUSED,
    PROGRESS,
    RIDE,
    Labels,
    Task,
    admit,
    begin,
    has_dominator,
    pop,
    rehash,
    slot_of,
)

_WORK_PER_CALL = 300_000
_TIME_BUCKETS = 4096


class Completions(NamedTuple):
    """The labels of a finished run on the mirrored graph: the cheapest ways to end a route."""

    labels: Labels
    node_keys: Words
    are_known: bool


class Labeller:
    """Labels on one graph. Its arrays grow as needed and serve one run after another."""

    def __init__(self, problem: Problem, graph: Graph, limits: Limits) -> None:
        self.graph = graph
        self._problem, self._limits = problem, limits
        self._seconds_to_grow = 0.0
        n = len(graph.riders)
        progress = np.zeros(1, PROGRESS)
        first, last = graph.nodes["earliest"][:n].min(), graph.nodes["latest"][: 2 * n].max()
        progress["first_time"] = first
        progress["per_time"] = _TIME_BUCKETS / max(last - first, 1e-9)
        rides = max(1, most_aboard(problem, graph)) if problem.has_ride_limits else 0
        room = 1 << (4 * n + 1024).bit_length()
        self.labels = Labels(
            records=np.zeros(room, LABEL),
            words=np.zeros((room, 0), np.int64),
            rides=np.zeros((room, rides), RIDE),
            slots=np.empty(room, np.int32),
            queue=np.zeros((_TIME_BUCKETS, 2), np.int32),
            beam_scores=np.zeros((0, 0)),
            aboard=np.zeros(2 * n, np.int32),
            closing_times=np.zeros(n),
            progress=progress,
        )
        self._rebuild_table()

    @property
    def count(self) -> int:
        return int(self.labels.progress[0].count)

    def label(
        self, task: Task, completions: Completions | None = None, most_labels: float = math.inf
    ) -> bool:
        """False if it would take more than `most_labels`. Raises LimitError at the run's limits."""
        self._task = task
        vehicle = self._problem.vehicle_types[task.vehicle_type]
        self.graph = self.graph._replace(distance_cost=float(vehicle.distance_cost))
        width = 2 * self.graph.sharers.shape[1] + task.row_marks.shape[1]
        if width != self.labels.words.shape[1]:
            self._limits.reserve(8 * len(self.labels.words) * (width - self.labels.words.shape[1]))
            self.labels = self.labels._replace(
                words=np.empty((len(self.labels.words), width), np.int64)
            )
        self.labels = self.labels._replace(beam_scores=np.empty((len(self.graph.nodes), task.beam)))
        begin(self.graph, task, self.labels)
        work = steps_per_call(self._problem, _WORK_PER_CALL)
        while self.count <= most_labels:
            self._limits.check_time()
            guide = completions or Completions(self.labels, task.node_keys, are_known=False)
            outcome = _label_routes(self._problem, self.graph, task, self.labels, guide, work)
            if outcome == FINISHED:
                return True
            if outcome == FULL:
                del guide
                self._grow()
        return False

    def _grow(self) -> None:
        """Double the room in place, so that the old and the new arrays are never held together."""
        labels = self.labels
        arrays = labels.records, labels.words, labels.rides, labels.slots
        self._limits.reserve(sum(array.nbytes for array in arrays))
        self._limits.reserve_seconds(self._seconds_to_grow)
        began = self._limits.run.elapsed
        for array in arrays:
            array.resize((2 * len(array), *array.shape[1:]), refcheck=False)
        self._rebuild_table()
        self._seconds_to_grow = 2 * (self._limits.run.elapsed - began)

    def _rebuild_table(self) -> None:
        self.labels.slots[:] = NONE
        rehash(self.labels)

    def empty_labels(self) -> Ints:
        """The labels that have served someone and have nobody aboard."""
        records = self.labels.records[1 : self.count]
        is_chosen = (records["riders"] == 0) & ~records["is_dominated"]
        return (1 + np.flatnonzero(is_chosen)).astype(np.int32)

    def final_costs(self, chosen: Ints, sink: int) -> Floats:
        costs = np.empty(len(chosen))
        _final_costs(self.graph, self._task, self.labels, chosen, sink, costs)
        return costs

    def last_nodes(self, chosen: Ints) -> Ints:
        return self.labels.records["node"][chosen]

    def riders_served(self, chosen: Ints) -> Words:
        """As bits; for an enumeration only, as pricing also bars riders who are out of reach."""
        size = self.graph.sharers.shape[1]
        return self.labels.words[chosen, size : 2 * size]

    def paths_backwards(self, chosen: Ints) -> tuple[Ints, Ints]:
        return _paths_of(self.labels, chosen)


@kernel
def _label_routes(
    problem: Problem, graph: Graph, task: Task, labels: Labels, completions: Completions, work: int
) -> int:
    """Go on for about `work` comparisons. Returns FINISHED, PAUSED, or FULL if room is short."""
    n = len(graph.riders)
    while work > 0:
        if labels.progress[0].count + MOST_PIECES * n >= len(labels.records):
            return FULL
        index = pop(labels)
        if index == NONE:
            return FINISHED
        work -= 1
        if labels.records[index].is_dominated:
            continue
        count = list_members(labels.words[index], graph.sharers.shape[1], labels.aboard)
        aboard = labels.aboard[:count]
        if task.beam and not _enter_beam(graph, task, labels, index):
            continue
        if task.compares_subsets and _is_beaten_by_subset(graph, task, labels, index, aboard):
            continue
        count = _list_successors(problem, graph, task, labels, index, aboard)
        for node in labels.aboard[n : n + count]:
            time = -math.inf
            while time < math.inf:
                work -= 1
                piece = drive(graph, labels.records[index], node, time)
                if not extend(problem, graph, task, labels, index, node, piece, aboard):
                    break
                time = begin_after(graph, labels.records[index], node, piece.until)
                if not completions.are_known or _can_finish_cheaply(
                    graph, task, labels, completions, aboard
                ):
                    work -= _submit(graph, task, labels)
    return PAUSED


@inline_kernel
def _submit(graph: Graph, task: Task, labels: Labels) -> int:
    """Charge the draft its dual values, and admit it if the beam has room. Returns the work."""
    draft = labels.progress[0].count
    charge_duals(graph, task, labels, draft)
    scores = labels.beam_scores[labels.records[draft].node]
    if task.beam and _score(graph, task, labels, draft) >= scores[task.beam - 1]:
        return 0
    return admit(graph, task, labels)


@inline_kernel
def _list_successors(
    problem: Problem, graph: Graph, task: Task, labels: Labels, index: int, aboard: Ints
) -> int:
    """Write the nodes worth trying to the second half of `labels.aboard`. Returns how many."""
    n, size, label = len(graph.riders), graph.sharers.shape[1], labels.records[index]
    successors, count = labels.aboard[n:], len(aboard)
    for rank in range(count):
        successors[rank] = dropoff_of(graph, aboard[rank])
    if not has_room(problem, task.vehicle_type, label.load + task.least_load):
        return count
    moment = window_slice(graph, label.node, label.time)
    for word in range(size):
        riders = ~(labels.words[index, size + word] | graph.too_late[label.node, moment, word])
        for rider in aboard:
            riders &= graph.sharers[rider, word]
        while riders:
            successors[count] = lowest(word, riders)
            count += 1
            riders &= riders - 1
    return count


@inline_kernel
def _is_beaten_by_subset(
    graph: Graph, task: Task, labels: Labels, index: int, aboard: Ints
) -> bool:
    """Look among the labels with one or two of its riders fewer; more seldom repay the search."""
    label = labels.records[index]
    for rank in range(len(aboard)):
        if aboard[rank] == label.node:
            continue
        for other in range(rank + 1):
            key = label.key ^ task.node_keys[aboard[rank]]
            if other < rank:
                key ^= task.node_keys[aboard[other]]
            if aboard[other] != label.node and has_dominator(graph, task, labels, key, index):
                return True
    return False


@inline_kernel
def _score(graph: Graph, task: Task, labels: Labels, index: int) -> float:
    """The cost, with each rider aboard having paid only for the part of the way that is done."""
    label = labels.records[index]
    score = label.cost
    for word in range(graph.sharers.shape[1]):
        aboard = labels.words[index, word]
        while aboard:
            rider = lowest(word, aboard)
            ahead = graph.least_time[label.node, dropoff_of(graph, rider)]
            whole = graph.least_time[rider, dropoff_of(graph, rider)]
            score += max(0.0, -task.node_cost[rider]) * (ahead / whole if ahead < whole else 1.0)
            if graph.prices_time:
                closing = dropoff_of(graph, rider)
                soonest = max(label.until + ahead, graph.nodes[closing].earliest)
                score += charge_at(
                    graph.stop_costs[closing], min(soonest, graph.nodes[closing].latest)
                )
            aboard &= aboard - 1
    return score


@inline_kernel
def _enter_beam(graph: Graph, task: Task, labels: Labels, index: int) -> bool:
    score, best = _score(graph, task, labels, index), labels.beam_scores[labels.records[index].node]
    rank = task.beam - 1
    if score >= best[rank]:
        return False
    while rank > 0 and best[rank - 1] > score:
        best[rank] = best[rank - 1]
        rank -= 1
    best[rank] = score
    return True


@inline_kernel
def _can_finish_cheaply(
    graph: Graph, task: Task, labels: Labels, completions: Completions, aboard: Ints
) -> bool:
    """Whether some backward label at the draft's node keeps the route within the cost limit.

    The test ignores riders served twice, ride limits and, if riders' time is free, waiting at the
    joint. Those can only rule a label out or add to its cost, so no route within the limit is lost.
    """
    label = labels.records[labels.progress[0].count]
    node = (
        dropoff_of(graph, label.node)
        if is_pickup(graph, label.node)
        else rider_at(graph, label.node)
    )
    key = 0
    for rider in aboard:
        key ^= completions.node_keys[rider]
    # Mirrored time runs backwards from the end of service; the margin covers its rounding.
    latest = -label.time - graph.nodes[label.node].service + 1e-7
    index = completions.labels.slots[slot_of(completions.labels, key, node)]
    while index != NONE:
        rest = completions.labels.records[index]
        fits = rest.key == key and rest.node == node and rest.time <= latest
        if fits and _least_total(graph, label, rest) <= task.cost_limit:
            return True
        index = rest.next_in_slot
    return False


@inline_kernel
def _least_total(graph: Graph, label: Records, rest: Records) -> float:
    if not graph.prices_time:
        return label.cost + rest.cost
    back = moved(rest, 0.0, graph.nodes[label.node].service)
    return joint_cost(label, back, graph.stop_costs[label.node], graph.waiting_cost)


@kernel
def _final_costs(
    graph: Graph, task: Task, labels: Labels, chosen: Ints, sink: int, costs: Floats
) -> None:
    """The cost of ending each chosen label at `sink`; infinite where it cannot."""
    for place in range(len(chosen)):
        label = labels.records[chosen[place]]
        piece = drive(graph, label, sink, -math.inf)
        is_short = duration_at(graph, label, sink, piece.time) <= task.max_duration
        costs[place] = (
            piece.cost if is_short and piece.time <= graph.nodes[sink].latest else math.inf
        )


@allocating_kernel
def _paths_of(labels: Labels, chosen: Ints) -> tuple[Ints, Ints]:
    """The labels' numbers of stops, and those stops end to end, each path in reverse."""
    sizes = np.empty(len(chosen), np.int32)
    total = 0
    for place in range(len(chosen)):
        size, index = 0, chosen[place]
        while labels.records[index].parent != NONE:
            size, index = size + 1, labels.records[index].parent
        sizes[place] = size
        total += size
    stops = np.empty(total, np.int32)
    total = 0
    for index in chosen:
        while labels.records[index].parent != NONE:
            stops[total], index = labels.records[index].node, labels.records[index].parent
            total += 1
    return sizes, stops
