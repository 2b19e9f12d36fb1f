"""Making and reading chromosomes."""

import numpy as np

from ridebench.heuristics.ga.operators import randomise
from ridebench.models.jit.rng import new_rng


def genes(text):
    return np.array(text.split(), np.int32)


def segments(chromosome):
    parts = np.split(chromosome, np.flatnonzero(chromosome == 0))
    return [part[part > 0].tolist() for part in parts]


def random_population(n, m, size, seed=0):
    population = np.zeros((size, 2 * n + m - 1), np.int32)
    randomise(new_rng(seed), n, population)
    return population


def assert_well_formed(chromosome, n, m):
    values = chromosome.tolist()
    assert sorted(values) == [0] * (m - 1) + list(range(1, 2 * n + 1))
    for pickup in range(1, n + 1):
        ride = values[values.index(pickup) : values.index(pickup + n)]
        assert ride
        assert 0 not in ride
