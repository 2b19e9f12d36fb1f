"""The search tree: which nodes are open, what that proves, and how a node is split in two."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats
from ..routing.network import Network
from ..routing.problem import Problem
from ..routing.route_table import RouteTable
from ..runtime.run import Run
from .graph import Graph
from .master import Master, Relaxation, rider_incidence
from .pricing.enumeration import RoutePool
from .pricing.pricer import Legs
from .quick_bounds import least_conceivable_profit
from .rows import Duals, Rows, SubsetRow

_WHOLE = 1e-5
_CANDIDATES_TRIED = 12
Mask = NDArray[np.bool_]


@dataclass(eq=False)
class Node:
    """A part of all plans. None of them that beats the tree's cutoff earns more than `bound`."""

    rows: Rows
    bound: float
    # Where column generation starts.
    routes: RouteTable
    # Every route that such a plan could use, once that is known.
    pool: RoutePool | None = None
    # Dual values near which the best ones are expected, until column generation has taken them up.
    centre: Duals | None = None
    # The legs between nodes that its plans do not drive.
    closed_legs: tuple[Legs, ...] = ()
    # Whether dual values have lowered its bound, or that of a node above it.
    is_priced: bool = False
    # Its plans that earn no more than this belong to another node.
    floor: float = -math.inf


class Tree:
    """Create it while the run's bound is the share bound, which leaves fixed costs out."""

    def __init__(self, network: Network, graph: Graph, run: Run) -> None:
        self._network, self._run = network, run
        self._bound_before_fixed_costs = run.bound
        self._floor = least_conceivable_profit(network.problem, graph)
        self._open: list[Node] = []
        # The highest bound of the nodes that have left the tree open and unsplit.
        self._left_behind = -math.inf

    @property
    def cutoff(self) -> float:
        """Only plans above it are still of interest."""
        return max(self._run.profit + 0.9 * self._run.tolerance, self._floor)

    def cutoff_of(self, node: Node) -> float:
        return max(self.cutoff, node.floor)

    def is_closed(self, node: Node) -> bool:
        return node.bound <= self.cutoff_of(node)

    def plant(self, rows: Rows) -> Node:
        self._open = [Node(rows, self._bound_by_fleet(rows), self.incumbent())]
        self._publish()
        return self._open[0]

    def best_node(self) -> Node | None:
        """It stays in the tree, and in the tree's bound, until it is `split`."""
        self._open = [node for node in self._open if not self.is_closed(node)]
        self._publish()
        return max(self._open, key=lambda node: node.bound, default=None)

    def node_of_best_plan(self) -> Node | None:
        """The open node that allows the best plan's number of vehicles, or the only one."""
        used = len(self.incumbent())
        fitting = (
            node
            for node in self._open
            if len(self._open) == 1 or node.rows.fleet_range[0] <= used <= node.rows.fleet_range[1]
        )
        return next((node for node in fitting if not self.is_closed(node)), None)

    def split(self, node: Node, parts: list[Node]) -> None:
        """Replace a node by parts that cover it. Without parts, its bound stands for good."""
        self._open.remove(node)
        for part in parts:
            part.bound = min(node.bound, part.bound, self._bound_by_fleet(part.rows))
        self._open += parts
        if not parts and not self.is_closed(node):
            self._left_behind = max(self._left_behind, node.bound)

    def tighten(self, node: Node, bound: float) -> None:
        if bound < node.bound:
            node.bound, node.is_priced = bound, True
            self._publish()

    def offer(self, plan: RouteTable) -> None:
        if plan.profits.sum() > self._run.profit:
            self._run.offer(self._network.solution(plan))

    def incumbent(self) -> RouteTable:
        """The best plan's routes, but for any that only the checker's tolerance lets pass."""
        plan = self._run.solution
        routes = RouteTable.from_routes(
            self._network.problem, self._network.routes_of(plan) if plan else []
        )
        return routes.take(routes.profits > -math.inf)

    def _bound_by_fleet(self, rows: Rows) -> float:
        fewest, most = rows.fleet_range
        if fewest > most:
            return -math.inf
        return self._bound_before_fixed_costs - fewest * float(
            rows.problem.vehicle_types["fixed_cost"].min()
        )

    def _publish(self) -> None:
        bound = max([self._left_behind, *(node.bound for node in self._open)])
        if bound <= self.cutoff:
            bound = -math.inf if self._run.solution is None else self.cutoff
        self._run.tighten(bound)


class Candidate(NamedTuple):
    """To branch on: does a route serve all of these riders and, if a leg is given, drive it?"""

    riders: tuple[int, ...]
    leg: tuple[int, int] | None = None

    def barred_by_answer(self, problem: Problem, routes: RouteTable) -> tuple[Mask, Mask]:
        """The routes that cannot be in the plan if the answer is no, and if it is yes."""
        owners = np.repeat(np.arange(len(routes)), routes.sizes)
        served = np.bincount(owners[np.isin(routes.stops, self.riders)], minlength=len(routes))
        does = served == len(self.riders)
        if self.leg is not None:
            is_leg = (_previous_nodes(problem, routes) == self.leg[0]) & (
                routes.stops == self.leg[1]
            )
            does = np.bincount(owners[is_leg], minlength=len(routes)) > 0
        return does, (served > 0) & ~does


