"""Branch, cut and price: the main loop, and the work on one node."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...instances.problem import direct_legs
from ...instances.support import validation as valid
from ..jit.arrays import Floats
from ..routing.network import Network
from ..runtime.packing import pack_by_diving
from .column_generation import ColumnGeneration, Converged
from .events.bound import EventBound
from .graph import build_graph
from .hubs.bound import hub_bounds
from .limits import Limits
from .master import Master, violated_cuts
from .pricing.enumeration import MOST_LABELS, Enumerator, RoutePool
from .pricing.pricer import Pricer
from .quick_bounds import fewest_vehicles
from .rows import LARGEST_GUESS, Rows
from .tree import Node, Tree, split_fleet, split_riders

# `auto` tries to enumerate all routes: at length for so few riders, and for a moment with more.
_MOST_RIDERS_TO_ENUMERATE, _LABELS_IN_A_MOMENT = 10, 20_000
# With fewer, column generation ends before the event graph could repay itself.
_FEWEST_RIDERS_FOR_EVENTS = 25
_CUTS_PER_ROUND = 40
# Cutting ends once rounds close less than this share of the gap; sooner with a pool, where
# branching is cheap.
_SLOW_ROUND = 0.05
_DIVING_SHARE = 0.1

PlanFinder = Callable[[bool], None]


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of `solve_exact`.

    Attributes
    ----------
    method
        ``listing`` enumerates all routes, ``column_generation`` generates those it needs, and
        ``auto`` enumerates them if they are few.
    cuts
        Whether column generation adds subset-row cuts.
    gap_listing
        Whether it enumerates the routes that could close the gap. Without, it branches.
    memory_gb
        The most gigabytes that the solve may add to the process's memory.
    """

    method: str = "auto"
    cuts: bool = True
    gap_listing: bool = True
    memory_gb: float = 4.0

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            method=valid.one_of("auto", "listing", "column_generation"),
            cuts=valid.flag,
            gap_listing=valid.flag,
            memory_gb=valid.positive,
        )


