"""Each test edits one thing, and sees whether the code behind a solver counts as changed."""

import subprocess
import sys
from functools import partial
from importlib import metadata

import pytest

from ridebench.benchmarks.solvers import find_solver
from ridebench.benchmarks.solvers.provenance import code_of_function, code_of_module

from .. import user_solvers as mine

PROJECT = {
    "my_solver.py": """
import my_ops, my_space.part
from my_package.inner import deep

def solve(instance, time_limit, seed):
    import my_late
    import importlib
    importlib.import_module("my_named")

if __name__ == "__main__":
    import my_plots
""",
    "my_ops.py": "from my_stars import *",
    "my_late.py": "raise SystemExit('reading my imports must not run me')",
    "my_named.py": "",
    "my_plots.py": "",
    "my_space/part.py": "",
    "my_stars/__init__.py": "__all__ = ['listed']",
    "my_stars/listed.py": "",
    "my_package/__init__.py": "",
    "my_package/beside.py": "def later(): from .inner import deeper",
    "my_package/unused.py": "",
    "my_package/inner/__init__.py": "",
    "my_package/inner/deep.py": "from .. import beside",
    "my_package/inner/deeper.py": "from . import deep",
}
UNUSED = {"my_plots.py", "my_package/unused.py"}


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name, text in PROJECT.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for name in [name for name in sys.modules if name.startswith("my_")]:
        del sys.modules[name]


def code(spec):
    return find_solver(spec).engine.code()


def script_code(source):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return code_of_function("solve", namespace["solve"])


@pytest.mark.parametrize("name", PROJECT)
def test_an_edit_counts_if_and_only_if_the_solver_can_reach_it(project, name):
    before = code("my_solver:solve")
    (project / name).write_text(f"EDITED = True\n{PROJECT[name]}")
    changes = code("my_solver:solve").changes_since(before.record)
    assert changes == ([] if name in UNUSED else [f"{name} changed"])


def test_neither_the_guarded_campaign_nor_line_ends_count(project):
    before = code("my_solver:solve").digest
    edited = PROJECT["my_solver.py"] + "    print('more seeds')\n"
    (project / "my_solver.py").write_bytes(edited.replace("\n", "\r\n").encode())
    assert code("my_solver:solve").digest == before


@pytest.mark.parametrize(
    "script",
    [
        "import my_package.beside\ndef solve(): return my_package.beside.later()",
        "from my_package.beside import later\ndef solve(): return later()",
        "def solve():\n    def inner(): from my_package import beside",
        "import my_package.beside as b\nclass S:\n  def __call__(s): b.later()\nsolve = S()",
    ],
)
def test_a_script_leads_to_the_modules_that_its_function_uses(project, script):
    files = script_code(f"import my_plots, my_package.unused\n{script}").digests.keys()
    assert {"my_package/beside.py", "my_package/inner/deeper.py"} <= files
    assert not UNUSED & files


SCRIPT = """
import dataclasses, enum, functools, random, types
import numpy as np
from random import choice
SIZE = 1
TABLE = np.array([2.0])
CONFIG = types.SimpleNamespace(depth=3, tags={"a", "b"})
class Mode(enum.Enum):
    FAST = 4
class Base:
    LIMIT = 5
    @staticmethod
    def step(): return 6
    @property
    def width(self): return 7
@dataclasses.dataclass
class Search(Base):
    beam: int = 8
@functools.cache
def helper(): return SIZE + 9
def solve(instance):
    return helper(), TABLE, CONFIG, Mode.FAST, Search(), choice, instance.seeds
seeds = 0
"""


@pytest.mark.parametrize(
    ("digit", "name"),
    [*enumerate(["SIZE", "TABLE", "CONFIG", "Mode", *["Search"] * 4, "helper"], start=1)],
)
def test_a_script_counts_by_the_values_that_its_function_uses(digit, name):
    edited = script_code(SCRIPT.replace(str(digit), "10"))
    assert edited.changes_since(script_code(SCRIPT).record) == [f"{name} changed"]


