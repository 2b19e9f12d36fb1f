"""Numbers and names as the report prints them."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ...instances.support.display import counted as counted

NOTHING = "\N{EN DASH}"
KINDS = {
    "optimum": "the proven optimum",
    "best_known": "the best-known value",
    "bound": "a proven bound",
    "best_found": "the best plan found",
}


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
    """In percent, or in percentage points."""
    return NOTHING if pd.isna(low) else f"{points(low)} to {points(high)}"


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


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def references(runs: pd.DataFrame) -> str:
    """What the gaps of these runs are measured against."""
    kinds = Counter(runs.drop_duplicates("instance")["reference_kind"])
    used = [kind for kind in KINDS if kinds[kind]]
    if len(used) < 2:
        return KINDS[used[0]] if used else "no reference, as no plan was found"
    return listed(f"{KINDS[kind]} ({counted(kinds[kind], 'instance')})" for kind in used)
