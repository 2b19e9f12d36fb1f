import csv
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import matplotlib.style
import pandas as pd
import pytest

from ridebench.benchmarks import compare, plot_convergence, report
from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.reporting import best_plans, formatting
from ridebench.benchmarks.reporting.answer import answer
from ridebench.benchmarks.reporting.axes import WIDTH, assign_styles, look, panels
from ridebench.benchmarks.reporting.best_plans import invalid_plan_charts
from ridebench.benchmarks.reporting.charts import overview_charts
from ridebench.benchmarks.reporting.convergence import curves, draw_convergence
from ridebench.benchmarks.reporting.formatting import Column, Table, csv_text
from ridebench.benchmarks.reporting.tables import all_tables
from ridebench.benchmarks.reporting.terminal import print_findings
from ridebench.benchmarks.statistics import measure
from ridebench.instances import generate
from ridebench.models import check, read_solution

from . import user_solvers as mine
from .stored import findings_for, outcome
from .user_solvers import street

AWKWARD = "=../<b>a&b</b> $x^{_$ 50%"
STREETS = [street(f"street-{fare}", fare) for fare in range(1, 9)]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(HTMLParser):
    """The tags of a page in order, each with its attributes and its first text."""

    def __init__(self, html):
        super().__init__()
        self.elements = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append({"tag": tag, **dict(attributes)})

    def handle_data(self, text):
        if self.elements:
            self.elements[-1].setdefault("text", text)

    def all(self, tag, key="text"):
        return [element[key] for element in self.elements if element["tag"] == tag]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    solvers = [{"name": mine.prove, "label": "<i>_best</i>"}, mine.overload, mine.throw]
    compare(street(AWKWARD), [*solvers, {"name": mine.serve, "riders": "A"}], seeds=8, out=out)
    return out


