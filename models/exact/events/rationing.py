"""Rationing the riders' prizes, so that labelling on an implicit event graph ends in time.

Any dual values give a bound, and the labels multiply with the prizes. So the search begins with low
ones, and raises their ration in steps. At each step, rounds with a beam find good values within
the ration. One pass without a beam then proves their bound, and shows who makes the most labels.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...jit.arrays import Floats
from ..limits import Limits
from ..rows import Rows
from .dual import LagrangianDual
from .implicit import ImplicitGraph, TooManyLabelsError

_MOST_STEPS = 15
# The first prizes as a share of the guess, and what is left of them when a pass is given up.
_FIRST_SHARE, _SHRINKING = 0.2, 0.85
# Shares of the time left: for the first pass, for a step's rounds, and for its pass.
_FIRST_TIME, _ROUNDS_TIME, _PASS_TIME = 0.04, 0.15, 0.4
# A pass within the first share of the time left is quick, and rounds of such take the second.
_QUICK, _UNBEAMED_TIME = 0.15, 0.6
# A pass is given up at this multiple of its planned time, or at these shares of the time left.
_OVERRUN, _SOONEST, _LATEST = 3.0, 0.2, 0.9
# From step to step: the least growth of the labels that repays a pass, the most that can be
# foreseen well, and the most at all. And the most that the ration grows.
_LEAST_GROWTH, _SAFE_GROWTH, _MOST_GROWTH, _LARGEST_RAISE = 0.6, 6.0, 10.0, 1.5
# Labels grow as a power of the ration, which is measured, within these limits.
_LEAST_POWER, _MOST_POWER = 4.0, 8.0
_BYTES_PER_LABEL = 200
# A beam's width as a share of the coming pass's labels per rider, and its limits.
_BEAM_SHARE, _NARROWEST, _WIDEST = 0.0025, 8, 100
# A beam misses some paths in each round, so more rounds are remembered than on a built graph.
_ROUNDS_KEPT = 6
# Rounds and steps end when they close less than this share of the gap.
_LEAST_PROGRESS = 0.03
# The ration's norm, its least unit in mean prizes, and how far it gives under the greatest strain.
_NORM, _LEAST_UNIT, _GIVE = 4, 0.1, 0.03


class Ration:
    """A soft limit on the `size` of the prizes: how far they have grown since a pass at `duals`.

    Each rider counts by the labels that had the rider aboard, so the crowded ones get the least.
    """

    def __init__(self, revenues: Floats, duals: Floats, labels_with: Floats, limit: float) -> None:
        self._revenues, self.limit = revenues, limit
        prizes = np.maximum(revenues - duals, 0.0)
        self._units = np.maximum(prizes, _LEAST_UNIT * prizes.mean() or 1.0)
        self._weights = (labels_with + 1) / (labels_with + 1).sum()
        self._stiffness = self._units.sum() / _GIVE

    def size(self, duals: Floats) -> float:
        return float(self._weights @ self._growth(duals) ** _NORM) ** (1 / _NORM)

    def penalty(self, duals: Floats) -> tuple[float, Floats]:
        size = max(self.size(duals), self.limit)
        slopes = -self._weights / self._units * (self._growth(duals) / size) ** (_NORM - 1)
        force = self._stiffness * (size - self.limit)
        return force * (size - self.limit) / 2, force * slopes

    def _growth(self, duals: Floats) -> Floats:
        return np.maximum(self._revenues - duals, 0.0) / self._units


class RationedDual:
    """From a guess at the best `prizes`."""

    def __init__(self, graph: ImplicitGraph, rows: Rows, limits: Limits, prizes: Floats) -> None:
        self._graph, self._limits, self._run = graph, limits, limits.run
        self._revenues = rows.problem.riders["revenue"]
        self._dual = LagrangianDual(graph, rows, limits, prizes, _ROUNDS_KEPT)
        self._dual.shrink_prizes(_FIRST_SHARE)
        self._ration: Ration | None = None
        # Of the last pass, and for the next.
        self._labels, self._power = 0, _MOST_POWER
        self._beam, self._allowance = _NARROWEST, _FIRST_TIME * self._run.remaining

    def bounds(self, target: float) -> Iterator[float]:
        """One from each step, until time is short or they stop coming nearer to `target`."""
        best = math.inf
        for _ in range(_MOST_STEPS):
            ration = self._ration
            try:
                if ration is not None:
                    self._improve(best, target)
                bound = self._prove(target)
                yield bound
                is_slack = ration is not None and ration.size(self._dual.latest) < ration.limit
                if is_slack and self._graph.seconds < _QUICK * self._run.remaining:
                    yield from self._improve_without_beam(target)
                    # That leaves the totals of one pass for the next step's plan.
                    bound = self._prove(target)
            except TooManyLabelsError:
                self._dual.shrink_prizes(_SHRINKING)
                if ration is not None:
                    ration.limit = ration.size(self._dual.latest)
                continue
            is_done = is_slack and best - bound < _LEAST_PROGRESS * (bound - target)
            if is_done or not self._plan_next_step():
                return
            best = min(best, bound)

    def _improve(self, lowest: float, target: float) -> None:
        """Rounds with a beam. If time allows, they end at an estimate below the `lowest` so far."""
        self._graph.beam, self._graph.allowance = self._beam, math.inf
        began, seconds = self._run.elapsed, _ROUNDS_TIME * self._run.remaining
        for rounds, estimate in enumerate(self._dual.bounds(target)):
            gain, lowest = lowest - estimate, min(lowest, estimate)
            spent = self._run.elapsed - began
            is_enough = spent > seconds or gain < _LEAST_PROGRESS * (estimate - target)
            if rounds > 1 and ((gain >= 0 and is_enough) or spent > 1.5 * seconds):
                return

    def _improve_without_beam(self, target: float) -> Iterator[float]:
        """Where passes are quick, so that the paths that a beam misses cannot mislead it."""
        end = self._run.elapsed + _UNBEAMED_TIME * self._run.remaining
        self._dual.loosen()
        for bound in self._dual.bounds(target):
            yield bound
            if self._run.elapsed > end:
                return

    def _prove(self, target: float) -> float:
        graph, seconds = self._graph, min(self._allowance, _LATEST * self._run.remaining)
        graph.beam, graph.allowance = 0, seconds / len(graph.model.subproblems)
        graph.labels, graph.labels_with[:], graph.seconds = 0, 0.0, 0.0
        return next(self._dual.bounds(target))

    def _plan_next_step(self) -> bool:
        """Right after `_prove`. False if time or memory allow no pass of about the same size."""
        graph, duals, remaining = self._graph, self._dual.latest, self._run.remaining
        if self._ration is not None and (size := self._ration.size(duals)) > 1 + 2 * _GIVE:
            power = math.log(graph.labels / self._labels, size)
            self._power = min(max(power, _LEAST_POWER), _MOST_POWER)
        by_time = _PASS_TIME * remaining / max(graph.seconds, 1e-6)
        growth = min(by_time, self._limits.room / (_BYTES_PER_LABEL * graph.labels) + 0.5)
        if growth < _LEAST_GROWTH:
            return False
        if growth > _SAFE_GROWTH:
            growth = min(math.sqrt(growth), _MOST_GROWTH)
        # The first ration only moves the prizes to other riders, which itself adds labels.
        limit = min(growth ** (1 / self._power), _LARGEST_RAISE if self._ration else 1.0)
        self._ration = Ration(self._revenues, duals, graph.labels_with, limit)
        self._dual.penalty, self._labels = self._ration.penalty, graph.labels
        beam = int(_BEAM_SHARE * growth * graph.labels / len(duals))
        self._beam = min(max(beam, _NARROWEST), _WIDEST)
        self._allowance = max(_OVERRUN * growth * graph.seconds, _SOONEST * remaining)
        return True
