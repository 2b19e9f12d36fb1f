"""A campaign: instances x solvers x seeds, and its settings."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, Self

from ...instances import InputError, Instance
from ...instances.support import validation as valid
from ...models import Variant
from ..solvers.provenance import Code
from ..solvers.registry import Solver, variant_on_record
from ..solvers.user_code import find_variant

_GRACE_PER_SECOND, _LEAST_GRACE, _MOST_GRACE = 10, 10.0, 300.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`compare` describes each."""

    seeds: int = 3
    time_limit: float | None = None
    iterations: int | None = None
    evaluations: int | None = None
    threads: int = 1
    reference: str = "best_known"
    references_from: tuple[Path, ...] = ()
    target: float = 0.01
    grace: float | None = None
    jobs: int = 1
    scheduler: str | None = None
    out: Path | None = None
    variant: Variant | None = None

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            seeds=valid.count,
            time_limit=valid.optional(valid.non_negative),
            iterations=valid.optional(valid.whole),
            evaluations=valid.optional(valid.count),
            threads=valid.count,
            reference=valid.one_of("best_known", "bound", "best_found"),
            references_from=_paths,
            target=valid.fraction,
            grace=valid.optional(valid.non_negative),
            jobs=valid.count,
            scheduler=valid.optional(valid.identifier),
            out=valid.optional(path),
        )
        object.__setattr__(self, "variant", find_variant(self.variant))
        if self.scheduler is not None and self.jobs > 1:
            raise InputError("does not go with a scheduler, whose workers set the pace", "jobs")

    def deadline(self, time_limit: float | None) -> float | None:
        """Seconds after which a run counts as hung; generous, as some peers overrun severalfold."""
        if time_limit is None:
            return self.grace
        usual = min(max(_GRACE_PER_SECOND * time_limit, _LEAST_GRACE), _MOST_GRACE)
        return time_limit + (usual if self.grace is None else self.grace)


@dataclass(frozen=True)
class Problem:
    """An instance under a name that no other in the campaign has.

    `earlier_runs` are from other result folders, and only supply references.
    """

    name: str
    instance: Instance
    fingerprint: str
    earlier_runs: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """A solver with all that it is run with. One that is not `ranked` only supplies references."""

    label: str
    solver: Solver
    time_limit: float | None
    iterations: int | None
    threads: int
    seeds: int
    ranked: bool

    @property
    def is_seeded(self) -> bool:
        return "seed" in self.solver.engine.takes

    @cached_property
    def code(self) -> Code:
        return self.solver.code()

    @cached_property
    def setup(self) -> dict[str, Any]:
        """All that can change a run's outcome, apart from the instance and the seed."""
        variant = self.solver.variant
        return {
            **({"variant": variant_on_record(variant)} if variant else {}),
            # Where a user's function is imported from makes no difference to it.
            "name": self.solver.name.rpartition(":")[2],
            "version": self.solver.engine.version(),
            "code": self.code.digest,
            "parameters": self.solver.parameters_on_record(),
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "threads": self.threads,
        }


@dataclass(frozen=True)
class Job:
    """One run that is to be made."""

    problem: Problem
    entrant: Entrant
    seed: int

    @cached_property
    def key(self) -> str:
        """The name of its stored run: the same only if the same would be run."""
        identity = json.dumps(
            [self.problem.fingerprint, self.entrant.setup, self.seed], sort_keys=True
        )
        return hashlib.sha256(identity.encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Campaign:
    """Every entrant runs on every problem, unless `chosen` lists the jobs."""

    name: str
    problems: list[Problem]
    entrants: list[Entrant]
    settings: Settings
    chosen: list[Job] | None = None

    @classmethod
    def of_jobs(cls, name: str, settings: Settings, jobs: list[Job]) -> Self:
        problems = {job.problem.name: job.problem for job in jobs}
        entrants = {job.entrant.label: job.entrant for job in jobs}
        return cls(name, [*problems.values()], [*entrants.values()], settings, jobs)

    @property
    def variant(self) -> str | None:
        """As the result folder knows it."""
        return self.entrants[0].setup.get("variant")

    @cached_property
    def jobs(self) -> list[Job]:
        """Instance by instance, so that a campaign cut short still compares like with like."""
        return self.chosen or [
            Job(problem, entrant, seed)
            for problem in self.problems
            for entrant in self.entrants
            for seed in range(entrant.seeds)
        ]


def path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise valid.unexpected("a path", value)
    return Path(value)


def _paths(value: object) -> tuple[Path, ...]:
    return valid.list_of(path)(value) if isinstance(value, list | tuple) else (path(value),)


def combinations(choices: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Every way to take one value for each key; a value that is no list is its key's only one."""
    lists = {
        key: value if isinstance(value, list | tuple | range) else [value]
        for key, value in choices.items()
    }
    for key, values in lists.items():
        if not values:
            raise InputError("expected at least one value, found none", key)
    for values in product(*lists.values()):
        yield dict(zip(lists, values, strict=True))
