import pandas as pd
import pytest

from ridebench.cli import main
from ridebench.instances import write
from tests.benchmarks import user_solvers


def ridebench(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code


def test_a_sweep_of_the_ga_against_the_optimum_is_one_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = "compare paper --solver exact --solver ga --sweep population=4,8 --iterations 3"
    assert ridebench(*command.split(), "--seeds", 2, "--time-limit", 120) == 0
    runs = pd.read_csv("out/compare/runs.csv")
    assert list(runs["solver"]) == ["exact", *["ga:population=4"] * 2, *["ga:population=8"] * 2]
    assert set(runs["reference_kind"]) == {"optimum"}
    assert list(runs["gap"]) == pytest.approx(list(1 - runs["profit"] / 571.9572), abs=1e-6)
    assert list(runs["iterations"][1:]) == [3] * 4
    printed = capsys.readouterr().out
    assert f"{runs['gap'][1:3].mean():.2%}" in printed
    assert "exact is best" in printed


def test_a_plan_above_a_bound_fails_loudly_after_writing_everything(tmp_path, capsys):
    write(user_solvers.street("[red]street"), tmp_path / "street.json")
    names = ["prove:bound=20,riders=A", "serve"]
    solvers = [f"--solver={user_solvers.__name__}:{name}" for name in names]
    assert ridebench("compare", tmp_path / "street.json", *solvers, "--out", tmp_path) == 1
    printed = capsys.readouterr()
    assert "[red]street" in printed.out
    assert "claims the bound 20" in printed.err
    page = (tmp_path / "report.html").read_text()
    assert page.index("a plan beats a proven bound") < page.index("<h1>")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compare papre", "did you mean 'paper'"),
        ("compare paper --solver gaa", "did you mean 'ga'"),
        ("compare paper --solver ga --seeds 0", "seeds: expected a whole number"),
        ("compare paper --solver ga --sweep population", "expected a sweep such as"),
        ("compare paper --solver ga --reference bond", "did you mean 'bound'"),
        ("compare paper study.toml", "a campaign file stands alone"),
        ("report .", "is not a result folder"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(
    tmp_path, monkeypatch, capsys, command, message
):
    monkeypatch.chdir(tmp_path)
    assert ridebench(*command.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
