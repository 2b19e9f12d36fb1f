"""The progress bar, with the time left."""

import statistics
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, ProgressColumn, Task
from rich.text import Text

from ..campaigns import Job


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


def progress_bar(forecast: Forecast) -> Progress:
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
