"""The hybrid genetic algorithm (docs/hga.md)."""

from .parameters import Parameters
from .solver import solve_hga, warm_up

__all__ = ["Parameters", "solve_hga", "warm_up"]
