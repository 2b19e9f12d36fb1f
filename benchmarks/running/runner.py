"""Making the runs that a result folder still lacks."""

import sys
from collections import Counter
from itertools import groupby

from ...instances.support.display import printable
from ...instances.support.files import PathLike
from ..campaigns import Campaign, Job, Store
from .cluster import run_on_cluster
from .local import run_locally
from .outcome import Outcome
from .progress import Forecast, progress_bar
from .reuse import Backlog, find_backlog, unforeseen
from .task import Packer


def run_campaign(
    campaign: Campaign, folder: PathLike, retry_failed: bool = False, fresh: bool = False
) -> None:
    """Store each run as it finishes. On Ctrl-C, runs in progress are abandoned and not stored."""
    settings = campaign.settings
    packer = Packer(campaign, remote=settings.scheduler is not None)
    store = Store(folder)
    distinct = {job.key: job for job in campaign.jobs}
    backlog = find_backlog(distinct, store, retry_failed, fresh)
    _make_way(backlog, store)
    store.begin(campaign)
    jobs = _in_turns(backlog.jobs)
    stored = len(distinct) - len(jobs)
    if stored:
        _say(
            f"{stored} {'run is' if stored == 1 else 'runs are'} stored already, {len(jobs)} to go"
        )
    if not jobs:
        return
    forecast = Forecast(jobs, settings.jobs)
    progress = progress_bar(forecast)
    bar = progress.add_task("", total=len(distinct), completed=stored)

    def begin() -> None:
        forecast.begin()
        progress.start()

    def finish(job: Job, outcome: Outcome) -> None:
        if also_loaded := unforeseen(outcome.pop("loaded", {}), job, campaign):
            outcome["also_loaded"] = also_loaded
        store.save(job, outcome)
        forecast.record(job, outcome["seconds"])
        progress.advance(bar)

    try:
        if settings.scheduler is None:
            run_locally(jobs, packer, begin, finish, settings.jobs)
        else:
            begin()
            run_on_cluster(jobs, packer, finish, settings.scheduler)
    finally:
        progress.stop()


def _in_turns(jobs: list[Job]) -> list[Job]:
    """Solvers take turns seed by seed, so that a machine whose speed drifts favours none."""
    by_instance = groupby(jobs, key=lambda job: job.problem.name)
    return [job for _, group in by_instance for job in sorted(group, key=lambda job: job.seed)]


def _make_way(backlog: Backlog, store: Store) -> None:
    """Say what is run again and why, and keep what it replaces."""
    again = Counter(
        (job.entrant.label, backlog.reasons[job.key])
        for job in backlog.jobs
        if job.key in backlog.reasons
    )
    for (label, reason), runs in again.items():
        _say(f"{label}: making {runs} run{'s' * (runs > 1)} again: {reason}")
    overwritten = backlog.superseded.intersection(job.key for job in backlog.jobs)
    if overwritten or backlog.superseded & store.listed_keys():
        _say(f"the earlier results are kept in {store.keep_copy(overwritten)}")
    # At once, so that a campaign that is stopped and resumed does not fall back on them.
    for key in overwritten:
        store.discard(key)


def _say(text: str) -> None:
    print(f"ridebench: {printable(text)}", file=sys.stderr)
