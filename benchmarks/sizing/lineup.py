"""Which vehicles make up a fleet of each size."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice

from ...instances import Vehicle
from ...models import Route, Solution


def line_up(vehicles: Sequence[Vehicle], size: int) -> list[Vehicle]:
    """The fleet of that size, which is a part of every larger one.

    Types and shifts keep their proportions. Past the given vehicles come copies of them.
    """
    ordered = _in_proportion(vehicles)
    return list(islice(chain(ordered, _copies(ordered)), size))


def moved_to_front(plan: Solution, fleet: Sequence[Vehicle]) -> tuple[Solution, int]:
    """The plan on the first vehicles that equal its own, and the size of fleet that has those."""
    kinds = {vehicle.id: replace(vehicle, id="any") for vehicle in fleet}
    free = defaultdict(list)
    for place, vehicle in reversed(list(enumerate(fleet))):
        free[kinds[vehicle.id]].append(place)
    stops = {free[kinds[route.vehicle]].pop(): route.stops for route in plan.routes if route.stops}
    routes = [Route(fleet[place].id, stops[place]) for place in sorted(stops)]
    return Solution(routes), max(stops, default=-1) + 1


def _in_proportion(vehicles: Sequence[Vehicle]) -> list[Vehicle]:
    """Vehicles that differ only in their places form a group, spread evenly over the line."""
    groups = defaultdict(list)
    for vehicle in vehicles:
        groups[replace(vehicle, id="any", start=0, end=None)].append(vehicle)
    equally_large = Counter(map(len, groups.values()))
    turns = {size: iter(_scattered(rivals)) for size, rivals in equally_large.items()}
    places: dict[str, float] = {}
    for group in groups.values():
        offset = (next(turns[len(group)]) + 0.5) / equally_large[len(group)]
        places |= {vehicle.id: (rank + offset) / len(group) for rank, vehicle in enumerate(group)}
    return sorted(vehicles, key=lambda vehicle: places[vehicle.id])


def _scattered(size: int) -> list[int]:
    """A turn for each of `size` things, so that those who go first come from all over the list.

    A roster in the order of its shifts would otherwise give a small fleet only the early ones.
    """
    order = sorted(range(size), key=lambda number: f"{number:032b}"[::-1])
    return sorted(range(size), key=order.__getitem__)


def _copies(vehicles: Sequence[Vehicle]) -> Iterator[Vehicle]:
    taken = {vehicle.id for vehicle in vehicles}
    for lap in count(2):
        for vehicle in vehicles:
            name = f"{vehicle.id}#{lap}"
            while name in taken:
                name += "#"
            taken.add(name)
            yield replace(vehicle, id=name)
