"""The record of all that an import chose, replaced or doubted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Report:
    """Shared by all tables of an import. `TripImport` describes the first three fields."""

    settings: dict[str, str] = field(default_factory=dict)
    replaced: dict[str, list[int]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The fields of the instance's `Provenance`, but for the defaults.
    provenance: dict[str, Any] = field(default_factory=dict)


def some(items: Sequence[object], most: int = 5, show: Callable[[Any], str] = str) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, items[:most])) + rest


def typed(option: str, value: str) -> str:
    """An option as it must be typed into a shell."""
    if all(char.isalnum() or char in "=_.,:%/+-" for char in value):
        return f"{option} {value}"
    # Windows knows only double quotes, within which other shells still expand these.
    quote = "'" if set(value) & set('"$`!') else '"'
    return f"{option} {quote}{value}{quote}"
