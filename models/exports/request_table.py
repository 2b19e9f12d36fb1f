"""A plan as a table with a row per request, the unserved too: a CSV file, or a DataFrame."""

import csv
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...instances import Instance
from ...instances.problem import direct_legs
from ...instances.support.display import marked_as_utf8, spreadsheet_safe
from ...instances.support.files import PathLike, write_text
from ..solution.checker import check
from ..solution.journeys import journeys
from ..solution.plan import Solution, visited_requests
from .traits import rider_cells, rider_columns

if TYPE_CHECKING:
    import pandas as pd

_MOMENTS = ("earliest_pickup", "pickup", "dropoff")
# With their types in a DataFrame.
_COLUMNS: dict[str, Any] = {
    **{"request": str, "seats": int, "served": bool, "vehicle": str},
    **dict.fromkeys((*_MOMENTS, "wait", "ride_time", "direct_time", "detour"), float),
    **{"ride_distance": float, "direct_distance": float, "shared": "boolean"},
    **{"fare": float, "lost_fare": float, "reason": str},
}


def requests_frame(instance: Instance, solution: Solution) -> "pd.DataFrame":
    """A row for each request, with its times, wait, detour and fare, or why it is not served.

    docs/fleet.md lists the columns. Times stay numbers; an instance with a clock adds
    ``earliest_pickup_clock``, ``pickup_clock`` and ``dropoff_clock``.
    """
    import pandas as pd

    types = _COLUMNS | rider_columns(instance)
    frame = pd.DataFrame(list(_rows(instance, solution)), columns=list(types)).astype(types)
    for moment in _MOMENTS if instance.units.clock else ():
        frame[f"{moment}_clock"] = frame[moment].map(instance.units.show_time, na_action="ignore")
    return frame


def export_requests(instance: Instance, solution: Solution, path: PathLike) -> None:
    """Write the rows of `requests_frame` as CSV, with clock times if the instance has a clock."""

    def shown(column: str, cell: Any) -> object:
        if isinstance(cell, bool):
            return str(cell).lower()
        if isinstance(cell, float):
            is_on_clock = column in _MOMENTS and instance.units.clock
            return instance.units.show_time(cell) if is_on_clock else round(cell, 6)
        return spreadsheet_safe(cell) if isinstance(cell, str) else cell

    text, columns = io.StringIO(), _COLUMNS | rider_columns(instance)
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in _rows(instance, solution):
        writer.writerow(shown(column, row.get(column)) for column in columns)
    write_text(path, marked_as_utf8(text.getvalue()))


def _rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    made = journeys(instance, check(instance, solution).routes)
    reasons = _reasons(instance, solution)
    direct = zip(*(each.tolist() for each in direct_legs(instance)), strict=True)
    for request, fare, (distance, time) in zip(
        instance.requests, instance.revenues, direct, strict=True
    ):
        row = {
            "request": request.id,
            "seats": request.seats,
            "served": request.id in made,
            "earliest_pickup": request.pickup.earliest,
            "direct_time": time,
            "direct_distance": distance,
            **rider_cells(request),
        }
        if journey := made.get(request.id):
            yield row | journey._asdict() | {"fare": fare, "lost_fare": 0.0, "reason": ""}
        else:
            reason = reasons.get(request.id, "invalid")
            yield row | {"vehicle": "", "fare": 0.0, "lost_fare": fare, "reason": reason}


def _reasons(instance: Instance, solution: Solution) -> dict[str, str]:
    """The kernels are loaded only if somebody is left out."""
    if visited_requests(solution).issuperset(request.id for request in instance.requests):
        return {}
    from ..runtime.unserved import explain_unserved

    return explain_unserved(instance, solution)
