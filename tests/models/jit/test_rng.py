from collections import Counter

import numpy as np
from scipy.stats import chisquare

from ridebench.models.jit.rng import new_rng, reseed, shuffle, uniform


def test_numbers_follow_the_published_generator():
    rng = new_rng(5)
    state = int(rng[0])
    for _ in range(100):
        state ^= state >> 12
        state ^= (state << 25) % 2**64
        state ^= state >> 27
        assert uniform(rng) == (state * 0x2545F4914F6CDD1D % 2**64 >> 11) / 2**53


def test_reseeding_follows_splitmix64():
    rng = new_rng(0)
    for stream, published in enumerate([0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4], start=1):
        reseed(rng, 0, stream)
        assert rng[0] == published | 1


def test_seeds_differ():
    assert len({uniform(new_rng(seed)) for seed in range(81)}) == 81


def test_every_order_is_as_likely():
    rng, orders = new_rng(0), Counter()
    for _ in range(6000):
        items = np.arange(4, dtype=np.int32)
        shuffle(rng, items)
        orders[items.tobytes()] += 1
    assert len(orders) == 24
    assert chisquare(list(orders.values())).pvalue > 0.001
