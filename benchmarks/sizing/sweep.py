"""`fleet`: choosing the sizes to try, solving them, and writing the result folder."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ...instances import InputError, Instance, read
from ...instances.formats.json_documents import format_json
from ...instances.support import limits
from ...instances.support import validation as valid
from ...instances.support.files import (
    PathLike,
    check_writable,
    duplicate,
    remove,
    replacing,
    write_text,
)
from ...models.solution.reading import plan_document
from ..campaigns import Campaign, Problem, Store, plan_campaign
from ..campaigns.store import Document
from ..reporting.formatting import csv_text
from ..running import run_campaign
from .answer import NEARLY, Answer
from .scenarios import Scenario, Scenarios, pool_runs
from .study import FleetStudy

_MOST_SIZES = 14
# Two sizes this close, as a share of the larger, need none between them.
_CLOSE = 0.05
# A fleet twice as large that serves fewer more riders than this share has run out of work.
_LEAST_GAIN = 0.01

TABLE, FIGURE, FLEETS = "fleet.csv", "fleet.png", "fleets"

_FIGURE_FOR_PRINT, _ANSWER = "fleet.pdf", "fleet.txt"
# What an earlier study may have left among the fleets. All other files are the user's.
_OUR_FILES = re.compile(r"(pooled|private)-\d+(\.solution)?\.json")


def fleet(
    instance: Instance | PathLike,
    sizes: Iterable[int] | None = None,
    *,
    time_limit: float | None = None,
    share: float = 0.95,
    solver: str | Callable[..., Any] = "exact",
    jobs: int | None = None,
    out: PathLike | None = None,
    on_progress: Callable[[list[int]], object] | None = None,
) -> FleetStudy:
    """Solve an instance for several fleet sizes, pooled and with every ride private.

    docs/fleet.md says which vehicles make up a fleet of each size, and defines the columns.

    Parameters
    ----------
    instance
        An instance, a file or a name.
    sizes
        Numbers of vehicles. Without them, it starts from the instance's own number and closes in
        on the answers.
    time_limit, solver, jobs
        As in `compare`. Each size takes two runs.
    share
        The share of the requests that a fleet is to serve, of those that any could.
    out
        The folder for the table, the figure, the plans and the runs. A run that it holds is not
        repeated. Without it, nothing is kept.
    on_progress
        Called with the sizes that are solved next.
    """
    scenarios = Scenarios(instance if isinstance(instance, Instance) else read(instance))
    given = valid.checked("sizes", sizes, valid.optional(_sizes))
    share = valid.checked("share", share, valid.fraction)
    if not (isinstance(solver, str) or callable(solver)):
        raise InputError("expected one solver, by its name or as a function", "solver")
    plan = partial(_campaign, scenarios, solvers=solver, time_limit=time_limit, jobs=jobs)
    with TemporaryDirectory(prefix="ridebench-") as scratch:
        store = Store(scratch if out is None else out)
        _check_folder(store.folder)
        runs: dict[Scenario, Document] = {}
        upcoming = given or first_sizes(scenarios.instance)
        while upcoming:
            batch = [Scenario(size, pooled) for size in upcoming for pooled in (True, False)]
            campaign = plan(batch)
            if on_progress:
                on_progress(upcoming)
            runs |= zip(batch, _run(campaign, store), strict=True)
            study = FleetStudy(scenarios, pool_runs(runs, scenarios), share)
            upcoming = [] if given else further_sizes(study._answer)
        if out is not None:
            if len(runs) > len(batch):
                campaign = plan(list(runs))
                store.begin(campaign)
            _write_study(study, dict(zip(runs, campaign.problems, strict=True)), store)
    return study


def _sizes(value: Any) -> list[int]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    sizes = sorted(set(map(valid.count, value))) if is_many else []
    if not sizes:
        raise valid.unexpected("numbers of vehicles, such as [10, 20, 40]", value)
    limits.check_count(sizes[-1], limits.VEHICLES, "vehicles")
    return sizes


def _campaign(scenarios: Scenarios, batch: Sequence[Scenario], **settings: Any) -> Campaign:
    campaign = plan_campaign([scenarios[each] for each in batch], seeds=1, **settings)
    return replace(campaign, name=f"fleet sizes of {scenarios.instance.name}")


def _run(campaign: Campaign, store: Store) -> list[Document]:
    run_campaign(campaign, store.folder, retry_failed=True)
    runs = [run for job in campaign.jobs if (run := store.load(job.key))]
    if len(runs) < len(campaign.jobs):
        raise InputError("lost a run while the study was going on", file=str(store.folder))
    return runs


def first_sizes(instance: Instance) -> list[int]:
    """Half, all and twice the instance's fleet."""
    fleet = len(instance.vehicles)
    return sorted({max(1, fleet // 2), fleet, min(2 * fleet, _largest(instance))})


def further_sizes(answer: Answer) -> list[int]:
    """None once each answer lies between two sizes that are close."""
    tried = answer.rows(True).index.tolist()
    wanted = []
    if any(_is_gaining(answer, pooled) for pooled in (True, False)):
        wanted.append(min(2 * tried[-1], _largest(answer.instance)))
    for size in filter(None, _answers(answer)):
        below = max((each for each in tried if each < size), default=0)
        if size - below > _CLOSE * size:
            wanted.append((below + size + 1) // 2)
    if best := answer.most_profitable(True):
        # Where vehicles are alike, those that the best plan uses earn as much by themselves.
        wanted.append(max(1, int(answer.rows(True)["vehicles_used"][best])))
    new = [size for size in dict.fromkeys(wanted) if size not in tried]
    return sorted(new[: max(0, _MOST_SIZES - len(tried))])


def _answers(answer: Answer) -> list[int | None]:
    """Where nothing is charged for a vehicle, the very best profit mostly marks a lucky search."""
    return [
        answer.smallest_serving(True),
        answer.smallest_serving(False),
        answer.most_profitable(True, NEARLY),
    ]


def _is_gaining(answer: Answer, pooled: bool) -> bool:
    """Whether the largest fleet lacks a plan, or is clearly better than one of half its size."""
    rows = answer.rows(pooled)
    largest, smaller = rows.iloc[-1], rows[2 * rows.index <= rows.index[-1]]
    if pd.isna(largest["profit"]):
        return largest["status"] in ("infeasible", "unknown")
    if smaller.empty or pd.isna((half := smaller.iloc[-1])["profit"]):
        return largest["vehicles_used"] == rows.index[-1]
    serves_more = largest["servable_share"] > half["servable_share"] + _LEAST_GAIN
    earns_more = largest["profit"] > half["profit"] + NEARLY * abs(largest["profit"])
    # A fleet that leaves most of its added vehicles unused has enough of them.
    is_busy = 4 * largest["vehicles_used"] > 3 * rows.index[-1]
    return (serves_more and answer.smallest_serving(pooled) is None) or (earns_more and is_busy)


def _largest(instance: Instance) -> int:
    """A vehicle for each request, unless the instance has more."""
    return min(max(len(instance.requests), len(instance.vehicles)), limits.VEHICLES)


def _check_folder(folder: Path) -> None:
    for name in (TABLE, FIGURE, _FIGURE_FOR_PRINT, _ANSWER):
        check_writable(folder / name)


def _write_study(study: FleetStudy, problems: Mapping[Scenario, Problem], store: Store) -> None:
    folder = store.folder
    spelled = study.table["pooled"].map({True: "true", False: "false"})
    write_text(folder / TABLE, csv_text(study.table.assign(pooled=spelled)))
    write_text(folder / _ANSWER, f"{study}\n")
    _write_fleets(study, problems, store)
    figure = study.plot()
    with replacing(folder / FIGURE) as png:
        figure.savefig(png, dpi=300)
    with replacing(folder / _FIGURE_FOR_PRINT) as pdf:
        figure.savefig(pdf, metadata={"CreationDate": None})


def _write_fleets(study: FleetStudy, problems: Mapping[Scenario, Problem], store: Store) -> None:
    """Each row's instance and plan, for `ridebench check` to draw and export."""
    folder = store.folder / FLEETS
    for file in folder.glob("*.json"):
        if _OUR_FILES.fullmatch(file.name):
            remove(file)
    for scenario, problem in problems.items():
        duplicate(store.instance_file(problem.fingerprint), folder / f"{scenario.name}.json")
        if (plan := study.plan(*scenario)[1]) is not None:
            text = format_json(plan_document(plan)) + "\n"
            write_text(folder / f"{scenario.name}.solution.json", text)
