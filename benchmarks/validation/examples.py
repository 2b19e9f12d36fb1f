"""The files that show a failure."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...instances import InputError, Instance, read, write
from ...instances.support.files import remove, write_text
from ...models import Result, check, write_solution
from ..plan_plots.figure import plot_plans
from .optimum import Optimum
from .table import Row
from .trial import BROKEN, SHORT, Trial

# In an instance's name, it tells our files from the user's.
_MARK = "validate: "
# Shortfalls lie apart, so that each instance at the top of the folder shows a fault.
_SHORT_FOLDER = "short"
_MOST_BYTES = 100_000


def write_example(row: Row, trial: Trial, solver: str, folder: Path) -> Path:
    instance = replace(trial.instance, name=f"{_MARK}{row.name}")
    file = folder / (_SHORT_FOLDER if row.outcome == SHORT else "") / f"{_stem(row.name)}.json"
    _, plot, own_plan, best_plan, log = _companions(file)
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
    return name.replace(" ", "-")


def _best_result(instance: Instance, optimum: Optimum | None) -> Result:
    result = Result(instance=instance, solver="every route tried", status="infeasible")
    if optimum is None:
        return result
    verdict = check(instance, optimum.plan)
    return replace(
        result, status="optimal", solution=optimum.plan, verdict=verdict, bound=verdict.profit
    )
