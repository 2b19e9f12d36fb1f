"""The report's opening: which solver is best, by how much, and how sure that is."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...heuristics.ga.parameters import GENERATIONS
from ...instances.datasets.catalog import PAPER_NOTE
from ..campaigns.store import Document
from ..statistics import Findings
from ..statistics.reference import earlier_runs
from ..statistics.significance import GAP_DIGITS, LEVEL, instances_needed
from . import formatting as say

_LONGEST_MESSAGE = 200
_SEEDED_EXACT = (
    "starts from a plan of hga and calls it again during the search, within its own time limit. "
    "Its plans are not those of the exact method alone."
)
_FITNESS = {
    "profit": "uses ridebench's fitness, the profit. The published fitness (fitness=length) gives "
    "invalid plans.",
    "length": "uses the published fitness, the distance that riders are carried. It ignores time "
    "windows, and gives invalid plans.",
}


class Answer(NamedTuple):
    """The terminal leaves `details` and `notes` to the report.

    `warnings` tell what went wrong in this campaign, and `shared_options` what short labels omit.
    """

    headline: str
    verdict: list[str]
    details: list[str]
    warnings: list[str]
    shared_options: list[str]
    notes: list[str]

    @property
    def sentences(self) -> list[str]:
        return self.verdict + self.details

    @property
    def caveats(self) -> list[str]:
        return self.warnings + self.shared_options + self.notes


def answer(findings: Findings) -> Answer:
    shared = [
        f"The labels of {name} leave out {say.listed(options, most=len(options))}."
        for name, options in findings.left_out.items()
    ]
    caveats = list(_warnings(findings)), shared, list(_notes(findings))
    if not any(findings.solvers[label]["ranked"] for label in findings.summary.index):
        return Answer("No ranked solver has run yet", [], [], *caveats)
    if findings.compared["profit"].isna().all():
        return Answer(*_without_plans(findings), [], *caveats)
    return Answer(*_ranking(findings), *caveats)


def _without_plans(findings: Findings) -> tuple[str, list[str]]:
    """There may be plans that the ranking does not use."""
    planned = findings.runs.dropna(subset="profit")
    if planned.empty:
        return "No solver found a valid plan", []
    finders = list(planned["solver"].unique())
    found = f"{say.listed(finders)} found one for {say.listed(planned['instance'].unique())}"
    if any(findings.solvers[label]["ranked"] for label in finders):
        return "No valid plan yet where all ranked solvers have run", [f"So far, {found}."]
    return "No ranked solver found a valid plan", [f"Outside the ranking, {found}."]


def _ranking(findings: Findings) -> tuple[str, list[str], list[str]]:
    summary = findings.summary
    gaps = summary["gap"].round(GAP_DIGITS)
    leaders = list(summary.index[gaps == gaps.iloc[0]])
    best, behind = leaders[0], list(summary.index[len(leaders) :])
    size = say.counted(findings.instance_count, "instance")
    verdict = [
        f"{'Its' if len(leaders) == 1 else 'Their'} mean gap on {size} is "
        f"{say.percent(gaps.iloc[0])}, measured against {say.references(findings.compared)}."
    ]
    if findings.loose:
        true_gap = say.gap_range(summary["gap_low"][best], summary["gap_high"][best])
        verdict.append(
            f"The bound is loose on {say.listed(findings.loose)}, so the true mean gap is known "
            f"only as a range: {true_gap}."
        )
    details = [_tie_break(summary.loc[leaders])] if len(leaders) > 1 else []
    is_proved = summary["proved"][best] == 1 and not findings.contradictions
    if is_proved and len(leaders) == 1:
        details.append("It proves every result, so no solver can do better there.")
    tests = findings.tests[
        (findings.tests["first"] == best) & findings.tests["second"].isin(behind)
    ]
    if behind:
        test = tests.iloc[0]
        details.append(
            f"Next comes {behind[0]} at {say.percent(gaps[behind[0]])}, "
            f"{say.points(test['difference'])} percentage points behind."
        )
        details += _fleets(summary, [best, behind[0]])
        details += _certainty(findings, test)
        details += _weaker_leads(tests)
    return _headline(findings, leaders, tests, is_proved), verdict, details


def _headline(findings: Findings, leaders: list[str], tests: pd.DataFrame, is_proved: bool) -> str:
    """`tests` are those of the leader against each solver behind it."""
    if len(leaders) > 1:
        return f"{say.listed(leaders)} tie for best"
    if tests.empty:
        return f"{leaders[0]} is the only solver ranked{' so far' if findings.missing else ''}"
    if is_proved or tests["holds_across"].all():
        return f"{leaders[0]} is best"
    if tests["holds_here"].all():
        return f"{leaders[0]} is best on {say.these_instances(findings.instance_count)}"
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


def _warnings(findings: Findings) -> Iterator[str]:
    summary, compared = findings.summary, findings.compared
    if findings.variant:
        yield f"All profits, bounds and gaps are those of the variant {findings.variant}."
    if findings.missing:
        yield (
            f"The campaign is unfinished, with {say.counted(findings.missing, 'run')} to go. "
            "The ranking uses the instances that every solver has met."
        )
    yield from _failures(findings.runs)
    if names := list(compared.loc[compared["gap"].isna(), "instance"].unique()):
        yield f"No plan exists for {say.listed(names)}, so the gaps leave that out."
    for slow, row in summary[summary["overran"] > 0].iterrows():
        yield (
            f"{slow} overran its time limit in {say.counted(int(row['overran']), 'run')}, "
            f"taking up to {say.seconds(row['longest'])} s."
        )
    if len({findings.solvers[label]["time_limit"] for label in summary.index} - {None}) > 1:
        yield "The solvers' time limits differ."


def _failures(runs: pd.DataFrame) -> Iterator[str]:
    for label, own in runs.groupby("solver", sort=False):
        if (failed := own[~own["valid"]]).empty:
            continue
        counts = failed["status"].replace("unknown", "found none").value_counts()
        causes = ", ".join(f"{count} {why}" for why, count in counts.items())
        size = say.counted(len(own), "run")
        yield f"{label} has no valid plan in {len(failed)} of {size} ({causes}){_cause(failed)}"


def _cause(failed: pd.DataFrame) -> str:
    """The first message or, as it tells more, that of the first crash."""
    told = failed[failed["message"] != ""]
    if told.empty:
        return "."
    first = told.iloc[(told["status"] == "crashed").argmax()]
    return f". On {first['instance']}: {textwrap.shorten(first['message'], _LONGEST_MESSAGE)}"


def _notes(findings: Findings) -> Iterator[str]:
    """What a reader must know that the solvers' labels do not say."""
    if not findings.compared["valid"].all():
        yield "A run without a valid plan counts as a gap of at least 100%."
    if unranked := [label for label in findings.solvers if not findings.solvers[label]["ranked"]]:
        yield f"Not ranked, and run only for plans and bounds: {say.listed(unranked)}."
    earlier = (run for case in findings.cases.values() for run in earlier_runs(case.instance))
    if folders := dict.fromkeys(run["folder"] for run in earlier):
        yield f"The references draw on the plans and bounds in {say.listed(folders)}."
    yield from _what_ran(findings)
    if any(case.instance["from_paper"] for case in findings.cases.values()):
        yield PAPER_NOTE


