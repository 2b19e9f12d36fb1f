from functools import partial

import numba
import numpy as np
import pytest

from ridebench.heuristics import solve_ga
from ridebench.heuristics.ga.operators.users import compile_ahead
from ridebench.instances import InputError, generate
from tests.support.lines import car, on_a_line, plan, ride

CITY = generate(8, 3)
run = partial(solve_ga, CITY, population=20, iterations=8, mutation=0.5)


def roll_vehicles(genes, n, rng, spare=0):
    zeros = np.flatnonzero(genes == 0)
    cut = zeros[rng.integers(0, len(zeros))] + spare
    return np.concatenate((genes[cut + 1 :], genes[cut : cut + 1], genes[:cut]))


def test_each_function_is_called_as_documented_and_its_answer_is_used():
    calls = []

    def best_only(fitness, count, rng):
        assert list(fitness) == sorted(fitness, reverse=True)
        return [0] * count

    def the_donor(parent, donor, n, rng):
        calls.append((n, parent.tolist() == donor.tolist(), type(rng)))
        parent[:] = -1
        return donor.tolist()

    result = run(selection=best_only, crossover_operator=the_donor, crossover=1, mutation=0)
    assert calls == [(8, True, np.random.Generator)] * 8 * 18
    assert result.history[-1].diversity == 0
    assert result.method == "fitness profit, selection best_only, crossover the_donor"


def test_numba_gives_the_run_of_plain_python_and_is_compiled_beforehand():
    compiled = numba.njit(roll_vehicles)
    compile_ahead("mutation_operator", compiled)
    versions = [*getattr(compiled, "signatures", [None])]
    plain, fast, other = (
        [each.mean_fitness for each in run(mutation_operator=function, seed=seed).history]
        for function, seed in ((roll_vehicles, 1), (compiled, 1), (compiled, 2))
    )
    assert plain == fast != other
    assert len(versions) == len(getattr(compiled, "signatures", [None])) == 1


def test_a_numba_function_may_count_from_the_end_as_our_kernels_may_not():
    @numba.njit
    def copy_from_the_end(genes, n, rng):
        mutant = np.zeros_like(genes)
        for back in range(1, len(genes) + 1):
            mutant[len(genes) - back] = genes[-back]
        return mutant

    counted, unchanged = (
        [each.mean_fitness for each in run(mutation_operator=function).history]
        for function in (copy_from_the_end, lambda genes, n, rng: genes)
    )
    assert counted == unchanged


def test_a_function_can_ask_for_the_evaluator():
    def better_of(parent, donor, n, rng, evaluator):
        assert evaluator.instance is CITY
        return (parent, donor)[evaluator.score([parent, donor]).profit.argmax()]

    assert run(crossover_operator=better_of, iterations=1).status == "feasible"


def test_a_slow_function_is_not_called_once_time_is_up(monkeypatch):
    calls = []
    monkeypatch.setattr("ridebench.models.runtime.run.Run.is_over", property(lambda _: any(calls)))
    run(mutation_operator=lambda genes, n, rng: calls.append(True) or genes, mutation=1)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "must return a chromosome of 5 whole numbers, not None"),
        ([1, 3, 2, 4], r"5 whole numbers, not \[1, 3, 2, 4\]"),
        ([[1, 3], [2, 4, 0]], "5 whole numbers"),
        ([1, 3, 0, 2, 4.5], "5 whole numbers"),
        ([1, 3, 0, 2, np.nan], "5 whole numbers"),
        ("13024", "5 whole numbers"),
        ([1, 3, 0, 1, 4], r"it has the genes \[1\] in place of \[2\]"),
        ([1, 3, 0, 0, -4], r"the genes \[-4, 0\] in place of \[2, 4\]"),
        ([1, 3, 0, 2, 2**32 + 4], r"the genes \[4294967300\]"),
        ([1, 3, 2, 0, 4], "the pickup 2 is in another segment than its drop-off 4"),
        ([3, 1, 0, 2, 4], r"pickup 1 comes after its drop-off 3. It was given \[.*returned \[3, 1"),
    ],
)
@pytest.mark.parametrize("role", ["crossover_operator", "mutation_operator"])
def test_a_malformed_chromosome_is_explained(role, answer, message):
    def mine(*_):
        return answer

    instance = on_a_line([car(), car("2")], [ride("A", 1, 2), ride("B", 3, 4)])
    with pytest.raises(InputError, match=f"{role}: mine .*{message}"):
        solve_ga(instance, **{role: mine})


def test_whole_floats_are_taken():
    instance = on_a_line([car()], [ride("A", 1, 2)])
    result = solve_ga(instance, mutation_operator=lambda *_: [1.0, 2.0], iterations=2)
    assert result.solution == plan("A+ A-")


@pytest.mark.parametrize("answer", [0, [0] * 35, [-1] * 36, [20] * 36, [0.5] * 36])
def test_a_selection_must_name_members_of_the_population(answer):
    with pytest.raises(InputError, match=r"selection: <lambda> must return 36 positions .* to 19"):
        run(selection=lambda *_: answer)
