"""Who takes part in an instance: requests with their stops, and vehicles."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from .errors import InputError
from .support import validation as valid
from .support.validation import EMPTY, Window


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
    due
        A later start of service costs `Economics.lateness_cost`; None is never late.
    """

    location: int
    window: Window = (0.0, None)
    service: float = 0.0
    due: float | None = None

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            location=valid.whole,
            window=valid.window,
            service=valid.non_negative,
            due=valid.optional(valid.non_negative),
        )


@dataclass(frozen=True)
class Request:
    """A party that wants to ride from `pickup` to `dropoff`.

    Parameters
    ----------
    seats
        How many it takes; 0 only if it has `needs`.
    required
        Whether a valid plan must serve it.
    revenue
        What it pays; None is the instance's fare times the direct distance.
    max_ride_time
        Limit from the end of pickup service to the start of drop-off service.
    needs
        What it takes of the vehicle's `resources` while aboard, such as ``{"wheelchair": 1}``.
    group
        Only riders of the same group are aboard together. Those without one form one group.
    private
        Whether it is never aboard with another request.
    arrive_by
        Whether it named no time to leave at, as on a trip to an appointment. It then has no wait.
    known_at
        When a live dispatcher hears of it; None is when its pickup window opens. Solvers ignore it.
    notes
        Text by name, such as ``{"Phone": "555 0100"}``. Only exports show it.
    """

    id: str
    pickup: Stop
    dropoff: Stop
    _: KW_ONLY
    seats: int = 1
    required: bool = False
    revenue: float | None = None
    max_ride_time: float | None = None
    needs: Mapping[str, int] = EMPTY
    group: str | None = None
    private: bool = False
    arrive_by: bool = False
    known_at: float | None = None
    notes: Mapping[str, str] = field(default=EMPTY, repr=False)

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            id=valid.identifier,
            pickup=valid.instance_of(Stop),
            dropoff=valid.instance_of(Stop),
            required=valid.flag,
            revenue=valid.optional(valid.non_negative),
            max_ride_time=valid.optional(valid.non_negative),
            needs=valid.amounts,
            group=valid.optional(valid.identifier),
            private=valid.flag,
            arrive_by=valid.flag,
            known_at=valid.optional(valid.non_negative),
            notes=_notes,
        )
        if self.known_at is not None and self.known_at > self.pickup.earliest:
            expected = f"a time no later than the pickup window opens, at {self.pickup.earliest:g}"
            raise InputError(f"expected {expected}, found {self.known_at:g}", "known_at")
        valid.check_fields(self, seats=valid.whole if self.needs else valid.count)


def _notes(value: Mapping[str, str] | None) -> Mapping[str, str]:
    """In the user's order, which is that of the exports' columns."""
    notes = valid.by_name(valid.text)(value)
    return valid.FrozenDict({name: notes[name] for name in value}) if value else EMPTY


def known_at(request: Request) -> float:
    return request.pickup.earliest if request.known_at is None else request.known_at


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
    resources
        What it has beside seats, such as ``{"wheelchair": 1}``. A name that it lacks counts as 0.
    distance_cost
        Its own cost per unit of distance; None is that of the instance's `economics`.
    """

    id: str
    start: int
    capacity: int
    _: KW_ONLY
    end: int | None = None
    window: Window = (0.0, None)
    max_duration: float | None = None
    fixed_cost: float = 0.0
    resources: Mapping[str, int] = EMPTY
    distance_cost: float | None = None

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
            resources=valid.amounts,
            distance_cost=valid.optional(valid.non_negative),
        )
