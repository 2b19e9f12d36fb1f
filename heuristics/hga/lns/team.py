"""Several threads on one annealing. `board` says how they share it."""

import math
import threading
from concurrent.futures import Executor

import numpy as np

from ....models.jit.arrays import Floats, Indices
from ....models.jit.rng import new_rng
from ....models.runtime.run import Run, await_all
from ..context import SearchContext
from ..population import Routes
from .annealing import anneal, load
from .board import Board, new_board
from .neighbours import list_ahead
from .route_pool import new_pool
from .searcher import Searcher, new_search
from .state import Search

_FEWEST_RIDERS_EACH = 100
# Iterations per thread. A longer lag spares threads from waiting, but more of their edits conflict.
_FIXED_LAG, _MOST_LAG_IF_TIMED = 4, 32
# An edit that changes more than would fill this many of the longest routes is dropped.
_LONGEST_ROUTES_PER_EDIT = 4
_STEP_AS_SHARE_OF_PAST = 0.05
_FIRST_PAUSE_SECONDS = 2e-4
_STOPS_PER_CALL = 32


def useful_threads(riders: int, threads: int) -> int:
    return max(1, min(threads, riders // _FEWEST_RIDERS_EACH))


class Team(Searcher):
    """A searcher with helpers, each of which holds a copy of its plan."""

    # Waking the helpers and waiting for them takes about half a millisecond.
    _SECONDS_PER_CALL, _LONGEST_CALL = 0.03, 2000

    def __init__(
        self,
        context: SearchContext,
        run: Run,
        seed: int,
        longest_route: int,
        pool: Executor,
        size: int,
    ) -> None:
        super().__init__(context, run, new_rng(seed), longest_route)
        self._pool = pool
        self._helpers = [
            self._as_helper(new_search(context, new_rng(seed), longest_route))
            for _ in range(size - 1)
        ]
        self._unlisted = iter(range(0, 2 * context.n, _STOPS_PER_CALL))
        self._board = self._shared_board(seed, size)
        self._fleet, self._are_alike = context.vehicles, False

    def _as_helper(self, search: Search) -> Search:
        """It shares this thread's lists, rebates and focus, and leaves pooling routes to it."""
        own = self._search.tools
        lists = own.neighbours
        neighbours = search.tools.neighbours._replace(stops=lists.stops, is_listed=lists.is_listed)
        evaluator = search.tools.evaluator._replace(rebates=own.evaluator.rebates)
        tools = search.tools._replace(
            neighbours=neighbours, evaluator=evaluator, conflicts=own.conflicts, focus=own.focus
        )
        return search._replace(tools=tools, pool=new_pool(search.problem, slots=1, longest_route=0))

    def _shared_board(self, seed: int, size: int) -> Board:
        must_repeat = self._run.time_limit == math.inf
        lags = (_FIXED_LAG * size,) * 2 if must_repeat else (1, _MOST_LAG_IF_TIMED * size)
        vehicles, width = self._search.accepted.paths.shape
        whole_plan = 2 * len(self._search.problem.riders) + 4 * vehicles
        return new_board(
            # A thread that leaves one call early may not catch up until the end of the next.
            slots=2 * self._LONGEST_CALL + lags[1],
            row_length=min(whole_plan, _LONGEST_ROUTES_PER_EDIT * (width + 2)),
            lags=lags,
            seed=int(new_rng(seed)[0] >> np.uint64(1)),
        )

    @property
    def iterations_per_step(self) -> int:
        """Steps grow as the run goes on, so that a short one still cools smoothly."""
        grown = min(int(_STEP_AS_SHARE_OF_PAST * self._iterations), self._LONGEST_CALL)
        return max(super().iterations_per_step, grown)

    def load(self, routes: Routes, fleet: Indices) -> None:
        super().load(routes, fleet)
        self._fleet, self._are_alike = fleet, False

    def set_penalties(self, penalties: Floats) -> None:
        super().set_penalties(penalties)
        self._are_alike = False

    def spread_fixed_costs(self, riders: float) -> None:
        super().spread_fixed_costs(riders)
        self._are_alike = False

    def insert(self, riders: Indices) -> None:
        """This takes one thread, so the helpers list neighbours meanwhile."""
        is_over = threading.Event()

        def list_neighbours(search: Search) -> None:
            while not is_over.is_set() and (first := next(self._unlisted, None)) is not None:
                list_ahead(search.problem, search.tools.neighbours, first, first + _STOPS_PER_CALL)

        listing = [self._pool.submit(list_neighbours, search) for search in self._helpers]
        try:
            super().insert(riders)
        finally:
            is_over.set()
        await_all(listing)
        self._are_alike = False

    def _anneal_to(self, end: int, temperature: float, penalty_step: float) -> None:
        if not self._are_alike:
            self._hand_out()
        has_left, has_failed = threading.Event(), threading.Event()

        def work(search: Search) -> None:
            # On a crowded machine, ever longer pauses leave the work to a thread that has a core.
            pause = _FIRST_PAUSE_SECONDS
            try:
                while not anneal(search, self._board, end, temperature, penalty_step):
                    if has_failed.is_set():
                        return
                    has_left.wait(pause)
                    pause *= 2
            except BaseException:
                # Its iteration will never be posted.
                has_failed.set()
                raise
            finally:
                has_left.set()

        helping = [self._pool.submit(work, search) for search in self._helpers]
        work(self._search)
        await_all(helping)

    def _hand_out(self) -> None:
        """This thread loads too, so that even the order within its sets is the helpers'."""
        routes, penalties = self.current().routes, self._search.edit.penalties
        for search in (self._search, *self._helpers):
            search.edit.penalties[:] = penalties
            load(search, routes.stops, routes.sizes, self._fleet, self._iterations)
        self._are_alike = True
