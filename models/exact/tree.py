"""The search tree's bookkeeping: which parts are open, and what that proves about the whole."""

import math
from dataclasses import dataclass

from ..routing.network import Network
from ..routing.route_table import RouteTable
from ..runtime.run import Run
from .inspection import Inspection
from .pricing import Legs
from .rows import Prices, Rows
from .share_bound import least_conceivable_profit


@dataclass(eq=False)
class Node:
    """A part of all plans. None of them that beats the tree's cutoff earns more than `bound`."""

    rows: Rows
    bound: float
    # Where column generation starts.
    routes: RouteTable
    # Every route that such a plan could use, once that is known.
    listed: Inspection | None = None
    # Prices near which the best ones are expected, until column generation has taken them up.
    centre: Prices | None = None
    # The legs between nodes that its plans do not drive.
    closed_legs: tuple[Legs, ...] = ()
    # Whether prices have lowered its bound, or that of a node above it.
    is_priced: bool = False
    # Its plans that earn no more than this belong to another node.
    floor: float = -math.inf


class Tree:
    """Create it while the run's bound is the share bound, which leaves fixed costs out."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run = network, run
        self._bound_before_fixed_costs = run.bound
        self._floor = least_conceivable_profit(network)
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
