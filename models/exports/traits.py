"""The columns that a table gains where riders or vehicles differ. Other tables gain none."""

from typing import Any

from ...instances import Instance, Request, Vehicle
from ...instances.support.display import show_amounts

# With their types in a DataFrame.
_OF_RIDERS: dict[str, Any] = {"needs": str, "group": str, "private": "boolean"}
_OF_VEHICLES: dict[str, Any] = {"resources": str, "distance_cost": float}


def rider_columns(instance: Instance) -> dict[str, Any]:
    return _in_use(_OF_RIDERS, [rider_cells(each) for each in instance.requests])


def vehicle_columns(instance: Instance) -> dict[str, Any]:
    return _in_use(_OF_VEHICLES, [vehicle_cells(each) for each in instance.vehicles])


def rider_cells(request: Request | None) -> dict[str, Any]:
    """Empty ones without a request."""
    if request is None:
        return {"needs": "", "group": "", "private": None}
    needs, group = show_amounts(request.needs), request.group or ""
    return {"needs": needs, "group": group, "private": request.private}


def vehicle_cells(vehicle: Vehicle) -> dict[str, Any]:
    return {"resources": show_amounts(vehicle.resources), "distance_cost": vehicle.distance_cost}


def _in_use(columns: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    def is_set(cell: object) -> bool:
        # A cost of 0 is set too.
        return bool(cell) or isinstance(cell, float)

    return {name: kind for name, kind in columns.items() if any(is_set(row[name]) for row in rows)}
