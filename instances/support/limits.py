"""The sizes past which input is refused (docs/reference.md)."""

from ..errors import InputError

FILE_BYTES = 256 * 10**6
TABLE_BYTES = 4 * 10**9
PARQUET_ROWS = 50_000_000
SHEET_CELLS = 30_000_000
REQUESTS = 100_000
VEHICLES = 100_000
# Solvers keep a table of requests and vehicle types by resource.
NEEDS = 5_000_000
NESTING = 20
# The rows of a matrix that a reader works out, where the file does not list it.
BUILT_MATRIX = 5_000
# Two packed matrices of this size fit an instance file, however badly they compress.
STREET_PLACES = 6_000


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {things} are over the limit of {limit:,}")


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"is larger than the limit of {limit // 10**6:,} MB")
