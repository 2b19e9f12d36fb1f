"""The default policy: each choice counts with what the vehicles can then earn in sampled futures."""

import math

import numpy as np

from ...models.jit.arrays import Floats
from ...models.jit.rng import new_rng
from ...models.routing.insertion import new_insertion_evaluator
from ...models.routing.plan import UNSERVED, Plan
from .board import OPTIONAL, PROMISED, REQUIRED
from .demand import Demand
from .futures import AS_SENT, NOWHERE, Futures, play_alone, set_prices
from .motion import Fleet
from .search import CHANGE, MOST_REMOVED, REMOVAL, Search, improve
from .state import Decision, State

# The futures for a decision, unless `iterations` says otherwise, and steps of search for each.
FUTURES, STEPS = 100, 4
# Of the vehicles that could take a request, so many of the cheapest are weighed.
CONTENDERS, MARGIN = 4, 0.7
TRUST = 1.0
LNS = 400
# At a decision, so many idle vehicles each weigh so many places to go.
MOVERS, GOALS = 3, 3
# By how many standard errors a move must gain.
CAUTION = 1.0
OUTLAY_SHARE = 0.4
MARKUP = 1.0
# The first temperature of the search, in the cost of an average trip.
HEAT = 0.03
# Where waiting is free, a vehicle leaves when its slack is down to this share of a pickup window.
RESERVE = 0.3


def lookahead(state: State) -> Decision:
    """Accept, re-plan, reposition and wait by what it earns now and in sampled futures."""
    if Planner not in state.memory:
        state.memory[Planner] = Planner(state)
    return state.memory[Planner].decide(state)


