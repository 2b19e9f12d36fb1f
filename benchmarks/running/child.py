"""The worker process. It answers each task twice: when the clock starts, and with the outcome."""

import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from functools import cache, lru_cache
from typing import IO, Any

from ...instances import InputError
from ..solvers.provenance.loaded import loaded_modules
from ..solvers.registry import Solver
from .outcome import Outcome, from_result, without_plan
from .task import Task

_ORPHAN_SECONDS = 5.0

_load_instance = lru_cache(1)(pickle.loads)


def serve() -> None:
    # Ctrl-C is the parent's business: a solver that saw it would hand in a run cut short.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    inbox, outbox = _take_pipes()
    sys.path[:] = pickle.load(inbox)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, tasks), daemon=True).start()

    def send(message: object) -> None:
        pickle.dump(message, outbox)
        outbox.flush()

    # What Python's start-up has loaded is no solver's.
    at_start = set(sys.modules)
    while True:
        task = tasks.get()
        try:
            solver = _load_solver(task.solver)
            instance = None if task.instance is None else _load_instance(task.instance)
        except (InputError, ImportError) as error:
            send(InputError(f"a worker cannot load the solver: {error}"))
        except Exception as error:
            send(_crash(error, 0.0))
        else:
            send(None)
            if instance is not None:
                send(_with_modules(_run(solver, instance, task), solver, at_start))


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of the way of a solver that prints or reads."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return inbox, outbox


def _listen(inbox: IO[bytes], tasks: "queue.SimpleQueue[Task]") -> None:
    """Pass tasks on. The pipe closes when the parent dies, even by kill -9: then follow it."""
    try:
        while True:
            tasks.put(pickle.load(inbox))
    finally:
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)


@cache
def _load_solver(packed: bytes) -> Solver:
    solver = pickle.loads(packed)
    solver.warm_up()
    return solver


def _run(solver: Solver, instance: Any, task: Task) -> Outcome | KeyboardInterrupt:
    if task.deadline is not None:
        # An orphan stuck in C code never lets `_listen` run, but this timer needs no GIL.
        faulthandler.dump_traceback_later(task.deadline + _ORPHAN_SECONDS, exit=True)
    began = time.perf_counter()
    try:
        result = solver.solve(instance, **task.arguments)
    except (Exception, SystemExit) as error:
        seconds = time.perf_counter() - began
        if isinstance(error, InputError) and _is_refusal(error, solver):
            return without_plan("unsupported", seconds, str(error))
        return _crash(error, seconds)
    finally:
        faulthandler.cancel_dump_traceback_later()
    return KeyboardInterrupt() if result.interrupted else from_result(result)


def _with_modules(answer: Any, solver: Solver, at_start: set[str]) -> Any:
    if not isinstance(answer, dict) or not solver.users_functions:
        return answer
    loaded = {name: entry for name, entry in loaded_modules().items() if name not in at_start}
    return answer | {"loaded": loaded}


def _is_refusal(error: InputError, solver: Solver) -> bool:
    """With a user's code, any other InputError is a slip in building a plan or a chromosome."""
    from ..peers import UnsupportedError

    return not solver.users_functions or isinstance(error, UnsupportedError)


def _crash(error: BaseException, seconds: float) -> Outcome:
    outcome = without_plan("crashed", seconds, f"{type(error).__name__}: {error}")
    return outcome | {"traceback": "".join(traceback.format_exception(error))}
