import json

import pandas as pd
import pytest

from ridebench.instances import write
from tests.benchmarks import user_solvers
from tests.benchmarks.stored import findings_for, outcome
from tests.support.command import run

pytestmark = pytest.mark.usefixtures("unrendered")


def test_a_sweep_of_the_ga_against_the_optimum_is_one_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = "compare paper --solver exact --solver ga --sweep population=4,8 --iterations 3"
    code, printed, _ = run(capsys, *command.split(), "--seeds", 2, "--time-limit", 120)
    assert code == 0
    runs = pd.read_csv("out/compare/runs.csv")
    assert list(runs["solver"]) == ["exact", *["ga:population=4"] * 2, *["ga:population=8"] * 2]
    assert set(runs["reference_kind"]) == {"optimum"}
    assert list(runs["gap"]) == pytest.approx(list(1 - runs["profit"] / 571.9572), abs=1e-6)
    assert list(runs["iterations"][1:]) == [3] * 4
    assert f"{runs['gap'][1:3].mean():.2%}" in printed
    assert "exact is best" in printed


def test_an_unranked_solvers_plan_is_not_denied_and_a_crash_is_quoted(tmp_path, capsys):
    write(user_solvers.street(), tmp_path / "street.json")
    mine, campaign = user_solvers.__name__, tmp_path / "unranked.toml"
    solvers = f'["{mine}:throw", {{ name = "{mine}:prove", ranked = false }}]'
    campaign.write_text(f'format = 1\nseeds = 1\ninstances = ["street.json"]\nsolvers = {solvers}')
    printed = run(capsys, "compare", campaign, "--out", tmp_path / "out").out
    assert "No ranked solver found a valid plan.\nOutside the ranking, prove found one" in printed
    assert "(1 crashed). On street: ZeroDivisionError" in printed


def test_a_large_sweep_fits_a_screen_and_files_keep_the_full_labels(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    labels = [f"ga:constraints=repair,iterations=500,population={n}" for n in range(100, 112)]
    outcomes = {label: [[100 - rank * at] for at in range(12)] for rank, label in enumerate(labels)}
    outcomes[labels[-1]][0] = [outcome(status="invalid", message="(12) too many aboard")]
    streets = [user_solvers.street(f"street-{fare}", fare) for fare in range(12)]
    findings_for(tmp_path, streets, outcomes)
    brief = run(capsys, "report", tmp_path).out
    tables, verdict = brief.split("ga:population=100 is best")
    assert len(brief.splitlines()) <= 36
    assert max(map(len, tables.splitlines())) <= 80
    assert "the 10 of 12 where the solvers differ most" in tables
    assert "the best 10 of 12" in tables
    assert "population=111 has no valid plan in 1 of 12 runs (1 invalid). On street-0" in verdict
    assert "The labels of ga leave out constraints=repair and iterations=500." in verdict
    assert "p = " not in brief
    for name in ("runs.csv", "tables/summary.csv"):
        assert set(pd.read_csv(tmp_path / name)["solver"]) == set(labels)
    gaps = (tmp_path / "tables/gaps.md").read_text()
    assert "| ga:population=100 |" in gaps
    assert "**Mean gap by instance.**" in gaps


def test_a_classical_instance_shows_vehicles_and_distance(tmp_path, capsys):
    findings_for(tmp_path, user_solvers.street(), {"a": [[40]]})
    assert "vehicles" not in run(capsys, "report", tmp_path).out
    manifest = json.loads((tmp_path / "campaign.json").read_text())
    manifest["instances"][0]["classical"] = True
    (tmp_path / "campaign.json").write_text(json.dumps(manifest))
    shown = " ".join(run(capsys, "report", tmp_path).out.split())
    assert "mean gap vehicles distance" in shown
    assert "a 0.00% 1 20.00 100%" in shown


def test_verbose_adds_intervals_tests_and_caveats(tmp_path, capsys):
    findings_for(tmp_path, "paper", {"a": [[100, 99, 98]], "b": [[90, 80, 70]]})
    brief, full = (run(capsys, "report", tmp_path, *flag).out for flag in ([], ["--verbose"]))
    for words in ("95% interval", "permutation test", "our assumptions"):
        assert (words in brief, words in full) == (False, True)


def test_a_plan_above_a_bound_fails_loudly_after_writing_everything(tmp_path, capsys):
    write(user_solvers.street("[red]street"), tmp_path / "street.json")
    names = ["prove:bound=20,riders=A", "serve"]
    solvers = [f"--solver={user_solvers.__name__}:{name}" for name in names]
    printed = run(capsys, "compare", tmp_path / "street.json", *solvers, "--out", tmp_path)
    assert printed.code == 1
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
    refused = run(capsys, *command.split())
    assert (refused.code, message in refused.err) == (2, True)
    assert not list(tmp_path.iterdir())
