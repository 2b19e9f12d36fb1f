"""Refusing a model that would not fit in memory, before any of it is built."""

import math
from dataclasses import replace
from functools import partial

import psutil

from ...instances import InputError, Instance
from ..routing.network import Network
from .graph import build_graph, plain_arcs
from .parameters import Parameters
from .tightening import Tightening

GIGABYTE = 2**30

# Measured: PuLP's objects and HiGHS's copies of them, up to the end of the root node.
BYTES_PER_VARIABLE = 6000
_BYTES_PER_PAIR_OF_NODES = 100
_SAMPLE = 50


def check_size(instance: Instance, parameters: Parameters) -> None:
    """It counts an x for each vehicle. Flows are used only as far as they fit too."""
    arcs = _estimate_arcs(instance, parameters.tighten)
    vehicle_types = {replace(vehicle, id="any") for vehicle in instance.vehicles}
    nodes = 2 * (len(instance.requests) + len(vehicle_types))
    needed = BYTES_PER_VARIABLE * arcs + _BYTES_PER_PAIR_OF_NODES * nodes**2
    allowed, free = parameters.memory_gb * GIGABYTE, free_memory()
    if needed > min(allowed, free):
        limit = "the parameter memory_gb allows" if allowed <= free else "this process can have"
        raise InputError(
            f"{instance.name} is too large for milp: a model of about {arcs:,} arcs needs "
            f"{needed / GIGABYTE:,.1f} GB, and {limit} {min(allowed, free) / GIGABYTE:.2g} GB; "
            "use the solver exact or hga"
        )


def free_memory() -> float:
    """What the machine has left, or less under `ulimit -v`."""
    free, process = psutil.virtual_memory().available, psutil.Process()
    if hasattr(psutil, "RLIMIT_AS"):
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            free = min(free, limit - process.memory_info().vms)
    return free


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
