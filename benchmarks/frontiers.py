"""`frontier`: what riders' time costs in profit, traced by putting a range of prices on it."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..instances import InputError, Instance, read, write
from ..instances.formats.json_documents import members
from ..instances.support import validation as valid
from ..instances.support.display import counted
from ..instances.support.files import PathLike, check_writable, remove, replacing, write_text
from ..models import Result, Solution, check, write_solution
from ..models.runtime.run import DISCARDED_BOUND, Run
from .reporting.formatting import csv_text
from .solvers.registry import Solver, find_solver

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLE, FIGURE, PLANS = "frontier.csv", "frontier.png", "prices"

# Each part of riders' time, and the name of its price in `Economics` and of its cost in `Verdict`.
_PARTS = {"wait": "rider_wait_cost", "detour": "detour_cost", "lateness": "lateness_cost"}
_COLUMNS: dict[str, Any] = {
    **{"price": float, "status": str, "profit": float, "riders_time": float},
    **dict.fromkeys((*_PARTS, "objective", "bound"), float),
    **{"served": "Int64", "vehicles": "Int64", "distance": float, "plan_from": float},
    **{"seconds": float, "message": str},
}
# Two sums of the same amounts may differ by this share.
_ROUNDING = 1e-12
# What an earlier frontier may have left among the plans. All other files are the user's.
_OUR_FILES = re.compile(r"price-[\d.e+-]+(\.solution)?\.json")


class Frontier:
    """What `frontier` returns.

    Attributes
    ----------
    instance
        As it was given.
    weights
        What a unit of ``wait``, ``detour`` or ``lateness`` counts in riders' time.
    table
        A DataFrame with a row for each price, from the lowest: the rows of frontier.csv.
    results
        By price: a `Result` on the instance with that price, whose plan fixes its times.
    contradictions
        Each valid plan that beats a proven bound, which shows a fault in the solver.
    """

    def __init__(
        self, instance: Instance, weights: dict[str, float], runs: Mapping[float, Result]
    ) -> None:
        self.instance, self.weights = instance, weights
        self.results: dict[float, Result] = {}
        points, rows = _points(instance, weights, runs), []
        for price, run in sorted(runs.items()):
            point = _best_point(points, price)
            result = self.results[price] = _with_plan(run, point.plan) if point else run
            row = {key: getattr(result, key) for key in ("status", "bound", "seconds", "message")}
            row |= {"price": price, "objective": result.profit}
            rows.append(row | (point.figures if point else {}))
        self.table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
        self.contradictions = [
            f"at the price {price:g}, {result.message}"
            for price, result in self.results.items()
            if DISCARDED_BOUND in result.message
        ]

    def plot(self) -> "Figure":
        """Profit, and the riders served, against riders' time. Proved points are filled."""
        from .reporting.frontier_plot import plot_frontier

        return plot_frontier(self.instance, self.weights, self.table)

    def __repr__(self) -> str:
        return f"<Frontier of {self.instance.name!r}: {counted(len(self.table), 'price')}>"


def frontier(
    instance: Instance | PathLike,
    prices: Iterable[float],
    *,
    weights: Mapping[str, float] | None = None,
    solver: str | Callable[..., Any] = "exact",
    time_limit: float | None = 10.0,
    seed: int = 0,
    out: PathLike | None = None,
    on_progress: Callable[[float], object] | None = None,
) -> Frontier:
    """Maximise profit - price * riders' time at each price. docs/compare.md has the columns.

    Every price gets the best of the plans found at all of them. Ctrl-C returns the prices so far.

    Parameters
    ----------
    instance
        An instance, a file or a name.
    prices
        Money for a unit of riders' time.
    weights
        What a unit of ``wait``, ``detour`` and ``lateness`` counts in riders' time; 1 each by
        default. A part that is left out keeps the instance's own price, as a cost within profit.
    solver, time_limit, seed
        For each price. The solver is a name or a function, as in `compare`.
    out
        The folder for the table, the figure and the plans.
    on_progress
        Called with the price that is solved next.
    """
    instance = instance if isinstance(instance, Instance) else read(instance)
    prices = valid.checked("prices", prices, _prices)
    weights = valid.checked("weights", weights, _weights)
    # From the highest, so that a solver that cannot price riders' time says so at once.
    priced = {price: _priced(instance, weights, price) for price in reversed(prices)}
    chosen = find_solver(solver)
    if out is not None:
        check_writable(Path(out, TABLE))
    chosen.warm_up()
    runs: dict[float, Result] = {}
    for price, problem in priced.items():
        if on_progress:
            on_progress(price)
        start = _start(problem, chosen, runs.values())
        runs[price] = chosen.solve(problem, time_limit=time_limit, seed=seed, start=start)
        if runs[price].interrupted:
            warnings.warn(f"interrupted at price {len(runs)} of {len(prices)}", stacklevel=2)
            break
    found = Frontier(instance, weights, runs)
    if out is not None:
        _write(found, Path(out))
    return found


