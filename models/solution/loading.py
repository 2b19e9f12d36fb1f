"""The checker's rules on who and what may be aboard together, beside seats."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...instances import Request, Vehicle
from .plan import PICKUP, Visit
from .verdict import Violation


def loading_violations(
    vehicle: Vehicle, visits: Sequence[Visit], riders: Sequence[Request]
) -> Iterator[Violation]:
    """Resources, groups and private rides. Each names the rider whose boarding causes it."""
    aboard: dict[str, Request] = {}
    in_use: Counter[str] = Counter()
    for visit, rider in zip(visits, riders, strict=True):
        if visit.action != PICKUP:
            if aboard.pop(rider.id, None) and rider.needs:
                in_use.subtract(rider.needs)
        elif rider.id not in aboard:
            in_use.update(rider.needs)
            yield from _shortages(vehicle, rider, in_use)
            yield from _incompatibilities(vehicle, rider, list(aboard.values()))
            aboard[rider.id] = rider


def _shortages(vehicle: Vehicle, rider: Request, in_use: Counter[str]) -> Iterator[Violation]:
    for name in rider.needs:
        needed, held = in_use[name], vehicle.resources.get(name, 0)
        if needed > held:
            fault = (
                f"vehicle {vehicle.id} needs {needed} of {name!r} with rider {rider.id} aboard, "
                f"and has {held or 'none'}"
            )
            yield Violation("resource", vehicle.id, rider.id, needed - held, fault)


def _incompatibilities(
    vehicle: Vehicle, rider: Request, aboard: list[Request]
) -> Iterator[Violation]:
    if strangers := [other for other in aboard if other.group != rider.group]:
        fault = f"{_in_group(rider)} joins {_in_group(strangers[0])} in vehicle {vehicle.id}"
        yield Violation("group", vehicle.id, rider.id, len(strangers), fault)
    if disturbed := [other for other in aboard if other.private or rider.private]:
        fault = f"{_if_private(rider)} joins {_if_private(disturbed[0])} in vehicle {vehicle.id}"
        yield Violation("private", vehicle.id, rider.id, len(disturbed), fault)


def _in_group(rider: Request) -> str:
    return f"rider {rider.id} of " + (
        "no group" if rider.group is None else f"group {rider.group!r}"
    )


def _if_private(rider: Request) -> str:
    return f"{'private ' if rider.private else ''}rider {rider.id}"
