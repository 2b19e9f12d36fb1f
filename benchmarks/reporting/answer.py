"""The report's opening: which solver is best, by how much, and how sure that is."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...instances.catalog import PAPER_NOTE
from ..measures import Findings
from ..measures.paired_tests import LEVEL, pairs_instances
from ..measures.summary import GAP_DIGITS
from . import wording as say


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
    gapped = findings.compared.dropna(subset="gap")
    size = say.counted(gapped["instance"].nunique(), "instance")
    sentences = [
        f"{'Its' if len(leaders) == 1 else 'Their'} mean gap on {size} is "
        f"{say.percent(gaps.iloc[0])}, measured against {say.references(findings.compared)}."
    ]
    if len(leaders) > 1:
        sentences.append(_tie_break(summary.loc[leaders]))
    is_sure = summary["proved"][best] == 1 and not findings.contradictions
    if is_sure and len(leaders) == 1:
        sentences.append("It proves every result, so no solver can do better there.")
    if behind:
        test = findings.tests.set_index(["first", "second"]).loc[(best, behind[0])]
        is_sure = is_sure or (test["p_holm"] < LEVEL and test["leans_first"])
        sentences.append(
            f"Next comes {behind[0]} at {say.percent(gaps[behind[0]])}, "
            f"{say.points(test['difference'])} percentage points behind."
        )
        sentences += _fleets(summary, [best, behind[0]])
        sentences.append(_certainty(test, best, behind[0], pairs_instances(findings.compared)))
    return Answer(_headline(leaders, bool(behind), is_sure), sentences, caveats)


def _headline(leaders: list[str], has_rivals: bool, is_sure: bool) -> str:
    if len(leaders) > 1:
        return f"{say.listed(leaders)} tie for best"
    if not has_rivals:
        return f"{leaders[0]} is the only solver ranked"
    return f"{leaders[0]} is best" + ("" if is_sure else " on average, but that may be chance")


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


def _certainty(test: Any, best: str, rival: str, by_instance: bool) -> str:
    pairs = say.counted(
        test["wins"] + test["ties"] + test["losses"], "instance" if by_instance else "paired run"
    )
    record = (
        f"Against {rival}, {best} wins {test['wins']}, ties {test['ties']} "
        f"and loses {test['losses']} of {pairs}"
    )
    p = say.p_value(test["p_holm"]).replace("<", "< ")
    evidence = f"Wilcoxon test with Holm's correction, p {p if p.startswith('<') else f'= {p}'}"
    if test["p_holm"] >= LEVEL:
        return f"{record}: not significant ({evidence}). More instances or seeds may settle it."
    if not test["leans_first"]:
        return f"{record}: the test favours {rival} ({evidence}), whose mean a few runs spoil."
    scope = "" if by_instance else " With so few instances, that holds for these alone."
    return f"{record}: significant ({evidence}).{scope}"


def _caveats(findings: Findings) -> Iterator[str]:
    summary, compared = findings.summary, findings.compared
    if findings.missing:
        yield (
            f"The campaign is unfinished, with {say.counted(findings.missing, 'run')} to go. "
            "The ranking uses the instances that every solver has met."
        )
    failed = compared[compared["profit"].isna() & compared["gap"].notna()]
    for label, statuses in failed.groupby("solver", sort=False)["status"]:
        causes = ", ".join(f"{count} {why}" for why, count in statuses.value_counts().items())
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
    if any(case.instance["from_paper"] for case in findings.cases.values()):
        yield PAPER_NOTE
