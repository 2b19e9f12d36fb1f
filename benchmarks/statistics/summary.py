"""A row per solver. Every instance weighs the same, however many seeds it has."""

import numpy as np
import pandas as pd

from ...models.solution.service import MEASURES
from .rows import GAP_RANGE
from .significance import GAP_DIGITS, Samples, gap_spread, least_gap

# A run counts as over its time limit past this factor and this many seconds.
_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.1, 1.0


def summarise(runs: pd.DataFrame, samples: Samples, classical: list[str]) -> pd.DataFrame:
    """Best first: by mean gap, then by the share of proofs, then by the time to the best plan."""
    has_gap = runs["gap"].notna()
    allowed = np.maximum(
        runs["time_limit"] * _OVERRUN_FACTOR, runs["time_limit"] + _OVERRUN_SECONDS
    )
    runs = runs.assign(
        proved=runs["status"].isin(["optimal", "infeasible"]) & runs["valid"],
        at_reference=(runs["gap"] <= 0).astype(float).where(has_gap),
        valid_gap=runs["gap"].where(runs["valid"]),
        served=(runs["served"].astype(float).fillna(0) / runs["requests"]).where(has_gap),
        on_target=runs["time_to_target"].notna().astype(float).where(has_gap),
        # A run that never got there took longer than any that did.
        time_to_best=runs["time_to_best"].fillna(np.inf).where(has_gap),
        time_to_target=runs["time_to_target"].fillna(np.inf).where(has_gap),
        overran=runs["seconds"] > allowed,
    )
    by_solver = runs.groupby("solver", sort=False)
    averaged = ["gap", "valid_gap", "valid", "proved", "at_reference", "served", "on_target"]
    means = _instance_means(runs, [*averaged, "primal_integral", "seconds"])
    summary = means.groupby("solver", sort=False).mean()
    summary = summary.join(mean_ranges(runs, "solver"))
    summary["worst_gap"] = by_solver["gap"].max()
    for column in ("time_to_best", "time_to_target"):
        summary[column] = by_solver[column].median()
    summary["runs"] = by_solver.size()
    summary["overran"] = by_solver["overran"].sum()
    summary["longest"] = by_solver["seconds"].max()
    least = least_gap(runs)
    spreads = [gap_spread(list(samples[label].values()), least) for label in summary.index]
    summary = summary.join(pd.DataFrame(spreads, summary.index))
    if classical:
        summary = summary.join(_fleet_and_distance(runs[runs["instance"].isin(classical)]))
    order = summary.assign(gap=summary["gap"].round(GAP_DIGITS)).sort_values(
        ["gap", "proved", "time_to_best"], ascending=[True, False, True], kind="stable"
    )
    return summary.loc[order.index]


def mean_ranges(runs: pd.DataFrame, *by: str) -> pd.DataFrame:
    """Over seeds and then over instances. An upper end that one of them lacks, the mean lacks."""
    ends = runs.dropna(subset="gap").fillna({"gap_high": np.inf})
    by_instance = ends.groupby([*dict.fromkeys([*by, "instance"])])[list(GAP_RANGE)].mean()
    return by_instance.groupby(list(by)).mean().replace(np.inf, np.nan)


def _instance_means(runs: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    values = runs[columns].astype(float)
    return values.groupby([runs["solver"], runs["instance"]], sort=False).mean()


def _fleet_and_distance(runs: pd.DataFrame) -> pd.DataFrame:
    """Totals are left empty for a solver with a failed run, which would lower them."""
    has_all_plans = runs["profit"].notna().groupby(runs["solver"]).all()
    totals = _instance_means(runs, ["vehicles", "extra_vehicles", "distance"])
    table = totals.groupby("solver").sum(min_count=1).where(has_all_plans, axis=0)
    same_fleet = runs[runs["extra_vehicles"].fillna(0) == 0]
    table["distance_gap"] = same_fleet.groupby("solver")["distance_gap"].mean()
    return table


def mean_service(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per solver and unit of time, over the instances where each solver serves somebody.

    Otherwise a solver would gain by failing where waits are long. One that never serves
    anybody has no row.
    """
    serving = runs.dropna(subset="mean_detour")
    met_by = serving.groupby("instance")["solver"].transform("nunique")
    shared = serving[met_by == serving["solver"].nunique()]
    by_instance = shared.groupby(["time_unit", "solver", "instance"])[list(MEASURES)].mean()
    by_solver = by_instance.groupby(["time_unit", "solver"])
    return by_solver.mean().assign(instances=by_solver.size()).reset_index()
