"""Reading solutions: ridebench's JSON, VROOM's answers, and published route files."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...instances import InputError, Instance, Vehicle
from ...instances.formats.json_documents import check_format, members, parse_json
from ...instances.formats.text_lines import filled_lines, on_line
from ...instances.formats.vroom_records import vroom_id
from ...instances.support import validation as valid
from ...instances.support.decoding import is_json
from ...instances.support.files import PathLike, read_text, reading
from .plan import DROPOFF, PICKUP, Drive, Route, Solution, Visit, as_place
from .verdict import FURTHER_COSTS

FORMAT = 1

# What `write_solution` adds to the routes. Reading ignores it: the checker works it out afresh.
_REPORTED = (
    *("format", "instance", "solver", "status", "profit", "bound", "distance", "waiting"),
    *("service", "seconds", "method", "message", "unserved"),
    *FURTHER_COSTS,
)
_DRIVE_KEYS = ("from", "to", "leave", "arrive")
_VROOM_STEPS = ("start", "pickup", "delivery", "end")
_ROUTE_LINE = re.compile(r"\s*route(?![a-z])\s*+#?([^:]*):(.*)", re.IGNORECASE)
_BROKEN_ROUTE_LINE = re.compile(r"\s*route\s*(#|\d)", re.IGNORECASE)
_OF_VEHICLES = re.compile(r"vehicle|depot|driver|truck|(van|car|bus)\b", re.IGNORECASE)
_FLEET_SIZE = re.compile(r"\w+(s|[ _]count)\b\D*\d+\D*", re.IGNORECASE)
_NAME_THE_VEHICLE = "the vehicles differ; write 'Route k : ...' with k the vehicle's id or number"


def read_solution(path: PathLike, instance: Instance) -> Solution:
    """Read a plan for `instance`.

    The file is ridebench's JSON, VROOM's answer, or a published route file: lines of
    ``Route k : node node ...`` for vehicle k, or JSON whose ``routes`` are lists of node numbers.

    Raises
    ------
    InputError
        If the file is malformed or names a vehicle or request that the instance lacks.
    """
    with reading(path):
        text = read_text(path)
        if not is_json(text):
            return _from_route_lines(text, instance)
        document = parse_json(text)
        if isinstance(_first_route(document), list):
            return _from_node_lists(document, instance)
        if _is_vroom_answer(document):
            solution = _from_vroom_answer(document, instance)
        else:
            solution = solution_from_document(document)
        _check_ids(solution, instance)
        return solution


def solution_from_document(document: object) -> Solution:
    check_format(document, FORMAT)
    if isinstance(document, dict) and document.keys() & {"requests", "shipments"}:
        raise InputError("this is an instance, where a solution was expected")
    given = members(document, ["routes"], ["timed", "replanned", *_REPORTED])
    route = partial(_route, timed=valid.checked("timed", given.get("timed", False), valid.flag))
    routes = valid.checked("routes", given["routes"], valid.list_of(route))
    return Solution(routes, replanned=given.get("replanned", False))


def plan_document(solution: Solution) -> dict[str, object]:
    """The least that a solution file holds."""
    routes = [
        {"vehicle": each.vehicle, "stops": stop_documents(each), **drive_documents(each.drives)}
        for each in solution.routes
    ]
    return {"format": FORMAT, **flags_of(solution), "routes": routes}


def flags_of(solution: Solution) -> dict[str, bool]:
    """The members of its file that say what kind of plan it is."""
    return {flag: True for flag in ("timed", "replanned") if getattr(solution, flag)}


def stop_documents(route: Route) -> list[dict[str, Any]]:
    stops = [dict(vars(stop)) for stop in route.stops]
    for stop, start in zip(stops, route.starts or (), strict=False):
        stop["start"] = start
    return stops


def drive_documents(drives: Sequence[Drive] | None) -> dict[str, Any]:
    """As a member of a route's object, or as nothing."""
    if drives is None:
        return {}
    return {"drives": [dict(zip(_DRIVE_KEYS, vars(each).values(), strict=True)) for each in drives]}


def _drive(value: object) -> Drive:
    drive = members(value, [*_DRIVE_KEYS], [])
    ends = [valid.checked(key, drive[key], as_place) for key in ("from", "to")]
    return Drive(ends[0], ends[1], drive["leave"], drive["arrive"])


def _route(value: object, timed: bool) -> Route:
    route = members(value, ["vehicle", "stops"], ["drives"])
    visits = valid.checked("stops", route["stops"], valid.list_of(_visit))
    starts = valid.checked("stops", route["stops"], valid.list_of(_start)) if timed else None
    drives = valid.checked("drives", route.get("drives"), valid.optional(valid.list_of(_drive)))
    return Route(route["vehicle"], visits, starts, drives if timed else None)


