"""Pricing in the hub relaxation: labels in the order of time, from one stay to the next.

A label remembers having served a stop only while it stays near it (the ng-routes of Baldacci,
Mingozzi and Roberti 2011). It dominates another that is no better in time, seats and duties at the
hub, if it leads by the prizes of the riders whom only the other may still serve: it can follow the
other's way, and pass their stops by.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit.arrays import Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ..graph import Words, flip, lowest
from .relaxation import LAST_TICK, NEVER, SLICE_BITS, TICKS_PER_DEPARTURE, HubModel

LABEL = record_type(
    value=np.float64,
    # The most seats that the trip has had taken, and those of its riders to a hub.
    peak=np.int64,
    seats=np.int64,
    time=np.int32,
    # For its riders to a hub: the latest start of the next stay, and the earliest end.
    due=np.int32,
    ready=np.int32,
    # That of the last to be ready, among the riders who could stay aboard instead.
    debt=np.int32,
    # An outer stop, or a place counted on from those.
    at=np.int32,
    # Its parent, the label with which its trip began, and the next label of its tick. None is 0.
    parent=np.int32,
    source=np.int32,
    next=np.int32,
    # How many labels its stop had had before it.
    position=np.int32,
)
PROGRESS = record_type(tick=np.int64, used=np.int64, has_arrivals=np.bool_)

# A stop keeps its latest labels in a ring of blocks, and vector instructions search each block.
_BLOCK, _BLOCKS = 64, 65
# A key holds coarse copies of a label's value and resources, in fields in which less is better.
# The guard bit above each field survives the subtraction of a key that is no worse there.
_GUARDS, _WORST_KEY = 0x4000_0080_8080_8080, 0x3FFF_FF7F_7F7F_7F7F
_VALUE_FIELD, _VALUE_STEPS, _STEPS_PER_SCALE = 40, 2**21, 64
# Labels are mostly dominated by the one that last dominated a label with the same loads.
_CHAMPIONS = 64


class Effort(NamedTuple):
    """The defaults are exact. Anything less may miss the best trips."""

    # How many stops are tried after each.
    breadth: int = NEVER
    # A label dominates if it leads by this share of the other's prizes, less so many scales.
    caution: float = 1.0
    allowance: float = 0.0


class Labels(NamedTuple):
    # By outer stop, and a typical one.
    prizes: Floats
    scale: float
    effort: Effort
    progress: Records
    records: Records
    # [label]: the stops that it remembers, or that its trip cannot serve or gain by.
    barred: Words
    first_of_tick: Ints
    # By stop: how many labels it has had, and its champions.
    counts: Ints
    champions: Ints
    # [stop, block, entry]: the labels and their keys. [stop, block]: the key of the best value.
    entries: Ints
    keys: Words
    best_keys: Words
    # By place: the best value of a vehicle there so far, and of one due at each departure.
    arrived: Floats
    expected: Floats
    # By place: the label of the last trip to begin there.
    departed: Ints

    @staticmethod
    def new(model: HubModel, prizes: Floats, scale: float, effort: Effort, room: int) -> "Labels":
        count, places = len(model.stops), len(model.places)
        return Labels(
            prizes,
            scale,
            effort,
            progress=np.array([(0, 1, True)], PROGRESS),
            records=np.zeros(room, LABEL),
            barred=np.zeros((room, len(model.from_hub)), np.int64),
            first_of_tick=np.zeros(LAST_TICK + 2, np.int32),
            counts=np.zeros(count, np.int32),
            champions=np.zeros((count, _CHAMPIONS), np.int32),
            entries=np.zeros((count, _BLOCKS, _BLOCK), np.int32),
            keys=np.full((count, _BLOCKS, _BLOCK), _WORST_KEY, np.int64),
            best_keys=np.zeros((count, _BLOCKS), np.int64),
            arrived=np.where(np.arange(places) == model.origin, 0.0, -math.inf),
            expected=np.full((places, LAST_TICK // TICKS_PER_DEPARTURE + 1), -math.inf),
            departed=np.zeros(places, np.int32),
        )


@kernel
def advance(model: HubModel, labels: Labels, steps: int) -> bool:
    """Take up to so many steps towards the last tick. Returns False if there is no room to."""
    progress, count = labels.progress[0], len(model.stops)
    for _ in range(steps):
        if progress.tick > LAST_TICK:
            break
        if progress.used + count + len(model.places) + 1 >= len(labels.records):
            return False
        index = labels.first_of_tick[progress.tick]
        label = labels.records[index]
        labels.first_of_tick[progress.tick] = label.next
        if label.at >= count:
            labels.arrived[label.at - count] = max(labels.arrived[label.at - count], label.value)
            progress.has_arrivals = True
        elif index and _is_dominated(model, labels, index, label.position + 1):
            continue
        elif index := index or _depart(model, labels):
            _extend(model, labels, index)
        else:
            progress.tick += 1
            # A vehicle that sets out later pays for less time.
            progress.has_arrivals = progress.tick % TICKS_PER_DEPARTURE == 0
            if progress.has_arrivals:
                labels.arrived[model.origin] = model.tick_cost * progress.tick
    return True


@inline_kernel
def _depart(model: HubModel, labels: Labels) -> int:
    """A label that begins a trip, at a place with a better vehicle or new riders. Or else 0."""
    progress, count = labels.progress[0], len(model.stops)
    tick = progress.tick
    for number in range(model.origin + 1 if progress.has_arrivals or model.releasing[tick] else 0):
        place, value, last = model.places[number], labels.arrived[number], labels.departed[number]
        has_riders = (
            model.releasing[tick] >> place.node - count & 1 and labels.records[last].time < tick
        )
        is_new = has_riders or not last or value > labels.records[last].value
        # A vehicle without the debt is no worse, and is there by the time that it could be paid.
        is_needless = place.debt and (
            tick >= place.ready or value <= labels.arrived[number - place.debt]
        )
        if value == -math.inf or not is_new or is_needless:
            continue
        index = labels.departed[number] = progress.used
        progress.used += 1
        label = labels.records[index]
        label.value, label.time, label.at, label.source = value, tick, count + number, index
        label.due, label.ready, label.debt, label.parent = place.due, 0, place.debt, 0
        label.peak = label.seats = place.seats
        for word in range(len(model.from_hub)):
            labels.barred[index, word] = 0
        for stop in range(count):
            if model.release[place.node - count, stop] > tick or labels.prizes[stop] <= 0:
                flip(labels.barred[index], stop)
        return index
    return 0


@inline_kernel
def _extend(model: HubModel, labels: Labels, index: int) -> None:
    label, count = labels.records[index], len(model.stops)
    here, breadth = label.at, labels.effort.breadth
    if here >= count:
        here, breadth = model.places[here - count].node, count
    for stop in model.successors[here]:
        if stop < 0 or not breadth:
            break
        is_barred = labels.barred[index, stop >> 6] >> (stop & 63) & 1
        time = NEVER if is_barred else _start_at(model, label, here, stop)
        if time < NEVER:
            breadth -= 1
            _visit(model, labels, index, stop, time, labels.prizes[stop] - model.cost[here, stop])
            if not _is_dominated(model, labels, labels.progress[0].used, 0):
                _enter(model, labels, _queue(labels))
    for number in range(len(model.places)):
        debt = model.places[number].debt
        is_hub = number < model.origin and (debt == 0 or debt == label.debt)
        if is_hub or (number > model.origin and label.due == NEVER):
            _arrive(model, labels, index, here, number)


@inline_kernel
def _start_at(model: HubModel, label: Records, here: int, node: int) -> int:
    """When the label could serve that stop next, or `NEVER`."""
    stop = model.stops[node]
    time = max(label.time + model.time[here, node], stop.earliest)
    is_on_time = (time <= stop.latest) & (time + stop.to_hub <= label.due)
    has_room = stop.seats <= model.capacity - (label.peak if stop.is_from_hub else label.seats)
    return time if is_on_time & has_room else NEVER


@inline_kernel
def _visit(model: HubModel, labels: Labels, index: int, node: int, time: int, gain: float) -> None:
    """Write the label's extension to a stop into the first unused label."""
    label, stop, spare = labels.records[index], model.stops[node], labels.progress[0].used
    new, debt = labels.records[spare], label.debt
    new.value, new.time, new.at = label.value + gain, time, node
    new.parent, new.source, new.ready = index, label.source, max(label.ready, time + stop.to_hub)
    if stop.is_from_hub:
        new.due, new.seats, new.peak = label.due, label.seats, label.peak + stop.seats
    else:
        new.due, new.seats = min(label.due, stop.due), label.seats + stop.seats
        new.peak = max(label.peak, new.seats)
        if time + stop.by_other_stay > stop.due:
            new.ready = max(new.ready, stop.ready)
        else:
            debt = max(debt, stop.debt)
    new.debt = debt if model.places[debt].ready > new.ready else 0
    for word in range(len(model.from_hub)):
        # To forget takes time, so that no label goes round in circles within a tick.
        kept = labels.barred[label.source, word] | model.neighbours[node, word]
        labels.barred[spare, word] = labels.barred[index, word] & (
            kept if time > label.time else -1
        )
    flip(labels.barred[spare], node)


