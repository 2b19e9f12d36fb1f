"""One thread's compiled search, as Python sees it."""

import time
from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from ....models.jit.arrays import Floats, Indices, Ints, Records, record_type
from ....models.jit.atomic import isolated
from ....models.jit.rng import Rng
from ....models.routing.insertion import new_insertion_evaluator
from ....models.routing.plan import new_plan
from ....models.routing.route_table import RouteTable
from ....models.runtime.run import Run
from ..context import SearchContext
from ..parameters import RuinAndRecreate
from ..population import Individual, Routes, first_vehicles
from .annealing import anneal, insert_greedily, load
from .board import new_board
from .neighbours import new_conflicts, new_neighbours
from .route_pool import new_pool
from .sets import assign, new_set
from .state import ACCEPTED, BEST, SCORE, Best, Edit, Search, Tools

_ITERATIONS_PER_STEP = 200
_POOL_SLOTS, _LONGEST_POOLED_ROUTE = 2**15, 120


class Searcher:
    # Compiled code sees neither the clock nor Ctrl-C, so it runs in short calls.
    _SECONDS_PER_CALL, _LONGEST_CALL = 0.01, 512

    def __init__(self, context: SearchContext, run: Run, rng: Rng, longest_route: int) -> None:
        self._run = run
        self._search = new_search(context, rng, longest_route)
        self._board = new_board(slots=1, row_length=0, lags=(1, 1), seed=0)
        self._per_call = {"anneal": 1, "insert": 1}
        self.focus_on(np.arange(context.n))

    @property
    def iterations_per_step(self) -> int:
        """How many to make at one temperature."""
        return _ITERATIONS_PER_STEP

    @property
    def most_stops(self) -> int:
        """A longer route is not taken up."""
        return self._search.accepted.paths.shape[1] - 2

    def load(self, routes: Routes, fleet: Indices) -> None:
        """Take up the routes of `fleet`, less any riders who do not fit. It also resets `best`."""
        sizes = routes.sizes * (routes.sizes <= self.most_stops)
        load(self._search, routes.stops, sizes, fleet, self._iterations)

    def set_penalties(self, penalties: Floats) -> None:
        self._search.edit.penalties[:] = penalties

    def focus_on(self, riders: Indices) -> None:
        """Ruin the plan only around these riders, and around missing ones."""
        assign(self._search.tools.focus, riders)

    def spread_fixed_costs(self, riders: float) -> None:
        """Charge a vehicle's fixed cost by degrees, and in full only from this many riders on.

        A route can then open or close one rider at a time.
        """
        rebates = self._search.tools.evaluator.rebates
        served = np.arange(len(rebates)) // 2 - 1
        rebates[:] = (served > 0) * np.maximum(1 - served / max(riders, 1), 0) ** 2

    def insert(self, riders: Indices) -> None:
        """Give each unserved one of `riders`, in order, its cheapest place."""
        for batch in self._calls("insert", len(riders)):
            insert_greedily(self._search, riders[batch.start : batch.stop])

    def anneal(self, iterations: int, temperature: float, penalty_step: float = 0.0) -> int:
        """Returns the iterations made. See `annealing.anneal`."""
        first = self._iterations
        for batch in self._calls("anneal", iterations):
            self._anneal_to(first + batch.stop, temperature, penalty_step)
            if self._iterations < first + batch.stop:
                break
        return self._iterations - first

    def _anneal_to(self, end: int, temperature: float, penalty_step: float) -> None:
        anneal(self._search, self._board, end, temperature, penalty_step)

    @property
    def _iterations(self) -> int:
        return int(self._board.next_iteration[0])

    def _calls(self, task: str, total: int) -> Iterator[range]:
        """Split work into short calls. The outcome does not depend on where it is split."""
        done = 0
        while done < total and not self._run.is_over:
            batch = range(done, min(total, done + self._per_call[task]))
            began = time.perf_counter()
            yield batch
            fitting = len(batch) * self._SECONDS_PER_CALL / (time.perf_counter() - began + 1e-9)
            most = min(2 * self._per_call[task], self._LONGEST_CALL)
            self._per_call[task] = max(1, min(int(fitting), most))
            done = batch.stop

    @property
    def best_profit(self) -> float | None:
        """Of the best plan since the last `load`; None while required riders are missing."""
        score = self._search.best.scores[BEST]
        return None if score.missing else float(score.profit)

    def best(self) -> Individual:
        return self._individual(self._search.best.paths, self._search.best.sizes, BEST)

    def current(self) -> Individual:
        plan = self._search.accepted
        return self._individual(plan.paths, plan.routes["length"], ACCEPTED)

    def _individual(self, paths: Ints, sizes: Ints, which: int) -> Individual:
        routes = Routes(paths[:, 1 : sizes.max()].copy(), (sizes - 2).astype(np.int32))
        score = self._search.best.scores[which]
        return Individual(routes, float(score.profit), int(score.missing))

    def pooled_routes(self, most: int) -> RouteTable:
        """The routes seen in the best plans."""
        entries, stops, _ = self._search.pool
        slots = np.argsort(-entries["plan_profit"], kind="stable")[:most]
        slots = slots[entries["length"][slots] > 0]
        chosen = entries[slots]
        is_stop = np.arange(stops.shape[1]) < chosen["length"][:, None]
        return RouteTable.from_sizes(
            chosen["vehicle_type"], chosen["profit"].copy(), chosen["length"], stops[slots][is_stop]
        )


