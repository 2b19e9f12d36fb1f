"""A colour and a marker for each solver, the same in every figure."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from ..campaigns.store import Document


class Style(NamedTuple):
    """A hollow marker goes with a dashed line."""

    colour: str
    marker: str
    is_hollow: bool


# In the order of their styles, which they keep from report to report.
_BUILT_IN = ("hga", "ga", "exact", "milp", "pyvrp", "ortools", "vroom", "commiv")
_COLOURS = (
    # Okabe and Ito's, then Paul Tol's: both suit colour-blind readers.
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#332288", "#999933"),
    # Each is the farthest, in the Oklab space, from all before it.
    *("#004400", "#880022", "#9933AA", "#22DD77", "#8877FF", "#666600", "#FF88FF", "#CC2266"),
    *("#886677", "#BBBBAA", "#554455", "#5544CC"),
)
_MARKERS = "osD^vPX*<>"


def assign_styles(solvers: Mapping[str, Document]) -> dict[str, Style]:
    """A built-in solver's first entry has its own style. The others take the first that is free."""
    numbers: dict[str, int] = {}
    for label in sorted(solvers, key=lambda label: label not in _BUILT_IN):
        name = solvers[label]["name"]
        if name in _BUILT_IN and _BUILT_IN.index(name) not in numbers.values():
            numbers[label] = _BUILT_IN.index(name)
    free = (number for number in count() if number not in numbers.values())
    return {label: _style(numbers[label] if label in numbers else next(free)) for label in solvers}


def _style(number: int) -> Style:
    """Past the last colour, each comes again with another marker."""
    lap, colour = divmod(number, len(_COLOURS))
    is_hollow, marker = divmod((colour + 3 * lap) % len(_COLOURS), len(_MARKERS))
    return Style(_COLOURS[colour], _MARKERS[marker], bool(is_hollow))