def test_the_page_stands_alone_and_shows_users_words_as_text(folder):
    page = Page((folder / "report.html").read_text())
    assert page.all("h1") == ["<i>_best</i> is best"]
    assert page.all("h3") == [AWKWARD]
    assert not {"b", "script", "link"} & {element["tag"] for element in page.elements}
    assert [source[:15] for source in page.all("img", "src")] == ["data:image/png;"] * 4


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_chromium_shows_the_answer_first_and_then_every_section(folder, tmp_path):
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        *(f"--user-data-dir={tmp_path}", "--enable-logging=stderr", "--dump-dom"),
    ]
    command = [CHROMIUM, *flags, (folder / "report.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=180, check=True)
    headings = [each["text"] for each in Page(shown.stdout).elements if each["tag"] in ("h1", "h2")]
    assert headings == [
        *("<i>_best</i> is best", "Gaps and runtimes", "Spread", "Service to riders"),
        *("Mean gap by instance", "Paired tests", "Convergence", "Speed", "Performance profile"),
        *("Violations by constraint", "Failed runs", "Each instance", "Best routes", "Solvers"),
    ]
    # The page's policy forbids the network, so anything fetched would be logged here.
    assert "CONSOLE" not in shown.stderr


def test_figures_tables_and_plans_are_saved_under_safe_names(folder):
    stem = "instance-1-_b_a_b_b_x___50_"
    # One instance of one size, and one kind of violation, leave nothing for the other charts.
    names = {"convergence", "final-gap", "invalid-1", stem}
    assert {file.stem for file in (folder / "figures").iterdir()} == names
    for name in names:
        assert (folder / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert b"/MediaBox [ 0 0 244.8 " in (folder / "figures" / f"{name}.pdf").read_bytes()
    plan = read_solution(folder / "plans" / f"{stem}.solution.json", street())
    assert check(street(), plan).profit == 40
    assert list(pd.read_csv(folder / "tables" / "summary.csv")["gap"]) == [0, 0.5, 1, 1]
    violations = pd.read_csv(folder / "tables" / "violations.csv")
    assert violations.to_numpy().tolist() == [["overload", "(12)", 8, 8]]
    assert set(pd.read_csv(folder / "runs.csv")["instance"]) == {f"'{AWKWARD}"}


def test_report_rebuilds_every_file_from_the_stored_runs_alone(folder, tmp_path):
    def contents(top):
        return {file.relative_to(top): file.read_bytes() for file in top.rglob("*.*")}

    shutil.copy(folder / "campaign.json", tmp_path)
    for part in ("runs", "instances", "code"):
        shutil.copytree(folder / part, tmp_path / part)
    (tmp_path / "figures").mkdir()
    for name in ("instance-9-stale.png", "my-own.png"):
        (tmp_path / "figures" / name).touch()
    report(tmp_path)
    (tmp_path / "figures" / "my-own.png").unlink()
    assert contents(tmp_path) == contents(folder)


@pytest.mark.usefixtures("unrendered")
def test_an_invalid_plan_is_drawn_with_its_violation_marked(folder, tmp_path):
    (chart,) = invalid_plan_charts(measure(Store(folder)), Store(folder))
    assert "overload on" in chart.note
    assert "(12)" in [text.get_text() for text in chart.figure.axes[0].texts]

    compare(street(), [mine.overload], seeds=1, out=tmp_path)
    assert "from overload, has the fewest violations" in (tmp_path / "report.html").read_text()
    assert not list(tmp_path.glob("plans/*"))


@pytest.mark.usefixtures("unrendered")
def test_many_instances_share_contact_sheets(tmp_path):
    instances = [street(f"street-{fare}", fare) for fare in range(13)]
    findings = findings_for(tmp_path, instances, {"a": [[0]] * 12 + [[outcome()]]})
    sheets = best_plans.route_pictures(findings, Store(tmp_path), {}, each_instance=False)
    names = tuple(instance.name for instance in instances)
    assert [sheet.instances for sheet in sheets] == [names[:12], names[12:]]


def test_convergence_draws_the_mean_the_band_and_the_bound(tmp_path):
    late = outcome(80, seconds=2, trace=[[0, 0, None], [2, 80, None]])
    outcomes = {"a": [[outcome(100, bound=110), late]], "b": [[outcome(50, seconds=9)]]}
    findings = findings_for(tmp_path, street(), outcomes | {"c": [[None]]}, reference="best_found")
    styles, cases = assign_styles(findings.solvers), list(findings.cases.values())
    _, (axes,) = panels(styles)
    draw_convergence(axes, cases, curves(cases, styles), styles)
    mean, _, bound = (line.get_ydata() for line in axes.lines)
    assert [mean[0], mean[-1], bound[-1]] == pytest.approx([50, 10, -10])
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {0, 20, 100}
    assert [list(line.get_xdata()[[0, -1]]) for line in axes.lines[:2]] == [[1, 2], [9, 9]]


@pytest.mark.parametrize(
    ("bound", "key", "lowest"),
    [(100.5, "proven bound", -0.75), (170, "proven bound (off the scale, at -70.0%)", -0.3)],
)
def test_a_loose_bound_does_not_stretch_the_gap_axis(tmp_path, bound, key, lowest):
    run = outcome(100, bound=bound, seconds=2, trace=[[0.1, 50, 900], [2, 100, bound]])
    findings_for(tmp_path, street(), {"a": [[run]]}, reference="best_found")
    figure = plot_convergence(tmp_path)
    assert lowest - 1e-9 <= figure.axes[0].get_ylim()[0] < 0
    assert figure.legends[0].get_texts()[-1].get_text() == key


@pytest.mark.parametrize(
    "expected",
    [
        {"ga": "ga", "ga:constraints=feasibility_first": "ga:constraints=feasibility_first"},
        {"ga:iterations=500,population=20": "ga", "hga:time_limit=1": "hga:time_limit=1"},
        {"tuned ga crossover=0.5 mutation=0": "tuned ga mutation=0"}
        | {"tuned ga crossover=0.5 mutation=1": "tuned ga mutation=1"},
        {"thesis/code/my_solvers.py:greedy:depth=1": "greedy:depth=1"},
        {name: name for name in ("thesis/code/first.py:greedy", "thesis/code/second.py:greedy")},
    ],
)
def test_long_labels_keep_what_differs(tmp_path, expected):
    findings = findings_for(tmp_path, street(), {label: [[40]] for label in expected})
    assert list(findings.with_short_labels.runs["solver"]) == list(expected.values())


@pytest.mark.parametrize(
    ("outcomes", "headline"),
    [
        ({"a": [], "b": [], "spare": [[40]]}, "No ranked solver has run yet"),
        ({"a": [[40]], "b": []}, "a is the only solver ranked so far"),
        (
            {"a": [[None], [40]], "b": [[None]]},
            "No valid plan yet where all ranked solvers have run",
        ),
    ],
)
def test_an_unfinished_campaign_is_worded_truly(tmp_path, outcomes, headline):
    assert answer(findings_for(tmp_path, STREETS[:2], outcomes, ["spare"])).headline == headline


def test_a_chart_is_drawn_only_if_it_has_something_to_compare(tmp_path):
    def charts(instances, outcomes):
        findings = findings_for(tmp_path, instances, outcomes)
        return {chart.name for chart in overview_charts(findings, assign_styles(findings.solvers))}

    assert charts(street(), {"a": [[40]]}) == set()
    late = outcome(status="invalid", seconds=5, violations={"(11)": 2, "(12)": 1})
    sizes = [generate(5), generate(9)]
    assert charts(sizes, {"a": [[40], [40]], "b": [[40], [late]]}) == {
        *("convergence", "size", "runtime", "profile", "final-gap", "violations")
    }


def test_the_legend_of_twenty_long_names_fits_a_column():
    names = [f"hga:population=20,iterations=100000,time_limit=1,threads={n}" for n in range(20)]
    with matplotlib.style.context(["default", look()]):
        figure, (axes,) = panels(assign_styles({name: {"name": "hga"} for name in names}))
        (legend,) = figure.legends
        assert legend.get_window_extent().width <= WIDTH * figure.dpi
        assert legend.get_window_extent().y1 < axes.get_tightbbox().y0
    assert [text.get_text().replace("\n", "") for text in legend.get_texts()] == names
    assert all(re.findall(".\n", text.get_text()) == [",\n"] for text in legend.get_texts())


def test_the_table_of_instances_by_solvers(tmp_path):
    cut_off = outcome(0.0, served=0, seconds=10)
    outcomes = {"a": [[100, 80], [50, 50]], "b": [[95], [cut_off]]}
    table = all_tables(findings_for(tmp_path, STREETS[:2], outcomes))["gaps"]
    assert table.as_markdown().splitlines()[2:4] == [
        "| street-1 | 2 | 100.00 | best found | 10.00 ± 14.14% | **5.00%** |",
        "| street-2 | 2 | 50.00 | best found | **0.00%** | no plan |",
    ]
    assert r"10.00 $\pm$ 14.14\% & \textbf{5.00\%} \\" in table.as_latex()


def test_a_table_is_marked_as_utf8_only_where_excel_needs_that(tmp_path):
    plain, chinese = (csv_text(pd.DataFrame({"instance": [name]})) for name in ("Paris", "北京"))
    assert list(csv.DictReader(plain.splitlines())) == [{"instance": "Paris"}]
    (tmp_path / "runs.csv").write_bytes(chinese.encode())
    assert chinese.encode().startswith(b"\xef\xbb\xbf")
    assert list(pd.read_csv(tmp_path / "runs.csv")["instance"]) == ["北京"]


@pytest.mark.parametrize(
    ("count", "headline", "scope"),
    [
        (1, "a is best on this instance", "about 7 or more"),
        *((count, "a is best on these instances", "about 7 or more") for count in (5, 6)),
        (7, "a is best", "It holds for instances like these too"),
    ],
)
def test_a_clear_lead_is_significant_on_any_number_of_instances(tmp_path, count, headline, scope):
    outcomes = {
        label: [[profit - at - seed / 10 for seed in range(10)] for at in range(count)]
        for label, profit in (("a", 100), ("b", 50), ("c", 20))
    }
    said = answer(findings_for(tmp_path, STREETS[:count], outcomes))
    assert said.headline == headline
    assert scope in said.sentences[-1]


@pytest.mark.parametrize(
    ("seedless", "advice"),
    [("", "More seeds or instances"), ("a", "as a takes none"), ("ab", "neither solver takes")],
)
def test_more_seeds_are_advised_only_where_they_can_help(tmp_path, seedless, advice):
    findings = findings_for(tmp_path, street(), {"a": [[100]], "b": [[90]]})
    for label in seedless:
        findings.solvers[label]["seeded"] = False
    assert advice in answer(findings).sentences[-1]


def test_the_leader_is_best_only_if_it_is_surely_ahead_of_all(tmp_path):
    outcomes = {"a": [[100] * 10], "b": [[90] * 10], "once": [[80]]}
    said = answer(findings_for(tmp_path, street(), outcomes))
    assert said.headline == "a is best on average, but that may be chance"
    assert said.sentences[-1] == "Its lead over once is not significant."


def test_it_says_what_ran(tmp_path):
    store = Store(tmp_path)
    impostor = {"name": mine.serve, "label": "mine"}
    solvers = ["exact", "ga", "ga:fitness=length", "hga", impostor]
    campaign = plan_campaign(street(), solvers=solvers, seeds=2)
    store.begin(campaign)
    for job in campaign.jobs:
        store.save(job, outcome(40, iterations=500 - job.seed))
    findings = measure(store)
    findings.solvers["mine"]["name"] = "exact"
    starts = (
        "exact starts from a plan of hga",
        "ga uses ridebench's",
        "ga:fitness=length uses the",
    )
    *notes, stop = answer(findings).caveats
    assert all(note.startswith(start) for note, start in zip(notes, starts, strict=True))
    assert "length stopped at 500 generations, not at a time limit, in 2 of 4 runs" in stop


@pytest.mark.parametrize(
    ("a", "b", "headline", "phrase"),
    [
        ([100] * 8, range(90, 98), "a is best", "6.50 percentage points behind"),
        ([100] * 8, [90] + [100] * 7, "a is best on average, but that may be chance", "ties 7"),
        ([100] * 8, [100] * 8, "a and b tie for best", "against the best plan found"),
        ([None] * 8, [None] * 8, "No solver found a valid plan", "a has no valid plan in 8 of 8"),
    ],
)
def test_the_answer_claims_no_more_than_the_runs_show(tmp_path, a, b, headline, phrase):
    outcomes = {"a": [[profit] for profit in a], "b": [[profit] for profit in b]}
    said = answer(findings_for(tmp_path, STREETS, outcomes))
    assert said.headline == headline
    assert phrase in " ".join(said.sentences + said.caveats)


def test_a_proof_needs_no_significance_to_be_best(tmp_path):
    outcomes = {"a": [[outcome(100, status="optimal", bound=100)]], "b": [[90]]}
    assert answer(findings_for(tmp_path, street(), outcomes)).headline == "a is best"


def test_a_test_that_favours_the_rival_is_not_taken_for_the_leaders(tmp_path):
    instances = [street(f"street-{fare}", fare) for fare in range(20)]
    outcomes = {"steady": [[99]] * 20, "flaky": [[None]] + [[100]] * 19}
    said = answer(findings_for(tmp_path, instances, outcomes))
    assert said.headline == "steady is best on average, but that may be chance"
    assert "the test favours flaky" in said.sentences[-1]


def test_users_words_are_escaped_in_latex_and_markdown():
    data = pd.DataFrame({"name": ["[a]_b & 5% \\x{~^}|<\n"], "gap": [0.125]})
    table = Table(
        "t", "T", "", data, [Column("name", "name"), Column("gap", "gap", formatting.percent)]
    )
    assert (
        r"{[}a{]}\_b \& 5\% \textbackslash{}x\{\textasciitilde{}\textasciicircum{}\}"
        r"\textbar{}\textless{}\textbackslash{}n & 12.50\% \\"
    ) in table.as_latex().splitlines()
    assert r"| \[a\]\_b \& 5% \\x{\~^}\|\<\\n | 12.50% |" in table.as_markdown().splitlines()


def test_rounding_never_shows_a_gap_as_none_or_a_failure_as_all_valid():
    assert [formatting.percent(gap) for gap in (0, 3e-6, -3e-6)] == ["0.00%", "0.0003%", "-0.0003%"]
    assert [formatting.share(part) for part in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]


def test_a_solver_keeps_its_colour_and_shares_it_with_no_other():
    def styles(*labels):
        return assign_styles({label: {"name": label.partition(":")[0]} for label in labels})

    many = styles("mine", "ga:population=9", "milp", "ga", "hga")
    assert all(many[label] == styles(label)[label] for label in ("ga", "hga"))
    twenty = styles(*many, *(f"ga:population={size}" for size in range(10, 25))).values()
    assert len({style.colour for style in twenty}) == 20
    assert len({(style.marker, style.is_hollow) for style in twenty}) == 20
    assert len(set(styles(*map(str, range(60))).values())) == 60


def with_bounds(folder, *bounds):
    """On each instance, a earns 80 and b earns 60."""
    runs = {"a": [[outcome(80, bound=bound)] for bound in bounds], "b": [[60]] * len(bounds)}
    return findings_for(folder, STREETS[: len(bounds)], runs)


def test_a_loose_bound_turns_gaps_into_ranges(tmp_path, capsys):
    findings = with_bounds(tmp_path, 100, 80)
    tables = all_tables(findings)
    assert tables["ranges"].cells == [
        ["street-1", "80.00", "100.00", "0.00\N{EN DASH}20.00%", "25.00\N{EN DASH}40.00%"],
        ["street-2", "80.00", "80.00", "0.00%", "25.00%"],
    ]
    assert tables["summary"].only("gap", "gap_low").cells[1] == ["32.50%", "25.00\N{EN DASH}32.50%"]
    print_findings(findings)
    printed = capsys.readouterr().out
    assert "25.00\N{EN DASH}40.00%" in printed
    assert "loose on street-1, " in printed


def test_a_mean_range_is_open_if_one_instance_has_no_bound(tmp_path):
    summary = all_tables(with_bounds(tmp_path, 100, None))["summary"]
    assert summary.only("gap_low").cells[1] == ["25.00% or more"]


def test_a_bound_within_the_target_needs_no_range(tmp_path):
    tables = all_tables(with_bounds(tmp_path, 80.5, None))
    assert "ranges" not in tables
    assert "gap_low" not in tables["summary"].as_csv()
