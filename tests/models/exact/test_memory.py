"""`memory_gb` means the same to `exact` and `milp`, and a stop names the cap that it met."""

import os
import subprocess
import sys

import numpy as np
import pytest

from ridebench.benchmarks import seeded_exact
from ridebench.instances import generate, read, write
from ridebench.models import solve_exact, solve_milp
from tests.support.command import PROCESS


@pytest.mark.parametrize("solve", [solve_exact, solve_milp])
def test_memory_that_the_process_already_holds_does_not_count(solve):
    ballast = np.ones(2**28, np.uint8)
    assert solve(read("paper"), memory_gb=ballast.nbytes / 2**30).status == "optimal"


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_the_command_names_the_limit_of_the_shell(tmp_path, flag):
    """The tables of 2,000 requests fit the default of `memory_gb`, but not 2 GB."""
    seeded_exact.warm_up()
    write(generate(2000, 100), tmp_path / "large.json")
    solve = [*PROCESS, "solve", tmp_path / "large.json", "--solver", "exact", "--time-limit", "3"]
    done = subprocess.run(
        ["sh", "-c", f'ulimit {flag} {2**21} && exec "$@"', "sh", *solve],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert f"the memory cap of 2 GB set by ulimit {flag}" in done.stdout, done.stderr


def test_a_failed_allocation_is_not_blamed_on_the_parameter(monkeypatch):
    def failing(*_, **__):
        raise MemoryError

    monkeypatch.setattr(np, "packbits", failing)
    result = solve_exact(read("paper"), memory_gb=0.5)
    assert result.status == "feasible"
    assert "memory cap" in result.message
    assert "memory_gb" not in result.message
