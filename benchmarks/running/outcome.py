"""What is stored of one run, as JSON data."""

import math
import os
import platform
from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ...models import Generation, Result
from ...models.solution.reading import plan_document

Outcome = dict[str, Any]

_LIBRARIES = ("ridebench", "numpy", "numba", "highspy", "pulp")


def from_result(result: Result) -> Outcome:
    outcome = without_plan(result.status, result.seconds, result.message) | {
        "profit": result.profit,
        "bound": result.bound,
        "method": result.method,
        "iterations": None if result.iterations is None else int(result.iterations),
        "trace": [list(point) for point in result.trace],
    }
    if result.history:
        columns = zip(Generation._fields, zip(*result.history, strict=True), strict=True)
        outcome["history"] = {name: [*map(_plain, values)] for name, values in columns}
    if result.solution is None or result.verdict is None:
        return outcome
    verdict = result.verdict
    if verdict.violations and not result.message:
        outcome["message"] = str(verdict.violations[0])
    return outcome | {
        "vehicles": len(verdict.routes),
        "distance": verdict.distance,
        "served": len(verdict.served),
        "service": result.service and asdict(result.service),
        "time_unit": result.instance.units.time,
        "violations": dict(Counter(violation.constraint for violation in verdict.violations)),
        "plan": plan_document(result.solution),
    }


def without_plan(status: str, seconds: float, message: str) -> Outcome:
    return {
        "status": status,
        "seconds": seconds,
        "message": message,
        "method": "",
        **dict.fromkeys(
            ("profit", "bound", "iterations", "vehicles", "distance", "served", "service", "plan")
        ),
        "time_unit": "",
        "violations": {},
        "trace": [],
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": _versions(),
        "machine": _machine(),
    }


def _plain(number: Any) -> float | None:
    """A user's solver may record NumPy's numbers, or an infinite fitness, which JSON lacks."""
    if number is None or not math.isfinite(number):
        return None
    return number if type(number) is int else float(number)


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"python": platform.python_version(), **libraries}


@cache
def _machine() -> dict[str, Any]:
    processor = platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if "model name" in line)
    return {"processor": processor, "cores": os.cpu_count(), "system": platform.system()}
