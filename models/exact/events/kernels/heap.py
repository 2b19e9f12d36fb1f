"""A binary heap of states, least key first. Entry 0 holds the size in its `state`."""

import numpy as np

from ....solving.kernels.jit import inline_kernel, kernel
from ....solving.kernels.records import Records, record_type

ENTRY = record_type(key=np.float64, state=np.int64)


@inline_kernel
def size_of(heap: Records) -> int:
    return heap[0].state


@kernel
def push(heap: Records, key: float, state: int) -> None:
    heap[0].state += 1
    place = size_of(heap)
    while place > 1 and heap[place >> 1].key > key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place].key, heap[place].state = key, state


@kernel
def pop(heap: Records) -> int:
    least, last = heap[1].state, size_of(heap)
    heap[0].state -= 1
    place = 1
    while 2 * place < last:
        child = 2 * place
        child += child + 1 < last and heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[last].key:
            break
        heap[place], place = heap[child], child
    heap[place] = heap[last]
    return least
