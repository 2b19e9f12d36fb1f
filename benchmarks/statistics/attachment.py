"""The table that `compare` returns carries its runs' records, so that they can be plotted."""

from dataclasses import replace
from typing import Any, Self

import pandas as pd

from ...instances import InputError
from ..campaigns.store import Document
from .findings import Case, Findings

_KEY = "ridebench"


class _Attachment(str):
    """pandas copies a table's `attrs` at every step and saves them with it, in some forms as JSON.

    So this is a word, and what it holds is shared by copies and left out of files.
    """

    cases: dict[str, Case]
    solvers: dict[str, Document]

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def attach_cases(findings: Findings) -> None:
    attachment = _Attachment("runs")
    attachment.cases, attachment.solvers = findings.cases, findings.solvers
    findings.runs.attrs[_KEY] = attachment


def attached_cases(runs: pd.DataFrame) -> tuple[list[Case], dict[str, Document]]:
    """The cases with only the runs that are rows of the table, and the campaign's solvers."""
    attachment, names = runs.attrs.get(_KEY), ["instance", "solver", "seed"]
    if isinstance(attachment, _Attachment) and set(names) <= set(runs.columns):
        wanted = set(runs[names].itertuples(index=False, name=None))
        cases = [
            replace(case, runs=[r for r in case.runs if (name, r["solver"], r["seed"]) in wanted])
            for name, case in attachment.cases.items()
        ]
        if sum(len(case.runs) for case in cases) == len(runs):
            return [case for case in cases if case.runs], attachment.solvers
    raise InputError(
        "expected rows of a table that compare or report returned; "
        "for a table that was saved or joined, give its result folder"
    )