def _certainty(findings: Findings, test: Any) -> Iterator[str]:
    """Sentences on one row of the paired tests."""
    best, rival = test["first"], test["second"]
    count = test["wins"] + test["ties"] + test["losses"]
    if count > 1:
        yield (
            f"Against {rival}, {best} wins {test['wins']}, ties {test['ties']} "
            f"and loses {test['losses']} of {count} instances."
        )
    here = f"On {say.these_instances(count)}"
    evidence = f"permutation test with Holm's correction, {_p(test['p_holm'])}"
    if test["p_holm"] >= LEVEL:
        yield f"{here} the lead is not significant ({evidence})."
        yield _advice(findings, [best, rival])
    elif not test["leans_first"]:
        yield f"{here} the test favours {rival} ({evidence}), whose mean a few runs spoil."
    else:
        yield f"{here} the lead is significant ({evidence})."
        yield _scope(test, count, instances_needed(len(findings.tests)))


def _scope(test: Any, count: int, needed: int) -> str:
    evidence = f"Wilcoxon test across instances, {_p(test['across_p_holm'])}"
    if test["holds_across"]:
        return f"It holds for instances like these too ({evidence})."
    if count < needed:
        return (
            f"To show it for other instances takes about {needed} or more of them, "
            "however many seeds there are."
        )
    return f"It is not shown for other instances ({evidence}); more of them may show it."


def _advice(findings: Findings, labels: list[str]) -> str:
    seedless = [label for label in labels if not findings.solvers[label]["seeded"]]
    if len(seedless) == len(labels):
        return "More instances may settle it; neither solver takes a seed."
    if seedless and findings.summary["proved"][seedless[0]] < 1:
        return f"More instances may settle it; seeds add little, as {seedless[0]} takes none."
    return "More seeds or instances may settle it."


def _p(value: float) -> str:
    shown = say.p_value(value)
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"


def _what_ran(findings: Findings) -> Iterator[str]:
    """A note that holds for several solvers stands once."""
    labels = defaultdict(list)
    for label, solver in findings.solvers.items():
        if _is_ours(solver, "exact"):
            labels[_SEEDED_EXACT].append(label)
        if _is_ours(solver, "ga"):
            labels[_FITNESS[solver["parameters"]["fitness"]]].append(label)
    for note, own in labels.items():
        yield f"{_each_of(own)} {note}"
    yield from _iteration_stops(findings)


def iteration_limit(solver: Document) -> int | None:
    given = solver["iterations"]
    if given is None and _is_ours(solver, "ga") and not solver["parameters"].get("evaluations"):
        return GENERATIONS
    return given


def _iteration_stops(findings: Findings) -> Iterator[str]:
    runs, labels = findings.runs, defaultdict(list)
    for label, solver in findings.solvers.items():
        if (limit := iteration_limit(solver)) is not None:
            labels[limit, "generation" if _is_ours(solver, "ga") else "iteration"].append(label)
    for (limit, unit), own in labels.items():
        theirs = runs[runs["solver"].isin(own)]
        stopped = theirs[theirs["iterations"].fillna(-1) >= limit]
        if not stopped.empty:
            yield (
                f"{say.listed(stopped['solver'].unique())} stopped at {say.counted(limit, unit)}, "
                f"not at a time limit, in {len(stopped):,} of {say.counted(len(theirs), 'run')}, "
                f"after {say.seconds(stopped['seconds'].mean())} s on average."
            )


def _is_ours(solver: Document, name: str) -> bool:
    """A user's function may have the same name."""
    return solver["name"] == name and solver["version"].startswith("ridebench")


def _each_of(labels: list[str]) -> str:
    return labels[0] if len(labels) == 1 else f"Each of {say.listed(labels)}"
