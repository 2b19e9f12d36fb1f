import heapq
import random

from ridebench.models.jit import heap


def test_the_heap_behaves_like_heapq():
    rng, compiled, plain = random.Random(0), heap.new_heap(400), []
    for item in range(400):
        key = rng.random()
        heap.push(compiled, key, item)
        heapq.heappush(plain, (key, item))
        while plain and rng.random() < 0.4:
            assert heap.pop(compiled) == heapq.heappop(plain)[1]
        assert heap.size_of(compiled) == len(plain)
