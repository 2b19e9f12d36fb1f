"""Writing runs.csv, the tables, the figures and the page into a result folder."""

import re
from pathlib import Path

import jinja2

from ...instances.support.display import printable
from ...instances.support.files import remove, write_text
from ..campaigns import Store
from ..statistics import Findings
from .answer import answer
from .axes import assign_styles, our_look
from .best_plans import invalid_plan_charts, route_pictures
from .charts import overview_charts, save
from .formatting import counted, csv_text, wrapped
from .tables import all_tables

# What an earlier report may have written and this one may not. All other files are the user's.
_OUR_FILES = re.compile(
    r"(instance-\d+-.*|routes-\d+|invalid-\d+|convergence|size|runtime|profile|final-gap|violations"
    r"|spread|ranges|classical|service|tests|failures|evaluations|generations)"
    r"\.(png|pdf|csv|md|tex|solution\.json)"
)


def write_report(findings: Findings, store: Store, each_instance: bool = False) -> None:
    folder = store.folder
    write_text(folder / "runs.csv", csv_text(findings.runs))
    _remove_earlier_files(folder)
    for name, table in (tables := all_tables(findings)).items():
        write_text(folder / "tables" / f"{name}.csv", table.as_csv())
    if findings.with_short_labels is not findings:
        findings = findings.with_short_labels
        tables = all_tables(findings)
    for name, table in tables.items():
        write_text(folder / "tables" / f"{name}.md", table.as_markdown())
        write_text(folder / "tables" / f"{name}.tex", table.as_latex())
    styles = assign_styles(findings.solvers)
    with our_look():
        charts = {chart.name: save(chart, folder) for chart in overview_charts(findings, styles)}
        invalid = [save(chart, folder) for chart in invalid_plan_charts(findings, store)]
        routes = list(route_pictures(findings, store, styles, each_instance))
    page = _template().render(
        findings=findings,
        answer=answer(findings),
        tables=tables,
        charts=charts,
        invalid=invalid,
        routes=routes,
        styles=styles,
        platforms=_platforms(findings),
    )
    write_text(folder / "report.html", page)


def _remove_earlier_files(folder: Path) -> None:
    for part in ("figures", "tables", "plans"):
        for file in (folder / part).glob("*"):
            if _OUR_FILES.fullmatch(file.name):
                remove(file)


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
    environment.filters |= {"printable": printable, "counted": counted, "wrapped": wrapped}
    return environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
