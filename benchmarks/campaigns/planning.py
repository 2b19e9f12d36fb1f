"""A campaign from arguments, from a TOML file, or from both."""

import json
import os
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import chdir, nullcontext
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from ...instances import InputError, Instance
from ...instances.errors import in_file
from ...instances.formats.json_documents import check_format, members
from ...instances.support import validation as valid
from ...instances.support.files import read_text
from ..solvers.registry import SETTINGS, Solver, find_solver
from ..solvers.user_code import DEFAULT_TIME_LIMIT, UserFunction
from .campaign import Campaign, Entrant, Settings, combinations
from .problems import load_instances, name_problems

T = TypeVar("T")

FORMAT = 1
DEFAULT_SOLVERS = ("exact", "hga", "ga")
_SOLVERS_OF_VARIANTS = ("milp", "ga")

_SETTINGS = [field.name for field in fields(Settings)]


def plan_campaign(instances: Any, **arguments: Any) -> Campaign:
    """Read and check all that a campaign needs. An argument that is not None wins over the file."""
    given = {key: value for key, value in arguments.items() if value is not None}
    sources = valid.checked("instances", instances, _one_or_many)
    files = [Path(source) for source in sources if _is_campaign_file(source)]
    if files and len(sources) > 1:
        raise InputError(
            "a campaign file stands alone: list the instances in it", file=str(files[0])
        )
    if "solvers" in given:
        given["solvers"] = _load_each(given["solvers"], _load_entries)
    is_sweep_from_file = bool(files) and "sweep" not in given
    if files:
        given = _read_campaign(files[0]) | given
    else:
        given["instances"] = _load_each(sources, load_instances)
    problems = name_problems(given.pop("instances"))
    defaults = _SOLVERS_OF_VARIANTS if "variant" in given else DEFAULT_SOLVERS
    entries = given.pop("solvers") if "solvers" in given else _load_each(defaults, _load_entries)
    sweep = valid.checked("sweep", given.pop("sweep", {}), valid.instance_of(dict))
    settings = valid.parameters(Settings, given)
    name = files[0].stem if files else "compare"
    # A sweep may name the files of a user's operators.
    with chdir(files[0].parent) if is_sweep_from_file else nullcontext():
        return Campaign(name, problems, enter(entries, sweep, settings), settings)


def _read_campaign(file: Path) -> dict[str, Any]:
    with in_file(file):
        try:
            document = tomllib.loads(read_text(file))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"broken TOML: {error}") from None
        check_format(document, FORMAT)
        given = members(document, ["instances"], ["format", "solvers", "sweep", *_SETTINGS])
        given.pop("format", None)
        with chdir(file.parent):
            settings = Settings(**{key: given[key] for key in _SETTINGS if key in given})
    if settings.variant is not None:
        given["variant"] = settings.variant
    if settings.out is not None:
        given["out"] = file.parent / settings.out
    given["references_from"] = [file.parent / folder for folder in settings.references_from]
    with chdir(file.parent):
        for key, load in (("instances", load_instances), ("solvers", _load_entries)):
            try:
                if key in given:
                    given[key] = _load_each(given[key], load)
            except InputError as error:
                raise InputError(str(error), key, str(file)) from None
    return given


def _load_each(sources: Any, load: Callable[[Any], list[T]]) -> list[T]:
    return [item for source in _one_or_many(sources) for item in load(source)]


def _one_or_many(value: Any) -> tuple[Any, ...]:
    is_one = isinstance(value, str | os.PathLike | Instance | Mapping) or callable(value)
    return (value,) if is_one else valid.items(value)


def _is_campaign_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"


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


def _load_entries(source: Any) -> list[Entry]:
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
            problem = f"no solver here has a parameter {key!r} left to vary"
            raise InputError(problem + _nearest_parameter(key, entries), "sweep")
    if settings.evaluations and not any(each.solver.accepts("evaluations") for each in entries):
        raise InputError("no solver here counts them", "evaluations")
    entrants = [
        _entrant(each, settings)
        for entry in entries
        for each in entry.varied({key: sweep[key] for key in sweep if _is_open(entry, key)})
    ]
    if not any(entrant.ranked for entrant in entrants):
        raise InputError("expected at least one solver to rank, found none", "solvers")
    return _without_repeats(entrants)


def _nearest_parameter(key: str, entries: list[Entry]) -> str:
    known = {name for entry in entries for name in entry.solver.parameters_on_record()}
    nearest = get_close_matches(key, known | SETTINGS.keys(), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest and nearest != [key] else ""


def _is_open(entry: Entry, key: str) -> bool:
    return key not in entry.solver.options and entry.solver.accepts(key)


def _entrant(entry: Entry, settings: Settings) -> Entrant:
    solver = replace(entry.solver, variant=settings.variant)
    if settings.evaluations and _is_open(entry, "evaluations"):
        solver = solver.with_options({"evaluations": settings.evaluations})
    iterations, threads = (
        solver.options.get(key, getattr(settings, key)) if solver.accepts(key) else None
        for key in ("iterations", "threads")
    )
    time_limit = solver.options.get("time_limit", settings.time_limit)
    if time_limit is None and iterations is None and not _stops_at_evaluations(solver):
        time_limit = DEFAULT_TIME_LIMIT
    if solver.is_policy:
        # The campaign's limits are for a whole solve, and a policy's work is for each decision.
        time_limit, iterations = solver.options.get("time_limit"), solver.options.get("iterations")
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
