"""The paper's genetic algorithm, the hybrid one, and an evaluator to build others on."""

from typing import TYPE_CHECKING

from ..instances.support.lazy import lazy_exports

if TYPE_CHECKING:
    from .evaluator import Evaluator, Scores
    from .ga import solve_ga
    from .hga import solve_hga
else:
    __getattr__ = lazy_exports(
        __name__, Evaluator="evaluator", Scores="evaluator", solve_ga="ga", solve_hga="hga"
    )

__all__ = ["Evaluator", "Scores", "solve_ga", "solve_hga"]
