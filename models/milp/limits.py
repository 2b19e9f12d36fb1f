"""The time and memory that building and searching may take."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ...instances import InputError, Instance
from ..routing.network import Network
from ..runtime.memory import GIGABYTE, Memory
from ..runtime.run import Run
from .graph import build_graph, plain_arcs
from .tightening import Tightening

T = TypeVar("T")

# Measured: PuLP's objects and HiGHS's copies of them, up to the end of the root node.
_BYTES_PER_VARIABLE = 6000
_BYTES_PER_PAIR_OF_NODES = 100
_SAMPLE = 50
_SECONDS_BETWEEN_READINGS = 0.02


class LimitError(Exception):
    """A limit was reached before the model was complete. The message says which."""


class Limits:
    """Without a `run`, time has no limit. `memory_message` names the cap, once one is met."""

    def __init__(self, memory_gb: float = math.inf, run: Run | None = None) -> None:
        self.memory, self._run = Memory(memory_gb), run
        self.room, self._cap = self.memory.tightest()
        self.most_variables = self.room / _BYTES_PER_VARIABLE
        self.memory_message, self._next_reading = "", 0.0

    def check_size(self, instance: Instance, tighten: bool) -> None:
        """Refuse a model whose x, counted for each vehicle, would not fit. Flows adapt to fit."""
        arcs = _estimate_arcs(instance, tighten)
        vehicle_types = {replace(vehicle, id="any") for vehicle in instance.vehicles}
        nodes = 2 * (len(instance.requests) + len(vehicle_types))
        needed = _BYTES_PER_VARIABLE * arcs + _BYTES_PER_PAIR_OF_NODES * nodes**2
        if needed > self.room:
            raise InputError(
                f"{instance.name} is too large for milp: a model of about {arcs:,} arcs needs "
                f"{needed / GIGABYTE:,.1f} GB, and {self._cap.source} allows "
                f"{self.room / GIGABYTE:.2g} GB; use the solver exact or hga"
            )

    def is_full(self) -> bool:
        """Cheap enough to be asked at every row and every iteration."""
        if (now := time.perf_counter()) > self._next_reading:
            room, cap = self.memory.tightest()
            if room < 0:
                self.memory_message = cap.message
            self._next_reading = now + _SECONDS_BETWEEN_READINGS
        return bool(self.memory_message)

    def watch(self, items: Iterable[T]) -> Iterator[T]:
        """The items, for as long as building may go on."""
        run = self._run
        for item in items:
            # Handing a model to HiGHS cannot be interrupted, and takes about as long as building.
            if run is not None and run.remaining < run.elapsed:
                raise LimitError("the time limit is too short to build the model")
            if self.is_full():
                raise LimitError(self.memory_message)
            yield item


def _estimate_arcs(instance: Instance, tighten: bool) -> int:
    """Count the arcs among a sample of riders and vehicles, and scale the count up."""
    requests = instance.requests[:: math.ceil(len(instance.requests) / _SAMPLE) or 1]
    vehicles = instance.vehicles[:: math.ceil(len(instance.vehicles) / _SAMPLE)]
    groups = {request.group for request in requests}
    cleaning = {group: time for group, time in instance.cleaning.items() if group in groups}
    sample = replace(instance, requests=requests, vehicles=vehicles, cleaning=cleaning)
    graph = build_graph(Network(sample))
    arcs_of = Tightening(graph).arcs if tighten else partial(plain_arcs, graph)
    per_vehicle = sum(arcs_of(car).sum() for car in graph.cars) / len(graph.cars)
    fleet = len(graph.cars) * len(instance.vehicles) / len(vehicles)
    return round(per_vehicle * fleet * (len(instance.requests) / (len(requests) or 1)) ** 2)
