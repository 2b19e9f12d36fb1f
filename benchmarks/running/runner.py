"""Making the runs that a result folder still lacks."""

import sys
from itertools import groupby

from ...instances.files import PathLike
from ..campaigns import Campaign, Job, Store
from .cluster import run_on_cluster
from .local import run_locally
from .outcome import Outcome
from .progress import Forecast, progress_bar
from .task import Packer

_WORTH_A_RETRY = ("crashed", "hung")


def run_campaign(campaign: Campaign, folder: PathLike, retry_failed: bool = False) -> None:
    """Store each run as it finishes. On Ctrl-C, runs in progress are abandoned and not stored."""
    settings = campaign.settings
    packer = Packer(campaign, remote=settings.scheduler is not None)
    store = Store(folder)
    store.begin(campaign)
    distinct = {job.key: job for job in campaign.jobs}
    jobs = _in_turns([job for job in distinct.values() if _is_due(job, store, retry_failed)])
    stored = len(distinct) - len(jobs)
    if stored:
        print(f"ridebench: {stored} runs are stored already, {len(jobs)} to go", file=sys.stderr)
    if not jobs:
        return
    forecast = Forecast(jobs, settings.jobs)
    with progress_bar(forecast) as progress:
        bar = progress.add_task("", total=len(distinct), completed=stored)

        def finish(job: Job, outcome: Outcome) -> None:
            store.save(job, outcome)
            forecast.record(job, outcome["seconds"])
            progress.advance(bar)

        if settings.scheduler is None:
            run_locally(jobs, packer, finish, settings.jobs)
        else:
            run_on_cluster(jobs, packer, finish, settings.scheduler)


def _in_turns(jobs: list[Job]) -> list[Job]:
    """Solvers take turns seed by seed, so that a machine whose speed drifts favours none."""
    by_instance = groupby(jobs, key=lambda job: job.problem.name)
    return [job for _, group in by_instance for job in sorted(group, key=lambda job: job.seed)]


def _is_due(job: Job, store: Store, retry_failed: bool) -> bool:
    run = store.load(job.key)
    return run is None or (retry_failed and run["status"] in _WORTH_A_RETRY)
