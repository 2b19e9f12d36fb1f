"""Solving one node's relaxation over all routes, by generating those that improve it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..jit.arrays import Floats
from .branching import is_whole
from .limits import Limits
from .master import Master, Relaxation
from .pricing import Labelling, Priced
from .rows import Prices
from .smoothing import Centre
from .tree import Node, Tree

# Pricing goes from narrow beams to none, which is exact.
_BEAMS = (5, 40, 300, 0)
_NARROW, _MEDIUM, _WIDE, _EXACT = range(len(_BEAMS))
# A beam has done its part once it promises less than this share of the gap.
_TAILING_OFF = 0.05
# The last digits take longest, so it stops when at most this share of the gap is in doubt.
_NEAR_ENOUGH = 0.04
# When this share of the time has gone without a bound, pricing turns exact to get one.
_LAST_CALL = 0.5


class Converged(NamedTuple):
    relaxation: Relaxation
    # Near the relaxation's.
    prices: Prices
    # By exact pricing at those prices.
    best_worth: Floats


class ColumnGeneration:
    """`on_round` is called before each labelling."""

    def __init__(
        self, tree: Tree, labelling: Labelling, limits: Limits, on_round: Callable[[], None]
    ) -> None:
        self._tree, self._labelling, self._limits = tree, labelling, limits
        self._run, self._on_round = limits.run, on_round
        self._vehicles = labelling.problem.vehicle_types["vehicles"].sum()
        # How long pricing last took at each level.
        self._seconds = [0.0] * _EXACT + [math.inf]

    @property
    def _margin(self) -> float:
        """Gains so small that those of all vehicles together stay within the tolerance."""
        return float(self._run.tolerance / (20 * self._vehicles))

    def converge(self, node: Node, master: Master) -> Converged | None:
        """None once the node is closed. Nothing but exact pricing lowers its bound."""
        tree = self._tree
        self._labelling.close_legs(node.closed_legs)
        level, centre = self._worthwhile(_NARROW), Centre()
        if node.centre is not None:
            centre, node.centre = Centre(node.centre.on(master.rows).values), None
        relaxation = self._solve(master)
        while not tree.is_closed(node):
            prices = (
                relaxation.prices if node.listed is not None else centre.blend(relaxation.prices)
            )
            priced = self._price(node, prices, level)
            estimate = prices.bound(priced.best_worth)
            if priced.is_exact:
                tree.tighten(node, estimate)
            is_hit = self._improves(priced, relaxation) and master.add_routes(priced.routes) > 0
            is_dry = not is_hit and prices is relaxation.prices
            centre.update(prices, estimate, is_hit)

            is_near = estimate - relaxation.profit < _NEAR_ENOUGH * (estimate - tree.cutoff)
            is_done = is_dry or (is_near and self._run.solution is not None)
            if priced.is_exact and is_done and not relaxation.falls_short:
                done = Converged(relaxation, prices, priced.best_worth)
                return None if tree.is_closed(node) else done
            is_spent = is_dry or (not priced.is_exact and self._tails_off(relaxation, centre))
            if is_spent and self._is_penalty_too_low(relaxation, priced, level):
                master.raise_penalties()
                level, centre = self._worthwhile(_NARROW), Centre()
            elif priced.is_exact:
                level = self._worthwhile(_MEDIUM) if is_hit and not self._is_late(node) else level
            elif is_spent or self._is_late(node):
                level = _EXACT if self._is_late(node) else self._worthwhile(level + 1)
                centre.distrust()
            if master.has_changed:
                relaxation = self._solve(master)
        return None

    def _solve(self, master: Master) -> Relaxation:
        self._limits.check()
        relaxation = master.solve()
        if is_whole(relaxation):
            self._tree.offer(relaxation.routes)
        return relaxation

    def _price(self, node: Node, prices: Prices, level: int) -> Priced:
        if node.listed is not None:
            return node.listed.price(prices, self._margin)
        self._on_round()
        began = self._run.elapsed
        priced = self._labelling.price(prices, self._margin, _BEAMS[level])
        self._seconds[level] = self._run.elapsed - began
        return priced

    def _improves(self, priced: Priced, relaxation: Relaxation) -> bool:
        routes, prices = priced.routes, relaxation.prices
        gains = routes.profits - prices.rows.coefficients(routes) @ prices.values
        return bool(np.any(gains > self._margin))

    def _tails_off(self, relaxation: Relaxation, centre: Centre) -> bool:
        gap = abs(relaxation.profit - self._tree.cutoff)
        return centre.estimate <= max(relaxation.profit + _TAILING_OFF * gap, self._tree.cutoff)

    def _is_penalty_too_low(self, relaxation: Relaxation, priced: Priced, level: int) -> bool:
        """Below the cutoff it need not rise, as exact pricing may yet close the node."""
        is_open = relaxation.profit > self._tree.cutoff - 2 * self._run.tolerance
        return relaxation.falls_short and (priced.is_exact or (level >= _MEDIUM and is_open))

    def _worthwhile(self, level: int) -> int:
        """A beam is skipped if exact pricing takes little longer."""
        return level if self._seconds[_EXACT] > 2.5 * self._seconds[level] else _EXACT

    def _is_late(self, node: Node) -> bool:
        return not node.is_priced and self._run.elapsed > _LAST_CALL * self._run.time_limit
