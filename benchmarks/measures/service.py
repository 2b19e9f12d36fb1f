"""The service measures of a campaign's plans."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict

import pandas as pd

from ...instances import InputError, Instance
from ...models import check
from ...models.solution.reading import solution_from_document
from ...models.solution.service import MEASURES
from ..campaigns.store import Document


def with_service(run: Document, read_instance: Callable[[str], Instance]) -> Document:
    """A run that was stored without its measures gets them from its plan, if that can be read."""
    if "service" in run:
        return run
    if run["profit"] is not None:
        with suppress(InputError):
            instance = read_instance(run["fingerprint"])
            service = check(instance, solution_from_document(run["plan"])).service
            return run | {"service": service and asdict(service), "time_unit": instance.units.time}
    return run | {"service": None, "time_unit": ""}


def mean_service(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per solver and unit of time, over the instances where each solver serves somebody.

    Otherwise a solver would gain by failing where waits are long. One that never serves
    anybody has no row.
    """
    serving = runs.dropna(subset="mean_wait")
    met_by = serving.groupby("instance")["solver"].transform("nunique")
    shared = serving[met_by == serving["solver"].nunique()]
    by_instance = shared.groupby(["time_unit", "solver", "instance"])[list(MEASURES)].mean()
    by_solver = by_instance.groupby(["time_unit", "solver"])
    return by_solver.mean().assign(instances=by_solver.size()).reset_index()
