"""No solver goes wrong with the JIT off, as in a debugger, or on an untested release of numba."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numba import config

from ridebench.instances import InputError
from ridebench.models import exact
from ridebench.models.jit.arrays import record_type
from tests.models.jit.test_cache import UNTESTED_NUMBA

PROGRAM = """
from dataclasses import replace
from ridebench.heuristics import solve_ga, solve_hga
from ridebench.instances import generate, read
from ridebench.models import solve_exact

small = generate(7, 2, seed=1)
requests = [replace(each, max_ride_time=15) for each in small.requests]
limited = replace(small, requests=[replace(requests[0], required=True), *requests[1:]])
print({call}.solution)
"""


@pytest.mark.parametrize(
    "call",
    [
        "solve_ga(read('paper'), seed=3, iterations=10, population=20)",
        "solve_hga(limited, iterations=100)",
        pytest.param(
            "solve_hga(generate(200, 4), iterations=30, threads=2)", marks=pytest.mark.slow
        ),
    ],
)
@pytest.mark.skipif(config.DISABLE_JIT, reason="needs the compiled kernels")
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_plan_is_that_of_the_compiled_kernels(call, capsys):
    program = PROGRAM.format(call=call)
    exec(program, {})
    compiled = capsys.readouterr().out
    interpreted = subprocess.check_output(
        [sys.executable, "-PW", "error::RuntimeWarning", "-c", program],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        text=True,
    )
    assert "pickup" in compiled
    assert interpreted == compiled


# Plain numba takes minutes to compile these.
@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        "solve_ga(read('paper'), seed=3, iterations=10, population=20)",
        "solve_hga(limited, iterations=100)",
        "solve_exact(limited)",
    ],
)
def test_plain_numba_finds_the_same_plan_and_caches_its_kernels(call):
    program = PROGRAM.format(call=call)
    is_plain = "import sys; assert 'ridebench.models.jit.compiler' not in sys.modules"
    untested = "\n".join([UNTESTED_NUMBA, program, is_plain])
    tested, first, second = (
        subprocess.run([sys.executable, "-Pc", each], capture_output=True, text=True, check=True)
        for each in (program, untested, untested)
    )
    assert "pickup" in tested.stdout
    assert first.stdout == second.stdout == tested.stdout
    assert second.stderr == ""


def test_exact_says_that_it_needs_the_compiler(monkeypatch):
    monkeypatch.setattr(config, "DISABLE_JIT", 1)
    exact.warm_up.cache_clear()
    with pytest.raises(InputError, match="unset NUMBA_DISABLE_JIT"):
        exact.warm_up()


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(TypeError, match=r"\['size'\]"):
        record_type(profit=np.float64, size=np.int64)
