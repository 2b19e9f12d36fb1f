import pytest

from ridebench.models import check
from ridebench.models.runtime.run import is_missing_rider


def assert_matches_the_checker(context, individual):
    instance = context.network.instance
    plan = context.network.solution(individual.routes.to_types(context.problem))
    verdict = check(instance, plan)
    assert all(map(is_missing_rider, verdict.violations)), instance.name
    assert len(verdict.violations) == individual.missing, instance.name
    assert verdict.objective == pytest.approx(individual.profit, abs=1e-4), instance.name
