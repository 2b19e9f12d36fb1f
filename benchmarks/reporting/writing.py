"""Writing runs.csv, the tables, the figures and the page into a result folder."""

import base64
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import jinja2
import matplotlib.style
from matplotlib.figure import Figure

from ...instances.files import replacing, write_text
from ...instances.json_documents import format_json
from ...instances.plain_text import printable
from ...models import check
from ...models.solution_file import solution_from_document
from ..campaigns import Store
from ..measures import Findings
from . import wording
from .answer import answer
from .axes import Styles, look
from .charts import instance_figure, overview_charts
from .palette import assign_styles
from .table import csv_text
from .tables import all_tables

_DOTS_PER_INCH = 130
# What an earlier report may have written and this one may not. All other files are the user's.
_OUR_FILES = re.compile(
    r"(instance-\d+-.*|convergence|size|profile|violations|classical|tests|failures)"
    r"\.(png|pdf|csv|md|tex|solution\.json)"
)


class Picture(NamedTuple):
    file: str
    note: str
    png_base64: str


def write_report(findings: Findings, store: Store) -> None:
    folder = store.folder
    write_text(folder / "runs.csv", csv_text(findings.runs))
    _remove_earlier_files(folder)
    tables = all_tables(findings)
    for name, table in tables.items():
        forms = {"csv": table.as_csv(), "md": table.as_markdown(), "tex": table.as_latex()}
        for suffix, text in forms.items():
            write_text(folder / "tables" / f"{name}.{suffix}", text)
    styles = assign_styles(findings.solvers)
    with matplotlib.style.context(["default", look()]), warnings.catch_warnings():
        # A name in a script that no installed font has is still right in the page's text.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        charts = {
            chart.name: _save(chart.figure, folder, chart.name, chart.note)
            for chart in overview_charts(findings, styles)
        }
        instances = dict(_instance_pictures(findings, store, styles))
    page = _template().render(
        findings=findings,
        answer=answer(findings),
        tables=tables,
        charts=charts,
        instances=instances,
        styles=styles,
        platforms=_platforms(findings),
    )
    write_text(folder / "report.html", page)


def _instance_pictures(
    findings: Findings, store: Store, styles: Styles
) -> Iterator[tuple[str, Picture]]:
    """Each instance's figure. Its best plan is saved on the way, as a solution file."""
    for number, (name, case) in enumerate(findings.cases.items(), start=1):
        # The number keeps names apart that differ only in case, or in what a file name cannot hold.
        stem = f"instance-{number}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60]}"
        instance, verdict = store.instance(case.instance["fingerprint"]), None
        note = "No run found a valid plan."
        if (best := case.evidence.best_run) and (run := store.load(best["run"])):
            write_text(
                store.folder / "plans" / f"{stem}.solution.json", format_json(run["plan"]) + "\n"
            )
            verdict = check(instance, solution_from_document(run["plan"]))
            note = (
                f"The best plan, from {best['solver']}, earns {wording.fixed(verdict.profit)}. It "
                f"serves {len(verdict.served)} of {len(instance.requests)} requests with "
                f"{wording.counted(len(verdict.routes), 'vehicle')}, over a distance of "
                f"{wording.fixed(verdict.distance)}."
            )
        yield (
            name,
            _save(instance_figure(case, instance, verdict, styles), store.folder, stem, note),
        )


def _save(figure: Figure, folder: Path, name: str, note: str) -> Picture:
    with replacing(folder / "figures" / f"{name}.pdf") as pdf:
        # Without a date, the same runs give the same file.
        figure.savefig(pdf, metadata={"CreationDate": None})
    with replacing(folder / "figures" / f"{name}.png") as png:
        figure.savefig(png, dpi=_DOTS_PER_INCH)
        return Picture(name, note, base64.b64encode(png.read_bytes()).decode())


def _remove_earlier_files(folder: Path) -> None:
    for part in ("figures", "tables", "plans"):
        for file in (folder / part).glob("*"):
            if _OUR_FILES.fullmatch(file.name):
                file.unlink(missing_ok=True)


def _platforms(findings: Findings) -> list[str]:
    """Each machine and set of versions that made some of the runs."""
    runs = (run for case in findings.cases.values() for run in case.runs)
    described = (
        "{processor}, {cores} cores, {system}; ".format(**run["machine"])
        + ", ".join(map(" ".join, run["versions"].items()))
        for run in runs
    )
    return list(dict.fromkeys(described))


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"printable": printable, "counted": wording.counted}
    return environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
