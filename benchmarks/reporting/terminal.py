"""The findings on the terminal."""

from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as RichTable

from ...instances.plain_text import printable
from ..measures import Findings
from . import tables
from .answer import answer
from .table import Table

_MOST_INSTANCE_ROWS = 30
_INSTANCE_COLUMNS = (
    "instance",
    "reference",
    "reference_kind",
    "solver",
    "profit",
    "gap",
    "seconds",
)
_PIPE_WIDTH = 160


def print_findings(findings: Findings, console: Console | None = None) -> None:
    if console is None:
        console = Console()
        if not console.is_terminal:
            console.width = max(console.width, _PIPE_WIDTH)
    by_instance = tables.instances(findings)
    columns = [column for column in by_instance.columns if column.key in _INSTANCE_COLUMNS]
    shown = [tables.summary(findings), tables.classical(findings), tables.failures(findings)]
    if len(by_instance.data) <= _MOST_INSTANCE_ROWS:
        shown.insert(0, replace(by_instance, columns=columns))
    plain: dict = {"markup": False, "emoji": False, "highlight": False}
    for table in shown:
        if not table.data.empty:
            console.print(_rich(table), **plain)
    headline, sentences, caveats = answer(findings)
    console.print(printable(f"{headline}."), style="bold", **plain)
    for paragraph in filter(None, (" ".join(sentences), *caveats)):
        console.print(printable(paragraph), **plain)


def _rich(table: Table) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        drawn.add_column(
            column.heading, justify="right" if column.show else "left", overflow="fold"
        )
    for row in table.cells:
        drawn.add_row(*row)
    return drawn
