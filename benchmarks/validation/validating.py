"""`validate`: examine a solver, grade it, and shrink and write its failures."""

import time
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...instances import InputError
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, check_writable
from ...models import Variant
from ..campaigns.campaign import Settings
from .examination import FIRST_SECONDS, Candidate, examine, list_questions
from .examples import remove_examples, shrink, write_example
from .grading import Failure, grade
from .table import Row, Validation
from .trial import SHORT, Trial

_SHRINKING_SECONDS, _SHRINKING_TIME_LIMITS = 20.0, 10


def validate(
    solver: str | Callable[..., Any] | None = None,
    *,
    variant: Variant | str | None = None,
    time_limit: float = 1.0,
    grace: float | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Validation:
    """Test whether a solver respects the model, rule by rule. docs/validate.md has examples.

    Parameters
    ----------
    solver
        A name such as ``"ga:fitness=length"``, or a function ``f(instance, time_limit, seed)``.
    variant
        A `Variant`, or ``"FILE.py:NAME"``. Its MILP rows are then tested against its Python
        functions, and any solver on the variant only.
    time_limit
        The most seconds for a run. A run first gets 0.1, and these only if it falls short.
    grace
        Seconds past its time limit after which a run counts as hung.
    seed
        Of the random instances and of the solver.
    out
        The folder for the smallest instance that shows each failure, with plans and a plot.
        Without it, nothing is written.
    on_progress
        Called with a few words on each step.

    Examples
    --------
    >>> def test_my_solver():
    ...     validate(my_solver).assert_passed()
    """
    time_limit = valid.checked("time_limit", time_limit, valid.positive)
    seed = valid.checked("seed", seed, valid.seed)
    given = {"time_limit": time_limit, "grace": grace, "out": out, "variant": variant}
    settings = valid.parameters(Settings, given)
    if settings.out is not None:
        check_writable(settings.out / "example.json")
    tell = on_progress or (lambda _: None)
    if settings.variant is not None:
        from .variants import examine_variant

        with nullcontext() if solver is None else closing(Candidate(solver, settings)) as tested:
            found = tuple(
                examine_variant(settings.variant, tested, time_limit, seed, settings.out, tell)
            )
        subject = f"variant {settings.variant.label}"
        return Validation(f"{tested.label} on {subject}" if tested else subject, found)
    if solver is None:
        raise InputError("expected a solver or a variant to test, found neither", "solver")
    questions = list_questions(seed)
    with closing(Candidate(solver, settings)) as candidate:
        limits = min(FIRST_SECONDS, time_limit), time_limit
        if candidate.own_time_limit is not None:
            limits = candidate.own_time_limit, candidate.own_time_limit
        grades = grade(list(examine(candidate.attempt, questions, limits, tell)))
        rows = {row.name: row for row, _ in grades}
        failures = [(row, failure) for row, failure in grades if failure is not None]
        # Faults first, while there is time.
        failures.sort(key=lambda each: each[0].outcome == SHORT)
        until = time.monotonic() + max(_SHRINKING_SECONDS, _SHRINKING_TIME_LIMITS * limits[1])
        trials = {}
        for row, failure in failures:
            tell(f"shrinking the failure on {row.title}")
            rows[row.name], trials[row.name] = _shrunk(row, failure, candidate, until)
    if settings.out is not None:
        tell("drawing")
        rows |= _written(rows, trials, candidate.label, settings.out)
    return Validation(candidate.label, tuple(rows.values()))


def _shrunk(row: Row, failure: Failure, candidate: Candidate, until: float) -> tuple[Row, Trial]:
    (question, trial), finding = failure
    trial, is_smallest = shrink(candidate.attempt, trial, finding, until)
    source = question.fact if question.rule is None else f'"{question.rule.name}: {question.fact}"'
    origin = f"from {source}, with seed {trial.seed} and {trial.time_limit:g} s"
    origin += "" if is_smallest else "; time ran out for shrinking it further"
    note = (trial.finding(finding.kind, finding.sign) or finding).text
    return replace(row, note=note, example=trial.instance, origin=origin), trial


def _written(
    rows: dict[str, Row], trials: dict[str, Trial], solver: str, folder: Path
) -> dict[str, Row]:
    remove_examples(folder)
    return {
        name: replace(rows[name], file=write_example(rows[name], trial, solver, folder))
        for name, trial in trials.items()
    }
