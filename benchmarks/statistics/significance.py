"""How sure a mean gap or a lead is: 95% intervals, and tests between every two solvers.

Each comes in two scopes: these instances with other seeds, and other instances like them.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from ...instances.travel import Floats

# Gaps closer than this are equal.
GAP_DIGITS = 12
LEVEL = 0.05

_SPREAD = [f"{over}_{key}" for over in ("seed", "instance") for key in ("sd", "low", "high")]

Interval = tuple[float, float]

_SHUFFLES = 9999
_COLUMNS = [
    *("first", "second", "difference", "wins", "ties", "losses", "low", "high", "leans_first", "p"),
    *("across_low", "across_high", "across_leans_first", "across_p"),
]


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


def _interval_over_seeds(mean: float, samples: Sequence[Sample], instances: int) -> Interval:
    """For a mean over `instances` of sums or differences of the samples' means (Welch 1947)."""
    shares = np.array([each.variance / len(each.gaps) for each in samples])
    if not samples or np.isnan(shares).any():
        return math.nan, math.nan
    if not shares.any():
        return mean, mean
    freedoms = np.array([max(len(each.gaps) - 1, 1) for each in samples])
    freedom = shares.sum() ** 2 / (shares**2 / freedoms).sum()
    return _around(mean, math.sqrt(shares.sum()) / instances, freedom)


def _interval_over_instances(means: Sequence[float]) -> Interval:
    """Student's, as if the instances were drawn at random from many like them."""
    if len(means) < 2:
        return math.nan, math.nan
    error = float(np.std(means, ddof=1)) / math.sqrt(len(means))
    return _around(float(np.mean(means)), error, len(means) - 1)


def _around(mean: float, error: float, freedom: float) -> Interval:
    half = float(special.stdtrit(freedom, 1 - LEVEL / 2)) * error
    return mean - half, mean + half


def gap_spread(samples: Sequence[Sample], least: float) -> dict[str, float]:
    """The standard deviation of gaps and the interval of their mean, over seeds and over instances.

    No interval reaches below `least`, the smallest gap that there can be.
    """
    if not samples:
        return dict.fromkeys(_SPREAD, math.nan)
    means = [each.mean for each in samples]
    values = (
        math.sqrt(np.mean([each.variance for each in samples])),
        *np.maximum(_interval_over_seeds(float(np.mean(means)), samples, len(means)), least),
        np.std(means, ddof=1) if len(means) > 1 else math.nan,
        *np.maximum(_interval_over_instances(means), least),
    )
    return dict(zip(_SPREAD, map(float, np.array(values)), strict=True))


def least_gap(runs: pd.DataFrame) -> float:
    """Only a best-known value can be beaten."""
    return -math.inf if (runs["reference_kind"] == "best_known").any() else 0.0


def paired_tests(samples: Samples, order: list[str]) -> pd.DataFrame:
    """A row per two solvers, the better ranked first. `difference` is the lead in mean gap.

    A lead `holds_across` instances only if it `holds_here`, or two tests would double the risk
    of a false finding.
    """
    pairs = list(combinations(order, 2))
    # Enough that the least p survives the correction.
    shuffles = max(_SHUFFLES, round(2 * len(pairs) / LEVEL))
    rows = [
        {"first": first, "second": second} | duel(samples[first], samples[second], shuffles)
        for first, second in pairs
    ]
    tests = pd.DataFrame(rows, columns=_COLUMNS)
    for column in ("p", "across_p"):
        tests[f"{column}_holm"] = holm(tests[column].to_numpy(dtype=float))
    tests["holds_here"] = (tests["p_holm"] < LEVEL) & tests["leans_first"]
    is_across = (tests["across_p_holm"] < LEVEL) & tests["across_leans_first"]
    tests["holds_across"] = tests["holds_here"] & is_across
    return tests


def duel(
    first: Mapping[str, Sample], second: Mapping[str, Sample], shuffles: int
) -> dict[str, Any]:
    """Two solvers' samples compared, on the instances that both have met."""
    met = [(first[name], second[name]) for name in first if name in second]
    leads = [round(other.mean - own.mean, GAP_DIGITS) for own, other in met]
    lead = float(np.mean(leads)) if leads else math.nan
    runs = strata(first, second)
    values = (
        lead,
        *(int(np.sum(np.sign(leads) == sign)) for sign in (1, 0, -1)),
        *_interval_over_seeds(lead, [each for pair in met for each in pair], len(met)),
        *permutation_test(runs, shuffles),
        *_interval_over_instances(leads),
        *_signed_rank_test(np.array([_even_lead(*pair) for pair in runs])),
    )
    return dict(zip(_COLUMNS[2:], values, strict=True))