class Search:
    """`steps` collects the names of the methods used, in order.

    `find_plans` is called often while the gap is too wide to enumerate, with True if the bound is
    not expected to fall further. It may offer the run a better plan, which the search seldom meets.
    """

    def __init__(
        self,
        network: Network,
        limits: Limits,
        parameters: Parameters,
        steps: list[str],
        find_plans: PlanFinder,
    ) -> None:
        self._problem, self._run, self._limits = network.problem, limits.run, limits
        self._parameters, self._steps = parameters, steps
        self._find_plans = find_plans
        self._network, self._graph = network, build_graph(network, limits)
        self._tree = Tree(network, self._graph, self._run)
        self._pricer = Pricer(network, self._graph, limits)
        self._enumerator = Enumerator(self._pricer, limits)
        self._generation = ColumnGeneration(
            self._tree, self._pricer, self._enumerator, limits, lambda: find_plans(False)
        )
        distance, time = direct_legs(network.instance)
        trips = self._problem.distance_cost * distance + self._problem.waiting_cost * time
        scale = self._run.cost_scale
        self._costliest_trip = float(np.clip(trips.max(), scale, LARGEST_GUESS * scale))
        self._are_vehicles_expensive = (
            self._problem.vehicle_types["fixed_cost"].min() > 4 * self._costliest_trip
        )
        self._diving_seconds = 0.0

    def solve(self) -> None:
        tree, method = self._tree, self._parameters.method
        fewest = fewest_vehicles(self._problem, self._graph)
        root = tree.plant(Rows.of(self._problem, fewest))
        if method != "column_generation":
            self._enumerate_all(root, at_any_size=method == "listing")
        is_large = len(self._problem.riders) >= _FEWEST_RIDERS_FOR_EVENTS
        has_hubs = is_large and root.pool is None and self._bound_by_hubs(root)
        if self._are_vehicles_expensive and (used := len(root.routes)):
            sizes = (used, used), (used + 1, math.inf), (-math.inf, used - 1)
            parts = [root.rows.narrowed(root.rows.fleet_row, *size) for size in sizes]
            tree.split(root, [replace(root, rows=rows) for rows in parts])
        if is_large and root.pool is None and (node := tree.node_of_best_plan()) is not None:
            self._bound_by_events(node, has_hubs)
        while (node := tree.best_node()) is not None:
            tree.split(node, self._work_on(node))

    def _enumerate_all(self, root: Node, at_any_size: bool) -> None:
        is_tiny = len(self._problem.riders) <= _MOST_RIDERS_TO_ENUMERATE
        labels = math.inf if at_any_size else MOST_LABELS if is_tiny else _LABELS_IN_A_MOMENT
        root.pool = self._enumerator.all_routes(root.rows, labels)
        if root.pool is not None:
            self._steps.append("listing of all routes")

    def _bound_by_hubs(self, root: Node) -> bool:
        """Returns whether that lowered the bound."""
        for bound in hub_bounds(self._network, self._graph, root.rows, self._limits):
            self._steps.append("trips between hubs")
            self._tree.tighten(root, bound)
            if self._tree.is_closed(root):
                break
        return root.is_priced

    def _bound_by_events(self, node: Node, has_hubs: bool) -> None:
        events = EventBound(self._network, self._pricer, self._tree, node, self._limits)
        # Where vehicles are expensive the gap is one of whole vehicles, which no duals close.
        if (programme := events.choose_graph(only_if_small=self._are_vehicles_expensive)) is None:
            return
        relaxation = programme.model.relaxation
        # Only the whole graph says more than trips between hubs do.
        if not (relaxation and has_hubs):
            self._steps.append(f"event graph {relaxation}".strip())
            events.tighten(programme)
        del programme
        if self._tree.is_closed(node):
            return
        if relaxation:
            # Labelling seldom gets further than that, so a better plan is the better use of time.
            self._find_plans(True)
        else:
            self._dive(node)

    def _work_on(self, node: Node) -> list[Node]:
        """Tighten a node until it is closed, or return the parts into which it must be split."""
        master = Master(node.rows, node.routes, self._first_penalties(node), self._limits)
        slow_rounds = 0
        while True:
            if node.pool is None:
                has_rides = self._problem.has_ride_limits
                self._steps.append(
                    "column generation" + (" with ride-time labels" if has_rides else "")
                )
            bound_before = node.bound
            converged = self._generation.converge(node, master)
            if converged is None:
                return []
            relaxation = converged.relaxation
            node.rows, node.routes, node.centre = master.rows, master.routes, converged.duals
            if self._are_vehicles_expensive and (parts := split_fleet(node, relaxation)):
                return parts
            self._dive(node)
            if self._tree.is_closed(node):
                return []
            self._shrink_pool(node, converged)

            gap = node.bound - self._tree.cutoff_of(node)
            is_slow = bound_before - node.bound < _SLOW_ROUND * gap
            slow_rounds = slow_rounds + 1 if is_slow else 0
            is_cutting = self._parameters.cuts and slow_rounds < (2 if node.pool is None else 1)
            if cuts := violated_cuts(relaxation, _CUTS_PER_ROUND) if is_cutting else []:
                master.replace_cuts(relaxation.duals, cuts)
                self._steps.append("cuts")
            elif parts := self._split_by_profit(node, converged):
                return parts
            else:
                self._steps.append("branching")
                gap = min(gap, LARGEST_GUESS * self._run.cost_scale)
                return split_fleet(node, relaxation) or split_riders(node, relaxation, master, gap)

    def _first_penalties(self, node: Node) -> Floats:
        """By row. They limit the dual values, and so must leave room for those expected."""
        penalties = np.full(len(node.rows.lower), self._first_penalty(node.rows))
        if node.centre is not None:
            penalties += np.maximum(-node.centre.on(node.rows).values, 0.0)
        return penalties

    def _first_penalty(self, rows: Rows) -> float:
        """A low penalty keeps dual values low, and those keep labelling quick."""
        plan, riders = self._tree.incumbent(), self._problem.riders
        if not len(plan):
            return 4 * self._costliest_trip
        served = plan.stops[plan.stops < len(riders)]
        fixed_costs = self._problem.vehicle_types["fixed_cost"][plan.vehicle_types]
        running_cost = riders["revenue"][served].sum() - plan.profits.sum() - fixed_costs.sum()
        # Where a vehicle is to be saved, leaving riders out must not pay for it.
        saving = 2 * fixed_costs.max() if rows.fleet_range[1] < len(plan) else 0.0
        return max(running_cost / len(served), 1e3 * self._run.tolerance) + saving

    def _dive(self, node: Node) -> None:
        """Look for a better plan among the routes generated."""
        began = self._run.elapsed
        if self._diving_seconds <= _DIVING_SHARE * began:
            fewest, most = node.rows.fleet_range
            fleet_size = most if fewest == most else None
            self._tree.offer(pack_by_diving(self._problem, node.routes, self._run, fleet_size))
            self._diving_seconds += self._run.elapsed - began

    def _shrink_pool(self, node: Node, converged: Converged) -> None:
        """Enumerate the routes that could be in a better plan (Baldacci et al. 2011)."""
        duals, cutoff = converged.duals, self._tree.cutoff_of(node) - self._run.tolerance / 2
        least_reduced = duals.least_useful(converged.best_reduced, cutoff)
        if node.pool is not None:
            node.pool = node.pool.narrowed(duals, least_reduced)
            node.routes = RoutePool(node.routes).narrowed(duals, least_reduced).routes
        elif self._parameters.gap_listing:
            node.pool = self._enumerator.within_gap(duals, least_reduced, gap=node.bound - cutoff)
            if node.pool is not None:
                self._steps.append("listing within the gap")

    def _split_by_profit(self, node: Node, converged: Converged) -> list[Node]:
        """Into the plans that a large pool can hold, and those that earn less. Empty without one.

        The best plan so far may fall well short of the optimum, so the rest is often never needed.
        """
        may_enumerate = self._parameters.gap_listing and self._run.solution is not None
        if node.pool is not None or not may_enumerate:
            return []
        found = self._enumerator.near_bound(
            converged.duals, converged.best_reduced, self._tree.cutoff
        )
        if found is None or found[1] >= node.bound:
            return []
        self._steps.append("listing within the gap")
        pool, floor = found
        return [replace(node, pool=pool, floor=floor), replace(node, bound=floor)]
