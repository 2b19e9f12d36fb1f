"""The record by generation: in result folders, in the report's measures, and as a plot."""

import json
import pickle

import pandas as pd
import pytest

from ridebench.benchmarks import compare, plot_convergence
from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.reporting.axes import assign_styles
from ridebench.benchmarks.reporting.charts import overview_charts
from ridebench.benchmarks.solvers import find_solver
from ridebench.benchmarks.statistics.findings import at_equal_evaluations
from ridebench.heuristics import solve_ga
from ridebench.instances import InputError, read
from ridebench.models import Generation, Solution

from . import user_solvers as mine
from .stored import findings_for, outcome
from .user_solvers import street

PAPER = read("paper")


def evolving(*points):
    """A run from its evaluations and profit in each generation."""
    rows = [
        (number, evaluations, 0.1 * number, profit, profit, (profit or 0) / 2, 0.5, 0.25)
        for number, (evaluations, profit) in enumerate(points)
    ]
    columns = dict(zip(Generation._fields, zip(*rows, strict=True), strict=True))
    return outcome(points[-1][1], history=columns)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder, solvers = tmp_path_factory.mktemp("results"), ["ga:population=20", mine.throw]
    return folder, compare(PAPER, solvers, seeds=2, evaluations=200, out=folder)


def test_a_result_folder_keeps_each_runs_history(compared):
    folder, runs = compared
    stored = pd.DataFrame(Store(folder).load(runs["run"][1])["history"])
    direct = pd.DataFrame(solve_ga(PAPER, seed=1, population=20, evaluations=200).history)
    pd.testing.assert_frame_equal(stored.drop(columns="seconds"), direct.drop(columns="seconds"))
    assert runs["evaluations"].tolist() == [200, 200, pd.NA, pd.NA]
    page = (folder / "report.html").read_text()
    assert all(f"{name}." in page for name in ("figures/evaluations", "figures/generations"))


def test_a_budget_of_evaluations_reaches_the_solvers_that_count_them():
    solvers = ["ga", "ga:evaluations=900", "hga"]
    entrants = plan_campaign(PAPER, solvers=solvers, evaluations=500).entrants
    budgets = [(e.label, e.solver.options.get("evaluations"), e.time_limit) for e in entrants]
    assert budgets == list(zip(solvers, (500, 900, None), (None, None, 10), strict=True))
    with pytest.raises(InputError, match="evaluations: no solver here counts them"):
        plan_campaign(PAPER, solvers="hga", evaluations=500)


def test_a_users_solver_can_count_its_evaluations_or_hand_on_a_history():
    def counting(instance, time_limit, seed, report, last=30):
        for riders, evaluations in (("B", 10), ("", 20), ("AB", last)):
            report(mine.serving(riders) if riders else Solution(), evaluations)

    def relay(instance, time_limit, seed):
        return solve_ga(instance, iterations=3)

    history = find_solver(counting).solve(street()).history
    assert [(each.evaluations, each.profit) for each in history] == [(10, 10), (20, 10), (30, 40)]
    assert find_solver(relay).solve(street()).evaluations == 740
    with pytest.raises(InputError, match="evaluations: expected a whole number of at least 20"):
        find_solver(counting).with_options({"last": 5}).solve(street())


def test_solvers_are_compared_at_the_fewest_evaluations_of_any(tmp_path):
    outcomes = {
        "patient": [[evolving((10, 20), (100, 50), (1000, 100))]],
        "quick": [[evolving((50, 60), (200, 80))]],
        "late": [[evolving((150, None), (300, 90))]],
        "silent": [[95]],
    }
    findings = findings_for(tmp_path, street(), outcomes)
    table = at_equal_evaluations(findings)
    assert table[["solver", "gap", "equal_evaluations"]].to_numpy().tolist() == [
        *(["quick", 0.2, 200], ["patient", 0.5, 200], ["late", 1, 200])
    ]
    assert findings.runs["evaluations_to_best"].tolist() == [1000, 200, 300, pd.NA]
    assert findings.runs["evaluations_to_target"].tolist() == [1000, pd.NA, pd.NA, pd.NA]


def test_the_report_averages_fitness_in_percent_of_each_reference(tmp_path):
    outcomes = {"a": [[evolving((1, 20), (2, 100))], [evolving((1, 4), (2, 10))]]}
    findings = findings_for(tmp_path, [street("one", 1), street("two", 2)], outcomes)
    charts = {
        each.name: each for each in overview_charts(findings, assign_styles(findings.solvers))
    }
    ends = [
        [line.get_ydata()[[0, -1]].tolist() for line in axes.lines]
        for axes in charts["generations"].figure.axes
    ]
    assert ends == [[[30, 100], [15, 50]], [[0.5, 0.5]], [[0.25, 0.25]]]


def drawn(figure):
    """The legend, and the last point of each line."""
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    return names, [tuple(line.get_xydata()[-1]) for line in figure.axes[0].lines]


def test_results_plot_by_each_effort():
    one, other = (solve_ga(PAPER, iterations=4, constraints=name) for name in ("decode", "repair"))
    for by, end in (("seconds", one.seconds), ("evaluations", 920), ("generation", 4)):
        assert drawn(plot_convergence(one, by)) == (["ga"], [(end, one.profit)])
    last = one.history[-1]
    figure = plot_convergence(one, "generation", "fitness")
    assert drawn(figure)[1] == [(4, last.best_fitness), (4, last.mean_fitness)]
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert drawn(plot_convergence([one, one]))[0] == ["ga (1)", "ga (2)"]
    assert drawn(plot_convergence([one, other]))[0][1].endswith("constraints repair")
    mean = (one.profit + other.profit) / 2
    assert drawn(plot_convergence({"$_": [one, other]}, "generation")) == (["$_"], [(4, mean)])


def test_a_comparison_plots_from_its_folder_its_table_or_some_rows(compared):
    folder, runs = compared
    for source, gap in ((folder, runs["gap"][:2].mean()), (runs[1:], runs["gap"][1])):
        names, [end] = drawn(plot_convergence(source, "evaluations"))
        assert (names, end) == (["ga:population=20"], pytest.approx((200, 100 * gap)))
    assert drawn(plot_convergence(runs, "generation", "valid_share"))[1] == [(10, 1)]


def test_the_table_still_saves_but_then_asks_for_its_folder(compared):
    _, runs = compared
    assert json.dumps(runs.attrs)
    for source in (pickle.loads(pickle.dumps(runs)), pd.concat([runs, runs])):
        with pytest.raises(InputError, match="give its result folder"):
            plot_convergence(source)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"by": "generations"}, "did you mean 'generation'"),
        ({"by": "evaluations"}, "no run has a record of a valid plan by evaluations"),
        ({"show": "diversity"}, "no run has a record of diversity"),
        ({"source": []}, "at least one result"),
        ({"source": [Solution()]}, r"source\[0\]: expected a value of type Result"),
        ({"source": "no-such-folder"}, "is not a result folder"),
    ],
)
def test_what_cannot_be_plotted_says_why(arguments, message):
    with pytest.raises(InputError, match=message):
        plot_convergence(**{"source": find_solver(mine.serve).solve(street()), **arguments})
