"""The default policy: each choice counts with what the vehicles then earn in sampled futures."""

import math
from contextlib import suppress

import numpy as np

from ....instances import InputError
from ....models.jit.rng import new_rng
from ....models.routing.plan import UNSERVED, Plan
from ..fleet.board import OPTIONAL, PROMISED, REQUIRED
from ..state import Decision, State
from .demand import Demand
from .futures import NOWHERE
from .outlook import MOST_PLAYERS, Outlook, sure_gain
from .search import CHANGE, MOST_REMOVED, REMOVAL, Search, improve

# For a decision, unless `iterations` says otherwise. There are fewer where routes are longer than
# so many nodes, or where one future takes more than so many bids, but at least this share of them.
_FUTURES, _USUAL_LENGTH, _USUAL_BIDS, _LEAST_SHARE = 100, 12, 4000, 0.1
# A new rider needs about so many plays of a single vehicle.
_PLAYS = 20
# Steps of search for each new rider, and their first temperature in the cost of an average trip.
_STEPS, _HEAT = 400, 0.03
# There are fewer steps where the new riders times the vehicles are more than this.
_USUAL_PAIRS = 500
# So many of the cheapest offers are weighed, if they are within this share of a trip's cost.
_CONTENDERS, _MARGIN = 4, 0.7
# So many idle vehicles each weigh so many places.
_MOVERS, _GOALS = 2, 3
# The share of a vehicle's surplus that the futures charge for its time. The charge raises the
# surplus in turn, so with a share near 1 it would run away.
_MARKUP = 0.35
# Where waiting is free, a vehicle leaves when its slack is down to this share of a pickup window.
_RESERVE = 0.1


def lookahead(state: State) -> Decision:
    """Accept, re-plan, reposition and wait, by what that earns now and in sampled futures."""
    if Planner not in state.memory:
        state.memory[Planner] = Planner(state)
    return state.memory[Planner].decide(state)


