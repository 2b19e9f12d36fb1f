"""A permutation test of two solvers' runs, stratified by instance.

If the solvers were alike, any of an instance's runs could have been either's. The test deals them
out anew many times, and counts how often the ranks fall as unevenly as they really did.
"""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy import stats

from ...instances.travel import Floats
from .samples import GAP_DIGITS


def permutation_test(strata: Iterable[tuple[Floats, Floats]], shuffles: int) -> tuple[bool, float]:
    """Whether the first gaps of each instance tend to be the smaller, and the two-sided p.

    The runs of all instances are ranked together, each less its instance's mean (the aligned ranks
    of Hodges and Lehmann 1962). So a failed run weighs as one bad run, however large its gap.
    """
    pools = [(np.concatenate(pair), len(pair[0])) for pair in strata]
    pools = [(gaps - math.fsum(gaps) / len(gaps), taken) for gaps, taken in pools if np.ptp(gaps)]
    if not pools:
        return False, 1.0
    ranks = stats.rankdata(np.concatenate([gaps for gaps, _ in pools]).round(GAP_DIGITS + 2))
    # Seeded, so that the same runs give the same report.
    rng = np.random.default_rng(0)
    observed, dealt = 0.0, np.zeros(shuffles)
    for gaps, taken in pools:
        own, ranks = np.split(ranks, [len(gaps)])
        own = own - own.mean()
        observed += own[:taken].sum()
        dealt += _random_sums(own, taken, shuffles, rng)
    as_uneven = np.count_nonzero(np.abs(dealt) >= abs(observed) - 1e-6)
    return bool(observed < 0), (1 + int(as_uneven)) / (1 + shuffles)


def _random_sums(ranks: Floats, taken: int, count: int, rng: np.random.Generator) -> Floats:
    """Sums of `taken` of the ranks. Where there are few ways to take them, listing is quicker."""
    if math.comb(len(ranks), taken) < count / 10:
        return rng.choice([sum(chosen) for chosen in combinations(ranks.tolist(), taken)], count)
    return rng.permuted(np.tile(ranks, (count, 1)), axis=1)[:, :taken].sum(axis=1)
