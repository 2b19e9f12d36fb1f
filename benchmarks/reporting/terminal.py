"""The findings on the terminal: on one screen, or in full."""

from collections.abc import Iterator
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from ...instances.support.display import printable
from ..statistics import Findings
from . import formatting as say
from . import tables
from .answer import answer
from .formatting import Column, Table

_MOST_ROWS, _MOST_WARNINGS = 10, 6
_BY_SOLVER = ("solver", "gap", "worst_gap", "valid", "proved", "seconds")
# Without a terminal there is no edge at which to fold a table.
_PIPE_WIDTH = 160


def print_findings(
    findings: Findings, console: Console | None = None, verbose: bool = False
) -> None:
    """A table by instance, one by solver, the verdict and any warnings."""
    console, findings = console or Console(), findings.with_short_labels
    said = answer(findings)
    for table in _in_full(findings) if verbose else _in_brief(findings, console):
        print_table(table, console)
    lines = [*said.verdict, *said.warnings[:_MOST_WARNINGS]]
    if rest := len(said.warnings[_MOST_WARNINGS:]):
        lines.append(f"--verbose shows {say.counted(rest, 'more warning')}.")
    _print(console, f"{said.headline}.", "bold")
    for line in [*said.sentences, *said.caveats] if verbose else lines + said.shared_options:
        _print(console, line)


def print_table(table: Table, console: Console | None = None) -> None:
    console = console or Console()
    _print(console, table.title, "bold")
    if not console.is_terminal:
        console = Console(file=console.file, width=max(console.width, _PIPE_WIDTH))
    console.print(_drawn(table))
    console.line()


def _print(console: Console, text: str, style: str = "") -> None:
    console.print(Text(printable(text), style), soft_wrap=not console.is_terminal)


def _in_full(findings: Findings) -> Iterator[Table]:
    """Without the columns that would make a table too wide."""
    shown = (
        tables.instances(findings).only(
            "instance", "solver", "profit", "gap", "seconds", "gap_low"
        ),
        tables.summary(findings).only(*_BY_SOLVER, "runs"),
        tables.spread(findings).only("solver", "seed_low", "instance_low"),
        tables.classical(findings),
        tables.tests(findings).only("first", "second", "difference", "p_holm", "finding"),
        tables.failures(findings),
    )
    return (table for table in shown if not table.data.empty)


def _in_brief(findings: Findings, console: Console) -> tuple[Table, Table]:
    """Where the solvers' labels do not fit above the columns, their ranks stand for them."""
    by_instance, by_solver = _by_instance(findings), _by_solver(findings)
    if _fits(by_instance, console):
        return by_instance, by_solver
    instance, reference, *gaps = by_instance.columns
    ranks = [f"#{rank}" for rank in range(1, len(gaps) + 1)]
    gaps = [each._replace(heading=rank) for each, rank in zip(gaps, ranks, strict=True)]
    by_instance = replace(by_instance, columns=[instance, reference, *gaps[:_MOST_ROWS]])
    while len(by_instance.columns) > 3 and not _fits(by_instance, console):
        by_instance = replace(by_instance, columns=by_instance.columns[:-1])
    data = by_solver.data.assign(rank=ranks[:_MOST_ROWS])
    return by_instance, replace(
        by_solver, data=data, columns=[Column("rank", ""), *by_solver.columns]
    )


def _by_instance(findings: Findings) -> Table:
    table = (
        tables.ranges(findings) if findings.loose else tables.gaps(findings, with_deviation=False)
    )
    keys = [column.key for column in table.columns[-len(findings.summary) :]]
    table = table.only("instance", "reference", "best_profit", *keys)
    if len(table.data) <= _MOST_ROWS:
        return table
    gaps = table.data[keys].astype(float)
    widest = (gaps.max(axis=1) - gaps.min(axis=1)).fillna(0).nlargest(_MOST_ROWS).index
    which = "where the solvers differ most" if len(keys) > 1 else "that come first"
    title = f"{table.title}: the {_MOST_ROWS} of {len(table.data):,} {which}"
    return replace(table, title=title, data=table.data.loc[widest.sort_values()])


def _by_solver(findings: Findings) -> Table:
    table = tables.summary(findings)
    solver, gap, *beside, valid, proved, seconds = table.only(*_BY_SOLVER).columns
    if "vehicles" in table.data:
        # On the classical sets, a gap says little of the distance.
        beside = tables.classical(findings).only("vehicles", "distance").columns
    elif findings.loose:
        beside = table.only("gap_low").columns
    table = replace(table, columns=[solver, gap, *beside, valid, proved, seconds])
    count = len(table.data)
    title = "By solver" + (f": the best {_MOST_ROWS} of {count:,}" if count > _MOST_ROWS else "")
    return replace(table, title=title, data=table.data[:_MOST_ROWS])


def _fits(table: Table, console: Console) -> bool:
    unbounded = console.options.update_width(100 * console.width)
    return console.measure(_drawn(table), options=unbounded).maximum <= console.width


def _drawn(table: Table) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    for column in table.columns:
        heading = Text("\n".join(say.heading_lines(printable(column.heading))))
        if column.show:
            drawn.add_column(heading, justify="right", no_wrap=True)
        else:
            drawn.add_column(heading, overflow="fold")
    for row in table.cells:
        drawn.add_row(*map(Text, row))
    return drawn
