"""A VRPLIB file cut into its keywords and sections."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, TypeVar

from ..errors import InputError
from ..support import limits
from ..support import validation as valid
from .text_lines import Line, filled_lines, number_in, numbers_in, on_line
from .translation import refusal

T = TypeVar("T")

_MARK = re.compile(r"^[^\S\n]*+(dimension|[a-z_]*_section)\b", re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(r"\s*(?!(?:null|inf|nan)\b)([a-z][\w-]*)\s*[:=]?(.*)", re.IGNORECASE)
# Sections hold a line for each node or vehicle, but a matrix may be wrapped anywhere.
_MOST_ROWS, _MOST_MATRIX_LINES = 3 * limits.REQUESTS, 3_000_000

_BY_VEHICLE = (
    *("CAPACITY", "VEHICLES_DEPOT", "VEHICLES_FIXED_COST", "VEHICLES_MAX_DURATION"),
    "VEHICLES_UNIT_DISTANCE_COST",
)
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "SALESMEN", "SCALE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("PICKUP_AND_DELIVERY_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION"),
    *("SERVICE_TIME_SECTION", *_BY_VEHICLE, *(f"{key}_SECTION" for key in _BY_VEHICLE)),
)
# Each with or without _SECTION.
_REFUSED = {
    "BACKHAUL": "backhauls",
    "DEMAND_DIMENSION": "several load dimensions in VRPLIB's form",
    "DISTANCE": "a limit on a route's length",
    "DRAFT_LIMIT": "draft limits",
    "EDGE_DATA": "a list of edges; give a matrix, with null for no road",
    "EDGE_DATA_FORMAT": "a list of edges; give a matrix, with null for no road",
    "FIXED_EDGES": "edges that a plan must drive",
    "LINEHAUL": "goods that are loaded at the depot",
    "MUTUALLY_EXCLUSIVE_GROUP": "groups of which only one client is served",
    "PRIZE": "prizes on single nodes",
    "RELEASE_TIME": "release times",
    "RISK_THRESHOLD": "a limit on risk",
    "VEHICLES_ALLOWED_CLIENTS": "lists of the clients that a vehicle may serve",
    "VEHICLES_MAX_DISTANCE": "a limit on a route's length",
    "VEHICLES_MAX_RELOADS": "reloading at a depot",
    "VEHICLES_RELOAD_DEPOT": "reloading at a depot",
}


def is_vrplib(text: str) -> bool:
    return bool(_MARK.search(text))


@dataclass
class Parts:
    """By keyword: the line with its value, or the lines of its section."""

    lines: dict[str, list[Line]] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.lines

    def __getitem__(self, key: str) -> list[Line]:
        if key not in self.lines:
            raise InputError("is missing", key)
        return self.lines[key]

    def text(self, key: str) -> str:
        return self[key][0].text.strip() if key in self else ""

    def number(self, key: str, check: Callable[[Any], T]) -> T:
        with on_line(self[key][0]):
            return valid.checked(key, self.text(key), lambda word: check(number_in(word)))

    def rows(self, key: str, columns: str, numbers: range) -> list[tuple[Line, list[float]]]:
        """A section's rows in the order of their first column, which holds each of `numbers`."""
        if len(self[key]) != len(numbers):
            raise InputError(f"has {len(self[key])} rows, where {len(numbers)} were expected", key)
        found = {}
        for line in self[key]:
            with on_line(line):
                number, *values = numbers_in(line, columns)
                if valid.whole(number) not in numbers or number in found:
                    problem = f"expected each of {numbers[0]} to {numbers[-1]} once"
                    raise InputError(f"{problem}, found {number:g}", key)
            found[number] = line, values
        return [found[number] for number in numbers]


def split(text: str) -> Parts:
    parts, key = Parts(), ""
    for line in filled_lines(text):
        with on_line(line):
            if match := _KEYWORD.match(line.text):
                key = match[1].upper()
                if key == "EOF":
                    break
                _open_part(parts, key, line._replace(text=match[2]))
            elif key.endswith("_SECTION"):
                most = _MOST_MATRIX_LINES if key == "EDGE_WEIGHT_SECTION" else _MOST_ROWS
                parts[key].append(line)
                limits.check_count(len(parts[key]), most, f"lines of {key}")
            else:
                raise valid.unexpected("a keyword or a section's title", line.text.strip())
    return parts


def _open_part(parts: Parts, key: str, rest: Line) -> None:
    if feature := _REFUSED.get(key.removesuffix("_SECTION")):
        raise refusal(feature, key)
    if key not in _KNOWN:
        nearest = get_close_matches(key, _KNOWN, n=1, cutoff=0.8)
        hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(f"unknown keyword {key[:50]}{hint}")
    if key in parts and key != "COMMENT":
        raise InputError("appears twice", key)
    parts.lines[key] = [] if key.endswith("_SECTION") and not rest.words else [rest]
