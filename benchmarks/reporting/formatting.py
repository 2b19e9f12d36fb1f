"""Numbers, names and tables as text: for the page, the terminal, CSV, Markdown and LaTeX."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from ...instances.support.display import counted as counted
from ...instances.support.display import marked_as_utf8, printable, spreadsheet_safe

NOTHING = "\N{EN DASH}"
KINDS = {
    "optimum": "the proven optimum",
    "best_known": "the best-known value",
    "bound": "a proven bound",
    "best_found": "the best plan found",
}

_HEADING_WIDTH = 13
# An underscore within a word is no markup.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#!]|(?<![^\W_])_|_(?![^\W_])")
_LATEX = str.maketrans(
    {
        **{special: f"\\{special}" for special in "&%$#_{}"},
        # In braces, as a bracket or star would otherwise attach to the \\ before it.
        **{special: f"{{{special}}}" for special in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        NOTHING: "--",
    }
)


def fixed(value: Any, digits: int = 2) -> str:
    return NOTHING if pd.isna(value) or math.isinf(value) else f"{value:z,.{digits}f}"


def _telling(value: Any, digits: int) -> str:
    """With as many more digits as it takes to tell a small value from zero."""
    if not pd.isna(value) and 0 < abs(value) < 10**-digits:
        digits = min(-math.floor(math.log10(abs(value))), 9)
    return fixed(value, digits)


def percent(fraction: Any) -> str:
    return NOTHING if pd.isna(fraction) else f"{points(fraction)}%"


def points(fraction: Any) -> str:
    return _telling(100 * fraction, 2)


def interval(low: float, high: float) -> str:
    return NOTHING if pd.isna(low) else f"{points(low)} to {percent(high)}"


def interval_in_points(low: float, high: float) -> str:
    return interval(low, high).removesuffix("%")


def gap_range(low: float, high: float) -> str:
    if pd.isna(low) or points(low) == points(high):
        return percent(low)
    return (
        f"{percent(low)} or more" if pd.isna(high) else f"{points(low)}\N{EN DASH}{percent(high)}"
    )


def share(fraction: Any) -> str:
    """Never rounded to all or none."""
    if pd.isna(fraction):
        return NOTHING
    return f"{min(max(fraction, 0.01), 0.99) if 0 < fraction < 1 - 1e-12 else fraction:.0%}"


def share_rounded_down(fraction: Any) -> str:
    """So that it never reads as a goal that it misses."""
    return NOTHING if pd.isna(fraction) else f"{math.floor(1000 * fraction + 1e-9) / 1000:.1%}"


def seconds(value: Any) -> str:
    return fixed(value, 3 if value < 0.1 else 2)


def whole(value: Any) -> str:
    return fixed(value, 0)


def mean_count(value: Any) -> str:
    return fixed(value, 1).removesuffix(".0")


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def these_instances(count: int) -> str:
    return "this instance" if count == 1 else "these instances"


def listed(names: Iterable[str], most: int = 5) -> str:
    *others, last = names
    if len(others) >= most:
        others, last = others[: most - 1], f"{len(others) - most + 2:,} others"
    return f"{', '.join(others)} and {last}" if others else last


def wrapped(label: str, width: int) -> list[str]:
    """Lines that break between a solver's options, and never within a word."""
    lines = [""]
    for part in re.findall(r"[^,: ]*[,: ]*", label):
        if lines[-1] and part and len(lines[-1] + part.rstrip()) > width:
            lines.append("")
        lines[-1] += part
    return lines


def heading_lines(heading: str) -> list[str]:
    return [line.rstrip() for line in wrapped(heading, _HEADING_WIDTH)]


def references(runs: pd.DataFrame) -> str:
    """What the gaps of these runs are measured against."""
    kinds = Counter(runs.drop_duplicates("instance")["reference_kind"])
    used = [kind for kind in KINDS if kinds[kind]]
    if len(used) < 2:
        return KINDS[used[0]] if used else "no reference, as no plan was found"
    return listed(f"{KINDS[kind]} ({counted(kinds[kind], 'instance')})" for kind in used)


class Column(NamedTuple):
    """`key` names it in the data and the CSV. Without `show`, it holds text.

    `show` makes one cell of the values of `key` and of the keys in `also`. `words` has texts that
    people read in another form than the CSV's.
    """

    key: str
    heading: str
    show: Callable[..., str] | None = None
    also: tuple[str, ...] = ()
    words: Mapping[str, str] = {}

    @property
    def keys(self) -> tuple[str, ...]:
        return self.key, *self.also

    def cell(self, *values: Any) -> str:
        return self.show(*values) if self.show else printable(self.words.get(values[0], values[0]))


SOLVER = Column("solver", "solver")


@dataclass(frozen=True)
class Table:
    """`bold` has the row number and the column key of each cell that stands out."""

    name: str
    title: str
    note: str
    data: pd.DataFrame
    columns: list[Column]
    bold: Collection[tuple[int, str]] = ()

    @property
    def cells(self) -> list[list[str]]:
        shown = [
            map(column.cell, *(self.data[key].tolist() for key in column.keys))
            for column in self.columns
        ]
        return [list(row) for row in zip(*shown, strict=True)]

    def only(self, *keys: str) -> "Table":
        return replace(self, columns=[column for column in self.columns if column.key in keys])

    def as_csv(self) -> str:
        """The keys in `also` come last, so that the others keep their places."""
        further = [key for column in self.columns for key in column.also]
        return csv_text(self.data[[*(column.key for column in self.columns), *further]])

    def as_markdown(self) -> str:
        head = [_markdown(printable(column.heading)) for column in self.columns]
        rule = ["--:" if column.show else "---" for column in self.columns]
        rows = head, rule, *self._escaped(_markdown, "**{}**")
        lines = [f"| {' | '.join(row)} |" for row in rows]
        return "\n".join([*lines, "", f"**{self.title}.** {_markdown(printable(self.note))}", ""])

    def as_latex(self) -> str:
        headings = [_latex_heading(column.heading) for column in self.columns]
        rows = headings, *self._escaped(_latex, r"\textbf{{{}}}")
        head, *body = (" & ".join(row) + r" \\" for row in rows)
        alignment = "".join("r" if column.show else "l" for column in self.columns)
        return "\n".join(
            [
                f"% {self.title}. {printable(self.note)}",
                r"% Needs \usepackage{booktabs}.",
                *(rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule"),
                *body,
                *(r"\bottomrule", r"\end{tabular}", ""),
            ]
        )

    def _escaped(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        rows = []
        for number, row in enumerate(self.cells):
            forms = [bold if (number, each.key) in self.bold else "{}" for each in self.columns]
            rows.append([form.format(escape(cell)) for form, cell in zip(forms, row, strict=True)])
        return rows


def _markdown(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)


def _latex(text: str) -> str:
    return text.translate(_LATEX)


def _latex_heading(heading: str) -> str:
    """On several lines if it is long, so that the table fits a page."""
    lines = [_latex(line) for line in heading_lines(printable(heading))]
    return r"\shortstack[r]{" + r"\\".join(lines) + "}" if lines[1:] else lines[0]


def csv_text(data: pd.DataFrame) -> str:
    """Numbers in full, and text that no spreadsheet runs as a formula."""
    texts = data.select_dtypes(exclude=["number", "bool"])
    safe = {str(key): texts[key].map(spreadsheet_safe, na_action="ignore") for key in texts}
    table = data.assign(**safe).rename(columns=spreadsheet_safe)
    return marked_as_utf8(table.to_csv(index=False, lineterminator="\n"))
