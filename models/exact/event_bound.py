"""Bounding a node on the event graph, which also brings its column generation near the end."""

import numpy as np

from ...instances.problem import direct_legs
from ..jit.arrays import Floats
from ..routing.network import Network
from .events.choice import choose_events
from .events.descent import Descent
from .events.guess import guess_prizes, guess_track_prizes
from .events.sweeper import EndlessSweepError, Sweeper
from .limits import Limits
from .pricing import Labelling
from .rows import Prices
from .tree import Node, Tree

_MOST_LABELS_TO_TRY = 300_000


class EventBound:
    def __init__(
        self, network: Network, labelling: Labelling, tree: Tree, node: Node, limits: Limits
    ) -> None:
        self._problem, self._labelling, self._limits = network.problem, labelling, limits
        self._tree, self._node = tree, node
        self._trip_costs = self._problem.distance_cost * direct_legs(network.instance)[0]
        self._network = network

    def choose_graph(self, only_if_small: bool) -> Sweeper | None:
        def is_needless(size: float) -> bool:
            return only_if_small or self._is_labelling_smaller(size)

        graph, plan = self._labelling.graph, self._tree.incumbent()
        return choose_events(self._network, graph, plan, self._limits, is_needless)

    def tighten(self, sweeper: Sweeper) -> None:
        tree, node, seating = self._tree, self._node, sweeper.seating
        prizes = (
            guess_track_prizes(self._problem, self._trip_costs, self._limits.run.cost_scale)
            if seating.is_split
            else self._guess(sweeper.is_reached)
        )
        descent = Descent(sweeper, node.rows, self._limits, prizes)
        try:
            for bound in descent.bounds(tree.cutoff):
                tree.tighten(node, bound)
                if tree.is_closed(node):
                    return
        except (EndlessSweepError, MemoryError):
            return
        if not seating.relaxation:
            node.routes, node.centre = node.routes + descent.routes(), descent.prices

    def _guess(self, is_reached: np.ndarray) -> Floats:
        plan, cost_scale = self._tree.incumbent(), self._limits.run.cost_scale
        return guess_prizes(self._problem, self._trip_costs, plan, is_reached, cost_scale)

    def _is_labelling_smaller(self, size: float) -> bool:
        """Labelling drops labels with riders aboard who do not pay, and may need far fewer."""
        rows, revenues = self._node.rows, self._problem.riders["revenue"]
        values = np.zeros(len(rows.lower))
        values[: len(revenues)] = revenues - self._guess(np.ones(len(revenues), bool))
        return self._labelling.is_done_within(
            Prices.valid(rows, values), min(size, _MOST_LABELS_TO_TRY)
        )
