"""Handing jobs to workers, on this machine or on a Dask cluster."""

import pickle
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import Any

import cloudpickle

from ...instances import InputError
from ...instances.support.validation import home_of
from ...models.runtime.run import await_all
from ..campaigns import Campaign, Entrant, Job, Problem
from ..solvers.sources import is_installed
from .outcome import Outcome
from .worker import Task, Worker

Finish = Callable[[Job, Outcome], None]
_CONNECT_SECONDS = 10
# Only a few tasks wait at the scheduler, as each holds its instance.
_TASKS_PER_THREAD, _LEAST_TASKS = 2, 16
_own = threading.local()


class Packer:
    """Turns jobs into tasks. With `remote`, a user's module goes along with their function."""

    def __init__(self, campaign: Campaign, remote: bool) -> None:
        self._settings = campaign.settings
        self._solvers = {each.label: _pack_solver(each, remote) for each in campaign.entrants}
        problems: dict[str, Problem] = {each.name: each for each in campaign.problems}
        self._instance = lru_cache(2)(lambda name: pickle.dumps(problems[name].instance))

    def warm_ups(self, jobs: Iterable[Job]) -> list[Task]:
        solvers = dict.fromkeys(self._solvers[job.entrant.label] for job in jobs)
        return [Task(solver, None, {}, None) for solver in solvers]

    def task(self, job: Job) -> Task:
        entrant = job.entrant
        arguments = {key: entrant.setup[key] for key in ("time_limit", "iterations", "threads")}
        return Task(
            self._solvers[entrant.label],
            self._instance(job.problem.name),
            {**arguments, "seed": job.seed},
            self._settings.deadline(entrant.time_limit),
        )


def _pack_solver(entrant: Entrant, remote: bool) -> bytes:
    """cloudpickle, because a function from a script or a notebook cannot be imported."""
    modules = _local_modules(entrant) if remote else set()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(entrant.solver)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"{entrant.label} cannot be sent to another process: {error}") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _local_modules(entrant: Entrant) -> set[Any]:
    """Those of a user's functions, unless they are installed, as they then are on the workers."""
    files = {
        module: getattr(module, "__file__", None)
        for module in map(home_of, entrant.solver.users_code)
    }
    return {module for module, file in files.items() if file and not is_installed(Path(file))}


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


def run_on_cluster(jobs: Sequence[Job], packer: Packer, finish: Finish, address: str) -> None:
    """Tasks carry all that they need, and outcomes come back as data."""
    with _connect(address) as client:
        from distributed import KilledWorker

        try:
            _submit_all(client, deque(jobs), packer, finish)
        except (KilledWorker, CancelledError, OSError, ImportError) as error:
            problem = f"the cluster failed ({error!r}); finished runs are kept, so run it again"
            raise InputError(problem, "scheduler") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        problem = 'needs Dask; in the ridebench folder, run: pip install ".[dask]"'
        raise InputError(problem, "scheduler") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach {address}: {error}", "scheduler") from None


def _submit_all(client: Any, waiting: deque[Job], packer: Packer, finish: Finish) -> None:
    from distributed import as_completed

    if not client.nthreads():
        print("ridebench: waiting for a Dask worker to join", file=sys.stderr)
    sent: dict[Any, Job] = {}
    completed = as_completed(loop=client.loop)
    while waiting or sent:
        window = max(_TASKS_PER_THREAD * sum(client.nthreads().values()), _LEAST_TASKS)
        while waiting and len(sent) < window:
            job = waiting.popleft()
            future = client.submit(_run_task, *packer.task(job), pure=False)
            sent[future] = job
            completed.add(future)
        future = next(completed)
        finish(sent.pop(future), future.result())


def _run_task(*fields: Any) -> Outcome:
    """On a Dask worker. Each of its threads has a process, so a crash or hang stays out of Dask."""
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    try:
        return _own.worker.run(Task(*fields))
    except KeyboardInterrupt:
        raise InputError("a run was interrupted on its worker; run it again") from None
