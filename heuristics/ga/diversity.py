"""How much the chromosomes of a population differ."""

import numpy as np

from ...models.jit.arrays import Ints
from ...models.jit.decorators import allocating_kernel, inline_kernel
from .chromosome import SEPARATOR


@allocating_kernel
def diversity(n: int, population: Ints) -> float:
    """The share of the others' stops that have another gene behind them than in the first row.

    This is the broken-pairs distance to the fittest. It is 0 if all have the same segments.
    """
    follower = np.zeros(2 * n + 1, np.int32)
    for position in range(population.shape[1]):
        follower[population[0, position]] = _behind(population[0], position)
    broken = 0
    for genes in population[1:]:
        for position in range(len(genes)):
            gene = genes[position]
            broken += (gene != SEPARATOR) & (follower[gene] != _behind(genes, position))
    return broken / max(1, 2 * n * (len(population) - 1))


@inline_kernel
def _behind(genes: Ints, position: int) -> int:
    return genes[position + 1] if position + 1 < len(genes) else SEPARATOR
