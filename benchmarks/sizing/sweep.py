"""`fleet`: its arguments, its runs and its result folder."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from ...instances import InputError, Instance, read, write
from ...instances.clock import SECONDS_PER
from ...instances.errors import suggestion
from ...instances.formats.json_documents import format_json
from ...instances.formats.json_format import fingerprint
from ...instances.problem import without_notes
from ...instances.support import limits
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, check_writable, remove, replacing, write_text
from ...models.solution.reading import plan_document
from ..campaigns import Campaign, Job, Problem, Store
from ..campaigns.campaign import Settings
from ..campaigns.planning import Entry, enter
from ..reporting.formatting import csv_text
from ..running import run_campaign
from ..solvers.registry import POLICIES, Solver, find_solver
from .ledger import Ledger
from .scenarios import Operation, Scenario, Scenarios, Trial
from .search import next_trials
from .study import FleetStudy

T = TypeVar("T")

ANSWER, ANSWERS, TABLE = "fleet.txt", "answers.csv", "fleet.csv"
FIGURE, FLEETS = "fleet.png", "fleets"

_FIGURE_FOR_PRINT, _HISTORY = "fleet.pdf", "instances/history.json"
# What an earlier study may have left among the fleets. All other files are the user's.
_OUR_FILES = re.compile(r"(pooled|private)-\d+(-seats-\d+)?(-notice-[\d.e+-]+)?(\.solution)?\.json")


def fleet(
    instance: Instance | PathLike,
    sizes: Iterable[int] | None = None,
    *,
    objective: str = "profit",
    share: float | Iterable[float] = 0.95,
    policy: str | Callable[..., Any] | None = None,
    notice: float | Iterable[float] | None = None,
    capacity: int | Iterable[int] | None = None,
    private: bool = True,
    hourly_cost: float | Iterable[float] | None = None,
    time_limit: float | None = None,
    solver: str | Callable[..., Any] = "exact",
    jobs: int | None = None,
    out: PathLike | None = None,
    on_progress: Callable[[list[int]], object] | None = None,
) -> FleetStudy:
    """Find how many vehicles a service needs, for each way of operating it.

    docs/fleet.md says which vehicles make up a fleet of each size, and defines the columns.

    Parameters
    ----------
    instance
        An instance, a file or a name.
    sizes
        Numbers of vehicles. Without them, it starts from the instance's own number and closes in
        on each answer.
    objective
        What plans seek: ``"profit"``, or ``"served"`` for the most requests and then profit.
    share
        The share of the requests that a fleet is to serve, of those that any could; or several.
    policy, notice
        Also size the fleet for live dispatch, as in `simulate`, with each notice. A policy may have
        options, as in `compare`. With only one of the two, the other is ``"lookahead"`` or 0.
    capacity
        The seats of every vehicle, or several numbers of seats to compare.
    private
        Whether also to size the fleet with every ride private.
    hourly_cost
        The full cost of a vehicle-hour, or one for each capacity. It changes no plan.
    time_limit, solver, jobs
        As in `compare`. The first two are for each run with booking in advance.
    out
        The folder for the answer, the tables, the figure, the plans and the runs. A run that it
        holds is not repeated. Without it, nothing is kept.
    on_progress
        Called with the sizes that are solved next.
    """
    instance = instance if isinstance(instance, Instance) else read(instance)
    given = valid.checked("sizes", sizes, valid.optional(_sizes))
    shares = _one_or_more("share", share, valid.fraction)
    if not (isinstance(solver, str) or callable(solver)):
        raise InputError("expected one solver, by its name or as a function", "solver")
    dispatcher, notices = _live_dispatch(policy, notice)
    capacities = [None] if capacity is None else _one_or_more("capacity", capacity, valid.count)
    rides = (True, False) if valid.checked("private", private, valid.flag) else (True,)
    objective = valid.checked("objective", objective, valid.one_of("profit", "served"))
    scenarios = Scenarios(
        instance,
        tuple(Operation(p, c, n) for p in rides for c in capacities for n in (None, *notices)),
        serves_first=objective == "served",
        policy=dispatcher.label.removeprefix("live:policy=") if dispatcher else "",
        hourly_costs=_hourly_costs(instance, hourly_cost, capacities),
    )
    settings = Settings(seeds=1, time_limit=time_limit, jobs=1 if jobs is None else jobs)
    with TemporaryDirectory(prefix="ridebench-") as scratch:
        folder = Path(scratch if out is None else out)
        runner = _Runner(scenarios, find_solver(solver), dispatcher, settings, folder)
        first = given or [len(instance.vehicles)]
        trials = [Trial(Scenario(size, each)) for size in first for each in scenarios.operations]
        while trials:
            if on_progress:
                on_progress(sorted({trial.scenario.vehicles for trial in trials}))
            runner.run(trials)
            study = FleetStudy(scenarios, runner.ledger.outcomes(), shares)
            trials = next_trials(study, runner.ledger, adds_sizes=not given)
        if out is not None:
            runner.list_all_runs()
            _write_study(study, folder)
    return study


def _sizes(value: Any) -> list[int]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    sizes = sorted(set(map(valid.count, value))) if is_many else []
    if not sizes:
        raise valid.unexpected("numbers of vehicles, such as [10, 20, 40]", value)
    limits.check_count(sizes[-1], limits.VEHICLES, "vehicles")
    return sizes


def _each(name: str, value: Any, check: Callable[[Any], T]) -> list[T]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError("expected at least one value, found none", name)
    return [valid.checked(name, each, check) for each in values]


def _one_or_more(name: str, value: Any, check: Callable[[Any], T]) -> list[T]:
    return list(dict.fromkeys(_each(name, value, check)))


def _live_dispatch(policy: Any, notice: Any) -> tuple[Solver | None, list[float]]:
    """The policy as `compare` runs it, and each notice."""
    if policy is None and notice is None:
        return None, []
    policy = "lookahead" if policy is None else policy
    name = "" if callable(policy) else valid.checked("policy", policy, valid.identifier)
    if name.partition(":")[0] in POLICIES:
        dispatcher = find_solver(name)
    elif callable(policy) or (name.rpartition(":")[2].isidentifier() and ":" in name):
        dispatcher = find_solver("live").with_options({"policy": policy})
    else:
        hint = suggestion(name, sorted(POLICIES.keys() - {"live"}))
        raise InputError(f"unknown policy {name!r}; {hint} (your own: FILE.py:function)")
    notice = dispatcher.options.get("notice", 0) if notice is None else notice
    return dispatcher, _one_or_more("notice", notice, valid.non_negative)


def _hourly_costs(instance: Instance, given: Any, capacities: list[Any]) -> dict[Any, float]:
    if given is None:
        return {}
    costs = _each("hourly_cost", given, valid.non_negative)
    if instance.units.time not in SECONDS_PER:
        raise InputError("needs an instance whose units.time is s, min or h", "hourly_cost")
    if len(costs) not in (1, len(capacities)):
        problem = f"expected one cost, or one for each capacity, found {len(costs)}"
        raise InputError(problem, "hourly_cost")
    return dict(zip(capacities, costs * len(capacities), strict=False))


class _Runner:
    """Makes trials as the runs of a campaign, so that the folder keeps them."""

    def __init__(
        self,
        scenarios: Scenarios,
        solver: Solver,
        dispatcher: Solver | None,
        settings: Settings,
        folder: Path,
    ) -> None:
        for name in (ANSWER, ANSWERS, TABLE, FIGURE, _FIGURE_FOR_PRINT):
            check_writable(folder / name)
        self.ledger, self._store, self._jobs = Ledger(scenarios), Store(folder), list[Job]()
        self._campaign = partial(
            Campaign.of_jobs, f"fleet sizes of {scenarios.instance.name}", settings
        )
        if dispatcher and scenarios.serves_first and (day := dispatcher.options.get("history")):
            # The riders whom a policy expects must be worth as much to it as those who come.
            history = scenarios.with_bonus(without_notes(read(day)), Operation(notice=0))
            write(history, folder / _HISTORY)
            dispatcher = dispatcher.with_options({"history": str(folder / _HISTORY)})
        self._entrants = {}
        for notice in {each.notice for each in scenarios.operations}:
            live = dispatcher and notice is not None and dispatcher.with_options({"notice": notice})
            (self._entrants[notice],) = enter([Entry(live or solver)], {}, settings)

    def run(self, trials: list[Trial]) -> None:
        jobs = [self._job(trial) for trial in trials]
        run_campaign(self._campaign(jobs), self._store.folder, retry_failed=True)
        for trial, job in zip(trials, jobs, strict=True):
            if (run := self._store.load(job.key)) is None:
                problem = "lost a run while the study was going on"
                raise InputError(problem, file=str(self._store.folder))
            self.ledger.add(trial, run)
        self._jobs += jobs

    def list_all_runs(self) -> None:
        self._store.begin(self._campaign(self._jobs))

    def _job(self, trial: Trial) -> Job:
        instance = self.ledger.scenarios.posed(trial)
        problem = Problem(instance.name, instance, fingerprint(instance))
        return Job(problem, self._entrants[trial.scenario.operation.notice], seed=0)


def _write_study(study: FleetStudy, folder: Path) -> None:
    for name, table in ((TABLE, study.table), (ANSWERS, study.answers)):
        spelled = table["pooled"].map({True: "true", False: "false"})
        write_text(folder / name, csv_text(table.assign(pooled=spelled)))
    write_text(folder / ANSWER, f"{study}\n")
    _write_fleets(study, folder / FLEETS)
    figure = study.plot()
    with replacing(folder / FIGURE) as png:
        figure.savefig(png, dpi=300)
    with replacing(folder / _FIGURE_FOR_PRINT) as pdf:
        figure.savefig(pdf, metadata={"CreationDate": None})


def _write_fleets(study: FleetStudy, folder: Path) -> None:
    """Each row's instance and plan, for `ridebench check` to draw and export."""
    for file in folder.glob("*.json"):
        if _OUR_FILES.fullmatch(file.name):
            remove(file)
    for scenario, outcome in study._outcomes.items():
        write(study._scenarios[scenario], folder / f"{scenario.name}.json")
        if outcome.solution is not None:
            text = format_json(plan_document(outcome.solution)) + "\n"
            write_text(folder / f"{scenario.name}.solution.json", text)
