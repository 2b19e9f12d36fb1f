import numba
import numpy as np
import pytest

from ridebench.models.jit.indexing import KernelCompiler

TABLE = np.arange(6).reshape(2, 3)


@numba.njit(pipeline_class=KernelCompiler, boundscheck=True)
def last_and_chosen(table, row, column):
    return table[row][-1], table[row, column]


def test_a_constant_index_may_count_from_the_end():
    assert last_and_chosen(TABLE, 1, 0) == (5, 3)


@pytest.mark.parametrize(("row", "column"), [(-1, 0), (0, -1)])
def test_a_computed_one_may_not(row, column):
    with pytest.raises(IndexError):
        last_and_chosen(TABLE, row, column)
