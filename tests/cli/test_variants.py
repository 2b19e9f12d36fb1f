"""docs/variants.md as a user follows it, and `--variant` in each command."""

import doctest
import re
import sys
from pathlib import Path

import pytest

from ridebench.instances import generate, read, write
from ridebench.models import check, read_solution
from tests.support.command import run

PAGE = Path(__file__).parents[2] / "docs" / "variants.md"
TEXT = PAGE.read_text("utf-8")
# Each command of the page, with the lines that it shows of the output.
SHOWN = dict(re.findall(r"^\$ ridebench ([^\n]*)\n(.*?)(?=^\$|^```)", TEXT, re.M | re.S))


@pytest.fixture(autouse=True)
def ideas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("ideas.py").write_text("\n\n".join(re.findall(r"```python\n(.*?)```", TEXT, re.S)))
    write(generate(10, 2), "city.json")
    yield __import__("ideas")
    del sys.modules["ideas"]


@pytest.mark.parametrize("command", SHOWN)
def test_the_page_shows_what_the_commands_print(capsys, ideas, command):
    code, out, _ = run(capsys, *command.split())
    assert code == ("hasty" in command)
    assert set(SHOWN[command].splitlines()) <= {line.rstrip() for line in out.splitlines()}
    if "hasty" in command:
        instance = read("out/validate/emissions.json")
        plan = read_solution("out/validate/plans/emissions.solver.json", instance)
        assert not check(instance, plan, variant=ideas.hasty).feasible


def test_the_pages_python_session():
    assert doctest.testfile(str(PAGE), module_relative=False).failed == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", ["green", "fair", "doors"])
def test_the_pages_variants_agree_with_their_rows(capsys, name):
    code, out, _ = run(capsys, "validate", "--variant", f"ideas.py:{name}")
    assert (code, out.splitlines()[-1]) == (0, f"variant {name} passes")


def test_a_plan_is_solved_and_checked_under_a_variant(capsys):
    doors, outputs = ["--variant", "ideas.py:doors"], ["--out", "plan.json", "--lp", "model.lp"]
    code, out, _ = run(capsys, "solve", "city.json", *doors, *outputs)
    assert (code, "status      optimal" in out) == (0, True)
    assert "early_10" in Path("model.lp").read_text()
    assert read_solution("plan.json", read("city.json")).timed
    checking = ["check", "city.json", "plan.json"]
    assert "profit      36.3284" in run(capsys, *checking, *doors).out
    assert "profit      37.2571" in run(capsys, *checking).out
    code, out, _ = run(capsys, *checking, "--variant", "ideas.py:green")
    assert (code, "(emissions) variant green: the rule is missed by 2.41" in out) == (1, True)


def test_the_best_known_value_of_the_plain_model_is_not_shown(capsys):
    Path("plan.json").write_text('{"format": 1, "routes": []}')
    checking = ["check", "city-small", "plan.json"]
    assert "best known" in run(capsys, *checking).out
    assert "best known" not in run(capsys, *checking, "--variant", "ideas.py:fair").out


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ("ideas.py:green --solver hga", "hga cannot solve the variant green"),
        ("ideas.py:green --solver exact", "exact cannot solve the variant green"),
        ("ideas.py:green --solver ga:fitness=length", "variant green with fitness=length"),
        ("ideas.py:gren", "no Variant called 'gren'; did you mean 'green'?"),
        ("ideas.py:over_cap", "no Variant called 'over_cap'"),
        ("ideas.py", "expected a Variant, or FILE.py:NAME"),
        ("missing.py:green", "missing.py: no such file"),
    ],
)
def test_bad_variants_and_solvers_are_named(capsys, options, error):
    code, _, err = run(capsys, "solve", "city.json", "--variant", *options.split())
    assert (code, error in " ".join(err.split())) == (2, True), err


def test_no_output_calls_a_rider_overlooked_whom_the_variant_keeps_out(capsys):
    outputs = ["--export-requests", "riders.csv", "--plot", "plan.html"]
    run(capsys, "solve", "city.json", "--variant", "ideas.py:green", *outputs)
    assert ",variant" in Path("riders.csv").read_text()
    for name in ("riders.csv", "plan.html"):
        assert "overlooked" not in Path(name).read_text("utf-8")
