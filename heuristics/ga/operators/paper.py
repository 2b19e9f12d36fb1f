"""The paper's first population (section 3.3), selection, crossover and mutation (section 3.4).

Each keeps a rider's two genes in one segment, the pickup first. A population is a table with a
chromosome in each row.
"""

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Ints
from ....models.jit.decorators import allocating_kernel, kernel
from ....models.jit.rng import Rng, below, shuffle, uniform
from ...chromosome import SEPARATOR, insert, segment_end

Flags = NDArray[np.bool_]


@allocating_kernel
def randomise(rng: Rng, n: int, population: Ints) -> None:
    """Shuffle pickups and separators, then insert the drop-offs in the order of their numbers."""
    skeleton = np.zeros(population.shape[1] - n, np.int32)
    for pickup in range(1, n + 1):
        skeleton[pickup - 1] = pickup
    for genes in population:
        shuffle(rng, skeleton)
        first = length = 0
        for position in range(len(skeleton) + 1):
            if position == len(skeleton) or skeleton[position] == SEPARATOR:
                length = insert_dropoffs(rng, n, genes, first, length)
                first = length + 1
            if position < len(skeleton):
                genes[length] = skeleton[position]
                length += 1


@kernel
def insert_dropoffs(rng: Rng, n: int, genes: Ints, first: int, end: int) -> int:
    """Give each pickup from `first` to `end` its drop-off, anywhere later. Returns the new end."""
    done = 0
    for _ in range(end - first):
        pickup, place = n + 1, first
        for position in range(first, end):
            if done < genes[position] < pickup:
                pickup, place = genes[position], position
        insert(genes, end, place + 1 + below(rng, end - place), pickup + n)
        done, end = pickup, end + 1
    return end


@kernel
def select(rng: Rng, population_size: int, tournament: int) -> int:
    """The winner of a tournament in a population that is sorted best first."""
    winner = population_size
    for _ in range(tournament):
        winner = min(winner, below(rng, population_size))
    return winner


@kernel
def cross(parent: Ints, donor: Ints, surplus: int, child: Ints, is_taken: Flags) -> None:
    """The donor's first segment with its separator, and then the parent without those genes.

    Separators are all alike, so `surplus` says which of the parent's goes. `is_taken` is working
    space, with an entry per gene value.
    """
    length = min(segment_end(donor, 0) + 1, len(donor))
    is_taken[:] = False
    for position in range(length):
        child[position] = donor[position]
        is_taken[donor[position]] = True
    separators = 0
    for gene in parent:
        if gene == SEPARATOR:
            is_taken[SEPARATOR] = separators == surplus
            separators += 1
        if not is_taken[gene]:
            child[length] = gene
            length += 1


@kernel
def mutate(rng: Rng, n: int, genes: Ints) -> None:
    """Swap two random pickups, and their two drop-offs."""
    if n < 2:
        return
    one = 1 + below(rng, n)
    other = 1 + (one + below(rng, n - 1)) % n
    for position in range(len(genes)):
        if genes[position] == one or genes[position] == one + n:
            genes[position] += other - one
        elif genes[position] == other or genes[position] == other + n:
            genes[position] += one - other


@allocating_kernel
def breed(
    rng: Rng, n: int, parents: Ints, children: Ints, settings: tuple[int, float, float]
) -> None:
    """Fill `children` from `parents`, which are sorted best first."""
    tournament, crossover, mutation = settings
    is_taken = np.zeros(2 * n + 1, np.bool_)
    for child in children:
        parent = parents[select(rng, len(parents), tournament)]
        if uniform(rng) < crossover:
            donor = parents[select(rng, len(parents), tournament)]
            cross(parent, donor, below(rng, len(parent) - 2 * n), child, is_taken)
        else:
            for position in range(len(child)):
                child[position] = parent[position]
        if uniform(rng) < mutation:
            mutate(rng, n, child)
