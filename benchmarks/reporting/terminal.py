"""The findings on the terminal."""

from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as RichTable

from ...instances.support.display import printable
from ..measures import Findings
from . import instance_tables, tables
from .answer import answer
from .table import Table

_MOST_INSTANCE_ROWS = 30
_MOST_GAP_ROWS, _MOST_GAP_COLUMNS = 40, 4
# Left to the report, so that each table fits 80 columns.
_HIDDEN = {
    "instances": (
        "requests",
        "reference",
        "valid",
        "vehicles",
        "distance",
        "distance_gap",
        "seed_sd",
        "seed_low",
    ),
    "gaps": ("requests", "reference", "reference_kind"),
    "summary": ("valid_gap", "at_reference", "served"),
    "spread": ("gap",),
}
_PIPE_WIDTH = 160
_PLAIN: dict = {"markup": False, "emoji": False, "highlight": False}


def print_findings(findings: Findings, console: Console | None = None) -> None:
    console = console or _console()
    by_instance = instance_tables.instances(findings)
    shown = [
        build(findings)
        for build in (tables.summary, tables.spread, tables.classical, tables.failures)
    ]
    if len(by_instance.data) <= _MOST_INSTANCE_ROWS:
        shown.insert(0, by_instance)
    elif len(findings.cases) <= _MOST_GAP_ROWS and len(findings.summary) <= _MOST_GAP_COLUMNS:
        shown.insert(0, instance_tables.gaps(findings))
    for table in shown:
        if not table.data.empty:
            console.print(_rich(table), **_PLAIN)
    headline, sentences, caveats = answer(findings)
    console.print(printable(f"{headline}."), style="bold", **_PLAIN)
    for paragraph in filter(None, (" ".join(sentences), *caveats)):
        console.print(printable(paragraph), **_PLAIN)


def print_table(table: Table) -> None:
    _console().print(_rich(table), **_PLAIN)


def _console() -> Console:
    console = Console()
    if not console.is_terminal:
        console.width = max(console.width, _PIPE_WIDTH)
    return console


def _rich(table: Table) -> RichTable:
    hidden = _HIDDEN.get(table.name, ())
    table = replace(table, columns=[each for each in table.columns if each.key not in hidden])
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        if column.show:
            drawn.add_column(printable(column.heading), justify="right", no_wrap=True)
        else:
            drawn.add_column(column.heading, overflow="fold")
    for row in table.cells:
        drawn.add_row(*row)
    return drawn
