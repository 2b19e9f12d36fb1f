"""Campaigns: every solver on the same instances, scored by one checker, and their report."""

from typing import TYPE_CHECKING

from ..instances.support.lazy import lazy_exports

if TYPE_CHECKING:
    from .comparison import BoundError, compare, report
    from .frontiers import Frontier, frontier
    from .live import Decision, Replanning, Simulation, State, replan, simulate
    from .reporting.convergence_plot import plot_convergence
    from .sizing import FleetStudy, fleet
    from .validation import Validation, validate
else:
    __getattr__ = lazy_exports(
        __name__,
        BoundError="comparison",
        compare="comparison",
        report="comparison",
        Frontier="frontiers",
        frontier="frontiers",
        Decision="live",
        Replanning="live",
        Simulation="live",
        State="live",
        replan="live",
        simulate="live",
        plot_convergence="reporting.convergence_plot",
        FleetStudy="sizing",
        fleet="sizing",
        Validation="validation",
        validate="validation",
    )

__all__ = [
    "BoundError",
    "Decision",
    "FleetStudy",
    "Frontier",
    "Replanning",
    "Simulation",
    "State",
    "Validation",
    "compare",
    "fleet",
    "frontier",
    "plot_convergence",
    "replan",
    "report",
    "simulate",
    "validate",
]
