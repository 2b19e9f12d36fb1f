"""The problem as immutable, validated data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from . import validation as valid
from .clock import SECONDS_PER, parse_clock, show_clock
from .errors import InputError
from .travel import Floats, Travel, measure
from .validation import Window


class _Windowed:
    window: Window

    @property
    def earliest(self) -> float:
        return self.window[0]

    @property
    def latest(self) -> float:
        """The window's end; infinite where it has none."""
        return math.inf if self.window[1] is None else self.window[1]


@dataclass(frozen=True)
class Stop(_Windowed):
    """A pickup or a drop-off.

    Parameters
    ----------
    location
        Position in the instance's locations, or row of its matrices.
    window
        Earliest and latest start of service; None is no limit.
    service
        How long the vehicle stays.
    """

    location: int
    window: Window = (0.0, None)
    service: float = 0.0

    def __post_init__(self) -> None:
        valid.check_fields(
            self, location=valid.whole, window=valid.window, service=valid.non_negative
        )


@dataclass(frozen=True)
class Request:
    """A party that wants to ride from `pickup` to `dropoff`.

    Parameters
    ----------
    required
        Whether a valid plan must serve it.
    revenue
        What it pays; None is the instance's fare times the direct distance.
    max_ride_time
        Limit from the end of pickup service to the start of drop-off service.
    """

    id: str
    pickup: Stop
    dropoff: Stop
    _: KW_ONLY
    seats: int = 1
    required: bool = False
    revenue: float | None = None
    max_ride_time: float | None = None

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            id=valid.identifier,
            pickup=valid.instance_of(Stop),
            dropoff=valid.instance_of(Stop),
            seats=valid.count,
            required=valid.flag,
            revenue=valid.optional(valid.non_negative),
            max_ride_time=valid.optional(valid.non_negative),
        )


@dataclass(frozen=True)
class Vehicle(_Windowed):
    """A vehicle. Unused, it costs nothing and does not drive.

    Parameters
    ----------
    start, end
        Locations. With no `end`, the route finishes with its last service.
    window
        Earliest departure and latest finish.
    max_duration
        Limit from departure to finish.
    fixed_cost
        Paid if the vehicle is used.
    """

    id: str
    start: int
    capacity: int
    _: KW_ONLY
    end: int | None = None
    window: Window = (0.0, None)
    max_duration: float | None = None
    fixed_cost: float = 0.0

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            id=valid.identifier,
            start=valid.whole,
            capacity=valid.count,
            end=valid.optional(valid.whole),
            window=valid.window,
            max_duration=valid.optional(valid.non_negative),
            fixed_cost=valid.non_negative,
        )


@dataclass(frozen=True)
class Economics:
    """The prices in objective (1).

    Parameters
    ----------
    fare
        f: paid per unit of a request's direct distance.
    distance_cost
        c: the cost per unit of distance driven.
    waiting_cost
        δ: the cost per unit of time that a vehicle on its route stands idle.
    """

    fare: float = 0.0
    distance_cost: float = 1.0
    waiting_cost: float = 0.0

    def __post_init__(self) -> None:
        price = valid.non_negative
        valid.check_fields(self, fare=price, distance_cost=price, waiting_cost=price)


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
class Instance:
    """A fleet, its requests, and what driving takes and pays.

    Lists are stored as tuples. Derive a variant with `dataclasses.replace`.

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
    locations: Sequence[tuple[float, float]] = field(default=(), repr=False)
    vehicles: Sequence[Vehicle] = field(repr=False)
    requests: Sequence[Request] = field(repr=False)
    # Set by `read` to recognise a published file. A variant made with `replace` loses it.
    _file_sha256: str = field(default="", init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            name=valid.identifier,
            units=valid.instance_of(Units),
            economics=valid.instance_of(Economics),
            travel=valid.instance_of(Travel),
        )
        valid.check_fields(
            self,
            locations=valid.list_of(_on_earth if self.is_geographic else _point),
            vehicles=valid.list_of(valid.instance_of(Vehicle)),
            requests=valid.list_of(valid.instance_of(Request)),
        )
        if not self.vehicles:
            raise InputError("expected at least one vehicle, found none", "vehicles")
        limits.check_count(len(self.vehicles), limits.VEHICLES, "vehicles")
        limits.check_count(len(self.requests), limits.REQUESTS, "requests")
        _check_unique_ids(self.vehicles, "vehicles")
        _check_unique_ids(self.requests, "requests")
        self._check_locations()

    @property
    def is_geographic(self) -> bool:
        """Whether the locations are [longitude, latitude]."""
        return self.travel.metric == "haversine" or self.units.coordinates == "degrees"

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """Distances and driving times between locations; the arguments broadcast."""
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
    def _points(self) -> Floats:
        return np.array(self.locations, dtype=float).reshape(-1, 2)

    def _check_locations(self) -> None:
        known = len(self.locations if self.travel.distance is None else self.travel.distance)
        if self.locations and len(self.locations) != known:
            problem = f"has {len(self.locations)} entries, but the matrices have {known} rows"
            raise InputError(problem, "locations")
        for where, location in self._locations_in_use():
            if location >= known:
                span = f"locations run from 0 to {known - 1}" if known else "there are no locations"
                raise InputError(f"location {location} is out of range: {span}", where)

    def _locations_in_use(self) -> Iterator[tuple[str, int]]:
        for index, vehicle in enumerate(self.vehicles):
            yield f"vehicles[{index}].start", vehicle.start
            if vehicle.end is not None:
                yield f"vehicles[{index}].end", vehicle.end
        for index, request in enumerate(self.requests):
            yield f"requests[{index}].pickup.location", request.pickup.location
            yield f"requests[{index}].dropoff.location", request.dropoff.location


def direct_legs(instance: Instance) -> tuple[Floats, Floats]:
    """Distance and driving time from each pickup to its drop-off."""
    return instance.legs(
        [request.pickup.location for request in instance.requests],
        [request.dropoff.location for request in instance.requests],
    )


def _point(value: object) -> tuple[float, float]:
    x, y = valid.pair(value, "two coordinates")
    return valid.number(x), valid.number(y)


def _on_earth(value: object) -> tuple[float, float]:
    longitude, latitude = _point(value)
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
