"""Making the runs that a result folder still lacks, with a progress bar."""

import statistics
import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, ProgressColumn, Task
from rich.text import Text

from ...instances.support.display import printable
from ...instances.support.files import PathLike
from ..campaigns import Campaign, Job, Store
from .dispatch import Packer, run_locally, run_on_cluster
from .outcome import Outcome
from .reuse import Backlog, find_backlog, unforeseen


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
    progress = _progress_bar(forecast)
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


class Forecast(ProgressColumn):
    """Time left, solver by solver: a 60 s proof says nothing about a 0.2 s heuristic.

    Until a solver has finished a run, its time limit stands in for its mean.
    """

    def __init__(self, jobs: Sequence[Job], processes: int) -> None:
        super().__init__()
        self._left = Counter(job.entrant.label for job in jobs)
        self._limits = {job.entrant.label: job.entrant.time_limit or 0.0 for job in jobs}
        self._seconds: dict[str, list[float]] = defaultdict(list)
        self._processes = processes
        self._lock = threading.Lock()
        self.begin()

    def begin(self) -> None:
        self._began = self._last_finish = time.monotonic()

    def record(self, job: Job, seconds: float) -> None:
        with self._lock:
            self._left[job.entrant.label] -= 1
            self._seconds[job.entrant.label].append(seconds)
            self._last_finish = time.monotonic()

    def seconds_left(self) -> float:
        with self._lock:
            work = sum(
                count * statistics.fmean(self._seconds[label] or [self._limits[label]])
                for label, count in self._left.items()
            )
            done = sum(map(sum, self._seconds.values()))
        # A cluster's width is not known in advance, but shows in the work done per second.
        width = max(self._processes, done / max(self._last_finish - self._began, 1.0))
        return max(0.0, work / width - (time.monotonic() - self._last_finish))

    def render(self, task: Task) -> Text:
        return Text(f"about {timedelta(seconds=round(self.seconds_left()))} left")


def _progress_bar(forecast: Forecast) -> Progress:
    console = Console(stderr=True)
    return Progress(
        "runs",
        BarColumn(),
        MofNCompleteColumn(),
        forecast,
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_terminal,
    )
