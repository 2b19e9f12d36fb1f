"""Plans in the forms that other tools read."""

from pathlib import Path

from ...instances import InputError, Instance
from ...instances.errors import in_file
from ...instances.support.files import PathLike, write_text
from ..solution.checker import check
from ..solution.plan import Solution
from .geojson import format_geojson
from .route_lines import format_route_lines
from .tables import format_stop_table
from .tables import stops_frame as stops_frame

_FORMATS = {
    ".csv": format_stop_table,
    ".geojson": format_geojson,
    ".sol": format_route_lines,
    ".txt": format_route_lines,
}


def export_plan(instance: Instance, solution: Solution, path: PathLike) -> None:
    """Write a plan, valid or not, in the form that the suffix of `path` names.

    ``.csv`` is a row per stop, ``.geojson`` a map of a geographic instance, and ``.sol`` or
    ``.txt`` the ``Route k :`` form of the classical sets.
    """
    write_text(path, _format(instance, solution, path))


def check_export(instance: Instance, path: PathLike) -> None:
    """Raise before a solve if no plan for `instance` could take the form of `path`."""
    _format(instance, Solution(), path)


def _format(instance: Instance, solution: Solution, path: PathLike) -> str:
    with in_file(path):
        formatter = _FORMATS.get(Path(path).suffix.lower())
        if formatter is None:
            raise InputError(f"expected a name that ends in one of {', '.join(_FORMATS)}")
        return formatter(instance, solution, check(instance, solution))
