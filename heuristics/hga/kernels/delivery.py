"""What it takes to deliver the riders aboard, by which a beam search judges a partial route."""

import math

import numpy as np

from ....models.jit.arrays import Records, record_type
from ....models.jit.decorators import inline_kernel
from ....models.routing.problem import Problem, leg
from .sets import Indices

# Of more riders only so many count, as their orders multiply.
MOST_ORDERED = 4

STEP = record_type(
    node=np.int64,
    leaving=np.float64,
    distance=np.float64,
    # A bit for each drop-off that is done, and the one to try next from here.
    done=np.int64,
    option=np.int64,
)


@inline_kernel
def shortest_delivery(problem: Problem, steps: Records, due: Indices, limit: float) -> float:
    """The shortest way from `steps[0]` through the drop-offs; infinite if none is below `limit`.

    It assumes the triangle inequality: a stop that is out of reach now stays so.
    """
    depth, shortest, everyone = 0, math.inf, (1 << len(due)) - 1
    while depth >= 0:
        step = steps[depth]
        option, step.option = step.option, step.option + 1
        if step.done == everyone:
            shortest = limit = step.distance
            depth -= 1
        elif option == len(due):
            depth -= 1
        elif not step.done >> option & 1:
            distance, drive = leg(problem, step.node, due[option])
            stop = problem.nodes[due[option]]
            if step.leaving + drive > stop.latest or step.distance + distance >= limit:
                depth -= 1
                continue
            depth += 1
            following = steps[depth]
            following.node, following.distance = due[option], step.distance + distance
            following.leaving = max(step.leaving + drive, stop.earliest) + stop.service
            following.done, following.option = step.done | 1 << option, 0
    return shortest
