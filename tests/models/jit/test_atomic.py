"""The compiled atomics, and their twins in Python."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba import njit

from ridebench.models.jit.atomic import increment_from, isolated, read, write


def take_tickets(cells, taken):
    while True:
        ticket = read(cells, 1)
        if ticket >= len(taken):
            return
        if increment_from(cells, 1, ticket):
            write(taken, ticket, 1)


@pytest.mark.parametrize(
    ("take", "tickets"), [(take_tickets, 20_000), (njit(nogil=True)(take_tickets), 2_000_000)]
)
def test_each_ticket_goes_to_one_thread(take, tickets):
    cells, taken = np.zeros(3, np.int64), np.zeros((3, tickets), np.int64)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(take, [cells] * 3, taken))
    assert cells.tolist() == [0, tickets, 0]
    assert np.all(taken.sum(axis=0) == 1)


def test_isolated_copies_lie_a_cache_line_apart():
    copies = [isolated(np.array([number])) for number in range(50)]
    assert np.concatenate(copies).tolist() == list(range(50))
    assert np.diff(sorted(copy.ctypes.data for copy in copies)).min() > 128
