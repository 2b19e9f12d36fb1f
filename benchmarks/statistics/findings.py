"""Everything that a report says, derived from one long table of runs."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from ...instances import InputError, Instance
from ...models import check
from ...models.solution.reading import solution_from_document
from ...models.solution.service import MEASURES
from ..campaigns import Store
from ..campaigns.store import Document
from .labels import shorten
from .reference import Evidence, Reference, weigh
from .rows import (
    COLUMNS,
    EVALUATION_COLUMNS,
    GAP_RANGE,
    failure_gap,
    instance_rows,
    without_fallbacks,
)
from .significance import Samples, collect_samples, paired_tests
from .summary import summarise
from .traces import course, with_arrays

_WHOLE = ("served", "vehicles", "extra_vehicles", "iterations", *EVALUATION_COLUMNS)
_REAL = (
    *("profit", "bound", "reference", "gap", "best_known_gap", "bound_gap", "distance"),
    *("distance_gap", "time_to_best", "time_to_target", "primal_integral", "time_limit"),
    *(*MEASURES, "cpu_seconds", *GAP_RANGE),
)


@dataclass(frozen=True)
class Case:
    """An instance with its runs, which lack their plans but have their traces as `Steps`."""

    instance: Document
    runs: list[Document]
    evidence: Evidence
    reference: Reference | None

    def relabelled(self, labels: Mapping[str, str]) -> "Case":
        runs = [run | {"solver": labels[run["solver"]]} for run in self.runs]
        best = self.evidence.best_run
        best = best and best | {"solver": labels[best["solver"]]}
        return replace(self, runs=runs, evidence=replace(self.evidence, best_run=best))


@dataclass(frozen=True)
class Findings:
    """`runs` is the table of runs.csv, and `missing` counts the runs not yet made.

    `left_out` has, by a solver's name, the options that its shortened labels omit.
    """

    name: str
    target: float
    solvers: dict[str, Document]
    cases: dict[str, Case]
    runs: pd.DataFrame
    missing: int
    left_out: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def with_short_labels(self) -> "Findings":
        """The same for people to read. CSV files keep the full labels."""
        short = shorten(self.solvers)
        labels = {label: each.text for label, each in short.items()}
        if list(labels) == list(labels.values()):
            return self
        return replace(
            self,
            solvers={labels[label]: solver for label, solver in self.solvers.items()},
            cases={name: case.relabelled(labels) for name, case in self.cases.items()},
            runs=self.runs.assign(solver=self.runs["solver"].map(labels)),
            left_out={each.name: each.left_out for each in short.values() if each.left_out},
        )

    @property
    def variant(self) -> str | None:
        """The name and digest of the one that all runs solved."""
        return next(iter(self.solvers.values())).get("variant")

    @property
    def contradictions(self) -> list[str]:
        return [text for case in self.cases.values() for text in case.evidence.contradictions]

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The ranked solvers' runs. In an unfinished campaign, on instances that all have met."""
        ranked = [label for label, solver in self.solvers.items() if solver["ranked"]]
        runs = self.runs[self.runs["solver"].isin(ranked)]
        if runs.empty:
            runs = self.runs
        met_by = runs.groupby("instance")["solver"].transform("nunique")
        return runs[met_by == met_by.max()]

    @property
    def instance_count(self) -> int:
        """Of those that the ranking rests on."""
        return self.compared.dropna(subset="gap")["instance"].nunique()

    @cached_property
    def loose(self) -> list[str]:
        """Those of them whose best plan is further from the bound than the target."""

        def is_loose(evidence: Evidence) -> bool:
            best, bound = evidence.best_plan(), evidence.bound_reference()
            if best is None or bound is None or evidence.is_known_proven:
                return False
            return float(bound.gap(best.profit)) > self.target

        names = self.compared["instance"].unique()
        return [name for name in names if is_loose(self.cases[name].evidence)]

    @cached_property
    def samples(self) -> Samples:
        return collect_samples(self.compared)

    @cached_property
    def summary(self) -> pd.DataFrame:
        classical = [name for name, case in self.cases.items() if case.instance["classical"]]
        return summarise(self.compared, self.samples, classical)

    @cached_property
    def tests(self) -> pd.DataFrame:
        return paired_tests(self.samples, list(self.summary.index))


