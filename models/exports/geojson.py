"""A plan as GeoJSON (RFC 7946): a line per route and a point per stop."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...instances import InputError, Instance, Request, Vehicle
from ...instances.formats.json_documents import format_json
from ...instances.problem import place_name
from ...instances.roads.drawing import credit
from ...instances.travel import Floats
from ..solution.plan import DROPOFF, PICKUP, Solution
from ..solution.route_legs import Leg, leg_lines, route_legs, stop_of
from ..solution.verdict import TimedRoute, Verdict
from .tables import check_ids

_Feature = dict[str, Any]


def format_geojson(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    if not (instance.is_geographic and instance.locations):
        raise InputError(f"GeoJSON needs longitudes and latitudes, and {instance.name} has none")
    check_ids(instance, solution, verdict)
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    all_legs = route_legs(instance, verdict.routes)
    shows_people = any(request.needs for request in instance.requests)
    features = []
    for route, legs, lines in zip(
        verdict.routes, all_legs, leg_lines(instance, all_legs), strict=True
    ):
        features.append(_line(instance, vehicles[route.vehicle], route, legs, lines))
        features += _stops(instance, route, requests, shows_people)
    visited = {stop.request for route in verdict.routes for stop in route.stops}
    features += [
        _point(
            instance,
            stop.location,
            kind="unserved",
            request=each.id,
            action=action,
            **_traits(each),
        )
        for each in instance.requests
        if each.id not in visited
        for stop, action in ((each.pickup, PICKUP), (each.dropoff, DROPOFF))
    ]
    collection = {"type": "FeatureCollection", **_those_set(attribution=credit(instance))}
    return format_json(collection | {"features": features}) + "\n"


def _line(
    instance: Instance, vehicle: Vehicle, route: TimedRoute, legs: list[Leg], lines: list[Floats]
) -> _Feature:
    return _feature(
        "LineString",
        [lines[0][0].tolist(), *(point for line in lines for point in line[1:].tolist())],
        kind="route",
        vehicle=vehicle.id,
        departure=_moment(instance, route.departure),
        finish=_moment(instance, route.finish),
        distance=route.distance,
        **({} if vehicle.distance_cost is None else {"distance_cost": vehicle.distance_cost}),
        **_those_set(
            resources=dict(vehicle.resources),
            legs_without_road=sum(not leg.has_road for leg in legs),
            # Here too, as map programs keep only the features.
            attribution=credit(instance),
        ),
    )


def _stops(
    instance: Instance, route: TimedRoute, requests: Mapping[str, Request], shows_people: bool
) -> Iterator[_Feature]:
    for number, stop in enumerate(route.stops, start=1):
        due = stop_of(stop, requests[stop.request]).due
        yield _point(
            instance,
            stop.location,
            kind="stop",
            vehicle=route.vehicle,
            stop=number,
            request=stop.request,
            action=stop.action,
            start=_moment(instance, stop.start),
            load=stop.load,
            **({"people": stop.people} if shows_people else {}),
            **_traits(requests[stop.request]),
            **_those_set(cleaning=stop.cleaning),
            **({} if due is None else {"due": _moment(instance, due), "lateness": stop.lateness}),
        )


def _traits(request: Request) -> dict[str, object]:
    needs, notes = dict(request.needs), dict(request.notes)
    return _those_set(needs=needs, group=request.group, private=request.private, notes=notes)


def _those_set(**properties: object) -> dict[str, object]:
    return {name: value for name, value in properties.items() if value}


def _moment(instance: Instance, time: float) -> str | float:
    return instance.units.show_time(time) if instance.units.clock else round(time, 6)


def _point(instance: Instance, location: int, **properties: object) -> _Feature:
    properties |= _those_set(place=place_name(instance, location))
    return _feature("Point", instance.locations[location], **properties)


def _feature(shape: str, coordinates: object, **properties: object) -> _Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
