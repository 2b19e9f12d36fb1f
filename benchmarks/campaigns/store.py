"""The result folder: a campaign's list of runs, its instances, and a file per finished run."""

import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, read, write
from ...instances.datasets.best_known import best_known
from ...instances.datasets.catalog import is_from_paper
from ...instances.errors import in_file
from ...instances.formats.json_documents import check_format, format_json, members, parse_json
from ...instances.problem import without_notes
from ...instances.support.files import PathLike, duplicate, read_text, remove, write_text
from ...models.runtime.tolerance import gap_tolerance
from .campaign import Campaign, Job, Problem

FORMAT = 1

Document = dict[str, Any]

_MANIFEST_KEYS = ("format", "name", "reference", "target", "instances", "solvers", "runs")


class Store:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self._manifest_file = self.folder / "campaign.json"

    def begin(self, campaign: Campaign) -> None:
        """Make this the folder's campaign. Runs of earlier ones stay, for any that needs them."""
        # Refuses a campaign.json that is somebody else's, or from a later release.
        self.listed_keys()
        for code in (entrant.code for entrant in campaign.entrants):
            write_text(self._code_file(code.digest), json.dumps(code.record, indent=1) + "\n")
        for problem in campaign.problems:
            write(without_notes(problem.instance), self.instance_file(problem.fingerprint))
        write_text(self._manifest_file, format_json(_manifest(campaign)) + "\n")

    def manifest(self) -> Document:
        if not self._manifest_file.exists():
            raise InputError(
                "is not a result folder: it has no campaign.json", file=str(self.folder)
            )
        with in_file(self._manifest_file):
            document = parse_json(read_text(self._manifest_file))
            check_format(document, FORMAT)
            return members(document, _MANIFEST_KEYS, [])

    def listed_keys(self) -> set[str]:
        """Of the runs of the folder's campaign, whether or not they have been made."""
        runs = self.manifest()["runs"] if self._manifest_file.exists() else []
        return {key for *_, key in runs}

    def stored_keys(self) -> set[str]:
        return {file.stem for file in (self.folder / "runs").glob("[!.]*.json")}

    def code(self, digest: str | None) -> Document | None:
        """The files and versions behind a run's `code`, if the folder has them."""
        with suppress(OSError, ValueError, TypeError, KeyError):
            record = json.loads(self._code_file(str(digest)).read_bytes())
            return {part: dict(record[part]) for part in ("digests", "versions")}
        return None

    def instance(self, fingerprint: str) -> Instance:
        # The user was warned of anything odd in it when the original was read.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return read(self.instance_file(fingerprint))

    def save(self, job: Job, outcome: Document) -> None:
        run = {
            "format": FORMAT,
            "instance": job.problem.name,
            "fingerprint": job.problem.fingerprint,
            "solver": job.entrant.label,
            "setup": job.entrant.setup,
            "seed": job.seed,
            **outcome,
        }
        write_text(self._run_file(job.key), json.dumps(run, allow_nan=False) + "\n")

    def load(self, key: str) -> Document | None:
        """A stored run; None if it has not been made, or if a power cut left it unreadable."""
        file = self._run_file(key)
        try:
            run = json.loads(file.read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValueError):
            run = None
        with in_file(file):
            check_format(run, FORMAT)
        if not isinstance(run, dict) or "status" not in run:
            warnings.warn(f"{file} is damaged and counts as not yet run", stacklevel=2)
            return None
        return run

    def peek(self, keys: Iterable[str]) -> Iterator[tuple[str, Document]]:
        """Those runs that are whole. The rest are of no concern, as no campaign needs them now."""
        for key in keys:
            with suppress(OSError, ValueError):
                run = json.loads(self._run_file(key).read_bytes())
                if isinstance(run, dict) and run.get("format") == FORMAT and "finished" in run:
                    yield key, run

    def keep_copy(self, keys: Iterable[str]) -> Path:
        """Copy the campaign as it stands, and these runs, to a result folder inside this one."""
        earlier = self.folder / "earlier"
        copy = next(earlier / str(n) for n in count(1) if not (earlier / str(n)).exists())
        files = [self._run_file(key) for key in self.listed_keys().union(keys)]
        if self._manifest_file.exists():
            instances = self.manifest()["instances"]
            files += [self.instance_file(each["fingerprint"]) for each in instances]
        for file in filter(Path.exists, [*files, self._manifest_file]):
            duplicate(file, copy / file.relative_to(self.folder))
        return copy

    def discard(self, key: str) -> None:
        remove(self._run_file(key))

    def _code_file(self, digest: str) -> Path:
        return self.folder / "code" / f"{digest}.json"

    def _run_file(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def instance_file(self, fingerprint: str) -> Path:
        return self.folder / "instances" / f"{fingerprint[:24]}.json"


def _manifest(campaign: Campaign) -> Document:
    return {
        "format": FORMAT,
        "name": campaign.name,
        "reference": campaign.settings.reference,
        "target": campaign.settings.target,
        "instances": [_describe(problem, campaign.variant) for problem in campaign.problems],
        "solvers": [
            {
                "label": each.label,
                "ranked": each.ranked,
                "seeded": each.is_seeded,
                "options": list(each.solver.options),
                **each.setup,
            }
            for each in campaign.entrants
        ],
        "runs": [[job.problem.name, job.entrant.label, job.seed, job.key] for job in campaign.jobs],
    }


def _describe(problem: Problem, variant: str | None) -> Document:
    """What the measures need to know of an instance, so that they need not read it.

    A variant has no published value, and is not ranked by vehicles and distance.
    """
    instance = problem.instance
    known = None if variant else best_known(instance)
    is_classical = not any(instance.revenues) and all(each.required for each in instance.requests)
    is_classical = is_classical and not variant
    return {
        "name": problem.name,
        "fingerprint": problem.fingerprint,
        **({"variant": variant} if variant else {}),
        "requests": len(instance.requests),
        "from_paper": is_from_paper(instance),
        "tolerance": gap_tolerance(instance),
        "classical": is_classical and bool(instance.requests),
        "fleet_first": is_classical and _puts_fleet_first(instance),
        "distance_cost": instance.economics.distance_cost,
        "best_known": None if known is None else asdict(known),
        **({"earlier_runs": list(problem.earlier_runs)} if problem.earlier_runs else {}),
    }


def _puts_fleet_first(instance: Instance) -> bool:
    """Whether one more vehicle costs more than a vehicle could drive in its whole shift."""
    per_time = instance.economics.distance_cost * (instance.travel.speed or 1.0)
    return all(
        vehicle.fixed_cost > per_time * (vehicle.latest - vehicle.earliest)
        for vehicle in instance.vehicles
    )
