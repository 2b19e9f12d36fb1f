"""Each step is a fresh process that warms up kernels whose callees are in another file."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.benchmarks.user_solvers import wait_until
from tests.support.interrupts import heed_ctrl_c

CALLER = """
import os, pathlib, time
from numba.core import event
from ridebench.models.jit.warming import WarmUp
from ridebench.models.jit.decorators import kernel
from .middle import inner

HERE = pathlib.Path(__file__).parent

@kernel
def first(number):
    return inner(number) + inner(0)

@kernel
def second(number):
    return 10 * inner(number)

class Log(event.Listener):
    def on_start(self, compilation):
        name = compilation.data["dispatcher"].__name__
        with (HERE / "log").open("a") as log:
            print(name, os.getpid(), file=log)
        while name == "first" and (HERE / "hold").exists():
            time.sleep(0.02)
    def on_end(self, compilation):
        pass

event.register("numba:compile", Log())

@WarmUp
def warm_up():
    second(first(0))
"""
CALLEE = """
from ridebench.models.jit.decorators import kernel
from . import constants
from .constants import STEP

@kernel
def inner(number):
    return number + {}
"""
SCRIPT = "from trial.caller import *; warm_up(); print(second(first(0)))"
EDIT = "open('trial/constants.py', 'w').write('STEP = 2')"
UNTESTED_NUMBA = "import numba; numba.__version__ = '0.999.0'"
# For a quicker start. numba would import scipy, which these kernels do not need.
LEAN_START = "import gc, sys; gc.disable(); sys.modules['scipy'] = None"
KERNELS = ["first", "inner", "second"]

with_both_compilers = pytest.mark.parametrize("trial", ["ours", "plain"], indirect=True)
needs_two_cores = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs two cores on Linux"
)


class Trial:
    def __init__(self, folder, is_plain):
        self.prelude = UNTESTED_NUMBA if is_plain else ""
        self.package, self.cache = folder / "trial", folder / "cache"
        self.package.mkdir()
        (self.package / "__init__.py").touch()
        (self.package / "caller.py").write_text(CALLER)
        (self.package / "middle.py").write_text("from .callee import inner\n")
        (self.package / "callee.py").write_text(CALLEE.format("STEP"))
        (self.package / "constants.py").write_text("STEP = 1")

    def start(self, before=""):
        return subprocess.Popen(
            [sys.executable, "-B", "-c", "\n".join([LEAN_START, self.prelude, before, SCRIPT])],
            cwd=self.package.parent,
            env=os.environ | {"NUMBA_CACHE_DIR": str(self.cache), "NUMBA_DISABLE_JIT": "0"},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=heed_ctrl_c,
        )

    def run(self, before=""):
        """What the kernels return, and which had to be compiled."""
        (self.package / "log").write_text("")
        # A frozen program starts no second process.
        printed, self.said = self.start(f"import sys; sys.frozen = True\n{before}").communicate()
        assert printed, self.said
        return int(printed), sorted({name for name, _ in self.log()})

    def log(self):
        file = self.package / "log"
        return [line.split() for line in file.read_text().splitlines()] if file.exists() else []


@pytest.fixture
def trial(tmp_path, request):
    return Trial(tmp_path, is_plain=getattr(request, "param", "") == "plain")


@with_both_compilers
def test_the_cache_is_used_until_a_callee_changes(trial):
    assert trial.run() == (30, KERNELS)
    assert trial.said.count("compiling") == 1
    (trial.package / "callee.py").write_text("# A comment.\n" + CALLEE.format("STEP"))
    assert trial.run() == (30, [])
    assert trial.said == ""
    (trial.package / "callee.py").write_text(CALLEE.format(2))
    assert trial.run() == (60, KERNELS)


def test_a_source_that_is_edited_after_its_import_leaves_no_old_code_under_a_new_name(trial):
    assert trial.run(f"import trial.constants; {EDIT}") == (30, KERNELS)
    assert trial.run() == (60, KERNELS)


@pytest.mark.parametrize(
    "trial", ["ours", pytest.param("plain", marks=pytest.mark.slow)], indirect=True
)
def test_reloaded_modules_run_their_new_code(trial):
    """The caller is not reloaded, and Python would run its old callee with the new constant."""
    before = f"""
