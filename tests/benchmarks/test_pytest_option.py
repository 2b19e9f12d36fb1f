"""``pytest --benchmark``, cut down to one instance and two solvers."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.timed_comparison import test_ceilings


def run_pytest(*arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)


def test_plain_pytest_leaves_the_benchmark_out():
    ran = run_pytest("tests/timed_comparison")
    assert "passed" not in ran.stdout
    assert ran.returncode in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)


@pytest.mark.slow
def test_the_benchmark_records_the_harnesss_times_and_gaps(tmp_path):
    saved = tmp_path / "saved.json"
    options = [f"--benchmark-json={saved}", f"--benchmark-out={tmp_path}"]
    ran = run_pytest("--benchmark", "-k", "paper-untimed-ga and (length or penalty)", *options)
    assert ran.returncode == 0, ran.stdout
    *_, last_title, gaps = re.split(r"(?m)^[=-]+ (.+) [=-]+$", ran.stdout)
    assert (last_title, "mean gap" in gaps) == ("gaps and times", True)
    assert re.search(r"handling constraints =+\n +penalty\npaper-untimed +[\d.]+%", ran.stdout)
    benchmark, _ = json.loads(saved.read_text())["benchmarks"]
    runs = pd.read_csv(tmp_path / "runs.csv").query("solver == 'ga:fitness=length'")
    assert benchmark["stats"]["data"] == pytest.approx(list(runs["seconds"]))
    assert benchmark["extra_info"]["gap"] == pytest.approx(runs["gap"].mean())
    assert (tmp_path / "report.html").exists()


def test_a_gap_above_its_ceiling_fails():
    with pytest.raises(AssertionError, match="ceiling is 5%"):
        test_ceilings.test_ceiling(print, "ga:iterations=1,population=10", "smallest", 5)