def _prices(value: Any) -> list[float]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    if not (prices := sorted(set(map(valid.non_negative, value))) if is_many else []):
        raise valid.unexpected("prices, such as [0, 0.1, 0.5]", value)
    return prices


def _weights(value: object) -> dict[str, float]:
    given = dict.fromkeys(_PARTS, 1.0) if value is None else members(value, [], _PARTS)
    weights = {part: valid.checked(part, each, valid.non_negative) for part, each in given.items()}
    if not any(weights.values()):
        raise InputError("expected a weight above 0 for wait, detour or lateness")
    return weights


def _priced(instance: Instance, weights: Mapping[str, float], price: float) -> Instance:
    costs = {_PARTS[part]: price * weight for part, weight in weights.items()}
    return replace(instance, economics=replace(instance.economics, **costs))


def _start(instance: Instance, solver: Solver, runs: Iterable[Result]) -> Solution | None:
    """The best plan so far at this instance's price. No price makes a valid plan invalid."""
    if "start" not in solver.engine.takes:
        return None
    plans = [run.solution for run in runs if run.solution and run.profit is not None]
    return max(plans, key=lambda plan: check(instance, plan).objective, default=None)


class _Point(NamedTuple):
    """A plan with fixed times, and its part of a row of the table."""

    plan: Solution
    figures: dict[str, float]


def _points(
    instance: Instance, weights: Mapping[str, float], runs: Mapping[float, Result]
) -> list[_Point]:
    """Each valid plan on its best schedule for each price."""
    sources = {
        check(other.instance, run.solution).timed_plan(): price
        for price, run in runs.items()
        if run.solution and run.profit is not None
        for other in runs.values()
    }
    # At prices of 1, the costs of riders' time are the times themselves.
    counting, free = _priced(instance, dict.fromkeys(_PARTS, 1), 1), _priced(instance, weights, 0)
    points = []
    for plan, source in sources.items():
        verdict = check(counting, plan)
        times = {part: getattr(verdict, cost) for part, cost in _PARTS.items()}
        figures = times | {
            "profit": check(free, plan).objective,
            "riders_time": sum(weight * times[part] for part, weight in weights.items()),
            "served": len(verdict.served),
            "vehicles": len(verdict.routes),
            "distance": verdict.distance,
            "plan_from": source,
        }
        points.append(_Point(plan, figures))
    return points


def _best_point(points: list[_Point], price: float) -> _Point | None:
    """Of equally good ones, which are common at a price of 0, that with the least riders' time."""
    values = [each.figures["profit"] - price * each.figures["riders_time"] for each in points]
    best = max(values, default=0.0)
    tied = (p for p, v in zip(points, values, strict=True) if v >= best - _ROUNDING * abs(best))
    return min(tied, key=lambda point: point.figures["riders_time"], default=None)


def _with_plan(result: Result, plan: Solution) -> Result:
    """The plan is held against the run's bound as any solver's is, so it may refute or meet it."""
    run = Run(result.instance, result.solver, None, None)
    if result.status == "infeasible" or result.bound is not None:
        run.tighten(-math.inf if result.bound is None else result.bound)
    fault = "the solver's own plan was invalid" if result.status == "invalid" else ""
    judged = run.result(plan, message=result.message or fault)
    kept = ("status", "solution", "verdict", "bound", "message")
    return replace(result, **{key: getattr(judged, key) for key in kept})


def _write(found: Frontier, folder: Path) -> None:
    """With each price's instance and plan, for `ridebench check` to draw and export."""
    write_text(folder / TABLE, csv_text(found.table))
    for file in (folder / PLANS).glob("*.json"):
        if _OUR_FILES.fullmatch(file.name):
            remove(file)
    for price, result in found.results.items():
        stem = f"price-{price}".removesuffix(".0")
        write(result.instance, folder / PLANS / f"{stem}.json")
        write_solution(result, folder / PLANS / f"{stem}.solution.json")
    figure = found.plot()
    with replacing(folder / FIGURE) as png:
        figure.savefig(png, dpi=300)
    with replacing((folder / FIGURE).with_suffix(".pdf")) as pdf:
        figure.savefig(pdf, metadata={"CreationDate": None})
