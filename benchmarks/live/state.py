"""What a policy is given, and what it hands back."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...instances import InputError, Instance, Request, Stop, Vehicle
from ...instances.support import validation as valid
from ...models.routing.plan import UNSERVED
from ...models.solution.checker import check
from ...models.solution.plan import DROPOFF, PICKUP, Place, Route, Solution, Visit
from .fleet.board import PROMISED
from .fleet.driving import Step, Traffic
from .fleet.motion import list_offers
from .present import Present


class VehicleState(NamedTuple):
    """A vehicle now. It can next turn at `place`, at the time `free_at`."""

    vehicle: Vehicle
    place: Place
    free_at: float
    has_set_out: bool
    # The ids of the riders in it, and the stops ahead of it.
    aboard: tuple[str, ...]
    stops: tuple[Visit, ...]


class Offer(NamedTuple):
    """The cheapest place for a request on one vehicle's route.

    `cost` is what it adds to the route ahead. `gain` is what it adds to the profit: the fare less
    that cost, and less any idling since the vehicle's last stop that now falls due.
    """

    request: str
    vehicle: str
    cost: float
    gain: float
    earliest_pickup: float
    # How many of the route's present stops come before the pickup, and before the drop-off.
    positions: tuple[int, int]


class Settings(NamedTuple):
    """What is the same for all decisions of a run."""

    rng: np.random.Generator
    iterations: int | None
    history: Instance | None
    memory: dict[Any, Any]


class State:
    """All that is known at the moment of a decision. It is valid until the policy returns.

    Attributes
    ----------
    now
        The time.
    new
        The requests to answer. Each states its fare as `revenue`.
    rng, iterations, history
        A seeded NumPy generator, and what `simulate` was given.
    memory
        A dictionary in which the policy may keep anything for the rest of the run.
    """

    def __init__(self, traffic: Traffic, new: list[int], settings: Settings) -> None:
        self._traffic, self._board, self._new = traffic, traffic.board, new
        self._author: Decision | None = None
        # Set where a policy's solver has taken the user's Ctrl-C.
        self._is_stopped = False
        self.now = self._board.origin + self._board.now
        self.new = tuple(self._board.requests[slot] for slot in new)
        self.rng, self.iterations, self.history, self.memory = settings

    @cached_property
    def requests(self) -> Mapping[str, Request]:
        """By id: those that are new, and those that are accepted and not yet delivered."""
        return {request.id: request for request in self._board.requests.values()}

    @cached_property
    def vehicles(self) -> Mapping[str, VehicleState]:
        """By id."""
        board, traffic = self._board, self._traffic
        return {
            own.id: VehicleState(
                own,
                traffic.place_of(number),
                board.origin + board.free_at.item(number),
                bool(board.cars["is_out"][number]),
                tuple(board.requests[slot].id for slot in board.aboard(number)),
                tuple(step.visit for step in traffic.tracks[number].steps if step.visit),
            )
            for number, own in enumerate(board.vehicles)
        }

    def place(self, stop: Stop) -> Place:
        """Where a stop is: its coordinates or, on a matrix, its location."""
        return self._board.ground.place(stop.location)

    def drive(self, origin: Place, destination: Place) -> tuple[float, float]:
        """The distance and the driving time between two places."""
        ground = self._board.ground
        return ground.drive(ground.checked(origin), ground.checked(destination))


class Decision:
    """A change to the routes ahead. At first it declines all new requests and changes nothing.

    Whatever would break a promise or a rule raises an `InputError` that names the cause.
    """

    def __init__(self, state: State) -> None:
        self._state, self._routes = state, dict[int, list[int]]()
        self._waits: dict[int, float] = {}
        self._goals: dict[int, Place] = {}

    def offers(self, request: Request, most: int | None = None) -> list[Offer]:
        """One from each vehicle that could take a new request, or the `most` cheapest, in order."""
        board, slot = self._open(), self._unplaced(request.id)
        table = np.empty((len(board.vehicles), 5))
        list_offers(board.fleet, slot, most == 1, table)
        order = [table[:, 0].argmin()] if most == 1 else table[:, 0].argsort(kind="stable")[:most]
        offers, fare = [], board.requests[slot].revenue
        for vehicle in order:
            cost, idling, pickup, first, second = table[vehicle].tolist()
            if cost == math.inf:
                break
            name, pinned = board.vehicles[vehicle].id, board.pinned.item(vehicle)
            positions = int(first) - pinned, int(second) - pinned
            gain = fare - cost - idling
            offers.append(Offer(request.id, name, cost, gain, board.origin + pickup, positions))
        return offers

    def accept(self, offer: Offer) -> None:
        """Put a request on a route as offered."""
        board, slot = self._open(), self._unplaced(offer.request)
        vehicle = self._number(offer.vehicle)
        stops = board.stops(vehicle)
        stops.insert(offer.positions[1], board.n + slot)
        stops.insert(offer.positions[0], slot)
        self._put(vehicle, stops)

    def route(self, vehicle: str, stops: Iterable[Visit]) -> None:
        """Replace the stops ahead of a vehicle. A new request that is on a route is accepted."""
        board, number = self._open(), self._number(vehicle)
        visits = valid.checked("stops", list(stops), valid.list_of(valid.instance_of(Visit)))
        aboard = {board.requests[slot].id for slot in board.aboard(number)}
        for visit in visits:
            if visit.request not in board.slots:
                raise InputError(f"rider {visit.request} is neither new nor waiting nor aboard")
            if (visit.request in aboard) != (visit.action == DROPOFF):
                is_pickup = visit.action == PICKUP
                fault = (
                    "is picked up, but is already" if is_pickup else "is dropped off, but is not"
                )
                raise InputError(f"rider {visit.request} {fault} aboard vehicle {vehicle}")
            aboard ^= {visit.request}
        if aboard:
            raise InputError(f"rider {min(aboard)} is never dropped off by vehicle {vehicle}")
        if len(set(visits)) < len(visits):
            twice = Counter(visits).most_common(1)[0][0].request
            raise InputError(f"rider {twice} is served twice by vehicle {vehicle}")
        self._put(number, [board.node_of(visit) for visit in visits])

    def wait(self, vehicle: str, until: float) -> None:
        """Keep a vehicle where it is until a time. It then goes on with any stops."""
        until = valid.checked("until", until, valid.number)
        self._order(self._waits, self._number(vehicle), until - self._state._board.origin)

    def send(self, vehicle: str, place: Place) -> None:
        """Send a vehicle to a place, after any stops. It goes until its route is next changed."""
        checked = valid.checked("place", place, self._state._board.ground.checked)
        self._order(self._goals, self._number(vehicle), checked)

    def _order(self, orders: dict[int, Any], vehicle: int, order: Any) -> None:
        """An order that is refused leaves the decision as it was."""
        board, before = self._open(), dict(orders)
        orders[vehicle] = order
        try:
            self._steps(vehicle)
        except InputError:
            orders.clear()
            orders.update(before)
            raise
        finally:
            # The route begins at the present again.
            board.times(vehicle)

    def _steps(self, vehicle: int) -> list[Step]:
        board = self._state._board
        ready = max(board.free_at.item(vehicle), self._waits.get(vehicle, -math.inf))
        if (times := board.times(vehicle, ready)) is None:
            name, until = board.vehicles[vehicle].id, board.units.show_time(board.origin + ready)
            raise InputError(f"vehicle {name} would be late if it went on at {until}")
        return self._state._traffic.steps_for(vehicle, times, ready, self._goals.get(vehicle))

    def _open(self) -> Any:
        """The board, showing this decision and no other."""
        state, board = self._state, self._state._board
        if state._author is not self:
            if state._author is not None:
                state._author._routes = {each: board.stops(each) for each in board.edited}
            for routes in (dict(board.edited), self._routes):
                for vehicle, stops in routes.items():
                    board.put(vehicle, stops)
            state._author = self
        return board

    def _number(self, vehicle: str) -> int:
        if vehicle not in (numbers := self._state._board.vehicle_numbers):
            raise InputError(f"there is no vehicle {vehicle!r}")
        return numbers[vehicle]

    def _unplaced(self, rider: str) -> int:
        board = self._state._board
        if rider not in board.slots or board.fleet.plan.vehicle_of[board.slots[rider]] != UNSERVED:
            raise InputError(f"rider {rider} is on a route already, or is not waiting for one")
        return board.slots[rider]

    def _put(self, vehicle: int, stops: list[int]) -> None:
        board = self._state._board
        before = board.stops(vehicle)
        board.put(vehicle, stops)
        if board.times(vehicle) is None:
            fault = self._fault(vehicle)
            board.put(vehicle, before)
            raise InputError(fault)

    def _fault(self, vehicle: int) -> str:
        """In the checker's words."""
        present = Present(self._state._traffic, [vehicle])
        route = Route(present.instance.vehicles[0].id, present.visits(vehicle))
        violations = check(present.instance, Solution([route])).violations
        return violations[0].message if violations else f"vehicle {route.vehicle} would be late"


