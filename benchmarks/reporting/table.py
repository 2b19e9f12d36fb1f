"""A table, and its forms as CSV, Markdown and LaTeX."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ...instances.support.display import marked_as_utf8, printable, spreadsheet_safe
from .wording import NOTHING

_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$#!]")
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


class Column(NamedTuple):
    """`key` names it in the data and the CSV. Without `show`, it holds text.

    `show` makes one cell of the values of `key` and of the keys in `also`.
    """

    key: str
    heading: str
    show: Callable[..., str] | None = None
    also: tuple[str, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return self.key, *self.also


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
            map(column.show or printable, *(self.data[key].tolist() for key in column.keys))
            for column in self.columns
        ]
        return [list(row) for row in zip(*shown, strict=True)]

    def as_csv(self) -> str:
        """The keys in `also` come last, so that the others keep their places."""
        further = [key for column in self.columns for key in column.also]
        return csv_text(self.data[[*(column.key for column in self.columns), *further]])

    def as_markdown(self) -> str:
        head, *body = self._escaped(lambda text: _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text), "**{}**")
        rule = ["--:" if column.show else "---" for column in self.columns]
        lines = [f"| {' | '.join(row)} |" for row in (head, rule, *body)]
        return "\n".join([*lines, "", self.note, ""])

    def as_latex(self) -> str:
        rows = self._escaped(lambda text: text.translate(_LATEX), r"\textbf{{{}}}")
        head, *body = (" & ".join(row) + r" \\" for row in rows)
        alignment = "".join("r" if column.show else "l" for column in self.columns)
        return "\n".join(
            [
                f"% {self.title}. {self.note}",
                r"% Needs \usepackage{booktabs}.",
                *(rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule"),
                *body,
                *(r"\bottomrule", r"\end{tabular}", ""),
            ]
        )

    def _escaped(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        rows = [[escape(printable(column.heading)) for column in self.columns]]
        for number, row in enumerate(self.cells):
            forms = [bold if (number, each.key) in self.bold else "{}" for each in self.columns]
            rows.append([form.format(escape(cell)) for form, cell in zip(forms, row, strict=True)])
        return rows


def csv_text(data: pd.DataFrame) -> str:
    """Numbers in full, and text that no spreadsheet runs as a formula."""
    texts = data.select_dtypes(exclude=["number", "bool"])
    safe = {str(key): texts[key].map(spreadsheet_safe, na_action="ignore") for key in texts}
    table = data.assign(**safe).rename(columns=spreadsheet_safe)
    return marked_as_utf8(table.to_csv(index=False, lineterminator="\n"))
