"""The smallest instance that still shows a failure, and its files."""

import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, read, write
from ...instances.support.files import remove, write_text
from ...models import Result, check, write_solution
from ..plan_plots.figure import plot_plans
from .probes import every_vehicle, with_requests, without_spare_places
from .table import Row
from .trial import BROKEN, SHORT, Attempt, Finding, Optimum, Trial

# In an instance's name, it tells our files from the user's.
_MARK = "validate: "
# Shortfalls lie apart, so that each instance at the top of the folder shows a fault.
_SHORT_FOLDER = "short"
_MOST_BYTES, _LONGEST_STEM = 100_000, 60


def shrink(attempt: Attempt, trial: Trial, finding: Finding, until: float) -> tuple[Trial, bool]:
    """Take one thing away after another, as long as the solver fails in the same way.

    Returns the last such trial, and whether nothing more can go: `until` may end the search.
    """
    tried = set()
    while True:
        for instance, seed in _steps(trial):
            if (instance, seed) in tried:
                continue
            if time.monotonic() > until:
                return trial, False
            tried.add((instance, seed))
            smaller = attempt(instance, seed, trial.time_limit)
            if smaller.finding(finding.kind, finding.sign):
                trial = smaller
                break
        else:
            return trial, True


def _steps(trial: Trial) -> Iterator[tuple[Instance, int]]:
    if trial.seed:
        yield trial.instance, 0
    yield from ((instance, trial.seed) for instance in simpler(trial.instance))


def simpler(instance: Instance) -> Iterator[Instance]:
    """Each has one thing less."""
    return map(without_spare_places, (*_smaller(instance), *_plainer(instance)))


def _smaller(instance: Instance) -> Iterator[Instance]:
    """One request or vehicle stays: a solver may fail in another way on an empty instance."""
    requests, vehicles = instance.requests, instance.vehicles
    fewer = [with_requests(instance, rest) for rest in _all_but_one(requests)]
    yield from fewer
    yield from (replace(instance, vehicles=rest) for rest in _all_but_one(vehicles))
    if 1 < min(vehicle.capacity for vehicle in vehicles) < sum(each.seats for each in requests):
        yield from map(every_vehicle(capacity=lambda vehicle: vehicle.capacity - 1), fewer)


def _all_but_one(members: Any) -> list[tuple[Any, ...]]:
    return [rest for k in range(len(members)) if (rest := members[:k] + members[k + 1 :])]


def _plainer(instance: Instance) -> Iterator[Instance]:
    yield from (with_requests(instance, each) for each in _one_plainer(instance.requests))
    yield from (replace(instance, vehicles=each) for each in _one_plainer(instance.vehicles))
    yield from (replace(instance, economics=each) for each in _with_a_default(instance.economics))
    yield from (replace(instance, cleaning=each) for each in _one_name_less(instance.cleaning))
    if instance.travel.speed not in (None, 1):
        yield replace(instance, travel=replace(instance.travel, speed=1))


def _one_plainer(members: Any) -> Iterator[tuple[Any, ...]]:
    for k, member in enumerate(members):
        yield from ((*members[:k], plain, *members[k + 1 :]) for plain in _with_a_default(member))


def _with_a_default(part: Any) -> Iterator[Any]:
    """The part with one field, one end of a window or one resource back at its default."""
    for field in fields(part):
        value = getattr(part, field.name)
        choices = [] if field.default is MISSING else [field.default]
        if is_dataclass(value):
            choices = list(_with_a_default(value))
        elif field.name == "window":
            choices += [(0.0, value[1]), (value[0], None)]
        elif isinstance(value, Mapping):
            choices += _one_name_less(value)
        for choice in (each for each in choices if each != value):
            # A rider without a seat must keep a need.
            with suppress(InputError):
                yield replace(part, **{field.name: choice})


def _one_name_less(amounts: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [{name: amounts[name] for name in amounts if name != gone} for gone in amounts]


def marked(instance: Instance, row: Row) -> Instance:
    return replace(instance, name=f"{_MARK}{row.name}")


def example_files(row: Row, folder: Path) -> list[Path]:
    """The instance, its plot, the plan at fault, the optimal plan and a log."""
    subfolder = _SHORT_FOLDER if row.outcome == SHORT else ""
    return _companions(folder / subfolder / f"{_stem(row.name)}.json")


def write_example(row: Row, trial: Trial, solver: str, folder: Path) -> Path:
    instance = marked(trial.instance, row)
    file, plot, own_plan, best_plan, log = example_files(row, folder)
    write(instance, file)
    found = Result(
        instance=instance,
        solver=solver,
        status="invalid" if trial.profit is None else "feasible",
        solution=trial.plan,
        verdict=trial.verdict,
    )
    best = _best_result(instance, trial.optimum)
    for result, path in ((found, own_plan), (best, best_plan)):
        if result.solution is not None:
            write_solution(result, path)
    if "traceback" in trial.outcome:
        write_text(log, trial.outcome["traceback"])
    plans = {"The solver": found.verdict, "The optimum": best.verdict}
    # The plot names a violation itself.
    title = row.title if row.outcome == BROKEN else f"{row.title}: {row.note}"
    plot_plans(instance, plans, title, plot)
    return file


def remove_examples(folder: Path) -> None:
    """Those of an earlier validation, which would pass for failures of this one."""
    for file in (*folder.glob("*.json"), *folder.glob(f"{_SHORT_FOLDER}/*.json")):
        if _is_example(file):
            for path in _companions(file):
                remove(path)


def _is_example(file: Path) -> bool:
    """A copy under another name is the user's."""
    with suppress(InputError, OSError):
        name = read(file).name if file.stat().st_size < _MOST_BYTES else ""
        return name.startswith(_MARK) and _stem(name.removeprefix(_MARK)) == file.stem
    return False


def _companions(file: Path) -> list[Path]:
    plans = [file.parent / "plans" / f"{file.stem}.{who}.json" for who in ("solver", "optimal")]
    return [file, file.with_suffix(".png"), *plans, file.with_suffix(".log")]


def _stem(name: str) -> str:
    """A variant's rule may have any name."""
    return re.sub(r"[^\w'-]", "-", name)[:_LONGEST_STEM]


def _best_result(instance: Instance, optimum: Optimum | None) -> Result:
    result = Result(instance=instance, solver="every route tried", status="infeasible")
    if optimum is None:
        return result
    verdict = check(instance, optimum.plan)
    return replace(
        result, status="optimal", solution=optimum.plan, verdict=verdict, bound=verdict.profit
    )
