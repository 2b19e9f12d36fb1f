"""A worker process: `Worker` is the parent's end of it, and `serve` the child's.

It is a plain subprocess. multiprocessing would import the user's script again, which goes wrong
without a ``__main__`` guard and in a notebook.
"""

import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from functools import cache, lru_cache
from typing import IO, Any, NamedTuple, cast

import psutil

from ...instances import InputError
from ...instances.features import UnsupportedError
from ...models.runtime.variant import VariantError
from ..solvers.registry import Solver
from ..solvers.sources import loaded_modules
from .outcome import Outcome, from_result, without_plan

# Time enough to import and compile on a slow, busy machine.
_WARM_UP_SECONDS = 900.0
_SERVE = f"from {__name__} import serve; serve()"
_ORPHAN_SECONDS = 5.0
_load_instance = lru_cache(1)(pickle.loads)


class Task(NamedTuple):
    """A job as it travels to a worker, which may share no disk with the sender.

    Without an instance, it only has the solver warmed up.
    """

    solver: bytes
    instance: bytes | None
    arguments: dict[str, Any]
    deadline: float | None


class Worker:
    """Runs tasks one at a time, and starts a new process after one has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._is_closed = False
        self._lock = threading.Lock()

    def warm_up(self, task: Task) -> None:
        """A solver that fails here will fail again in its runs, which record it."""
        self._hand_over(task)

    def run(self, task: Task) -> Outcome:
        process, answer = self._hand_over(task)
        if answer is None:
            answer = self._receive(process, task.deadline)
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def close(self) -> None:
        """Kill the process for good; any thread may call this. A run in progress is abandoned."""
        with self._lock:
            self._is_closed = True
            if self._process is not None:
                _bury(self._process)

    def _hand_over(self, task: Task) -> tuple["subprocess.Popen[bytes]", Any]:
        """The process, and its first answer: None if the solver is ready."""
        process = self._live_process()
        _send(process, task)
        return process, self._receive(process, _WARM_UP_SECONDS)

    def _live_process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._is_closed:
                raise KeyboardInterrupt
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-u", "-c", _SERVE],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    # Its own group: out of reach of Ctrl-C, and killed with all that it started.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
                _send(self._process, sys.path)
            return self._process

    def _receive(self, process: "subprocess.Popen[bytes]", deadline: float | None) -> Any:
        """The next answer or, if the process dies or is killed for being late, that outcome."""
        began = time.perf_counter()
        timer = threading.Timer(min(deadline or 0.0, threading.TIMEOUT_MAX), _kill, [process])
        timer.daemon = True
        if deadline is not None:
            timer.start()
        answers = []
        with suppress(EOFError, ValueError, pickle.UnpicklingError):
            answers.append(pickle.load(cast(IO[bytes], process.stdout)))
        timer.cancel()
        seconds = time.perf_counter() - began
        is_late = deadline is not None and seconds >= deadline
        if is_late or not answers:
            _bury(process)
        # A whole answer counts even if it is read late, as after Ctrl-Z.
        if answers:
            return answers[0]
        if self._is_closed:
            raise KeyboardInterrupt
        if is_late:
            return without_plan("hung", seconds, f"no answer within {deadline:g} s; killed")
        return without_plan("crashed", seconds, _cause_of_death(process.returncode))


def _send(process: "subprocess.Popen[bytes]", message: object) -> None:
    pipe = cast(IO[bytes], process.stdin)
    # If the process is dead, reading its answer will show it.
    with suppress(OSError, ValueError):
        pickle.dump(message, pipe)
        pipe.flush()


def _kill(process: "subprocess.Popen[bytes]") -> None:
    if process.returncode is None:
        with suppress(OSError):
            if sys.platform == "win32":
                _kill_descendants(process.pid)
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)


def _kill_descendants(pid: int) -> None:
    """Windows has no call that ends a process group."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()


def _bury(process: "subprocess.Popen[bytes]") -> None:
    _kill(process)
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            cast(IO[bytes], pipe).close()


def _cause_of_death(code: int) -> str:
    if code < 0:
        return f"the process died of signal {-code} ({signal.strsignal(-code)})"
    return f"the process exited with code {code}"


def serve() -> None:
    """Answer each task twice: when the clock starts, and with the outcome."""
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
    cpu_before = _children_cpu_seconds() + time.process_time()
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
    cpu = {"cpu_seconds": max(0.0, time.process_time() + _children_cpu_seconds() - cpu_before)}
    return KeyboardInterrupt() if result.interrupted else from_result(result) | cpu


def _children_cpu_seconds() -> float:
    """Of the processes that have ended, and of those that live on, such as a pool's."""
    ended = os.times()
    seconds = ended.children_user + ended.children_system
    with suppress(ChildProcessError):
        if sys.platform == "linux":
            # Raises if there is no child, which spares most runs a search of all processes.
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        for descendant in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                used = descendant.cpu_times()
                seconds += used.user + used.system + used.children_user + used.children_system
    return seconds


def _with_modules(answer: Any, solver: Solver, at_start: set[str]) -> Any:
    if not isinstance(answer, dict) or not solver.users_code:
        return answer
    loaded = {name: entry for name, entry in loaded_modules().items() if name not in at_start}
    return answer | {"loaded": loaded}


def _is_refusal(error: InputError, solver: Solver) -> bool:
    """With a user's code, any other InputError is a slip in building a plan or a chromosome."""
    if isinstance(error, VariantError):
        return False
    return not solver.users_functions or isinstance(error, UnsupportedError)


def _crash(error: BaseException, seconds: float) -> Outcome:
    outcome = without_plan("crashed", seconds, f"{type(error).__name__}: {error}")
    return outcome | {"traceback": "".join(traceback.format_exception(error))}
