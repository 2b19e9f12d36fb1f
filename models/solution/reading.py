"""Reading solutions: ridebench's JSON, and the published route files."""

import re
from collections.abc import Sequence

from ...instances import InputError, Instance
from ...instances.formats.json_documents import check_format, members, parse_json
from ...instances.support import validation as valid
from ...instances.support.decoding import is_json
from ...instances.support.files import PathLike, read_text, reading
from .plan import DROPOFF, PICKUP, Route, Solution, Visit

FORMAT = 1

# What `write_solution` adds to the routes. Reading ignores it: the checker works it out afresh.
_REPORTED = (
    *("format", "instance", "solver", "status", "profit", "bound", "distance", "waiting"),
    *("service", "seconds", "method", "message", "unserved"),
)
_ROUTE_LINE = re.compile(r"\s*route\s*#?\d+\s*:(.*)", re.IGNORECASE)
_BROKEN_ROUTE_LINE = re.compile(r"\s*route\s*#?\d", re.IGNORECASE)


def read_solution(path: PathLike, instance: Instance) -> Solution:
    """Read a plan for `instance`.

    The file is ridebench's JSON, or a published route file for a classical instance: lines of
    ``Route k : node node ...``, or JSON whose ``routes`` are lists of node numbers.

    Raises
    ------
    InputError
        If the file is malformed or names a vehicle or request that the instance lacks.
    """
    with reading(path):
        text = read_text(path)
        if not is_json(text):
            return _from_node_numbers(_route_lines(text), instance)
        document = parse_json(text)
        if _is_published_json(document):
            routes = valid.list_of(valid.list_of(valid.whole))
            return _from_node_numbers(valid.checked("routes", document["routes"], routes), instance)
        solution = solution_from_document(document)
        _check_ids(solution, instance)
        return solution


def solution_from_document(document: object) -> Solution:
    check_format(document, FORMAT)
    if isinstance(document, dict) and "requests" in document:
        raise InputError("this is an instance, where a solution was expected")
    routes = members(document, ["routes"], _REPORTED)["routes"]
    return Solution(valid.checked("routes", routes, valid.list_of(_route)))


def plan_document(solution: Solution) -> dict[str, object]:
    """The least that a solution file holds."""
    routes = [
        {"vehicle": route.vehicle, "stops": [dict(vars(stop)) for stop in route.stops]}
        for route in solution.routes
    ]
    return {"format": FORMAT, "routes": routes}


def _route(value: object) -> Route:
    route = members(value, ["vehicle", "stops"], [])
    return Route(route["vehicle"], valid.checked("stops", route["stops"], valid.list_of(_visit)))


def _visit(value: object) -> Visit:
    stop = members(value, ["request", "action"], ["start", "clock", "load"])
    return Visit(stop["request"], stop["action"])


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


def _is_published_json(document: object) -> bool:
    routes = document.get("routes") if isinstance(document, dict) else None
    return isinstance(routes, list) and bool(routes) and isinstance(routes[0], list)


def _route_lines(text: str) -> list[list[int]]:
    routes = []
    for number, line in enumerate(text.splitlines(), start=1):
        if match := _ROUTE_LINE.fullmatch(line):
            words = match[1].split()
            if not all(word.isdecimal() and len(word) < 10 for word in words):
                problem = valid.unexpected("node numbers", match[1].strip()).problem
                raise InputError(problem, f"line {number}")
            routes.append([int(word) for word in words])
        elif _BROKEN_ROUTE_LINE.match(line):
            raise InputError("expected a line such as 'Route 1 : 5 3 7'", f"line {number}")
    if not routes and "solution" not in text.lower().split()[-1:]:
        raise InputError("not a solution: expected JSON, or lines such as 'Route 1 : 5 3 7'")
    return routes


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


def _from_node_numbers(routes: Sequence[Sequence[int]], instance: Instance) -> Solution:
    visits = visits_by_node(instance)
    depots = {place for vehicle in instance.vehicles for place in (vehicle.start, vehicle.end)}
    fleet = [vehicle.id for vehicle in instance.vehicles]
    plan = []
    for index, nodes in enumerate(routes):
        if unknown := [node for node in nodes if node not in visits and node not in depots]:
            raise InputError(f"{instance.name} has no stop {unknown[0]}", f"route {index + 1}")
        # A route too many is for the checker to report.
        vehicle = fleet[index] if index < len(fleet) else str(index + 1)
        plan.append(Route(vehicle, [visits[node] for node in nodes if node in visits]))
    return Solution(plan)
