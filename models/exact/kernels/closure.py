"""Floyd and Warshall's shortest paths, a few intermediate nodes at a time."""

from ...jit.arrays import Floats
from ...jit.decorators import kernel


@kernel
def shorten_by_way_of(least: Floats, first: int, end: int) -> None:
    for via in range(first, end):
        onward = least[via]
        for origin in range(len(least)):
            row, to_via = least[origin], least[origin, via]
            if origin != via:
                for destination in range(len(row)):
                    row[destination] = min(row[destination], to_via + onward[destination])
