"""The sizes past which input is refused (docs/limits.md)."""

from .errors import InputError

FILE_BYTES = 256 * 10**6
TABLE_BYTES = 2 * 10**9
TABLE_ROWS = 20_000_000
REQUESTS = 100_000
VEHICLES = 100_000
NESTING = 20


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {things} are over the limit of {limit:,}")
