"""Repair: decode a chromosome, find new places for the riders left out, and write that back."""

import numpy as np

from ....models.jit.arrays import Ints
from ....models.jit.decorators import allocating_kernel, kernel
from ....models.routing.problem import Problem
from ....models.routing.route import INFEASIBLE
from ..chromosome import SEPARATOR, insert, segment_end
from .decoding import Workspace, decode
from .insertion import best_insertion

# A repair cannot be interrupted, so on a large instance it leaves some riders to later ones.
_MOST_RIDERS_TRIED = 200


@allocating_kernel
def repair_all(problem: Problem, vehicle_types: Ints, population: Ints, space: Workspace) -> None:
    """The chromosomes have a segment for the declined riders."""
    is_placed = np.zeros(2 * len(problem.riders) + 1, np.bool_)
    for genes in population:
        length = decode(problem, vehicle_types, genes, space)[2]
        is_placed[:] = False
        for gene in space.decoded[:length]:
            is_placed[gene] = True
        length = _place_riders(problem, vehicle_types, genes, length, is_placed, space)
        space.decoded[length] = SEPARATOR
        for gene in genes:
            if gene != SEPARATOR and not is_placed[gene]:
                length += 1
                space.decoded[length] = gene
        for position in range(len(genes)):
            genes[position] = space.decoded[position]


@kernel
def _place_riders(
    problem: Problem,
    vehicle_types: Ints,
    genes: Ints,
    length: int,
    is_placed: np.ndarray,
    space: Workspace,
) -> int:
    """Add riders to `space.decoded` in the order of their pickups, the required ones first.

    Returns its new length.
    """
    n, tried = len(problem.riders), 0
    for required in (True, False):
        for gene in genes:
            if not 0 < gene <= n or is_placed[gene] or tried == _MOST_RIDERS_TRIED:
                continue
            if problem.riders[gene - 1].required == required:
                tried += 1
                gain, board, alight = _best_place(problem, vehicle_types, length, gene - 1, space)
                if gain > (INFEASIBLE if required else 0.0):
                    insert(space.decoded, length, board, gene)
                    insert(space.decoded, length + 1, alight + 1, gene + n)
                    is_placed[gene] = is_placed[gene + n] = True
                    length += 2
    return length


@kernel
def _best_place(
    problem: Problem, vehicle_types: Ints, length: int, rider: int, space: Workspace
) -> tuple[float, int, int]:
    """As `best_insertion`, in the route that gains most. Gaps count from the start of the plan."""
    plan, best, first = space.decoded[:length], (INFEASIBLE, 0, 0), 0
    for vehicle_type in vehicle_types:
        end = segment_end(plan, first)
        gain, board, alight = best_insertion(problem, vehicle_type, plan[first:end], rider, space)
        if gain > best[0]:
            best = gain, first + board, first + alight
        first = end + 1
    return best
