"""Each step is a fresh process that runs a kernel whose callee is in another file."""

import os
import subprocess
import sys

import pytest

CALLER = """
from ridebench.models.solving.kernels.jit import kernel
from .middle import inner

@kernel
def outer():
    return inner()
"""
CALLEE = """
from ridebench.models.solving.kernels.jit import kernel

@kernel
def inner():
    return {}
"""


@pytest.fixture
def package(tmp_path):
    """A sub-package of ridebench, which is a namespace: only its kernels are announced."""
    folder = tmp_path / "trial"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "middle.py").write_text("from .callee import inner\n")
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def run(package, cache):
    """What the kernel returns, and how often the process says that it is compiling."""
    script = (
        f"import ridebench; ridebench.__path__ = [*ridebench.__path__, {str(package.parent)!r}]\n"
        "from ridebench.trial.caller import outer; print(outer())"
    )
    settings = {"NUMBA_CACHE_DIR": str(cache), "NUMBA_DISABLE_JIT": "0"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script],
        env=os.environ | settings,
        capture_output=True,
        text=True,
        check=True,
    )
    return int(done.stdout), done.stderr.count("compiling")


def test_the_cache_is_used_until_a_callee_changes(package, tmp_path):
    cache = tmp_path / "cache"
    assert run(package, cache) == (1, 1)
    assert run(package, cache) == (1, 0)
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run(package, cache) == (2, 1)


def test_kernels_run_where_no_cache_can_be_written(package, tmp_path):
    (tmp_path / "file").touch()
    assert run(package, tmp_path / "file" / "cache") == (1, 1)
    assert not list(tmp_path.rglob("*.nbi"))
