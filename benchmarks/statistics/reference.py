"""What an instance's runs are measured against, and claims that cannot all be true."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...instances.travel import Floats
from ...models.runtime.run import DISCARDED_BOUND
from ..campaigns.store import Document

# The share of a profit by which sums of the same terms in another order may differ.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Reference:
    """A profit to measure against. Differences within `tolerance` count as none."""

    kind: str
    profit: float
    tolerance: float
    vehicles: int | None = None
    distance: float | None = None

    def gap(self, profit: ArrayLike) -> Floats:
        """The shortfall as a share of the reference's size or, if that is zero, of the profit's."""
        profits = np.asarray(profit, dtype=float)
        shortfall = self.profit - profits
        size = abs(self.profit) if abs(self.profit) > self.tolerance else np.abs(shortfall)
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(np.abs(shortfall) <= self.tolerance, 0.0, shortfall / size)


@dataclass(frozen=True)
class Evidence:
    """All that is known of an instance's optimum.

    Attributes
    ----------
    best_run
        The campaign's run with the best valid plan.
    earlier_run
        The same of the folders that references were taken from.
    bound
        The tightest bound that nothing contradicts; minus infinity if no plan exists.
    """

    best_run: Document | None
    earlier_run: Document | None
    bound: float
    known: Reference | None
    is_known_proven: bool
    tolerance: float
    contradictions: list[str]

    def reference(self, preferred: str) -> Reference | None:
        """A proven optimum, else the preferred kind, else the first that there is."""
        best, known = self._found(best_of([self.earlier_run, self.best_run])), self.known
        if best is not None and self.bound <= best.profit + self.tolerance:
            return replace(best, kind="optimum")
        if known is not None and self.is_known_proven:
            return replace(known, kind="optimum")
        earlier = self._found(self.earlier_run)
        if best is not None and earlier is not None and earlier.gap(best.profit) < 0:
            # It stays, or every trial that beats it would have the same gap of 0.
            best = replace(earlier, kind="best_known")
        kinds = {"best_known": known, "bound": self.bound_reference(), "best_found": best}
        return kinds[preferred] or next(filter(None, kinds.values()), None)

    def bound_reference(self) -> Reference | None:
        return Reference("bound", self.bound, self.tolerance) if math.isfinite(self.bound) else None

    def best_plan(self) -> Reference | None:
        """The best that any run has found, or that is on record."""
        plans = self._found(self.best_run), self._found(self.earlier_run), self.known
        return max(filter(None, plans), key=lambda plan: plan.profit, default=None)

    def gap_range(self, profit: float) -> tuple[float, float]:
        """Where a plan's gap to the true optimum lies. The upper end is NaN if none is known."""
        best, bound = self.best_plan(), self.bound_reference()
        if best is None:
            return math.nan, math.nan
        if self.is_known_proven or self.bound <= best.profit + best.tolerance:
            bound = best
        # For a plan that loses money, the gap to the bound can be the smaller one.
        ends = [float(each.gap(profit)) for each in (best, bound) if each]
        # Near an optimum of 0, the gap of such a plan has no limit.
        is_open = bound is None or (profit < -self.tolerance and best.profit <= 0 <= bound.profit)
        return min(ends), math.nan if is_open and bound is not best else max(ends)

    def _found(self, run: Document | None) -> Reference | None:
        if run is None:
            return None
        return Reference(
            "best_found", run["profit"], self.tolerance, run["vehicles"], run["distance"]
        )


def weigh(instance: Document, runs: Sequence[Document]) -> Evidence:
    """Pool the runs' plans and proofs with the best-known value. A refuted proof is dropped."""
    record, earlier = instance["best_known"], earlier_runs(instance)
    best = best_of([*runs, *earlier])
    size = max((abs(each["profit"]) for each in (best, record) if each), default=0.0)
    tolerance = instance["tolerance"] + _ROUNDING * size
    known = record and Reference(
        "best_known",
        record["profit"],
        record["tolerance"] + tolerance,
        record["vehicles"],
        record["distance"],
    )
    claims = [(claimed_bound(run), _name(run)) for run in (*runs, *earlier)]
    if record and record.get("bound") is not None:
        claims.append((record["bound"], record["source"]))
    refuted = {who: why for bound, who in claims for why in _refute(bound, best, known, tolerance)}
    contradictions = [f"{who} {why}" for who, why in refuted.items()]
    contradictions += [
        f"{_name(run)}: {run['message']}" for run in runs if DISCARDED_BOUND in run["message"]
    ]
    is_proven = bool(record and record["proven"])
    if is_proven and best is not None and known.gap(best["profit"]) < 0:
        is_proven = False
        contradictions.append(f"the published optimum is {known.profit:.10g}, but {_earns(best)}")
    bound = min((bound for bound, who in claims if who not in refuted), default=math.inf)
    contradictions = [f"{instance['name']}: {text}" for text in contradictions]
    return Evidence(
        best_of(runs), best_of(earlier), bound, known, is_proven, tolerance, contradictions
    )


def earlier_runs(instance: Document) -> list[Document]:
    return instance.get("earlier_runs", [])


def best_of(runs: Iterable[Document | None]) -> Document | None:
    """The first of those with the best valid plan."""
    planned = (run for run in runs if run and run["profit"] is not None)
    return max(planned, key=lambda run: run["profit"], default=None)


def claimed_bound(run: Document) -> float:
    if run["status"] == "infeasible":
        return -math.inf
    return math.inf if run["bound"] is None else run["bound"]


def _refute(bound: float, best: Any, known: Reference | None, tolerance: float) -> Iterator[str]:
    claim = "claims that no plan exists" if bound == -math.inf else f"claims the bound {bound:.10g}"
    # Twice, because a solver calls its plan optimal when its bound is within one tolerance.
    if best is not None and best["profit"] > bound + 2 * tolerance:
        yield f"{claim}, but {_earns(best)}"
    elif known is not None and known.profit > bound + known.tolerance + tolerance:
        yield f"{claim}, but the best-known plan earns {known.profit:.10g}"


def _name(run: Document) -> str:
    place = f" in {run['folder']}" if "folder" in run else ""
    return f"{run['solver']} (seed {run['seed']}){place}"


def _earns(run: Document) -> str:
    return f"a valid plan of {_name(run)} earns {run['profit']:.10g}"
