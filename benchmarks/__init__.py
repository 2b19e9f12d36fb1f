"""Campaigns: every solver on the same instances, scored by one checker, and their report."""

from typing import TYPE_CHECKING

from ..instances.support.lazy import lazy_exports

if TYPE_CHECKING:
    from .comparison import BoundError, compare, report
    from .frontiers import Frontier, frontier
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
        plot_convergence="reporting.convergence_plot",
        FleetStudy="sizing",
        fleet="sizing",
        Validation="validation",
        validate="validation",
    )

__all__ = [
    "BoundError",
    "FleetStudy",
    "Frontier",
    "Validation",
    "compare",
    "fleet",
    "frontier",
    "plot_convergence",
    "report",
    "validate",
]
