"""The crossovers by name. Each makes one child of a parent and a donor."""

import numpy as np

from ....models.jit.arrays import Ints
from ....models.jit.decorators import allocating_kernel, inline_kernel, kernel
from ....models.jit.rng import Rng, below, uniform
from ..chromosome import SEPARATOR, pickup_of, segment_end
from .paper import Flags, cross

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
    first, end = _segment(parent, vehicle)
    donor_first, donor_end = _segment(donor, vehicle)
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
def _segment(genes: Ints, vehicle: int) -> tuple[int, int]:
    first = 0
    for _ in range(vehicle):
        first = segment_end(genes, first) + 1
    return first, segment_end(genes, first)


@inline_kernel
def _append(child: Ints, length: int, genes: Ints, flags: Flags, wanted: bool) -> int:
    """Add those genes whose flag is as wanted. Returns the child's new length."""
    for gene in genes:
        if flags[gene] == wanted:
            child[length] = gene
            length += 1
    return length
