"""Printing. Users' ids and names pass through here as text, never as markup."""

import os
import sys
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from ..instances.support.display import counted as counted
from ..instances.support.display import printable

out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)

_LABEL_WIDTH = 12


def say(label: str, text: str, style: str = "") -> None:
    """One line of a report: a label in the margin, and its text."""
    margin, text = label.ljust(_LABEL_WIDTH - 1) + " ", printable(text)
    if out.is_terminal:
        out.print(Text.assemble((margin, "bold"), (text, style)))
        return
    try:
        # Many times faster than rich, which counts for a plan with thousands of violations.
        print(margin + text, flush=True)
    except BrokenPipeError:
        # A reader such as `head` has had enough, but there may be files left to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(label: str, text: object, style: str = "bold red") -> None:
    err.print(Text.assemble((f"{label}: ", style), printable(str(text))))


def first_few(items: Sequence[object], most: int = 10, separator: str = ", ") -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(map(str, items[:most])) + rest
