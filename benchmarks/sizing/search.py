"""Which runs to make next, so that a study closes in on each of its answers."""

import math
from collections.abc import Iterator

import pandas as pd

from ...instances import Instance
from ...instances.support import limits
from .curve import NEARLY, Curve
from .ledger import Ledger
from .scenarios import Operation, Scenario, Trial
from .study import FleetStudy

# A fleet that serves too few is followed by one that is larger by a factor between these.
_LEAST_GROWTH, _MOST_GROWTH = 1.1, 1.5
# A size between two others keeps this share of their distance from both.
_LEAST_STEP = 0.1
# Shares this close lie on a plateau, which says nothing of where it begins.
_FLAT = 0.005
# A fleet that uses no more than this share of its vehicles has enough of them.
_AMPLE = 0.75


def next_trials(study: FleetStudy, ledger: Ledger, adds_sizes: bool) -> list[Trial]:
    """None once each answer lies next to a size that falls short, and has its proof if it can."""
    scenarios, trials = ledger.scenarios, []
    for operation, curve in study._curves.items():
        sizes = sorted(set(_sizes(study, operation)) - set(curve.sizes)) if adds_sizes else []
        alongside = [operation]
        if not scenarios.serves_first:
            # Profit is read size by size, pooled against private.
            twins = (operation._replace(pooled=pooled) for pooled in (True, False))
            alongside = [each for each in twins if each in scenarios.operations]
        trials += [Trial(Scenario(size, each)) for size in sizes for each in alongside]
        if scenarios.serves_first and not (operation.is_live or sizes):
            for size in _sizes_to_count(study, ledger, operation, adds_sizes):
                trials += [Trial(Scenario(size, operation), counts) for counts in (False, True)]
    return [trial for trial in dict.fromkeys(trials) if trial not in ledger.runs]


def _sizes(study: FleetStudy, operation: Operation) -> Iterator[int]:
    curve, serves_first = study._curves[operation], study._scenarios.serves_first
    largest = _largest(study.instance)
    # Of shares whose answers lie between the same two sizes, the lowest goes first.
    goals = {curve.smallest_serving(each): each for each in sorted(study.shares, reverse=True)}
    for enough, share in goals.items():
        if enough:
            yield _between(curve, enough, share)
        elif _may_reach(curve, share, serves_first, operation.is_live):
            yield min(_beyond(curve, share), largest)
    if serves_first or operation.is_live or not operation.pooled:
        return
    if (best := curve.most_profitable()) and (nearly := curve.most_profitable(NEARLY)):
        # Where nothing is charged for a vehicle, the very best profit mostly marks a lucky search.
        yield (curve.below(nearly) + nearly + 1) // 2
        if nearly == curve.sizes[-1] and _is_busy(curve):
            yield min(math.ceil(_MOST_GROWTH * nearly), largest)
        if nearly - curve.below(nearly) == 1 and study._are_vehicles_alike:
            # Those that the best plan uses earn as much by themselves.
            yield max(1, int(curve.row(best)["vehicles_used"]))


def _between(curve: Curve, enough: int, share: float) -> int:
    short = curve.below(enough)
    width, reached = enough - short, curve.shares[enough]
    larger = curve.shares[curve.shares.index > enough]
    is_on_plateau = (larger.max() if len(larger) else 1.0) - reached < _FLAT
    guess = _crossing(curve, short, enough, share)
    if is_on_plateau or guess is None:
        guess = short + width / 2
    step = _LEAST_STEP * width
    size = math.ceil(min(max(guess, short + step), enough - step))
    return max(short + 1, min(size, enough - 1))


def _beyond(curve: Curve, share: float) -> int:
    size = curve.sizes[-1]
    if pd.isna(curve.shares[size]):
        return 2 * size
    guess = _crossing(curve, curve.below(size), size, share) or math.inf
    return math.ceil(min(max(guess, _LEAST_GROWTH * size), _MOST_GROWTH * size))


def _crossing(curve: Curve, smaller: int, larger: int, share: float) -> float | None:
    """Where the share is met, as the root of the share unserved falls about in a straight line."""
    served = curve.shares.get(smaller, 0.0), curve.shares[larger], share
    before, after, goal = (math.sqrt(1 - each) for each in served)
    if not before > after:
        return None
    return smaller + (larger - smaller) * (before - goal) / (before - after)


def _may_reach(curve: Curve, share: float, serves_first: bool, is_live: bool) -> bool:
    """Whether a larger fleet is worth a try."""
    size = curve.sizes[-1]
    if pd.isna(curve.row(size)["profit"]):
        return curve.row(size)["status"] in ("infeasible", "unknown")
    # Only twice the fleet is sure to have more of every vehicle, and to outweigh a day's luck.
    smaller = curve.below(size // 2 + 1 if serves_first else size / _LEAST_GROWTH**2)
    gain = curve.shares[size] - curve.shares.fillna(0.0).get(smaller, 0.0)
    if not gain > 0:
        return False
    if (serves_first and not is_live) or _is_busy(curve):
        return True
    # Each vehicle adds fewer riders than the one before it.
    return curve.shares[size] + gain / (size - smaller) * (_MOST_GROWTH - 1) * size >= share


def _is_busy(curve: Curve) -> bool:
    size = curve.sizes[-1]
    return curve.row(size)["vehicles_used"] > _AMPLE * size


def _largest(instance: Instance) -> int:
    """A vehicle for each request, unless the instance has more."""
    return min(max(len(instance.requests), len(instance.vehicles)), limits.VEHICLES)


def _sizes_to_count(
    study: FleetStudy, ledger: Ledger, operation: Operation, adds_sizes: bool
) -> Iterator[int]:
    """Those whose plans a count may prove best, and the largest that it may prove too small."""
    curve = study._curves[operation]
    runs = {size: ledger.runs[Trial(Scenario(size, operation))] for size in curve.sizes}
    if all(run["bound"] is None for run in runs.values()):
        return
    riders = len(study.instance.requests)
    yield from (
        s for s, run in runs.items() if run["status"] == "optimal" and run["served"] < riders
    )
    counted = [s for s in curve.sizes if Trial(Scenario(s, operation), counts=True) in ledger.runs]
    for share in study.shares:
        proved = curve.proved_too_small(share) or 0
        size = curve.below(curve.smallest_serving(share) or math.inf)
        if in_vain := [each for each in counted if proved < each <= size]:
            # Where a bound says nothing, those of somewhat smaller fleets will say little.
            if pd.isna(bound := curve.row(in_vain[0])["share_bound"]):
                continue
            guess = max(proved + 1, int(in_vain[0] * share / bound))
            size = min(guess, in_vain[0] - 1) if adds_sizes else curve.below(in_vain[0])
        if size > proved:
            yield size
