"""Two tests between every two solvers: on these instances, and on instances like them."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ...instances.travel import Floats
from .permutation import permutation_test
from .samples import (
    GAP_DIGITS,
    LEVEL,
    Sample,
    Samples,
    interval_over_instances,
    interval_over_seeds,
)

_SHUFFLES = 9999
_COLUMNS = [
    *("first", "second", "difference", "wins", "ties", "losses", "low", "high", "leans_first", "p"),
    *("across_low", "across_high", "across_leans_first", "across_p"),
]


def paired_tests(samples: Samples, order: list[str]) -> pd.DataFrame:
    """A row per two solvers, the better ranked first. `difference` is the lead in mean gap.

    A lead `holds_across` instances only if it `holds_here`; else chance would get two tries.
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
        *interval_over_seeds(lead, [each for pair in met for each in pair], len(met)),
        *permutation_test(runs, shuffles),
        *interval_over_instances(leads),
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
