"""A colour and a marker for each solver, the same in every figure and from report to report."""

import zlib
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ..campaigns.store import Document


class Style(NamedTuple):
    colour: str
    marker: str


# Okabe and Ito's colours, then Paul Tol's: both suit colour-blind readers. Markers differ too.
_BUILT_IN = {
    "hga": Style("#0072B2", "o"),
    "ga": Style("#E69F00", "s"),
    "exact": Style("#009E73", "D"),
    "milp": Style("#CC79A7", "^"),
    "pyvrp": Style("#D55E00", "v"),
    "ortools": Style("#56B4E9", "P"),
    "vroom": Style("#332288", "X"),
    "commiv": Style("#999933", "h"),
}
_SPARE = (
    *(Style("#882255", "<"), Style("#44AA99", ">"), Style("#555555", "*"), Style("#AA4499", "p")),
    *(Style("#117733", "d"), Style("#CC6677", "H"), Style("#661100", "8"), Style("#6699CC", "x")),
)


def assign_styles(solvers: Mapping[str, Document]) -> dict[str, Style]:
    """A built-in solver's first entry has its own style. Others draw a spare by their label."""
    styles: dict[str, Style] = {}
    for label in sorted(solvers, key=lambda label: label not in _BUILT_IN):
        own = _BUILT_IN.get(solvers[label]["name"])
        uses = Counter(styles.values())
        if own is not None and not uses[own]:
            styles[label] = own
        else:
            first = zlib.crc32(label.encode()) % len(_SPARE)
            styles[label] = min(_SPARE[first:] + _SPARE[:first], key=uses.__getitem__)
    return styles
