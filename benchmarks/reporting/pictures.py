"""Saving the figures, and with them each instance's best plan."""

import base64
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...instances import Instance
from ...instances.formats.json_documents import format_json
from ...instances.support.files import replacing, write_text
from ...models import Verdict, check
from ...models.solution.reading import solution_from_document
from ..campaigns import Store
from ..measures import Findings
from ..measures.findings import Case
from . import wording as say
from .axes import Styles
from .charts import Chart, instance_figure
from .contact_sheet import PER_SHEET, contact_sheet, thumbnail
from .invalid_plans import least_invalid

# An instance's own figure takes about a second, and its share of a contact sheet a twentieth.
_MOST_OWN_FIGURES = 10
_DOTS_PER_INCH = 300


class Picture(NamedTuple):
    """A saved figure as the page shows it; `instances` are those that it draws."""

    file: str
    note: str
    png_base64: str
    instances: tuple[str, ...] = ()


def save(chart: Chart, folder: Path, *instances: str) -> Picture:
    with replacing(folder / "figures" / f"{chart.name}.pdf") as pdf:
        # Without a date, the same runs give the same file.
        chart.figure.savefig(pdf, metadata={"CreationDate": None})
    with replacing(folder / "figures" / f"{chart.name}.png") as png:
        chart.figure.savefig(png, dpi=_DOTS_PER_INCH)
        encoded = base64.b64encode(png.read_bytes()).decode()
    return Picture(chart.name, chart.note, encoded, instances)


def route_pictures(
    findings: Findings, store: Store, styles: Styles, each_instance: bool
) -> Iterator[Picture]:
    """A figure for each instance or, for many, contact sheets of their routes."""
    thumbnails = []
    for number, (name, case) in enumerate(findings.cases.items(), start=1):
        # The number keeps names apart that differ only in case, or in what a file name cannot hold.
        stem = f"instance-{number}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60]}"
        instance = store.instance(case.instance["fingerprint"])
        verdict = _save_best_plan(case, instance, store, stem)
        if each_instance or len(findings.cases) <= _MOST_OWN_FIGURES:
            figure = instance_figure(case, instance, verdict, styles)
            yield save(Chart(stem, _note(case), figure), store.folder, name)
        else:
            thumbnails.append(thumbnail(name, _caption(case), instance, verdict))
    note = (
        "Each best plan with its solver, and its profit or, on a classical instance, its "
        "vehicles / distance. Grey dots are stops."
    )
    for number, first in enumerate(range(0, len(thumbnails), PER_SHEET), start=1):
        sheet = thumbnails[first : first + PER_SHEET]
        chart = Chart(f"routes-{number}", note, contact_sheet(sheet))
        yield save(chart, store.folder, *(each.name for each in sheet))


def _save_best_plan(case: Case, instance: Instance, store: Store, stem: str) -> Verdict | None:
    """Without a valid plan, the verdict is on the one with the fewest violations."""
    best = case.evidence.best_run or least_invalid(case.runs)
    run = best and store.load(best["run"])
    if not run or not run["plan"]:
        return None
    if case.evidence.best_run:
        file = store.folder / "plans" / f"{stem}.solution.json"
        write_text(file, format_json(run["plan"]) + "\n")
    return check(instance, solution_from_document(run["plan"]))


def _note(case: Case) -> str:
    best = case.evidence.best_run
    if best is None:
        run = least_invalid(case.runs)
        shown = f" This one, from {run['solver']}, has the fewest violations." if run else ""
        return f"No run found a valid plan.{shown}"
    against = f" The gap is to {say.KINDS[case.reference.kind]}." if case.reference else ""
    return (
        f"The best plan, from {best['solver']}, earns {say.fixed(best['profit'])}. It serves "
        f"{best['served']} of {say.counted(case.instance['requests'], 'request')} with "
        f"{say.counted(best['vehicles'], 'vehicle')}, over a distance of "
        f"{say.fixed(best['distance'])}.{against}"
    )


def _caption(case: Case) -> str:
    best = case.evidence.best_run
    if best is None:
        return "no valid plan"
    if case.instance["classical"]:
        return f"{best['vehicles']} / {say.fixed(best['distance'])}, {best['solver']}"
    return f"{say.fixed(best['profit'])}, {best['solver']}"