def carry_out(state: State, decision: object) -> list[int]:
    """Set the vehicles going. Returns the slots of the new riders who are declined."""
    if not isinstance(decision, Decision) or decision._state is not state:
        raise valid.unexpected("the policy to return a Decision for the present state", decision)
    board, traffic = decision._open(), state._traffic
    routes = {vehicle: board.stops(vehicle) for vehicle in board.edited}
    served = _check_promises(state, routes)
    touched = {vehicle for vehicle, stops in routes.items() if stops != board.edited[vehicle]}
    for vehicle in sorted(touched.union(decision._waits, decision._goals)):
        traffic.follow(vehicle, decision._steps(vehicle))
    board.edited.clear()
    for slot in served:
        board.priority[slot] = PROMISED
    return [slot for slot in state._new if slot not in served]


def _check_promises(state: State, routes: Mapping[int, Sequence[int]]) -> dict[int, int]:
    """Returns the vehicle of each rider who is picked up on these routes."""
    board, served = state._board, dict[int, int]()
    earlier = {node for stops in board.edited.values() for node in stops if node < board.n}
    for vehicle, stops in routes.items():
        for slot in (node for node in stops if node < board.n):
            if slot in served or (board.priority[slot] == PROMISED and slot not in earlier):
                raise InputError(f"rider {board.requests[slot].id} is on two vehicles' routes")
            served[slot] = board.fleet.plan.vehicle_of[slot] = vehicle
    if dropped := earlier - served.keys():
        raise InputError(
            f"rider {board.requests[min(dropped)].id} was accepted, and is on no route"
        )
    return served
