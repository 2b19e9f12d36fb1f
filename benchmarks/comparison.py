"""`compare` and `report`: a campaign from start to finish."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ..instances import InputError
from ..instances.support.display import counted
from ..instances.support.files import PathLike
from ..models import Variant
from .campaigns import Store, plan_campaign
from .running import run_campaign
from .statistics import Findings, measure
from .statistics.attachment import attach_cases
from .statistics.earlier import with_earlier_runs


class BoundError(RuntimeError):
    """A valid plan beats a proven bound, so a solver or the checker is wrong.

    Attributes
    ----------
    runs
        The table that would have been returned. All files have been written.
    """

    runs: pd.DataFrame


def compare(
    instances: Any,
    solvers: Any = None,
    *,
    variant: Variant | str | None = None,
    seeds: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    reference: str | None = None,
    references_from: PathLike | Sequence[PathLike] | None = None,
    target: float | None = None,
    grace: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    fresh: bool = False,
    out: PathLike | None = None,
) -> pd.DataFrame:
    """Run every solver on every instance, check each plan, and return a row per run.

    docs/compare.md has the defaults and examples, and docs/report.md the columns.

    Parameters
    ----------
    instances
        A list of instances, files, folders, patterns and names; or the path of a campaign in a
        TOML file, whose settings the other arguments override.
    solvers
        A list of names such as ``"ga:population=100"``, and of functions
        ``f(instance, time_limit, seed)`` that return a `Solution`.
    variant
        A `Variant`, or ``"FILE.py:NAME"``, to solve in place of the plain model.
    seeds
        Runs of each solver that takes a seed, numbered from 0.
    time_limit, iterations, evaluations, threads
        For each run of a solver that has a use for them, unless its name sets them.
    sweep
        Values to try, such as ``{"population": [50, 100]}``, in each solver with that parameter.
    reference
        What gaps are measured against where no optimum is proved: ``"best_known"``, ``"bound"``
        or ``"best_found"``.
    references_from
        Earlier result folders, whose plans and bounds on the same instances count as references.
    target
        The gap that counts for the time to target.
    grace
        Seconds past its time limit after which a run counts as hung.
    jobs, scheduler
        How many local processes to use, or the address of a Dask scheduler.
    retry_failed
        Whether to repeat stored runs that crashed or hung.
    fresh
        Whether to repeat all stored runs.
    out
        The folder for the runs and the report. A run that it holds is not repeated, unless the
        code behind it has changed. Without it, nothing is kept.

    Raises
    ------
    BoundError
        If a valid plan beats a proven bound.

    Warns
    -----
    UserWarning
        For each solver that crashed or hung, with its first error.
    """
    arguments = dict(locals())
    del arguments["retry_failed"], arguments["fresh"]
    campaign = with_earlier_runs(plan_campaign(**arguments))
    kept = campaign.settings.out
    with TemporaryDirectory(prefix="ridebench-") as scratch:
        run_campaign(campaign, kept or scratch, retry_failed, fresh)
        findings = write_results(kept) if kept else measure(Store(scratch))
    _warn_of_failures(findings.runs)
    return _sound_runs(findings)


def report(folder: PathLike, *, each_instance: bool = False) -> pd.DataFrame:
    """Rebuild runs.csv, the report, its figures and its tables, and return a row per run.

    With `each_instance`, every instance gets a full figure however many there are.
    """
    return _sound_runs(write_results(Path(folder), each_instance))


def write_results(folder: Path, each_instance: bool = False) -> Findings:
    from .reporting import write_report

    store = Store(folder)
    findings = measure(store)
    try:
        write_report(findings, store, each_instance)
    except InputError as error:
        advice = f"The runs are safe, and 'ridebench report {folder}' makes the report from them"
        raise InputError(f"{error.problem}. {advice}", error.field, error.file) from None
    return findings


def _warn_of_failures(runs: pd.DataFrame) -> None:
    """In the table, a failed run is easily taken for a poor one."""
    for solver, own in runs.groupby("solver", sort=False):
        for status in ("crashed", "hung"):
            if len(failed := own[own["status"] == status]):
                first = failed.iloc[0]
                warnings.warn(
                    f"{solver} {status} in {len(failed)} of {counted(len(own), 'run')}, "
                    f"first on {first['instance']}: {first['message']}",
                    stacklevel=3,
                )


def _sound_runs(findings: Findings) -> pd.DataFrame:
    attach_cases(findings)
    if findings.contradictions:
        error = BoundError("\n".join(findings.contradictions))
        error.runs = findings.runs
        raise error
    return findings.runs
