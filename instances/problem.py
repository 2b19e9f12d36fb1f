"""The problem as immutable, validated data."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import matrices
from .clock import SECONDS_PER, parse_clock, show_clock
from .errors import InputError, suggestion
from .matrices import NO_ROAD
from .participants import Request, Vehicle
from .participants import Stop as Stop
from .support import limits
from .support import validation as valid
from .support.display import Figures, ShowsFigures, counted
from .support.validation import EMPTY
from .travel import Floats, Travel, measure, measure_trips

# Spaces, invisible marks, accents, and the signs that people put between words.
_MERE_SPELLING = re.compile(r"[\s\xad\u200b-\u2015\u2060\ufeff\u0300-\u036f_.,'\u2019/-]")
_MOST_LOOK_ALIKES = 3

# The fields of `Economics` that price riders' time, with what each is paid for.
RIDERS_PRICES = {"rider_wait_cost": "waits", "detour_cost": "detours", "lateness_cost": "lateness"}


@dataclass(frozen=True)
class Economics:
    """The prices in objective (1), and those of riders' time.

    Parameters
    ----------
    fare
        f: paid per unit of a request's direct distance.
    distance_cost
        c: the cost per unit of distance driven.
    waiting_cost
        δ: the cost per unit of time that a vehicle on its route stands idle.
    rider_wait_cost
        Per unit of time from the opening of a served rider's pickup window to the pickup.
    detour_cost
        Per unit of time that a served rider is aboard beyond the direct time.
    lateness_cost
        Per unit of time by which a service starts after its stop's `due`.
    """

    fare: float = 0.0
    distance_cost: float = 1.0
    waiting_cost: float = 0.0
    rider_wait_cost: float = 0.0
    detour_cost: float = 0.0
    lateness_cost: float = 0.0

    def __post_init__(self) -> None:
        valid.check_fields(self, **{price.name: valid.non_negative for price in fields(self)})


@dataclass(frozen=True, kw_only=True)
class Units:
    """Labels for messages, plots and exports. Nothing is converted.

    Parameters
    ----------
    clock
        What time 0 stands for, such as ``"2015-06-02 11:00:00"`` or ``"08:00:00"``. Times are then
        shown as clock times, and `time` must be ``"s"``, ``"min"`` or ``"h"``.
    coordinates
        ``"degrees"`` marks the locations beside a matrix as [longitude, latitude].
    """

    distance: str = ""
    time: str = ""
    money: str = ""
    clock: str = ""
    coordinates: str = ""

    def __post_init__(self) -> None:
        valid.check_fields(self, **{label.name: valid.text for label in fields(self)})
        if self.clock:
            valid.checked("time", self.time, valid.one_of(*SECONDS_PER))
            valid.checked("clock", self.clock, parse_clock)
        if self.coordinates:
            valid.checked("coordinates", self.coordinates, valid.one_of("degrees"))

    def show_time(self, time: float) -> str:
        """A moment as people read it: on the clock if there is one, else as a number."""
        if self.clock:
            return show_clock(self.clock, time * SECONDS_PER[self.time])
        return f"{time:.2f}"


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What an import assumed, as far as the instance does not show it. No solver reads it.

    Parameters
    ----------
    defaults
        The prices and the speed that nobody chose, as the values that they got.
    speeds
        How the times in a matrix came about, in words.
    sampled, sampled_from
        How many trips were drawn, and out of how many.
    """

    defaults: Mapping[str, float] = EMPTY
    speeds: str = ""
    sampled: int = 0
    sampled_from: int = 0

    def __post_init__(self) -> None:
        valid.check_fields(self, defaults=valid.by_name(valid.non_negative), speeds=valid.text)
        valid.check_fields(self, sampled=valid.whole, sampled_from=valid.whole)


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(ShowsFigures):
    """A fleet, its requests, and what driving takes and pays.

    Lists are stored as tuples. Derive a variant with `dataclasses.replace`. `locations` may be a
    DataFrame with the columns lon and lat, or x and y.

    `cleaning` gives a time for a group of riders, such as ``{"high-risk": 12}``. It passes after
    a stop of that group whenever the next stop belongs to another, and counts as service.

    `place_names` go with the locations, for exports. One that is empty or absent is no name.

    Examples
    --------
    >>> instance = Instance(
    ...     economics=Economics(fare=2.5),
    ...     locations=[(0, 0), (1, 0), (4, 4)],
    ...     vehicles=[Vehicle("1", start=0, capacity=4)],
    ...     requests=[Request("A", Stop(1, window=(5, 15)), Stop(2))],
    ... )
    >>> instance.revenues
    (12.5,)
    """

    name: str = "instance"
    units: Units = Units()
    economics: Economics = Economics()
    travel: Travel = field(default_factory=Travel.euclidean)
    locations: Sequence[tuple[float, float]] = ()
    vehicles: Sequence[Vehicle]
    requests: Sequence[Request]
    cleaning: Mapping[str, float] = EMPTY
    place_names: Sequence[str] = field(default=(), compare=False)
    provenance: Provenance = field(default=Provenance(), compare=False)
    # Set by `read` to recognise a published file. A variant made with `replace` loses it.
    _file_sha256: str = field(default="", init=False, compare=False)
    # Likewise, to read VROOM's answers, which give a drop-off an id of its own.
    _requests_by_delivery: Mapping[str, str] = field(default=EMPTY, init=False, compare=False)

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            name=valid.identifier,
            units=valid.instance_of(Units),
            economics=valid.instance_of(Economics),
            travel=valid.instance_of(Travel),
        )
        if matrices.is_frame(self.locations):
            valid.check_fields(self, locations=self._points_of_frame)
        valid.check_fields(
            self,
            locations=valid.list_of(_on_earth if self.is_geographic else valid.point),
            vehicles=valid.list_of(valid.instance_of(Vehicle)),
            requests=valid.list_of(valid.instance_of(Request)),
            cleaning=valid.by_name(valid.non_negative),
            place_names=valid.list_of(valid.text),
            provenance=valid.instance_of(Provenance),
        )
        if not self.vehicles:
            raise InputError("expected at least one vehicle, found none", "vehicles")
        limits.check_count(len(self.vehicles), limits.VEHICLES, "vehicles")
        limits.check_count(len(self.requests), limits.REQUESTS, "requests")
        _check_unique_ids(self.vehicles, "vehicles")
        _check_unique_ids(self.requests, "requests")
        self._check_locations()
        self._check_cleaning()
        _warn_of_look_alikes("groups", (r.group for r in self.requests if r.group is not None))
        amounts = [*(v.resources for v in self.vehicles), *(r.needs for r in self.requests)]
        _warn_of_look_alikes("resources", (name for each in amounts for name in each))

    @property
    def is_geographic(self) -> bool:
        """Whether the locations are [longitude, latitude]."""
        return self.travel.metric == "haversine" or self.units.coordinates == "degrees"

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """Distances and driving times between locations; the arguments broadcast.

        Both are infinite where there is no road.
        """
        return measure(self.travel, self._points, origins, destinations)

    @cached_property
    def revenues(self) -> tuple[float, ...]:
        """What each request pays when served."""
        direct, _ = direct_legs(self)
        return tuple(
            self.economics.fare * distance if request.revenue is None else request.revenue
            for request, distance in zip(self.requests, direct.tolist(), strict=True)
        )

    @cached_property
    def distance_costs(self) -> tuple[float, ...]:
        """What each vehicle pays per unit of distance."""
        return tuple(
            self.economics.distance_cost if vehicle.distance_cost is None else vehicle.distance_cost
            for vehicle in self.vehicles
        )

    @cached_property
    def rider_wait_costs(self) -> tuple[float, ...]:
        """What a unit of each request's wait costs."""
        price = self.economics.rider_wait_cost
        return tuple(0.0 if request.arrive_by else price for request in self.requests)

    @cached_property
    def _points(self) -> Floats:
        return np.array(self.locations, dtype=float).reshape(-1, 2)

    def __repr__(self) -> str:
        sizes = counted(len(self.requests), "request"), counted(len(self.vehicles), "vehicle")
        return f"<Instance {self.name!r}: {', '.join(sizes)}>"

    def _figures(self) -> Figures:
        prices, units = self.economics, self.units
        required = sum(request.required for request in self.requests)
        seats = [vehicle.capacity for vehicle in self.vehicles]
        openings = [request.pickup.earliest for request in self.requests]
        per_distance = f"per {units.distance or 'unit of distance'}"
        per_time = f"per {units.time or 'unit of time'}"
        return {
            "name": self.name,
            "requests": f"{len(self.requests):,}, of which {required:,} required",
            "vehicles": f"{len(self.vehicles):,}, with a capacity of {_span(seats, str)}",
            "pickups open": _span(openings, units.show_time),
            "travel": _describe_travel(self.travel),
            "fare": f"{prices.fare:g} {per_distance}",
            "driving cost": f"{prices.distance_cost:g} {per_distance}",
            "idling cost": f"{prices.waiting_cost:g} {per_time}",
            **{
                name.replace("_", " "): f"{price:g} {per_time}"
                for name in RIDERS_PRICES
                if (price := getattr(prices, name))
            },
            "money": units.money,
        }

    def _points_of_frame(self, frame: object) -> list[object]:
        points, are_degrees = matrices.points_of(frame, self.travel._labels, self.travel.metric)
        if are_degrees and self.travel.metric == "matrix":
            object.__setattr__(self, "units", replace(self.units, coordinates="degrees"))
        return points

    def _check_locations(self) -> None:
        known = len(self.locations if self.travel.distance is None else self.travel.distance)
        if self.locations and len(self.locations) != known:
            problem = f"has {len(self.locations)} entries, but the matrices have {known} rows"
            raise InputError(problem, "locations")
        if len(self.place_names) > known:
            problem = f"has {len(self.place_names)} entries, for {counted(known, 'location')}"
            raise InputError(problem, "place_names")
        for where, location in self._locations_in_use():
            if location >= known:
                span = f"locations run from 0 to {known - 1}" if known else "there are no locations"
                raise InputError(f"location {location} is out of range: {span}", where)

    def _check_cleaning(self) -> None:
        groups = {request.group for request in self.requests if request.group is not None}
        for name in self.cleaning:
            if name not in groups:
                hint = suggestion(name, sorted(groups)) if groups else "none has a group at all"
                raise InputError(f"no request has the group {name!r}; {hint}", "cleaning")

    def _locations_in_use(self) -> Iterator[tuple[str, int]]:
        for index, vehicle in enumerate(self.vehicles):
            yield f"vehicles[{index}].start", vehicle.start
            if vehicle.end is not None:
                yield f"vehicles[{index}].end", vehicle.end
        for index, request in enumerate(self.requests):
            yield f"requests[{index}].pickup.location", request.pickup.location
            yield f"requests[{index}].dropoff.location", request.dropoff.location


