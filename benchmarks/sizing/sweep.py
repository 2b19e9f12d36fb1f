"""`fleet`: a study of fleet sizes from start to finish."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

from ...instances import InputError, Instance, read
from ...instances.support import limits
from ...instances.support import validation as valid
from ...instances.support.files import PathLike
from ..campaigns import Campaign, Store, plan_campaign
from ..campaigns.store import Document
from ..running import run_campaign
from .bracketing import first_sizes, further_sizes
from .files import check_folder, write_study
from .outcomes import pool_runs
from .scenarios import Scenario, Scenarios
from .study import FleetStudy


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
        check_folder(store.folder)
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
            write_study(study, dict(zip(runs, campaign.problems, strict=True)), store)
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
