"""A solver's gaps on an instance, their spread, and 95% intervals for means of them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...instances.travel import Floats

# Gaps closer than this are equal.
GAP_DIGITS = 12
LEVEL = 0.05

_SPREAD = [f"{over}_{key}" for over in ("seed", "instance") for key in ("sd", "low", "high")]

Interval = tuple[float, float]


class Sample(NamedTuple):
    """`gaps` are in the order of the seeds. `proofs` counts the runs that proved the optimum."""

    gaps: Floats
    proofs: int = 0

    @property
    def mean(self) -> float:
        return float(self.gaps.mean())

    @property
    def variance(self) -> float:
        """NaN for a single run, unless it is a proof: any other proof would have the same gap."""
        if len(self.gaps) > 1:
            return float(self.gaps.var(ddof=1)) if np.ptp(self.gaps) > 2 * 10**-GAP_DIGITS else 0.0
        return 0.0 if self.proofs else math.nan


Samples = dict[str, dict[str, Sample]]


def collect_samples(runs: pd.DataFrame) -> Samples:
    """By solver and then by instance."""
    runs = runs[runs["gap"].notna()].sort_values("seed", kind="stable")
    gaps = runs["gap"].round(GAP_DIGITS).to_numpy()
    is_proof = (runs["status"] == "optimal").to_numpy() & (gaps <= 0)
    samples: Samples = defaultdict(dict)
    for rows in runs.groupby(["solver", "instance"], sort=False).indices.values():
        solver, instance = (runs[column].iloc[rows[0]] for column in ("solver", "instance"))
        samples[solver][instance] = Sample(gaps[rows], int(is_proof[rows].sum()))
    return samples


def interval_over_seeds(mean: float, samples: Sequence[Sample], instances: int) -> Interval:
    """For a mean over `instances` of sums or differences of the samples' means (Welch 1947)."""
    shares = np.array([each.variance / len(each.gaps) for each in samples])
    if not samples or np.isnan(shares).any():
        return math.nan, math.nan
    if not shares.any():
        return mean, mean
    freedoms = np.array([max(len(each.gaps) - 1, 1) for each in samples])
    freedom = shares.sum() ** 2 / (shares**2 / freedoms).sum()
    return _around(mean, math.sqrt(shares.sum()) / instances, freedom)


def interval_over_instances(means: Sequence[float]) -> Interval:
    """Student's, as if the instances were drawn at random from many like them."""
    if len(means) < 2:
        return math.nan, math.nan
    error = float(np.std(means, ddof=1)) / math.sqrt(len(means))
    return _around(float(np.mean(means)), error, len(means) - 1)


def _around(mean: float, error: float, freedom: float) -> Interval:
    half = float(special.stdtrit(freedom, 1 - LEVEL / 2)) * error
    return mean - half, mean + half


def spread(samples: Sequence[Sample], least: float) -> dict[str, float]:
    """The standard deviation of gaps and the interval of their mean, over seeds and over instances.

    No interval reaches below `least`, the smallest gap that there can be.
    """
    if not samples:
        return dict.fromkeys(_SPREAD, math.nan)
    means = [each.mean for each in samples]
    values = (
        math.sqrt(np.mean([each.variance for each in samples])),
        *np.maximum(interval_over_seeds(float(np.mean(means)), samples, len(means)), least),
        np.std(means, ddof=1) if len(means) > 1 else math.nan,
        *np.maximum(interval_over_instances(means), least),
    )
    return dict(zip(_SPREAD, map(float, np.array(values)), strict=True))


def least_gap(runs: pd.DataFrame) -> float:
    """Only a best-known value can be beaten."""
    return -math.inf if (runs["reference_kind"] == "best_known").any() else 0.0
