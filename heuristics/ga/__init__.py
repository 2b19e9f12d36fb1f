"""The genetic algorithm of Miao and Yuan (2022), section 3."""

from .parameters import Parameters
from .solver import solve_ga, warm_up

__all__ = ["Parameters", "solve_ga", "warm_up"]
