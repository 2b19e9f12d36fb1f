"""`replan`: a plan is changed during the day, with its history and its promises kept."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...instances import InputError, Instance, write
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, write_text
from ...models import Result, Solution, TimedRoute, Verdict, Visit, check, write_solution
from ...models.exports.tables import format_table
from ...models.routing.plan import UNSERVED
from ...models.runtime.run import Run
from ...models.solution.journeys import journeys
from ...models.solution.plan import PICKUP
from ...models.solution.route_legs import place_of, route_legs
from ...models.solution.verdict import is_missing_rider
from ..solvers.registry import find_solver
from .additions import read_moment, with_additions
from .fleet.board import OPTIONAL, PROMISED, Board
from .fleet.bookings import bookings_of, changed, with_requests
from .fleet.driving import Step, Traffic
from .fleet.motion import ROUNDING
from .present import solve_again
from .simulation import judge_on, warm_up
from .state import Decision, Settings, State

# Times that differ by less are the same, and so are amounts of money.
_SAME = 1e-6
_FACTS = "vehicle", "pickup", "dropoff"


class Change(NamedTuple):
    """What has changed for one rider. The times are starts of service, and None without a ride.

    `change` is ``added``, ``moved`` (to another vehicle), ``retimed``, ``cancelled``, ``declined``
    (new and not served) or ``dropped`` (promised or required, and not served).
    """

    request: str
    change: str
    old_vehicle: str | None
    new_vehicle: str | None
    old_pickup: float | None
    new_pickup: float | None
    old_dropoff: float | None
    new_dropoff: float | None


@dataclass(frozen=True)
class Replanning:
    """A timed plan for the whole day in `result`, whose `instance` is the day as it now stands."""

    result: Result
    changes: tuple[Change, ...] = field(repr=False)

    def write(self, folder: PathLike) -> None:
        """Write instance.json, plan.json and changes.csv."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        write(self.result.instance, Path(folder, "instance.json"))
        write_solution(self.result, Path(folder, "plan.json"))
        rows = (change._asdict() for change in self.changes)
        table = format_table(
            self.result.instance, dict.fromkeys(Change._fields), rows, Change._fields[4:]
        )
        write_text(Path(folder, "changes.csv"), table)


def replan(
    instance: Instance,
    plan: Solution,
    at: float | str,
    *,
    add: Any = None,
    cancel: Collection[str] = (),
    withdraw: Collection[str] = (),
    promise: float | None = None,
    solver: str | Callable[..., Any] = "hga",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
) -> Replanning:
    """Plan the rest of the day again. A rider's vehicle or time changes only for a gain.

    Parameters
    ----------
    at
        The moment: a number or, if the instance has a clock, a time such as ``"08:30"``.
    add
        An `Instance` or its file, whose requests and vehicles with new ids join the day. Or a table
        of trips, as `import_trips` takes it.
    cancel
        The ids of riders who no longer travel.
    withdraw
        The ids of vehicles that deliver those aboard and take nobody else.
    promise
        How far a planned pickup may move; with None, anywhere within its window.
    solver, time_limit, iterations, seed
        For the rest of the day, as for `compare`.
    """
    valid.checked("instance", instance, valid.instance_of(Instance))
    now = valid.checked("at", at, lambda moment: read_moment(moment, instance.units))
    promise = valid.checked("promise", promise, valid.optional(valid.non_negative))
    time_limit = valid.checked("time_limit", time_limit, valid.optional(valid.non_negative))
    before, chosen = check(instance, plan), find_solver(solver)
    if faults := [each for each in before.violations if not is_missing_rider(each)]:
        raise InputError(f"is not valid: {faults[0]}", "plan")
    day = instance if add is None else with_additions(instance, add)
    cancel = valid.checked("cancel", cancel, _ids_among(day.requests, "request"))
    withdraw = valid.checked("withdraw", withdraw, _ids_among(day.vehicles, "vehicle"))
    warm_up(False)
    chosen.warm_up()
    with Run(day, chosen.label) as run:
        desk = _Desk(day, before, now, promise)
        desk.take_out(cancel, withdraw)
        desk.insert_waiting()
        # The first of two rounds only finds out who can still be served.
        rounds = 1 + desk.is_short()
        limits = {"time_limit": time_limit and time_limit / rounds, "iterations": iterations}
        for number in range(rounds):
            waiting = desk.waiting(only_optional=number > 0)
            run.interrupted = run.interrupted or solve_again(
                desk.traffic, waiting, chosen, len(day.vehicles), seed=seed, **limits
            )
        desk.move_back()
        outcome = desk.finish()
        judge_on(run, _as_it_stands(day, outcome, cancel, withdraw, now))
        result = run.result(outcome)
    assert result.verdict is not None
    return Replanning(result, tuple(_changes(instance, day, before, result.verdict, cancel)))


