"""Minimising a linear cost where each constraint limits the difference of two variables.

The dual of this linear programme is a minimum-cost flow, solved here by successive shortest paths
with the variables as potentials. From the least solution, each variable with a negative cost is
raised, with all that must rise with it. That ends at an upper bound, or at a variable whose
positive cost no other offsets yet.

Values are only added and compared, so fractions stay exact. Costs are whole numbers, so a second
objective breaks ties if the first is multiplied by more than the sum of the second's sizes.
"""

import heapq
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple


class Difference(NamedTuple):
    """The constraint ``x[first] - x[second] <= limit``."""

    first: int
    second: int
    limit: float


def minimise(
    costs: Sequence[int],
    constraints: Iterable[Difference],
    least: Sequence[float],
    upper: Sequence[float],
) -> list[float]:
    """The least of the cheapest solutions. `least` is the lower bounds, and is a solution itself.

    The cost must be bounded. It is quickest where constraints mostly lead to higher indices.
    """
    flow = _Flow(costs, constraints, least, upper)
    for variable in reversed(range(len(costs))):
        while flow.costs[variable] < 0:
            flow.augment(*flow.raise_from(variable))
    return flow.values


class _Flow:
    def __init__(
        self,
        costs: Sequence[int],
        constraints: Iterable[Difference],
        least: Sequence[float],
        upper: Sequence[float],
    ) -> None:
        # What the flow has not offset yet.
        self.costs = list(costs)
        self.values, self._upper = list(least), upper
        self._arcs: list[list[tuple[int, float]]] = [[] for _ in costs]
        for first, second, limit in constraints:
            self._arcs[first].append((second, limit))
        # By variable and origin. A constraint that carries flow must stay tight.
        self._inflow: list[dict[int, int]] = [{} for _ in costs]

    def raise_from(self, source: int) -> tuple[list[int], bool]:
        """Raise it while that pays. Returns the path to what stops it, and if that is a bound.

        This is Dijkstra's search. A variable's distance is how far `source` rises before it must.
        """
        values, bound = self.values, len(self.values)
        reached: dict[int, tuple[float, int]] = {}
        # On a tie, a bound comes first and then the highest index, which ends the search soonest.
        queue: list[tuple[float, int, int]] = [(0, -source, source)]
        while True:
            rise, order, cause = heapq.heappop(queue)
            if (variable := -order) == bound:
                break
            if variable in reached:
                continue
            reached[variable] = rise, cause
            if self.costs[variable] > 0:
                break
            value = values[variable]
            heapq.heappush(queue, (rise + max(0, self._upper[variable] - value), -bound, variable))
            for other, limit in self._arcs[variable]:
                if other not in reached:
                    slack = max(0, values[other] + limit - value)
                    heapq.heappush(queue, (rise + slack, -other, variable))
            for other in self._inflow[variable].keys() - reached.keys():
                heapq.heappush(queue, (rise, -other, variable))
        for each, (distance, _) in reached.items():
            values[each] += rise - distance
        path = [cause if variable == bound else variable]
        while path[-1] != source:
            path.append(reached[path[-1]][1])
        return path[::-1], variable == bound

    def augment(self, path: list[int], ends_at_bound: bool) -> None:
        """Send as much as the path takes. Flow in the opposite direction is cancelled first."""
        inflow, steps = self._inflow, list(pairwise(path))
        capacities = [inflow[a][b] for a, b in steps if b in inflow[a]]
        if not ends_at_bound:
            capacities.append(self.costs[path[-1]])
        amount = min([-self.costs[path[0]], *capacities])
        self.costs[path[0]] += amount
        if not ends_at_bound:
            self.costs[path[-1]] -= amount
        for a, b in steps:
            if b not in inflow[a]:
                inflow[b][a] = inflow[b].get(a, 0) + amount
            elif left := inflow[a].pop(b) - amount:
                inflow[a][b] = left
