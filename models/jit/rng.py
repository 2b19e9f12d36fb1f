"""Random numbers for kernels: Marsaglia's xorshift64 with Vigna's multiplier.

The state is an argument, so that a seed holds across calls and threads. It is a bare array,
because handing a NumPy generator to compiled code needs reference counting.
"""

import numpy as np
from numpy.typing import NDArray

from .arrays import Ints
from .atomic import isolated
from .decorators import inline_kernel, kernel

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    state = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    # The state must never be zero.
    return isolated(state | np.uint64(1))


@inline_kernel
def reseed(rng: Rng, seed: int, stream: int) -> None:
    """Jump to a state that two numbers decide: output number `stream` of SplitMix64."""
    bits = np.add(np.uint64(seed), np.multiply(np.uint64(stream), np.uint64(0x9E3779B97F4A7C15)))
    bits = np.multiply(bits ^ (bits >> np.uint64(30)), np.uint64(0xBF58476D1CE4E5B9))
    bits = np.multiply(bits ^ (bits >> np.uint64(27)), np.uint64(0x94D049BB133111EB))
    rng[0] = (bits ^ (bits >> np.uint64(31))) | np.uint64(1)


@inline_kernel
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] ^= rng[0] >> np.uint64(12)
    rng[0] ^= rng[0] << np.uint64(25)
    rng[0] ^= rng[0] >> np.uint64(27)
    # The ufunc wraps around in silence, with the JIT off too.
    scrambled = np.multiply(rng[0], np.uint64(0x2545F4914F6CDD1D))
    return np.int64(scrambled >> np.uint64(11)) * 2.0**-53


@inline_kernel
def below(rng: Rng, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(rng) * count)


@kernel
def shuffle(rng: Rng, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
