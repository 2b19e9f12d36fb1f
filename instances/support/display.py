"""An object's main figures, as a notebook or a console shows them."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

# A label, and its value or its lines. A figure that is None or empty is left out.
Figures = Mapping[str, str | Sequence[str] | None]

_MOST_LINES = 10
_MOST_CHARACTERS = 200
_LEFT = 'style="text-align: left; vertical-align: top"'


class ShowsFigures:
    """Gives a class a table in Jupyter and a few lines in IPython, both from `_figures`."""

    def _figures(self) -> Figures:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, self._figures())

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(text_table(type(self).__name__, self._figures()))


def html_table(title: str, figures: Figures) -> str:
    """Everything is escaped, as ids and names are the user's."""
    rows = "".join(
        f"<tr><th {_LEFT}>{escape(label)}</th>"
        f"<td {_LEFT}>{'<br>'.join(map(escape, lines))}</td></tr>"
        for label, lines in _shortened(figures).items()
    )
    # The classes keep Jupyter from reading the text between two dollar signs as a formula.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption {_LEFT}>{escape(title)}</caption>{rows}</table>"
    )


def text_table(title: str, figures: Figures) -> str:
    shown = _shortened(figures)
    width = max(map(len, shown), default=0)
    rows = [
        f"  {'' if index else label:{width}}  {line}"
        for label, lines in shown.items()
        for index, line in enumerate(lines)
    ]
    return "\n".join([title, *rows])


def amount(value: float, unit: str = "") -> str:
    return f"{value:z.4f} {unit}".rstrip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show_amounts(amounts: Mapping[str, int]) -> str:
    return ", ".join(f"{number} {name}" for name, number in amounts.items())


def _shortened(figures: Figures) -> dict[str, list[str]]:
    shown = {}
    for label, value in figures.items():
        if value:
            lines = [value] if isinstance(value, str) else value
            shown[label] = [_cut(printable(line)) for line in lines[:_MOST_LINES]]
            if len(lines) > _MOST_LINES:
                shown[label].append(f"and {len(lines) - _MOST_LINES:,} more")
    return shown


def _cut(line: str) -> str:
    return line if len(line) <= _MOST_CHARACTERS else f"{line[:_MOST_CHARACTERS]}..."


# Control characters drive terminals, and the direction marks reorder what follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def spreadsheet_safe(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula or text.startswith(("\t", "\r")) else text


def marked_as_utf8(table: str) -> str:
    """With the byte-order mark that Excel needs, but only past ASCII: it trips some readers."""
    return table if table.isascii() else f"\ufeff{table}"
