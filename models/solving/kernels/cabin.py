"""Who may be aboard together. Every solver's kernels ask here.

A *load* is the sum of the nodes' loads over the stops made so far. Whoever leaves makes room, so
any part of a group that fits also fits.
"""

from .jit import inline_kernel
from .records import Problem


@inline_kernel
def has_room(problem: Problem, kind: int, load: int) -> bool:
    return load <= problem.kinds[kind].capacity
