"""Which of a campaign's runs must be made although the folder has had them before, and why."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..campaigns import Campaign, Job, Store
from ..campaigns.store import Document
from ..solvers.sources import Loaded, edited_files

_WORTH_A_RETRY = ("crashed", "hung")
_LIMITS = ("time_limit", "iterations", "threads")
_NO_RECORD = "the folder has no record of the code behind the stored ones"


@dataclass
class Backlog:
    """The runs to make.

    Attributes
    ----------
    reasons
        By key, for each run that takes the place of a stored one.
    superseded
        The keys of stored runs that the report will no longer show.
    """

    jobs: list[Job] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    superseded: set[str] = field(default_factory=set)


def find_backlog(jobs: dict[str, Job], store: Store, retry_failed: bool, fresh: bool) -> Backlog:
    backlog = Backlog()
    for key, job in jobs.items():
        if (run := store.load(key)) is None:
            backlog.jobs.append(job)
        elif reason := "fresh runs were asked for" if fresh else _unforeseen_edits(run):
            backlog.jobs.append(job)
            backlog.reasons[key] = reason
            backlog.superseded.add(key)
        elif retry_failed and run["status"] in _WORTH_A_RETRY:
            backlog.jobs.append(job)
            backlog.reasons[key] = f"the stored run {run['status']}"
    if missing := [job for job in backlog.jobs if job.key not in backlog.reasons]:
        _explain(missing, store.stored_keys() - jobs.keys(), store, backlog)
    return backlog


def unforeseen(loaded: Loaded, job: Job, campaign: Campaign) -> Loaded:
    """Those of a worker's modules that a run's key does not cover."""
    code, codes = job.entrant.code, [entrant.code for entrant in campaign.entrants]

    def may_use(name: str) -> bool:
        """A worker serves all solvers, so it also holds the modules of the others."""
        if name in code.modules or code.computes_imports:
            return True
        return not any(name in other.modules or other.computes_imports for other in codes)

    return {
        name: [file, digest]
        for name, (file, digest) in loaded.items()
        if code.modules.get(name) != digest and may_use(name)
    }


def _unforeseen_edits(run: Document) -> str:
    edited = edited_files(run.get("also_loaded", {}))
    return f"{', '.join(edited)} changed" if edited else ""


def _explain(jobs: list[Job], other_keys: set[str], store: Store, backlog: Backlog) -> None:
    """Look for each job's forerunner: the latest run with its label or with its parameters."""
    listed = store.listed_keys()
    forerunners: dict[tuple[object, ...], tuple[tuple[bool, str], str, Document]] = {}
    for key, run in store.peek(other_keys):
        entry = (key in listed, run["finished"]), key, run["setup"] | {"on": run["fingerprint"]}
        for role in _roles(run["instance"], run["fingerprint"], run["solver"], run["setup"]):
            place = (*role, run["seed"])
            forerunners[place] = max(forerunners.get(place, entry), entry)
    for job in jobs:
        problem, entrant = job.problem, job.entrant
        roles = _roles(problem.name, problem.fingerprint, entrant.label, entrant.setup)
        if found := [*filter(None, (forerunners.get((*role, job.seed)) for role in roles))]:
            _, key, setup = max(found)
            backlog.reasons[job.key] = "; ".join(_differences(setup, job, store))
            backlog.superseded.add(key)


def _roles(name: str, fingerprint: str, label: str, setup: Document) -> list[tuple[str, ...]]:
    solver = json.dumps([setup[key] for key in ("name", "parameters", *_LIMITS)], sort_keys=True)
    return [(name, label), (fingerprint, solver)]


def _differences(before: Document, job: Job, store: Store) -> Iterable[str]:
    now = job.entrant.setup
    if before["on"] != job.problem.fingerprint:
        yield "the instance changed"
    if (was := before.get("variant", "none")) != (variant := now.get("variant", "none")):
        yield f"the variant went from {was} to {variant}"
    elif before.get("code") != now["code"]:
        record = store.code(before.get("code"))
        yield from job.entrant.code.changes_since(record) if record else [_NO_RECORD]
    elif (before["name"], before["version"]) != (now["name"], now["version"]):
        yield f"the solver was {before['name']} ({before['version']})"
    old, new = (
        setup["parameters"] | {key: setup[key] for key in _LIMITS} for setup in (before, now)
    )
    for key in new:
        if key in old and old[key] != new[key]:
            yield f"{key} went from {json.dumps(old[key])} to {json.dumps(new[key])}"
    if before.get("code") == now["code"] and old.keys() != new.keys():
        yield f"the parameters differ in {', '.join(sorted(old.keys() ^ new.keys()))}"
