"""What a plan is worth: solutions, the checker, and the exact solvers."""

from typing import TYPE_CHECKING

from ..instances.lazy import lazy_exports
from .checker import check
from .result import Result, TracePoint
from .solution import Route, Solution, Visit
from .solution_file import read_solution, write_solution
from .verdict import TimedRoute, TimedStop, Verdict, Violation

if TYPE_CHECKING:
    from .exact import solve_exact
    from .exports import export_plan
    from .milp import solve_milp, write_lp
else:
    __getattr__ = lazy_exports(
        __name__, export_plan="exports", solve_exact="exact", solve_milp="milp", write_lp="milp"
    )

__all__ = [
    "Result",
    "Route",
    "Solution",
    "TimedRoute",
    "TimedStop",
    "TracePoint",
    "Verdict",
    "Violation",
    "Visit",
    "check",
    "export_plan",
    "read_solution",
    "solve_exact",
    "solve_milp",
    "write_lp",
    "write_solution",
]