def _visit(value: object) -> Visit:
    stop = members(value, ["request", "action"], ["start", "clock", "load", "lateness"])
    return Visit(stop["request"], stop["action"])


def _start(stop: Any) -> float:
    if stop.get("start") is None:
        raise InputError("has no 'start', which every stop of a timed plan needs")
    return valid.checked("start", stop["start"], valid.number)


def _check_ids(solution: Solution, instance: Instance) -> None:
    vehicles = {vehicle.id for vehicle in instance.vehicles}
    requests = {request.id for request in instance.requests}
    for index, route in enumerate(solution.routes):
        if route.vehicle not in vehicles:
            problem = f"{instance.name} has no vehicle {route.vehicle!r}"
            raise InputError(problem, f"routes[{index}].vehicle")
        for position, stop in enumerate(route.stops):
            if stop.request not in requests:
                problem = f"{instance.name} has no request {stop.request!r}"
                raise InputError(problem, f"routes[{index}].stops[{position}].request")


def _first_route(document: object) -> object:
    routes = document.get("routes") if isinstance(document, dict) else None
    return routes[0] if isinstance(routes, list) and routes else None


def _is_vroom_answer(document: object) -> bool:
    route = _first_route(document)
    has_steps = isinstance(route, dict) and "steps" in route and "stops" not in route
    return has_steps or (isinstance(document, dict) and "code" in document)


def _from_vroom_answer(document: dict[str, Any], instance: Instance) -> Solution:
    """Only the order of the steps is read; the checker works out the rest."""
    if valid.checked("code", document.get("code", 0), valid.whole):
        raise InputError(f"VROOM found no plan: {str(document.get('error'))[:200]}")
    dropoffs = {request.id: request.dropoff.location for request in instance.requests}

    def route(value: object) -> Route:
        given = valid.instance_of(dict)(value)
        aboard: dict[str, int | None] = {}

        def visit(value: object) -> Visit | None:
            step = valid.instance_of(dict)(value)
            kind = valid.checked("type", step.get("type"), valid.one_of(*_VROOM_STEPS))
            if kind in ("start", "end"):
                return None
            id_ = valid.checked("id", step.get("id", step.get("job")), vroom_id)
            if kind == "pickup":
                aboard[id_] = dropoffs.get(id_)
                return Visit(id_, PICKUP)
            request = _delivered(id_, step.get("location_index"), aboard, instance)
            aboard.pop(request, None)
            return Visit(request, DROPOFF)

        vehicle = valid.checked("vehicle", given.get("vehicle"), vroom_id)
        visits = valid.checked("steps", given.get("steps"), valid.list_of(visit))
        return Route(vehicle, list(filter(None, visits)))

    return Solution(valid.checked("routes", document.get("routes"), valid.list_of(route)))


def _delivered(
    delivery: str, location: object, aboard: Mapping[str, int | None], instance: Instance
) -> str:
    """The request of VROOM's delivery. A converted instance has lost their ids, but not places."""
    if known := instance._requests_by_delivery:
        if delivery not in known:
            raise InputError(f"{instance.name} has no delivery {delivery}", "id")
        return known[delivery]
    bound_here = [request for request, dropoff in aboard.items() if dropoff == location]
    if len(bound_here) != 1:
        raise InputError(
            f"delivery {delivery} fits {len(bound_here)} of the riders aboard by its location; "
            "check this plan against VROOM's own input file, which has the deliveries' ids"
        )
    return bound_here[0]


def visits_by_node(instance: Instance) -> dict[int, Visit]:
    """In a classical instance a node number is a location, and each stop has its own."""
    visits = {
        stop.location: Visit(request.id, action)
        for request in instance.requests
        for stop, action in ((request.pickup, PICKUP), (request.dropoff, DROPOFF))
    }
    if len(visits) < 2 * len(instance.requests):
        raise InputError(f"node numbers are ambiguous, as stops of {instance.name} share locations")
    return visits


def _from_node_lists(document: dict[str, Any], instance: Instance) -> Solution:
    routes = valid.checked("routes", document["routes"], valid.list_of(valid.list_of(valid.whole)))
    for key, value in document.items():
        if _OF_VEHICLES.search(key) and isinstance(value, list | dict) and fleet_differs(instance):
            raise InputError(f"is not read, and {_NAME_THE_VEHICLE}", key)
    numbers = [str(number) for number in range(1, len(routes) + 1)]
    return _from_nodes(numbers, _in_turn(len(routes), instance), routes, instance)