def new_search(context: SearchContext, rng: Rng, longest_route: int) -> Search:
    problem, n, vehicles = context.problem, context.n, len(context.vehicles)
    plan, accepted = (new_plan(problem, context.type_of, longest_route) for _ in range(2))
    edit = Edit(
        plan=plan,
        touched=new_set(vehicles),
        waiting=new_set(n),
        fleet=new_set(vehicles),
        missing=new_set(n),
        penalties=np.zeros(n),
    )
    tuning, is_choosing = context.parameters, not context.required.all()
    evaluator = new_insertion_evaluator(plan, context.takes_shortcuts)
    # Riders who compete for a seat are near in time; a required one may move to any time.
    time_weight = tuning.time_weight if is_choosing else tuning.time_weight_if_required
    # Where no rider depends on others to be served, steps at a loss are mostly wasted.
    needs_forcing = is_choosing and not context.lone_riders_pay
    tools = Tools(
        evaluator=evaluator._replace(
            rng=rng,
            keeps_parties=not context.has_few_riders,
            most_stops_aboard=tuning.most_stops_aboard,
        ),
        neighbours=new_neighbours(problem, time_weight, tuning.trip_weight),
        conflicts=new_conflicts(n, context.takes_shortcuts),
        focus=new_set(n),
        has_optional_riders=is_choosing,
        tuning=_as_record(tuning),
        forcing_scale=1.0 if needs_forcing else tuning.forcing_if_lone_rides_pay,
        first_of_type=first_vehicles(problem),
        candidates=new_set(vehicles),
        removed=new_set(n),
        sort_keys=np.zeros(n),
    )
    sizes = np.zeros(vehicles, np.int32)
    best = Best(np.zeros_like(plan.paths), sizes, new_set(vehicles), np.zeros(2, SCORE))
    pool = new_pool(problem, min(_POOL_SLOTS, 64 * n * n), min(2 * n, _LONGEST_POOLED_ROUTE))
    return Search(problem, edit, accepted, best, tools, pool, isolated(np.zeros(1, np.int64)))


def _as_record(tuning: RuinAndRecreate) -> Records:
    values = {field.name: getattr(tuning, field.name) for field in fields(RuinAndRecreate)}
    layout = record_type(**{name: type(value) for name, value in values.items()})
    return np.array([tuple(values.values())], layout)[0]
