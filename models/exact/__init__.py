"""The route formulation of the model, solved by route enumeration or branch, cut and price."""

from .search import Parameters
from .solver import solve_exact, warm_up

__all__ = ["Parameters", "solve_exact", "warm_up"]
