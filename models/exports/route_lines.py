"""A plan in the ``Route k :`` form in which results on the classical sets are published."""

import warnings

from ...instances import InputError, Instance
from ...instances.support.display import printable
from ..solution.plan import Solution
from ..solution.reading import fleet_differs, visits_by_node
from ..solution.verdict import Verdict


def format_route_lines(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    if fleet_differs(instance):
        raise InputError(f"this form names no vehicles, and those of {instance.name} differ")
    if solution.timed:
        warnings.warn("a route file holds no times, so it loses those of this plan", stacklevel=1)
    nodes = {visit: node for node, visit in visits_by_node(instance).items()}
    driven = [route for route in solution.routes if route.stops]
    lines = [
        f"Instance name : {printable(instance.name)}",
        f"Vehicles      : {len(driven)}",
        f"Distance      : {verdict.distance:.2f}",
        "Solution",
    ]
    for number, route in enumerate(driven, start=1):
        if unknown := [visit.request for visit in route.stops if visit not in nodes]:
            raise InputError(f"{instance.name} has no request {unknown[0]!r}")
        lines.append(f"Route {number} : {' '.join(str(nodes[visit]) for visit in route.stops)}")
    return "\n".join(lines) + "\n"
