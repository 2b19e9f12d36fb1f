"""The paper's encoding (section 3.1), which `ga` and the evaluator share.

Genes 1 to n are pickups, n + 1 to 2n their drop-offs, and m - 1 zeros separate the vehicles. So
`5 15 2 12 0 9 19` is two routes. A gene is its node's number plus one.

The paper has no way to decline a rider. Where one is needed, a further zero opens a last segment
that no vehicle drives: that of the declined riders.
"""

import numpy as np

from ..models.jit.arrays import Ints
from ..models.jit.decorators import inline_kernel
from ..models.routing.network import Network
from ..models.solution.plan import Solution

SEPARATOR = 0


@inline_kernel
def segment_end(genes: Ints, first: int) -> int:
    """The position after the last gene of the vehicle whose segment begins at `first`."""
    end = first
    while end < len(genes) and genes[end] != SEPARATOR:
        end += 1
    return end


@inline_kernel
def segment_of(genes: Ints, vehicle: int) -> tuple[int, int]:
    """Where a vehicle's segment begins and ends."""
    first = 0
    for _ in range(vehicle):
        first = segment_end(genes, first) + 1
    return first, segment_end(genes, first)


@inline_kernel
def pickup_of(gene: int, n: int) -> int:
    """The pickup gene of the rider whom a gene belongs to."""
    return gene if gene <= n else gene - n


@inline_kernel
def insert(genes: Ints, length: int, place: int, gene: int) -> None:
    """Add a gene to the first `length`; those from `place` on move up."""
    for position in range(length, place, -1):
        genes[position] = genes[position - 1]
    genes[place] = gene


def is_whole(numbers: np.ndarray) -> bool:
    """Whether a user's array holds whole numbers. NumPy turns them into floats all too easily."""
    if numbers.dtype.kind == "f":
        return bool(((numbers == numbers.round()) & (abs(numbers) < 2**31)).all())
    return numbers.dtype.kind in "iu"


def segment_types(network: Network) -> Ints:
    """The type of the vehicle that drives each segment."""
    vehicle_types = np.empty(len(network.instance.vehicles), np.int32)
    for vehicle_type, group in enumerate(network.fleet):
        vehicle_types[group] = vehicle_type
    return vehicle_types


def to_plan(network: Network, genes: Ints) -> Solution:
    segments = np.split(genes, np.flatnonzero(genes == SEPARATOR))
    routes = [(segment[segment != SEPARATOR] - 1).tolist() for segment in segments]
    return network.solution(zip(segment_types(network).tolist(), routes, strict=False))


def from_plan(network: Network, plan: Solution, can_decline: bool = False) -> Ints:
    """A chromosome holds every rider. If it cannot decline any, they go behind the routes."""
    segments: list[list[int]] = [[] for _ in network.instance.vehicles]
    free = [iter(group) for group in network.fleet]
    for vehicle_type, nodes in network.routes_of(plan):
        segments[next(free[vehicle_type])] += [node + 1 for node in nodes]
    declined = sorted(set(range(1, network.n + 1)).difference(*segments))
    if can_decline:
        segments.append([])
    for turn, pickup in enumerate(declined):
        segments[-1 if can_decline else turn % len(segments)] += [pickup, pickup + network.n]
    return np.array([gene for segment in segments for gene in (SEPARATOR, *segment)][1:], np.int32)
