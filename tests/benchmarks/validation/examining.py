"""Examining a solver in this process, which spares starting a worker for each of many."""

from functools import cache

from ridebench.benchmarks.running.outcome import from_result
from ridebench.benchmarks.validation.examination import Verbatim, examine, list_questions
from ridebench.benchmarks.validation.grading import grade
from ridebench.benchmarks.validation.trial import Trial

QUESTIONS = list_questions(0)
PROBES = [question for question in QUESTIONS if question.rule]


def attempts_of(solver):
    engine = Verbatim(solver)

    def attempt(instance, seed=0, time_limit=1.0):
        result = engine.solve(instance, time_limit=time_limit, seed=seed)
        return Trial(instance, seed, time_limit, from_result(result))

    return attempt


@cache
def answers_of(solver, random_instances=0):
    questions = QUESTIONS[: len(PROBES) + random_instances]
    return list(examine(attempts_of(solver), questions, (1.0, 1.0), lambda _: None))


@cache
def _outcomes_of(solver, random_instances):
    return outcomes(answers_of(solver, random_instances))


def outcomes_of(solver, random_instances=0):
    return dict(_outcomes_of(solver, random_instances))


def outcomes(answers):
    """By row, without the claims, crashes and hangs that never came."""
    return {row.name: row.outcome for row, _ in grade(answers) if row.outcome != "none"}
