"""Everything that a report says, derived from one long table of runs."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache

import pandas as pd

from ...instances import InputError
from ...models.solution.service import MEASURES
from ..campaigns import Store
from ..campaigns.store import Document
from .empty_plans import without_fallbacks
from .paired_tests import paired_tests
from .reference import Evidence, Reference, weigh
from .rows import COLUMNS, EVALUATION_COLUMNS, instance_rows
from .samples import Samples, collect_samples
from .service import with_service
from .summary import summarise
from .traces import with_arrays

_WHOLE = ("served", "vehicles", "extra_vehicles", "iterations", *EVALUATION_COLUMNS)
_REAL = (
    *("profit", "bound", "reference", "gap", "best_known_gap", "bound_gap", "distance"),
    *("distance_gap", "time_to_best", "time_to_target", "primal_integral", "time_limit"),
    *MEASURES,
)


@dataclass(frozen=True)
class Case:
    """An instance with its runs, which lack their plans but have their traces as `Steps`."""

    instance: Document
    runs: list[Document]
    evidence: Evidence
    reference: Reference | None


@dataclass(frozen=True)
class Findings:
    """`runs` is the table of runs.csv, and `missing` counts the runs not yet made."""

    name: str
    target: float
    solvers: dict[str, Document]
    cases: dict[str, Case]
    runs: pd.DataFrame
    missing: int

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
                _as_listed(with_service(run, read_instance), key, solvers[label], seed)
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
    missing = len(manifest["runs"]) - len(rows)
    return Findings(manifest["name"], manifest["target"], solvers, cases, table, missing)


def _as_listed(run: Document, key: str, solver: Document, seed: int) -> Document:
    """A run under this campaign's label."""
    limits = {name: solver[name] for name in ("time_limit", "threads")}
    return with_arrays(run) | limits | {"run": key, "solver": solver["label"], "seed": seed}
