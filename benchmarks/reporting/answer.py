"""The report's opening: which solver is best, by how much, and how sure that is."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...instances.datasets.catalog import PAPER_NOTE
from ..measures import Findings
from ..measures.samples import GAP_DIGITS
from . import wording as say
from .certainty import certainty
from .what_ran import what_ran


class Answer(NamedTuple):
    headline: str
    sentences: list[str]
    caveats: list[str]


def answer(findings: Findings) -> Answer:
    summary, caveats = findings.summary, list(_caveats(findings))
    if not findings.compared["profit"].notna().any():
        return Answer("No solver found a valid plan", [], caveats)
    gaps = summary["gap"].round(GAP_DIGITS)
    leaders = list(summary.index[gaps == gaps.iloc[0]])
    best, behind = leaders[0], list(summary.index[len(leaders) :])
    size = say.counted(findings.instance_count, "instance")
    sentences = [
        f"{'Its' if len(leaders) == 1 else 'Their'} mean gap on {size} is "
        f"{say.percent(gaps.iloc[0])}, measured against {say.references(findings.compared)}."
    ]
    if len(leaders) > 1:
        sentences.append(_tie_break(summary.loc[leaders]))
    is_proved = summary["proved"][best] == 1 and not findings.contradictions
    if is_proved and len(leaders) == 1:
        sentences.append("It proves every result, so no solver can do better there.")
    tests = findings.tests[
        (findings.tests["first"] == best) & findings.tests["second"].isin(behind)
    ]
    if behind:
        test = tests.iloc[0]
        sentences.append(
            f"Next comes {behind[0]} at {say.percent(gaps[behind[0]])}, "
            f"{say.points(test['difference'])} percentage points behind."
        )
        sentences += _fleets(summary, [best, behind[0]])
        sentences += certainty(findings, test)
        sentences += _weaker_leads(tests)
    headline = _headline(leaders, tests, is_proved, findings.instance_count)
    return Answer(headline, sentences, caveats)


def _headline(leaders: list[str], tests: pd.DataFrame, is_proved: bool, instances: int) -> str:
    """`tests` are those of the leader against each solver behind it."""
    if len(leaders) > 1:
        return f"{say.listed(leaders)} tie for best"
    if tests.empty:
        return f"{leaders[0]} is the only solver ranked"
    if is_proved or tests["holds_across"].all():
        return f"{leaders[0]} is best"
    if tests["holds_here"].all():
        return f"{leaders[0]} is best on {say.these_instances(instances)}"
    return f"{leaders[0]} is best on average, but that may be chance"


def _weaker_leads(tests: pd.DataFrame) -> Iterator[str]:
    """A solver further behind can be harder to tell apart, if it has fewer or more varied runs."""
    for holds, lack in (
        ("holds_here", "significant"),
        ("holds_across", "shown for other instances"),
    ):
        if tests[holds].iloc[0] and not tests[holds].all():
            yield f"Its lead over {say.listed(tests['second'][~tests[holds]])} is not {lack}."
            return


def _tie_break(leaders: pd.DataFrame) -> str:
    quickest = leaders["time_to_best"].idxmin()
    time = say.seconds(leaders["time_to_best"].min())
    provers = [str(label) for label in leaders.index[leaders["proved"] == 1]]
    proofs = f"; every result of {say.listed(provers)} comes with a proof" if provers else ""
    return f"Of them, {quickest} has its best plan soonest (median {time} s){proofs}."


def _fleets(summary: pd.DataFrame, labels: list[str]) -> Iterator[str]:
    if "vehicles" in summary and summary.loc[labels, "vehicles"].notna().all():
        totals = [
            f"{label} uses {say.mean_count(row['vehicles'])} vehicles and a distance of "
            f"{say.fixed(row['distance'])}"
            for label, row in summary.loc[labels].iterrows()
        ]
        yield f"Over the classical instances, {'; '.join(totals)}."


def _caveats(findings: Findings) -> Iterator[str]:
    summary, compared = findings.summary, findings.compared
    if findings.missing:
        yield (
            f"The campaign is unfinished, with {say.counted(findings.missing, 'run')} to go. "
            "The ranking uses the instances that every solver has met."
        )
    failed = compared[compared["profit"].isna() & compared["gap"].notna()]
    for label, statuses in failed.groupby("solver", sort=False)["status"]:
        counts = statuses.replace("unknown", "found none").value_counts()
        causes = ", ".join(f"{count} {why}" for why, count in counts.items())
        yield (
            f"{label} has no valid plan in {len(statuses)} of "
            f"{say.counted(summary['runs'][str(label)], 'run')} ({causes}); "
            "each counts as a gap of at least 100%."
        )
    if hopeless := list(compared.loc[compared["gap"].isna(), "instance"].unique()):
        yield f"No plan exists for {say.listed(hopeless)}, so the gaps leave that out."
    for slow, row in summary[summary["overran"] > 0].iterrows():
        yield (
            f"{slow} overran its time limit in {say.counted(int(row['overran']), 'run')}, "
            f"taking up to {say.seconds(row['longest'])} s."
        )
    if len({findings.solvers[label]["time_limit"] for label in summary.index} - {None}) > 1:
        yield "The solvers' time limits differ."
    if unranked := [label for label in findings.solvers if not findings.solvers[label]["ranked"]]:
        yield f"Not ranked, and run only for plans and bounds: {say.listed(unranked)}."
    yield from what_ran(findings)
    if any(case.instance["from_paper"] for case in findings.cases.values()):
        yield PAPER_NOTE
