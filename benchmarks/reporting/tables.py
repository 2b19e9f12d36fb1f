"""The report's tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..statistics import Findings
from ..statistics.findings import at_equal_evaluations, options_set
from ..statistics.reference import Evidence
from ..statistics.significance import GAP_DIGITS, LEVEL, collect_samples, gap_spread, least_gap
from ..statistics.summary import mean_ranges, mean_service
from . import formatting as say
from .answer import iteration_limit
from .formatting import SOLVER, Column, Table

_MOST_PARAMETERS_SHOWN = 25
_INSTANCE = [
    Column("instance", "instance"),
    Column("requests", "requests", say.mean_count),
    Column("reference", "reference profit", say.fixed),
    Column("reference_kind", "kind", words={kind: kind.replace("_", " ") for kind in say.KINDS}),
]
_RANGE = Column("gap_low", "gap range", say.gap_range, ("gap_high",))
_RANGE_NOTE = "The true gap lies in a range: between the gaps to the best plan and to the bound."


def all_tables(findings: Findings) -> dict[str, Table]:
    """By name, without those that have no rows."""
    builders = (
        *(summary, spread, speed, evaluations, classical, service),
        *(gaps, ranges, instances, tests, violations, failures, solvers),
    )
    tables = (build(findings) for build in builders)
    return {table.name: table for table in tables if not table.data.empty}


def summary(findings: Findings) -> Table:
    columns = [
        SOLVER,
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
    if findings.loose:
        columns, note = [*columns, _RANGE], f"{note} {_RANGE_NOTE}"
    return Table("summary", "Gaps and runtimes", note, findings.summary.reset_index(), columns)


def spread(findings: Findings) -> Table:
    data, columns, notes = findings.summary.reset_index(), [], []
    scopes = (
        ("seed", findings.compared["seed"].any(), "these instances with other seeds"),
        ("instance", findings.instance_count > 1, "other instances like these"),
    )
    for over, is_varied, scope in scopes:
        if is_varied:
            columns += [
                Column(f"{over}_sd", f"sd over {over}s", say.percent),
                Column(
                    f"{over}_low", f"95% interval over {over}s", say.interval, (f"{over}_high",)
                ),
            ]
            notes.append(f"Over {over}s, it is for {scope}.")
    note = "The gap's standard deviation (sd), and a 95% interval for its mean. "
    shown = [SOLVER, Column("gap", "mean gap", say.percent), *columns]
    return Table("spread", "Spread", note + " ".join(notes), data if columns else data[:0], shown)


def classical(findings: Findings) -> Table:
    data = findings.summary.reset_index() if "vehicles" in findings.summary else pd.DataFrame()
    columns = [
        SOLVER,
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


def service(findings: Findings) -> Table:
    in_rank_order = findings.summary[[]].reset_index().merge(mean_service(findings.compared))
    data = in_rank_order.sort_values("time_unit", kind="stable")
    columns = [
        SOLVER,
        Column("instances", "instances", say.mean_count),
        Column("served_share", "served", say.share),
        Column("time_unit", "unit of time"),
        Column("mean_wait", "mean wait", say.seconds),
        Column("p90_wait", "90% within", say.seconds),
        Column("max_wait", "longest wait", say.seconds),
        Column("mean_detour", "mean detour", say.seconds),
        Column("shared_share", "shared", say.share),
        Column("occupancy", "occupancy", say.fixed),
        Column("empty_share", "empty", say.share),
        Column("distance_saved", "distance saved", say.percent),
    ]
    note = (
        "Means over the valid plans that serve somebody, on the instances where each of these "
        "solvers has one. Shared is the share of rides with another request aboard, occupancy the "
        "seats taken on average over the distance, and empty the share of the distance with nobody "
        "aboard. Distance saved is against the riders' direct trips."
    )
    return Table("service", "Service to riders", note, data, columns)


def tests(findings: Findings) -> Table:
    data, count = findings.tests, findings.instance_count
    scopes = {
        "holds for instances like these": data["holds_across"],
        f"holds on {say.these_instances(count)}": data["holds_here"],
        "favours the other": data["p_holm"] < LEVEL,
    }
    is_in_scope = [rows.to_numpy(bool) for rows in scopes.values()]
    data = data.assign(finding=np.select(is_in_scope, [*scopes], "not significant"))
    columns = [
        Column("first", "solver"),
        Column("second", "against"),
        Column("difference", "lead (points)", say.points),
        *(Column(key, key, say.mean_count) for key in ("wins", "ties", "losses")),
        Column("p", "p", say.p_value),
        Column("p_holm", "p (Holm)", say.p_value),
        Column("low", "95% interval", say.interval_in_points, ("high",)),
        Column("finding", "finding"),
    ]
    note = (
        "The lead is in percentage points of the mean gap, and wins count instances. The p-values, "
        "of a two-sided permutation test of the runs on each instance, and the lead's interval are "
        "for these instances with other seeds."
    )
    if count > 1:
        columns[-1:-1] = [
            Column("across_p_holm", "across: p (Holm)", say.p_value),
            Column("across_low", "across: 95% interval", say.interval_in_points, ("across_high",)),
        ]
        note += " Those across instances, of a Wilcoxon signed-rank test, are for others like them."
    return Table("tests", "Paired tests", note, data, columns)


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
        SOLVER,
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
        SOLVER,
        Column("status", "status"),
        Column("runs", "runs", say.mean_count),
        Column("instance", "first on"),
        Column("message", "message"),
    ]
    return Table("failures", "Failed runs", "runs.csv has each run's message.", data, columns)


def solvers(findings: Findings) -> Table:
    """The parameters that all solvers of one name share stand once, in the note."""
    families = defaultdict(list)
    differing: dict[str, str] = {}
    chosen = {name for solver in findings.solvers.values() for name in options_set(solver)}
    for solver in findings.solvers.values():
        families[solver["name"]].append(solver["parameters"])
    notes = ["Times include set-up, and leave out compilation and reading."]
    for name, family in families.items():
        shared = [item for item in family[0].items() if all(item in own.items() for own in family)]
        for own in family:
            rest = [item for item in own.items() if item not in shared]
            full = _spelled(own.items())
            differing[full] = max(_spelled(rest), differing.get(full, ""), key=len)
        given = [(key, value) for key, value in shared if value is not None]
        shown = given
        if len(given) > _MOST_PARAMETERS_SHOWN:
            shown = [(key, value) for key, value in given if key in chosen]
        if shown:
            notes.append(f"Every run of {name} has {_spelled(shown)}.")
        if hidden := len(given) - len(shown):
            notes.append(f"tables/solvers.csv has {hidden} more parameters of {name}.")
    columns = [
        SOLVER,
        Column("version", "version"),
        Column("time_limit", "time limit (s)", say.fixed),
        Column("iterations", "iterations", say.mean_count),
        Column("threads", "threads", say.mean_count),
        Column("parameters", "parameters that differ", words=differing),
    ]
    rows = [
        (
            label,
            solver["version"],
            *(
                np.nan if limit is None else limit
                for limit in (solver["time_limit"], iteration_limit(solver))
            ),
            solver["threads"],
            _spelled(solver["parameters"].items()),
        )
        for label, solver in findings.solvers.items()
    ]
    return Table("solvers", "Solvers", " ".join(notes), _frame(rows, columns), columns)


def _spelled(parameters: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(f"{key}={value}" for key, value in parameters)


def _frame(rows: list[Any], columns: list[Column]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[column.key for column in columns])


def speed(findings: Findings) -> Table:
    columns = [
        SOLVER,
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


def evaluations(findings: Findings) -> Table:
    columns = [
        SOLVER,
        Column("gap", "gap at equal evaluations", say.percent),
        Column("equal_evaluations", "equal evaluations", say.whole),
        Column("evaluations", "evaluations in all", say.whole),
        Column("per_second", "evaluations per second", say.whole),
        Column("evaluations_to_target", "evaluations to target", say.whole),
    ]
    note = (
        "An evaluation scores one plan. On each instance, all runs are stopped at the fewest that "
        "any of them made. The figures are means, but those to the target are medians, left empty "
        "where half of the runs never got there."
    )
    return Table("evaluations", "By evaluations", note, at_equal_evaluations(findings), columns)


def instances(findings: Findings) -> Table:
    """A row per instance and solver."""
    columns = [
        *_INSTANCE,
        SOLVER,
        Column("profit", "profit", _profit, ("failure",)),
        Column("gap", "gap", say.percent),
        Column("valid", "valid", say.share),
        Column("vehicles", "vehicles", say.mean_count),
        Column("distance", "distance", say.fixed),
        Column("seconds", "seconds", say.seconds),
    ]
    if findings.runs["distance_gap"].notna().any():
        columns.insert(-1, Column("distance_gap", "distance gap", say.percent))
    note = (
        "Means over seeds. Profit, vehicles and distance are those of the valid plans, in each "
        "instance's own units."
    )
    if findings.runs["seed"].any():
        columns += [
            Column("seed_sd", "sd of the gap", say.percent),
            Column("seed_low", "95% interval", say.interval, ("seed_high",)),
        ]
        note += " The standard deviation (sd) and the mean gap's interval are over seeds."
    if findings.loose:
        columns, note = [*columns, _RANGE], f"{note} {_RANGE_NOTE}"
    return Table(
        "instances", "Each instance", note, _by_instance_and_solver(findings.runs), columns
    )


def gaps(findings: Findings, with_deviation: bool = True) -> Table:
    """A row per instance and a column per ranked solver."""
    rows = _by_instance_and_solver(findings.compared).set_index("instance")
    data = rows.groupby("instance", sort=False)[["requests", "reference", "reference_kind"]].first()
    least = rows["gap"].round(GAP_DIGITS).groupby("instance").min()
    columns, bold = list(_INSTANCE), set()
    for label in findings.summary.index:
        own = rows[rows["solver"] == label].reindex(data.index)
        keys = [f"{label} {key}" for key in ("gap", "sd", "failure")]
        named = own[["gap", "seed_sd", "failure"]].set_axis(keys, axis=1)
        data = pd.concat([data, named], axis=1)
        columns.append(Column(keys[0], label, partial(_gap, with_deviation), tuple(keys[1:])))
        is_best = (own["gap"].round(GAP_DIGITS) == least[data.index]) & own["profit"].notna()
        bold |= {(row, keys[0]) for row, best in enumerate(is_best) if best}
    note = (
        "The mean gap of each solver, with its standard deviation over seeds where they differ. "
        "The best of each row is bold."
    )
    return Table("gaps", "Mean gap by instance", note, data.reset_index(), columns, bold)


def ranges(findings: Findings) -> Table:
    """Like `gaps`, but without rows unless some bound is loose."""
    columns = [
        Column("instance", "instance"),
        Column("best_profit", "best profit", say.fixed),
        Column("bound", "bound", say.fixed),
    ]
    data = _frame([], columns)
    if findings.loose:
        rows = _by_instance_and_solver(findings.compared).set_index("instance")
        cases = (findings.cases[name] for name in rows.index.unique())
        data = _frame([(case.instance["name"], *_ends(case.evidence)) for case in cases], columns)
        for label in findings.summary.index:
            own = rows.loc[rows["solver"] == label, ["gap_low", "gap_high", "failure"]]
            own = own.add_prefix(f"{label} ")
            data = data.join(own, on="instance")
            columns.append(Column(own.columns[0], label, _range, tuple(own.columns[1:])))
    note = f"Means over seeds. {_RANGE_NOTE}"
    return Table("ranges", "Gap range by instance", note, data, columns)


def _ends(evidence: Evidence) -> list[float]:
    ends = evidence.best_plan(), evidence.bound_reference()
    return [end.profit if end else np.nan for end in ends]


def _by_instance_and_solver(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.groupby(["instance", "solver"], sort=False)
    averaged = ["profit", "gap", "valid", "vehicles", "distance", "distance_gap", "seconds"]
    data = groups[["requests", "reference", "reference_kind"]].first().join(groups[averaged].mean())
    data["failure"] = groups["status"].agg(_failure)
    data = data.join(mean_ranges(runs, "instance", "solver"))
    data, samples = data.reset_index(), collect_samples(runs)
    least = {name: least_gap(own) for name, own in runs.groupby("instance")}
    spreads = [
        gap_spread([own] if (own := samples[solver].get(instance)) else [], least[instance])
        for instance, solver in zip(data["instance"], data["solver"], strict=True)
    ]
    return data.join(pd.DataFrame(spreads))


def _failure(statuses: pd.Series) -> str:
    """What stands in place of a figure if no run has a valid plan."""
    seen = set(statuses)
    if seen & {"optimal", "feasible"}:
        return ""
    return next((status for status in ("infeasible", "invalid") if status in seen), "no plan")


def _profit(profit: float, failure: str) -> str:
    return failure or say.fixed(profit)


def _range(low: float, high: float, failure: Any) -> str:
    return failure if failure and not pd.isna(failure) else say.gap_range(low, high)


def _gap(with_deviation: bool, gap: float, deviation: float, failure: Any) -> str:
    if failure and not pd.isna(failure):
        return failure
    if with_deviation and deviation > 0:
        return f"{say.points(gap)} ± {say.percent(deviation)}"
    return say.percent(gap)
