"""A plan as GeoJSON (RFC 7946): a line per route and a point per stop."""

from collections.abc import Iterator
from typing import Any

from ....instances import InputError, Instance, Vehicle
from ....instances.json_documents import format_json
from ..solution import DROPOFF, PICKUP, Solution
from ..verdict import TimedRoute, Verdict

_Feature = dict[str, Any]


def format_geojson(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    if not (instance.is_geographic and instance.locations):
        raise InputError(f"GeoJSON needs longitudes and latitudes, and {instance.name} has none")
    if len(verdict.routes) < sum(bool(route.stops) for route in solution.routes):
        raise InputError(f"a route names a vehicle or a rider that {instance.name} lacks")
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    features = [
        feature
        for route in verdict.routes
        for feature in _route_features(instance, vehicles[route.vehicle], route)
    ]
    visited = {stop.request for route in verdict.routes for stop in route.stops}
    features += [
        _point(instance, stop.location, kind="unserved", request=request.id, action=action)
        for request in instance.requests
        if request.id not in visited
        for stop, action in ((request.pickup, PICKUP), (request.dropoff, DROPOFF))
    ]
    return format_json({"type": "FeatureCollection", "features": features}) + "\n"


def _route_features(instance: Instance, vehicle: Vehicle, route: TimedRoute) -> Iterator[_Feature]:
    def moment(time: float) -> str | float:
        return instance.units.show_time(time) if instance.units.clock else round(time, 6)

    path = [vehicle.start, *(stop.location for stop in route.stops), vehicle.end]
    yield _feature(
        "LineString",
        [instance.locations[place] for place in path if place is not None],
        kind="route",
        vehicle=vehicle.id,
        departure=moment(route.departure),
        finish=moment(route.finish),
        distance=route.distance,
    )
    for number, stop in enumerate(route.stops, start=1):
        yield _point(
            instance,
            stop.location,
            kind="stop",
            vehicle=vehicle.id,
            stop=number,
            request=stop.request,
            action=stop.action,
            start=moment(stop.start),
            load=stop.load,
        )


def _point(instance: Instance, location: int, **properties: object) -> _Feature:
    return _feature("Point", instance.locations[location], **properties)


def _feature(shape: str, coordinates: object, **properties: object) -> _Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