def measure(store: Store) -> Findings:
    manifest = store.manifest()
    solvers = {solver["label"]: solver for solver in manifest["solvers"]}
    runs_on = defaultdict(list)
    read_instance = lru_cache(1)(store.instance)
    for name, label, seed, key in manifest["runs"]:
        if (run := store.load(key)) is not None:
            runs_on[name].append(
                _as_listed(_with_service(run, read_instance), key, solvers[label], seed)
            )
    if not runs_on:
        raise InputError("holds no finished run yet", file=str(store.folder))
    cases, rows = {}, []
    for instance in manifest["instances"]:
        if runs := runs_on.get(instance["name"]):
            runs = without_fallbacks(instance, runs)
            evidence = weigh(instance, runs)
            reference = evidence.reference(manifest["reference"])
            cases[instance["name"]] = Case(instance, runs, evidence, reference)
            rows += instance_rows(instance, runs, evidence, reference, manifest["target"], solvers)
    kinds = {**dict.fromkeys(_WHOLE, "Int64"), **dict.fromkeys(_REAL, "float64")}
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(kinds)
    table = table.join(_parameter_columns(solvers), on="solver")
    missing = len(manifest["runs"]) - len(rows)
    return Findings(manifest["name"], manifest["target"], solvers, cases, table, missing)


def options_set(solver: Document) -> list[str]:
    """The names of those that the user gave. In the folder of a release, the label tells them."""
    return solver.get("options", re.findall(r"(\w+)=", solver["label"]))


def _parameter_columns(solvers: Mapping[str, Document]) -> pd.DataFrame:
    """Each solver's value of the parameters that any of them sets; hga has too many for all."""
    values = [{"iterations": each["iterations"]} | each["parameters"] for each in solvers.values()]
    names = [name for solver in solvers.values() for name in options_set(solver)]
    columns = {
        f"param_{name}": _typed([own.get(name) for own in values])
        for name in names
        if any(name in own for own in values)
    }
    return pd.DataFrame(columns, index=list(solvers))


def _typed(values: list[Any]) -> ExtensionArray:
    """Numbers stay numbers, and flags flags, where some solvers have no value. The rest is text."""
    kinds = {type(value) for value in values if value is not None}
    if kinds in ({bool}, {int}, {float}, {int, float}):
        return pd.array(values)
    return pd.array([None if value is None else str(value) for value in values], dtype="string")


def _as_listed(run: Document, key: str, solver: Document, seed: int) -> Document:
    """A run under this campaign's label."""
    limits = {name: solver[name] for name in ("time_limit", "threads")}
    return with_arrays(run) | limits | {"run": key, "solver": solver["label"], "seed": seed}


def _with_service(run: Document, read_instance: Callable[[str], Instance]) -> Document:
    """A run that was stored without its measures gets them from its plan, if that can be read."""
    if "service" in run:
        return run
    if run["profit"] is not None:
        with suppress(InputError):
            instance = read_instance(run["fingerprint"])
            service = check(instance, solution_from_document(run["plan"])).service
            return run | {"service": service and asdict(service), "time_unit": instance.units.time}
    return run | {"service": None, "time_unit": ""}


def at_equal_evaluations(findings: Findings) -> pd.DataFrame:
    """Solvers compared by the plans that they scored, which no machine or language can sway.

    A row for each solver that counts them, the best first. Every instance weighs the same.
    """
    runs = findings.compared.dropna(subset="gap")
    counting = runs["solver"][runs["evaluations"].notna()]
    runs = runs[runs["solver"].isin(counting)].astype(
        {"evaluations": float, "evaluations_to_target": float}
    )
    stopped = [
        _stopped_early(findings.cases[str(name)], own)
        for name, own in runs.groupby("instance", sort=False)
        if own["evaluations"].notna().any()
    ]
    if not stopped:
        return pd.DataFrame()
    by_instance = pd.concat(stopped).groupby(["solver", "instance"], sort=False).mean()
    table = by_instance.groupby("solver", sort=False).mean()
    table["per_second"] = table["evaluations"] / table["seconds"]
    # A run that never got there took more than any that did.
    to_target = runs["evaluations_to_target"].fillna(np.inf)
    table["evaluations_to_target"] = to_target.groupby(runs["solver"]).median()
    return table.sort_values("gap", kind="stable").reset_index()


def _stopped_early(case: Case, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their gaps after the fewest evaluations that any of them made."""
    fewest, runs = rows["evaluations"].min(), {run["run"]: run for run in case.runs}
    profits = np.array([course(runs[key], "evaluations").at(fewest) for key in rows["run"]])
    gaps = profits if case.reference is None else case.reference.gap(profits)
    gaps[np.isnan(gaps)] = failure_gap(gaps[~np.isnan(gaps)])
    kept = rows[["solver", "instance", "evaluations", "seconds"]]
    return kept.assign(gap=gaps, equal_evaluations=fewest)
