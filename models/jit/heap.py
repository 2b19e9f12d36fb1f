"""A binary heap of numbered items, least key first."""

import numpy as np

from .arrays import Records, record_type
from .decorators import inline_kernel

ENTRY = record_type(key=np.float64, number=np.int64)

# Entry 0 holds the size.
Heap = Records


def new_heap(capacity: int) -> Heap:
    return np.zeros(capacity + 1, ENTRY)


@inline_kernel
def empty(heap: Heap) -> None:
    heap[0].number = 0


@inline_kernel
def size_of(heap: Heap) -> int:
    return heap[0].number


@inline_kernel
def push(heap: Heap, key: float, item: int) -> None:
    heap[0].number += 1
    place = heap[0].number
    while place > 1 and heap[place >> 1].key > key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place].key, heap[place].number = key, item


@inline_kernel
def pop(heap: Heap) -> int:
    item, last = heap[1].number, heap[0].number
    heap[0].number -= 1
    place, child = 1, 2
    while child < last:
        child += child + 1 < last and heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[last].key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child
    heap[place] = heap[last]
    return item
