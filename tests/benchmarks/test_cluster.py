"""A real Dask scheduler and two workers, all on loopback."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ridebench.benchmarks import compare
from ridebench.benchmarks.running import dispatch
from ridebench.instances import InputError

from . import user_solvers as mine
from .user_solvers import starts, street, wait_until

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, and the workers by process id. They cannot import the tests."""
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path))

    try:
        file = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        yield address, {process.pid: process for process in processes[1:]}
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_campaign_survives_the_death_of_a_worker(dask, tmp_path):
    address, workers = dask
    gated = {"name": mine.gated, "folder": str(tmp_path), "held_seed": 2, "seeds": 20}

    def kill_the_worker_of_the_held_run():
        wait_until(lambda: any(seed == 2 for seed, *_ in starts(tmp_path)))
        victim = workers[next(parent for seed, _, parent in starts(tmp_path) if seed == 2)]
        victim.kill()
        victim.wait()
        (tmp_path / "open").touch()

    with ThreadPoolExecutor(1) as background:
        killing = background.submit(kill_the_worker_of_the_held_run)
        with pytest.warns(UserWarning, match="die crashed"):
            runs = compare(street(), [gated, mine.die], seeds=1, scheduler=address)
        killing.result()

    assert list(runs["status"]) == ["feasible"] * 20 + ["crashed"]
    assert list(runs["seed"][:20]) == list(range(20))
    assert {parent for seed, _, parent in starts(tmp_path) if seed == 2} == set(workers)


def test_an_unreachable_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(dispatch, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        # Bound but not listening, so that nothing else can take the port.
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=f"scheduler: cannot reach {address}"):
            compare(street(), mine.serve, scheduler=address)
