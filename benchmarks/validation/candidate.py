"""The solver under test, in one of the harness's worker processes."""

import pickle
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...instances import Instance
from ...instances.formats.json_format import fingerprint
from ..campaigns import Campaign, Job, Problem
from ..campaigns.entrants import Entry, enter
from ..campaigns.settings import Settings
from ..running.task import Packer
from ..running.worker import Worker
from ..solvers.registry import find_solver
from ..solvers.user_solver import UserFunction
from .rules import RULES
from .trial import Trial
from .verbatim import Verbatim

# Once a solver has hung, the verdict stands, and it gets less grace.
_LEAST_GRACE, _GRACE_IN_SLOWEST_RUNS = 1.0, 3


class Candidate:
    def __init__(self, spec: str | Callable[..., Any], settings: Settings) -> None:
        solver = find_solver(spec)
        if isinstance(solver.engine, UserFunction):
            solver = replace(solver, engine=Verbatim(solver.engine.function))
        (entrant,) = enter([Entry(solver)], {}, settings)
        problem = Problem("any", next(iter(RULES[0].probes.values())), "")
        packer = Packer(Campaign("validate", [problem], [entrant], settings), remote=False)
        self.label = solver.label
        # A limit in the solver's name holds for every run.
        self.own_time_limit: float | None = solver.options.get("time_limit")
        self._task = packer.task(Job(problem, entrant, 0))
        self._settings, self._worker = settings, Worker()
        self._slowest, self._has_hung = 0.0, False

    def attempt(self, instance: Instance, seed: int, time_limit: float) -> Trial:
        # A solver may keep its tables under the instance's name.
        named = replace(instance, name=f"probe-{fingerprint(instance)[:8]}")
        task = self._task._replace(
            instance=pickle.dumps(named),
            arguments=self._task.arguments | {"seed": seed, "time_limit": time_limit},
            deadline=self._deadline(time_limit),
        )
        outcome = self._worker.run(task)
        if outcome["status"] == "hung":
            self._has_hung = True
        else:
            self._slowest = max(self._slowest, outcome["seconds"])
        return Trial(instance, seed, time_limit, outcome)

    def _deadline(self, time_limit: float) -> float | None:
        usual = self._settings.deadline(time_limit)
        if usual is None or not self._has_hung:
            return usual
        return min(usual, time_limit + max(_LEAST_GRACE, _GRACE_IN_SLOWEST_RUNS * self._slowest))

    def close(self) -> None:
        self._worker.close()
