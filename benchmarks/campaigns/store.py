"""The result folder: a campaign's list of runs, its instances, and a file per finished run."""

import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, read, write
from ...instances.best_known import best_known
from ...instances.catalog import is_from_paper
from ...instances.errors import in_file
from ...instances.files import PathLike, read_text, write_text
from ...instances.json_documents import check_format, format_json, members, parse_json
from ...models.solving.tolerance import gap_tolerance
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
        if self._manifest_file.exists():
            # Refuses a file that is somebody else's, or from a later release.
            self.manifest()
        for problem in campaign.problems:
            write(problem.instance, self._instance_file(problem.fingerprint))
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

    def instance(self, fingerprint: str) -> Instance:
        return read(self._instance_file(fingerprint))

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

    def _run_file(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def _instance_file(self, fingerprint: str) -> Path:
        return self.folder / "instances" / f"{fingerprint[:24]}.json"


def _manifest(campaign: Campaign) -> Document:
    return {
        "format": FORMAT,
        "name": campaign.name,
        "reference": campaign.settings.reference,
        "target": campaign.settings.target,
        "instances": [_describe(problem) for problem in campaign.problems],
        "solvers": [
            {"label": each.label, "ranked": each.ranked, "seeded": each.is_seeded, **each.setup}
            for each in campaign.entrants
        ],
        "runs": [[job.problem.name, job.entrant.label, job.seed, job.key] for job in campaign.jobs],
    }


def _describe(problem: Problem) -> Document:
    """What the measures need to know of an instance, so that they need not read it."""
    instance = problem.instance
    known = best_known(instance)
    is_classical = not any(instance.revenues) and all(each.required for each in instance.requests)
    return {
        "name": problem.name,
        "fingerprint": problem.fingerprint,
        "requests": len(instance.requests),
        "from_paper": is_from_paper(instance),
        "tolerance": gap_tolerance(instance),
        "classical": is_classical and bool(instance.requests),
        "fleet_first": is_classical and _puts_fleet_first(instance),
        "distance_cost": instance.economics.distance_cost,
        "best_known": None if known is None else asdict(known),
    }


def _puts_fleet_first(instance: Instance) -> bool:
    """Whether one more vehicle costs more than a vehicle could drive in its whole shift."""
    per_time = instance.economics.distance_cost * (instance.travel.speed or 1.0)
    return all(
        vehicle.fixed_cost > per_time * (vehicle.latest - vehicle.earliest)
        for vehicle in instance.vehicles
    )
