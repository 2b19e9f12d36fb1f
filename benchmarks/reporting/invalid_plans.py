"""Which of the invalid plans the report draws."""

from collections.abc import Iterable, Iterator

from ...models import check
from ...models.solution.reading import solution_from_document
from ..campaigns import Store
from ..campaigns.store import Document
from ..measures import Findings
from ..plan_plots import draw_routes
from ..plan_plots.style import label
from .axes import panels
from .charts import Chart

_MOST_SOLVERS, _MOST_LISTED = 6, 3


def least_invalid(runs: Iterable[Document]) -> Document | None:
    invalid = (run for run in runs if run["violations"])
    return min(invalid, key=lambda run: sum(run["violations"].values()), default=None)


def invalid_plan_charts(findings: Findings, store: Store) -> Iterator[Chart]:
    """For each solver, the invalid plan that is easiest to read: on the smallest instance."""
    cases = sorted(findings.cases.values(), key=lambda case: case.instance["requests"])
    examples: dict[str, tuple[Document, Document]] = {}
    for case in cases:
        for solver in findings.solvers:
            if run := least_invalid(run for run in case.runs if run["solver"] == solver):
                examples.setdefault(solver, (case.instance, run))
    for number, (described, run) in enumerate([*examples.values()][:_MOST_SOLVERS], start=1):
        if not (plan := (store.load(run["run"]) or {}).get("plan")):
            continue
        instance = store.instance(described["fingerprint"])
        verdict = check(instance, solution_from_document(plan))
        figure, (axes,) = panels({})
        draw_routes(axes, instance, verdict, is_small=True)
        axes.set_title(f"invalid plan ({label(run['solver'], 26)})")
        faults = [str(each) for each in verdict.violations[:_MOST_LISTED]]
        if rest := len(verdict.violations) - len(faults):
            faults.append(f"and {rest:,} more")
        note = f"{run['solver']} on {described['name']}, seed {run['seed']}: {'; '.join(faults)}."
        yield Chart(f"invalid-{number}", note, figure)