@inline_kernel
def _arrive(model: HubModel, labels: Labels, index: int, here: int, number: int) -> None:
    """Its time at a hub is that from which it may leave again, and at an end the last of all.

    Arrivals that are nearly the best are kept too, as their trips steady the dual values.
    """
    label, place = labels.records[index], model.places[number]
    time, value = (
        label.time + model.time[here, place.node],
        label.value - model.cost[here, place.node],
    )
    if time > min(label.due, LAST_TICK):
        return
    if number < model.origin:
        time = max(time, label.ready, 0 if place.debt else model.places[label.debt].ready)
        time = max(min(time - time % TICKS_PER_DEPARTURE, LAST_TICK), label.time + 1)
    else:
        value -= model.tick_cost * label.time
        time, labels.arrived[number] = LAST_TICK + 1, max(labels.arrived[number], value)
    expected = labels.expected[number, time // TICKS_PER_DEPARTURE]
    if value >= max(
        expected - labels.scale / 2, labels.arrived[number - place.debt] - labels.scale
    ):
        labels.expected[number, time // TICKS_PER_DEPARTURE] = max(expected, value)
        new = labels.records[labels.progress[0].used]
        new.value, new.time, new.at = value, time, len(model.stops) + number
        new.parent, new.source = index, label.source
        _queue(labels)


@inline_kernel
def _queue(labels: Labels) -> int:
    progress = labels.progress[0]
    index, progress.used = progress.used, progress.used + 1
    label = labels.records[index]
    label.next, labels.first_of_tick[label.time] = labels.first_of_tick[label.time], index
    return index


@inline_kernel
def _enter(model: HubModel, labels: Labels, index: int) -> None:
    """Among its stop's labels. A full ring loses its oldest, which then dominate no others."""
    label = labels.records[index]
    node, label.position, key = label.at, labels.counts[label.at], _key(model, labels, label, 0.0)
    labels.counts[node] += 1
    block, entry = label.position // _BLOCK % _BLOCKS, label.position % _BLOCK
    labels.entries[node, block, entry], labels.keys[node, block, entry] = index, key
    labels.best_keys[node, block] = min(labels.best_keys[node, block], key) if entry else key


@inline_kernel
def _key(model: HubModel, labels: Labels, label: Records, allowance: float) -> int:
    stop = model.stops[label.at]
    width, soonest = stop.slice_width, stop.earliest + stop.to_hub
    steps = _VALUE_STEPS - _STEPS_PER_SCALE * (label.value / labels.scale - allowance)
    key = int(min(max(steps, 0), 2 * _VALUE_STEPS - 1)) << _VALUE_FIELD
    key |= min(2 * (label.ready - soonest) >> width, 127) << 32
    key |= 127 - min(2 * max(label.due - soonest, 0) >> width, 127) << 24
    key |= min(label.peak, 127) << 16 | min(label.seats, 127) << 8
    return key | (label.time - stop.earliest << 7 - SLICE_BITS) >> width


@inline_kernel
def _is_dominated(model: HubModel, labels: Labels, index: int, first: int) -> bool:
    """By one of its stop's labels from that position on. Keys only pick those to try."""
    label = labels.records[index]
    node, count = label.at, labels.counts[label.at]
    loads = (11 * label.peak + label.seats) % _CHAMPIONS
    if not first:
        champion = labels.champions[node, loads]
        if champion and _dominates(model, labels, champion, index):
            return True
        _round_up_peak(model, labels, index)
    key, newest = _key(model, labels, label, labels.effort.allowance), (count - 1) // _BLOCK
    for number in range(newest, max(first // _BLOCK - 1, newest - _BLOCKS), -1):
        block = number % _BLOCKS
        if labels.best_keys[node, block] >> _VALUE_FIELD > key >> _VALUE_FIELD:
            continue
        keys, likely = labels.keys[node, block], 0
        for entry in range(_BLOCK):
            likely |= int(((key | _GUARDS) - keys[entry]) & _GUARDS == _GUARDS) << entry
        while likely:
            entry, likely = lowest(0, likely), likely & likely - 1
            other = labels.entries[node, block, entry]
            if first <= number * _BLOCK + entry < count and _dominates(model, labels, other, index):
                labels.champions[node, loads] = other
                return True
    return False


@inline_kernel
def _dominates(model: HubModel, labels: Labels, one: int, other: int) -> bool:
    mine, theirs, effort = labels.records[one], labels.records[other], labels.effort
    lead = mine.value - theirs.value + effort.allowance * labels.scale
    has_time = (mine.time <= theirs.time) & (mine.due >= theirs.due) & (mine.ready <= theirs.ready)
    has_room = (mine.peak <= theirs.peak) & (mine.seats <= theirs.seats)
    if not (lead >= 0) & has_time & has_room & ((mine.debt == 0) | (mine.debt == theirs.debt)):
        return False
    for word in range(len(model.from_hub)):
        bits = _may_serve(model, labels, other, word) & labels.barred[one, word]
        while bits:
            node, bits = lowest(word, bits), bits & bits - 1
            if _start_at(model, theirs, theirs.at, node) < NEVER:
                lead -= effort.caution * labels.prizes[node]
                if lead < 0:
                    return False
    return True


@inline_kernel
def _round_up_peak(model: HubModel, labels: Labels, index: int) -> None:
    """Seats that no rider from a hub is left to take would only tell like labels apart."""
    label = labels.records[index]
    peak = model.capacity
    for word in range(len(model.from_hub)):
        bits = _may_serve(model, labels, index, word) & model.from_hub[word]
        while bits and peak > label.peak:
            node, bits = lowest(word, bits), bits & bits - 1
            if _start_at(model, label, label.at, node) < NEVER:
                peak -= model.stops[node].seats
    label.peak = max(label.peak, peak)


@inline_kernel
def _may_serve(model: HubModel, labels: Labels, index: int, word: int) -> int:
    """One word of a set that holds every stop that the label's trip could still serve."""
    label = labels.records[index]
    stop = model.stops[label.at]
    in_reach = model.in_reach[label.at, label.time - stop.earliest >> stop.slice_width, word]
    return in_reach & ~labels.barred[index, word]
