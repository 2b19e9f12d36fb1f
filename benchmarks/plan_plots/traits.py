"""What sets riders and vehicles apart, in words and as marks."""

from typing import NamedTuple

from ...instances import Instance, Vehicle
from ...instances.support.display import show_amounts

MARKS = ("diamond", "square", "pentagon", "hexagon", "octagon")
# More groups than this share one mark, and so do more resources.
_MOST_OF_A_KIND = 2


class Trait(NamedTuple):
    """A group, a need or riding in private, with the ids of the riders who have it."""

    name: str
    mark: str
    riders: frozenset[str]


def find_traits(instance: Instance) -> list[Trait]:
    groups: dict[str, set[str]] = {}
    needs: dict[str, set[str]] = {}
    for request in instance.requests:
        if request.group is not None:
            groups.setdefault(f"group {request.group}", set()).add(request.id)
        for resource in request.needs:
            needs.setdefault(f"needs {resource}", set()).add(request.id)
    private = {request.id for request in instance.requests if request.private}
    found = _few(groups, "in a group") | _few(needs, "needs a resource")
    found |= {"private": private} if private else {}
    return [
        Trait(name, mark, frozenset(riders))
        for (name, riders), mark in zip(found.items(), MARKS, strict=False)
    ]


def _few(riders_by_name: dict[str, set[str]], common_name: str) -> dict[str, set[str]]:
    if len(riders_by_name) <= _MOST_OF_A_KIND:
        return dict(sorted(riders_by_name.items()))
    return {common_name: set().union(*riders_by_name.values())}


def vehicle_notes(instance: Instance, vehicle: Vehicle) -> list[str]:
    """Its resources and its own cost, where it has them."""
    notes = [show_amounts(vehicle.resources)]
    if vehicle.distance_cost is not None:
        unit = instance.units.distance
        notes.append(f"cost {vehicle.distance_cost:g}" + (f"/{unit}" if unit else ""))
    return list(filter(None, notes))