def direct_legs(
    instance: Instance, requests: Sequence[Request] | None = None
) -> tuple[Floats, Floats]:
    """Distance and driving time from each pickup to its drop-off; see `measure_trips`."""
    requests = instance.requests if requests is None else requests
    return measure_trips(
        instance.travel,
        instance._points,
        [request.pickup.location for request in requests],
        [request.dropoff.location for request in requests],
    )


def place_name(instance: Instance, location: int) -> str:
    return instance.place_names[location] if location < len(instance.place_names) else ""


def note_names(instance: Instance) -> list[str]:
    """Of the notes that any request has, in the order of those who have the most."""
    fullest = sorted((request.notes for request in instance.requests), key=len, reverse=True)
    return list(dict.fromkeys(name for notes in fullest for name in notes))


def without_notes(instance: Instance) -> Instance:
    """For copies that are handed on, as notes tell who the riders are."""
    if not note_names(instance):
        return instance
    return replace(instance, requests=[replace(each, notes=EMPTY) for each in instance.requests])


def has_due_times(instance: Instance) -> bool:
    return any(r.pickup.due is not None or r.dropoff.due is not None for r in instance.requests)


def _span(values: Sequence[float], show: Callable[[float], str]) -> str:
    return " to ".join(map(show, sorted({min(values), max(values)}))) if values else ""


