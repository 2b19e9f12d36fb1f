"""Which rows become requests, and under which ids."""

import random
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...support import limits
from ...travel import Floats
from ..account import some
from ..columns.roles import OBSERVED
from ..geography.atlas import Atlas
from ..geography.strays import FAR_KM, km_outside
from ..options import Options
from ..tables.cells import Mask, is_blank, read_ids
from ..tables.table import Table
from .street_sample import sample_on_streets

NOT_SAMPLED = "not in the sample"
FAR = "far outside the area of the rest"
REPEATING = "repeating an earlier row"
_KEEP_FAR = "; --keep-far keeps such trips"


def select_rows(
    table: Table, faults: dict[str, Mask], points: Floats, atlas: Atlas, options: Options
) -> NDArray[np.intp]:
    """Skip the faulty, repeated and stray rows, and draw the sample. Returns what stays."""
    kept = np.flatnonzero(table.skip(faults | _repeats(table, options)))
    if REPEATING in table.skipped:
        table.note("repeats", "rows that repeat an earlier one are left out (--keep-repeats)")
    if not options.keep_far and not np.isnan(points[kept[0]]).any():
        kept = kept[table.skip({FAR: _strays(table, points[kept], atlas.in_degrees)}, _KEEP_FAR)]
    size = _sample_size(len(table), options)
    # Python's generator gives the same sample in every version, which NumPy's does not promise.
    rng = random.Random(options.seed)
    draws = np.array(rng.sample(range(len(table)), size))
    if atlas.streets:
        spares = np.flatnonzero(_all_but(draws, len(table))).tolist()
        rng.shuffle(spares)
        order = np.array([*draws, *spares])
        draws, faults, advice = sample_on_streets(table, points[kept], order, size, atlas.streets)
        return kept[table.skip(faults | {NOT_SAMPLED: _all_but(draws, len(table))}, advice)]
    return kept[table.skip({NOT_SAMPLED: _all_but(draws, len(table))})]


def _repeats(table: Table, options: Options) -> dict[str, Mask]:
    """Only an id shows that two equal rows are one trip, and not two parties."""
    if options.keep_repeats or "id" not in table or len(table.cells["id"].unique()) == len(table):
        return {}
    import pandas as pd

    roles = [role for role in table.cells if role not in OBSERVED]
    frame = pd.DataFrame({role: table.cells[role].to_pandas() for role in roles})
    return {REPEATING: frame.duplicated().to_numpy() & ~is_blank(table.cells["id"])}


def _strays(table: Table, points: Floats, in_degrees: bool) -> Mask:
    km = km_outside(points.reshape(-1, 2), in_degrees).reshape(-1, 2).max(axis=1)

    def named(at: int) -> str:
        return table.name_row(at, f"{km[at]:,.0f} km away")

    is_stray = km > FAR_KM
    for applies, warning in (
        (is_stray, f"left out as {FAR}: {{}}{_KEEP_FAR}"),
        ((km > 0) & ~is_stray, "kept as long trips, though a coordinate may be mistyped: {}"),
    ):
        if applies.any():
            rows = some(np.flatnonzero(applies).tolist(), show=named)
            table.account.warnings.append(warning.format(rows))
    return is_stray


def _sample_size(count: int, options: Options) -> int:
    size = min(options.sample or count, count)
    if size > limits.REQUESTS:
        problem = f"{size:,} trips are over the limit of {limits.REQUESTS:,} requests"
        example = f"--sample {min(limits.REQUESTS, 1000)}"
        raise InputError(f"{problem}; take fewer with --from and --to, or as with {example}")
    return size


def _all_but(rows: NDArray[np.intp], count: int) -> Mask:
    return np.bincount(rows, minlength=count) == 0


def unique_ids(table: Table) -> list[str]:
    ordinals = table.ordinals.tolist()
    if "id" not in table:
        table.note("ids", "each trip's place among the rows of data (--column id=NAME)")
        return list(map(str, ordinals))
    given = read_ids(table.cells["id"])
    uses = Counter(given)
    ids = [
        id_ if id_ and uses[id_] == 1 else f"{id_}#{ordinal}"
        for id_, ordinal in zip(given, ordinals, strict=True)
    ]
    changed = np.fromiter(map(str.__ne__, ids, given), bool)
    table.note_replaced("with an empty or shared id ('#' and a number added)", changed)
    return ids