def is_whole(relaxation: Relaxation) -> bool:
    return not relaxation.falls_short and bool(
        np.all(abs(relaxation.shares - relaxation.shares.round()) < _WHOLE)
    )


def split_fleet(node: Node, relaxation: Relaxation) -> list[Node]:
    """On the number of vehicles used; empty if that is whole."""
    rows, used = node.rows, float(relaxation.shares.sum())
    if abs(used - round(used)) < _WHOLE:
        return []
    return [
        replace(node, rows=rows.narrowed(rows.fleet_row, lower=math.ceil(used))),
        replace(node, rows=rows.narrowed(rows.fleet_row, upper=math.floor(used))),
    ]


def split_riders(node: Node, relaxation: Relaxation, master: Master, gap: float) -> list[Node]:
    """On the candidate whose two answers cost the linear program most.

    Empty without a candidate. What remains is to match groups of riders with vehicle types, and
    a basic solution of that is whole too.
    """

    def strength(candidate: Candidate) -> float:
        if_no, if_yes = candidate.barred_by_answer(node.rows.problem, master.routes)
        profits = master.profit_without(if_no), master.profit_without(if_yes, candidate.riders[0])
        return math.prod(min(max(relaxation.profit - each, 1e-3 * gap), gap) for each in profits)

    candidates = list(_candidates(relaxation))
    if not candidates:
        return []
    return _parts(node, max(candidates[:_CANDIDATES_TRIED], key=strength))


def _candidates(relaxation: Relaxation) -> Iterator[Candidate]:
    """On one rider, on two (Ryan and Foster) and on legs in turn, each the least settled first."""
    problem, serves = relaxation.duals.rows.problem, rider_incidence(relaxation)
    n, routes = len(problem.riders), relaxation.routes
    together = serves.T @ (serves * relaxation.shares[:, None])
    riders = [Candidate((rider,)) for rider in _least_settled(together.diagonal())]
    pairs = [Candidate(divmod(pair, n)) for pair in _least_settled(np.triu(together, 1).ravel())]
    ends = np.column_stack([_previous_nodes(problem, routes), routes.stops])
    driven, which = np.unique(ends, axis=0, return_inverse=True)
    flows = np.bincount(which.ravel(), np.repeat(relaxation.shares, routes.sizes)).astype(float)
    legs = [
        Candidate(tuple({stop % n for stop in leg if stop < 2 * n}), tuple(leg))
        for leg in driven[_least_settled(flows)].tolist()
    ]
    return (
        candidate for turn in zip_longest(riders, pairs, legs) for candidate in turn if candidate
    )


def _least_settled(shares: Floats) -> list[int]:
    doubt = np.minimum(shares, 1 - shares)
    unsettled = np.flatnonzero(doubt > _WHOLE)
    return unsettled[np.argsort(-doubt[unsettled], kind="stable")][:_CANDIDATES_TRIED].tolist()


def _parts(node: Node, candidate: Candidate) -> list[Node]:
    """The answers no and yes. Each is told to labelling too, unless the routes are in a pool."""
    rows, riders = node.rows, candidate.riders
    no, yes = replace(node), replace(node)
    for rider in riders:
        yes.rows = yes.rows.narrowed(rider, lower=1)
    if node.pool is not None:
        barred = candidate.barred_by_answer(rows.problem, node.pool.routes)
        no.pool, yes.pool = (node.pool.take(~each) for each in barred)
    elif candidate.leg is not None:
        no.closed_legs += ((np.array(candidate.leg[:1]), np.array(candidate.leg[1:])),)
        yes.closed_legs += _rivals(rows.problem, *candidate.leg)
    elif len(riders) == 1:
        no.rows = rows.narrowed(riders[0], upper=0)
    else:
        no.rows = rows.with_subsets(SubsetRow(riders, -math.inf, 0.0))
        yes.rows = rows.with_subsets(SubsetRow(riders, 1.0, 1.0))
    barred = candidate.barred_by_answer(rows.problem, node.routes)
    no.routes, yes.routes = (node.routes.take(~each) for each in barred)
    return [no, yes]


def _rivals(problem: Problem, origin: int, node: int) -> tuple[Legs, ...]:
    """The other legs into `node` and, unless several vehicles may start there, out of `origin`."""
    everywhere = np.arange(len(problem.nodes), dtype=np.int32)
    into = np.delete(everywhere, origin), everywhere[[node]]
    out = everywhere[[origin]], np.delete(everywhere, node)
    return (into, out) if origin < 2 * len(problem.riders) else (into,)


def _previous_nodes(problem: Problem, routes: RouteTable) -> NDArray[np.int32]:
    """For each stop of each route."""
    previous = np.roll(routes.stops, 1)
    previous[routes.starts[:-1]] = problem.vehicle_types["start"][routes.vehicle_types]
    return previous
