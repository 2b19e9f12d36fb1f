"""From the solver's answers to the rows of the table, each with the failure that shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...instances import Instance
from ...models import Solution, Violation, check
from .examination import Answer
from .rules import RULES, Rule
from .table import MASKED, NONE, NOT_RUN, RESPECTED, Row
from .trial import (
    BOUND,
    BROKEN,
    CRASHED,
    FALSE,
    HUNG,
    INFEASIBLE,
    OPTIMAL,
    PROFIT,
    SHORT,
    UNSUPPORTED,
    Finding,
    Optimum,
    Trial,
    find_optimum,
    is_best,
    is_less,
)

_CLAIMS = {
    OPTIMAL: "claim of optimality",
    INFEASIBLE: "claim of infeasibility",
    BOUND: "stated bound",
    PROFIT: "stated profit",
}
_MOST_CRASHES = 3
_MOST_SHORT_RULES = 4


_Charges = dict[Rule, list[Answer]]


class Failure(NamedTuple):
    answer: Answer
    finding: Finding


class Grade(NamedTuple):
    """A row without `failure` shows none of its own, though it may point to another row's."""

    row: Row
    failure: Failure | None = None


def grade(answers: Sequence[Answer]) -> list[Grade]:
    charges = _blame(answers)
    return [
        *(_grade_rule(rule, answers, charges) for rule in RULES),
        _grade_random([each for each in answers if each.question.rule is None], charges),
        *(_grade_claim(claim, answers) for claim in _CLAIMS),
        *_grade_failures("crash", CRASHED, answers),
        *_grade_failures("hang", HUNG, answers),
    ]


def _grade_rule(rule: Rule, answers: Sequence[Answer], charges: _Charges) -> Grade:
    own = [each for each in answers if each.question.rule is rule]
    row = _tally(own, rule.name, rule.equation)
    charged = sorted(charges.get(rule, ()), key=lambda each: each.question.rule is not rule)
    if failure := _first(charged, BROKEN):
        return _failed(row, failure)
    if stopped := _first(own, CRASHED) or _first(own, HUNG):
        return Grade(_failed(row, stopped).row)
    if failure := _first(charged, SHORT):
        return _failed(row, failure)
    if _is_weak(charges) and not _first(own, BROKEN) and (failure := _first(own, SHORT)):
        return Grade(_failed(row, failure).row)
    if culprits := _culprits(own, charges):
        return Grade(replace(row, outcome=MASKED, note=f"by {culprits}"))
    if refusal := _first(own, UNSUPPORTED):
        telling = (each for each in own if rule.is_in(each.trial.instance))
        if all(each.trial.finding(UNSUPPORTED) for each in telling):
            return Grade(_failed(row, refusal).row)
    return Grade(row)


def _grade_random(own: Sequence[Answer], charges: _Charges) -> Grade:
    row = _tally(own, "random instances")
    if culprits := _culprits(own, charges):
        return Grade(replace(row, outcome=BROKEN, note=f"through {culprits}"))
    for kind in (BROKEN, CRASHED, HUNG, SHORT):
        if failure := _first(own, kind):
            # After a failed probe, a shortfall here has nothing to add.
            is_news = kind == BROKEN or (kind == SHORT and not charges)
            return Grade(_failed(row, failure).row, failure if is_news else None)
    if not row.runs and (refusal := _first(own, UNSUPPORTED)):
        return Grade(_failed(row, refusal).row)
    return Grade(row)


def _grade_claim(claim: str, answers: Sequence[Answer]) -> Grade:
    false = [each for each in answers if each.trial.finding(FALSE, claim)]
    made = sum(claim in each.trial.claims or each in false for each in answers)
    row = Row(name=_CLAIMS[claim], outcome=RESPECTED, right=made - len(false), runs=made)
    if failure := _first(false, FALSE, claim):
        return _failed(row, failure)
    return Grade(row if made else replace(row, outcome=NONE))


def _grade_failures(name: str, kind: str, answers: Sequence[Answer]) -> Iterator[Grade]:
    """A row for each place at which the solver fails."""
    signs = [finding.sign for each in answers if (finding := each.trial.finding(kind))]
    row = Row(name=name, outcome=NONE, right=len(answers), runs=len(answers))
    if not signs:
        yield Grade(row)
    for number, sign in enumerate(list(dict.fromkeys(signs))[:_MOST_CRASHES], start=1):
        if failure := _first(answers, kind, sign):
            title = name if number == 1 else f"{name} {number}"
            yield _failed(replace(row, name=title, right=row.runs - signs.count(sign)), failure)


def _tally(own: Sequence[Answer], name: str, equation: str = "") -> Row:
    """The row if nothing has failed. A declined instance counts as no run."""
    kinds = [{finding.kind for finding in each.trial.findings} - {FALSE} for each in own]
    declined = kinds.count({UNSUPPORTED})
    return Row(
        equation=equation,
        name=name,
        outcome=RESPECTED if own else NOT_RUN,
        right=kinds.count(set()),
        runs=len(own) - declined,
        note=f"{declined} more declined" if declined else "",
    )


