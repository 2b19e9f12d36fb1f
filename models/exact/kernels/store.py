"""Where labels are kept: a hash table to find rivals, and a queue in order of time."""

import math

from ...jit.decorators import inline_kernel, kernel
from .dominance import dominates
from .records import NONE, Graph, Labels, Task

# Spreads the nodes over the table.
_NODE_STRIDE = 0x9E3779B1


@inline_kernel
def slot_of(labels: Labels, key: int, node: int) -> int:
    return (key ^ (node * _NODE_STRIDE)) & (len(labels.slots) - 1)


@kernel
def begin(graph: Graph, task: Task, labels: Labels) -> None:
    """Forget the last run, and queue the label at the source."""
    progress = labels.progress[0]
    for index in range(progress.count):
        labels.slots[slot_of(labels, labels.records[index].key, labels.records[index].node)] = NONE
    labels.queue[:] = NONE
    labels.beam_scores[:] = math.inf
    source, label = graph.nodes[task.source], labels.records[0]
    label.cost = label.duration = 0.0
    label.time, label.calm_until = source.earliest, source.latest
    label.key = label.load = label.riders = 0
    label.node, label.parent, label.is_dominated = task.source, NONE, False
    labels.words[0] = 0
    progress.count = progress.bucket = 0
    _commit(labels)


@kernel
def rehash(labels: Labels) -> None:
    """Fill a new, empty table."""
    for index in range(labels.progress[0].count):
        if not labels.records[index].is_dominated:
            _link(labels, index)


@inline_kernel
def _link(labels: Labels, index: int) -> None:
    label = labels.records[index]
    slot = slot_of(labels, label.key, label.node)
    label.next_in_slot, labels.slots[slot] = labels.slots[slot], index


@inline_kernel
def _commit(labels: Labels) -> None:
    progress = labels.progress[0]
    index = progress.count
    progress.count += 1
    _link(labels, index)
    bucket = (labels.records[index].time - progress.first_time) * progress.per_time
    ends = labels.queue[int(min(max(bucket, progress.bucket), len(labels.queue) - 1))]
    labels.records[index].next_in_queue = NONE
    if ends[0] == NONE:
        ends[0] = index
    else:
        labels.records[ends[1]].next_in_queue = index
    ends[1] = index


@inline_kernel
def pop(labels: Labels) -> int:
    progress = labels.progress[0]
    while progress.bucket < len(labels.queue):
        index = labels.queue[progress.bucket, 0]
        if index != NONE:
            labels.queue[progress.bucket, 0] = labels.records[index].next_in_queue
            return index
        progress.bucket += 1
    return NONE


@inline_kernel
def admit(graph: Graph, task: Task, labels: Labels) -> int:
    """Keep the draft unless a rival dominates it, and drop those it dominates. Returns the work."""
    draft = labels.progress[0].count
    label = labels.records[draft]
    slot = slot_of(labels, label.key, label.node)
    previous, index, work = NONE, labels.slots[slot], 1
    while index != NONE:
        rival = labels.records[index]
        work += 1
        if rival.key == label.key:
            winner, loser = (index, draft) if rival.cost <= label.cost else (draft, index)
            if dominates(graph, task, labels, winner, loser):
                if loser == draft:
                    return work
                rival.is_dominated = True
        if not rival.is_dominated:
            previous = index
        elif previous == NONE:
            labels.slots[slot] = rival.next_in_slot
        else:
            labels.records[previous].next_in_slot = rival.next_in_slot
        index = rival.next_in_slot
    _commit(labels)
    return work


@inline_kernel
def has_dominator(graph: Graph, task: Task, labels: Labels, key: int, index: int) -> bool:
    """Whether a label with the given key dominates label `index`."""
    rival = labels.slots[slot_of(labels, key, labels.records[index].node)]
    while rival != NONE:
        is_rival = labels.records[rival].key == key and rival != index
        if is_rival and dominates(graph, task, labels, rival, index):
            return True
        rival = labels.records[rival].next_in_slot
    return False
