"""Plans in the forms that other tools read."""

from collections.abc import Callable
from pathlib import Path

from ...instances import InputError, Instance
from ...instances.errors import in_file
from ...instances.support.files import PathLike, replacing
from ..checking import check
from ..runtime.variant import Variant
from ..solution.plan import Solution
from ..solution.verdict import Verdict
from .geojson import format_geojson
from .route_lines import format_route_lines
from .tables import format_stop_table
from .tables import stops_frame as stops_frame


def _format_manifest(instance: Instance, solution: Solution, verdict: Verdict) -> bytes:
    """Loaded only here, as every command imports this module."""
    from .manifest import format_manifest

    return format_manifest(instance, solution, verdict)


_FORMATS: dict[str, Callable[[Instance, Solution, Verdict], str | bytes]] = {
    ".csv": format_stop_table,
    ".geojson": format_geojson,
    ".xlsx": _format_manifest,
    ".sol": format_route_lines,
    ".txt": format_route_lines,
}


def export_plan(
    instance: Instance, solution: Solution, path: PathLike, *, variant: Variant | None = None
) -> None:
    """Write a plan, valid or not, in the form that the suffix of `path` names.

    ``.csv`` is a row per stop, ``.geojson`` a map of a geographic instance, ``.xlsx`` drivers'
    sheets, and ``.sol`` or ``.txt`` the ``Route k :`` form of the classical sets.
    """
    content = _format(instance, solution, path, variant)
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def check_export(instance: Instance, path: PathLike) -> None:
    """Raise before a solve if no plan for `instance` could take the form of `path`."""
    # Any instance can have sheets, and they would give a reason for each of its riders.
    if Path(path).suffix.lower() != ".xlsx":
        _format(instance, Solution(), path, None)


def _format(
    instance: Instance, solution: Solution, path: PathLike, variant: Variant | None
) -> str | bytes:
    with in_file(path):
        formatter = _FORMATS.get(Path(path).suffix.lower())
        if formatter is None:
            raise InputError(f"expected a name that ends in one of {', '.join(_FORMATS)}")
        return formatter(instance, solution, check(instance, solution, variant=variant))