def _failed(row: Row, failure: Failure) -> Grade:
    return Grade(replace(row, outcome=failure.finding.kind, note=failure.finding.text), failure)


def _first(answers: Sequence[Answer], kind: str, sign: str | None = None) -> Failure | None:
    """Among those with the fewest requests and vehicles."""
    failures = (Failure(each, f) for each in answers if (f := each.trial.finding(kind, sign)))
    return min(failures, key=_size, default=None)


def _size(failure: Failure) -> tuple[int, int]:
    instance = failure.answer.trial.instance
    return len(instance.requests), len(instance.vehicles)


def _is_weak(charges: _Charges) -> bool:
    """With shortfalls on so many rules, it would mislead to put one down to another."""
    return sum(not _first(each, BROKEN) for each in charges.values()) > _MOST_SHORT_RULES


def _culprits(own: Sequence[Answer], charges: _Charges) -> str:
    trials = {each.trial for each in own}
    return ", ".join(
        str(rule) for rule, charged in charges.items() if any(e.trial in trials for e in charged)
    )


class _Case(NamedTuple):
    """A failed probe, the rule that the checker names, and all rules that could be its cause."""

    answer: Answer
    named: Rule | None
    suspects: set[Rule | None]


def _blame(answers: Sequence[Answer]) -> _Charges:
    """A few rules that between them explain every invalid plan, and every shortfall on a probe.

    One fault fails the probes of several rules: few probes do without a deadline.
    """
    failed = [each for each in answers if each.trial.finding(BROKEN) or each.trial.finding(SHORT)]
    charges = _blame_probes([each for each in failed if each.question.rule])
    for answer in failed:
        if answer.question.rule is None and (rule := _blame_random(answer.trial, charges)):
            charges.setdefault(rule, []).append(answer)
    return charges


def _blame_probes(failed: list[Answer]) -> _Charges:
    tested = [rule for rule in RULES if any(each.question.rule is rule for each in failed)]
    cases = []
    for answer in failed:
        named = _named_rule(answer.trial)
        explaining = (rule for rule in tested if _explains(rule, answer.trial))
        cases.append(_Case(answer, named, {answer.question.rule, named, *explaining} - {None}))
    charges: _Charges = {}
    while cases:
        culprit = max(RULES, key=lambda rule: _evidence(rule, cases))
        charges[culprit] = [case.answer for case in cases if culprit in case.suspects]
        cases = [case for case in cases if culprit not in case.suspects]
    return charges


def _evidence(rule: Rule, cases: list[_Case]) -> tuple[float, ...]:
    """Against a rule, weightiest first. One whose own probes pass is in doubt only where named."""
    failing = [case.answer.question.rule for case in cases]
    suspects = [case.suspects & {*failing, case.named} for case in cases]
    return (
        {rule} in suspects,
        sum(rule in each for each in suspects),
        rule in failing,
        sum(case.named is rule for case in cases),
        failing.count(rule) / len(rule.probes),
    )


def _blame_random(trial: Trial, charges: _Charges) -> Rule | None:
    """A rule that is blamed already and fits, or else the one that the checker names."""
    if (violation := trial.violation) is None:
        return None
    explaining = (rule for rule in charges if _explains(rule, trial))
    alike = (
        rule
        for rule, answers in charges.items()
        if any(each.trial.finding(BROKEN, violation.constraint) for each in answers)
    )
    return next(explaining, None) or next(alike, None) or _named_rule(trial)


def _named_rule(trial: Trial) -> Rule | None:
    if (violation := trial.violation) is None:
        return None
    named = [rule for rule in RULES if rule.constraint == violation.constraint]
    return max(named, key=lambda rule: _explains(rule, trial), default=None)


def _explains(rule: Rule, trial: Trial) -> bool:
    """Whether the solver's answer is right under some misreading of the rule."""
    if rule.leaning and trial.verdict and trial.profit is not None and trial.optimum:
        optimal = check(trial.instance, trial.optimum.plan)
        if rule.leaning(trial.verdict) > rule.leaning(optimal):
            return True
    misread = (misreading(trial.instance) for misreading in rule.misreadings)
    return any(_is_right_for(each, trial) for each in misread if each != trial.instance)


def _is_right_for(misread: Instance, trial: Trial) -> bool:
    verdict = check(misread, trial.plan or Solution())
    if trial.violation is None or trial.verdict is None:
        return _is_best_for(misread, None if trial.plan is None else verdict.profit, trial.optimum)
    others = set(map(_subject, trial.verdict.violations)) - {_subject(trial.violation)}
    return set(map(_subject, verdict.violations)) <= others


def _is_best_for(misread: Instance, profit: float | None, optimum: Optimum | None) -> bool:
    # The true optimum mostly beats the plan here too, which spares a search.
    rival = None if optimum is None else check(misread, optimum.plan).profit
    if rival is not None and (profit is None or is_less(profit, rival)):
        return False
    return is_best(profit, find_optimum(misread))


def _subject(violation: Violation) -> tuple[str | None, ...]:
    return violation.constraint, violation.vehicle, violation.request
