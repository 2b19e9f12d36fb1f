"""The route formulation of the model, solved by listing routes or by branch, cut and price."""

from .parameters import Parameters
from .solver import solve_exact, warm_up

__all__ = ["Parameters", "solve_exact", "warm_up"]
