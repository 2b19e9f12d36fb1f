"""A job as it travels to a worker, which shares no memory and perhaps no disk with the sender."""

import pickle
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from ...instances import InputError
from ...instances.support.validation import home_of
from ..campaigns import Campaign, Entrant, Job, Problem
from ..solvers.provenance.libraries import is_installed


class Task(NamedTuple):
    """Without an instance, it only has the solver warmed up."""

    solver: bytes
    instance: bytes | None
    arguments: dict[str, Any]
    deadline: float | None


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
        for module in map(home_of, entrant.solver.users_functions)
    }
    return {module for module, file in files.items() if file and not is_installed(Path(file))}
