"""What a plan is worth: solutions, the checker, and the exact solvers."""

from typing import TYPE_CHECKING

from ..instances.support.lazy import lazy_exports
from .checking import check
from .runtime.result import Generation, Result, TracePoint, write_solution
from .runtime.variant import Variant
from .solution.plan import Drive, Route, Solution, Visit
from .solution.reading import read_solution
from .solution.service import Service
from .solution.verdict import TimedRoute, TimedStop, Verdict, Violation

if TYPE_CHECKING:
    from .exact import solve_exact
    from .exports import export_plan, stops_frame
    from .exports.tables import export_requests, requests_frame
    from .milp import build_milp, solve_milp, write_lp
else:
    __getattr__ = lazy_exports(
        __name__,
        build_milp="milp",
        export_plan="exports",
        export_requests="exports.tables",
        requests_frame="exports.tables",
        solve_exact="exact",
        solve_milp="milp",
        stops_frame="exports",
        write_lp="milp",
    )

__all__ = [
    "Drive",
    "Generation",
    "Result",
    "Route",
    "Service",
    "Solution",
    "TimedRoute",
    "TimedStop",
    "TracePoint",
    "Variant",
    "Verdict",
    "Violation",
    "Visit",
    "build_milp",
    "check",
    "export_plan",
    "export_requests",
    "read_solution",
    "requests_frame",
    "solve_exact",
    "solve_milp",
    "stops_frame",
    "write_lp",
    "write_solution",
]
