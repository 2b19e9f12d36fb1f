"""The report's tables."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..measures import Findings
from ..measures.paired_tests import pairs_instances
from . import wording as say
from .table import Column, Table

_SOLVER = Column("solver", "solver")


def all_tables(findings: Findings) -> dict[str, Table]:
    """By name, without those that have no rows."""
    builders = (summary, speed, classical, instances, tests, violations, failures, solvers)
    tables = (build(findings) for build in builders)
    return {table.name: table for table in tables if not table.data.empty}


def summary(findings: Findings) -> Table:
    columns = [
        _SOLVER,
        Column("runs", "runs", say.mean_count),
        Column("gap", "mean gap", say.percent),
        Column("worst_gap", "worst gap", say.percent),
        Column("valid", "valid", say.share),
        Column("at_reference", "reached", say.share),
        Column("proved", "proved", say.share),
        Column("served", "served", say.share),
        Column("seconds", "seconds", say.seconds),
    ]
    if (findings.summary["valid"] < 1).any():
        columns.insert(5, Column("valid_gap", "gap if valid", say.percent))
    note = (
        f"Gaps are measured against {say.references(findings.compared)}. Valid, reached and proved "
        "are the shares of runs that pass the checker, that match or beat the reference, and that "
        "prove their result. Served is the share of requests, and seconds the mean time of a run."
    )
    return Table("summary", "Gaps and runtimes", note, findings.summary.reset_index(), columns)


def speed(findings: Findings) -> Table:
    columns = [
        _SOLVER,
        Column("time_to_best", "time to best (s)", say.seconds),
        Column("on_target", "on target", say.share),
        Column("time_to_target", "time to target (s)", say.seconds),
        Column("primal_integral", "primal integral (s)", say.seconds),
    ]
    note = (
        f"The target is a gap of {100 * findings.target:g}%. Times are medians, left empty where "
        "half of the runs never got there. The primal integral is the area under the gap over "
        "time; less is better."
    )
    return Table("speed", "Speed", note, findings.summary.reset_index(), columns)


def classical(findings: Findings) -> Table:
    data = findings.summary.reset_index() if "vehicles" in findings.summary else pd.DataFrame()
    columns = [
        _SOLVER,
        Column("vehicles", "vehicles", say.mean_count),
        Column("extra_vehicles", "over the reference", say.mean_count),
        Column("distance", "distance", say.fixed),
        Column("distance_gap", "distance gap", say.percent),
    ]
    note = (
        "Totals over the classical instances, of the means over seeds; empty for a solver with a "
        "failed run. Where fewer vehicles come first, the distance gap is the mean over the runs "
        "that match the reference's fleet."
    )
    return Table("classical", "Vehicles and distance", note, data, columns)


def instances(findings: Findings) -> Table:
    """A row per instance and solver."""
    runs = findings.runs
    groups = runs.groupby(["instance", "solver"], sort=False)
    averaged = ["profit", "gap", "valid", "vehicles", "distance", "distance_gap", "seconds"]
    data = groups[["requests", "reference", "reference_kind"]].first().join(groups[averaged].mean())
    columns = [
        Column("instance", "instance"),
        Column("requests", "requests", say.mean_count),
        Column("reference", "reference", say.fixed),
        Column("reference_kind", "kind"),
        _SOLVER,
        Column("profit", "profit", say.fixed),
        Column("gap", "gap", say.percent),
        Column("valid", "valid", say.share),
        Column("vehicles", "vehicles", say.mean_count),
        Column("distance", "distance", say.fixed),
        Column("seconds", "seconds", say.seconds),
    ]
    if runs["distance_gap"].notna().any():
        columns.insert(-1, Column("distance_gap", "distance gap", say.percent))
    note = "Means over seeds. Profit, vehicles and distance are those of the valid plans."
    return Table("instances", "Each instance", note, data.reset_index(), columns)


def tests(findings: Findings) -> Table:
    columns = [
        Column("first", "solver"),
        Column("second", "against"),
        Column("difference", "lead (points)", say.points),
        *(Column(key, key, say.mean_count) for key in ("wins", "ties", "losses")),
        Column("p", "p", say.p_value),
        Column("p_holm", "p (Holm)", say.p_value),
    ]
    pairs = (
        "each instance's mean gap"
        if pairs_instances(findings.compared)
        else "the gaps of single runs, paired by instance and seed, as there are few instances"
    )
    note = f"Two-sided Wilcoxon signed-rank tests on {pairs}."
    return Table("tests", "Paired tests", note, findings.tests, columns)


def violations(findings: Findings) -> Table:
    total: Counter[tuple[str, str]] = Counter()
    plans: Counter[tuple[str, str]] = Counter()
    for case in findings.cases.values():
        for run in case.runs:
            for constraint, count in run["violations"].items():
                total[run["solver"], constraint] += count
                plans[run["solver"], constraint] += 1
    rows = [(*key, plans[key], count) for key, count in total.most_common()]
    columns = [
        _SOLVER,
        Column("constraint", "constraint"),
        *(Column(key, key, say.mean_count) for key in ("plans", "violations")),
    ]
    note = (
        "(2) a required rider left out, (3) the fleet, (6) a stop visited twice, (7) pairing, "
        "(10) route duration, (11) time windows, (12) capacity."
    )
    return Table("violations", "Violations by constraint", note, _frame(rows, columns), columns)


def failures(findings: Findings) -> Table:
    failed = findings.runs[~findings.runs["valid"]].groupby(["solver", "status"], sort=False)
    data = failed[["instance", "message"]].first().assign(runs=failed.size()).reset_index()
    columns = [
        _SOLVER,
        Column("status", "status"),
        Column("runs", "runs", say.mean_count),
        Column("instance", "first on"),
        Column("message", "message"),
    ]
    return Table("failures", "Failed runs", "runs.csv has each run's message.", data, columns)


def solvers(findings: Findings) -> Table:
    columns = [
        _SOLVER,
        Column("version", "version"),
        Column("time_limit", "time limit (s)", say.fixed),
        Column("iterations", "iterations", say.mean_count),
        Column("threads", "threads", say.mean_count),
        Column("parameters", "parameters"),
    ]
    rows = [
        (
            label,
            solver["version"],
            *(
                np.nan if solver[key] is None else solver[key]
                for key in ("time_limit", "iterations")
            ),
            solver["threads"],
            ", ".join(f"{key}={value}" for key, value in solver["parameters"].items()),
        )
        for label, solver in findings.solvers.items()
    ]
    note = "Times include set-up, and leave out compilation and reading."
    return Table("solvers", "Solvers", note, _frame(rows, columns), columns)


def _frame(rows: list[Any], columns: list[Column]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[column.key for column in columns])
