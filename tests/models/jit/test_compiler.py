"""Kernels are compiled in a way of our own, and must act as numba's do."""

import numba
import numpy as np
import pytest

from ridebench.benchmarks.solvers import find_solver
from ridebench.instances import generate, read
from ridebench.models.jit.compiler import KernelCompiler
from ridebench.models.jit.decorators import allocating_kernel, kernel
from ridebench.models.jit.warming import session

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="is about compiled code")

TABLE = np.arange(6).reshape(2, 3)


@kernel
def factorial(number):
    return 1 if number < 2 else number * factorial(number - 1)


@kernel
def member(pair, index):
    return pair[index]


@kernel
def halve(number):
    if number % 2:
        raise ValueError("odd")
    return number // 2


@kernel
def mixed(number):
    pair = (number, 0.5)
    return factorial(halve(member(pair, 0))) + member(pair, 1)


@allocating_kernel
def announce(size):
    print("made", np.ones(size))


@allocating_kernel
def call_announce():
    announce(2)


def test_recursion_constant_indices_and_errors_work_in_a_callee():
    assert mixed(8) == 24.5
    assert factorial(5) == 120
    with pytest.raises(ValueError, match="odd"):
        mixed(3)


def test_a_callee_can_print(capsys):
    call_announce()
    assert capsys.readouterr().out == "made [1. 1.]\n"


def test_a_users_own_compiled_function_can_call_a_kernel():
    assert numba.njit(lambda: halve(6))() == 3


@numba.njit(pipeline_class=KernelCompiler, boundscheck=True)
def last_and_chosen(table, row, column):
    return table[row][-1], table[row, column]


def test_a_constant_index_may_count_from_the_end():
    assert last_and_chosen(TABLE, 1, 0) == (5, 3)


@pytest.mark.parametrize(("row", "column"), [(-1, 0), (0, -1)])
def test_a_computed_one_may_not(row, column):
    with pytest.raises(IndexError):
        last_and_chosen(TABLE, row, column)


@pytest.mark.parametrize("name", ["hga", "ga", "exact"])
def test_a_warm_up_leaves_nothing_to_compile_on_the_clock(name):
    def versions():
        return {(c.function, types) for c in session.caches for types in c.dispatcher.overloads}

    solver = find_solver(name)
    solver.warm_up()
    before = versions()
    for instance in (read("paper-untimed"), generate(30, 5), generate(250, 30)):
        solver.solve(instance, time_limit=0.7, threads=2)
    assert [function.__qualname__ for function, _ in versions() - before] == []
