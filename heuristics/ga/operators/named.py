"""The operators that can be chosen by name, beside the paper's.

A selection gets the fitness of a population that is sorted best first, and returns the positions of
`count` parents; a user's has the same form. A crossover makes one child of a parent and a donor. A
mutation changes a chromosome in place.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ....models.jit.arrays import Floats, Ints
from ....models.jit.decorators import allocating_kernel, inline_kernel, kernel
from ....models.jit.rng import Rng, below, uniform
from ...chromosome import SEPARATOR, insert, pickup_of, segment_end, segment_of
from .paper import Flags, cross, mutate

Positions = NDArray[np.int64]

_TRUNCATED_TO = 0.2


def tournament(fitness: Floats, count: int, rng: Generator, size: int = 2) -> Positions:
    """The best of `size` that are drawn at random."""
    return rng.integers(len(fitness), size=(size, count)).min(axis=0)


def roulette(fitness: Floats, count: int, rng: Generator) -> Positions:
    """In proportion to the lead over the worst, as a fitness can be negative."""
    leads = fitness - fitness.min()
    return _spin(leads if leads.any() else np.ones(len(fitness)), count, rng)


def rank(fitness: Floats, count: int, rng: Generator) -> Positions:
    """In proportion to the place, counted from the worst."""
    return _spin(np.arange(len(fitness), 0.0, -1.0), count, rng)


def truncation(fitness: Floats, count: int, rng: Generator) -> Positions:
    """Any of the best fifth."""
    return rng.integers(max(1, round(_TRUNCATED_TO * len(fitness))), size=count)


def _spin(shares: Floats, count: int, rng: Generator) -> Positions:
    return rng.choice(len(shares), count, p=shares / shares.sum())


SELECTIONS: dict[str, Callable[..., Positions]] = {
    each.__name__: each for each in (tournament, roulette, rank, truncation)
}


FIRST_ROUTE, ONE_ROUTE, UNIFORM = range(3)
CROSSOVERS = {"first_route": FIRST_ROUTE, "one_route": ONE_ROUTE, "uniform": UNIFORM}


@allocating_kernel
def cross_all(rng: Rng, which: int, n: int, parents: Ints, donors: Ints) -> Ints:
    children = np.empty_like(parents)
    separators = parents.shape[1] - 2 * n
    is_donated = np.zeros(2 * n + 1, np.bool_)
    for row in range(len(children)):
        parent, donor, child = parents[row], donors[row], children[row]
        if which == FIRST_ROUTE:
            cross(parent, donor, below(rng, separators), child, is_donated)
        elif which == ONE_ROUTE:
            replace_route(parent, donor, below(rng, separators + 1), child, is_donated)
        else:
            for pickup in range(1, n + 1):
                is_donated[pickup] = uniform(rng) < 0.5
            blend(n, parent, donor, child, is_donated)
    return children


@kernel
def replace_route(parent: Ints, donor: Ints, vehicle: int, child: Ints, is_donated: Flags) -> None:
    """One vehicle gets the segment that it has in the donor. Riders whom that ousts go last."""
    first, end = segment_of(parent, vehicle)
    donor_first, donor_end = segment_of(donor, vehicle)
    is_donated[:] = False
    for gene in donor[donor_first:donor_end]:
        is_donated[gene] = True
    length = _append(child, 0, parent[:first], is_donated, False)
    length = _append(child, length, donor[donor_first:donor_end], is_donated, True)
    length = _append(child, length, parent[end:], is_donated, False)
    _append(child, length, parent[first:end], is_donated, False)


@kernel
def blend(n: int, parent: Ints, donor: Ints, child: Ints, is_donated: Flags) -> None:
    """Each rider has the vehicle, and about the place in its route, of one of the two.

    `is_donated` says by pickup gene which riders follow the donor.
    """
    length = first = donor_first = 0
    while first <= len(parent):
        if first:
            child[length] = SEPARATOR
            length += 1
        ours = parent[first : segment_end(parent, first)]
        theirs = donor[donor_first : segment_end(donor, donor_first)]
        read = donor_read = 0
        for _ in range(len(ours) + len(theirs)):
            # Both segments are read at a pace that brings them to their ends together.
            is_donors_turn = (2 * donor_read + 1) * len(ours) < (2 * read + 1) * len(theirs)
            if is_donors_turn:
                gene, donor_read = theirs[donor_read], donor_read + 1
            else:
                gene, read = ours[read], read + 1
            if is_donated[pickup_of(gene, n)] == is_donors_turn:
                child[length] = gene
                length += 1
        first, donor_first = first + len(ours) + 1, donor_first + len(theirs) + 1


@inline_kernel
def _append(child: Ints, length: int, genes: Ints, flags: Flags, wanted: bool) -> int:
    """Add those genes whose flag is as wanted. Returns the child's new length."""
    for gene in genes:
        if flags[gene] == wanted:
            child[length] = gene
            length += 1
    return length


# MIXED picks one of those before it.
SWAP, RELOCATE, INVERT, MIXED = range(4)
MUTATIONS = {"swap": SWAP, "relocate": RELOCATE, "invert": INVERT, "mixed": MIXED}


@kernel
def mutate_all(rng: Rng, which: int, n: int, population: Ints) -> None:
    if n == 0:
        return
    for genes in population:
        chosen = below(rng, MIXED) if which == MIXED else which
        if chosen == SWAP:
            mutate(rng, n, genes)
        elif chosen == RELOCATE:
            relocate(rng, n, genes)
        else:
            invert(rng, n, genes)


@kernel
def relocate(rng: Rng, n: int, genes: Ints) -> None:
    """Move one rider: the pickup to any place, and the drop-off to any behind it in its segment."""
    pickup = 1 + below(rng, n)
    length = 0
    for gene in genes:
        if pickup_of(gene, n) != pickup:
            genes[length] = gene
            length += 1
    place = below(rng, length + 1)
    later_places = segment_end(genes[:length], place) - place + 1
    insert(genes, length, place, pickup)
    insert(genes, length + 1, place + 1 + below(rng, later_places), pickup + n)


@kernel
def invert(rng: Rng, n: int, genes: Ints) -> None:
    """Reverse a stretch of one segment. A rider with both stops in it still boards first."""
    first = below(rng, len(genes))
    while genes[first] == SEPARATOR:
        first = below(rng, len(genes))
    stretch = genes[first : first + 1 + below(rng, segment_end(genes, first) - first)]
    for left in range(len(stretch) // 2):
        right = len(stretch) - 1 - left
        stretch[left], stretch[right] = stretch[right], stretch[left]
    for left in range(len(stretch)):
        for right in range(left + 1, len(stretch)):
            if stretch[left] == stretch[right] + n:
                stretch[left], stretch[right] = stretch[right], stretch[left]
