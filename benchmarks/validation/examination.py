"""Running the probes and the random instances, in a time that no solver can stretch far."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...instances import Instance
from ...instances.formats.json_format import fingerprint
from ...models import Result, Route, Solution, Visit, check
from ...models.solution.plan import DROPOFF, PICKUP, visited_requests
from ...models.solution.verdict import is_missing_rider
from ..campaigns import Campaign, Job, Problem
from ..campaigns.campaign import Settings
from ..campaigns.planning import Entry, enter
from ..running.dispatch import Packer
from ..running.worker import Worker
from ..solvers.registry import find_solver
from ..solvers.user_code import UserFunction
from .random_instances import random_instances
from .rules import RULES, Rule
from .trial import SHORT, UNPRICED, Attempt, Trial

# Many solvers use all the time that they get, and need next to none here.
FIRST_SECONDS = 0.1
_MOST_VAIN_REPEATS = 8
_MOST_LOST_PROCESSES, _MOST_LOST_AT_ONCE = 10, 3
# Past its limit by this much, a solver would pass for hung on an instance with one more rider.
_OVERRUN_SECONDS = 0.5
# Once a solver has hung, the verdict stands, and it gets less grace.
_LEAST_GRACE, _GRACE_IN_SLOWEST_RUNS = 1.0, 3


class Question(NamedTuple):
    """A probe with the fact that it tests or, without a rule, a random instance."""

    rule: Rule | None
    fact: str
    instance: Instance
    seed: int


class Answer(NamedTuple):
    question: Question
    trial: Trial


def list_questions(seed: int) -> list[Question]:
    probes = [Question(rule, *probe, seed) for rule in RULES for probe in rule.probes.items()]
    return probes + [
        Question(None, f"random instance {number + 1}", instance, (seed + number) % 2**64)
        for number, instance in enumerate(random_instances(seed))
    ]


def examine(
    attempt: Attempt,
    questions: Sequence[Question],
    time_limits: tuple[float, float],
    tell: Callable[[str], None],
) -> Iterator[Answer]:
    """A run gets the first time limit, and is repeated with the second if it only falls short."""
    first, second = time_limits
    vain_repeats = answered = 0
    lost_on: list[Rule | None] = []
    most_riders = max(len(question.instance.requests) for question in questions)
    for number, question in enumerate(questions, start=1):
        rule, _, instance, seed = question
        if len(lost_on) >= (_MOST_LOST_PROCESSES if answered else _MOST_LOST_AT_ONCE):
            return
        if rule in lost_on or len(instance.requests) > most_riders:
            continue
        tell(f"instance {number} of {len(questions)}")
        trial = attempt(instance, seed, first)
        if second > first and vain_repeats < _MOST_VAIN_REPEATS and _is_only_short(trial):
            trial = attempt(instance, seed, second)
            vain_repeats += _is_only_short(trial)
        if trial.has_lost_its_process:
            lost_on.append(rule)
        else:
            answered += 1
        if rule is None and trial.outcome["seconds"] > trial.time_limit + _OVERRUN_SECONDS:
            most_riders = len(instance.requests)
        yield Answer(question, trial)


def _is_only_short(trial: Trial) -> bool:
    return [finding.kind for finding in trial.findings] == [SHORT]


class Candidate:
    """The solver under test, in a worker process."""

    def __init__(self, spec: str | Callable[..., Any], settings: Settings) -> None:
        solver = find_solver(spec)
        if isinstance(solver.engine, UserFunction) and settings.variant is None:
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


class Verbatim(UserFunction):
    """A user's function with its claims as it made them. A campaign corrects or drops them."""

    _answer: object = None

    def _call(self, instance: Instance, arguments: dict[str, Any]) -> Any:
        self._answer = super()._call(instance, arguments)
        return self._answer

    def solve(self, instance: Instance, **arguments: Any) -> Result:
        self._answer = None
        result = super().solve(instance, **arguments)
        said = self._answer
        if not isinstance(said, Result):
            is_offered = result.solution and _passes_over_a_rider(instance, result.solution)
            return replace(
                result, status="feasible" if is_offered else result.status, method=UNPRICED
            )
        result = replace(result, status=said.status, bound=said.bound, method=UNPRICED)
        if said.solution is None:
            return result
        if said.verdict is None:
            return replace(result, solution=said.solution, verdict=check(instance, said.solution))
        return replace(result, solution=said.solution, verdict=said.verdict, method=said.method)


def _passes_over_a_rider(instance: Instance, plan: Solution) -> bool:
    """Whether it serves someone, but not a required rider who fits after the other required ones.

    A plan comes with no status, and one that lacks a required rider may mean that none was found.
    """
    required = {request.id for request in instance.requests if request.required}
    served = visited_requests(plan)
    kept = {r.vehicle: [stop for stop in r.stops if stop.request in required] for r in plan.routes}
    routes = (
        Route(car.id, [*kept.get(car.id, ()), Visit(rider, PICKUP), Visit(rider, DROPOFF)])
        for rider in required - served
        for car in instance.vehicles
    )
    return bool(served) and any(
        all(map(is_missing_rider, check(instance, Solution([route])).violations))
        for route in routes
    )