def _ids_among(members: Sequence[Any], kind: str) -> Callable[[Any], set[str]]:
    def checked(value: Any) -> set[str]:
        ids = set(valid.list_of(valid.identifier)([value] if isinstance(value, str) else [*value]))
        if unknown := ids - {each.id for each in members}:
            raise InputError(f"there is no {kind} {min(unknown)!r}")
        return ids

    return checked


class _Desk:
    """A board on which the plan has been driven up to a moment."""

    def __init__(self, day: Instance, before: Verdict, now: float, promise: float | None) -> None:
        self.board = board = Board(day, now)
        self.traffic, self._before = Traffic(board, lingers=False), before
        planned = journeys(day, before.routes)
        for booking in bookings_of(day):
            request, ride = booking.request, planned.get(booking.request.id)
            if ride is not None and promise is not None:
                opens = max(request.pickup.earliest, ride.pickup - promise)
                window = opens, max(opens, min(request.pickup.latest, ride.pickup + promise))
                request = changed(request, pickup=changed(request.pickup, window=window))
            if ride is not None or request.pickup.latest >= now:
                slot = board.admit(booking._replace(request=request))
                if ride is not None:
                    board.priority[slot] = PROMISED
        for route in before.routes:
            vehicle = board.vehicle_numbers[route.vehicle]
            steps = list(_steps(day, route, board.origin))
            board.put(vehicle, [board.node_of(step.visit) for step in steps if step.visit])
            self.traffic.follow(vehicle, steps)
        self.traffic.advance(now - board.origin)
        self.traffic.locate()
        board.edited.clear()
        self._routes = [board.stops(vehicle) for vehicle in range(len(day.vehicles))]
        self._riding = {slot for v in range(len(day.vehicles)) for slot in board.aboard(v)}
        self._boarded = {ride.request for ride in planned.values() if ride.pickup < now}
        settings = Settings(np.random.default_rng(0), None, None, {})
        self._decision = Decision(State(self.traffic, [], settings))
        self._decision._open()

    def take_out(self, cancel: set[str], withdraw: set[str]) -> None:
        board = self.board
        if gone := cancel & self._boarded:
            raise InputError(f"rider {min(gone)} has been picked up by then", "cancel")
        slots = {board.slots[rider] for rider in cancel if rider in board.slots}
        for vehicle, stops in enumerate(self._routes):
            is_withdrawn = board.vehicles[vehicle].id in withdraw
            board.cars["is_withdrawn"][vehicle] = is_withdrawn
            aboard = [node for node in stops if node % board.n in self._riding]
            others = [node for node in stops if node % board.n not in slots]
            # On a matrix that is no metric, a route can need a stop on its way.
            choices = [aboard] if is_withdrawn else [others, aboard]
            if choices[0] != stops and not any(self._fits(vehicle, each) for each in choices):
                name = board.vehicles[vehicle].id
                raise InputError(
                    f"vehicle {name} cannot finish in time without those riders' stops"
                )
        for slot in slots:
            board.release(slot)

    def waiting(self, only_optional: bool = False) -> list[int]:
        """Those on no route, the most pressing first."""
        board, vehicle_of = self.board, self.board.fleet.plan.vehicle_of
        slots = [slot for slot in board.requests if vehicle_of[slot] == UNSERVED]
        slots = [slot for slot in slots if not only_optional or board.priority[slot] == OPTIONAL]
        return sorted(slots, key=lambda slot: -board.priority[slot])

    def is_short(self) -> bool:
        return self.waiting() != self.waiting(only_optional=True)

    def insert_waiting(self) -> None:
        for slot in self.waiting():
            offers = self._decision.offers(self.board.requests[slot])
            best = max(offers, key=lambda offer: offer.gain, default=None)
            if best and (best.gain > _SAME or self.board.priority[slot] != OPTIONAL):
                self._decision.accept(best)

    def move_back(self) -> None:
        """Each rider whose move gains nothing by itself returns to the old vehicle."""
        board = self.board
        moves = [(n, v) for v, stops in enumerate(self._routes) for n in stops if n < board.n]
        for slot, old in moves:
            new = int(board.fleet.plan.vehicle_of[slot])
            if new in (old, UNSERVED):
                continue
            stops, worth = board.stops(new), board.worth(new)
            if self._fits(new, [node for node in stops if node % board.n != slot]):
                offers = self._decision.offers(board.requests[slot])
                back = [offer for offer in offers if offer.vehicle == board.vehicles[old].id]
                if back and board.worth(new) + back[0].gain > worth - _SAME:
                    self._decision.accept(back[0])
                    continue
            board.put(new, stops)

    def finish(self) -> Solution:
        """A route that has changed under way records its drives. One that has not is as it was."""
        board, traffic = self.board, self.traffic
        routes = {route.vehicle: route for route in self._before.timed_plan().routes}
        is_out = board.cars["is_out"].tolist()
        fresh = [v for v, stops in enumerate(self._routes) if board.stops(v) != stops]
        for vehicle in fresh:
            ready = board.free_at.item(vehicle)
            traffic.follow(vehicle, traffic.steps_for(vehicle, self._steady_times(vehicle), ready))
        traffic.advance(math.inf)
        driven = {route.vehicle: route for route in traffic.record().routes}
        for vehicle in fresh:
            routes.pop(name := board.vehicles[vehicle].id, None)
            if name in driven:
                routes[name] = (
                    driven[name] if is_out[vehicle] else replace(driven[name], drives=None)
                )
        in_order = [routes[each.id] for each in board.vehicles if each.id in routes]
        return Solution(in_order, replanned=True)

    def _fits(self, vehicle: int, stops: list[int]) -> bool:
        self.board.put(vehicle, stops)
        return self.board.times(vehicle) is not None

    def _steady_times(self, vehicle: int) -> list[float]:
        """A best schedule, in which each stop keeps its old time if that costs nothing."""
        board, nodes = self.board, self.board.fleet.problem.nodes
        old = {s.visit: s.start for s in self.traffic.tracks[vehicle].steps}
        board.times(vehicle)
        least = board.worth(vehicle) - _SAME
        for node in board.stops(vehicle):
            stop, start = nodes[node], old.get(board.visit_at(node))
            window = stop["earliest"], stop["latest"]
            if start is not None and window[0] <= start <= window[1]:
                stop["earliest"], stop["latest"] = start, start + ROUNDING
                if board.times(vehicle) is None or board.worth(vehicle) < least:
                    stop["earliest"], stop["latest"] = window
        times = board.times(vehicle)
        assert times is not None
        return times


