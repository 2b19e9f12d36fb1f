"""References from earlier result folders, so that a lone solver is not its own yardstick."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ...instances import InputError
from ...instances.support.display import counted
from ..campaigns import Campaign, Store
from ..campaigns.store import Document
from .findings import measure
from .reference import best_of, claimed_bound, earlier_runs

_KEPT = ("folder", "solver", "seed", "status", "profit", "bound", "vehicles", "distance")


def with_earlier_runs(campaign: Campaign) -> Campaign:
    """Give each instance the best plan and the tightest bound of `references_from`.

    They go into the new campaign.json, so the new folder reports by itself.
    """
    if not (folders := campaign.settings.references_from):
        return campaign
    runs_on: dict[str, list[Document]] = defaultdict(list)
    for folder in folders:
        findings = measure(Store(folder))
        if findings.variant != campaign.variant:
            found, wanted = (
                f"the variant {each}" if each else "the plain model"
                for each in (findings.variant, campaign.variant)
            )
            problem = f"{folder} holds runs of {found}, which are no references for {wanted}"
            raise InputError(problem, "references_from")
        for case in findings.cases.values():
            own = [run | {"folder": str(folder)} for run in case.runs]
            runs_on[case.instance["fingerprint"]] += earlier_runs(case.instance) + own
    problems = [
        replace(problem, earlier_runs=tuple(_telling(runs_on[problem.fingerprint])))
        for problem in campaign.problems
    ]
    if lacking := [problem.name for problem in problems if not problem.earlier_runs]:
        which = lacking[0] + (f" and {counted(len(lacking) - 1, 'other')}" if lacking[1:] else "")
        problem = (
            f"found no plan or bound for {which} in {', '.join(map(str, folders))}; "
            "instances are matched by content, not by name"
        )
        if len(lacking) == len(problems):
            raise InputError(problem, "references_from")
        warnings.warn(problem, stacklevel=3)
    return replace(campaign, problems=problems)


def _telling(runs: list[Document]) -> Iterator[Document]:
    best = best_of(runs)
    proofs = (run for run in runs if claimed_bound(run) < math.inf)
    tightest = min(proofs, key=claimed_bound, default=None)
    for run in filter(None, [best] if tightest is best else [best, tightest]):
        yield {key: run[key] for key in _KEPT}
