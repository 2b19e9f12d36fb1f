"""A set of small numbers that can be listed and emptied in time proportional to its size."""

from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Indices
from ....models.jit.decorators import inline_kernel, kernel, view_kernel


class IndexSet(NamedTuple):
    # One array, because kernels pass every array of a record by value: the size, then the
    # members in order of arrival and a spare cell, then a flag for each possible member.
    cells: Indices


def new_set(universe: int) -> IndexSet:
    return IndexSet(np.zeros(2 + 2 * universe, np.int64))


@view_kernel
def members(group: IndexSet) -> Indices:
    return group.cells[1 : 1 + group.cells[0]]


@inline_kernel
def size_of(group: IndexSet) -> int:
    return group.cells[0]


@inline_kernel
def _flag(group: IndexSet, item: int) -> int:
    return len(group.cells) - 1 - item


@inline_kernel
def contains(group: IndexSet, item: int) -> bool:
    return group.cells[_flag(group, item)] != 0


@inline_kernel
def add(group: IndexSet, item: int) -> None:
    add_if(group, item, True)


@inline_kernel
def add_if(group: IndexSet, item: int, is_wanted: bool) -> None:
    """Without a branch, which the processor would often guess wrong."""
    size, is_new = size_of(group), is_wanted & (not contains(group, item))
    group.cells[_flag(group, item)] |= is_new
    group.cells[0], group.cells[size + 1] = size + is_new, item


@inline_kernel
def discard(group: IndexSet, item: int) -> None:
    if contains(group, item):
        group.cells[_flag(group, item)] = 0
        place = 1
        while group.cells[place] != item:
            place += 1
        group.cells[place] = group.cells[group.cells[0]]
        group.cells[0] -= 1


@inline_kernel
def clear(group: IndexSet) -> None:
    for item in members(group):
        group.cells[_flag(group, item)] = 0
    group.cells[0] = 0


@kernel
def assign(group: IndexSet, items: Indices) -> None:
    clear(group)
    for item in items:
        add(group, item)
