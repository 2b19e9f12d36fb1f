"""A rule and its probes: how such small instances are built, and how they are edited."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from string import ascii_uppercase
from typing import Any

import numpy as np

from ...instances import Economics, Instance, Request, Stop, Travel, Vehicle
from ...instances.features import FEATURES
from ...instances.support.validation import EMPTY, Window
from ...instances.travel import Floats
from ...models import Verdict

# Five times the checker's tolerance, and within the next one that a solver might choose.
HAIR = 5e-6
ANY_TIME: Window = (0.0, None)
_Legs = dict[tuple[int, int], float]
Edit = Callable[[Instance], Instance]


@dataclass(frozen=True, eq=False)
class Rule:
    """A constraint of the model, a term of its objective, or a property of its input.

    Attributes
    ----------
    equation
        The paper's number; empty for what the paper lacks.
    probes
        Instances in which this rule decides the optimum, each under the fact that it tests.
        Plain cases come first, as the first to fail is the one shown.
    constraint
        The checker's name for a violation of this very rule, if it has one.
    feature
        Its name in `FEATURES`, if solvers declare whether they support it.
    misreadings
        Edits that give the problem as a solver with a fault in this rule might see it. They tell
        which failures on other rules' probes follow from that fault. The first leaves the rule out.
    leaning
        Likewise, for a fault that no edit expresses: what such a solver wants more of in a plan.
    """

    equation: str
    name: str
    probes: Mapping[str, Instance]
    _: KW_ONLY
    constraint: str = ""
    feature: str = ""
    misreadings: Sequence[Edit] = ()
    leaning: Callable[[Verdict], float] | None = None

    def __str__(self) -> str:
        return f"{self.equation} {self.name}".strip()

    def is_in(self, instance: Instance) -> bool:
        if self.feature:
            return FEATURES[self.feature].is_in(instance)
        return not self.misreadings or self.misreadings[0](instance) != instance


def car(start: int = 0, capacity: int = 4, **fields: Any) -> Vehicle:
    return Vehicle("unnamed", start, capacity, **fields)


def ride(
    origin: int,
    destination: int,
    board: Window = ANY_TIME,
    alight: Window = ANY_TIME,
    service: tuple[float, float] = (0, 0),
    due: tuple[float | None, float | None] = (None, None),
    **fields: Any,
) -> Request:
    pickup, dropoff = map(Stop, (origin, destination), (board, alight), service, due)
    return Request("unnamed", pickup, dropoff, **fields)


def street(
    *parts: Vehicle | Request,
    speed: float = 1.0,
    distances: _Legs | None = None,
    times: _Legs | None = None,
    required: bool = False,
    cleaning: Mapping[str, float] = EMPTY,
    **prices: float,
) -> Instance:
    """Unless stated, there is one car at 0, a fare of 10, and driving takes 1 and costs 1 a unit.

    A place on this straight street is named by its distance from the corner.
    Legs in `distances` or `times` differ from the street's, and the instance then has matrices.
    """
    cars = [part for part in parts if isinstance(part, Vehicle)] or [car()]
    rides = [part for part in parts if isinstance(part, Request)]
    places = np.arange(_places_in_use(cars, rides)[-1] + 1.0)
    geography: dict[str, Any] = {
        "travel": Travel.euclidean(speed),
        "locations": [(place, 0) for place in places.tolist()],
    }
    if distances or times:
        plain = abs(places[:, None] - places)
        tables = plain, plain / speed
        for table, legs in zip(tables, (distances, times), strict=True):
            for leg, length in (legs or {}).items():
                table[leg] = length
        geography = {"travel": Travel.matrix(*tables)}
    instance = Instance(
        economics=Economics(**{"fare": 10, **prices}),
        vehicles=[replace(each, id=str(number)) for number, each in enumerate(cars, start=1)],
        requests=[
            replace(each, id=name, required=required or each.required)
            for name, each in zip(ascii_uppercase, rides, strict=False)
        ],
        cleaning=cleaning,
        **geography,
    )
    return without_spare_places(instance)


def both_ways(here: int, there: int, length: float) -> _Legs:
    return {(here, there): length, (there, here): length}


def every_request(**fields: Any) -> Edit:
    """Sets fields, each to a value or to a function of the request. Likewise the next two."""
    return lambda old: replace(old, requests=[_set(each, fields) for each in old.requests])


def every_vehicle(**fields: Any) -> Edit:
    return lambda old: replace(old, vehicles=[_set(each, fields) for each in old.vehicles])


def every_stop(**fields: Any) -> Edit:
    return every_request(
        pickup=lambda request: _set(request.pickup, fields),
        dropoff=lambda request: _set(request.dropoff, fields),
    )


def _set(part: Any, fields: dict[str, Any]) -> Any:
    return replace(part, **{k: new(part) if callable(new) else new for k, new in fields.items()})


def with_requests(instance: Instance, requests: Sequence[Request]) -> Instance:
    """The cleaning after a group goes with its last rider."""
    groups = {request.group for request in requests}
    cleaning = {group: time for group, time in instance.cleaning.items() if group in groups}
    return replace(instance, requests=requests, cleaning=cleaning)


def price_times(price: str, factor: float) -> Edit:
    scaled = {price: lambda economics: factor * getattr(economics, price)}
    return lambda old: replace(old, economics=_set(old.economics, scaled))


def both_tables(change: Callable[[Floats], Floats]) -> Edit:
    """Changes the matrices of an instance that has them."""

    def edit(old: Instance) -> Instance:
        if old.travel.metric != "matrix":
            return old
        return replace(old, travel=Travel.matrix(*map(change, tables(old))))

    return edit


def tables(instance: Instance) -> tuple[Floats, Floats]:
    """Distances and times between all locations, as copies."""
    matrix = instance.travel.distance
    places = np.arange(len(instance.locations if matrix is None else matrix))
    return instance.legs(places[:, None], places)


def _places_in_use(vehicles: Sequence[Vehicle], requests: Sequence[Request]) -> list[int]:
    places = [place for each in vehicles for place in (each.start, each.end) if place is not None]
    places += [stop.location for each in requests for stop in (each.pickup, each.dropoff)]
    return sorted(set(places))


def without_spare_places(instance: Instance) -> Instance:
    used = _places_in_use(instance.vehicles, instance.requests)
    number = {place: index for index, place in enumerate(used)}.get
    instance = every_stop(location=lambda stop: number(stop.location))(instance)
    instance = every_vehicle(start=lambda v: number(v.start), end=lambda v: number(v.end))(instance)
    travel = instance.travel
    if travel.metric == "matrix":
        travel = Travel.matrix(*(table[used][:, used] for table in tables(instance)))
    kept = [point for place, point in enumerate(instance.locations) if place in used]
    return replace(instance, travel=travel, locations=kept)
