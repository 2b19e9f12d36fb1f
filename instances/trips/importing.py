"""The entry point: a table in, an instance and an account of every row out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import validation as valid
from ..files import reading
from ..problem import Instance
from .fleet import PREFIX
from .headers import Matcher
from .loading import is_path, load_table
from .node_table import from_node_table
from .options import Options
from .trip_table import from_trip_table
from .usual_names import NODE, TRIP


@dataclass(frozen=True)
class TripImport:
    """An imported instance, and how it came about.

    Attributes
    ----------
    columns
        The header that was used for each role.
    unused_columns
        The other headers.
    skipped
        The numbers of the rows that were left out, by reason. They count as a spreadsheet does;
        in Parquet and in a DataFrame the first row of data is 1.
    settings
        What was chosen or assumed, in words.
    """

    instance: Instance
    columns: Mapping[str, str]
    unused_columns: Sequence[str]
    skipped: Mapping[str, Sequence[int]] = field(repr=False)
    settings: Mapping[str, str]


def import_trips(table: Any, **options: Any) -> TripImport:
    """Turn a table of trips, or of nodes as in the paper's Table 1, into an instance.

    Parameters
    ----------
    table
        A CSV, TSV, Excel or Parquet file, or a pandas DataFrame.
    **options
        Those of ``ridebench import`` (docs/trips.md), with underscores. ``--from`` and ``--to`` are
        `since` and `until`, `columns` maps roles to headers, and `fleet` may be a DataFrame.

    Raises
    ------
    InputError
        Also where the table is ambiguous; the message names the option that settles it.
    """
    chosen = valid.parameters(Options, options)
    roles = {role: name for role, name in chosen.columns.items() if not role.startswith(PREFIX)}
    matcher = Matcher([TRIP, NODE], roles)
    with reading(table if is_path(table) else ""):
        loaded = load_table(table, matcher, chosen)
        name = chosen.name or (Path(table).stem if is_path(table) else "trips")
        build = from_node_table if loaded.kind is NODE else from_trip_table
        instance = build(loaded, name, chosen)
    used = loaded.positions.values()
    return TripImport(
        instance,
        columns={role: loaded.name_of(role) for role in loaded.positions},
        unused_columns=[name for at, name in enumerate(loaded.header) if name and at not in used],
        skipped={reason: rows.tolist() for reason, rows in loaded.skipped.items()},
        settings=loaded.settings,
    )
