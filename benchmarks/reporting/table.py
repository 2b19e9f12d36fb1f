"""A table, and its forms as CSV, Markdown and LaTeX."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...instances.plain_text import printable, spreadsheet_safe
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
        NOTHING: "--",
    }
)


class Column(NamedTuple):
    """`key` names it in the data and the CSV. Without `show`, it holds text."""

    key: str
    heading: str
    show: Callable[[Any], str] | None = None


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    note: str
    data: pd.DataFrame
    columns: list[Column]

    @property
    def cells(self) -> list[list[str]]:
        shown = [map(each.show or printable, self.data[each.key].tolist()) for each in self.columns]
        return [list(row) for row in zip(*shown, strict=True)]

    def as_csv(self) -> str:
        return csv_text(self.data[[column.key for column in self.columns]])

    def as_markdown(self) -> str:
        head, *body = self._escaped(lambda text: _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text))
        rule = ["--:" if column.show else "---" for column in self.columns]
        lines = [f"| {' | '.join(row)} |" for row in (head, rule, *body)]
        return "\n".join([*lines, "", self.note, ""])

    def as_latex(self) -> str:
        head, *body = (
            " & ".join(row) + r" \\" for row in self._escaped(lambda text: text.translate(_LATEX))
        )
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

    def _escaped(self, escape: Callable[[str], str]) -> list[list[str]]:
        headings = [printable(column.heading) for column in self.columns]
        return [[escape(cell) for cell in row] for row in (headings, *self.cells)]


def csv_text(data: pd.DataFrame) -> str:
    """Numbers in full, and text that no spreadsheet runs as a formula."""
    texts = data.select_dtypes(exclude=["number", "bool"])
    safe = {str(key): texts[key].map(spreadsheet_safe, na_action="ignore") for key in texts}
    return (
        data.assign(**safe)
        .rename(columns=spreadsheet_safe)
        .to_csv(index=False, lineterminator="\n")
    )
