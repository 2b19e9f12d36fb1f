"""Running jobs on this machine."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from ...models.runtime.run import await_all
from ..campaigns import Job
from .outcome import Outcome
from .task import Packer
from .worker import Worker

Finish = Callable[[Job, Outcome], None]


def run_locally(
    jobs: Sequence[Job], packer: Packer, begin: Callable[[], None], finish: Finish, processes: int
) -> None:
    """A thread per process feeds it, and stores each outcome before it takes the next job."""
    waiting = deque(jobs)
    workers = [Worker() for _ in range(min(processes, len(jobs)))]

    def warm_up() -> None:
        for task in packer.warm_ups(jobs):
            workers[0].warm_up(task)

    def feed(worker: Worker) -> None:
        while True:
            try:
                job = waiting.popleft()
            except IndexError:
                return
            finish(job, worker.run(packer.task(job)))

    with ThreadPoolExecutor(len(workers)) as threads:
        try:
            # All compiling comes first, so that it takes no core from a run against the clock.
            await_all([threads.submit(warm_up)])
            begin()
            await_all([threads.submit(feed, worker) for worker in workers])
        finally:
            for worker in workers:
                worker.close()
