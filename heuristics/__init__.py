"""The paper's genetic algorithm, and the hybrid one."""

from typing import TYPE_CHECKING

from ..instances.lazy import lazy_exports

if TYPE_CHECKING:
    from .ga import solve_ga
    from .hga import solve_hga
else:
    __getattr__ = lazy_exports(__name__, solve_ga="ga", solve_hga="hga")

__all__ = ["solve_ga", "solve_hga"]
