"""The selections by name.

Each gets the fitness of a population that is sorted best first, and returns the positions of
`count` parents. A user's selection has the same form.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ....models.jit.arrays import Floats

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
