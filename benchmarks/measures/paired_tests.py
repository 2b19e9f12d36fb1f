"""Wilcoxon signed-rank tests between every two solvers, with Holm's correction."""

from collections.abc import Collection
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from ...instances.travel import Floats
from .summary import GAP_DIGITS

LEVEL = 0.05
# With fewer pairs the test cannot fall below LEVEL, whatever the results.
LEAST_INSTANCES = 6

_COLUMNS = ["first", "second", "difference", "wins", "ties", "losses", "leans_first", "p"]


def pairs_instances(runs: pd.DataFrame) -> bool:
    """Whether the pairs are instances, or for want of them single runs."""
    return runs.loc[runs["gap"].notna(), "instance"].nunique() >= LEAST_INSTANCES


def paired_tests(runs: pd.DataFrame, order: list[str], seeded: Collection[str]) -> pd.DataFrame:
    """A row per two solvers, the better ranked first. `difference` is the lead in mean gap."""
    by_instance = pairs_instances(runs)
    runs = runs[runs["gap"].notna()]
    means = runs.groupby(["instance", "solver"])["gap"].mean().unstack().reindex(columns=order)
    gaps = means if by_instance else _gaps_by_seed(runs, means, seeded)
    rows = []
    for first, second in combinations(order, 2):
        # Two solvers without seeds make one pair an instance, however many seeds others have.
        table = gaps if first in seeded or second in seeded else means
        leads = (table[second] - table[first]).dropna().round(GAP_DIGITS).to_numpy()
        counts = [int(np.sum(np.sign(leads) == sign)) for sign in (1, 0, -1)]
        difference = (means[second] - means[first]).mean()
        rows.append([first, second, difference, *counts, *_signed_rank_test(leads[leads != 0])])
    tests = pd.DataFrame(rows, columns=_COLUMNS)
    tests["p_holm"] = holm(tests["p"].to_numpy(dtype=float))
    return tests


def _gaps_by_seed(runs: pd.DataFrame, means: pd.DataFrame, seeded: Collection[str]) -> pd.DataFrame:
    gaps = runs.pivot(index=["instance", "seed"], columns="solver", values="gap")
    gaps = gaps.reindex(columns=means.columns)
    for solver in set(means.columns) - set(seeded):
        gaps[solver] = means[solver].reindex(gaps.index, level="instance")
    return gaps


def _signed_rank_test(leads: Floats) -> tuple[bool, float]:
    """Whether the ranks favour the first solver, which its mean may not; and the two-sided p."""
    if not len(leads):
        return False, 1.0
    leans_first = np.sign(leads) @ stats.rankdata(np.abs(leads)) > 0
    return bool(leans_first), float(stats.wilcoxon(leads).pvalue)


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) step-down adjustment."""
    ascending = np.argsort(p_values)
    scaled = p_values[ascending] * np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[ascending] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return adjusted
