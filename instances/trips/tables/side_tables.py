"""The tables beside the trips: the fleet, the places, and the travel between them."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError
from ...support.files import reading
from ..account import Account
from ..columns.roles import Kind
from ..columns.unused import doubts
from ..options import Options
from .loading import is_path, load_table
from .table import Table


def name_of_source(source: object, label: str) -> object:
    return source if is_path(source) else f"the {label}"


@contextmanager
def side_table(kind: Kind, options: Options, account: Account) -> Iterator[Table]:
    """Errors in the block name the table's file. After it, every column is accounted for."""
    source = getattr(options, kind.label)
    with reading(name_of_source(source, kind.label)):
        table = load_table(source, [kind], options, account)
        for reason, rows in table.skipped.items():
            raise InputError(f"is a row {reason}", f"row {rows[0]}")
        # Noted twice, so that the columns head the table's lines and yet show its final state.
        _note_columns(table)
        yield table
    _note_columns(table)
    account.warnings += doubts(table.columns, needless=set())


def _note_columns(table: Table) -> None:
    columns = table.columns
    used = (f"{role} = {table.name_of(role)}" for role in columns.positions)
    table.note("columns", ", ".join(used))
    table.note("not used", ", ".join(map(columns.label, columns.unused())) or "none")
