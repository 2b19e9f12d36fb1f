"""The paired tests and the intervals, against counting, scipy and simulation."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from ridebench.benchmarks.statistics.significance import (
    LEVEL,
    Sample,
    duel,
    holm,
    instances_needed,
    permutation_test,
    strata,
)

from .stored import findings_for, outcome
from .user_solvers import street

STREETS = [street(f"street-{fare}", fare) for fare in range(1, 9)]
TRIALS = 400


def test_holm_by_hand():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert list(holm(np.array([0.6, 0.9]))) == [1, 1]


@pytest.mark.parametrize("pairs", [1, 3, 10])
def test_the_instances_needed_are_just_enough(pairs):
    needed = instances_needed(pairs)
    fewer, enough = (stats.wilcoxon(np.arange(1, n + 1)).pvalue for n in (needed - 1, needed))
    assert pairs * enough < LEVEL <= pairs * fewer


def test_the_permutation_test_agrees_with_counting_every_way_to_deal_the_runs():
    strata = [([1, 2], [2, 5, 5]), ([30], [38, 34, 26]), ([7, 7], [7]), ([0, 1], [3, 4])]
    pools = [np.array(a + b) - np.mean(a + b) for a, b in strata if len({*a, *b}) > 1]
    ranks = np.split(stats.rankdata(np.concatenate(pools)), [5, 9])
    deals = product(*map(combinations, ranks, (2, 1, 2)))
    sums = np.array([sum(map(sum, deal)) for deal in deals])
    exact = np.mean(abs(sums - sums.mean()) >= abs(sums[0] - sums.mean()) - 1e-9)
    found = permutation_test([(np.array(a), np.array(b)) for a, b in strata], 200_000)
    assert found == (True, pytest.approx(exact, rel=0.06))


def test_on_one_instance_it_is_mann_and_whitneys_test_and_the_interval_is_welchs():
    rng = np.random.default_rng(1)
    first, second = rng.normal(0, 1, 12), rng.normal(1, 2, 9)
    test = duel({"x": Sample(first)}, {"x": Sample(second)}, 50_000)
    assert test["p"] == pytest.approx(
        stats.mannwhitneyu(first, second, method="exact").pvalue, abs=0.01
    )
    welch = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    assert (test["low"], test["high"]) == pytest.approx(welch)


@pytest.mark.parametrize(
    ("instances", "seeds", "least"),
    [
        # With few runs, few p-values are possible, and the level cannot be used up.
        *((1, (10, 10), 0.02), (1, (10, 1), 0), (2, (3, 3), 0), (3, (10, 1), 0.01)),
        *((5, (3, 3), 0.02), (6, (3, 3), 0.02), (6, (1, 1), 0)),
        *(pytest.param(20, seeds, 0.02, marks=pytest.mark.slow) for seeds in ((5, 1), (1, 1))),
    ],
)
@pytest.mark.parametrize("hit_rate", [0, 0.7])
def test_a_solver_differs_from_itself_in_one_trial_of_twenty(instances, seeds, least, hit_rate):
    """Gaps are skewed and of unlike sizes. A run may hit the optimum, and then may prove it."""
    rng = np.random.default_rng(instances)

    def sample(runs, scale):
        gaps = scale * rng.lognormal(size=runs) * (rng.random(runs) >= hit_rate)
        return Sample(gaps, rng.binomial(np.count_nonzero(gaps == 0), 0.5))

    significant = 0
    for _ in range(TRIALS):
        scales = dict(enumerate(rng.lognormal(-5, 1, instances)))
        first, second = ({i: sample(runs, scales[i]) for i in scales} for runs in seeds)
        significant += permutation_test(strata(first, second), 199)[1] < LEVEL
    assert (0 if hit_rate else least) <= significant / TRIALS <= 0.075


def test_across_instances_one_run_has_no_edge_over_the_mean_of_ten():
    rng = np.random.default_rng(0)

    def samples(runs):
        return {i: Sample(rng.random(runs) * (rng.random(runs) < 0.1)) for i in range(40)}

    assert sum(duel(samples(1), samples(10), 1)["across_p"] < LEVEL for _ in range(25)) <= 3


def test_across_instances_it_agrees_with_counting_all_sign_patterns(tmp_path):
    leads = [1, -2, 3, 4, 5, 6, 7, 8]
    outcomes = {
        "b": [[100 - max(lead, 0)] * 2 for lead in leads],
        "a": [[100 + min(lead, 0)] * 2 for lead in leads],
    }
    findings = findings_for(tmp_path, STREETS, outcomes)
    (test,) = findings.tests.itertuples()
    sums = [np.dot(signs, np.abs(leads)) for signs in product((1, -1), repeat=len(leads))]
    assert (test.first, test.wins, test.ties, test.losses) == ("a", 7, 0, 1)
    assert test.across_p == pytest.approx(np.mean(np.abs(sums) >= sum(leads)))
    assert test.difference == pytest.approx(np.mean(leads) / 100)
    student = stats.ttest_1samp(np.array(leads) / 100, 0).confidence_interval()
    assert (test.across_low, test.across_high) == pytest.approx(student)


def test_only_a_proof_meets_each_seed_of_the_other(tmp_path):
    proof = outcome(9, status="optimal", bound=9)
    outcomes = {"proof": [[proof]], "lucky": [[9]], "seeded": [[7, 6, 5, 4]]}
    tests = findings_for(tmp_path, street(), outcomes).tests
    assert list(tests["p"]) == pytest.approx([1, 2 / 70, 2 / 5], rel=0.15)


def test_the_spread_by_hand(tmp_path):
    outcomes = {"a": [[90, 80, 70], [60, 60, 60]], "single": [[100], [100]]}
    summary = findings_for(tmp_path, STREETS[:2], outcomes).summary
    half = stats.t.ppf(0.975, 2) * 0.1 / 3**0.5 / 2
    columns = ["seed_sd", "seed_low", "seed_high", "instance_sd", "instance_low"]
    expected = [0.005**0.5, 0.3 - half, 0.3 + half, 0.02**0.5, 0]
    assert list(summary.loc["a", columns]) == pytest.approx(expected)
    assert summary.loc["single", columns[:3]].isna().all()
