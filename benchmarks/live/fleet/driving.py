"""What each vehicle does between decisions, and the record of what it has done."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....instances import InputError
from ....models.solution.plan import Drive, Place, Route, Solution, Visit
from .board import Board
from .ground import NEVER
from .motion import ROUNDING, SLACK, catch_up, serve, set_out


class Step(NamedTuple):
    """A drive to a place, and the service that starts there at `start` if it has a `visit`."""

    place: Place
    leave: float
    arrive: float
    start: float
    visit: Visit | None = None


@dataclass
class Track:
    """`place` is where the first of the `steps` ahead begins; `driven` leads there from a stop."""

    place: Place
    steps: deque[Step] = field(default_factory=deque)
    driven: float = 0.0
    visits: list[Visit] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    drives: list[tuple[Place, Place, float, float]] = field(default_factory=list)


class Traffic:
    """Moves the vehicles of a board. A vehicle leaves just in time for each stop.

    One that has an end drives there when it has nothing left to do. If it `lingers`, it first stays
    where it is, since the next rider may be near.
    """

    def __init__(self, board: Board, lingers: bool) -> None:
        self.board, self._lingers = board, lingers
        self.tracks = [Track(board.ground.place(each.start)) for each in board.vehicles]
        # When each vehicle next sets out, starts a service or arrives.
        self._events = np.full(len(self.tracks), math.inf)
        self._is_out, self._leave = board.cars["is_out"], board.cars["leave"]

    def advance(self, now: float) -> None:
        """Make history of all that begins before `now`."""
        self.board.now = now
        for vehicle in np.flatnonzero(self._events < now).tolist():
            while self._events[vehicle] < now:
                self._take_step(vehicle)

    def locate(self) -> None:
        """Start each route where its vehicle can next turn."""
        board = self.board
        if board.is_matrix:
            for vehicle in np.flatnonzero(self._leave < board.now).tolist():
                self._find_turn(vehicle)
        catch_up(board.fleet, board.now, board.ground.reach, board.ground.groups)

    def place_of(self, vehicle: int) -> Place:
        """Where it can next turn."""
        board, track = self.board, self.tracks[vehicle]
        if board.is_matrix:
            return board.cars["place"].item(vehicle)
        if self._leave[vehicle] >= board.now:
            return track.place
        if track.steps[0].arrive <= board.now:
            return track.steps[0].place
        return board.ground.point_of(board.fleet.problem.nodes[2 * board.n + vehicle])

    def steps_for(
        self, vehicle: int, times: list[float], ready: float, goal: Place | None = None
    ) -> list[Step]:
        """Along its route at `Board.times`, or else to a `goal`; and then to its end."""
        board, ground, own = self.board, self.board.ground, self.board.vehicles[vehicle]
        place, steps = self.place_of(vehicle), []
        for node, start in zip(board.stops(vehicle), times, strict=False):
            stop = board.stop_at(node)
            origin, place = place, ground.place(stop.location)
            leave = min(max(start - ground.drive(origin, place)[1], ready), start)
            steps.append(Step(place, leave, start, start, board.visit_at(node)))
            ready = start + stop.service
        if goal is not None and goal != place:
            arrive = ready + ground.drive(place, goal)[1]
            steps.append(Step(goal, ready, arrive, arrive))
            place, ready = goal, arrive
        if (own.end is None and goal is None) or not (steps or self._is_out[vehicle]):
            return steps
        deadline = self._deadline(vehicle, steps)
        drive = 0.0 if own.end is None else ground.drive(place, ground.place(own.end))[1]
        finish = ready + drive if own.end is None else max(ready + drive, times[-1])
        if goal is not None and not finish <= min(deadline + SLACK, NEVER):
            raise InputError(f"vehicle {own.id} cannot drive to {goal} and finish in time")
        if own.end is not None and place != ground.place(own.end):
            if self._lingers:
                # With no deadline, it stays for as long as the day has lasted.
                is_open = deadline >= NEVER / 2
                finish = max(finish, finish + ready - board.opening if is_open else deadline)
            steps.append(Step(ground.place(own.end), max(finish - drive, ready), finish, finish))
        return steps

    def follow(self, vehicle: int, steps: list[Step]) -> None:
        """Break off any drive where the vehicle can turn, and go on with these steps."""
        board, track = self.board, self.tracks[vehicle]
        if self._leave[vehicle] < board.now:
            current, turns_at = track.steps[0], board.free_at.item(vehicle)
            # A matrix is rounded up, so two parts of a drive on streets may beat the whole.
            soonest = current.leave + board.ground.drive(track.place, current.place)[1] - ROUNDING
            goes_on = steps and steps[0].place == current.place and steps[0].arrive >= soonest
            if goes_on and steps[0].leave <= turns_at + ROUNDING:
                steps[0] = steps[0]._replace(leave=current.leave)
            else:
                self._end_drive(vehicle, self.place_of(vehicle), min(turns_at, current.arrive))
        track.steps = deque(steps)
        latest = board.fleet.problem.nodes["latest"]
        for step in steps:
            if step.visit is not None:
                node = board.node_of(step.visit)
                latest[node] = max(latest.item(node), step.start + ROUNDING)
        self._aim(vehicle)

    def record(self) -> Solution:
        origin, routes = self.board.origin, []
        for vehicle, track in zip(self.board.vehicles, self.tracks, strict=True):
            drives = [
                Drive(a, b, origin + left, origin + came) for a, b, left, came in track.drives
            ]
            if track.visits or drives:
                starts = [origin + start for start in track.starts]
                routes.append(Route(vehicle.id, track.visits, starts, drives))
        return Solution(routes)

    def _deadline(self, vehicle: int, steps: list[Step]) -> float:
        problem = self.board.fleet.problem
        own = problem.vehicle_types[vehicle]
        limit = math.inf if self._is_out[vehicle] else steps[0].leave + own["max_duration"]
        return float(min(problem.nodes["latest"][own["end"]], limit)) - SLACK

    def _take_step(self, vehicle: int) -> None:
        board, track = self.board, self.tracks[vehicle]
        step = track.steps[0]
        if not self._is_out[vehicle]:
            set_out(board.fleet, vehicle, step.leave)
            self._events[vehicle] = step.start
            return
        self._end_drive(vehicle, step.place, step.arrive)
        track.steps.popleft()
        if step.visit is None:
            self._mark(2 * board.n + vehicle, step.place)
            board.free_at[vehicle] = step.arrive
        else:
            serve(board.fleet, vehicle, step.start)
            track.visits.append(step.visit)
            track.starts.append(step.start)
            track.driven = 0.0
            if board.is_matrix:
                board.cars["last_place"][vehicle] = step.place
            if (node := board.node_of(step.visit)) >= board.n:
                board.release(node - board.n)
        self._aim(vehicle)

    def _end_drive(self, vehicle: int, place: Place, arrive: float) -> None:
        board, track = self.board, self.tracks[vehicle]
        if place == track.place:
            return
        leave = track.steps[0].leave
        track.drives.append((track.place, place, leave, arrive))
        board.cars["moved"][vehicle] += arrive - leave
        if board.is_matrix:
            track.driven += board.ground.drive(track.place, place)[0]
            board.cars["place"][vehicle], board.cars["driven"][vehicle] = place, track.driven
        track.place = place

    def _aim(self, vehicle: int) -> None:
        """Tell the kernels of the next drive."""
        board, steps = self.board, self.tracks[vehicle].steps
        board.cars["is_sent"][vehicle] = bool(steps) and steps[0].visit is None
        if not steps:
            self._events[vehicle] = self._leave[vehicle] = math.inf
            return
        step = steps[0]
        self._events[vehicle] = step.start if self._is_out[vehicle] else step.leave
        self._leave[vehicle], board.cars["arrive"][vehicle] = step.leave, step.arrive
        if step.visit is None or not board.is_matrix:
            self._mark(2 * board.n + 3 * len(self.tracks) + vehicle, step.place)

    def _mark(self, node: int, place: Place) -> None:
        position = self.board.ground.position(place)
        if self.board.is_matrix:
            self.board.update()
        record = self.board.fleet.problem.nodes[node]
        record["place"], record["x"], record["y"], record["z"] = position

    def _find_turn(self, vehicle: int) -> None:
        board, track = self.board, self.tracks[vehicle]
        step, car = track.steps[0], board.cars[vehicle]
        place = board.ground.turn(track.place, step.place, board.now - step.leave)
        distance, time = board.ground.drive(track.place, place)
        if step.leave + time >= step.arrive or place == step.place:
            place, distance = step.place, board.ground.drive(track.place, step.place)[0]
            time = step.arrive - step.leave
        car["place"], car["driven"] = place, track.driven + distance
        car["free_at"] = step.leave + time
