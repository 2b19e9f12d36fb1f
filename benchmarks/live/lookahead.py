"""The default policy: each choice counts with what the vehicles then earn in sampled futures."""

import math
from contextlib import suppress

import numpy as np

from ...instances import InputError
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

# For a decision, unless `iterations` says otherwise. There are fewer where routes are longer than
# so many nodes, or where one future takes more than so many bids. A new rider needs about so many
# plays of a single vehicle.
_FUTURES, _USUAL_LENGTH, _USUAL_BIDS, _PLAYS = 200, 10, 3500, 6
# Of a larger fleet only so many play, on their share of the demand. They are drawn so many times.
_MOST_PLAYERS, _DRAWINGS = 32, 8
# Steps of search for each new rider, and their first temperature in the cost of an average trip.
_STEPS, _HEAT = 400, 0.03
# There are fewer steps where the new riders times the vehicles are more than this.
_USUAL_PAIRS = 500
# So many of the cheapest offers are weighed, if they are within this share of a trip's cost.
_CONTENDERS, _MARGIN = 4, 0.7
# So many idle vehicles each weigh so many places. A move must gain by so many standard errors.
_MOVERS, _GOALS, _CAUTION = 2, 3, 2.0
# How many futures' time may follow the present one, and share a fixed cost or past idling with it.
_FEWEST_LEFT, _MOST_LEFT = 2.4, 20.0
# The share of a vehicle's estimated surplus that counts as the worth of its time.
_MARKUP = 0.8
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
        self._markup = 0.0
        self._spare = self._board.fleet.plan._replace(vehicle_of=np.zeros(0, np.int64))

    def decide(self, state: State) -> Decision:
        board, new = self._board, state._new
        self._vehicles = board.in_play(len(new) + 1)
        self._demand.observe(new, min(1, _MOST_PLAYERS / len(self._vehicles)))
        self._values: dict[tuple[int, ...], float] = {}
        self._futures = self._sample_futures(len(new))
        decision, problem = Decision(state), board.fleet.problem
        for slot in sorted(new, key=lambda s: (-board.priority[s], -problem.riders["revenue"][s])):
            self._answer(decision, slot)
        self._search(new, math.ceil(_STEPS * min(len(new), _USUAL_PAIRS / len(self._vehicles))))
        vehicle_of = board.fleet.plan.vehicle_of
        if any(board.priority[slot] == REQUIRED and vehicle_of[slot] == UNSERVED for slot in new):
            self._search(new, 20 * _STEPS * len(new))
        if self._futures is not None:
            self._reposition(decision)
        if not problem.waiting_cost and not problem.prices_time:
            self._hold_back(decision)
        return decision

    def _sample_futures(self, new: int) -> Futures | None:
        """With their prices. There are none before the demand shows a rate."""
        board, demand, vehicles = self._board, self._demand, self._vehicles
        # Riders who must be served and can wait leave time to plan again when more is known.
        can_wait = demand.trips.riders["required"].all() and demand.trip_window > demand.horizon
        if can_wait or not demand.expected or not self._effort:
            return None
        share = min(1, _USUAL_LENGTH / board.fleet.plan.routes["length"][vehicles].mean()) ** 2
        players = min(len(vehicles), _MOST_PLAYERS)
        share *= min(1, _USUAL_BIDS / (demand.expected * (players + _PLAYS * new)))
        draws = demand.draw(math.ceil(self._effort * share))
        board.make_room(draws.shape[1])
        live, cars, plan = board.fleet, board.cars, self._spare_plan()
        tables = "nodes", "riders", "vehicle_types", "needs"
        copies = {name: getattr(live.problem, name).copy() for name in tables}
        problem = live.problem._replace(has_cleaning=False, **copies)
        evaluator = new_insertion_evaluator(plan, is_metric=True)
        self._trial = Fleet(problem, plan, cars.copy(), evaluator, live.numbers)
        is_idle = cars["is_out"] & (live.plan.routes["length"] == cars["pinned"] + 2)
        outlay_share = 1 / (1 + self._futures_left())
        forgiven = (1 - outlay_share) * is_idle * (cars["free_at"] - cars["since"])
        slots = np.array(board.free[-draws.shape[1] :])
        futures = Futures(demand.trips, draws, slots, self._markup, outlay_share, forgiven)
        surplus = 0.0
        for some in np.array_split(draws, min(_DRAWINGS, len(draws))):
            drawn = self._rng.permutation(vehicles)[:players]
            surplus += set_prices(live, self._trial, futures._replace(draws=some), drawn)
        # A vehicle's time is worth what it makes above the prices. The next decision counts that.
        rate = max(surplus, 0.0) / (len(draws) * players * demand.horizon)
        if demand.trip_cost:
            markup = _MARKUP * rate * demand.trip_time / demand.trip_cost
            self._markup = (self._markup + markup) / 2
        return futures

    def _spare_plan(self) -> Plan:
        plan = self._board.fleet.plan
        if [table.shape for table in plan] != [table.shape for table in self._spare]:
            self._spare = Plan(*(np.zeros(table.shape, table.dtype) for table in plan))
            self._spare.routes["vehicle_type"] = plan.routes["vehicle_type"]
        return self._spare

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
            # A vehicle that would lose money can take nobody else.
            earnings = max(self._earnings(vehicle).mean(), 0.0)
            outlay = problem.waiting_cost * self._futures.forgiven[vehicle]
            later = 1 - self._futures.outlay_share
            outlay += later * problem.vehicle_types["fixed_cost"][vehicle]
            # What it earns after the futures end must pay for that part of its outlay.
            unpaid = max(0.0, outlay - earnings * later / (1 - later))
            value = earnings + outlay - unpaid if stops else max(earnings - unpaid, 0.0)
            self._values[key] = float(board.worth(vehicle) + value)
        return self._values[key]

    def _futures_left(self) -> float:
        """The day is taken to last as long again, if the shifts say that it lasts so long."""
        board = self._board
        left = max(each.latest for each in board.vehicles) - board.origin - board.now
        left = 0.0 if left == math.inf else min(left, board.now - board.opening)
        return min(max(left / self._demand.horizon, _FEWEST_LEFT), _MOST_LEFT)

    def _answer(self, decision: Decision, slot: int) -> None:
        board = self._board
        most, best = 0.0 if board.priority[slot] == OPTIONAL else -math.inf, None
        offers = decision.offers(board.requests[slot], _CONTENDERS)
        for offer in offers:
            if best and offer.cost > offers[0].cost + _MARGIN * self._demand.trip_cost:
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
        # Far more than a rider can cost. A promise has no price.
        prize = 1e3 * (demand.trips.riders["revenue"].max() + demand.trip_cost) or 1.0
        prizes = np.zeros(board.n)
        for slot, priority in board.priority.items():
            prizes[slot] = {OPTIONAL: 0.0, REQUIRED: prize, PROMISED: math.inf}[priority]
        search = Search(
            riders=np.array([*dict.fromkeys([*new, *board.requests])]),
            new=len(new),
            prizes=prizes,
            vehicles=np.union1d(self._vehicles, board.in_play(1)),
            rng=new_rng(int(self._rng.integers(2**32))),
            backup=self._spare_plan(),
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

    def _reposition(self, decision: Decision) -> None:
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
            earnings = self._earnings(vehicle)
            if board.cars["is_sent"][vehicle]:
                staying = self._earnings(vehicle, NOWHERE)
                if staying.mean() > earnings.mean():
                    earnings = staying
                    decision.wait(name, board.origin + board.now)
            trips = rng.integers(len(demand.trips.riders), size=2 * _GOALS).tolist()
            drives = sorted((board.ground.drive(here, demand.place(t))[1], t) for t in trips)
            for drive, trip in drives[:_GOALS]:
                if 0 < drive < math.inf:
                    gains = self._earnings(vehicle, trip) - earnings
                    sure = gains.mean() - _CAUTION * gains.std() / math.sqrt(len(gains))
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
            visit = board.fleet.plan.visits[vehicle, board.pinned[vehicle] + 1]
            until = float(visit["latest_ahead"] - visit["drive"]) - _RESERVE * window
            if board.free_at[vehicle] < until < board.now + window:
                with suppress(InputError):
                    decision.wait(board.vehicles[vehicle].id, board.origin + until)