def _steps(day: Instance, route: TimedRoute, origin: float) -> Iterator[Step]:
    """Where a route records no drives, its vehicle takes each leg at once."""
    for leg, stop in zip(route_legs(day, [route])[0], [*route.stops, None], strict=False):
        arrival = route.finish if stop is None else stop.arrival
        drives = [(each.destination, each.leave, each.arrive) for each in leg.drives]
        if not route.driven:
            drives = [(place_of(day, leg.destination), arrival - leg.time, arrival)]
        steps = [Step(to, left - origin, came - origin, came - origin) for to, left, came in drives]
        if stop is not None:
            start, visit = stop.start - origin, Visit(stop.request, stop.action)
            last = steps.pop() if steps else Step(0, start, start, start)
            steps.append(Step(place_of(day, stop.location), last.leave, last.arrive, start, visit))
        yield from steps


def _as_it_stands(
    day: Instance, plan: Solution, cancel: set[str], withdraw: set[str], now: float
) -> Instance:
    """Who could not be served is no longer required, and a withdrawn vehicle's shift is over."""
    served = {
        stop.request for route in plan.routes for stop in route.stops if stop.action == PICKUP
    }
    requests = [
        replace(each, required=False) if each.required and each.id not in served else each
        for each in day.requests
        if each.id not in cancel
    ]
    day = with_requests(day, requests)
    ends = {
        route.vehicle: max([route.finish, *(drive.arrive for drive in route.drives or ())])
        for route in (check(day, plan).routes if withdraw else ())
    }
    vehicles = [
        replace(v, window=(v.earliest, max(v.earliest, min(v.latest, ends.get(v.id, now)))))
        if v.id in withdraw
        else v
        for v in day.vehicles
    ]
    return replace(day, vehicles=vehicles)


def _changes(
    instance: Instance, day: Instance, before: Verdict, after: Verdict, cancel: set[str]
) -> Iterator[Change]:
    old, new = journeys(day, before.routes), journeys(day, after.routes)
    known = {request.id for request in instance.requests}
    for request in day.requests:
        was, ride = old.get(request.id), new.get(request.id)
        if request.id in cancel:
            change = "cancelled"
        elif ride is None:
            change = (
                "dropped" if was or request.required else "declined" * (request.id not in known)
            )
        elif was is None or was.vehicle != ride.vehicle:
            change = "moved" if was else "added"
        else:
            shift = max(abs(ride.pickup - was.pickup), abs(ride.dropoff - was.dropoff))
            change = "retimed" * (shift > _SAME)
        if change:
            facts = [getattr(each, name, None) for name in _FACTS for each in (was, ride)]
            yield Change(request.id, change, *facts)
