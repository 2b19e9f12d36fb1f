"""The entry point: a table in, an instance and an account of every row out."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..problem import Instance
from ..support import validation as valid
from ..support.files import reading
from .account import Account
from .assembly.node_table import from_node_table
from .assembly.summary import summarise
from .assembly.trip_table import from_trip_table
from .columns.roles import NODE, TRIP
from .columns.unused import doubts
from .geography.atlas import Atlas
from .options import Options
from .tables.loading import is_path, load_table
from .tables.table import Table

_PACKED = (".gz", ".zip", ".bz2", ".xz")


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
        What was chosen, assumed and understood, in words. The other tables' columns are here too.
    replaced
        The numbers of the rows in which something stood in for a cell, by what it was.
    warnings
        What may have been misread, with the option that settles it.
    """

    instance: Instance
    columns: Mapping[str, str]
    unused_columns: Sequence[str]
    skipped: Mapping[str, Sequence[int]] = field(repr=False)
    settings: Mapping[str, str]
    replaced: Mapping[str, Sequence[int]] = field(default_factory=dict, repr=False)
    warnings: Sequence[str] = ()


def import_trips(
    table: Any, *, on_progress: Callable[[int, int], None] | None = None, **options: Any
) -> TripImport:
    """Turn a table of trips, or of nodes as in the paper's Table 1, into an instance.

    Parameters
    ----------
    table
        A CSV, TSV, Excel or Parquet file, packed or not, or a pandas DataFrame.
    on_progress
        Called with the work done, and its total, while a matrix on streets is worked out.
    **options
        Those of ``ridebench import`` (docs/trips.md), with underscores. ``--from`` and ``--to`` are
        `since` and `until`, and `columns` maps roles to headers. `fleet`, `places` and `travel`
        may be DataFrames.

    Raises
    ------
    InputError
        Also where the table is ambiguous; the message names the option that settles it.

    Warns
    -----
    UserWarning
        For each of the result's `warnings`.
    """
    chosen, account = valid.parameters(Options, options), Account()
    atlas = Atlas(chosen, account, on_progress)
    with reading(table if is_path(table) else ""):
        loaded = load_table(table, [TRIP, NODE], chosen, account)
        build = from_node_table if loaded.columns.kind is NODE else from_trip_table
        instance = build(loaded, atlas, chosen.name or _name_for(table), chosen)
    summarise(instance, account)
    account.warnings += doubts(loaded.columns, _needless_roles(loaded, instance, chosen))
    for warning in account.warnings:
        warnings.warn(warning, stacklevel=2)
    return TripImport(
        instance,
        columns={role: loaded.name_of(role) for role in loaded.columns.positions},
        unused_columns=list(map(loaded.columns.label, loaded.columns.unused())),
        skipped={reason: rows.tolist() for reason, rows in loaded.skipped.items()},
        settings=account.settings,
        replaced=account.replaced,
        warnings=account.warnings,
    )


def _name_for(source: Any) -> str:
    if not is_path(source):
        return "trips"
    path = Path(source)
    return Path(path.stem).stem if path.suffix.lower() in _PACKED else path.stem


def _needless_roles(table: Table, instance: Instance, options: Options) -> set[str]:
    """The roles that an option has taken over, and the date where the times hold it."""
    promises = ("fare", "service", "max_wait", "max_ride")
    needless = {role for role in promises if getattr(options, role) is not None}
    needless |= {"seats"} if "ambulatory" in table else set()
    has_own_dates = "date" not in table and "-" in instance.units.clock
    return needless | {"date"} if has_own_dates else needless
