"""Running jobs on this machine."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from ...models.solving.waiting import await_all
from ..campaigns import Job
from .outcome import Outcome
from .task import Packer
from .worker import Worker

Finish = Callable[[Job, Outcome], None]


def run_locally(jobs: Sequence[Job], packer: Packer, finish: Finish, processes: int) -> None:
    """A thread per process feeds it, and stores each outcome before it takes the next job."""
    waiting = deque(jobs)
    workers = [Worker() for _ in range(min(processes, len(jobs)))]

    def feed(worker: Worker) -> None:
        while True:
            try:
                job = waiting.popleft()
            except IndexError:
                return
            finish(job, worker.run(packer.task(job)))

    with ThreadPoolExecutor(len(workers)) as threads:
        try:
            await_all([threads.submit(feed, worker) for worker in workers])
        finally:
            for worker in workers:
                worker.close()
