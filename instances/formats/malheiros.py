"""Reader for the heterogeneous dial-a-ride files of Malheiros et al. (2021).

They have the four kinds of place of Parragh (2011). A rider takes exactly the kind that the file
asks for and never a better one, so a plan that is valid here is valid under either reading.
"""

from typing import NamedTuple

from ..errors import InputError
from ..problem import Instance, Request, Stop, Vehicle
from ..support import limits
from ..support import validation as valid
from .text_lines import Line, node_number, numbers_in, on_line, vehicle_ids

_PLACES = "staff_seat patient_seat stretcher wheelchair"
# The one that counts as seats; the others are resources.
_SEAT = "patient_seat"


class _Node(NamedTuple):
    line: Line
    point: tuple[float, float]
    stop: Stop
    max_ride_time: float
    demand: list[float]


def parse_malheiros(lines: list[Line], name: str) -> Instance:
    with on_line(lines[0]):
        vehicles, requests = numbers_in(lines[0], "vehicles requests")
        ids, n = vehicle_ids(vehicles), valid.checked("requests", requests, valid.whole)
        limits.check_count(n, limits.REQUESTS, "requests")
        if len(lines) - 1 != (expected := len(ids) + 2 * n + 2):
            raise InputError(
                f"{len(ids)} vehicles, {2 * n} stops and two depots take {expected} more lines, "
                f"but {len(lines) - 1} follow"
            )
    nodes = [_node(line, index) for index, line in enumerate(lines[1 + len(ids) :])]
    depot, end = nodes[0], nodes[-1]
    with on_line(end.line):
        window = valid.window((depot.stop.earliest, end.stop.latest))
    if end.point == depot.point:
        del nodes[-1]
    finish = 0 if end.point == depot.point else end.stop.location
    return Instance(
        name=name,
        locations=[node.point for node in nodes],
        vehicles=[_vehicle(*each, finish, window) for each in zip(ids, lines[1:], strict=False)],
        requests=[_request(nodes[number], nodes[n + number]) for number in range(1, n + 1)],
    )


def _node(line: Line, index: int) -> _Node:
    with on_line(line):
        number, x, y, service, max_ride_time, *demand, earliest, latest = numbers_in(
            line, f"id x y service max_ride_time {_PLACES} earliest latest"
        )
        stop = Stop(node_number(number, index), (earliest, latest), service)
        return _Node(line, (x, y), stop, max_ride_time, demand)


def _vehicle(id_: str, line: Line, end: int, window: valid.Window) -> Vehicle:
    with on_line(line):
        max_duration, *capacities = numbers_in(line, f"max_duration {_PLACES}")
        seats, resources = _seats_and_others(capacities)
        return Vehicle(
            id_,
            start=0,
            capacity=valid.checked(_SEAT, seats, valid.count),
            end=end,
            window=window,
            max_duration=max_duration or None,
            resources=resources,
        )


def _request(pickup: _Node, dropoff: _Node) -> Request:
    with on_line(pickup.line):
        if dropoff.demand != [-amount for amount in pickup.demand]:
            raise InputError(f"it does not pair up with node {dropoff.stop.location}")
        seats, needs = _seats_and_others(pickup.demand)
        return Request(
            str(pickup.stop.location),
            pickup.stop,
            dropoff.stop,
            seats=seats,
            required=True,
            max_ride_time=pickup.max_ride_time or dropoff.max_ride_time or None,
            needs=needs,
        )


def _seats_and_others(amounts: list[float]) -> tuple[int, dict[str, int]]:
    places = {
        place: valid.checked(place, amount, valid.whole)
        for place, amount in zip(_PLACES.split(), amounts, strict=True)
    }
    return places.pop(_SEAT), places
