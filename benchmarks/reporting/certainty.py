"""How sure a lead is, for which instances it holds, and what could make it surer."""

from collections.abc import Iterator
from typing import Any

from ..measures import Findings
from ..measures.paired_tests import instances_needed
from ..measures.samples import LEVEL
from . import wording as say


def certainty(findings: Findings, test: Any) -> Iterator[str]:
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