def strata(
    first: Mapping[str, Sample], second: Mapping[str, Sample]
) -> list[tuple[Floats, Floats]]:
    """For each instance that both have met, the gaps that enter the tests."""
    return list(zip(_gaps(first, second), _gaps(second, first), strict=True))


def _gaps(own: Mapping[str, Sample], rival: Mapping[str, Sample]) -> Iterator[Floats]:
    """A lone proof meets each of the rival's runs, as proving again would give the same gap.

    Not so if the rival has proofs too: both may prove only now and then, and this one by luck.
    """
    rival_proves = any(sample.proofs for sample in rival.values())
    for name in sorted(own.keys() & rival.keys()):
        gaps, proofs = own[name]
        is_lone_proof = proofs == len(gaps) == 1 and not rival_proves
        yield gaps.repeat(len(rival[name].gaps)) if is_lone_proof else gaps


def _even_lead(first: Floats, second: Floats) -> float:
    """From equally many runs: where misses are rare, one run usually beats the mean of ten."""
    count = min(len(first), len(second))
    return round(float(second[:count].mean() - first[:count].mean()), GAP_DIGITS)


def _signed_rank_test(leads: Floats) -> tuple[bool, float]:
    """Whether the ranks favour the first solver, which its mean may not; and the two-sided p."""
    leads = leads[leads != 0]
    if not len(leads):
        return False, 1.0
    leans_first = np.sign(leads) @ stats.rankdata(np.abs(leads)) > 0
    return bool(leans_first), float(stats.wilcoxon(leads).pvalue)


def instances_needed(pairs: int) -> int:
    """The fewest wins in a row that the signed-rank test calls significant, among `pairs` tests."""
    return math.floor(math.log2(2 * pairs / LEVEL)) + 1


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) step-down adjustment."""
    ascending = np.argsort(p_values)
    scaled = p_values[ascending] * np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[ascending] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return adjusted


def permutation_test(strata: Iterable[tuple[Floats, Floats]], shuffles: int) -> tuple[bool, float]:
    """Whether the first gaps of each instance tend to be the smaller, and the two-sided p.

    If the solvers were alike, any of an instance's runs could have been either's. The test shuffles
    them many times, and counts how often the ranks fall as unevenly as they really did.

    The runs of all instances are ranked together, each less its instance's mean (the aligned ranks
    of Hodges and Lehmann 1962). So a failed run weighs as one bad run, however large its gap.
    """
    pools = [(np.concatenate(pair), len(pair[0])) for pair in strata]
    pools = [(gaps - math.fsum(gaps) / len(gaps), taken) for gaps, taken in pools if np.ptp(gaps)]
    if not pools:
        return False, 1.0
    ranks = stats.rankdata(np.concatenate([gaps for gaps, _ in pools]).round(GAP_DIGITS + 2))
    # Seeded, so that the same runs give the same report.
    rng = np.random.default_rng(0)
    observed, dealt = 0.0, np.zeros(shuffles)
    for gaps, taken in pools:
        own, ranks = np.split(ranks, [len(gaps)])
        own = own - own.mean()
        observed += own[:taken].sum()
        dealt += _random_sums(own, taken, shuffles, rng)
    as_uneven = np.count_nonzero(np.abs(dealt) >= abs(observed) - 1e-6)
    return bool(observed < 0), (1 + int(as_uneven)) / (1 + shuffles)


def _random_sums(ranks: Floats, taken: int, count: int, rng: np.random.Generator) -> Floats:
    """Sums of `taken` of the ranks. Where there are few ways to take them, listing is quicker."""
    if math.comb(len(ranks), taken) < count / 10:
        return rng.choice([sum(chosen) for chosen in combinations(ranks.tolist(), taken)], count)
    return rng.permuted(np.tile(ranks, (count, 1)), axis=1)[:, :taken].sum(axis=1)
