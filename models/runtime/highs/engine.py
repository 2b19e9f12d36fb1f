"""Setting HiGHS up."""

from typing import Any

import highspy

Highs = Any

_scheduler_threads: int | None = None


def new_highs() -> Highs:
    highs = highspy.Highs()
    set_options(highs, output_flag=False)
    return highs


def set_options(highs: Highs, **options: bool | int | float | str) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {name}={value!r}")


def run_highs(highs: Highs, time_limit: float, threads: int = 1) -> None:
    """The limit counts from this solve for a MIP, but from the first one for a linear program."""
    global _scheduler_threads
    # HiGHS keeps one thread pool per process, and silently skips a solve that asks for another.
    if threads != _scheduler_threads:
        highspy.Highs.resetThreadScheduler(True)
        _scheduler_threads = threads
    set_options(highs, threads=threads, time_limit=float(time_limit))
    highs.run()


def from_pulp(problem: Any) -> Highs:
    """Load a PuLP problem. A column's number is its position in `problem.variables()`.

    PuLP's own `solve` is passed over: version 3 calls a time-out optimal and drops a start.
    """
    import pulp

    bridge = pulp.HiGHS(msg=False)
    if hasattr(bridge, "createAndConfigureSolver"):
        bridge.createAndConfigureSolver(problem)
    bridge.buildSolverModel(problem)
    set_options(problem.solverModel, output_flag=False)
    return problem.solverModel