def _from_route_lines(text: str, instance: Instance) -> Solution:
    labels, routes = [], []
    ids, is_mixed = {vehicle.id for vehicle in instance.vehicles}, fleet_differs(instance)
    for line in filled_lines(text):
        with on_line(line):
            match = _ROUTE_LINE.fullmatch(line.text)
            label, words = (match[1].strip(), match[2].split()) if match else ("", [])
            are_nodes = all(map(_is_number, words))
            # Unlike a header such as "Route length: 12".
            is_like_a_route = are_nodes and len(words) > 1
            if label.isdecimal() or label in ids:
                if not are_nodes:
                    raise valid.unexpected("node numbers", " ".join(words))
                labels.append(label)
                routes.append([int(word) for word in words])
            elif _BROKEN_ROUTE_LINE.match(line.text):
                raise InputError("expected a line such as 'Route 1 : 5 3 7'")
            elif is_mixed and (is_like_a_route or _assigns_vehicles(line.text)):
                raise InputError(f"this line is not read, and {_NAME_THE_VEHICLE}")
            elif is_like_a_route:
                problem = f"{label[:50]!r} is no vehicle's id or number"
                warnings.warn(f"line {line.number} is not read: {problem}", stacklevel=1)
    if not routes and "solution" not in text.lower().split()[-1:]:
        raise InputError("not a solution: expected JSON, or lines such as 'Route 1 : 5 3 7'")
    try:
        vehicles = _vehicles_named(labels, instance)
    except InputError:
        if is_mixed:
            raise
        vehicles = _in_turn(len(routes), instance)
    return _from_nodes(labels, vehicles, routes, instance)


def _is_number(word: str) -> bool:
    return word.isdecimal() and len(word) < 10


def _assigns_vehicles(line: str) -> bool:
    return bool(_OF_VEHICLES.match(line.strip())) and not _FLEET_SIZE.fullmatch(line.strip())


def fleet_differs(instance: Instance) -> bool:
    """Otherwise it does not matter which vehicle drives which route."""
    return len({replace(vehicle, id="any") for vehicle in instance.vehicles}) > 1


def _vehicles_named(labels: Sequence[str], instance: Instance) -> list[str]:
    """Labels are ids, or else positions in the fleet: from 1, or from 0 if there is a route 0."""
    fleet = [vehicle.id for vehicle in instance.vehicles]
    named = {id_: id_ for id_ in fleet}
    labels = [str(int(k)) if _is_number(k) and k not in named else k for k in labels]
    if not named.keys() >= set(labels) and all(map(_is_number, labels)):
        named = {str(k): id_ for k, id_ in enumerate(fleet, start=0 if "0" in labels else 1)}
    for label, uses in Counter(labels).items():
        if label not in named or uses > 1:
            problem = "appears twice" if uses > 1 else "names no vehicle of the instance"
            raise InputError(f"{problem}, and {_NAME_THE_VEHICLE}", f"route {label[:50]}".strip())
    return [named[label] for label in labels]


def _in_turn(routes: int, instance: Instance) -> list[str]:
    """A route too many is for the checker to report."""
    fleet = [vehicle.id for vehicle in instance.vehicles[:routes]]
    return fleet + [str(number) for number in range(len(fleet) + 1, routes + 1)]


def _from_nodes(
    labels: Sequence[str], ids: Sequence[str], routes: Sequence[Sequence[int]], instance: Instance
) -> Solution:
    visits = visits_by_node(instance)
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicles}
    depots = {place for vehicle in instance.vehicles for place in (vehicle.start, vehicle.end)}
    plan = []
    for label, id_, nodes in zip(labels, ids, routes, strict=True):
        vehicle = fleet.get(id_)
        stops = [position for position, node in enumerate(nodes) if node in visits]
        for position, node in enumerate(nodes):
            if node in visits:
                continue
            if node not in depots:
                raise InputError(f"{instance.name} has no stop {node}", f"route {label}")
            if stops and stops[0] < position < stops[-1]:
                problem = f"visits the depot {node} on its way, which a plan cannot express"
                raise InputError(problem, f"route {label}")
            if vehicle and stops and node != (own := _depot_of(vehicle, position < stops[0])):
                problem = f"has the depot {node}, but that of its vehicle {id_} is {own}"
                raise InputError(problem, f"route {label}")
        plan.append(Route(id_, [visits[nodes[position]] for position in stops]))
    return Solution(plan)


def _depot_of(vehicle: Vehicle, is_start: bool) -> int:
    return vehicle.start if is_start or vehicle.end is None else vehicle.end
