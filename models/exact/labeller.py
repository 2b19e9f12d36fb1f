"""Runs the labelling kernel within the limits on time and memory."""

import math

import numpy as np

from ..jit.arrays import Floats, Ints
from ..routing.problem import Problem
from .graph import for_kind
from .kernels.harvest import final_costs, paths_of
from .kernels.labelling import Completions, label_routes
from .kernels.records import FINISHED, FULL, LABEL, NONE, PROGRESS, RIDE, Graph, Labels, Task, Words
from .kernels.store import begin, rehash
from .limits import Limits

_WORK_PER_CALL = 300_000
_TIME_BUCKETS = 4096


class Labeller:
    """Labels on one graph. Its arrays grow as needed and serve one run after another."""

    def __init__(self, problem: Problem, graph: Graph, limits: Limits, most_aboard: int) -> None:
        self.graph = graph
        self._problem, self._limits = problem, limits
        self._seconds_to_grow = 0.0
        n = len(graph.max_ride)
        progress = np.zeros(1, PROGRESS)
        first, last = graph.nodes["earliest"][:n].min(), graph.nodes["latest"][: 2 * n].max()
        progress["first_time"], progress["per_time"] = (
            first,
            _TIME_BUCKETS / max(last - first, 1e-9),
        )
        room = 1 << (4 * n + 1024).bit_length()
        self.labels = Labels(
            records=np.zeros(room, LABEL),
            words=np.zeros((room, 0), np.int64),
            rides=np.zeros((room, most_aboard if np.isfinite(graph.max_ride).any() else 0), RIDE),
            slots=np.empty(room, np.int32),
            queue=np.zeros((_TIME_BUCKETS, 2), np.int32),
            beam_scores=np.zeros((0, 0)),
            aboard=np.zeros(2 * n, np.int32),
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
        self.graph = for_kind(self.graph, self._problem.vehicle_types[task.vehicle_type])
        width = 2 * self.graph.sharers.shape[1] + task.row_marks.shape[1]
        if width != self.labels.words.shape[1]:
            self._limits.reserve(8 * len(self.labels.words) * (width - self.labels.words.shape[1]))
            self.labels = self.labels._replace(
                words=np.empty((len(self.labels.words), width), np.int64)
            )
        self.labels = self.labels._replace(beam_scores=np.empty((len(self.graph.nodes), task.beam)))
        begin(self.graph, task, self.labels)
        while self.count <= most_labels:
            self._limits.check_time()
            guide = completions or Completions(self.labels, task.node_keys, are_known=False)
            outcome = label_routes(
                self._problem, self.graph, task, self.labels, guide, _WORK_PER_CALL
            )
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
        final_costs(self.graph, self._task, self.labels, chosen, sink, costs)
        return costs

    def last_nodes(self, chosen: Ints) -> Ints:
        return self.labels.records["node"][chosen]

    def riders_served(self, chosen: Ints) -> Words:
        """As bits; for a listing run only, as pricing also bars riders who are out of reach."""
        size = self.graph.sharers.shape[1]
        return self.labels.words[chosen, size : 2 * size]

    def paths_backwards(self, chosen: Ints) -> tuple[Ints, Ints]:
        return paths_of(self.labels, chosen)