def _describe_travel(travel: Travel) -> str:
    if travel.time is None:
        return f"{travel.metric}, at a speed of {travel.speed:g}"
    matrix = f"a matrix of {counted(len(travel.time), 'location')}"
    missing = int(np.count_nonzero(travel.time == NO_ROAD))
    return f"{matrix}, {counted(missing, 'leg')} without a road" if missing else matrix


def _on_earth(value: object) -> tuple[float, float]:
    longitude, latitude = valid.point(value)
    if abs(longitude) > 180 or abs(latitude) > 90:
        raise valid.unexpected("[longitude, latitude] within 180 and 90 degrees", value)
    return longitude, latitude


def _check_unique_ids(members: Sequence[Vehicle | Request], group: str) -> None:
    first_use: dict[str, int] = {}
    for index, member in enumerate(members):
        first = first_use.setdefault(member.id, index)
        if first != index:
            problem = f"duplicate id {member.id!r}, already used by {group}[{first}]"
            raise InputError(problem, f"{group}[{index}].id")


def _warn_of_look_alikes(things: str, names: Iterable[str]) -> None:
    """Names that differ only in case, spacing, accents or a plural s were likely meant as one."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        letters = _MERE_SPELLING.sub("", unicodedata.normalize("NFKD", name).casefold())
        spellings.setdefault(letters.removesuffix("s"), []).append(name)
    if alike := [" and ".join(map(repr, each)) for each in spellings.values() if len(each) > 1]:
        more = len(alike) - _MOST_LOOK_ALIKES
        shown = "; ".join(alike[:_MOST_LOOK_ALIKES]) + (f"; and {more:,} more" if more > 0 else "")
        warnings.warn(
            f"these count as different {things}: {shown}. If they mean the same, spell them alike",
            stacklevel=1,
        )
