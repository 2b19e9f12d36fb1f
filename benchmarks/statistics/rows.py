"""The rows of runs.csv for one instance, and which runs count as failed."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...models.solution.service import MEASURES
from ..campaigns.store import Document
from .reference import Evidence, Reference, weigh
from .traces import course, effort, primal_integral, split_trace

EVALUATION_COLUMNS = ("evaluations", "evaluations_to_best", "evaluations_to_target")
GAP_RANGE = ("gap_low", "gap_high")
COLUMNS = (
    *("instance", "solver", "seed", "status", "profit", "bound", "reference", "reference_kind"),
    *("gap", "seconds", "valid", "best_known_gap", "bound_gap", "requests", "served", "vehicles"),
    *("distance", "extra_vehicles", "distance_gap", "time_to_best", "time_to_target"),
    *("primal_integral", "violations", "time_limit", "threads", "iterations", "method", "message"),
    *("run", *EVALUATION_COLUMNS, *MEASURES, "time_unit", "cpu_seconds", *GAP_RANGE),
)

_COPIED = (
    *("solver", "seed", "status", "profit", "bound", "seconds", "iterations", "method", "message"),
    "run",
)

_STOPPED_SHORT = re.compile("limit|stopped|interrupted")
_SHARE_OF_LIMIT = 0.9


def instance_rows(
    instance: Document,
    runs: Sequence[Document],
    evidence: Evidence,
    reference: Reference | None,
    target: float,
    solvers: Mapping[str, Document],
) -> list[dict[str, Any]]:
    # One horizon for all, or a short time limit would win the primal integral by itself.
    ranked = [run for run in runs if solvers[run["solver"]]["ranked"]] or runs
    horizon = max((run["time_limit"] or run["seconds"] for run in ranked), default=0.0)
    rows = []
    for run in runs:
        row = _plain_columns(instance, run, evidence)
        if reference is not None:
            row["reference"], row["reference_kind"] = reference.profit, reference.kind
            row["primal_integral"] = primal_integral(run["profits"], reference, horizon)
            if run["profit"] is not None:
                row |= _against(reference, instance, run, target)
        rows.append(row)
    if evidence.bound > -math.inf:
        _charge_failures(rows, horizon)
    return rows


def _plain_columns(instance: Document, run: Document, evidence: Evidence) -> dict[str, Any]:
    profit = run["profit"]
    is_sound_proof = run["status"] == "infeasible" and evidence.bound == -math.inf
    row = {key: run[key] for key in (*_COPIED, "time_limit", "threads", "time_unit")} | {
        "instance": instance["name"],
        "requests": instance["requests"],
        "valid": profit is not None or is_sound_proof,
        "violations": sum(run["violations"].values()),
        "reference_kind": "",
        "evaluations": effort(run, "evaluations"),
        "cpu_seconds": run.get("cpu_seconds"),
    }
    if profit is not None:
        row |= {key: run[key] for key in ("served", "vehicles", "distance")}
        row |= run["service"] or {}
        row |= _efforts_to("best", run, profit - evidence.tolerance)
        others = {"best_known_gap": evidence.known, "bound_gap": evidence.bound_reference()}
        row |= {key: float(other.gap(profit)) for key, other in others.items() if other}
        row |= dict(zip(GAP_RANGE, evidence.gap_range(profit), strict=True))
    return row


def _against(reference: Reference, instance: Document, run: Document, target: float) -> Document:
    row = {"gap": float(reference.gap(run["profit"]))}
    stake = abs(reference.profit)
    if instance["classical"] and reference.distance:
        shortest = Reference(reference.kind, -reference.distance, reference.tolerance)
        row["distance_gap"] = float(shortest.gap(-run["distance"]))
        if instance["fleet_first"] and reference.vehicles is not None:
            row["extra_vehicles"] = run["vehicles"] - reference.vehicles
            # The fixed costs would make any plan with the right fleet look close.
            stake = instance["distance_cost"] * reference.distance
    good_enough = reference.profit - target * stake - reference.tolerance
    return row | _efforts_to("target", run, good_enough)


def _efforts_to(goal: str, run: Document, profit: float) -> Document:
    return {
        f"time_to_{goal}": course(run, "seconds").first_reaching(profit),
        f"evaluations_to_{goal}": course(run, "evaluations").first_reaching(profit),
    }


def failure_gap(gaps_of_plans: Iterable[float]) -> float:
    """A run without a valid plan has a gap of 1, or that of the worst plan if that is more."""
    return max([1.0, *gaps_of_plans])


def _charge_failures(rows: list[dict[str, Any]], horizon: float) -> None:
    worst = failure_gap(row["gap"] for row in rows if "gap" in row)
    for row in rows:
        for key in ("gap", *GAP_RANGE):
            row.setdefault(key, worst)
        row.setdefault("primal_integral", horizon)


def without_fallbacks(instance: Document, runs: Sequence[Document]) -> list[Document]:
    """The runs, with no plan in those that were cut off while they had only the empty one.

    Where all riders are optional the empty plan is valid, and solvers fall back on it. They keep
    it if nothing better exists, by a proof or by the best of the other plans.
    """
    answers = [_planless(run) if _fell_back(run) else run for run in runs]
    evidence = weigh(instance, answers)
    plans = evidence.best_run, evidence.earlier_run, instance["best_known"]
    best = max((each["profit"] for each in plans if each), default=evidence.bound)
    is_empty_best = min(abs(best), evidence.bound) <= evidence.tolerance
    return list(runs) if is_empty_best else answers


def _fell_back(run: Document) -> bool:
    if run["status"] != "feasible" or run["served"] or run["iterations"]:
        return False
    limit = run["time_limit"]
    ran_out = limit is not None and run["seconds"] >= _SHARE_OF_LIMIT * limit
    return ran_out or bool(_STOPPED_SHORT.search(run["message"]))


def _planless(run: Document) -> Document:
    return run | {
        "status": "unknown",
        "message": f"no plan: {run['message'] or 'time limit reached'}",
        "profits": split_trace([], None)[0],
        "history": run["history"] | {"profit": run["history"]["profit"] * math.nan},
        **dict.fromkeys(("profit", "served", "vehicles", "distance")),
    }
