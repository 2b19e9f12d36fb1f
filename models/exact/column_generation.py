"""Solving one node's relaxation over all routes, by generating those that improve it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..jit.arrays import Floats
from .limits import Limits
from .master import Master, Relaxation
from .pricing.enumeration import Enumerator
from .pricing.pricer import Priced, Pricer
from .rows import Duals
from .tree import Node, Tree, is_whole

# Pricing goes from narrow beams to none, which is exact.
_BEAMS = (5, 40, 300, 0)
_NARROW, _MEDIUM, _WIDE, _EXACT = range(len(_BEAMS))
# A beam has done its part once it promises less than this share of the gap.
_TAILING_OFF = 0.05
# The last digits take longest, so it stops when at most this share of the gap is in doubt.
_NEAR_ENOUGH = 0.04
# When this share of the time has gone without a bound, pricing turns exact to get one.
_LAST_CALL = 0.5
# The stability centre's weight in the dual values that are priced, and what each miss takes off.
_WEIGHT, _WEIGHT_LOST_PER_MISS = 0.8, 0.4


class Converged(NamedTuple):
    relaxation: Relaxation
    # Near the relaxation's.
    duals: Duals
    # By exact pricing at those dual values.
    best_reduced: Floats


class Centre:
    """The dual values with the lowest estimated bound so far, which steady the LP's (Wentges)."""

    def __init__(self, values: Floats | None = None) -> None:
        self._values, self.estimate = values, math.inf
        self._misses = 0

    def blend(self, duals: Duals) -> Duals:
        """Dual values between the centre and the LP's; after two misses, the LP's very own."""
        weight = _WEIGHT - _WEIGHT_LOST_PER_MISS * self._misses
        if self._values is None or weight <= 0:
            return duals
        return Duals(duals.rows, weight * self._values + (1 - weight) * duals.values)

    def update(self, duals: Duals, estimate: float, is_hit: bool) -> None:
        """`is_hit` says whether pricing at `duals` found a route that improves the LP."""
        if estimate < self.estimate:
            self._values, self.estimate = duals.values, estimate
        self._misses = 0 if is_hit else self._misses + 1

    def distrust(self) -> None:
        """Keep the dual values but not their estimate, which came from weaker pricing."""
        self.estimate, self._misses = math.inf, 0


class ColumnGeneration:
    """`on_round` is called before each labelling."""

    def __init__(
        self,
        tree: Tree,
        pricer: Pricer,
        enumerator: Enumerator,
        limits: Limits,
        on_round: Callable[[], None],
    ) -> None:
        self._tree, self._pricer, self._limits = tree, pricer, limits
        self._enumerator, self._run, self._on_round = enumerator, limits.run, on_round
        self._vehicles = pricer.problem.vehicle_types["vehicles"].sum()
        # How long pricing last took at each level.
        self._seconds = [0.0] * _EXACT + [math.inf]

    @property
    def _margin(self) -> float:
        """Gains so small that those of all vehicles together stay within the tolerance."""
        return float(self._run.tolerance / (20 * self._vehicles))

    def converge(self, node: Node, master: Master) -> Converged | None:
        """None once the node is closed. Nothing but exact pricing lowers its bound."""
        tree = self._tree
        self._pricer.close_legs(node.closed_legs)
        level, centre = self._worthwhile(_NARROW), Centre()
        if node.centre is not None:
            centre, node.centre = Centre(node.centre.on(master.rows).values), None
        relaxation = self._solve(master)
        while not tree.is_closed(node):
            duals = relaxation.duals if node.pool is not None else centre.blend(relaxation.duals)
            priced = self._price(node, duals, level)
            if self._is_held_up_by_optimism(node, priced, duals, relaxation):
                tree.tighten(node, duals.bound(priced.best_reduced))
                priced = self._enumerator.price(duals, self._margin, priced.best_reduced)
            estimate = duals.bound(priced.best_reduced)
            if priced.is_exact:
                tree.tighten(node, estimate)
            is_hit = self._improves(priced, relaxation) and master.add_routes(priced.routes) > 0
            is_dry = not is_hit and duals is relaxation.duals
            centre.update(duals, estimate, is_hit)

            is_done = is_dry or self._is_near(estimate, relaxation)
            if priced.is_exact and is_done and not relaxation.falls_short:
                done = Converged(relaxation, duals, priced.best_reduced)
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

    def _price(self, node: Node, duals: Duals, level: int) -> Priced:
        if node.pool is not None:
            return node.pool.price(duals, self._margin)
        self._on_round()
        began = self._run.elapsed
        priced = self._pricer.price(duals, self._margin, _BEAMS[level])
        self._seconds[level] = self._run.elapsed - began
        return priced

    def _improves(self, priced: Priced, relaxation: Relaxation) -> bool:
        routes, duals = priced.routes, relaxation.duals
        gains = routes.profits - duals.rows.coefficients(routes) @ duals.values
        return bool(np.any(gains > self._margin))

    def _is_near(self, bound: float, relaxation: Relaxation) -> bool:
        is_near = bound - relaxation.profit < _NEAR_ENOUGH * (bound - self._tree.cutoff)
        return is_near and self._run.solution is not None

    def _is_held_up_by_optimism(
        self, node: Node, priced: Priced, duals: Duals, relaxation: Relaxation
    ) -> bool:
        """Whether labels promise a gain that none of their routes has, and that matters."""
        is_last_word = priced.is_exact and node.pool is None and duals is relaxation.duals
        if not (is_last_word and self._pricer.is_optimistic) or self._improves(priced, relaxation):
            return False
        bound = duals.bound(priced.best_reduced)
        return bound > self._tree.cutoff_of(node) and not self._is_near(bound, relaxation)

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
