"""Long sweeps over seeds, of which the default run takes every fifth."""

import pytest

_STRIDE = 5

with_stride = pytest.mark.parametrize("stride", [_STRIDE, pytest.param(1, marks=pytest.mark.slow)])


def mostly_slow(seeds):
    """For a test that takes one seed at a time."""
    return [
        pytest.param(seed, marks=pytest.mark.slow) if index % _STRIDE else seed
        for index, seed in enumerate(seeds)
    ]
