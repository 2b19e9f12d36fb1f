"""The mutations by name. Each changes a chromosome in place."""

from ....models.jit.arrays import Ints
from ....models.jit.decorators import kernel
from ....models.jit.rng import Rng, below
from ..chromosome import SEPARATOR, insert, pickup_of, segment_end
from .paper import mutate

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
