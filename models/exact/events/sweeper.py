"""Runs the sweeping kernels within the limits on time and memory."""

import numpy as np

from ...jit.arrays import Floats
from ..kernels.records import FINISHED, FULL, PROGRESS
from ..limits import Limits
from .construction import EventGraph
from .kernels.records import ENDING, Events, Terms
from .kernels.sweeping import Queue, begin_sweep, sweep
from .seating import Seating, Shift, Track, can_repeat_endlessly

_WORK_PER_CALL = 2_000_000
_FEWEST_BUCKETS, _MOST_BUCKETS = 64, 32_768
_MOST_ENDINGS_PER_STATE = 300


class EndlessSweepError(Exception):
    """Wide windows let the paths go round and round."""


class Sweeper:
    """Sweeps one event graph. `arrays` holds the endings of the last sweep.

    Attributes
    ----------
    is_endless
        The graph's riders whose prize a sweep caps at 0.
    is_reached
        The instance's riders whom some path serves.
    """

    def __init__(self, seating: Seating, events: EventGraph, limits: Limits) -> None:
        self.seating, self.events, self.limits = seating, events, limits
        limits.reserve(
            ENDING.itemsize * len(events) + 5 * events.arcs.nnz + 2 * seating.graph.time.nbytes
        )
        graph, arcs, reverse = seating.graph, events.arcs, events.arcs.tocsc()
        self.is_endless = can_repeat_endlessly(graph)
        is_in_graph = np.isin(np.arange(len(seating.riders)), events.states["node"])
        self.is_reached = np.bincount(seating.riders, is_in_graph, len(seating.problem.riders)) > 0
        self._legs_into = np.ascontiguousarray(np.stack([graph.distance.T, graph.time.T], axis=-1))
        self._latest = graph.nodes["latest"].copy()
        links = (arcs.indptr, arcs.indices, reverse.indptr, reverse.indices)
        first_out, targets, first_in, sources = (np.asarray(each, np.int32) for each in links)
        endings = np.zeros(len(events) + len(graph.nodes), ENDING)
        self.arrays = Events(
            events.states,
            first_out,
            targets,
            first_in,
            sources,
            events.starts,
            events.riders,
            events.needs,
            endings,
        )

        buckets = int(np.clip(len(events), _FEWEST_BUCKETS, _MOST_BUCKETS))
        times = events.states["earliest"][events.riders > 0] if events.riders.any() else np.zeros(1)
        n = len(seating.riders)
        last = times.max() + 2 * np.median((self._latest - graph.nodes["earliest"])[: 2 * n])
        progress = np.zeros(1, PROGRESS)
        progress["first_time"], progress["per_time"] = (
            last,
            -buckets / max(last - times.min(), 1e-9),
        )
        self._queue = Queue(np.zeros((buckets, 2), np.int32), progress)

    def sweep(self, track: Track, shift: Shift, prizes: Floats) -> Floats:
        """For each of the track's kinds, the most that a path's prizes exceed its cost."""
        graph, n = self.seating.graph, len(prizes)
        by_node = np.zeros(2 * n)
        by_node[:n] = np.where(self.is_endless, np.minimum(prizes, 0.0), prizes)
        starts = self.events.starts[track.vehicle_types]
        self.terms = terms = Terms(
            self._legs_into,
            self._legs_into[2 * n + len(self.events.starts) + track.vehicle_types].min(axis=0),
            self._latest,
            by_node,
            float(graph.waiting_cost),
            track.distance_cost,
            track.cabin,
            opening=shift.opening,
            closing=shift.closing,
        )
        begin_sweep(self.seating.problem, self.arrays, terms, self._queue)
        while (outcome := sweep(self.arrays, terms, self._queue, _WORK_PER_CALL)) != FINISHED:
            self.limits.check_time()
            if outcome == FULL:
                endings = self.arrays.endings
                if len(endings) > _MOST_ENDINGS_PER_STATE * (len(self.events) + 100):
                    raise EndlessSweepError
                self.limits.reserve(endings.nbytes / 2)
                endings.resize(len(endings) * 3 // 2, refcheck=False)
        return -self.events.states["cost"][starts]
