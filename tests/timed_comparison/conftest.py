"""One campaign makes all the runs, through the same harness as ``ridebench compare``."""

import io
import shutil
from pathlib import Path

import pytest
from rich.console import Console

from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.comparison import write_results
from ridebench.benchmarks.reporting.terminal import print_findings
from ridebench.benchmarks.running import run_campaign

FINDINGS, SECTIONS = pytest.StashKey(), pytest.StashKey()


@pytest.fixture
def show(request):
    """Adds text to a section of the summary."""
    sections = request.config.stash.setdefault(SECTIONS, {})
    return lambda title, text: sections.setdefault(title, []).append(text)


@pytest.fixture(scope="session")
def findings(request):
    """The results for the instances and solvers of the selected tests."""
    tests = [item for item in request.session.items if "findings" in item.fixturenames]
    selected = [test.callspec.params for test in tests]
    campaign = plan_campaign(
        [params["instance"] for params in selected],
        solvers=[params["solver"] for params in selected],
        seeds=3,
    )
    folder = Path(request.config.option.benchmark_out)
    # Stored runs would be reused, and a benchmark must time the code as it is now.
    Store(folder).begin(campaign)
    shutil.rmtree(folder / "runs", ignore_errors=True)
    run_campaign(campaign, folder)
    request.config.stash[FINDINGS] = write_results(folder)
    return request.config.stash[FINDINGS]


def side_by_side(runs):
    """The mean gap of `ga` under each way of handling constraints; empty if it ran with none."""
    runs = runs[runs["solver"].str.fullmatch(r"ga(:constraints=\w+)?")]
    if runs.empty:
        return ""
    ways = runs["solver"].str.partition("=")[2].replace("", "decode").rename(None)
    table = (
        (100 * runs["gap"]).groupby([runs["instance"], ways], sort=False).mean().unstack(sort=False)
    )
    table.loc["mean"] = table.mean()
    table.loc["valid runs"] = 100 * runs["valid"].groupby(ways).mean()
    return table.rename_axis(None).to_string(float_format="{:z.1f}%".format)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    """After all other summaries, so that the gaps are what stays on the screen."""
    yield
    sections = dict(config.stash.get(SECTIONS, {}))
    if FINDINGS in config.stash:
        findings, text = config.stash[FINDINGS], io.StringIO()
        print_findings(findings, Console(file=text, width=120))
        if table := side_by_side(findings.runs):
            sections["mean gap of ga by its way of handling constraints"] = [table]
        report = Path(config.option.benchmark_out) / "report.html"
        sections["gaps and times"] = [f"{text.getvalue()}Report: {report}"]
    for title, texts in sections.items():
        terminalreporter.section(title)
        terminalreporter.line("\n".join(texts))
