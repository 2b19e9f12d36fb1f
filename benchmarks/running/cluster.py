"""Running jobs on Dask distributed. Tasks carry all they need, and outcomes come back as data."""

import sys
import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import Any

from ...instances import InputError
from ..campaigns import Job
from .local import Finish
from .outcome import Outcome
from .task import Packer, Task
from .worker import Worker

_CONNECT_SECONDS = 10
# Only a few tasks wait at the scheduler, as each holds its instance.
_TASKS_PER_THREAD, _LEAST_TASKS = 2, 16

_own = threading.local()


def run_on_cluster(jobs: Sequence[Job], packer: Packer, finish: Finish, address: str) -> None:
    with _connect(address) as client:
        from distributed import KilledWorker

        try:
            _run_all(client, deque(jobs), packer, finish)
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


def _run_all(client: Any, waiting: deque[Job], packer: Packer, finish: Finish) -> None:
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
