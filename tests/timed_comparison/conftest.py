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

FINDINGS = pytest.StashKey()


@pytest.fixture(scope="session")
def findings(request):
    """The results for the instances and solvers of the selected tests."""
    tests = [item for item in request.session.items if "findings" in item.fixturenames]
    selected = [test.callspec.params for test in tests]
    campaign = plan_campaign(
        [params["instance"] for params in selected],
        solvers=[params["solver"] for params in selected],
        seeds=5,
    )
    folder = Path(request.config.option.benchmark_out)
    # Stored runs would be reused, and a benchmark must time the code as it is now.
    Store(folder).begin(campaign)
    shutil.rmtree(folder / "runs", ignore_errors=True)
    run_campaign(campaign, folder)
    request.config.stash[FINDINGS] = write_results(folder)
    return request.config.stash[FINDINGS]


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    if FINDINGS in config.stash:
        text = io.StringIO()
        print_findings(config.stash[FINDINGS], Console(file=text, width=120))
        terminalreporter.section("gaps and times")
        terminalreporter.write(text.getvalue())
        terminalreporter.line(f"Report: {Path(config.option.benchmark_out) / 'report.html'}")