def test_the_rest_of_a_script_does_not_count_in_this_process_or_another():
    edited = "\n\n" + SCRIPT.replace("seeds = 0", "seeds = 5")
    printing = f"from {code_of_function.__module__} import code_of_function as of\n"
    printing += "print(of('solve', solve).digest)"
    printed = subprocess.check_output([sys.executable, "-c", edited + printing], text=True)
    assert printed.strip() == script_code(SCRIPT).digest


def test_the_far_end_of_a_long_chain_counts():
    script = """
from types import SimpleNamespace
CHAIN = {}
for _ in range(150): CHAIN = SimpleNamespace(rest=CHAIN)
def solve(): return CHAIN
"""
    first, again, edited = (script_code(script.format(end)).digest for end in (1, 1, 2))
    assert first == again != edited


def test_bound_arguments_count():
    assert len({code(partial(mine.serve, riders=riders)).digest for riders in "AB"}) == 2


def test_a_solver_of_ours_stands_on_its_own_files_and_the_checker():
    ga, milp, peer = (code(name) for name in ("ga", "milp", "vroom"))
    assert "ridebench/heuristics/ga/operators/paper.py" in ga.digests.keys() - milp.digests.keys()
    assert "ridebench/models/milp/equations.py" in milp.digests.keys() - ga.digests.keys()
    assert "ridebench/benchmarks/peers/integers.py" in peer.digests
    assert milp.versions["highspy"] == metadata.version("highspy")
    for each in (ga, milp, peer, code(mine.serve)):
        assert "ridebench/models/solution/checker.py" in each.digests


@pytest.mark.parametrize(
    "statement",
    [
        "from ridebench.heuristics import solve_ga",
        "from ridebench import heuristics",
        "import ridebench.heuristics.ga",
        "from ridebench.benchmarks.solvers import find_solver",
    ],
)
def test_a_solver_that_calls_ours_stands_on_it_but_not_on_the_report(project, statement):
    (project / "my_caller.py").write_text(f"from ridebench.benchmarks import compare\n{statement}")
    files = code_of_module("my_caller").digests
    assert "ridebench/heuristics/ga/operators/paper.py" in files
    assert not [name for name in files if "reporting" in name or "measures" in name]


@pytest.mark.parametrize(
    "statement",
    [
        "from ridebench.benchmarks.peers.vroom import solve",
        "from ridebench.benchmarks.solvers import find_solver",
    ],
)
def test_a_solver_that_calls_a_peer_stands_on_its_file_and_its_version(project, statement):
    pytest.importorskip("vroom")
    (project / "my_caller.py").write_text(statement)
    found = code_of_module("my_caller")
    assert "ridebench/benchmarks/peers/vroom.py" in found.digests
    assert found.versions["pyvroom"] == metadata.version("pyvroom")


def install(folder, name, version, requires=""):
    about = folder / f"{name}-1.dist-info"
    about.mkdir(parents=True, exist_ok=True)
    (about / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n{requires}")
    (about / "RECORD").write_text(f"{name}.py,,\n")
    (folder / f"{name}.py").touch()


def test_an_upgrade_of_a_library_or_of_what_it_requires_is_named(project, monkeypatch):
    packages = project / "site-packages"
    install(packages, "my_library", "1.0", "Requires-Dist: my_base>=2\n")
    install(packages, "my_base", "2.0")
    monkeypatch.syspath_prepend(packages)
    (project / "my_ops.py").write_text("import my_library")
    before, exact = code("my_solver:solve"), code("exact")

    install(packages, "my_base", "2.1")
    install(packages, "highspy", "99")
    assert code("my_solver:solve").changes_since(before.record) == ["my-base went from 2.0 to 2.1"]
    upgrade = f"highspy went from {exact.versions['highspy']} to 99"
    assert code("exact").changes_since(exact.record) == [upgrade]
