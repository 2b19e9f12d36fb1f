"""The instance as kernels see it.

With n riders, node r is rider r's pickup and node n + r the drop-off. The starts and ends of the
vehicle types follow. A type is a group of vehicles that differ only in their ids.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..jit.arrays import Amounts, Floats, Indices, Records, record_type
from ..jit.decorators import inline_kernel

NODE = record_type(
    earliest=np.float64,
    latest=np.float64,
    service=np.float64,
    # Seats taken: negative at a drop-off.
    load=np.int64,
    # Equal for the stops of riders who may be aboard together.
    compatibility=np.int32,
    # The node's row in `Problem.legs`.
    place=np.int32,
    x=np.float64,
    y=np.float64,
    z=np.float64,
)
RIDER = record_type(
    revenue=np.float64,
    # From the start of pickup service, so it includes that service. Infinite without a limit.
    max_ride=np.float64,
    # The time that passes between one of its stops and a stop of another group.
    cleaning=np.float64,
    # The price of a unit of wait, the time from which that counts, and the least time from the
    # start of pickup service to that of drop-off service without a detour.
    wait_cost=np.float64,
    asked=np.float64,
    direct_ride=np.float64,
    # Infinite where lateness costs nothing.
    pickup_due=np.float64,
    dropoff_due=np.float64,
    # All its needs lie in the columns from the first up to, and without, the last.
    first_need=np.int64,
    last_need=np.int64,
    group=np.int32,
    required=np.bool_,
    has_wait=np.bool_,
)
VEHICLE_TYPE = record_type(
    start=np.int64,
    end=np.int64,
    capacity=np.int64,
    vehicles=np.int64,
    max_duration=np.float64,
    fixed_cost=np.float64,
    distance_cost=np.float64,
)

# The place where open routes end, at no distance from any other.
ANYWHERE = 0


class Problem(NamedTuple):
    nodes: Records
    riders: Records
    vehicle_types: Records
    # [node, resource]: what a stop takes, negative at a drop-off. [type, resource]: what there is.
    needs: Amounts
    resources: Amounts
    # [from place, to place] holds what `leg` gives. It is empty where places are so many that
    # computing a leg is quicker than fetching it from memory.
    legs: Floats
    # Of the sphere that the nodes lie on; 0 in the plane.
    radius: float
    time_per_distance: float
    # That of a middling vehicle, for guesses and scales. A route pays that of its type.
    distance_cost: float
    waiting_cost: float
    detour_cost: float
    lateness_cost: float
    # Whether riders' waits, detours or lateness cost anything.
    prices_time: bool
    has_ride_limits: bool
    # Whether more than seats decides who may be aboard.
    has_loading_constraints: bool
    has_cleaning: bool


class Numbered(Protocol):
    """Whatever numbers its nodes as a `Problem` does."""

    @property
    def riders(self) -> Records: ...


@inline_kernel
def is_pickup(problem: Numbered, node: int) -> bool:
    return node < len(problem.riders)


@inline_kernel
def is_dropoff(problem: Numbered, node: int) -> bool:
    return (len(problem.riders) <= node) & (node < 2 * len(problem.riders))


@inline_kernel
def dropoff_of(problem: Numbered, rider: int) -> int:
    return rider + len(problem.riders)


@inline_kernel
def rider_at(problem: Numbered, stop: int) -> int:
    """Whose pickup or drop-off it is."""
    return stop if stop < len(problem.riders) else stop - len(problem.riders)


@inline_kernel
def leg(problem: Problem, origin: int, destination: int) -> tuple[float, float]:
    """The distance between two nodes, and the time for driving and any cleaning.

    Cleaning is paid like service, which is not at all, so no solver need tell it from driving.
    """
    here, there = problem.nodes[origin], problem.nodes[destination]
    if len(problem.legs):
        return problem.legs[here.place, there.place, 0], problem.legs[here.place, there.place, 1]
    if there.place == ANYWHERE:
        return 0.0, 0.0
    distance = math.sqrt(
        (here.x - there.x) ** 2 + (here.y - there.y) ** 2 + (here.z - there.z) ** 2
    )
    if problem.radius > 0:
        distance = _arc_over_chord(distance, problem.radius)
    time = distance * problem.time_per_distance
    if problem.has_cleaning:
        time += _cleaning(problem, origin, destination)
    return distance, time


@inline_kernel
def _cleaning(problem: Problem, origin: int, destination: int) -> float:
    if max(origin, destination) >= 2 * len(problem.riders):
        return 0.0
    before = problem.riders[rider_at(problem, origin)]
    after = problem.riders[rider_at(problem, destination)]
    return before.cleaning if before.group != after.group else 0.0


@inline_kernel
def _arc_over_chord(chord: float, radius: float) -> float:
    sine = chord * (0.5 / radius)
    if sine > 0.01:
        return 2 * radius * math.asin(min(sine, 1.0))
    # Across a city the series of the arcsine is exact to the last bit, and much quicker.
    square = sine * sine
    return chord * (1 + square * (1 / 6 + square * (3 / 40 + square * (15 / 336))))


def vehicle_types_in_order(problem: Problem) -> Indices:
    """The type of each vehicle, if they are numbered type by type."""
    return np.repeat(np.arange(len(problem.vehicle_types)), problem.vehicle_types["vehicles"])


def narrow_windows(problem: Problem, least_ride: Floats | float = 0.0) -> Problem:
    """The same problem, in which hopeless stops are turned down sooner.

    `least_ride` must not exceed the driving time of any path from a pickup to its drop-off.
    A rider who cannot be served may get a window that ends before it starts.
    """
    n = len(problem.riders)
    nodes = problem.nodes.copy()
    pickups, dropoffs = nodes[:n], nodes[n : 2 * n]
    shortest, longest = pickups["service"] + least_ride, problem.riders["max_ride"]
    pickups["earliest"] = np.maximum(pickups["earliest"], dropoffs["earliest"] - longest)
    dropoffs["latest"] = np.minimum(dropoffs["latest"], pickups["latest"] + longest)
    dropoffs["earliest"] = np.maximum(dropoffs["earliest"], pickups["earliest"] + shortest)
    pickups["latest"] = np.minimum(pickups["latest"], dropoffs["latest"] - shortest)
    return problem._replace(nodes=nodes)
