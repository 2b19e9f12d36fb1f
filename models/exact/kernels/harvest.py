"""From finished labels to routes."""

import math

import numpy as np

from ...jit.arrays import Floats, Ints
from ...jit.decorators import allocating_kernel, kernel
from .extension import drive
from .records import NONE, Graph, Labels, Task


@kernel
def final_costs(
    graph: Graph, task: Task, labels: Labels, chosen: Ints, sink: int, costs: Floats
) -> None:
    """The cost of ending each chosen label at `sink`; infinite where it cannot."""
    for place in range(len(chosen)):
        cost, time, _, duration = drive(graph, labels.records[chosen[place]], sink)
        fits = time <= graph.nodes[sink].latest and duration <= task.max_duration
        costs[place] = cost if fits else math.inf


@allocating_kernel
def paths_of(labels: Labels, chosen: Ints) -> tuple[Ints, Ints]:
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