class Planner:
    """What `lookahead` keeps between decisions."""

    def __init__(self, state: State) -> None:
        self._board, self._rng = state._board, state.rng
        self._demand = Demand(self._board, state.history)
        # On a matrix, a history brings places to which the vehicles have no legs yet.
        state._traffic.locate()
        self._effort = FUTURES if state.iterations is None else state.iterations
        self._markup = 0.0
        self._futures: Futures | None = None
        self._spare: Plan | None = None

    def decide(self, state: State) -> Decision:
        board = self._board
        for slot in state._new:
            self._demand.observe(slot)
        self._demand.look_ahead()
        self._vehicles = board.in_play(len(state.new) + 1)
        self._sample_futures()
        decision = Decision(state)
        decision._open()
        for slot in sorted(
            state._new, key=lambda s: (-board.priority[s], -board.requests[s].revenue)
        ):
            self._answer(decision, slot)
        self._search(state._new, LNS)
        if any(map(self._is_left_out, state._new)):
            self._search(state._new, 10 * STEPS * max(self._effort, FUTURES))
        if self._futures is not None:
            self._reposition(decision)
        prices = board.fleet.problem
        if not prices.waiting_cost and not prices.prices_time:
            self._hold_back(state, decision)
        return decision

    def _is_left_out(self, slot: int) -> bool:
        is_placed = self._board.fleet.plan.vehicle_of[slot] != UNSERVED
        return self._board.priority[slot] == REQUIRED and not is_placed

    def _sample_futures(self) -> None:
        board, demand, self._futures = self._board, self._demand, None
        self._values: dict[tuple[int, ...], float] = {}
        # Riders who must be served and can wait leave time to plan again when more is known.
        can_wait = demand.pool.riders["required"].all() and demand.trip_window > demand.horizon
        draws = None
        if demand.expected and self._effort and not can_wait:
            # Long routes take long to play.
            length = board.fleet.plan.routes["length"][self._vehicles].mean()
            demand.vary(self._rng)
            draws = demand.draw(math.ceil(self._effort * min(1, 10 / length) ** 2), self._rng)
            board.make_room(draws.shape[1])
        live = board.fleet
        if (
            self._spare is None
            or self._spare.visits.shape != live.plan.visits.shape
            or (len(self._spare.vehicle_of) != board.n)
        ):
            self._spare = Plan(*(np.zeros(table.shape, table.dtype) for table in live.plan))
            self._spare.routes["vehicle_type"] = live.numbers
        if draws is None:
            return
        tables = "nodes", "riders", "vehicle_types", "needs"
        copies = {name: getattr(live.problem, name).copy() for name in tables}
        problem = live.problem._replace(has_cleaning=False, **copies)
        evaluator = new_insertion_evaluator(self._spare, is_metric=True)
        self._trial = Fleet(problem, self._spare, live.cars.copy(), evaluator, live.numbers)
        cars = board.cars
        is_idle = cars["is_out"] & (live.plan.routes["length"] == cars["pinned"] + 2)
        forgiven = (1 - OUTLAY_SHARE) * is_idle * (cars["free_at"] - cars["since"])
        slots = np.array(board.free[-draws.shape[1] :])
        self._futures = Futures(demand.trips, draws, slots, self._markup, OUTLAY_SHARE, forgiven)
        surplus = set_prices(live, self._trial, self._futures, self._vehicles)
        # A vehicle's time is worth what it makes above the prices. The next decision counts that.
        rate = max(surplus, 0.0) / (len(draws) * len(self._vehicles) * demand.horizon)
        if demand.trip_cost:
            self._markup += (MARKUP * rate * demand.trip_time / demand.trip_cost - self._markup) / 2

    def _earnings(self, vehicle: int, goal: int = AS_SENT) -> Floats:
        assert self._futures is not None
        earnings = np.empty(len(self._futures.draws))
        play_alone(self._board.fleet, self._trial, self._futures, vehicle, goal, earnings)
        return earnings

    def _value(self, vehicle: int) -> float:
        """Of its route as it stands, and of all that may follow."""
        board, problem = self._board, self._board.fleet.problem
        if self._futures is None:
            return board.worth(vehicle)
        stops = board.stops(vehicle)
        if (key := (vehicle, *stops)) not in self._values:
            value = board.worth(vehicle) + TRUST * self._earnings(vehicle).mean()
            if stops:
                value += problem.waiting_cost * self._futures.forgiven[vehicle]
                value += (1 - OUTLAY_SHARE) * problem.vehicle_types["fixed_cost"][vehicle]
            self._values[key] = float(value)
        return self._values[key]

    def _answer(self, decision: Decision, slot: int) -> None:
        board = self._board
        most, best = 0.0 if board.priority[slot] == OPTIONAL else -math.inf, None
        offers = decision.offers(board.requests[slot], CONTENDERS)
        for offer in offers:
            if offer.cost > offers[0].cost + MARGIN * self._demand.trip_cost and best is not None:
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
        """The search minds only today's costs, so each part of its outcome is then weighed."""
        board, vehicles = self._board, self._vehicles.tolist()
        prizes, must = np.zeros(board.n), 1e3 * (self._demand.pool.riders["revenue"].max() + 1)
        for slot, priority in board.priority.items():
            prizes[slot] = {OPTIONAL: 0.0, REQUIRED: must, PROMISED: math.inf}[priority]
        assert self._spare is not None
        search = Search(
            riders=np.array([*dict.fromkeys([*new, *board.requests])]),
            new=len(new),
            prizes=prizes,
            vehicles=self._vehicles,
            rng=new_rng(int(self._rng.integers(2**32))),
            backup=self._spare,
            removals=np.zeros(MOST_REMOVED, REMOVAL),
            changes=np.zeros(2 * MOST_REMOVED, CHANGE),
        )
        before = {vehicle: board.stops(vehicle) for vehicle in board.in_play(0).tolist() + vehicles}
        improve(board.fleet, search, steps * len(new), HEAT * self._demand.trip_cost)
        routes = {v: stops for v in before if (stops := board.stops(v)) != before[v]}
        for vehicle in routes:
            board.edited.setdefault(vehicle, before[vehicle])
            board.put(vehicle, before[vehicle])
        board.adopt(routes, self._value)

    def _reposition(self, decision: Decision) -> None:
        """One vehicle at most is sent off, as the prices do not know of its move."""
        board, rng = self._board, self._rng
        idle = [
            vehicle
            for vehicle in self._vehicles.tolist()
            if board.vehicles[vehicle].end is None
            and vehicle not in board.edited.keys() - self._unchanged()
            and not board.stops(vehicle)
        ]
        most, best = 0.0, None
        for vehicle in rng.permutation(idle)[:MOVERS].tolist():
            own, here = board.vehicles[vehicle], decision._state._traffic.place_of(vehicle)
            ready = board.origin + board.free_at[vehicle]
            trips = rng.integers(len(self._demand.trips.riders), size=2 * GOALS).tolist()
            places = {trip: self._demand.place(trip) for trip in trips}
            drives = sorted((board.ground.drive(here, places[trip])[1], trip) for trip in trips)
            limit = board.fleet.problem.nodes["latest"][2 * board.n + len(board.vehicles) + vehicle]
            time_left = min(limit + board.origin - ready, own.max_duration or math.inf)
            earnings = self._earnings(vehicle)
            if board.cars["is_sent"][vehicle]:
                staying = self._earnings(vehicle, NOWHERE)
                if staying.mean() > earnings.mean():
                    earnings = staying
                    decision.wait(own.id, board.origin + board.now)
            for drive, trip in drives[:GOALS]:
                if 0 < drive < time_left / 2:
                    gains = self._earnings(vehicle, trip) - earnings
                    sure = gains.mean() - CAUTION * gains.std() / math.sqrt(len(gains))
                    if sure > most:
                        most, best = sure, (own.id, places[trip])
        if best is not None:
            decision.send(*best)

    def _unchanged(self) -> set[int]:
        return {v for v, stops in self._board.edited.items() if stops == self._board.stops(v)}

    def _hold_back(self, state: State, decision: Decision) -> None:
        """The longer a vehicle waits, the more riders it has to choose its way by."""
        board, reserve = self._board, RESERVE * self._demand.trip_window
        for vehicle in self._vehicles.tolist():
            if board.stops(vehicle):
                visit = board.fleet.plan.visits[vehicle, board.pinned[vehicle] + 1]
                until = visit["latest_ahead"] - visit["drive"] - reserve
                if (
                    board.free_at[vehicle]
                    < until
                    < board.now + 10 * self._demand.trip_window
                    < 1e15
                ):
                    decision.wait(board.vehicles[vehicle].id, board.origin + float(until))