from importlib import reload
from trial import callee, caller, constants
assert (callee.inner(0), caller.second(0)) == (1, 10)
{EDIT}
reload(constants), reload(callee)
assert (callee.inner(0), caller.second(0)) == (2, 20)
"""
    assert trial.run(before)[0] == 60
    assert trial.run() == (60, [])


def test_a_callee_in_memory_is_not_linked_in_once_its_constant_has_changed(trial):
    callee = CALLEE.replace("from .constants import STEP", "").format("constants.STEP")
    (trial.package / "callee.py").write_text(callee)
    before = f"""
from importlib import reload
from trial import caller, constants
assert caller.second(0) == 10
{EDIT}
reload(constants)
"""
    assert trial.run(before)[0] == 60
    assert trial.run() == (60, [])


def test_the_fields_of_an_argument_count_though_its_type_keeps_its_name(trial):
    (trial.package / "callee.py").write_text(
        CALLEE.format(1) + "@kernel\ndef low_of(pair): return pair.low"
    )
    for fields in ("low high", "high low"):
        record = f"from collections import namedtuple; Pair = namedtuple('Pair', {fields!r})"
        (trial.package / "constants.py").write_text(f"STEP = 1; {record}")
        use = "callee.low_of(constants.Pair(low=1, high=2))"
        assert trial.run(f"from trial import callee, constants; assert {use} == 1")[0] == 30


def test_damaged_files_are_compiled_again_and_mended(trial):
    trial.run()
    emptied, cut, flipped = sorted(trial.cache.rglob("*.nbc"), key=lambda file: file.name)
    emptied.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-100])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 2] ^= 1
    flipped.write_bytes(content)
    assert trial.run() == (30, KERNELS)
    assert trial.run() == (30, [])

    # The callee now comes from the cache.
    flipped.write_bytes(b"garbage")
    assert trial.run() == (30, ["second"])


@with_both_compilers
def test_kernels_run_where_no_cache_can_be_written(trial):
    trial.cache.touch()
    assert trial.run() == (30, KERNELS)
    assert trial.said.count("cannot be written") == 1


def test_a_full_disk_leaves_no_part_of_a_file(trial):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))"
    assert trial.run(limit) == (30, KERNELS)
    assert "File too large" in trial.said
    assert not list(trial.cache.rglob("*.nbc"))


@needs_two_cores
def test_processes_share_the_work_and_compile_nothing_twice(trial):
    (trial.package / "hold").touch()
    processes = [trial.start(), trial.start()]
    try:
        wait_until(lambda: list(trial.cache.rglob("second-*.nbc")))
    finally:
        (trial.package / "hold").unlink()
    assert [process.communicate()[0] for process in processes] == ["30\n"] * 2
    assert sorted(name for name, _ in trial.log()) == KERNELS
    helper = int(dict(trial.log())["second"])
    assert helper not in [process.pid for process in processes]
    assert not psutil.pid_exists(helper)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@needs_two_cores
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_compilation_leaves_no_process_and_no_claim(trial, stop):
    # The helper then has work that never ends.
    with (trial.package / "caller.py").open("a") as source:
        source.write("    while (HERE / 'hold').exists(): time.sleep(0.02)\n")
    (trial.package / "hold").touch()
    try:
        with trial.start() as process:
            wait_until(trial.log)
            (helper,) = psutil.Process(process.pid).children()
            process.send_signal(getattr(signal, stop))
        wait_until(lambda: not is_running(helper))
    finally:
        (trial.package / "hold").unlink()
    assert trial.run() == (30, KERNELS)
