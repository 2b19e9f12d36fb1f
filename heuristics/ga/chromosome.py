"""The encoding of section 3.1.

Genes 1 to n are pickups, n + 1 to 2n their drop-offs, and m - 1 zeros separate the vehicles. So
`5 15 2 12 0 9 19` is two routes. A gene is its node's number plus one.
"""

import numpy as np

from ...models.plans.solution import Solution
from ...models.solving.kernels.jit import inline_kernel
from ...models.solving.kernels.records import Ints
from ...models.solving.network import Network

SEPARATOR = 0


@inline_kernel
def segment_end(genes: Ints, first: int) -> int:
    """The position after the last gene of the vehicle whose segment begins at `first`."""
    end = first
    while end < len(genes) and genes[end] != SEPARATOR:
        end += 1
    return end


def vehicle_kinds(network: Network) -> Ints:
    """The kind of the vehicle that drives each segment."""
    kinds = np.empty(len(network.instance.vehicles), np.int32)
    for kind, group in enumerate(network.fleet):
        kinds[group] = kind
    return kinds


def to_plan(network: Network, genes: Ints) -> Solution:
    segments = np.split(genes, np.flatnonzero(genes == SEPARATOR))
    routes = [(segment[segment != SEPARATOR] - 1).tolist() for segment in segments]
    return network.solution(zip(vehicle_kinds(network).tolist(), routes, strict=True))


def from_plan(network: Network, plan: Solution) -> Ints:
    """A chromosome holds every rider, so those whom the plan declines go behind its routes."""
    segments: list[list[int]] = [[] for _ in network.instance.vehicles]
    free = [iter(group) for group in network.fleet]
    for kind, nodes in network.routes_of(plan):
        segments[next(free[kind])] += [node + 1 for node in nodes]
    declined = sorted(set(range(1, network.n + 1)).difference(*segments))
    for turn, pickup in enumerate(declined):
        segments[turn % len(segments)] += [pickup, pickup + network.n]
    return np.array([gene for segment in segments for gene in (SEPARATOR, *segment)][1:], np.int32)