class Planner:
    """What `lookahead` keeps between decisions."""

    def __init__(self, state: State) -> None:
        self._traffic, self._board, self._rng = state._traffic, state._board, state.rng
        self._demand = Demand(self._board, state.history, self._rng)
        # On a matrix, a history brings places to which the vehicles have no legs yet.
        self._traffic.locate()
        self._effort = _FUTURES if state.iterations is None else state.iterations
        self._time_price, self._search_rng = 0.0, new_rng(int(self._rng.integers(2**32)))

    def decide(self, state: State) -> Decision:
        board, new = self._board, state._new
        self._vehicles = board.in_play(len(new) + 1)
        self._demand.observe(new, min(1, MOST_PLAYERS / len(self._vehicles)))
        outlook = self._outlook(len(new))
        self._value = board.worth if outlook is None else outlook.value
        decision, problem = Decision(state), board.fleet.problem
        for slot in sorted(new, key=lambda s: (-board.priority[s], -problem.riders["revenue"][s])):
            self._answer(decision, slot)
        self._search(new, math.ceil(_STEPS * min(len(new), _USUAL_PAIRS / len(self._vehicles))))
        vehicle_of = board.fleet.plan.vehicle_of
        if any(board.priority[slot] == REQUIRED and vehicle_of[slot] == UNSERVED for slot in new):
            self._search(new, 20 * _STEPS * len(new))
        if outlook is not None:
            self._reposition(decision, outlook)
            for vehicle, stops in list(board.edited.items()):
                if board.stops(vehicle) != stops and (until := outlook.wait(vehicle)) is not None:
                    self._wait(decision, vehicle, until)
        if not problem.waiting_cost and not problem.prices_time:
            self._hold_back(decision)
        return decision

    def _outlook(self, new: int) -> Outlook | None:
        """There is none before the demand shows a rate."""
        board, demand, vehicles = self._board, self._demand, self._vehicles
        # Riders who must be served and can wait leave time to plan again when more is known.
        can_wait = demand.trips.riders["required"].all() and demand.trip_window > demand.horizon
        if can_wait or not demand.expected or not self._effort:
            return None
        share = min(1, _USUAL_LENGTH / board.fleet.plan.routes["length"][vehicles].mean()) ** 2
        players = min(len(vehicles), MOST_PLAYERS)
        share *= min(1, _USUAL_BIDS / (demand.expected * (players + _PLAYS * new)))
        futures = math.ceil(self._effort * max(share, _LEAST_SHARE))
        outlook = Outlook(board, demand, vehicles, futures, self._time_price, self._rng)
        self._time_price = (self._time_price + _MARKUP * max(outlook.surplus, 0.0)) / 2
        return outlook

    def _answer(self, decision: Decision, slot: int) -> None:
        board = self._board
        most, best = 0.0 if board.priority[slot] == OPTIONAL else -math.inf, None
        offers = decision.offers(board.requests[slot], _CONTENDERS)
        for offer in offers:
            if offer.cost > offers[0].cost + _MARGIN * self._demand.trip_cost:
                break
            vehicle = board.vehicle_numbers[offer.vehicle]
            stops, before = board.stops(vehicle), self._value(vehicle)
            decision.accept(offer)
            if (gain := self._value(vehicle) - before) > most:
                most, best = gain, offer
            board.put(vehicle, stops)
        if best is not None:
            decision.accept(best)

    def _search(self, new: list[int], steps: int) -> None:
        """The search minds only the known riders, so each part of its outcome is then weighed."""
        board, demand = self._board, self._demand
        prize, prizes = board.prize(), np.zeros(board.n)
        for slot, priority in board.priority.items():
            prizes[slot] = {OPTIONAL: 0.0, REQUIRED: prize, PROMISED: math.inf}[priority]
        search = Search(
            riders=np.array([*dict.fromkeys([*new, *board.requests])]),
            new=len(new),
            prizes=prizes,
            vehicles=np.union1d(self._vehicles, board.in_play(1)),
            rng=self._search_rng,
            backup=Plan(*(np.zeros(table.shape, table.dtype) for table in board.fleet.plan)),
            removals=np.zeros(MOST_REMOVED, REMOVAL),
            changes=np.zeros(2 * MOST_REMOVED, CHANGE),
        )
        before = {vehicle: board.stops(vehicle) for vehicle in search.vehicles.tolist()}
        improve(board.fleet, search, steps, _HEAT * demand.trip_cost)
        routes = {each: stops for each in before if (stops := board.stops(each)) != before[each]}
        for vehicle in routes:
            board.edited.setdefault(vehicle, before[vehicle])
            board.put(vehicle, before[vehicle])
        board.adopt(routes, self._value)

    def _reposition(self, decision: Decision, outlook: Outlook) -> None:
        """One vehicle at most is sent off, as the prices do not know of its move."""
        board, rng, demand = self._board, self._rng, self._demand
        idle = [
            vehicle
            for vehicle in self._vehicles.tolist()
            if not (board.stops(vehicle) or board.edited.get(vehicle))
            if board.vehicles[vehicle].end is None
        ]
        most, best = 0.0, None
        for vehicle in rng.permutation(idle)[:_MOVERS].tolist():
            name, here = board.vehicles[vehicle].id, self._traffic.place_of(vehicle)
            earnings = outlook.earnings(vehicle)
            if board.cars["is_sent"][vehicle]:
                staying = outlook.earnings(vehicle, NOWHERE)
                if staying.mean() > earnings.mean():
                    earnings = staying
                    decision.wait(name, board.origin + board.now)
            trips = rng.integers(len(demand.trips.riders), size=2 * _GOALS).tolist()
            drives = sorted((board.ground.drive(here, demand.place(t))[1], t) for t in trips)
            for drive, trip in drives[:_GOALS]:
                if 0 < drive < math.inf:
                    sure = sure_gain(outlook.earnings(vehicle, trip) - earnings)
                    if sure > most:
                        most, best = sure, (name, demand.place(trip))
        if best is not None:
            # Its shift may end too soon.
            with suppress(InputError):
                decision.send(*best)

    def _hold_back(self, decision: Decision) -> None:
        """The longer a vehicle waits, the more riders it knows of when it chooses its way."""
        board, window = self._board, self._demand.trip_window
        for vehicle in filter(board.stops, range(len(board.vehicles))):
            until = board.departures(vehicle)[1] - _RESERVE * window
            if board.free_at[vehicle] < until < board.now + window:
                self._wait(decision, vehicle, until)

    def _wait(self, decision: Decision, vehicle: int, until: float) -> None:
        # A ride limit may forbid it.
        with suppress(InputError):
            decision.wait(self._board.vehicles[vehicle].id, self._board.origin + until)
