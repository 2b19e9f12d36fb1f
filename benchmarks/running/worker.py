"""The parent's end of a worker process.

It is a plain subprocess. multiprocessing would import the user's script again, which goes wrong
without a ``__main__`` guard and in a notebook.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any, cast

from .outcome import Outcome, without_plan
from .task import Task

# Time enough to import and compile on a slow, busy machine.
_WARM_UP_SECONDS = 900.0
_SERVE = f"from {__package__}.child import serve; serve()"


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
    import psutil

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
