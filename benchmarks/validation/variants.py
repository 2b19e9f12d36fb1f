"""`validate` for a variant: its two descriptions against each other, and a solver under it."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ...instances import Instance, write
from ...instances.formats.json_documents import format_json
from ...instances.support.files import write_text
from ...models import Solution, check
from ...models.runtime.variant import Variant, VariantError
from ...models.solution.reading import plan_document
from ..plan_plots.figure import plot_plans
from ..running.outcome import Outcome
from .agreement import COST, ROWS, Disagreement, Tally, cases, compare_parts, in_words, valid_plans
from .examination import Candidate
from .examples import example_files, marked, remove_examples, simpler
from .table import DISAGREES, RESPECTED, UNTESTED, Row
from .trial import BROKEN, CRASHED, FALSE, HUNG, SHORT, UNSUPPORTED, is_less

_SHRINKING_SECONDS = 10.0
_SOLVED_INSTANCES = 12
_UNTESTED = {
    COST: "no plan costs anything",
    ROWS: "no plan keeps every rule",
}


def examine_variant(
    variant: Variant,
    candidate: Candidate | None,
    time_limit: float,
    seed: int,
    out: Path | None,
    tell: Callable[[str], None],
) -> Iterator[Row]:
    tally = Tally()
    for number, (instance, plans) in enumerate(cases(variant, seed), start=1):
        tell(f"instance {number}")
        compare_parts(variant, instance, plans, tally)
    if out is not None:
        remove_examples(out)
    if variant.milp is None or variant.has_only_rows:
        lacking = "milp part" if variant.milp is None else "cost or violations"
        note = f"nothing to compare, as it has no {lacking}"
        yield Row(name=ROWS, outcome=UNTESTED, right=0, runs=0, note=note)
    else:
        costs = [COST] if variant.cost or tally.found[COST] else []
        for subject in dict.fromkeys([*costs, *tally.rules, ROWS]):
            tell(f"shrinking the disagreement on {subject}")
            yield _row(variant, subject, tally, out)
    if candidate is not None:
        tell(f"running {candidate.label}")
        yield _solver_row(candidate, tally, seed, time_limit)


def _row(variant: Variant, subject: str, tally: Tally, out: Path | None) -> Row:
    found, tried = tally.found[subject], tally.tried[subject]
    row = Row(name=subject, outcome=RESPECTED, right=tried - len(found), runs=tried)
    if not tried:
        cause = _UNTESTED.get(subject, "no plan breaks this rule alone")
        return replace(row, outcome=UNTESTED, note=f"{cause}, at any scale that was tried")
    if not found:
        return row
    example = _shrunk(variant, min(found, key=lambda each: _size(each.plan)))
    row = replace(row, outcome=DISAGREES, note=example.text, example=example.instance)
    row = replace(row, origin=in_words(example.plan))
    return row if out is None else replace(row, file=_written(row, example, out))


def _size(plan: Solution) -> tuple[int, bool]:
    return sum(len(route.stops) for route in plan.routes), plan.timed


def _shrunk(variant: Variant, example: Disagreement) -> Disagreement:
    """Take one thing away after another, as long as some plan shows the same disagreement."""
    until = time.monotonic() + _SHRINKING_SECONDS
    steps = simpler(example.instance)
    while (instance := next(steps, None)) is not None and time.monotonic() < until:
        tally = Tally()
        try:
            compare_parts(variant, instance, valid_plans(instance), tally)
        except VariantError:
            # It may need what was taken away, such as a second vehicle.
            continue
        if found := tally.found[example.subject]:
            example = min(found, key=lambda each: _size(each.plan))
            steps = simpler(instance)
    return example


def _written(row: Row, example: Disagreement, folder: Path) -> Path:
    instance = marked(example.instance, row)
    file, plot, plan, *_ = example_files(row, folder)
    write(instance, file)
    write_text(plan, format_json(plan_document(example.plan)) + "\n")
    plot_plans(instance, {"The plan": check(instance, example.plan)}, row.note, plot)
    return file


def _solver_row(candidate: Candidate, tally: Tally, seed: int, time_limit: float) -> Row:
    """Its worst outcome on the first instances, whose every plan has been tried."""
    faults, instances = [], list(tally.best)[:_SOLVED_INSTANCES]
    for instance in instances:
        outcome = candidate.attempt(instance, seed, time_limit).outcome
        faults += [(*fault, instance) for fault in _faults(outcome, tally.best[instance])]
    row = Row(
        name="solver", outcome=RESPECTED, right=len(instances) - len(faults), runs=len(instances)
    )
    if not faults:
        return row
    kind, note, instance = min(faults, key=lambda fault: fault[0] in (SHORT, UNSUPPORTED))
    example: Instance | None = None if kind == UNSUPPORTED else instance
    return replace(row, outcome=kind, note=note, example=example, origin=f"with seed {seed}")


def _faults(outcome: Outcome, best: float | None) -> Iterator[tuple[str, str]]:
    status, profit, bound = outcome["status"], outcome["profit"], outcome["bound"]
    if status in (CRASHED, HUNG, UNSUPPORTED, "invalid"):
        yield BROKEN if status == "invalid" else status, outcome["message"]
    elif best is None:
        return
    elif status == "infeasible" or (bound is not None and is_less(bound, best)):
        claim = "that no plan exists" if bound is None else f"the bound {bound:.8g}"
        yield FALSE, f"claims {claim}, but a plan earns {best:.8g}"
    elif profit is None or is_less(profit, best):
        earns = "finds no valid plan" if profit is None else f"earns {profit:.8g}"
        yield SHORT, f"{earns} where a plan earns {best:.8g}"
