"""The hybrid genetic algorithm (docs/hga.md)."""

from .parameters import Parameters
from .solver import search, solve_hga, warm_up

__all__ = ["Parameters", "search", "solve_hga", "warm_up"]
