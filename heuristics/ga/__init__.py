"""The genetic algorithm of Miao and Yuan (2022), section 3, with parts that can be swapped."""

from ..evaluator import Evaluator, Scores
from .parameters import Parameters
from .solver import solve_ga, warm_up

__all__ = ["Evaluator", "Parameters", "Scores", "solve_ga", "warm_up"]
