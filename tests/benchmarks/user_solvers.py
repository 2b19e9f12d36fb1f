"""Small solvers that behave, and misbehave, in known ways."""

import os
import signal
import time
from pathlib import Path

from ridebench.instances import Economics, Instance, Request, Stop, Vehicle
from ridebench.models import Result, Route, Solution, Visit


def street(name="street", fare=3.0):
    """Riders A and B ride 0 to 10 and 10 to 20. At a fare of 3, A earns 20, B 10 and both 40."""
    return Instance(
        name=name,
        economics=Economics(fare=fare),
        locations=[(0, 0), (10, 0), (20, 0)],
        vehicles=[Vehicle("1", start=0, capacity=1)],
        requests=[Request("A", Stop(0), Stop(1)), Request("B", Stop(1), Stop(2))],
    )


def serving(riders):
    stops = [Visit(rider, action) for rider in riders for action in ("pickup", "dropoff")]
    return Solution([Route("1", stops)])


def serve(instance, time_limit, seed, riders="AB"):
    print("a solver may print")
    return serving(riders)


def counted(instance, time_limit, seed, iterations=2):
    """Serves a rider in each iteration, and treats both limits as numbers."""
    deadline = time.monotonic() + int(time_limit)
    return serving(["AB"[k] for k in range(iterations) if time.monotonic() < deadline])


def idle(instance, time_limit, seed, iterations=2):
    assert iterations + time_limit > 0
    return Solution()


idle.supports = ["optional_requests", "idling_cost", "fixed_costs", "own_driving_costs"]


def improve(instance, time_limit, seed, report):
    report(serving("B"))
    report(serving("AB"))
    report(serving("A"))


def prove(instance, time_limit, bound=40.0, riders="AB"):
    return Result(
        instance=instance, solver="", status="optimal", solution=serving(riders), bound=bound
    )


def overload(instance, time_limit, seed):
    stops = [Visit(rider, action) for action in ("pickup", "dropoff") for rider in "AB"]
    return Solution([Route("1", stops)])


def throw(instance, time_limit, seed):
    raise ZeroDivisionError("no riders")


def die(instance, time_limit, seed):
    os.kill(os.getpid(), signal.SIGKILL)


def leave(instance, time_limit, seed):
    os._exit(3)


def decline(instance, time_limit, seed):
    from ridebench.benchmarks.peers import UnsupportedError

    raise UnsupportedError("streets are too straight")


def dawdle(instance, time_limit, seed, seconds=60.0):
    time.sleep(seconds)
    return serving("AB")


def gated(instance, time_limit, seed, folder, held_seed=-1):
    """Logs each start with its process. The held seed waits until the file `open` exists."""
    with Path(folder, "starts").open("a") as log:
        log.write(f"{seed} {os.getpid()} {os.getppid()}\n")
    give_up = time.monotonic() + 120
    while seed == held_seed and not Path(folder, "open").exists() and time.monotonic() < give_up:
        time.sleep(0.02)
    return serving("AB")


def starts(folder):
    """The seed, process and parent process of each start of `gated`."""
    log = Path(folder, "starts")
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def wait_until(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.02)
