import math
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from ridebench.instances import InputError
from ridebench.models.runtime.run import Run
from tests.support.interrupts import ctrl_c_when
from tests.support.lines import car, on_a_line, plan, ride

INSTANCE = on_a_line([car()], [ride("A", 1, 5, required=True), ride("B", 2, 4)])
GOOD, BEST, BROKEN = plan("A+ A-"), plan("A+ B+ B- A-"), plan("A- A+")


@pytest.mark.parametrize(
    ("offers", "bound", "expected"),
    [
        ([], math.inf, ("unknown", None, None)),
        ([], 200, ("unknown", None, 200)),
        ([], -math.inf, ("infeasible", None, None)),
        ([BROKEN], math.inf, ("unknown", None, None)),
        ([GOOD], math.inf, ("feasible", 95, None)),
        ([BEST, GOOD], 195.01, ("feasible", 195, 195.01)),
        ([GOOD, BEST], 195 + 1e-7, ("optimal", 195, 195)),
    ],
)
def test_the_status_follows_from_the_evidence(offers, bound, expected):
    run = Run(INSTANCE, "test")
    for offer in offers:
        run.offer(offer)
    run.tighten(bound)
    result = run.result()
    assert (result.status, result.profit, result.bound) == expected


@pytest.mark.parametrize("bound", [100, -math.inf])
def test_a_bound_below_a_valid_plan_proves_nothing(bound):
    run = Run(INSTANCE, "test")
    run.tighten(bound)
    run.offer(BEST)
    result = run.result()
    assert (result.status, result.bound) == ("feasible", None)
    assert "discarded" in result.message
    assert all(point.bound is None for point in result.trace)


def test_a_large_fixed_cost_hides_no_gap():
    run = Run(replace(INSTANCE, vehicles=[car(fixed_cost=1e7)]), "test")
    run.offer(BEST)
    run.tighten(run.profit + 0.01)
    assert run.result().status == "feasible"


def test_a_plan_that_is_handed_in_is_reported_as_it_is():
    assert Run(INSTANCE, "test").result(BROKEN).status == "invalid"
    partial = Run(INSTANCE, "test").result(plan("B+ B-"))
    assert (partial.status, partial.message) == ("unknown", "required riders not placed: A")


def test_only_improvements_are_traced():
    heard = []
    run = Run(INSTANCE, "test", on_progress=heard.append)
    for offer, bound in [(GOOD, 300), (GOOD, 400), (BEST, 200)]:
        run.offer(offer)
        run.tighten(bound)
    assert [point[1:] for point in heard] == [(95, None), (95, 300), (195, 300), (195, 200)]
    assert list(run.result().trace[:-1]) == heard


def test_an_invalid_starting_plan_is_refused_with_its_fault():
    with pytest.raises(InputError, match=r"start: .*rider A leaves vehicle 1 before boarding"):
        Run(INSTANCE, "test").start_from(BROKEN)


@pytest.mark.parametrize("limit", [-1, math.nan, "1"])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(InputError, match="time_limit"):
        Run(INSTANCE, "test", limit)


def test_a_feature_that_the_solver_does_not_declare_is_refused_by_name():
    Run(INSTANCE, "test", supports={"optional_requests", "idling_cost"})
    with pytest.raises(InputError, match=r"test cannot solve .* optional requests$"):
        Run(INSTANCE, "test", supports={"idling_cost"})


def test_the_first_ctrl_c_ends_the_run_and_the_second_raises():
    with ctrl_c_when() as press:
        with Run(INSTANCE, "test", on_progress=press) as run:
            assert not run.is_over
            run.offer(GOOD)
            assert run.is_over
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    result = run.result()
    assert (result.interrupted, result.profit) == (True, 95)


def test_a_run_works_outside_the_main_thread():
    def solve():
        with Run(INSTANCE, "test") as run:
            return run.result(GOOD)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve).result().profit == 95
