"""From the ways to name solvers, and a sweep, to a campaign's entrants."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...instances import InputError
from ...instances.support import validation as valid
from ..solvers.registry import Solver, find_solver
from ..solvers.user_solver import DEFAULT_TIME_LIMIT, UserFunction
from .campaign import Entrant
from .recipes import combinations
from .settings import Settings


@dataclass(frozen=True)
class Entry:
    """A solver as the user listed it, before the campaign's settings apply."""

    solver: Solver
    label: str | None = None
    seeds: int | None = None
    ranked: bool = True

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            label=valid.optional(valid.identifier),
            seeds=valid.optional(valid.count),
            ranked=valid.flag,
        )

    def varied(self, choices: Mapping[str, Any]) -> Iterator["Entry"]:
        """An entry for each combination of options; a label of the user's gains those that vary."""
        variants = list(combinations(choices))
        varying = [key for key in choices if any(v[key] != variants[0][key] for v in variants)]
        for options in variants:
            solver = self.solver.with_options(options)
            chosen = (f"{key}={solver.options[key]}" for key in varying)
            yield replace(self, solver=solver, label=self.label and " ".join([self.label, *chosen]))


def load_entries(source: Any) -> list[Entry]:
    """A name, a function, or a table with a `name` and options, in which lists are swept."""
    if not isinstance(source, Mapping):
        return [Entry(find_solver(source))]
    options = dict(source)
    if "name" not in options:
        raise InputError("is missing", "name")
    solver = find_solver(options.pop("name"))
    own = {key: options.pop(key) for key in ("label", "seeds", "ranked") if key in options}
    return list(Entry(solver, **own).varied(options))


def enter(entries: list[Entry], sweep: Mapping[str, Any], settings: Settings) -> list[Entrant]:
    for key in sweep:
        if not any(_is_open(entry, key) for entry in entries):
            raise InputError(f"no solver here has a parameter {key!r} left to vary", "sweep")
    if settings.evaluations and not any(each.solver.accepts("evaluations") for each in entries):
        raise InputError("no solver here counts them", "evaluations")
    entrants = [
        _entrant(variant, settings)
        for entry in entries
        for variant in entry.varied({key: sweep[key] for key in sweep if _is_open(entry, key)})
    ]
    if not any(entrant.ranked for entrant in entrants):
        raise InputError("expected at least one solver to rank, found none", "solvers")
    return _without_repeats(entrants)


def _is_open(entry: Entry, key: str) -> bool:
    return key not in entry.solver.options and entry.solver.accepts(key)


def _entrant(entry: Entry, settings: Settings) -> Entrant:
    solver = entry.solver
    if settings.evaluations and _is_open(entry, "evaluations"):
        solver = solver.with_options({"evaluations": settings.evaluations})
    iterations, threads = (
        solver.options.get(key, getattr(settings, key)) if solver.accepts(key) else None
        for key in ("iterations", "threads")
    )
    time_limit = solver.options.get("time_limit", settings.time_limit)
    if time_limit is None and iterations is None and not _stops_at_evaluations(solver):
        time_limit = DEFAULT_TIME_LIMIT
    return Entrant(
        label=entry.label or entry.solver.label,
        solver=solver,
        time_limit=None if time_limit is None else float(time_limit),
        iterations=None if iterations is None else int(iterations),
        threads=int(threads or 1),
        seeds=(entry.seeds or settings.seeds) if "seed" in solver.engine.takes else 1,
        ranked=entry.ranked,
    )


def _stops_at_evaluations(solver: Solver) -> bool:
    """A user's solver may mean anything by that word, so it keeps a time limit."""
    return bool(solver.options.get("evaluations")) and not isinstance(solver.engine, UserFunction)


def _without_repeats(entrants: Iterable[Entrant]) -> list[Entrant]:
    by_label: dict[str, Entrant] = {}
    for entrant in entrants:
        setup = entrant.setup
        try:
            json.dumps(setup, allow_nan=False)
        except (TypeError, ValueError):
            problem = f"the parameters of {entrant.label} must be finite numbers, flags or text"
            raise InputError(problem, "solvers") from None
        if by_label.setdefault(entrant.label, entrant).setup != setup:
            problem = f"two different solvers are called {entrant.label!r}; give each a label"
            raise InputError(problem, "solvers")
    return list(by_label.values())
