"""Writing a result as a solution file."""

from dataclasses import asdict
from typing import Any

from ...instances import Units
from ...instances.formats.json_documents import format_json
from ...instances.support.files import PathLike, write_text
from ..solution.plan import Solution, Visit
from ..solution.plan_stops import routes_to_write
from ..solution.reading import FORMAT
from ..solution.verdict import TimedStop
from .result import Result


def write_solution(result: Result, path: PathLike) -> None:
    """Write a result as JSON, atomically, with its schedule, measures and unserved riders."""
    write_text(path, format_json(_result_document(result)) + "\n")


def _result_document(result: Result) -> dict[str, Any]:
    verdict = result.verdict
    notes = {"method": result.method, "message": result.message}
    return {
        "format": FORMAT,
        "instance": result.instance.name,
        "solver": result.solver,
        "status": result.status,
        "profit": result.profit,
        "bound": result.bound,
        "distance": None if verdict is None else verdict.distance,
        "waiting": None if verdict is None else verdict.waiting,
        "seconds": result.seconds,
        **{key: note for key, note in notes.items() if note},
        **({} if result.service is None else {"service": asdict(result.service)}),
        "routes": [
            {
                "vehicle": route.vehicle,
                "stops": [_stop_document(stop, result.instance.units) for stop in route.stops],
            }
            for route in routes_to_write(result.solution or Solution(), verdict)
        ],
        "unserved": [{"request": id_, "reason": why} for id_, why in result.unserved.items()],
    }


def _stop_document(stop: TimedStop | Visit, units: Units) -> dict[str, Any]:
    document: dict[str, Any] = {"request": stop.request, "action": stop.action}
    if isinstance(stop, TimedStop):
        clock = {"clock": units.show_time(stop.start)} if units.clock else {}
        document |= {"start": stop.start, **clock, "load": stop.load}
    return document
